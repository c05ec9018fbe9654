"""Verdicts on the numbers that the papers print, and on the statements that they make."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

import pandas as pd

from .papers import Paper, Statement
from .paths import DATA

REPRODUCED, DIFFERS, NOT_REPRODUCIBLE = "reproduced", "differs", "not reproducible"
CHECKED, FAILS = "checked", "fails"

#: For each statement: whether it held, and the counterexample if it did not.
Checks = dict[str, tuple[bool, str]]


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
    """Give every claim its verdict. The cause and the grade are quoted only if it does differ."""
    if unmatched := set(claims.index) ^ set(recomputed):
        raise ValueError(f"these claims are not both printed and recomputed: {sorted(unmatched)}")
    rows = []
    for claim, row in claims.iterrows():
        value, cause, grade = float(recomputed[claim]), "", ""
        if row["withheld"]:
            verdict = NOT_REPRODUCIBLE
        elif agrees(row["printed"], value):
            verdict = REPRODUCED
        else:
            verdict, cause, grade = DIFFERS, row["cause"] or "The cause is not known.", row["grade"]
        rows.append(
            {
                "claim": claim,
                "place": row["place"],
                "printed": row["printed"],
                "recomputed": value,
                "verdict": verdict,
                "note": _sentences(cause, row["remark"]),
                "independent": not row["input"],
                "grade": grade,
            }
        )
    return pd.DataFrame(rows)


def judge_statements(paper: Paper, checks: Checks) -> pd.DataFrame:
    """The statements that were checked, in the paper's order, and then any that a reader added."""
    rows = []
    for key in dict.fromkeys([*paper.statements, *checks]):
        if key not in checks:
            continue
        (holds, counterexample), about = checks[key], paper.statements.get(key, Statement())
        fault = "" if holds else _sentences(counterexample, about.instead)
        rows.append(
            (
                f"{key}: {about.text}" if about.text else key,
                CHECKED if holds else FAILS,
                _sentences(fault, about.remark),
                "" if holds else about.grade,
                about.source,
                "" if holds else about.matters,
            )
        )
    columns = ["statement", "verdict", "note", "grade", "source", "matters"]
    return pd.DataFrame(rows, columns=columns)


def _sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)
