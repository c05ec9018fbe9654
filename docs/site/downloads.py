"""What the site offers to someone who has no checkout: the package, and notebooks that use it."""

import json
from pathlib import Path
from typing import Any
from uuid import uuid4

from hatchling.builders.wheel import WheelBuilder
from sphinx.application import Sphinx

from residlife import __version__

#: They are first put here, below the top of the checkout.
DOWNLOADS = "_site/downloads"
WHEEL = f"residlife-{__version__}-py3-none-any.whl"

_INSTALL = f"""\
python3 -m venv .venv
.venv/bin/pip install "./{WHEEL}[lab]\""""

_IN_A_NOTEBOOK = f"""\
**To run this notebook,** install residlife {__version__}, which holds its library and its data. It
needs Python 3.11 or later, and is not on PyPI. Download `{WHEEL}` from the page
that this notebook came from. Then, in the folder with both files:

```sh
{_INSTALL}
.venv/bin/jupyter lab
```

On Windows, write `.venv\\Scripts` for `.venv/bin`. Figures and tables go to `residlife-out/`. The
links to other notebooks and to the manual work only on the site."""

#: Comments in the Markdown files, and what the site shows in their place.
_ON_THE_SITE = {
    "<!-- The site offers its package here. -->": f"""\
residlife needs Python 3.11 or later, and is not on PyPI. Download
{{download}}`the package </{DOWNLOADS}/{WHEEL}>`, which holds the notebooks and their data, and
{{download}}`an example file of lifetimes </data/simulated_pumps.csv>`. Then, in their folder:

```sh
{_INSTALL}
.venv/bin/residlife reproduce
.venv/bin/residlife report simulated_pumps.csv
```

`reproduce` runs the notebooks, and writes them with every figure and table to `residlife-out/`.
`report` writes a page on that file, or on one of your own. To change a notebook, download it from
its page and open it with `.venv/bin/jupyter lab`.
On Windows, write `.venv\\Scripts` for `.venv/bin`.""",
    "<!-- The site points here to its package. -->": """\
```{note}
If you have only this site, and no checkout, [install its package](/index.md#installation) instead.
```""",
}


def with_installing(page: str) -> str:
    """A Markdown page, with the way to install from the site where it has a place for that."""
    for comment, text in _ON_THE_SITE.items():
        page = page.replace(comment, text)
    return page


def build_wheel(app: Sphinx) -> None:
    """The package that a downloaded notebook imports. This also makes the folder of downloads."""
    builder = WheelBuilder(str(app.srcdir))
    list(builder.build(directory=str(app.srcdir / DOWNLOADS), versions=["standard"]))


def write_download(notebook: dict[str, Any], name: str, checkout: Path) -> None:
    """A copy for use outside the checkout, which says below its title what to install."""
    title, *rest = notebook["cells"]
    copy = notebook | {"cells": [title, markdown(_IN_A_NOTEBOOK), *rest]}
    text = json.dumps(copy, indent=1, ensure_ascii=False)
    (checkout / DOWNLOADS / f"{name}.ipynb").write_text(text, encoding="utf-8")


def markdown(text: str) -> dict[str, Any]:
    """A notebook's cell of text."""
    return {"cell_type": "markdown", "id": uuid4().hex, "metadata": {}, "source": text}
