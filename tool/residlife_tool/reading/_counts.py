"""How many units each row stands for, including the survivors that a life table only implies."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._errors import ReadError, row_numbers
from ._headers import is_cumulative
from ._numbers import read_counts
from ._removals import removed_rows, says_removed
from ._roles import Roles

Counts = NDArray[np.int64]


def apply_counts(roles: Roles, frame: pd.DataFrame) -> pd.DataFrame:
    """Add `count` and `removed`, with failed and censored units apart and no row of 0 units."""
    table = roles.table
    counted = frame.assign(count=1)
    if roles.tabled:
        counted = _split_by_outcome(roles, frame)
    elif "count" in roles:
        advice = "Fill it in, or give --count none."
        counted = frame.assign(count=read_counts(table, roles["count"], missing=advice))
    if not roles.tabled:
        counted["removed"] = counted["count"] * (removed_rows(roles) & ~counted["event"])
    tabled = roles.tabled or "interval_end" in frame
    if table.settings.total_units is not None:
        counted = pd.concat([counted, _survivors(roles, counted, table.settings.total_units)])
    elif tabled and counted["event"][counted["count"] > 0].all():
        none_left = (
            "The table shows no survivors, so every unit is taken to have failed. "
            "If some outlived it, give the number of all units with --total-units."
        )
        if roles.layout == "cumulative" and "at_risk" not in roles:
            table.doubt(
                none_left, {"total_units": str(counted["count"].sum())}, [], regardless=True
            )
        else:
            table.note(none_left)
    empty = counted["count"] == 0
    if empty.all():
        raise ReadError("Every count in the file is 0, so there are no units.")
    if empty.any():
        counted = counted[~empty]
        if len(rows := np.setdiff1d(table.rows, counted["row"])):
            table.note(f"There are no units in {row_numbers(rows)}, where the count is 0.")
    return counted.reset_index(drop=True)


def _split_by_outcome(roles: Roles, frame: pd.DataFrame) -> pd.DataFrame:
    table, none = roles.table, np.zeros(len(frame), np.int64)
    failures, removals = (
        read_counts(table, roles[role]) if role in roles else none
        for role in ("failure_count", "censored_count")
    )
    at_risk = none
    if "at_risk" in roles:
        at_risk = read_counts(
            table, roles["at_risk"], missing="Fill it in, or give --at-risk none."
        )
    gone = "censored_count" in roles and says_removed(roles["censored_count"].header)
    removed = none
    if roles.layout == "once":
        table.note("Each row's units were inspected once, and its failures came before that time.")
        roles["at_risk"].reject(
            at_risk < failures, "is fewer than the units that failed. Correct it."
        )
        frame, removals = _between(frame, 0), at_risk - failures
    else:
        if roles.layout in ("cumulative", "survivors"):
            frame, failures, removals, at_risk = _by_period(
                roles, frame, failures, removals, at_risk
            )
        removed = removals * gone
        if "at_risk" in roles:
            removals = removals + _unlisted_removals(roles, frame, at_risk, failures + removals)
    censored = _as_censored(frame).assign(count=removals, removed=removed)
    if roles.layout not in (None, "rows"):
        censored = censored.assign(interval_start=censored["time"], interval_end=np.inf)
    failed = frame.assign(count=failures, removed=0)
    return pd.concat([failed, censored]).sort_index(kind="stable")


def _by_period(
    roles: Roles, frame: pd.DataFrame, failures: Counts, removals: Counts, at_risk: Counts
) -> tuple[pd.DataFrame, Counts, Counts, Counts]:
    """Turn running totals into each period's failures, removals and units at risk."""
    table, since = roles.table, _neighbour(frame, frame["time"], 1, 0)
    table.note("The totals give the failures since the row before, which keep those bounds.")
    if roles.layout == "survivors":
        column, total = roles["at_risk"], table.settings.total_units
        before = _neighbour(frame, at_risk, 1, total or -1)
        first = _ordered(frame, frame["time"]).transform("first")
        if first.any() and not total and "failure_count" not in roles:
            frame = frame.assign(entry=first)
        before = np.where(before < 0, at_risk + failures + removals, before)
        failures, at_risk = before - at_risk - removals, before
    else:
        column = roles["failure_count"]
        if "censored_count" in roles and is_cumulative(roles["censored_count"].header):
            removals = removals - _neighbour(frame, removals, 1, 0)
        failures = failures - _neighbour(frame, failures, 1, 0)
        if (_ordered(frame, at_risk).nunique() == 1).all():  # It is the number put on test.
            leaving = failures + removals
            at_risk = at_risk + leaving - _ordered(frame, leaving).cumsum().sort_index().to_numpy()
    column.reject(
        (failures < 0) | (removals < 0),
        "moves the wrong way from the time before. Correct it, or give --layout rows.",
    )
    return _between(frame, since), failures, removals, at_risk


def _between(frame: pd.DataFrame, since: Any) -> pd.DataFrame:
    """The rows as intervals that end at their times, unless they are intervals already."""
    if "interval_end" in frame:
        return frame
    end = frame["time"]
    return frame.assign(time=(since + end) / 2, interval_start=since + 0.0, interval_end=end)


def _ordered(frame: pd.DataFrame, values: Any) -> Any:
    """Values in order of time, grouped by the rows' group and stresses."""
    keys = [frame[name] for name in frame if name == "group" or name.startswith("stress")]
    ordered = pd.Series(values).iloc[np.argsort(frame["time"].to_numpy(), kind="stable")]
    return ordered.groupby(keys or np.zeros(len(frame)))


def _neighbour(frame: pd.DataFrame, values: Any, back: int, otherwise: int) -> NDArray[Any]:
    """Each row's value at the time before, or with `back=-1` after, among like units."""
    return _ordered(frame, values).shift(back, fill_value=otherwise).sort_index().to_numpy()


def _unlisted_removals(
    roles: Roles, frame: pd.DataFrame, at_risk: Counts, leaving: Counts
) -> Counts:
    """The units that are at risk in one row, and neither leave in it nor reach the next."""
    unlisted = at_risk - leaving - _neighbour(frame, at_risk, -1, 0)
    roles["at_risk"].reject(
        unlisted < 0,
        "is fewer than the units that fail, are removed or go on to the next row. "
        "Correct it, or give --at-risk none.",
    )
    if unlisted.any():
        roles.table.note(
            f"The numbers at risk leave {unlisted.sum():,} more units that did not fail. "
            "Each is censored in the last row that counts it."
        )
    return unlisted


def _survivors(roles: Roles, frame: pd.DataFrame, total: int) -> pd.DataFrame:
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
    roles.table.note(
        f"Of {total:,} units, the {total - listed:,} that the file does not list are censored "
        f"at its last time, {last['time'].iloc[0]:g}."
    )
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
