"""The verdicts and the exhibits as Markdown: a notebook's close, the audit, and the gallery."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from .claims import CHECKED, DIFFERS, FAILS, NOT_REPRODUCIBLE, REPRODUCED, read_text_table
from .papers import OURS, Paper, read_paper

#: For each grade, gravest first: its heading in the audit, and its words for one and for many.
GRADES = {
    "error": ("Errors of substance", "is an error of substance", "are errors of substance"),
    "missing condition": ("Missing conditions", "needs a condition", "need a condition"),
    "misprint": (
        "Misprints",
        "is a misprint (perhaps our copy's)",
        "are misprints (perhaps our copy's)",
    ),
    "our copy": ("Damage in our copies", "is damaged in our copy", "are damaged in our copy"),
}
#: The sources that are not another paper.
_WHOSE = {
    "the authors": "the authors' own",
    "the authors or our copy": "the authors' slip, or our copy's",
    "our copy": "as our copy has it",
    OURS: "ours",
}


def verdict_line(statement: pd.Series) -> str:
    """A statement and its verdict, to follow the prose that has explained it."""
    label = f"**{_label(statement)}.**"
    if statement["grade"]:
        return "{} {} says that {}.".format(label, *_place_and_text(statement))
    return f"{label} {statement['statement']}. {statement['note']}".strip()


def _place_and_text(statement: pd.Series) -> tuple[str, str]:
    """From "Theorem 2, hump: q rises", the place "Theorem 2" and the text "q rises"."""
    key, _, text = statement["statement"].partition(": ")
    return key.partition(", ")[0], text


def _label(statement: pd.Series) -> str:
    if statement["verdict"] == FAILS:
        return f"✗ {(statement['grade'] or FAILS).capitalize()}"
    return "✓ Our repair holds" if statement["source"] == OURS else "✓ Holds"


def headline(numbers: pd.DataFrame, statements: pd.DataFrame) -> str:
    """The counts of the verdicts, in a few sentences."""
    theirs = statements[statements["source"] != OURS]
    reproduced = numbers[numbers["verdict"] == REPRODUCED]
    independent = (reproduced["independent"].astype(str) == "True").sum()
    fates = _counted(theirs, FAILS, "fails", "fail")
    text = (
        f"Of {len(theirs)} statements that we checked, "
        f"{_listed([f'{(theirs.verdict == CHECKED).sum()} hold on our cases', *fates])}."
    )
    if len(reproduced):
        how_many = {0: "none", len(reproduced): "all"}.get(independent, independent)
        text += (
            f" We reproduce {len(reproduced)} of {len(numbers)} printed numbers, "
            f"{how_many} of them independently."
        )
    others = _counted(numbers, DIFFERS, "differs", "differ")
    if withheld := (numbers["verdict"] == NOT_REPRODUCIBLE).sum():
        others.append(f"{withheld} rest on inputs that are not published")
    which = "other numbers" if len(reproduced) else f"{len(numbers)} printed numbers"
    return f"{text} Of the {which}, {_listed(others)}." if others else text


def closing_verdicts(paper: Paper, numbers: pd.DataFrame, statements: pd.DataFrame) -> str:
    """One table of a notebook's verdicts, gravest first, and any numbers that have analogues."""
    rows = [
        (row["grade"], _label(row), _about_statement(row)) for _, row in statements.iterrows()
    ] + [
        (row["grade"], f"✗ {(row['grade'] or DIFFERS).capitalize()}", _about_number(row))
        for _, row in numbers[numbers["verdict"] == DIFFERS].iterrows()
    ]
    rank = [*GRADES, ""]
    rows.sort(key=lambda row: (row[1].startswith("✓"), rank.index(row[0])))
    table = pd.DataFrame([row[1:] for row in rows], columns=["Verdict", "Statement or number"])
    parts = [headline(numbers, statements), _table(table), *_analogues(paper, numbers)]
    return "\n\n".join(parts)


def audit_page(folders: Mapping[str, Path]) -> str:
    """The text of `docs/audit.md`, from each notebook's folder of results."""
    numbers, statements = (all_verdicts(folders, kind) for kind in ("claims", "theorems"))
    parts = [_AUDIT_OPENING, headline(numbers, statements)]
    for grade, (heading, *_) in GRADES.items():
        parts += [f"## {heading}", _GRADE_OPENINGS[grade]]
        for name in folders:
            entries = [
                f"- {about(row)}"
                for table, about in ((statements, _about_statement), (numbers, _about_number))
                for _, row in table[(table["grade"] == grade) & (table["paper"] == name)].iterrows()
            ]
            if entries:
                parts += [f"{_link(name)}:", "\n".join(entries)]
    parts.append("## Numbers that cannot be reproduced")
    for name in folders:
        if analogues := _analogues(read_paper(name), numbers[numbers["paper"] == name]):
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


def _about_statement(row: pd.Series) -> str:
    whose = _WHOSE.get(row["source"], f"quoted from {row['source']}")
    if not row["grade"]:
        credit = "" if row["source"] in _WHOSE else f" ({whose})"
        return f"{row['statement']}{credit}. {row['note']}".strip()
    place, text = _place_and_text(row)
    matters = f" *Does it matter?* {row['matters']}" if row["matters"] else ""
    return f"**{place}** ({whose}) says that {text}. {row['note']}{matters}"


def _about_number(row: pd.Series) -> str:
    return (
        f"**{row['place']}, {row['claim']}:** our copy has {row['printed']}, and we get "
        f"{float(row['recomputed']):.5g}. {row['note']}"
    )


def _analogues(paper: Paper, numbers: pd.DataFrame) -> list[str]:
    """Why some numbers cannot be reproduced, said once, and ours beside them."""
    rows = numbers[numbers["verdict"] == NOT_REPRODUCIBLE]
    ours = rows["recomputed"].astype(float).map("{:.4g}".format)
    table = rows[["place", "claim", "printed"]].assign(ours=ours).rename(columns=str.capitalize)
    return [paper.withheld, _table(table)] if len(rows) else []


def _counted(table: pd.DataFrame, verdict: str, one: str, many: str) -> list[str]:
    """Phrases such as "2 are misprints" for the rows with a verdict, the ungraded ones last."""
    grades = table["grade"][table["verdict"] == verdict].value_counts()
    words = {grade: entry[1:] for grade, entry in GRADES.items()} | {"": (one, many)}
    return [f"{n} {words[grade][n > 1]}" for grade in words if (n := int(grades.get(grade, 0)))]


def _listed(phrases: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def _link(name: str) -> str:
    return f"[Paper {int(name[:2])}, {read_paper(name).authors}](../notebooks/{name}.ipynb)"


def _table(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" for row in rows)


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
