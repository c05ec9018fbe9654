"""The two pages that gather all five notebooks' results: the audit, and the gallery."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from residlife.compendium.claims import read_text_table
from residlife.compendium.pages import (
    GRADES,
    about_number,
    about_statement,
    headline,
    withheld_numbers,
)
from residlife.compendium.papers import read_paper


def audit_page(folders: Mapping[str, Path]) -> str:
    """The text of `docs/audit.md`, from each notebook's folder of results."""
    numbers, statements = (all_verdicts(folders, kind) for kind in ("claims", "theorems"))
    parts = [_AUDIT_OPENING, headline(numbers, statements)]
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
    parts.append("## Paper by paper")
    for name in folders:
        own = (table[table["paper"] == name] for table in (numbers, statements))
        parts.append(f"{_link(name)}. {headline(*own)}")
    return "\n\n".join([*parts, _AUDIT_METHOD]) + "\n"


def all_verdicts(folders: Mapping[str, Path], kind: str) -> pd.DataFrame:
    """Every paper's `claims.csv` or `theorems.csv` in one table, with a column `paper`."""
    return pd.concat(
        read_text_table(folder / f"{kind}.csv").assign(paper=name)
        for name, folder in folders.items()
    )


def gallery_page(folders: Mapping[str, Path]) -> str:
    """The text of `figures/README.md`: the papers' exhibits in full, and ours as links."""
    parts = [_GALLERY_OPENING]
    for name, folder in folders.items():
        paper, ours = read_paper(name), []
        notebook = f"[notebook {int(name[:2])}](../notebooks/{name}.ipynb)"
        parts += [f"## {int(name[:2])}. {paper.authors}", f"*{paper.title}*, in {notebook}."]
        for stem, caption in paper.exhibits.items():
            kinds = [k for k in ("png", "pdf", "csv") if (folder / f"{stem}.{k}").exists()]
            links = " · ".join(f"[{stem}.{kind}]({name}/{stem}.{kind})" for kind in kinds)
            if numbered := re.fullmatch(r"(figure|table)_([\d_]+)", stem):
                label = f"{numbered[1].capitalize()} {numbered[2].replace('_', '.')}"
                parts.append(f"**{label}.** {caption}. {links}")
                if "png" in kinds:
                    parts.append(f"![{caption}]({name}/{stem}.png)")
            else:
                ours.append(f"- {caption}: {links}")
        verdicts = " · ".join(f"[{k}.csv]({name}/{k}.csv)" for k in ("claims", "theorems"))
        parts += ["**Added by us**", "\n".join([*ours, f"- The verdicts: {verdicts}"])]
    return "\n\n".join(parts) + "\n"


def _link(name: str) -> str:
    return f"[Paper {int(name[:2])}, {read_paper(name).authors}](../notebooks/{name}.ipynb)"


_AUDIT_OPENING = """\
# Audit of the five papers

Most of what the five papers say holds. This page lists what does not, gravest first, and says
whose result each is and how much it matters. The notebooks show every counterexample.

Below, S is the survival function, r or h the hazard, q the residual life at the quantile level α,
and MRL the mean residual life."""


_GRADE_OPENINGS = {
    "error": "These are false in the setting that their paper has in mind.",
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

Every figure and table of the five papers, as its notebook regenerates it. Our copies of the papers
have no images, so the figures are rebuilt from their captions. A figure's CSV holds the plotted
numbers. `make reproduce` writes this page and the files that it lists."""
