"""A notebook as a page: with its drawing folded, its images described, and its exhibits linked."""

import json
import re
from base64 import b64decode
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path
from typing import Any

from docutils import nodes
from downloads import DOWNLOADS, WHEEL, markdown
from sphinx.application import Sphinx

Cell = dict[str, Any]
#: Code that only sets up or draws a figure, or shows a part of the report.
_DRAWS = re.compile(r"import matplotlib|book\.figure|def draw_|^styles =|^report\b", re.M)


def arranged(cells: list[Cell], name: str) -> Iterator[Cell]:
    """A notebook for reading: with download links, and its drawing and its appendix folded."""
    yield cells[0]
    yield markdown(
        f"To run it yourself, download {{download}}`this notebook </{DOWNLOADS}/{name}.ipynb>` and "
        f"{{download}}`the package that it imports </{DOWNLOADS}/{WHEEL}>`. "
        "The notebook says how to install that."
    )
    in_appendix = False
    for cell in cells[1:]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "code" and _DRAWS.search(text):
            cell["metadata"]["tags"] = ["hide-input"]
        is_heading = cell["cell_type"] == "markdown" and text.startswith("## ")
        if is_heading and in_appendix:
            yield markdown("</details>")
        for output in cell.get("outputs", ()):
            if exhibit := output.get("metadata", {}).get("exhibit"):
                yield markdown(f"({_label(name, exhibit)})=")  # MyST's mark on what comes next
        yield cell
        if is_heading and (in_appendix := text.startswith("## Appendix")):
            yield markdown('<details class="appendix"><summary>Show the appendix</summary>')


def with_links_to_cells(page: str) -> str:
    """A Markdown page, in which a link to `notebook.ipynb#exhibit` leads to that exhibit's cell."""
    return re.sub(
        r"\]\([\w./]*?(\w+)\.ipynb#(\w+)\)", lambda link: f"](#{_label(*link.groups())})", page
    )


def _label(notebook: str, exhibit: str) -> str:
    number = notebook.partition("_")[0].lstrip("0")
    return f"notebook-{number}-{exhibit.replace('_', '-')}"


def describe_images(app: Sphinx, page: nodes.document) -> None:
    """Give each of a notebook's images the alternative text in its output, which MyST-NB drops."""
    source = Path(page["source"])
    if source.suffix != ".ipynb":
        return
    descriptions = {}
    for cell in json.loads(source.read_bytes())["cells"]:
        for output in cell.get("outputs", ()):
            if image := output.get("data", {}).get("image/png"):
                file = sha256(b64decode("".join(image))).hexdigest()  # as MyST-NB names it
                descriptions[file] = output["metadata"]["image/png"]["alt"]
    for node in page.findall(nodes.image):
        if description := descriptions.get(Path(node["uri"]).stem):
            node["alt"] = description
