"""`residlife report`: run the report's notebook and turn it into a page that opens offline."""

import json
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from residlife.compendium.errors import RunError

from ..reading import ReadError, copy_within_limits
from .document import document
from .kernels import Job, execute, load, write
from .publishing import our_files, publish, refuse_strangers
from .staging import staging

_NAME = "your_data"


def write_report(
    file: Path, out: Path | None, parameters: Mapping[str, Any]
) -> tuple[Path, dict[str, Any]]:
    """Write the report on `file`. Return the path of its page, and its summary."""
    if str(file) == "-":
        with tempfile.TemporaryDirectory() as folder:
            with (copy := Path(folder, "stdin")).open("wb") as target:
                try:
                    copy_within_limits(sys.stdin.buffer, target)
                except ReadError as error:
                    raise RunError(str(error)) from None
            return write_report(copy, out, parameters)
    if not file.is_file():
        raise RunError(f"{file} is not a file" if file.exists() else f"there is no file {file}")
    out = out or Path(f"{Path(file.name.removesuffix('.gz')).stem}_report")
    job = Job(_NAME, load(_NAME), {"data_file": str(file.resolve()), **parameters})
    with staging(out) as stage:
        if any((out / name).resolve() == file.resolve() for name in our_files(out)):
            raise RunError(
                f"{file} belongs to the report in {out}, which would replace it; use --out"
            )
        refuse_strangers(
            out, ["report.html", f"{_NAME}.ipynb", "residual_life.csv", "summary.json"]
        )
        (notebook,) = execute([job], stage.new.parent, stage.signals)
        stage.new.rmdir()  # the notebook's own folder takes its place
        stage.new.with_name(_NAME).rename(stage.new)
        write(notebook, stage.new / f"{_NAME}.ipynb")
        summary = json.loads((stage.new / "summary.json").read_bytes())
        page = document(notebook, file.name)
        (stage.new / "report.html").write_text(page, encoding="utf-8", errors="replace")
        publish(stage, ("figures/", "remaining_life.csv", "stress_"))
    return out / "report.html", summary
