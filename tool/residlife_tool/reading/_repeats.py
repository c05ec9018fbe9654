"""Several rows for one unit: start–stop rows, and logs of repairs."""

import re

import pandas as pd

from ._errors import ReadError, listing, quote
from ._headers import EXACT, is_unit, rank, time_unit
from ._roles import Roles
from ._words import plain

_BETWEEN_FAILURES = re.compile(r"\b(tbf|between|gap)\b")


def apply_repeats(roles: Roles, frame: pd.DataFrame) -> pd.DataFrame:
    """Chain the rows that continue a life, and take any other repeats as `--repeats` says."""
    table, way = roles.table, roles.table.settings.repeats
    if "id" not in roles or roles.tabled or _is_no_id(roles):
        if way in ("gaps", "first"):
            raise ReadError(
                f"--repeats {way} needs a row a life, and a column of units. Give --id."
            )
        return frame
    if way == "separate" or not _repeated(frame, ["id"]).any():
        return frame
    if "time" in roles and _BETWEEN_FAILURES.search(plain(roles["time"].header)):
        frame = frame.assign(since=frame["row"])
        if way is None:
            return frame
    if way is not None:
        lives = _lives(frame, ["id"])
        return _tidied(roles, _as_gaps(roles, lives) if way == "gaps" else _first(lives))
    # Units may be numbered afresh in each group.
    grouped = "group" in roles and (
        not roles.is_guess("group") or rank(roles["group"].header, "group") == EXACT
    )
    for keys in [["id"], ["id", "group"]][: 1 + grouped]:
        lives = _lives(frame, keys)
        if not lives["unit"][~lives["continued"]].duplicated().any():
            if len(lives) < len(frame):
                joined = f"{len(frame):,} rows are joined into {len(lives):,}"
                table.note(f"{joined}, each row starting where the unit's last one stopped.")
            return _tidied(roles, lives)
    units = listing(map(quote, frame["id"][_repeated(frame, keys)].unique()), limit=3)
    table.doubt(
        f"There are several rows for {units} in {roles['id']}. Each may be a life of its own, "
        "or they may give a unit's age at each of its repairs.",
        {"repeats": "separate"},
        [{"repeats": "gaps"}, {"repeats": "first"}],
        regardless=True,
    )
    return frame


def _lives(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The rows in order within each `unit`, and chained. A row with no id is a unit of its own."""
    unit = frame.groupby(keys, sort=False, dropna=False).ngroup()
    rows = frame.assign(unit=unit.where(frame["id"].notna(), -1 - frame.index.to_series()))
    rows = rows.sort_values(["unit", *rows.filter(["since"]), "time"], kind="stable")
    return _chained(rows) if "entry" in rows else rows.assign(continued=False)


def _is_no_id(roles: Roles) -> bool:
    """Whether the column taken for ids is a "unit" such as hours, or a "sample year"."""
    column = roles["id"]
    return roles.is_guess("id") and bool(
        time_unit(column.header) or all(map(is_unit, column.sample))
    )


def _tidied(roles: Roles, lives: pd.DataFrame) -> pd.DataFrame:
    """The lives in the file's order. A row that another continues is no running unit."""
    if (continued := lives.pop("continued")).any():
        lives["removed"] = lives["removed"].mask(continued, lives["count"])
        roles.table.note(
            "Where a unit's stress or group changes, its rows are kept apart. The earlier one "
            "counts as a unit that was removed, and the later as one that entered late."
        )
    return lives.drop(columns="unit").sort_index().reset_index(drop=True)


def _repeated(frame: pd.DataFrame, keys: list[str]) -> pd.Series:
    return frame.duplicated(keys) & frame["id"].notna()


def _chained(rows: pd.DataFrame) -> pd.DataFrame:
    """Each run of like rows that continue one another as its last row, with the first one's entry.

    A row is `continued` if the next goes on from it, but with another stress or group.
    """
    before, labels = rows.shift(), rows.filter(regex="^(group$|stress)").columns
    continues = (rows["unit"] == before["unit"]) & (rows["entry"] == before["time"])
    continues &= before["event"].eq(False) & (rows["count"] == before["count"])
    joins = continues & (rows[labels] == before[labels]).all(axis=1)
    entry = rows["entry"].groupby((~joins).cumsum()).transform("first")
    rows = rows.assign(entry=entry, continued=continues.shift(-1, fill_value=False))
    return rows[~joins.shift(-1, fill_value=False)]


def _as_gaps(roles: Roles, rows: pd.DataFrame) -> pd.DataFrame:
    later = rows["unit"].duplicated()
    restarted = "since" in rows and (rows["since"].diff()[later] != 0).any()
    if "interval_start" in rows or roles.modes or restarted:
        raise ReadError("--repeats gaps needs exact ages, counted from one start for each unit.")
    if (unfailed := later.shift(-1, fill_value=False) & ~rows["event"] & ~rows["continued"]).any():
        raise ReadError(
            f"Row {rows['row'][unfailed].iloc[0]} is no failure, yet its unit has a later row, so "
            "--repeats gaps cannot start a new life there. Delete the row."
        )
    roles.table.note(
        "Each life runs from the unit's previous failure, which made it as good as new."
    )
    since = rows["time"].where(rows["event"]).shift().where(later, 0).ffill()
    ages = rows.filter(["time", "entry"]).sub(since, axis=0).clip(lower=0)
    return rows.assign(**ages)


def _first(rows: pd.DataFrame) -> pd.DataFrame:
    """Each unit's first failure, or else its last row; and the rows that those continue."""
    last = ~rows["unit"].duplicated(keep="last")
    not_yet_failed = rows["event"].groupby(rows["unit"]).cumsum() == rows["event"]
    return rows[not_yet_failed & (rows["event"] | last | rows["continued"])]
