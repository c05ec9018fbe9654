"""Moving finished results into a user's folder without harming anything else in it."""

import hashlib
import json
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

#: Lists the files that residlife wrote in a folder: {"format": 1, "files": {path: sha256}}.
MANIFEST = ".residlife.json"
#: A notebook leaves one among the results from a reader's file.
IGNORE_FILE = ".gitignore"


class RunError(Exception):
    """A run could not be done, for a reason that its message gives in full."""


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """A scratch folder inside `out`. If the run fails, a folder made for it goes away too."""
    made = [folder for folder in (out, *out.parents) if not folder.exists()]
    try:
        out.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".staging-", dir=out)).resolve()
    except OSError as error:
        raise RunError(f"cannot write to the folder {out}: {error.strerror}") from None
    try:
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        for folder in made:
            with suppress(OSError):
                folder.rmdir()


def files_in(folder: Path) -> list[str]:
    """The files below a folder, as relative paths."""
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def refuse_strangers(out: Path, names: Iterable[str]) -> None:
    """Stop if any of these files exists and is not exactly as an earlier run left it."""
    ours = our_files(out)
    for name in names:
        path = out / name
        blocked = any(parent.is_file() for parent in path.parents)
        if blocked or path.is_symlink() or (path.exists() and not _unchanged(path, ours.get(name))):
            reason = "was changed after residlife wrote it" if name in ours else "is in the way"
            raise RunError(
                f"{path} {reason} and will not be replaced; move it or use another --out"
            )


def publish(results: Path, out: Path, replaces: tuple[str, ...]) -> None:
    """Move the results into `out`, and drop our earlier files under the prefixes `replaces`."""
    private = any(results.rglob(IGNORE_FILE))
    (results / IGNORE_FILE).unlink(missing_ok=True)  # `out` may hold more than our results
    names, ours = files_in(results), our_files(out)
    refuse_strangers(out, names)
    for name in [name for name in ours if name.startswith(replaces)]:
        inside = (out / name).resolve().is_relative_to(out.resolve())
        if _unchanged(out / name, ours.pop(name)) and inside and name not in names:
            (out / name).unlink()
    if private or IGNORE_FILE in ours:
        names += _ignore_list(results, out, {*ours, *names}, ours.get(IGNORE_FILE))
    ours |= {name: _digest(results / name) for name in names}
    text = json.dumps({"format": 1, "files": dict(sorted(ours.items()))}, indent=1)
    (results / MANIFEST).write_text(text + "\n", encoding="utf-8")
    move(results, out, [*names, MANIFEST])


def _ignore_list(results: Path, out: Path, names: set[str], digest: str | None) -> list[str]:
    """Add a `.gitignore` that names our files and no others, unless the user has their own."""
    theirs = out / IGNORE_FILE
    if theirs.is_symlink() or (theirs.exists() and not _unchanged(theirs, digest)):
        warning = f"residlife: {theirs} is yours, so add the results to it to keep them out of git"
        print(warning, file=sys.stderr)
        return []
    literal = [re.sub(r"([*?[\\ ])", r"\\\1", name) for name in names | {IGNORE_FILE, MANIFEST}]
    (results / IGNORE_FILE).write_bytes("".join(f"/{name}\n" for name in sorted(literal)).encode())
    return [IGNORE_FILE]


def move(source: Path, out: Path, names: Iterable[str]) -> None:
    """Rename each file into place, so that none is ever half written."""
    for name in names:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).replace(out / name)


def our_files(out: Path) -> dict[str, str]:
    """The files that earlier runs wrote in a folder, with their digests."""
    path = out / MANIFEST
    if not path.is_file():
        return {}
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["format"] == 1:
            return dict(stored["files"])
    except (ValueError, KeyError, TypeError):
        pass
    raise RunError(f"{path} is damaged or from a newer residlife; use another --out")


def _unchanged(path: Path, digest: str | None) -> bool:
    return path.is_file() and _digest(path) == digest


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
