"""Moving finished results into a user's folder without harming anything else in it."""

import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path

from residlife.compendium.errors import RunError
from residlife.compendium.paths import IGNORE_FILE

from .staging import Stage, digest, is_unchanged

#: Lists the files that residlife wrote in a folder: {"format": 1, "files": {path: sha256}}.
MANIFEST = ".residlife.json"


def refuse_strangers(out: Path, names: Iterable[str]) -> None:
    """Stop if any of these files exists and is not exactly as an earlier run left it."""
    ours = our_files(out)
    for name in names:
        path = out / name
        if _is_in_the_way(path, ours.get(name)):
            reason = "was changed after residlife wrote it" if name in ours else "is in the way"
            raise RunError(
                f"{path} {reason} and will not be replaced; move it or use another --out"
            )


def publish(stage: Stage, replaces: tuple[str, ...]) -> None:
    """Commit the results, and drop our earlier files under the prefixes `replaces`."""
    out, private = stage.out, any(stage.new.rglob(IGNORE_FILE))
    (stage.new / IGNORE_FILE).unlink(missing_ok=True)  # `out` may hold more than our results
    names, earlier = stage.files(), our_files(out)
    kept = {name: earlier[name] for name in earlier if not name.startswith(replaces)}
    obsolete = [
        name
        for name in earlier.keys() - kept.keys() - set(names)
        if (out / name).resolve().is_relative_to(out.resolve())
    ]
    refuse_strangers(out, [*names, *obsolete])  # an edited one must not stay among new results
    if private or IGNORE_FILE in earlier:
        _add_ignore_list(stage, {*kept, *names}, earlier.get(IGNORE_FILE))
    ours = kept | {name: digest(stage.new / name) for name in stage.files()}
    text = json.dumps({"format": 1, "files": dict(sorted(ours.items()))}, indent=1)
    (stage.new / MANIFEST).write_text(text + "\n", encoding="utf-8")
    stage.commit(sorted(obsolete))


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


def _is_in_the_way(path: Path, recorded: str | None) -> bool:
    blocked = any(parent.is_file() for parent in path.parents)
    return blocked or path.is_symlink() or (path.exists() and not is_unchanged(path, recorded))


def _add_ignore_list(stage: Stage, names: set[str], recorded: str | None) -> None:
    """Add a `.gitignore` that names our files and no others, unless the user has their own."""
    theirs = stage.out / IGNORE_FILE
    if _is_in_the_way(theirs, recorded):
        warning = f"residlife: {theirs} is yours, so add the results to it to keep them out of git"
        print(warning, file=sys.stderr)
        return
    literal = [re.sub(r"([*?[\\ ])", r"\\\1", name) for name in names | {IGNORE_FILE, MANIFEST}]
    (stage.new / IGNORE_FILE).write_bytes("".join(f"/{n}\n" for n in sorted(literal)).encode())
