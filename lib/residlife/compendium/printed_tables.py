"""The papers' eight tables as their readers know them: their layout, their names and their digits.

Each is built from the CSV file that a notebook saved, and from the text in `data/printed/`.
"""

from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from .claims import printed_claims

#: Results agree between processors to five digits, so we show no more, even where a paper does.
_SURE_DIGITS = 5
_APPLIANCES_IN_A_ROW = 10


def as_printed(notebook: str, path: Path) -> pd.DataFrame:
    """The table of texts for one of a paper's numbered tables, which was saved at `path`."""
    layout = _LAYOUTS[int(notebook[:2]), path.stem]
    return layout(pd.read_csv(path), printed_claims(notebook))


def written_like(printed: str, value: float) -> str:
    """`value` in the notation of a printed number, and to its decimals.

    >>> written_like("107.13", 107.125), written_like("0.6135271E+01", -0.0275)
    ('107.13', '-0.27500E-01')
    """
    if not np.isfinite(value):
        return "none"
    if "E" in printed:  # Fortran's form, in which the digits start after the point
        digits, power = f"{value:.{_SURE_DIGITS - 1}E}".split("E")
        return f"{Decimal(digits).scaleb(-1)}E{int(power) + 1:+03d}"
    # The papers round a half up, where Python would round it to the even digit.
    return str(Decimal(str(value)).quantize(Decimal(printed), ROUND_HALF_UP))


def _beside(name: str, printed: str, value: float) -> dict[str, str]:
    return {f"{name}, printed": printed, f"{name}, ours": written_like(printed, value)}


def _why(claim: pd.Series, value: float) -> str:
    """The first sentence of the reason why our digits are not the printed ones, if they are not."""
    if written_like(claim["printed"], value) == claim["printed"]:
        return ""
    reason = claim["cause"] or claim["remark"] or "The cause is not known."
    return reason.partition(". ")[0].removesuffix(".") + "."


def _intervals(ours: pd.DataFrame) -> list[str]:
    return [f"({row.start:g}, {row.end:g}]" for row in ours.itertuples()]


def _failures(ours: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({"Time unit": _intervals(ours), "Failures": ours["failures"].astype(str)})


def _failure_rates(ours: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for interval, rate in zip(_intervals(ours), ours["rate"], strict=True):
        claim = claims.loc[f"rate on {interval}"]
        rates = _beside("Empirical failure rate", claim["printed"], rate)
        rows.append({"Time unit": interval, **rates, "Note": _why(claim, rate)})
    return pd.DataFrame(rows)


def _guinea_pigs(ours: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for day, ties, mrl in ours[["age", "deaths", "MRL"]].itertuples(index=False):
        row = {"Number of ties": f"{ties:g}", "Time of death": f"{day:g}"}
        if f"MRL at day {day:g}" in claims.index:
            claim = claims.loc[f"MRL at day {day:g}"]
            row |= _beside("Empirical MRL", claim["printed"], mrl) | {"Note": _why(claim, mrl)}
        else:
            row |= {"Empirical MRL, ours": f"{mrl:.2f}", "Note": "Our copy has lost this row."}
        rows.append(row)
    return pd.DataFrame(rows).fillna("–")


def _parameters(ours: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    by_pmrl = ours.set_index("parameter")["summed hazards"]
    symbols = ["a₁", "b₁", "a₂", "b₂", "β₁", "β₂"]  # the paper's order, which `claims` keeps
    printed = claims["printed"][claims["place"] == "Table 1"]
    rows = [
        {"Parameters": symbol, **_beside("Exponential optimal result", text, by_pmrl[claim])}
        for symbol, (claim, text) in zip(symbols, printed.items(), strict=True)
    ]
    return pd.DataFrame(rows)


def _squared_errors(ours: pd.DataFrame, claims: pd.DataFrame, level: int) -> pd.DataFrame:
    errors, rows = ours.set_index("against"), []
    for reference, theirs in {"true": "True", "Kaplan–Meier": "K and M"}.items():
        row = {"Models": theirs}
        for fit, column in {"PMRL": "SSE PMRL", "Cox": "SSE PH"}.items():
            printed = claims["printed"][f"error of {fit} against {reference} at level {level}"]
            row |= _beside(column, printed, errors[fit][reference])
        rows.append(row)
    return pd.DataFrame(rows)


def _goodness_of_fit(ours: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    wins = ours.query("likelihood == 'summed hazards' and against == 'true'").iloc[0]
    data_sets = wins["PMRL wins"] + wins["Cox wins"]  # all but any on which neither has a fit
    row: dict[str, str] = {}
    for fit, column in {"PMRL": "PMRL", "Cox": "PH"}.items():
        printed = claims["printed"][f"percent won by {fit}"]
        row |= _beside(column, printed, 100 * wins[f"{fit} wins"] / data_sets)
    return pd.DataFrame([{"Measure": "Goodness of fit"} | {k: f"{v}%" for k, v in row.items()}])


def _cycles(ours: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    grid = ours["cycles"].map("{:,}".format).to_numpy().reshape(-1, _APPLIANCES_IN_A_ROW)
    return pd.DataFrame(grid, columns=[""] * _APPLIANCES_IN_A_ROW)


_LAYOUTS: dict[tuple[int, str], Callable[[pd.DataFrame, pd.DataFrame], pd.DataFrame]] = {
    (1, "table_1"): _failures,
    (1, "table_2"): _failure_rates,
    (3, "table_3_1"): _guinea_pigs,
    (4, "table_1"): _parameters,
    (4, "table_2"): partial(_squared_errors, level=1),
    (4, "table_3"): partial(_squared_errors, level=2),
    (4, "table_4"): _goodness_of_fit,
    (5, "table_1"): _cycles,
}
