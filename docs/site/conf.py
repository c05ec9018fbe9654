"""The static site. Its pages are the repository's own Markdown files and stored notebooks."""

import json
import re
import sys
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

sys.path.insert(0, str(Path(__file__).parent))
from downloads import build_wheel, with_installing, write_download
from essays import arranged, describe_images, with_links_to_cells
from references import link_names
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
        "6. Should we burn in? <notebooks/06_side_by_side>",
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
toc_object_entries_show_parents = "hide"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True}

html_theme = "sphinx_book_theme"
html_theme_options = {
    "home_page_in_toc": True,
    "navbar_persistent": [],  # the sidebar has the search box
    "show_toc_level": 2,
    "use_download_button": False,
}
html_static_path, html_css_files, html_js_files = ["static"], ["site.css"], ["unfold.js"]
html_copy_source = False


def adapt(app: Sphinx, page: str, source: list[str]) -> None:
    """Add what only the site needs, so that the files stay plain on GitHub and in JupyterLab."""
    # A link from a function's name to its file leads to its reference, which shows the source.
    source[0] = re.sub(
        r"\[`(?:rl\.)?([\w.]+)`\]\([\w./]+\.py\)", r"{py:obj}`\1 <residlife.\1>`", source[0]
    )
    if page.startswith("notebooks/"):
        notebook = json.loads(source[0])
        write_download(notebook, Path(page).name, Path(app.srcdir))
        notebook["cells"] = list(arranged(notebook["cells"], Path(page).name))
        source[0] = json.dumps(notebook)
    else:
        source[0] = with_links_to_cells(with_installing(source[0]))
    if page == "index":
        for caption, entries in CONTENTS.items():
            lines = ["", "```{toctree}", ":hidden:", f":caption: {caption}", *entries, "```", ""]
            source[0] += "\n".join(lines)


def signature(app: Sphinx, what: str, name: str, thing: Any, *_: Any) -> tuple[str, None] | None:
    return (typed_signature(thing), None) if what in ("class", "function", "method") else None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", signature)
    app.connect("builder-inited", build_wheel)
    app.connect("source-read", adapt)
    app.connect("doctree-read", describe_images)
    app.connect("doctree-read", link_names)
