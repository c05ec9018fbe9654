"""`residlife report`: run the report's notebook and turn it into a page that opens offline."""

import shutil
import sys
import tempfile
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

from nbconvert import HTMLExporter

from ..compendium.errors import RunError
from ..compendium.publishing import our_files, publish, refuse_strangers
from ..compendium.running import Job, execute, load, write
from ..compendium.staging import staging
from . import DOUBT

_NAME = "your_data"
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Residual life: {title}</title>
<style>
body {{ font: 16px/1.55 system-ui, sans-serif; color: #1d2126; background: #fff;
  max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }}
p, li {{ max-width: 48rem }} li {{ margin: .25rem 0 }}
h2 {{ margin-top: 2.4rem; border-bottom: 1px solid #d6dae0 }} h3 {{ margin: 1.6rem 0 .4rem }}
img {{ max-width: 100%; height: auto }} .output_html {{ overflow-x: auto }}
table {{ border-collapse: collapse; margin: .8rem 0; font-size: .85rem }}
th, td {{ padding: .25rem .5rem; text-align: right; border-bottom: 1px solid #e4e7eb }}
td {{ font-variant-numeric: tabular-nums }} th {{ vertical-align: bottom; background: #f4f6f8 }}
th:first-child, td:first-child {{ text-align: left }}
.caution {{ background: #fff4d6; border-left: 4px solid #de8f05; padding: .4rem .8rem }}
</style></head><body>
{body}
</body></html>
"""


def write_report(
    file: Path, out: Path | None, parameters: Mapping[str, Any]
) -> tuple[Path, list[str]]:
    """Write the report on `file`. Return the path of its page, and the reader's doubts."""
    if str(file) == "-":
        with tempfile.TemporaryDirectory() as folder:
            with (copy := Path(folder, "stdin")).open("wb") as target:
                shutil.copyfileobj(sys.stdin.buffer, target)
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
        refuse_strangers(out, ["report.html", f"{_NAME}.ipynb", "residual_life.csv"])
        (notebook,) = execute([job], stage.new.parent, stage.signals)
        stage.new.rmdir()  # the notebook's own folder takes its place
        stage.new.with_name(_NAME).rename(stage.new)
        write(notebook, stage.new / f"{_NAME}.ipynb")
        exporter = HTMLExporter(
            template_name="basic",
            exclude_input=True,
            exclude_output_prompt=True,
            exclude_input_prompt=True,
            exclude_anchor_links=True,
        )
        page = _PAGE.format(title=escape(file.name), body=exporter.from_notebook_node(notebook)[0])
        (stage.new / "report.html").write_text(page, encoding="utf-8", errors="replace")
        publish(stage, ("figures/", "remaining_life.csv", "stress_"))
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    doubts = [o.data["text/plain"] for o in outputs if DOUBT in o.get("metadata", ())]
    return out / "report.html", doubts
