"""The audit: the page that gathers the notebooks' verdicts on the papers."""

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
)
from residlife.compendium.papers import read_paper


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
        if reason := read_paper(name).withheld:
            gallery = f"[gallery](../figures/README.md#paper-{int(name[:2])}-table-1)"
            parts += [f"{_link(name)}:", f"{reason} The {gallery} sets ours beside theirs."]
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
        grades, printed = own["grade"], numbers[numbers["paper"] == name]
        first_author = re.split(",| &", read_paper(name).authors)[0]
        rows.append(
            {
                "Paper": f"[{int(name[:2])}. {first_author}](../notebooks/{name}.ipynb)",
                "Hold": (own["verdict"] == CHECKED).sum(),
                "Error": (grades == "error").sum(),
                "Gap": (grades == "missing condition").sum(),
                "Slip": grades.isin(["misprint", "our copy"]).sum(),
                "Numbers": _numbers_reproduced(printed),
            }
        )
    return markdown_table(pd.DataFrame(rows).astype(str)) + "\n\n" + _SUMMARY_KEY


def _numbers_reproduced(printed: pd.DataFrame) -> str:
    open_to_us = (printed["verdict"] != NOT_REPRODUCIBLE).sum()
    if not open_to_us:
        return "–"
    reproduced = printed[printed["verdict"] == REPRODUCED]
    independent = (reproduced["independent"] == "True").sum()
    return f"{len(reproduced)} of {open_to_us}; {independent or 'none'} independently"


def _link(name: str) -> str:
    return f"[Paper {int(name[:2])}, {read_paper(name).authors}](../notebooks/{name}.ipynb)"


_AUDIT_OPENING = """\
# Audit of the five papers

Most of what the five papers say holds. This page lists what does not, gravest first, and says
whose result each is and how much it matters. The notebooks show every counterexample.

**Who judged.** Language models read the papers, transcribed their numbers, and chose and graded the
statements. Code computes the verdicts. The grades have not been checked by a person, or put to the
authors. Our copies are machine-extracted text, without images. That of paper 2 is a working paper
and that of paper 3 a technical report, so a later edition may differ."""

_SUMMARY_KEY = """\
Papers go by their first author. An *error* is one of substance, a *gap* a missing condition, and a
*slip* a misprint or damage in our copy. *Numbers* are the printed ones that we reproduce, and
*independently* means that the number was not also one of our inputs. Paper 4 does not publish the
inputs to its own."""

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
## Figures

We have seen none of the papers' 16 figures, so none of ours has been compared with its original.
Each is rebuilt from its caption and the text. Where those leave a setting open we chose it, and the
[gallery](../figures/README.md) says so at that figure. Such a gap is not counted as a fault.

## How we judge

`make reproduce` writes this page from each notebook's `claims.csv` and `theorems.csv`. We did not
see the works that the papers quote. How much a fault matters is a language model's judgement, like
its grade.

A statement **holds** if it does so numerically on the notebook's cases. That is evidence, not
proof. The tests also try the numbered theorems on seeded random lives, but not every remark. A
statement **fails** if the notebook computes a counterexample to the wording in our copy. Our own
repairs are checked in the notebooks, and are not counted here.

A printed number is **reproduced** if ours is less than one unit of its last digit away, since the
papers both round and truncate. The check is not **independent** where that number was also an
input: to repair a table, to infer a setting, or as the data themselves."""
