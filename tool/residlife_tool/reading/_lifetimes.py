"""`read_lifetimes`: the steps of reading in order, and the account of what they did."""

import datetime as dt
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from residlife.lives.base import ResidualLifeWarning

from ._counts import apply_counts
from ._dates import holds_dates
from ._doubts import doubt_in_words, question_in_words
from ._errors import Choice, Question, ReadError, listing, quote, row_numbers
from ._files import Source, read_grid
from ._grid import Cell, no_saved_value
from ._headers import temperature_unit, time_unit
from ._layouts import Fields, read_layout
from ._limits import memory_for
from ._numbers import cell_unit, read_numbers
from ._repeats import apply_repeats
from ._rivals import raise_doubts
from ._roles import Roles
from ._search import assign_roles
from ._settings import parse_settings
from ._table import Column, Table, find_table
from ._wide import reshaped
from ._words import TIME_UNITS, plain

_FIRST = ("time", "event", "count", "row", "entry", "group", "mode")
_PARTS = {
    "event": "status",
    "entry": "age at entry",
    "mode": "failure mode",
    "last_seen": "date last seen",
    "failure_count": "number of failures",
    "censored_count": "number censored",
    "at_risk": "number at risk",
}


def read_lifetimes(
    path: Source,
    *,
    time: str | int | None = None,
    event: str | int | None = None,
    failed: str | int | Sequence[str | int] | None = None,
    censored: str | int | Sequence[str | int] | None = None,
    count: str | int | None = None,
    entry: str | int | None = None,
    group: str | int | None = None,
    mode: str | int | None = None,
    stress: str | int | Sequence[str | int] | None = None,
    id: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    last_seen: str | int | None = None,
    as_of: str | float | dt.date | None = None,
    interval_start: str | int | None = None,
    interval_end: str | int | None = None,
    failure_count: str | int | None = None,
    censored_count: str | int | None = None,
    at_risk: str | int | None = None,
    total_units: str | int | None = None,
    sheet: str | int | None = None,
    header_row: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    layout: str | None = None,
    repeats: str | None = None,
    strict: bool = False,
) -> pd.DataFrame:
    """Read a CSV, TSV, plain list, .xlsx file or DataFrame of lifetimes into one tidy table.

    An ordinary file needs no options. Those that name a column take its header in any letter
    case, its number from 1, or "none" to switch off a column that would be detected.

    Parameters
    ----------
    path
        A path or an open file, perhaps gzipped, or a DataFrame.
    time, event, count, entry, group, mode, stress, id
        The columns of lifetimes, status codes, numbers of units, ages at entry, groups, failure
        modes, stresses (one or several) and serial numbers.
    failed, censored
        The status codes, one or several, that mean failed and censored; "blank" is an empty cell.
    start, end, last_seen, as_of
        Columns of dates in place of lifetimes. A unit with no end is censored at its date in the
        column `last_seen`, or else at the date `as_of`.
    interval_start, interval_end, failure_count, censored_count, at_risk, total_units
        The columns of a life table, and the number of its units with the survivors.
    sheet, header_row, encoding, delimiter, decimal, date_order
        How the file is written, where that cannot be told from its content.
    layout
        "columns" for a column of lifetimes for each group, "suspensions" for failure times beside
        suspension times, "warranty" for a Nevada chart, "cumulative" or "survivors" for running
        totals, "once" for units inspected once, or "rows" for none of these.
    repeats
        For several rows with one id: "separate" lives, the "gaps" between repairs, or the "first".
    strict
        Whether a doubt is an error. Otherwise it is a `ResidualLifeWarning`.

    Returns
    -------
    DataFrame
        `time`, `event` (True = failed), `count` and `row` (in the file, from 1), and where present
        `entry`, `group`, `mode`, `stress`, `stress_2`, ..., `id`, `interval_start`,
        `interval_end`, `time:<mode>`, `event:<mode>` and `removed` (how many of the row's censored
        units the file says were taken out of use). Its `attrs` hold `notes` (sentences on how
        the file was read), `doubts` (each guess that has a rival), `columns`,
        `unit`, `stress_units` and perhaps `modes`.

    Raises
    ------
    ReadError
        If the file is unreadable, too large, invalid or ambiguous. The message names the option
        that settles it as a flag: `--date-order` is the keyword `date_order`.

    Examples
    --------
    >>> import io
    >>> import residlife as rl
    >>> table = rl.read_lifetimes(io.StringIO("hours,status\\n120,failed\\n340,running"))
    >>> table[["time", "event"]]
        time  event
    0  120.0   True
    1  340.0  False
    """
    options = dict(locals())
    settings = parse_settings(options)
    notes: list[str] = []
    grid = read_grid(path, settings, notes)
    try:
        with memory_for(grid.cells.size):
            frame = _read(find_table(grid, settings, notes), options, grid.unsaved)
    except ReadError as error:
        if not grid.unsaved:
            raise
        # A complaint about those very cells would call them empty, or repeat the hint.
        hint = no_saved_value(grid.unsaved)
        about_them = "empty" in str(error) or hint in str(error)
        raise ReadError(hint if about_them else f"{error} {hint}") from None
    if strict and frame.attrs["doubts"]:
        raise ReadError(" ".join(frame.attrs["doubts"]))
    for doubt in frame.attrs["doubts"]:
        warnings.warn(doubt, ResidualLifeWarning, stacklevel=2)
    return frame


def _read(table: Table, options: dict[str, Any], unsaved: Sequence[Cell]) -> pd.DataFrame:
    """Read the table, and then read it again in each way that a question or a doubt offers."""

    def read_with(choice: Choice) -> pd.DataFrame:
        settings = parse_settings(options | choice)
        return _tidy(replace(table, settings=settings, notes=[], doubts=[]), unsaved)

    try:
        frame = _tidy(table, unsaved)
    except Question as question:
        raise ReadError(question_in_words(question, table, read_with)) from None
    doubts = [w for doubt in table.doubts if (w := doubt_in_words(doubt, table, frame, read_with))]
    frame.attrs |= {"notes": table.notes + doubts, "doubts": doubts}
    return frame


def _tidy(table: Table, unsaved: Sequence[Cell]) -> pd.DataFrame:
    """The steps of reading: reshape, find the parts, read them, count, and join a unit's rows."""
    roles = reshaped(table)
    assign_roles(roles)
    if unsaved:
        used = {c.number for c in table.columns} - {column.number for column in roles.unused()}
        if any(
            cell.column in used and table.rows[0] <= cell.row <= table.rows[-1] for cell in unsaved
        ):
            raise ReadError(no_saved_value(unsaved))
        table.doubt(f"{no_saved_value(unsaved)} The table was read without them.", {}, [], True)
    first_note = len(table.notes)

    fields = {**read_layout(roles), "row": roles.table.rows, **_labels(roles)}
    for name, column in roles.stress_parts().items():
        advice = "Fill it in, or give --stress none."
        fields[name] = read_numbers(roles.table, column, missing=advice)
    frame = apply_repeats(roles, apply_counts(roles, pd.DataFrame(fields)))
    if removed := frame["removed"].sum():
        table.note(f"Of the censored units, the file says that {removed:,} had been removed.")
    else:
        frame = frame.drop(columns="removed")
    frame = frame[sorted(frame.columns.drop("since", errors="ignore"), key=_place)]
    raise_doubts(roles, frame)

    parts = _parts(roles)
    said = [f"{column} is the {_part(role)}" for role, column in parts.items() if column.number]
    table.notes[first_note:first_note] = [f"C{listing(said, limit=len(said))[1:]}."] if said else []
    _note_lookalikes(roles)
    if unused := roles.unused():
        table.note(f"Not used: {listing(unused, limit=30)}.")
    frame.attrs = {
        "columns": {role: column.header or str(column) for role, column in parts.items()},
        "unit": _unit(roles),
        "stress_units": [
            temperature_unit(cell_unit(column) or column.header) for column in roles.stresses
        ],
    }
    if roles.modes:
        frame.attrs["modes"] = list(roles.modes)
    if roles.from_warranty_chart:  # for the report alone
        frame.attrs["_warranty_chart"] = True
    return frame


def _parts(roles: Roles) -> dict[str, Column]:
    parts = {role: roles[role] for role in sorted(roles.columns, key=_place)} | roles.stress_parts()
    for name, (time_column, status_column) in roles.modes.items():
        parts |= {f"time:{name}": time_column, f"event:{name}": status_column}
    return parts


def _place(name: str) -> int:
    if name in _FIRST:
        return _FIRST.index(name)
    return len(_FIRST) + (not name.startswith("stress")) + (name == "removed")


def _part(role: str) -> str:
    """A role in the words of a note."""
    kind, _, mode = role.partition(":")
    words = _PARTS.get(kind, kind.replace("_", " "))
    return f"{words} of mode {mode}" if mode else words


def _labels(roles: Roles) -> Fields:
    fields: Fields = {}
    if "group" in roles:
        column = roles["group"]
        fields["group"] = column.labels()
        if "" in column.values:
            fields["group"][column.cells == ""] = "(blank)"
            rows = row_numbers(column.rows[column.cells == ""])
            roles.table.note(f'The group is empty in {rows}, and is called "(blank)" there.')
    if "id" in roles:
        column = roles["id"]
        fields["id"] = np.where(column.cells == "", np.array(None), column.labels())
    return fields


def _note_lookalikes(roles: Roles) -> None:
    """Point out labels that may be one label typed in two ways."""
    for column in (roles[role] for role in ("group", "mode") if role in roles):
        first: dict[str, str] = {}
        for value in column.values:
            other = first.setdefault(" ".join(value.casefold().split()), value)
            if other != value:
                roles.table.note(
                    f"{quote(other)} and {quote(value)} in {column} are kept apart. "
                    "If they are the same, spell them alike."
                )
                break


def _unit(roles: Roles) -> str | None:
    units = _column_of_units(roles)
    if "start" in roles and holds_dates(roles["start"]):
        return "days"
    columns = [roles[role] for role in ("time", "interval_end", "end") if role in roles]
    for column in columns + [time for time, _ in roles.modes.values()]:
        if unit := TIME_UNITS.get(plain(cell_unit(column))) or time_unit(column.header):
            return unit
    return units


def _column_of_units(roles: Roles) -> str | None:
    """The unit of time that a column of its own gives for every row."""
    for column in roles.table.columns:
        units = [TIME_UNITS.get(plain(value)) for value in column.sample]
        headed = {"avalu", "unit", "units", "uom", "einheit"} & set(plain(column.header).split())
        # Units may be named D, H and S.
        if (
            headed
            and units
            and all(units)
            and (len(set(units)) == 1 or max(map(len, column.sample)) > 1)
        ):
            other = [TIME_UNITS.get(plain(value), units[0]) != units[0] for value in column.values]
            column.reject(
                column.spread(other, bool),
                "is not the unit of the rows above. Convert all the times to one unit.",
            )
            return units[0]
    return None
