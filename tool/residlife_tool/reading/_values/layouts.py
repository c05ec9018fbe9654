"""The layouts of a file, each turned into times and events with one row for each of the file's."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._cells.columns import Column, Table
from .._errors import ReadError, flag, listing, row_numbers
from .._meaning.codes import code
from .._meaning.kinds import holds_dates, holds_intervals
from .._meaning.reading import Reading
from .._settings import CODES
from .._shapes import is_infinite, split_interval
from .dates import date_order, read_as_of, read_dates
from .numbers import read_numbers, read_times
from .status import read_modes, read_sides, read_status

Fields = dict[str, NDArray[Any]]


def read_layout(reading: Reading) -> Fields:
    """`time` and `event`, and whatever else the layout tells of each row.

    With dates, `since` is each row's start, by which a unit's rows are put in order.
    """
    if "start" in reading:
        fields = _from_dates(reading)
    elif reading.table.settings.as_of is not None:
        raise ReadError("--as-of needs columns of dates. Name them with --start and --end.")
    elif reading.modes:
        fields = _from_modes_side_by_side(reading)
    elif "interval_start" in reading or holds_intervals(reading["time"]):
        fields = _from_intervals(reading)
    else:
        fields = _from_times(reading)
    if (side := read_sides(reading)) is not None:
        fields |= _bounds_by_side(reading, fields, side)
    elif reading.layout == "once" and not reading.tabled:
        fields |= _bounds_by_side(reading, fields, np.where(fields["event"], "left", "right"))
    return fields | _entry(reading, fields) if "entry" in reading else fields


def _bounds_by_side(reading: Reading, fields: Fields, side: NDArray[np.str_]) -> Fields:
    """A Left row failed at some time before its bound, and a Right one was running at it."""
    time, failed = fields["time"], fields["event"]
    low, high = fields.get("interval_start", time), fields.get("interval_end", time)
    left = failed & (side == "left")
    if "interval_start" not in fields:
        problem = "needs two bounds. Name their columns with --interval-start and --interval-end."
        reading.statuses[0].reject(failed & (side == "interval"), problem)
        if not left.any():
            return {}
        reading.table.note("A unit that had already failed has bounds: 0 and its time.")
    high = np.where(left & np.isinf(high), low, high)
    low, right = np.where(left, 0, low), ~failed & (side == "right")
    time = np.select([right, left], [low, high / 2], time)
    return {"time": time, "interval_start": low, "interval_end": np.where(right, np.inf, high)}


def _outcomes(reading: Reading, censored: NDArray[np.bool_], column: Column, why: str) -> Fields:
    """`event` and `mode`, given the rows that the times in `column` show to be censored."""
    table = reading.table
    if "event" in reading:
        event = read_status(reading, reading["event"])
    elif reading.statuses:
        # Where the times tell which rows are censored, the modes need not.
        event = ~censored if censored.any() else read_status(reading, reading["mode"])
    elif CODES & table.settings.given == {"censored"} and "time" in reading and not reading.tabled:
        event = ~censored & ~_run_outs(table, column)
    elif given := CODES & table.settings.given:
        raise ReadError(f"{flag(min(given))} needs a column of status codes. Give --event.")
    else:
        event = ~censored
        if event.all() and not reading.tabled:
            table.note("There is no status column, so every row is read as a failure.")
    column.reject(event & censored, f"{why}, but the status says failed. Correct one of them.")

    if (mode := read_modes(reading, event)) is None:
        return {"event": event}
    if (unknown := event & ~mode.astype(bool)).any():
        table.note(f"The mode of failure is unknown in {row_numbers(table.rows[unknown])}.")
    return {"event": event, "mode": mode}


def _run_outs(table: Table, times: Column) -> NDArray[np.bool_]:
    """With no status, --censored names the time at which units were taken off test."""
    named = set(map(code, table.settings.censored))
    rows = times.spread([code(value) in named for value in times.values], bool)
    if not rows.any():
        raise ReadError("--censored needs a column of status codes. Give --event.")
    table.note(f"There is no status column. Rows at {listing(sorted(named))} are censored.")
    return rows


def _entry(reading: Reading, fields: Fields) -> Fields:
    column, time = reading["entry"], fields["time"]
    entry = fields["entry"] if "entry" in fields else read_numbers(reading.table, column)
    end = np.where(fields["event"], fields.get("interval_end", time), time)
    if np.isnan(entry).any():
        reading.table.note(f"Where {column} is empty, the unit is taken as observed from age 0.")
        entry = np.nan_to_num(entry)
    column.reject(entry < 0, "is negative, which an age at entry cannot be. Correct it.")
    column.reject(
        (entry >= end) & (entry > 0),
        "is not before the end of that unit's life, so the unit was never under observation. "
        "Correct the row, or give --entry none if the column is not the age at entry.",
    )
    # A failure within bounds came after the entry, even if their midpoint did not.
    return {"entry": entry, "time": np.where(entry >= time, (entry + end) / 2, time)}


def _from_times(reading: Reading) -> Fields:
    column = reading["time"]
    time, marked = read_times(reading.table, column)
    if marked.any():
        reading.table.note(f"A time with a mark, such as {column.cells[marked][0]}, is censored.")
    return {"time": time, **_outcomes(reading, marked, column, "is marked as censored")}


def _from_modes_side_by_side(reading: Reading) -> Fields:
    table, own = reading.table, Fields()
    for name in reading.modes:
        parts = {role: reading[f"{role}:{name}"] for role in ("time", "event")}
        alone = _from_times(replace(reading, columns=parts))
        own |= {f"{role}:{name}": alone[role] for role in parts}
    times = np.array([own[f"time:{name}"] for name in reading.modes])
    time = times.min(axis=0)
    first = np.array([own[f"event:{name}"] for name in reading.modes]) & (times == time)
    names = np.array(reading.modes, dtype=object)
    mode = np.where(first.sum(axis=0) == 1, names[first.argmax(axis=0)], np.array(None))
    table.note(
        f"Each of the modes {listing(reading.modes)} has its own time and status. A unit's life "
        "ends at the earliest of its times, and is a failure if a mode failed then."
    )
    if (tied := first.sum(axis=0) > 1).any():
        rows = f"{tied.sum():,} of {len(tied):,} rows ({row_numbers(table.rows[tied])})"
        table.note(f"Modes tie for the first failure in {rows}, so its mode is unknown there.")
    return {"time": time, "event": first.any(axis=0), "mode": mode, **own}


def _from_dates(reading: Reading) -> Fields:
    table, as_of = reading.table, reading.table.settings.as_of
    dated = holds_dates(reading["start"])
    columns = [reading[role] for role in ("start", "end", "last_seen", "entry") if role in reading]
    order = date_order(table, columns) if dated else ""

    def read(role: str, after: Any = None) -> NDArray[np.float64]:
        column = reading[role]
        return read_dates(table, column, order, after) if dated else read_numbers(table, column)

    start = read("start")
    last = reading.columns.get("end") or reading["last_seen"]
    end = read("end", start) if "end" in reading else start * np.nan
    reading["start"].reject(np.isnan(start), "gives no start. Fill it in, or delete the row.")
    last.reject(end < start, f"is before the start in {reading['start']}. Correct one.")
    table.note(f"The lifetime is the end less the start{', in days' if dated else ''}.")
    running = np.isnan(end)
    if "last_seen" in reading:
        end = np.where(running, read("last_seen", start), end)
        reading["last_seen"].reject(end < start, "is before the start. Correct one of them.")
        table.note(f"A unit with no end is censored at its date in {reading['last_seen']}.")
    running &= "end" in reading or not reading.statuses
    outcomes = _outcomes(reading, running, last, "gives no end")
    if as_of is None:
        last.reject(
            np.isnan(end),
            "gives no end. If such units are still running, give the date on which that was "
            f"known, such as --as-of {'2024-01-31' if dated else '2024'}.",
        )
    elif np.isnan(end).any():
        table.note(f"Units with no end are censored as of {as_of}.")
        end = np.where(np.isnan(end), read_as_of(as_of, table.settings.date_order, dated), end)
        reading["start"].reject(end < start, f"is after --as-of {as_of}. Correct one of them.")

    def since_start(moment: NDArray[np.float64]) -> NDArray[np.float64]:
        # Whole milliseconds keep equal lifetimes tied, whichever dates they came from.
        return np.round((moment - start) * 86_400_000) / 86_400_000 if dated else moment - start

    fields = {"time": since_start(end), "since": start, **outcomes}
    if "entry" in reading and (holds_dates(reading["entry"]) or not dated):  # Else it is an age.
        fields["entry"] = np.maximum(since_start(read("entry")), 0)
    return fields


def _from_intervals(reading: Reading) -> Fields:
    table = reading.table
    if "interval_start" in reading:
        low_column, column = reading["interval_start"], reading["interval_end"]
        ends = ["" if is_infinite(value) else value for value in column.values]
        high_column = replace(column, cells=column.spread(ends, object))
    else:
        column = reading["time"]
        bounds = [split_interval(value) for value in column.values]
        problem = "is not an interval. Write it like 0-100, or like 100+ for the survivors."
        column.reject(column.spread([pair is None for pair in bounds], bool), problem)
        sides = zip(*filter(None, bounds), strict=True)
        low_column, high_column = (replace(column, cells=column.spread(s, object)) for s in sides)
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
        rows = row_numbers(table.rows[survived])
        table.note(f"The interval in {rows} has no end, so its units are censored at its start.")
    side = read_sides(reading)
    still_open = survived if side is None else survived & (side != "left")
    fields = _outcomes(reading, still_open, column, "leaves the interval open")
    time = np.where(survived, low, np.where(fields["event"], (low + high) / 2, high))
    high = np.where(survived, np.inf, high)
    return {"time": time, **fields, "interval_start": low, "interval_end": high}
