"""How many units each row stands for, including the survivors that a life table only implies."""

from typing import Any

import numpy as np
import pandas as pd

from .._errors import ReadError, flag, row_numbers
from .._headers import is_cumulative
from .._meaning.kinds import has_gaps
from .._meaning.reading import Reading
from .numbers import read_counts
from .removals import removed_rows, says_removed

_ROLES = {"failures": "failure_count", "removals": "censored_count", "at_risk": "at_risk"}


def apply_counts(reading: Reading, frame: pd.DataFrame) -> pd.DataFrame:
    """Add `count` and `removed`, with failed and censored units apart and no row of 0 units."""
    table = reading.table
    if reading.tabled:
        frame = _split_by_outcome(reading, frame)
    else:
        frame = frame.assign(count=_read(reading, "count") if "count" in reading else 1)
        frame["removed"] = frame["count"] * (removed_rows(reading) & ~frame["event"])
    if table.settings.total_units is not None:
        frame = pd.concat([frame, _survivors(reading, frame, table.settings.total_units)])
    elif (reading.tabled or "interval_end" in frame) and frame["event"][frame["count"] > 0].all():
        table.note(
            "The table shows no survivors, so every unit is taken to have failed. "
            "If some outlived it, give the number of all units with --total-units."
        )
    if (empty := frame["count"] == 0).all():
        raise ReadError("Every count in the file is 0, so there are no units.")
    if empty.any() and len(rows := np.setdiff1d(table.rows, frame["row"][~empty])):
        table.note(f"There are no units in {row_numbers(rows)}, where the count is 0.")
        table.left_out.extend(rows)
    return frame[~empty].reset_index(drop=True)


def _read(reading: Reading, role: str) -> Any:
    """A role's numbers. A blank is 0 failures or removals, but never 0 units."""
    if role not in reading:
        return 0
    advice = f"Fill it in, or give {flag(role, 'none')}." if role in ("count", "at_risk") else None
    if advice is None and has_gaps(reading[role]):
        reading.table.note(f"Empty cells in {reading[role]} are read as 0.")
    return read_counts(reading.table, reading[role], missing=advice)


def _split_by_outcome(reading: Reading, frame: pd.DataFrame) -> pd.DataFrame:
    """A life table with each row's failures, and then its censored units, in rows of their own."""
    rows = frame.assign(**{name: _read(reading, role) for name, role in _ROLES.items()})
    gone = "censored_count" in reading and says_removed(reading["censored_count"].header)
    if reading.layout == "once":
        reading.table.note("Each row's units were inspected once, and its failures came before.")
        too_few = rows["at_risk"] < rows["failures"]
        reading["at_risk"].reject(too_few, "is fewer than the units that failed. Correct it.")
        rows, censored, removed = _between(rows, 0), rows["at_risk"] - rows["failures"], 0
    else:
        rows = _by_period(reading, rows) if reading.layout in ("cumulative", "survivors") else rows
        censored, removed = rows["removals"] + _unlisted(reading, rows), rows["removals"] * gone
    others = _as_censored(rows).assign(count=censored, removed=removed)
    if reading.layout not in (None, "rows"):
        others = others.assign(interval_start=others["time"], interval_end=np.inf)
    failed = rows.assign(count=rows["failures"], removed=0)
    return pd.concat([failed, others]).sort_index(kind="stable").drop(columns=list(_ROLES))


def _by_period(reading: Reading, rows: pd.DataFrame) -> pd.DataFrame:
    """Turn running totals into each period's failures, removals and units at risk."""
    reading.table.note("The totals give the failures since the row before, with those bounds.")
    ordered, total = _ordered(rows), reading.table.settings.total_units
    failures, removals, at_risk = (rows[name] for name in _ROLES)
    if reading.layout == "survivors":
        column, first = reading["at_risk"], ordered["time"].transform("first")
        if first.any() and not total and "failure_count" not in reading:
            rows = rows.assign(entry=first)
        before = ordered["at_risk"].shift(fill_value=total or -1)
        before = before.mask(before < 0, at_risk + failures + removals)
        failures, at_risk = before - at_risk - removals, before
    else:
        column, so_far = reading["failure_count"], ordered["removals"].cumsum()
        if "censored_count" in reading and is_cumulative(reading["censored_count"].header):
            so_far, removals = removals, removals - ordered["removals"].shift(fill_value=0)
        earlier = ordered["failures"].shift(fill_value=0)
        if (ordered["at_risk"].nunique() == 1).all():  # It is the number put on test.
            at_risk = at_risk - earlier - (so_far - removals)
        failures = failures - earlier
    rows = rows.assign(failures=failures, removals=removals, at_risk=at_risk)
    problem = "moves the wrong way from the time before. Correct it, or give --layout rows."
    column.reject((rows["failures"] < 0) | (rows["removals"] < 0), problem)
    return _between(rows, ordered["time"].shift(fill_value=0))


def _between(rows: pd.DataFrame, since: Any) -> pd.DataFrame:
    """The rows as intervals that end at their times, unless they are intervals already."""
    if "interval_end" in rows:
        return rows
    end = rows["time"]
    return rows.assign(time=(since + end) / 2, interval_start=since + 0.0, interval_end=end)


def _ordered(rows: pd.DataFrame) -> Any:
    """The rows in order of time, grouped by their group and stresses."""
    keys = list(rows.filter(regex="^(group$|stress)"))
    return rows.sort_values("time", kind="stable").groupby(keys or np.zeros(len(rows)))


def _unlisted(reading: Reading, rows: pd.DataFrame) -> Any:
    """The units that are at risk in one row, and neither leave in it nor reach the next."""
    if "at_risk" not in reading:
        return 0
    later = _ordered(rows)["at_risk"].shift(-1, fill_value=0).sort_index()
    unlisted = rows["at_risk"] - rows["failures"] - rows["removals"] - later
    reading["at_risk"].reject(
        unlisted < 0,
        "is fewer than the units that fail, are removed or go on to the next row. "
        "Correct it, or give --at-risk none.",
    )
    if unlisted.any():
        reading.table.note(
            f"The numbers at risk leave {unlisted.sum():,} more units that did not fail. "
            "Each is censored in the last row that counts it."
        )
    return unlisted


def _survivors(reading: Reading, frame: pd.DataFrame, total: int) -> pd.DataFrame:
    """A row for the units that the file does not list, censored at its last time."""
    if any(frame[name].nunique() > 1 for name in ("group", "stress", "entry") if name in frame):
        raise ReadError(
            "--total-units cannot be shared out among groups, stresses or ages at entry. "
            "Add a row of survivors for each to the file."
        )
    listed = int(frame["count"].sum())
    if total < listed:
        raise ReadError(f"--total-units {total} is fewer than the {listed:,} units in the file.")
    censored = _as_censored(frame)
    last = censored.iloc[[censored["time"].to_numpy().argmax()]]
    last = last.assign(count=total - listed, removed=0)
    unlisted = f"Of {total:,} units, the {total - listed:,} that the file does not list"
    reading.table.note(f"{unlisted} are censored at its last time, {last['time'].iloc[0]:g}.")
    return last.assign(id=last["id"].where([False])) if "id" in last else last


def _as_censored(frame: pd.DataFrame) -> pd.DataFrame:
    """The same rows as removals, which leave at the end of an interval."""
    censored = frame.assign(event=False)
    if "interval_end" in frame:
        end = frame["interval_end"]
        censored["time"] = np.where(np.isfinite(end), end, frame["interval_start"])
    if "mode" in frame:
        censored["mode"] = frame["mode"].where(censored["event"])
    return censored
