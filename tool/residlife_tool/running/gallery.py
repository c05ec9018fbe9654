"""The gallery: the papers' figures and tables as their readers know them, and then our own."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from residlife.compendium.claims import read_text_table
from residlife.compendium.pages import folded_if_long, markdown_table
from residlife.compendium.papers import Exhibit, read_paper
from residlife.compendium.printed_tables import as_printed

_OPENING = """\
# Figures and tables

First come the five papers' 16 figures and 8 tables, by their own numbers, and then
[our additions](#our-additions-to-paper-1). *Printed* values stand as they do in our copies of the
papers, and *ours* are rounded to the same decimals. Those copies are text without images, so every
figure is [rebuilt from its caption](../docs/audit.md#figures).

*Code* leads to the notebook that made the exhibit, and on the site to the very cell. A CSV file
holds a table's numbers to eight digits, or those that a figure plots. `make reproduce` writes this
page and those files."""


def gallery_page(folders: Mapping[str, Path]) -> str:
    """The text of `figures/README.md`, from each notebook's folder of results."""
    parts = [_OPENING]
    for name, folder in folders.items():
        parts += _papers_own(name, folder)
    for name, folder in folders.items():
        parts += _our_additions(name, folder)
    return "\n\n".join(filter(None, parts)) + "\n"


def papers_label(stem: str) -> str:
    """What a paper calls a file of ours, such as "Table 3.1". Empty if it is our own addition."""
    numbered = re.fullmatch(r"(figure|table)_([\d_]+)", stem)
    return f"{numbered[1].capitalize()} {numbered[2].replace('_', '.')}" if numbered else ""


def _papers_own(name: str, folder: Path) -> Iterator[str]:
    paper, number = read_paper(name), int(name[:2])
    stems = [stem for stem in paper.exhibits if papers_label(stem)]
    if stems:
        yield f"## {number}. {paper.authors}"
        yield f"*{paper.title}*. {paper.key}".strip()
    for stem in stems:
        exhibit = paper.exhibits[stem]
        yield f"### Paper {number}, {papers_label(stem)}"
        yield f"{exhibit.caption}. {exhibit.note}".strip()
        table = folder / f"{stem}.csv"
        yield _image(name, table, exhibit) or markdown_table(as_printed(name, table))
        yield _links(name, table)


def _our_additions(name: str, folder: Path) -> Iterator[str]:
    paper, number = read_paper(name), int(name[:2])
    if paper.statements:
        yield f"## Our additions to paper {number}"
        files = (f"[{kind}.csv]({name}/{kind}.csv)" for kind in ("claims", "theorems"))
        yield f"The verdicts on the paper are in {' and '.join(files)}."
    else:
        yield f"## Our closing essay: {paper.title}"
    for stem, exhibit in paper.exhibits.items():
        if not papers_label(stem):
            yield f"### {exhibit.heading}"
            yield f"{exhibit.caption}. {exhibit.note}".strip()
            table = folder / f"{stem}.csv"
            yield _image(name, table, exhibit) or _own_table(table, exhibit)
            yield _links(name, table)


def _image(name: str, table: Path, exhibit: Exhibit) -> str:
    """Empty if the exhibit is a table."""
    image = table.with_suffix(".png")
    return f"![{exhibit.caption}]({name}/{image.name})" if image.exists() else ""


def _links(name: str, table: Path) -> str:
    """The site turns the link to the notebook into one to the cell, by the name after its #."""
    links = [f"[Code](../notebooks/{name}.ipynb#{table.stem})"]
    for kind in ("png", "pdf", "csv"):
        if table.with_suffix(f".{kind}").exists():
            links.append(f"[{kind.upper()}]({name}/{table.stem}.{kind})")
    return " · ".join(links)


def _own_table(path: Path, exhibit: Exhibit) -> str:
    """Rounded for reading, and with the names that its notebook shows."""
    on_view = {in_file: name for name, in_file in exhibit.names_in_file.items()}

    def shown(cell: str) -> str:
        if not re.fullmatch(r"-?\d*\.\d+(e[-+]\d+)?", cell):
            return on_view.get(cell, cell).replace("_", " ")
        return f"{float(cell):.0f}" if abs(float(cell)) >= 1000 else f"{float(cell):.4g}"

    return folded_if_long(read_text_table(path).map(shown).rename(columns=shown))
