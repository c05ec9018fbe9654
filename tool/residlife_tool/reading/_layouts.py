"""The layouts of a file, each turned into times and events with one row for each of the file's."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._codes import sides
from ._dates import date_order, holds_dates, read_as_of, read_dates, read_end_dates
from ._errors import ReadError, listing, row_numbers
from ._numbers import read_numbers, read_times
from ._roles import Roles, holds_intervals
from ._shapes import split_interval
from ._status import check_modes, modes_in_status, read_modes, read_status
from ._table import Column

Fields = dict[str, NDArray[Any]]


def read_layout(roles: Roles) -> Fields:
    """`time` and `event`, and whatever else the layout tells of each row.

    With dates, `since` is each row's start, by which a unit's rows are put in order.
    """
    if "start" in roles:
        return _from_dates(roles)
    if roles.table.settings.as_of is not None:
        raise ReadError("--as-of needs columns of dates. Name them with --start and --end.")
    if roles.modes:
        fields = _from_modes_side_by_side(roles)
    elif "interval_start" in roles or holds_intervals(roles["time"]):
        fields = _from_intervals(roles)
    else:
        fields = _from_times(roles)
    if "event" in roles and (side := sides(roles["event"])) is not None:
        fields |= _bounds_by_side(roles, fields, side)
    elif roles.layout == "once" and not roles.tabled:
        fields |= _bounds_by_side(roles, fields, np.where(fields["event"], "left", "right"))
    if "entry" in roles:
        fields["entry"] = _entry(roles, read_numbers(roles.table, roles["entry"]), fields["time"])
    return fields


def _bounds_by_side(roles: Roles, fields: Fields, side: NDArray[np.str_]) -> Fields:
    """A Left row failed at some time before its bound, and a Right one was running at it."""
    time, failed = fields["time"], fields["event"]
    left, low, high = (
        failed & (side == "left"),
        fields.get("interval_start", time),
        fields.get("interval_end", time),
    )
    if "interval_start" not in fields:
        roles["event"].reject(
            failed & (side == "interval"),
            "needs two bounds. Name their columns with --interval-start and --interval-end.",
        )
        if not left.any():
            return {}
        roles.table.note(
            "A Left failure keeps its bounds, 0 and its time, with their midpoint as its time."
        )
    high = np.where(left & np.isinf(high), low, high)
    low, right = np.where(left, 0, low), ~failed & (side == "right")
    time = np.select([right, left], [low, high / 2], time)
    return {"time": time, "interval_start": low, "interval_end": np.where(right, np.inf, high)}


def _outcomes(roles: Roles, censored: NDArray[np.bool_], column: Column, why: str) -> Fields:
    """`event` and `mode`, given the rows that the times in `column` show to be censored."""
    table = roles.table
    if "event" in roles:
        event = read_status(
            table, roles["event"], of_modes=roles.columns.get("mode") is roles["event"]
        )
    elif "mode" in roles and roles.is_open("event") and not roles.tabled:
        # Where the times tell which rows are censored, the modes need not.
        event = ~censored if censored.any() else read_status(table, roles["mode"], of_modes=True)
    elif table.settings.failed or table.settings.censored:
        raise ReadError("--failed and --censored need a column of status codes. Give --event.")
    else:
        event = ~censored
        if event.all() and not roles.tabled:
            table.note("There is no status column, so every row is read as a failure.")
    column.reject(event & censored, f"{why}, but the status says failed. Correct one of them.")

    mode = None
    if "mode" in roles:
        if "event" in roles:
            check_modes(table, roles["mode"], event)
        mode = read_modes(roles["mode"], event)
    elif "event" in roles and roles.is_open("mode"):
        mode = modes_in_status(table, roles["event"], event)
        if mode is not None:
            table.note(f"The codes for failed in {roles['event']} are the failure modes.")
    if mode is None:
        return {"event": event}
    if (unknown := event & ~mode.astype(bool)).any():
        table.note(f"The mode of failure is unknown in {row_numbers(table.rows[unknown])}.")
    return {"event": event, "mode": mode}


def _entry(roles: Roles, entry: NDArray[np.float64], time: NDArray[np.float64]) -> NDArray[Any]:
    column = roles["entry"]
    if np.isnan(entry).any():
        roles.table.note(f"Where {column} is empty, the unit is taken as observed from age 0.")
        entry = np.nan_to_num(entry)
    column.reject(entry < 0, "is negative, which an age at entry cannot be. Correct it.")
    column.reject(
        (entry >= time) & (entry > 0),
        "is not before the end of that unit's life, so the unit was never under observation. "
        "Correct the row, or give --entry none if the column is not the age at entry.",
    )
    return entry


def _from_times(roles: Roles) -> Fields:
    column = roles["time"]
    time, marked = read_times(roles.table, column)
    if marked.any():
        roles.table.note(f"A time with a mark, such as {column.cells[marked][0]}, is censored.")
    return {"time": time, **_outcomes(roles, marked, column, "is marked as censored")}


def _from_modes_side_by_side(roles: Roles) -> Fields:
    table = roles.table
    own: Fields = {}
    for name, (time_column, status_column) in roles.modes.items():
        own[f"time:{name}"], marked = read_times(table, time_column)
        own[f"event:{name}"] = read_status(table, status_column)
        time_column.reject(
            marked & own[f"event:{name}"],
            "is marked as censored, but the status says failed. Correct one of them.",
        )
    times = np.array([own[f"time:{name}"] for name in roles.modes])
    time = times.min(axis=0)
    first = np.array([own[f"event:{name}"] for name in roles.modes]) & (times == time)
    names = np.array(list(roles.modes), dtype=object)
    mode = np.where(first.sum(axis=0) == 1, names[first.argmax(axis=0)], np.array(None))
    table.note(
        f"Each of the modes {listing(roles.modes)} has its own time and status. A unit's life "
        "ends at the earliest of its times, and is a failure if a mode failed then."
    )
    if (tied := first.sum(axis=0) > 1).any():
        table.note(
            f"Modes tie for the first failure in {tied.sum():,} of {len(tied):,} rows "
            f"({row_numbers(table.rows[tied])}), so its mode is unknown there."
        )
    return {"time": time, "event": first.any(axis=0), "mode": mode, **own}


def _from_dates(roles: Roles) -> Fields:
    table, as_of = roles.table, roles.table.settings.as_of
    dated = holds_dates(roles["start"])
    columns = [roles[role] for role in ("start", "end", "last_seen", "entry") if role in roles]
    order = date_order(table, columns) if dated else ""

    def read(role: str) -> NDArray[np.float64]:
        return read_dates(roles[role], order) if dated else read_numbers(table, roles[role])

    def read_end(role: str) -> NDArray[np.float64]:
        return read_end_dates(table, roles[role], order, start) if dated else read(role)

    start = read("start")
    end = read_end("end")
    roles["start"].reject(np.isnan(start), "gives no start. Fill it in, or delete the row.")
    roles["end"].reject(end < start, f"is before the start in {roles['start']}. Correct one.")
    table.note(f"The lifetime is the end less the start{', in days' if dated else ''}.")
    running = np.isnan(end)
    if "last_seen" in roles:
        end = np.where(running, read_end("last_seen"), end)
        roles["last_seen"].reject(end < start, "is before the start. Correct one of them.")
        table.note(f"A unit with no end is censored at its date in {roles['last_seen']}.")
    outcomes = _outcomes(roles, running, roles["end"], "gives no end")
    if as_of is None:
        roles["end"].reject(
            np.isnan(end),
            "gives no end. If such units are still running, give the date on which that was "
            f"known, such as --as-of {'2024-01-31' if dated else '2024'}.",
        )
    elif np.isnan(end).any():
        table.note(f"Units with no end are censored as of {as_of}.")
        end = np.where(np.isnan(end), _as_of(as_of, dated, table.settings.date_order), end)
        roles["start"].reject(end < start, f"is after --as-of {as_of}. Correct one of them.")

    def since_start(moment: NDArray[np.float64]) -> NDArray[np.float64]:
        # Whole milliseconds keep equal lifetimes tied, whichever dates they came from.
        return np.round((moment - start) * 86_400_000) / 86_400_000 if dated else moment - start

    fields = {"time": since_start(end), "since": start, **outcomes}
    if "entry" in roles:
        if dated and not holds_dates(roles["entry"]):
            entry = read_numbers(table, roles["entry"])
        else:
            entry = np.maximum(since_start(read("entry")), 0)
        fields["entry"] = _entry(roles, entry, fields["time"])
    return fields


def _as_of(text: str, dated: bool, order: str | None) -> float:
    if dated:
        return read_as_of(text, order)
    if not text.replace(".", "", 1).isdecimal():
        raise ReadError(f"The start and end are numbers, so --as-of takes a number, not {text}.")
    return float(text)


def _from_intervals(roles: Roles) -> Fields:
    table = roles.table
    if "interval_start" in roles:
        low_column, high_column = roles["interval_start"], roles["interval_end"]
        column = high_column
        is_open = [v.lower().lstrip("+") in ("inf", "infinity", "∞") for v in column.values]
        cells = np.where(column.spread(is_open, bool), "", column.cells)
        high_column = replace(column, cells=cells)
    else:
        column = roles["time"]
        bounds = [split_interval(value) for value in column.values]
        column.reject(
            column.spread([pair is None for pair in bounds], bool),
            "is not an interval. Write it like 0-100, or like 100+ for the survivors.",
        )
        low_column, high_column = (
            replace(column, cells=column.spread(side, object))
            for side in zip(*filter(None, bounds), strict=True)
        )
    low, high = read_numbers(table, low_column), read_numbers(table, high_column)
    survived = np.isnan(high)
    column.reject(np.isnan(low) & survived, "leaves the interval with no bounds. Fill them in.")
    if np.isnan(low).any():
        rows = row_numbers(table.rows[np.isnan(low)])
        table.note(f"The interval in {rows} has no start, and is taken to begin at 0.")
        low = np.nan_to_num(low)
    low_column.reject(low < 0, "is negative, which a lifetime cannot be. Correct it.")
    column.reject(high < low, "ends the interval before its start. Correct it.")
    table.note(
        "The file gives intervals. A failure keeps its bounds, with their midpoint as its time. "
        "Removals are placed at the end of their interval."
    )
    if survived.any():
        table.note(
            f"The interval in {row_numbers(table.rows[survived])} has no end, so its units are "
            "survivors, censored at its start."
        )
    side = sides(roles["event"]) if "event" in roles else None
    still_open = survived if side is None else survived & (side != "left")
    fields = _outcomes(roles, still_open, column, "leaves the interval open")
    time = np.where(survived, low, np.where(fields["event"], (low + high) / 2, high))
    high = np.where(survived, np.inf, high)
    return {"time": time, **fields, "interval_start": low, "interval_end": high}
