"""Where a notebook's files go, so that no run harms the committed results or an earlier file's."""

import hashlib
import itertools
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from IPython import get_ipython

from .errors import RunError
from .parameters import code_cells
from .paths import FIGURES, FIGURES_VARIABLE, IGNORE_FILE, NOTEBOOKS, ROOT, STAGING

_MARK = "# Results from the data file with the digest "


def is_interactive() -> bool:
    """Whether a person is at the kernel. Programs that run notebooks allow no keyboard input."""
    shell: Any = get_ipython()
    request = getattr(shell, "parent_header", None) or {}
    return bool(request.get("content", {}).get("allow_stdin"))


def is_straight_run(notebook: str) -> bool:
    """Whether a program has so far run this notebook's stored cells, each once and in order."""
    shell: Any = get_ipython()
    if shell is None or is_interactive():
        return False
    history = [cell.strip() for cell in shell.history_manager.input_hist_raw[1:]]
    run = [cell for cell in history if not cell.startswith("# Parameters\n")]  # papermill's own
    stored = [cell.strip() for cell in code_cells(notebook)]
    return bool(run) and run == stored[: len(run)]


def data_path(data_file: str | Path) -> Path:
    """A reader's file. A kernel starts in `notebooks/`, but JupyterLab shows the whole checkout."""
    path = Path(data_file).expanduser()
    from_root = not path.exists() and Path.cwd().resolve() == NOTEBOOKS and (ROOT / path).exists()
    return ROOT / path if from_root else path


def chosen_folder(namespace: Mapping[str, Any]) -> Path | None:
    """The folder that the reader or the runner has named, if either has."""
    chosen = namespace.get("output_dir") or os.getenv(FIGURES_VARIABLE)
    return Path(chosen) if chosen else None


def prepare(folder: Path, namespace: Mapping[str, Any], changed: list[str]) -> Path:
    """Make `folder` ready for a run in which the parameters `changed` are not the published ones.

    Results from a reader's file get a `.gitignore`, which also tells that file from the next.
    """
    published = FIGURES, ROOT / STAGING  # the second is on its way to the first
    if (changed or is_interactive()) and any(map(folder.resolve().is_relative_to, published)):
        reason = f"changes {', '.join(changed)}" if changed else "is interactive"
        raise RunError(
            f"figures/ holds only the published results, and this run {reason}; "
            "name another folder with --out or output_dir"
        )
    file = data_path(namespace["data_file"]) if namespace.get("data_file") else None
    mark = _mark(file, namespace.get("read_options")) if file else ""
    if folder.is_dir() and any(folder.iterdir()) and _stored_mark(folder) != mark:
        if file and file.resolve().is_relative_to(folder.resolve()):
            raise RunError(f"{file} lies among earlier results; move it or set another output_dir")
        _set_aside(folder)
    folder.mkdir(parents=True, exist_ok=True)
    if mark:
        (folder / IGNORE_FILE).write_bytes(f"{mark}\n*\n".encode())
    return folder


def _mark(file: Path, read_options: Any) -> str:
    if not file.is_file():
        raise RunError(f"there is no file {file}")
    with file.open("rb") as stream:
        content = hashlib.file_digest(stream, "sha256").hexdigest()
    return _MARK + hashlib.sha256(f"{content}{read_options!r}".encode()).hexdigest()


def _stored_mark(folder: Path) -> str:
    path = folder / IGNORE_FILE
    first_line = path.read_text("utf-8", "replace").partition("\n")[0] if path.is_file() else ""
    return first_line if first_line.startswith(_MARK) else ""


def _set_aside(folder: Path) -> None:
    names = (folder.with_name(f"{folder.name}-earlier-{k}") for k in itertools.count(1))
    earlier = folder.rename(next(name for name in names if not name.exists()))
    print(f"The results of other data were moved to {earlier}.")
