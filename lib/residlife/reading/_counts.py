"""How many units each row stands for, including the survivors that a life table only implies."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from residlife.reading._errors import ReadError, row_numbers
from residlife.reading._numbers import read_counts
from residlife.reading._roles import Roles


def apply_counts(roles: Roles, frame: pd.DataFrame) -> pd.DataFrame:
    """Add `count`, with failures and removals in rows of their own and no row of 0 units."""
    table = roles.table
    counted = frame.assign(count=1)
    if "failure_count" in roles:
        counted = _split_by_outcome(roles, frame)
    elif "count" in roles:
        advice = "Fill it in, or give --count none."
        counted = frame.assign(count=read_counts(table, roles["count"], missing=advice))
    tabled = "failure_count" in roles or "interval_end" in frame
    if table.settings.total_units is not None:
        counted = pd.concat([counted, _survivors(roles, counted, table.settings.total_units)])
    elif tabled and counted["event"][counted["count"] > 0].all():
        table.note(
            "The table shows no survivors, so every unit is taken to have failed. "
            "If some outlived it, give the number of all units with --total-units."
        )
    empty = counted["count"] == 0
    if empty.all():
        raise ReadError("Every count in the file is 0, so there are no units.")
    if empty.any():
        counted = counted[~empty]
        if len(rows := np.setdiff1d(table.rows, counted["row"])):
            table.note(f"There are no units in {row_numbers(rows)}, where the count is 0.")
    return counted.reset_index(drop=True)


def _split_by_outcome(roles: Roles, frame: pd.DataFrame) -> pd.DataFrame:
    failures = read_counts(roles.table, roles["failure_count"])
    removals = np.zeros_like(failures)
    if "censored_count" in roles:
        removals = read_counts(roles.table, roles["censored_count"])
    if "at_risk" in roles:
        removals = removals + _unlisted_removals(roles, frame, failures + removals)
    both = [frame.assign(count=failures), _as_censored(frame).assign(count=removals)]
    return pd.concat(both).sort_index(kind="stable")


def _unlisted_removals(
    roles: Roles, frame: pd.DataFrame, leaving: NDArray[np.int64]
) -> NDArray[np.int64]:
    """The units that are at risk in one row, and neither leave in it nor reach the next."""
    column = roles["at_risk"]
    at_risk = read_counts(roles.table, column, missing="Fill it in, or give --at-risk none.")
    keys = [frame[name] for name in frame if name == "group" or name.startswith("stress")]
    ordered = pd.Series(at_risk).iloc[np.argsort(frame["time"].to_numpy(), kind="stable")]
    following = (ordered.groupby(keys) if keys else ordered).shift(-1, fill_value=0).sort_index()
    unlisted = at_risk - leaving - following.to_numpy()
    column.reject(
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
    last = censored.iloc[[censored["time"].to_numpy().argmax()]].assign(count=total - listed)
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
