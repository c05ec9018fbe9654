"""Changing a folder all or nothing: one run at a time, and undone after a failure or a kill.

A run writes its files below `<folder>/.residlife-staging/new`. To commit, it writes a journal,
moves every file that it replaces into `old`, moves the new ones in, and deletes the journal. While
a journal exists the change is unfinished, and this run or the next puts the old files back.
"""

import errno
import hashlib
import json
import os
import shutil
import signal
import stat
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from residlife.compendium.errors import RunError
from residlife.compendium.paths import STAGING

_LOCK = ".residlife.lock"


@dataclass(frozen=True)
class Stage:
    """A claim on the folder `out`."""

    out: Path
    #: Any SIGTERM since the claim was made. A run that still has long to go should stop.
    signals: list[int] = field(default_factory=list)

    @property
    def new(self) -> Path:
        """Where the run writes its files, at the paths that they will have in `out`."""
        return self.out.resolve() / STAGING / "new"

    @property
    def _old(self) -> Path:
        return self.new.with_name("old")

    @property
    def _journal(self) -> Path:
        return self.new.with_name("journal.json")

    def files(self) -> list[str]:
        """The new files, as relative paths."""
        paths = (path for path in self.new.rglob("*") if path.is_file())
        return sorted(path.relative_to(self.new).as_posix() for path in paths)

    def commit(self, obsolete: Collection[str] = ()) -> None:
        """Move all the new files into `out`, and delete the `obsolete` ones there."""
        names = self.files()
        leaving = [name for name in (*names, *obsolete) if (self.out / name).is_file()]
        folders = {folder for name in names for folder in Path(name).parents}
        made = sorted(folder.as_posix() for folder in folders if not (self.out / folder).exists())
        plan = {"new": {n: digest(self.new / n) for n in names}, "old": leaving, "folders": made}
        at = self.out
        try:
            draft = self._journal.with_suffix(".draft")
            draft.write_text(json.dumps(plan), encoding="utf-8")
            draft.replace(self._journal)
            for name in leaving:  # first of all, so that old and new never lie side by side
                _move(at := self.out / name, self._old / name)
            for name in names:
                _move(self.new / name, at := self.out / name)
            self._journal.unlink()
        except OSError as error:
            in_use = isinstance(error, PermissionError)
            advice = ". If it is open in another program, close it and run again" * in_use
            raise RunError(
                f"cannot replace {at}: {error.strerror}{advice}; nothing was changed"
            ) from None

    def _undo(self) -> None:
        """Take back an unfinished commit. This may itself be cut short and repeated."""
        if not self._journal.exists():
            return
        plan = json.loads(self._journal.read_text(encoding="utf-8"))
        for name in filter(self._is_inside, plan["new"]):
            moved_in = name not in plan["old"] or (self._old / name).exists()
            if moved_in and is_unchanged(self.out / name, plan["new"][name]):
                (self.out / name).unlink()
        for name in filter(self._is_inside, plan["old"]):
            if (self._old / name).exists():
                _put_back(self._old / name, self.out / name)
        _remove_if_empty([self.out / name for name in reversed(plan["folders"])])
        self._journal.unlink()

    def _is_inside(self, name: str) -> bool:
        return not Path(name).anchor and ".." not in Path(name).parts

    def clear(self) -> None:
        """Undo any unfinished commit, and remove what this run or an earlier one left behind."""
        try:
            self._undo()
        except (OSError, ValueError, KeyError) as error:
            raise RunError(
                f"an unfinished change to {self.out} cannot be undone yet ({error}); the earlier "
                f"files are kept in {self._old}, and the next run tries again"
            ) from None
        shutil.rmtree(self.new.parent, ignore_errors=True)
        for left in filter(_is_released_stage, self.out.glob(".staging-" + "?" * 8)):
            shutil.rmtree(left, ignore_errors=True)


@contextmanager
def staging(out: Path) -> Iterator[Stage]:
    """Claim a folder for one run. If the run fails, a folder made for it goes away too."""
    made = [folder for folder in (out, *out.parents) if not folder.exists()]
    stage = Stage(out)
    try:
        with _noting_sigterm(stage.signals), _locked(out):
            stage.clear()
            try:
                stage.new.mkdir(parents=True)  # mkdtemp's would keep the files private on Windows
                (stage.new.parent / ".gitignore").write_bytes(b"*\n")
                yield stage
            finally:
                stage.clear()
    finally:
        _remove_if_empty(made)


def digest(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def is_unchanged(path: Path, recorded: str | None) -> bool:
    """Whether there is a file with the recorded digest."""
    return path.is_file() and digest(path) == recorded


@contextmanager
def _noting_sigterm(signals: list[int]) -> Iterator[None]:
    """An exception raised by the handler could strike inside an import, and be lost or hang it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGTERM, lambda number, _: signals.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    """The system frees this lock when its process ends, however that happens."""
    path = out / _LOCK
    try:
        out.mkdir(parents=True, exist_ok=True)
        handle = path.open("ab")
    except OSError as error:
        raise RunError(
            f"cannot write to the folder {out}: {error.strerror}; name another with --out"
        ) from None
    with handle:
        if not _acquire(handle.fileno(), path):
            raise RunError(f"another run is writing to {out}; wait for it, or use another --out")
        try:
            yield
        finally:
            if sys.platform == "win32":  # where an open file cannot be deleted
                handle.close()
            with suppress(OSError):
                path.unlink()


def _acquire(descriptor: int, path: Path) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The run that held the lock may have deleted the file since it was opened.
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except (BlockingIOError, PermissionError, FileNotFoundError):
        return False
    except OSError:  # some network drives have no locks, and must still be usable
        return True


def _is_released_stage(folder: Path) -> bool:
    """Whether a killed run of commit 3eeff76 left this. It used `mkdtemp`, which is private."""
    with suppress(OSError):
        private = folder.lstat().st_mode == stat.S_IFDIR | 0o700
        return private and set(os.listdir(folder)) <= {"figures", "notebooks", "your_data"}
    return False


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        # On another file system, a copy beside the target still takes its place at one stroke.
        draft = target.with_name(f"{STAGING}-{target.name}")
        try:
            Path(shutil.copy2(source, draft)).replace(target)
        finally:
            draft.unlink(missing_ok=True)
        source.unlink()


def _put_back(old: Path, place: Path) -> None:
    """If the user has put another file in its place since, keep both."""
    while place.exists() and not is_unchanged(place, digest(old)):
        print(f"residlife: {place} has changed; its earlier version gets .earlier", file=sys.stderr)
        place = place.with_name(f"{place.name}.earlier")
    _move(old, place)


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
