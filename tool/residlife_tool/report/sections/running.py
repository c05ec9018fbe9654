"""The failures to come, and each running unit's outlook."""

import pandas as pd

from ..analysis import Analysis
from ..answers import count_words, period_words
from ..figures.outlook import failures_to_come
from ..fleet import unit_counts
from ..page import Cell, Page
from ..tables import remaining_life
from ..wording import (
    Value,
    capital,
    column,
    counted,
    isolated,
    limits,
    listed,
    number,
    percent,
    quantile_name,
    rough,
)

#: This many kinds of unit are shown, and up to the second number are a click away.
_ROWS_SHOWN, _MOST_ROWS = 12, 300
_PERIODS_TABLED = (1, 2, 3, 4)
_LEFT = ["remaining", "remaining_low", "remaining_high", "basis"]


def show(page: Page, analysis: Analysis) -> None:
    if analysis.table["event"].all():
        return
    fleet = analysis.fleet
    table = pd.concat([remaining_life(*pair, fleet.period) for pair in fleet.guides.items()])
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
            f" Those {analysis.where(fleet.guided)}, with too few failures to be told apart, are "
            "predicted from all the groups together."
        )
    if analysis.mixes_stresses:
        text += " Their stresses are ignored here."
    elif analysis.studies:
        text += " Each stays at its stress in the file, which need not be the use stress."
    page.paragraph(text)
    _units(page, analysis, table)
    if fleet.forecast():
        _spares(page, analysis)


def _units(page: Page, analysis: Analysis, table: pd.DataFrame) -> None:
    """Like units share a row, and the likeliest to fail come first."""
    table = table.sort_values(["probability", "remaining"], ascending=[False, True], kind="stable")
    kinds = table.drop_duplicates(["group", "age"])
    alpha = analysis.settings.first_alpha
    share = "an even chance" if alpha == 0.5 else f"a {percent(alpha)} chance"
    text = "The most urgent come first. " * (len(kinds) > 1)
    text += f"A unit has {share} of failing within its {quantile_name(alpha)} life left"
    text += f", and a {analysis.settings.percent} chance of failing within its prediction interval."
    text += " The other ranges are credible intervals."
    if table["basis"].str.contains("^data$|stress").any():
        text += " Those from the data alone, or from a stress model, are confidence intervals."
    first, last = kinds.iloc[0], kinds.iloc[-1]
    if len(kinds) > 1 and first.probability_low < last.probability_high:
        text += " The intervals of even the first and last overlap, so the order is uncertain."
    page.paragraph(text)
    tabled = table[table["age"].isin(kinds["age"].head(_MOST_ROWS))]
    alike = list(tabled.groupby(["group", "age"], sort=False))[:_MOST_ROWS]
    rows = [_row(analysis, like, counts=analysis.fleet.units > len(kinds)) for _, like in alike]
    left = [Value(*like[_LEFT].iloc[0]) for _, like in alike]
    heading = analysis.settings.label(f"{quantile_name(alpha)} life left")
    for row, life, cell, (_, like) in zip(rows, left, column(left, ""), alike, strict=True):
        low, high = (rough(end, 2) for end in like[["life_low", "life_high"]].iloc[0])
        own_range = limits(low, float("inf") if life.only_a_floor else high)
        row |= {heading: cell, "prediction interval for one unit": own_range or "–"}
    page.table(rows[:_ROWS_SHOWN], ["group"])
    if rest := rows[_ROWS_SHOWN:]:
        page.table(rest, ["group"], fold=f"Show {counted(len(rest), 'more row')}")
        text = f"Those are {_ROWS_SHOWN} of {len(kinds):,} rows; remaining_life.csv has every unit."
        page.paragraph(text, kind="note")


def _row(analysis: Analysis, like: pd.DataFrame, counts: bool) -> dict[str, Cell]:
    settings, kind = analysis.settings, like.iloc[0]
    ids = like["id"].dropna().tolist() if "id" in like else []
    names = listed(list(map(isolated, ids or like["row"].unique())), 3)
    row: dict[str, Cell] = {"row in the file": names}
    if "id" in like:
        row = {"unit": names if ids else f"row {names}"}
    if len(analysis.parts) > 1:
        row["group"] = isolated(kind.group)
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
