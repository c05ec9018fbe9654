"""Several rows for one unit: start–stop rows, and logs of repairs."""

import pandas as pd

from .._errors import ReadError, row_numbers
from .._headers import GAPS, worded
from .._meaning.kinds import names_units
from .._meaning.reading import Reading


def apply_repeats(reading: Reading, frame: pd.DataFrame) -> pd.DataFrame:
    """Chain the rows that continue a life, and take any other repeats as `--repeats` says."""
    table, way = reading.table, reading.repeats
    named = "id" in reading and ("id" in table.settings.given or names_units(reading["id"]))
    if way in ("gaps", "first") and (reading.tabled or not named):
        raise ReadError(f"--repeats {way} needs a row a life, and units' ids. Give --id.")
    if reading.tabled or not named or way == "separate" or frame["id"].dropna().is_unique:
        return frame
    if "time" in reading and worded(reading["time"].header, GAPS):
        frame = frame.assign(since=frame["row"])
        if way is None:
            return frame
    if way is not None:
        lives = _lives(frame, ["id"])
        return _tidied(reading, (_as_gaps if way == "gaps" else _first)(reading, lives))
    for keys in [["id"], ["id", "group"]][: 1 + reading.numbered_by_group]:
        lives = _lives(frame, keys)
        if not lives["unit"][~lives["continued"]].duplicated().any():
            if len(lives) < len(frame):
                joined = f"{len(frame):,} rows are joined into {len(lives):,}"
                table.note(f"{joined}, each row starting where the unit's last one stopped.")
            return _tidied(reading, lives)
    return frame


def _lives(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The rows in order within each `unit`, and chained. A row with no id is a unit of its own."""
    unit = frame.groupby(keys, sort=False, dropna=False).ngroup()
    rows = frame.assign(unit=unit.where(frame["id"].notna(), -1 - frame.index.to_series()))
    rows = rows.sort_values(["unit", *rows.filter(["since"]), "time"], kind="stable")
    return _chained(rows) if "entry" in rows else rows.assign(continued=False)


def _tidied(reading: Reading, lives: pd.DataFrame) -> pd.DataFrame:
    """The lives in the file's order. A row that another continues is no running unit."""
    if (continued := lives["continued"]).any():
        lives["removed"] = lives["removed"].mask(continued, lives["count"])
        reading.table.note(
            "Where a unit's stress or group changes, its rows are kept apart. The earlier one "
            "is marked as removed at that age, and the later enters late."
        )
    return lives.drop(columns="unit").sort_index().reset_index(drop=True)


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


def _as_gaps(reading: Reading, rows: pd.DataFrame) -> pd.DataFrame:
    later = rows["unit"].duplicated()
    restarted = "since" in rows and (rows["since"].diff()[later] != 0).any()
    if "interval_start" in rows or reading.modes or restarted:
        raise ReadError("--repeats gaps needs exact ages, counted from one start for each unit.")
    if (unfailed := later.shift(-1, fill_value=False) & ~rows["event"] & ~rows["continued"]).any():
        raise ReadError(
            f"Row {rows['row'][unfailed].iloc[0]} is no failure, yet its unit has a later row, so "
            "--repeats gaps cannot start a new life there. Delete the row."
        )
    reading.table.note("Each life runs from the unit's last failure, which left it as good as new.")
    since = rows["time"].where(rows["event"]).shift().where(later, 0).ffill()
    ages = rows.filter(["time", "entry"]).sub(since, axis=0).clip(lower=0)
    return rows.assign(**ages)


def _first(reading: Reading, rows: pd.DataFrame) -> pd.DataFrame:
    """Each unit's first failure, or else its last row; and the rows that those continue."""
    last = ~rows["unit"].duplicated(keep="last")
    not_yet_failed = rows["event"].groupby(rows["unit"]).cumsum() == rows["event"]
    kept = not_yet_failed & (rows["event"] | last | rows["continued"])
    if later := sorted(rows["row"][~kept]):
        reading.table.note(f"Only each unit's first life is read, and not {row_numbers(later)}.")
        reading.table.left_out.extend(later)
    return rows[kept].copy()
