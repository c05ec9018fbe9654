"""The failures to come, and each running unit's outlook."""

from itertools import islice

import pandas as pd

from ..analysis import Analysis
from ..answers import count_words, period_words
from ..counting import unit_counts
from ..figures.outlook import failures_to_come
from ..page import Cell, Page
from ..splitting import stress_columns
from ..tables import remaining_life
from ..wording import (
    NO_NEWS_LEFT,
    ROWS_SHOWN,
    Value,
    capital,
    column,
    isolated,
    limits,
    listed,
    number,
    percent,
    quantile_name,
    rough,
)

#: The page lists up to this many kinds of unit.
_MOST_ROWS = 300
_PERIODS_TABLED = (1, 2, 3, 4)
_LEFT = ["remaining", "remaining_low", "remaining_high", "basis"]


def show(page: Page, analysis: Analysis) -> None:
    if analysis.table["event"].all():
        return
    fleet = analysis.fleet
    outlooks = (outlook for outlook in fleet.outlooks if len(outlook.rows))
    table = pd.concat([remaining_life(outlook, fleet.period) for outlook in outlooks])
    page.save("remaining_life", table := table.sort_values("row", kind="stable"))
    table = table.assign(count=table["count"] - table["removed"]).query("count > 0")
    if table["remaining"].isna().all():
        return
    page.section("The running units")
    text = "Every unit that had not failed is taken to be still running"
    if removed := unit_counts(analysis.table)["removed"]:
        text += f", except for the {removed:,} that the file says were removed"
    text += ". If fewer are running, expect fewer failures."
    if fleet.guided:
        text += (
            f" Those {analysis.split.where(fleet.guided)}, with too few failures to be told "
            "apart, are predicted from all the groups together."
        )
    if analysis.studies:
        text += " Each stays at its stress in the file, which need not be the use stress."
    page.paragraph(text)
    _units(page, analysis, table)
    if fleet.forecast():
        _spares(page, analysis)


def _units(page: Page, analysis: Analysis, table: pd.DataFrame) -> None:
    """Like units share a row, and the likeliest to fail come first if they can be ranked."""
    ranked = not analysis.lacks_stress_model
    if ranked:
        order = ["probability", "remaining"]
        table = table.sort_values(order, ascending=[False, True], kind="stable")
    stresses = stress_columns(analysis.table)
    table = table.join(analysis.table[stresses])
    same = ["group", "age", *stresses]
    kinds = table.drop_duplicates(same)
    alpha = analysis.settings.first_alpha
    share = "an even chance" if alpha == 0.5 else f"a {percent(alpha)} chance"
    text = "The most urgent come first. " if ranked else "They are in the file's order, unranked. "
    text *= len(kinds) > 1
    text += f"A unit has {share} of failing within its {quantile_name(alpha)} life left"
    text += f", and a {analysis.settings.percent} chance of failing within its prediction interval."
    text += " The other ranges are credible intervals."
    if (table["basis"] == "data").any():
        text += " Those from the data alone are confidence intervals."
    first, last = kinds.iloc[0], kinds.iloc[-1]
    if ranked and len(kinds) > 1 and first.probability_low < last.probability_high:
        text += " The intervals of even the first and last overlap, so the order is uncertain."
    page.paragraph(text)
    tabled = table[table["age"].isin(kinds["age"].head(_MOST_ROWS))]
    alike = list(islice(tabled.groupby(same, sort=False), _MOST_ROWS))
    rows = [_row(analysis, like, counts=analysis.fleet.units > len(kinds)) for _, like in alike]
    firsts = [like.iloc[0] for _, like in alike]
    left = [
        Value(*kind[_LEFT].tolist())._replace(no_news=NO_NEWS_LEFT * kind.age) for kind in firsts
    ]
    heading = analysis.settings.label(f"{quantile_name(alpha)} life left")
    for row, life, cell, kind in zip(rows, left, column(left, ""), firsts, strict=True):
        row |= {heading: cell, "prediction interval for one unit": _own_range(kind, life)}
    page.long_table(rows, ["group"])
    if len(rows) > ROWS_SHOWN:
        text = f"Those are {ROWS_SHOWN} of {len(kinds):,} rows; remaining_life.csv has every unit."
        page.paragraph(text, kind="note")


def _own_range(kind: pd.Series, life: Value) -> str:
    low = rough(kind.life_low, 2)
    high = float("inf") if life.only_a_floor else rough(kind.life_high, 2)
    if high == float("inf") and low < life.no_news:
        return "–"
    return limits(low, high) or "–"


def _row(analysis: Analysis, like: pd.DataFrame, counts: bool) -> dict[str, Cell]:
    settings, kind = analysis.settings, like.iloc[0]
    ids = like["id"].dropna().tolist() if "id" in like else []
    names = listed(list(map(isolated, ids or like["row"].unique())), 3)
    row: dict[str, Cell] = {"row in the file": names}
    if "id" in like:
        row = {"unit": names if ids else f"row {names}"}
    if len(analysis.parts) > 1:
        row["group"] = isolated(kind.group)
    if analysis.equivalent and not analysis.split.by_stress:
        stresses = analysis.equivalent.acceleration.stresses
        for header, name in zip(stresses.headers, stresses.columns, strict=True):
            row[f"at {isolated(header)}"] = f"{kind[name]:g}"
    if counts:
        row["units"] = f"{like['count'].sum():,}"
    chance = f"{percent(kind.probability_low)} to {percent(kind.probability_high)}"
    event = "a claim" if settings.warranty else "failing"
    return row | {
        settings.label("age"): number(kind.age, 6),
        f"chance of {event} in the next {period_words(analysis)}": (
            "–" if pd.isna(kind.probability) else (percent(kind.probability), chance)
        ),
    }


def _spares(page: Page, analysis: Analysis) -> None:
    fleet, settings = analysis.fleet, analysis.settings
    page.heading(f"{capital(settings.failure)}s to come")
    text = (
        f"Each {settings.failure} takes a spare, which starts new and can fail too. Ranges are "
        "prediction intervals. If the models hold, the upper limit of the spares is "
        f"{50 + 50 * settings.confidence_level:g}% sure to be enough."
    )
    page.paragraph(text + " Each spare has a full warranty of its own." * bool(settings.warranty))
    page.figure("failures_to_come", failures_to_come(fleet, settings))
    page.table(
        {
            "within the next": period_words(analysis, periods),
            f"{settings.failure}s among {fleet.covered:,}": count_words(fleet, periods),
            "spares needed": count_words(fleet, periods, replace=True),
        }
        for periods in _PERIODS_TABLED
    )
    if not fleet.cautions():  # or the first screen has them
        page.cautions(fleet.cautions(_PERIODS_TABLED[-1]))
