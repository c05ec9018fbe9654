"""The static site. Its pages are the repository's own Markdown files and stored notebooks."""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from uuid import uuid4

from hatchling.builders.wheel import WheelBuilder
from sphinx.application import Sphinx

from residlife import __version__

sys.path.insert(0, str(Path(__file__).parent))
from signatures import typed_signature

project = html_title = "residlife"
author = "the residlife developers"
html_show_copyright = False
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx-mathjax-offline",
]

#: The sidebar. Each entry is a file without its suffix, or "Title <file>".
CONTENTS = {
    "The essays, in reading order": [
        "3. Mean residual life <notebooks/03_guess_proschan_mrl>",
        "1. When to stop burn-in <notebooks/01_launer_technique>",
        "2. A life that can only fall <notebooks/02_dprl_estimator>",
        "5. Counting cycles <notebooks/05_discrete_qrl>",
        "4. Life under stress <notebooks/04_pmrl_simulation>",
        "6. All five, side by side <notebooks/06_side_by_side>",
    ],
    "Results": [
        "figures/README",
        "docs/audit",
        "lib/README",
    ],
    "Manual": [
        "Getting started <README>",
        "docs/report",
        "An example report <notebooks/your_data>",
        "docs/files",
        "docs/library",
        "docs/prediction",
        "docs/notebooks",
        "docs/developing",
        "tool/README",
        "docs/measurements",
        "data/README",
        "docs/site/api/index",
    ],
}
include_patterns = ["*.md", "*/README.md", "docs/*.md", "docs/site/api/*.md", "notebooks/*.ipynb"]
exclude_patterns = [".*", "_site", "**/*-Copy*", "**/Untitled*", "**residlife-out", "*_report"]

#: What the site offers for download is first put here, below the top of the checkout.
DOWNLOADS = Path("_site", "downloads")
WHEEL = f"residlife-{__version__}-py3-none-any.whl"
INSTALL = f"""\
**To run this notebook,** install residlife {__version__}, which holds its library and its data. It
needs Python 3.11 or later, and is not on PyPI. Download `{WHEEL}` from the page
that this notebook came from. Then, in the folder with both files:

```sh
python3 -m venv .venv
.venv/bin/pip install "./{WHEEL}[lab]"
.venv/bin/jupyter lab
```

On Windows, write `.venv\\Scripts` for `.venv/bin`. Figures and tables go to `residlife-out/`. The
links to other notebooks and to the manual work only on the site."""

Cell = dict[str, Any]
#: Code that only sets up or draws a figure, or shows a part of the report.
DRAWS = re.compile(r"import matplotlib|book\.figure|def draw_|^styles =|^report\b", re.M)

nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
smartquotes = False

napoleon_use_param = napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]
add_module_names = False
default_role = "code"
autodoc_typehints = "none"
maximum_signature_line_length = 80
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True}

html_theme = "sphinx_book_theme"
html_theme_options = {
    "home_page_in_toc": True,
    "navbar_persistent": [],  # the sidebar has the search box
    "show_toc_level": 2,
    "use_download_button": False,
}
html_static_path, html_css_files = ["static"], ["site.css"]
html_copy_source = False


def adapt(app: Sphinx, page: str, source: list[str]) -> None:
    """Add what only the site needs, so that the files stay plain on GitHub and in JupyterLab."""
    # A link from a function's name to its file leads to its reference, which shows the source.
    source[0] = re.sub(
        r"\[`(?:rl\.)?([\w.]+)`\]\([\w./]+\.py\)", r"{py:obj}`\1 <residlife.\1>`", source[0]
    )
    if page == "index":
        for caption, entries in CONTENTS.items():
            lines = ["", "```{toctree}", ":hidden:", f":caption: {caption}", *entries, "```", ""]
            source[0] += "\n".join(lines)
    elif page.startswith("notebooks/"):
        notebook = json.loads(source[0])
        file = f"{Path(page).name}.ipynb"
        write_download(notebook, Path(app.srcdir, DOWNLOADS, file))
        notebook["cells"] = list(arranged(notebook["cells"], file))
        source[0] = json.dumps(notebook)


def build_wheel(app: Sphinx) -> None:
    """The package that a downloaded notebook imports. This also makes the folder of downloads."""
    builder = WheelBuilder(str(app.srcdir))
    list(builder.build(directory=str(app.srcdir / DOWNLOADS), versions=["standard"]))


def write_download(notebook: dict[str, Any], path: Path) -> None:
    """A copy for use outside the checkout, which says below its title what to install."""
    title, *rest = notebook["cells"]
    copy = notebook | {"cells": [title, markdown(INSTALL), *rest]}
    path.write_text(json.dumps(copy, indent=1, ensure_ascii=False), encoding="utf-8")


def arranged(cells: list[Cell], file: str) -> Iterator[Cell]:
    """A notebook for reading: with download links, and its drawing and its appendix folded."""
    yield cells[0]
    folder = DOWNLOADS.as_posix()
    yield markdown(
        f"To run it yourself, download {{download}}`this notebook </{folder}/{file}>` and "
        f"{{download}}`the package that it imports </{folder}/{WHEEL}>`. "
        "The notebook says how to install that."
    )
    in_appendix = False
    for cell in cells[1:]:
        text = "".join(cell["source"])
        if cell["cell_type"] == "code" and DRAWS.search(text):
            cell["metadata"]["tags"] = ["hide-input"]
        is_heading = cell["cell_type"] == "markdown" and text.startswith("## ")
        if is_heading and in_appendix:
            yield markdown("</details>")
        yield cell
        if is_heading and (in_appendix := text.startswith("## Appendix")):
            yield markdown('<details class="appendix"><summary>Show the appendix</summary>')


def markdown(text: str) -> Cell:
    return {"cell_type": "markdown", "id": uuid4().hex, "metadata": {}, "source": text}


def signature(app: Sphinx, what: str, name: str, thing: Any, *_: Any) -> tuple[str, None] | None:
    return (typed_signature(thing), None) if what in ("class", "function", "method") else None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", signature)
    app.connect("builder-inited", build_wheel)
    app.connect("source-read", adapt)
