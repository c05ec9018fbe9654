"""The two pages that gather the notebooks' results: the audit, and the gallery."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from residlife.compendium.claims import CHECKED, NOT_REPRODUCIBLE, REPRODUCED, read_text_table
from residlife.compendium.pages import (
    GRADES,
    about_number,
    about_statement,
    headline,
    markdown_table,
    withheld_numbers,
)
from residlife.compendium.papers import read_paper

_MOST_ROWS_IN_VIEW = 20


def audit_page(folders: Mapping[str, Path]) -> str:
    """The text of `docs/audit.md`, from each notebook's folder of results."""
    numbers, statements = (all_verdicts(folders, kind) for kind in ("claims", "theorems"))
    parts = [
        _AUDIT_OPENING,
        _summary(numbers, statements),
        headline(numbers, statements),
        _NOTATION,
    ]
    for grade, (heading, *_) in GRADES.items():
        parts += [f"## {heading}", _GRADE_OPENINGS[grade]]
        for name in folders:
            entries = [
                f"- {about(row)}"
                for table, about in ((statements, about_statement), (numbers, about_number))
                for _, row in table[(table["grade"] == grade) & (table["paper"] == name)].iterrows()
            ]
            if entries:
                parts += [f"{_link(name)}:", "\n".join(entries)]
    parts.append("## Numbers that cannot be reproduced")
    for name in folders:
        if analogues := withheld_numbers(read_paper(name), numbers[numbers["paper"] == name]):
            parts += [f"{_link(name)}:", *analogues]
    return "\n\n".join([*parts, _AUDIT_METHOD]) + "\n"


def all_verdicts(folders: Mapping[str, Path], kind: str) -> pd.DataFrame:
    """Every paper's `claims.csv` or `theorems.csv` in one table, with a column `paper`."""
    return pd.concat(
        read_text_table(folder / f"{kind}.csv").assign(paper=name)
        for name, folder in folders.items()
    )


def _summary(numbers: pd.DataFrame, statements: pd.DataFrame) -> str:
    """One row a paper: how its statements fared, and how many of its numbers come back."""
    rows = []
    for name, own in statements.groupby("paper"):
        grades, verdicts = own["grade"], numbers["verdict"][numbers["paper"] == name]
        open_to_us = (verdicts != NOT_REPRODUCIBLE).sum()
        first_author = re.split(",| &", read_paper(name).authors)[0]
        rows.append(
            {
                "Paper": f"[{int(name[:2])}. {first_author}](../notebooks/{name}.ipynb)",
                "Hold": (own["verdict"] == CHECKED).sum(),
                "Error": (grades == "error").sum(),
                "Gap": (grades == "missing condition").sum(),
                "Slip": grades.isin(["misprint", "our copy"]).sum(),
                "Numbers": f"{(verdicts == REPRODUCED).sum()} of {open_to_us}"
                if open_to_us
                else "–",
            }
        )
    return markdown_table(pd.DataFrame(rows).astype(str)) + "\n\n" + _SUMMARY_KEY


def gallery_page(folders: Mapping[str, Path]) -> str:
    """The text of `figures/README.md`: every figure and table, the papers' own first."""
    parts = [_GALLERY_OPENING]
    for name, folder in folders.items():
        paper, number = read_paper(name), int(name[:2])
        parts.append(f"## {number}. {paper.authors}")
        parts.append(f"*{paper.title}*, in [notebook {number}](../notebooks/{name}.ipynb).")
        for stem, caption in paper.exhibits.items():
            kinds = [k for k in ("png", "pdf", "csv") if (folder / f"{stem}.{k}").exists()]
            links = " · ".join(f"[{kind.upper()}]({name}/{stem}.{kind})" for kind in kinds)
            heading = f"Notebook {number}, {stem.replace('_', ' ')}"
            if label := papers_label(stem):
                heading = f"Paper {number}, {label}"
            parts.append(f"### {heading}")  # a heading can be linked to, on GitHub and the site
            parts.append(f"{caption}. {links}")
            image = f"![{caption}]({name}/{stem}.png)"
            parts.append(image if "png" in kinds else _shown_table(folder / f"{stem}.csv"))
        if paper.statements:
            files = (f"[{kind}.csv]({name}/{kind}.csv)" for kind in ("claims", "theorems"))
            parts.append(f"The verdicts are in {' and '.join(files)}.")
    return "\n\n".join(parts) + "\n"


def papers_label(stem: str) -> str:
    """What a paper calls a file of ours, such as "Table 3.1". Empty if it is our own addition."""
    numbered = re.fullmatch(r"(figure|table)_([\d_]+)", stem)
    return f"{numbered[1].capitalize()} {numbered[2].replace('_', '.')}" if numbered else ""


def _shown_table(path: Path) -> str:
    """Rounded for reading. A long table is folded."""

    def rounded(cell: str) -> str:
        if not re.fullmatch(r"-?\d*\.\d+(e[-+]\d+)?", cell):
            return cell
        return f"{float(cell):.0f}" if abs(float(cell)) >= 1000 else f"{float(cell):.4g}"

    table = read_text_table(path).map(rounded)
    if len(table) <= _MOST_ROWS_IN_VIEW:
        return markdown_table(table)
    summary = f"<summary>Its {len(table)} rows</summary>"
    return f"<details>{summary}\n\n{markdown_table(table)}\n\n</details>"


def _link(name: str) -> str:
    return f"[Paper {int(name[:2])}, {read_paper(name).authors}](../notebooks/{name}.ipynb)"


_AUDIT_OPENING = """\
# Audit of the five papers

Most of what the five papers say holds. This page lists what does not, gravest first, and says
whose result each is and how much it matters. The notebooks show every counterexample."""

_SUMMARY_KEY = """\
Papers go by their first author. An *error* is one of substance, a *gap* a missing condition, and a
*slip* a misprint or damage in our copy. *Numbers* are the printed ones that we reproduce;
paper 4 does not publish the inputs to its own."""

_NOTATION = """\
Below, S is the survival function, r or h the hazard, q the residual life at the quantile level α,
and MRL the mean residual life."""


_GRADE_OPENINGS = {
    "error": "These are false in ordinary cases, though not all of them matter much.",
    "missing condition": "These hold in the usual case, or once a condition is added.",
    "misprint": "What was meant is plain. Where the slip may be our copy's, the entry says so.",
    "our copy": "These are no fault of the authors.",
}


_AUDIT_METHOD = """\
## How we judge

`make reproduce` writes this page from each notebook's `claims.csv` and `theorems.csv`. We worked
from machine-extracted text without images, and did not see the works that the papers quote. The
verdicts are computed; the grades, and the judgements of how much a fault matters, are
model-labelled.

A statement **holds** if it does so numerically on the notebook's cases. That is evidence, not
proof. The tests also try the numbered theorems on seeded random lives, but not every remark. A
statement **fails** if the notebook computes a counterexample to the wording in our copy. Our own
repairs are checked in the notebooks, and are not counted here.

A printed number is **reproduced** if ours is less than one unit of its last digit away, since the
papers both round and truncate. The check is not **independent** where that number was also an
input: to repair a table, to infer a setting, or as the data themselves."""


_GALLERY_OPENING = """\
# Figures and tables

Every figure and table that the notebooks make: first a paper's own, by their numbers, and then
those that its notebook adds. Our copies of the papers have no images, so their figures are rebuilt
from the captions. A figure's CSV holds the plotted numbers. Each has a heading that you can link
to. `make reproduce` writes this page and the files that it lists."""
