"""Where a notebook's files go. Three rules keep any run from harming earlier results.

1. They go to the folder that the reader or the runner names.
2. With none named, a headless run of the stored notebook writes the published results, `figures/`,
   and any other run `residlife-out/`. Even by name, `figures/` is refused to a person at the kernel
   and to a run with other parameters.
3. A folder holds the results of one data file. Those of another are moved aside, never mixed in,
   and those of a reader's file are hidden from git.
"""

import hashlib
import itertools
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .errors import RunError
from .kernel import is_interactive, is_straight_run
from .paths import (
    FIGURES,
    FIGURES_VARIABLE,
    IGNORE_FILE,
    INSTALLED,
    ROOT,
    SCRATCH,
    STAGING,
    data_path,
)

#: The first line of a folder's `.gitignore` is this and a digest, if its results are a reader's.
_LABEL = "# Results from the data file with the digest "


def named_folder(parameters: Mapping[str, Any]) -> Path | None:
    """Rule 1: the folder that the reader or the runner has named, if either has."""
    named = parameters.get("output_dir") or os.getenv(FIGURES_VARIABLE)
    return Path(named) if named else None


def default_folder(notebook: str, changed: list[str]) -> Path:
    """Rule 2, for a paper's notebook. `changed` lists the parameters that are not as published."""
    published = not (INSTALLED or changed) and is_straight_run(notebook)
    return FIGURES if published else SCRATCH / "figures"


def prepare(folder: Path, parameters: Mapping[str, Any], changed: list[str]) -> Path:
    """Make `folder` ready for the next file, by rules 2 and 3."""
    published = FIGURES, ROOT / STAGING  # what the runner puts in the second goes on to the first
    if (changed or is_interactive()) and any(map(folder.resolve().is_relative_to, published)):
        reason = f"changes {', '.join(changed)}" if changed else "is interactive"
        raise RunError(
            f"figures/ holds only the published results, and this run {reason}; "
            "name another folder with --out or output_dir"
        )
    file = data_path(parameters["data_file"]) if parameters.get("data_file") else None
    label = _label_for(file, parameters.get("read_options")) if file else ""
    if folder.is_dir() and any(folder.iterdir()) and _label_on(folder) != label:
        if file and file.resolve().is_relative_to(folder.resolve()):
            raise RunError(f"{file} lies among earlier results; move it or set another output_dir")
        _set_aside(folder)
    with suppress(OSError):  # the next line says what to do
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        raise RunError(f"cannot write to the folder {folder}; name another with output_dir")
    if label:
        (folder / IGNORE_FILE).write_bytes(f"{label}\n*\n".encode())
    return folder


def _label_for(file: Path, read_options: Any) -> str:
    """The same file, read with other options, is other data."""
    if not file.is_file():
        raise RunError(f"there is no file {file}")
    with file.open("rb") as stream:
        content = hashlib.file_digest(stream, "sha256").hexdigest()
    return _LABEL + hashlib.sha256(f"{content}{read_options!r}".encode()).hexdigest()


def _label_on(folder: Path) -> str:
    """Results from the papers' own data have none."""
    path = folder / IGNORE_FILE
    first_line = path.read_text("utf-8", "replace").partition("\n")[0] if path.is_file() else ""
    return first_line if first_line.startswith(_LABEL) else ""


def _set_aside(folder: Path) -> None:
    names = (folder.with_name(f"{folder.name}-earlier-{k}") for k in itertools.count(1))
    earlier = folder.rename(next(name for name in names if not name.exists()))
    print(f"The results of other data were moved to {earlier}.")
