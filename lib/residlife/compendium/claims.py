"""Verdicts on what the papers print, and the page that gathers them."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

import pandas as pd

from .paths import DATA

VERDICTS = ("reproduced", "differs", "not reproducible")


def read_text_table(path: Path) -> pd.DataFrame:
    """Read a CSV as text, so that printed values keep their last digit."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def printed_claims(notebook: str) -> pd.DataFrame:
    """What a paper prints, indexed by claim."""
    return read_text_table(DATA / "printed" / f"{notebook}.csv").set_index("claim")


def agrees(printed: str, value: float) -> bool:
    """Whether `value` is within one unit of the last printed digit.

    Rounding or truncating moves a number by less than a unit, so a whole unit is a difference:
    a printed count of 8 does not agree with 9.
    """
    number = Decimal(printed)
    unit = Decimal(1).scaleb(int(number.as_tuple().exponent))
    return bool(pd.notna(value)) and abs(Decimal(f"{value:.13g}") - number) < unit


def judge(claims: pd.DataFrame, recomputed: Mapping[str, float]) -> pd.DataFrame:
    """Give every claim its verdict. The recorded cause is quoted only if the value does differ."""
    if unmatched := set(claims.index) ^ set(recomputed):
        raise ValueError(f"these claims are not both printed and recomputed: {sorted(unmatched)}")
    rows = []
    for claim, row in claims.iterrows():
        value = float(recomputed[claim])
        if row["withheld"]:
            verdict, note = (
                VERDICTS[2],
                f"The paper does not give {row['withheld']}; ours is an analogue.",
            )
        elif agrees(row["printed"], value):
            verdict, note = VERDICTS[0], ""
        else:
            blame = {
                "yes": " Our copy may be to blame.",
                "no": " Our copy is unlikely to be to blame.",
            }
            verdict = VERDICTS[1]
            note = (row["cause"] or "The cause is not known.") + blame.get(row["copy_suspect"], "")
        rows.append(
            (claim, row["place"], row["printed"], value, verdict, f"{note} {row['remark']}".strip())
        )
    return pd.DataFrame(
        rows, columns=["claim", "place", "printed", "recomputed", "verdict", "note"]
    )


def markdown_table(table: pd.DataFrame) -> str:
    """A table whose long cells are shown whole."""
    rows = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
    cells = [
        [f"{cell:.5g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows
    ]
    return "\n".join("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" for row in cells)


def headline(claims: pd.DataFrame, theorems: pd.DataFrame) -> str:
    """The counts of the verdicts, in two sentences."""
    same, differ, withheld = ((claims["verdict"] == verdict).sum() for verdict in VERDICTS)
    failing = (theorems["verdict"] == "fails").sum()
    return (
        f"Of {len(claims)} printed numbers, we reproduce {same}, get another value for {differ}, "
        f"and lack the inputs for {withheld}. Of {len(theorems)} statements that we checked "
        f"numerically, {failing} fail as worded."
    )


def audit_page(folders: Mapping[str, Path]) -> str:
    """The text of `docs/audit.md`, from each notebook's folder of results."""
    claims = {name: read_text_table(path / "claims.csv") for name, path in folders.items()}
    theorems = {name: read_text_table(path / "theorems.csv") for name, path in folders.items()}
    counts = pd.DataFrame(
        {
            "notebook": f"[{name}](../notebooks/{name}.ipynb)",
            **{verdict: (claims[name]["verdict"] == verdict).sum() for verdict in VERDICTS},
            "statements that hold": (theorems[name]["verdict"] == "checked").sum(),
            "statements that fail": (theorems[name]["verdict"] == "fails").sum(),
        }
        for name in folders
    )
    totals = headline(pd.concat(claims.values()), pd.concat(theorems.values()))
    parts = [_INTRODUCTION, totals, markdown_table(counts)]
    for name in folders:
        table = claims[name].astype({"recomputed": float})
        sections = {
            "Numbers that differ": table[table["verdict"] == VERDICTS[1]],
            "Numbers that cannot be reproduced": table[table["verdict"] == VERDICTS[2]],
            "Statements that fail": theorems[name].query("verdict == 'fails'"),
        }
        parts.append(f"## {name}")
        for title, rows in sections.items():
            if len(rows):
                shown = rows.drop(columns="verdict")
                parts += [f"### {title}", markdown_table(shown)]
    return "\n\n".join(parts) + "\n"


_INTRODUCTION = """\
# Audit of the five papers

`make reproduce` writes this page from each notebook's `claims.csv` and `theorems.csv`.

A printed number is **reproduced** if ours is less than one unit of its last digit away, since
the papers both round and truncate. It is **not reproducible** if the paper withholds an input.
Otherwise it **differs**. We worked from machine-extracted text without images, so each note says
whether our copy may be to blame.

A statement is **checked** if it holds numerically on the notebook's case; the tests also try it
on seeded random distributions. That is evidence, not proof. It **fails** if the notebook shows a
counterexample to the wording in our copy; the note says where the copy may be at fault."""
