"""The report notebook's outputs as one page that needs no other file."""

import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Residual life: {title}</title>
<style>
{style}</style></head><body>
<h1>How much longer will they last?</h1>
{body}
</body></html>
"""
_SECTION = re.compile(r'<h2 id="([a-z-]+)">(.*?)</h2>')


def document(notebook: Any, title: str) -> str:
    """The page, with links to its sections after the first screen."""
    outputs = [o for cell in notebook.cells for o in cell.get("outputs", ()) if "data" in o]
    body = "\n".join(map(_html, outputs))
    links = " ".join(f'<a href="#{key}">{name}</a>' for key, name in _SECTION.findall(body))
    body = body.replace("<h2 ", f"<nav>{links}</nav>\n<h2 ", 1)
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    return _PAGE.format(title=escape(title), style=style, body=body)


def _html(output: Mapping[str, Any]) -> str:
    if "image/png" not in output["data"]:
        return output["data"]["text/html"]
    image, about = output["data"]["image/png"], output["metadata"]["image/png"]
    return f'<img alt="{escape(about["alt"])}" src="data:image/png;base64,{image}">'
