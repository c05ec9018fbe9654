"""Verdicts in words: a line after each check, and the table that closes a notebook."""

import pandas as pd

from .claims import CHECKED, DIFFERS, FAILS, NOT_REPRODUCIBLE, REPRODUCED
from .papers import OURS, Paper
from .printed_tables import written_like

#: For each grade, gravest first: its heading in the audit, and its words for one and for many.
GRADES = {
    "error": ("Errors of substance", "is an error of substance", "are errors of substance"),
    "missing condition": ("Missing conditions", "needs a condition", "need a condition"),
    "misprint": ("Misprints", "is a misprint", "are misprints"),
    "our copy": ("Damage in our copies", "is damaged in our copy", "are damaged in our copy"),
}
#: The sources that are not another paper.
_WHOSE = {
    "the authors": "the authors' own",
    "the authors or our copy": "the authors' slip, or our copy's",
    "our copy": "as our copy has it",
    OURS: "ours",
}
MOST_ROWS_IN_VIEW = 20


def verdict_line(statement: pd.Series, instead: str) -> str:
    """A statement and its verdict, to follow the prose that has explained it."""
    label = f"**{_label(statement)}.**"
    if statement["grade"]:
        return "{} {} says that {}. {}".format(label, *_place_and_text(statement), instead).strip()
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
        (row["grade"], _label(row), about_statement(row)) for _, row in statements.iterrows()
    ] + [
        (row["grade"], f"✗ {(row['grade'] or DIFFERS).capitalize()}", about_number(row))
        for _, row in numbers[numbers["verdict"] == DIFFERS].iterrows()
    ]
    rank = [*GRADES, ""]
    rows.sort(key=lambda row: (row[1].startswith("✓"), rank.index(row[0])))
    table = pd.DataFrame([row[1:] for row in rows], columns=["Verdict", "Statement or number"])
    parts = [
        headline(numbers, statements),
        markdown_table(table),
        *_withheld_numbers(paper, numbers),
    ]
    return "\n\n".join(parts)


def about_statement(row: pd.Series) -> str:
    whose = _WHOSE.get(row["source"], f"quoted from {row['source']}")
    if not row["grade"]:
        credit = "" if row["source"] in _WHOSE else f" ({whose})"
        return f"{row['statement']}{credit}. {row['note']}".strip()
    place, text = _place_and_text(row)
    matters = f" *Does it matter?* {row['matters']}" if row["matters"] else ""
    return f"**{place}** ({whose}) says that {text}. {row['note']}{matters}"


def about_number(row: pd.Series) -> str:
    return (
        f"**{row['place']}, {row['claim']}:** our copy has {row['printed']}, and we get "
        f"{_ours(row)}. {row['note']}"
    )


def _withheld_numbers(paper: Paper, numbers: pd.DataFrame) -> list[str]:
    """Why some numbers cannot be reproduced, said once, and ours beside them."""
    rows = numbers[numbers["verdict"] == NOT_REPRODUCIBLE]
    ours = [_ours(row) for _, row in rows.iterrows()]
    table = rows[["place", "claim", "printed"]].assign(ours=ours).rename(columns=str.capitalize)
    return [paper.withheld, markdown_table(table)] if len(rows) else []


def _ours(number: pd.Series) -> str:
    return written_like(number["printed"], float(number["recomputed"]))


def _counted(table: pd.DataFrame, verdict: str, one: str, many: str) -> list[str]:
    """Phrases such as "2 are misprints" for the rows with a verdict, the ungraded ones last."""
    grades = table["grade"][table["verdict"] == verdict].value_counts()
    words = {grade: entry[1:] for grade, entry in GRADES.items()} | {"": (one, many)}
    return [f"{n} {words[grade][n > 1]}" for grade in words if (n := int(grades.get(grade, 0)))]


def _listed(phrases: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def markdown_table(table: pd.DataFrame) -> str:
    """A table of texts, without its index."""
    rows = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" for row in rows)


def folded_if_long(table: pd.DataFrame) -> str:
    """The same, behind a click if it is long."""
    if len(table) <= MOST_ROWS_IN_VIEW:
        return markdown_table(table)
    summary = f"<summary>Show all {len(table)} rows</summary>"
    return f"<details>{summary}\n\n{markdown_table(table)}\n\n</details>"
