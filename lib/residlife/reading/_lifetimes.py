"""`read_lifetimes`: the steps of reading in order, and the account of what they did."""

import datetime as dt
import os
from collections.abc import Sequence

import numpy as np
import pandas as pd

from residlife.reading._counts import apply_counts
from residlife.reading._dates import holds_dates
from residlife.reading._errors import ReadError, listing, quote, row_numbers
from residlife.reading._files import read_grid
from residlife.reading._grid import Cell, no_saved_value
from residlife.reading._headers import temperature_unit, time_unit
from residlife.reading._layouts import Fields, read_layout
from residlife.reading._numbers import cell_unit, read_numbers
from residlife.reading._roles import Roles, assign_roles
from residlife.reading._settings import parse_settings
from residlife.reading._table import Table, find_table
from residlife.reading._words import TIME_UNITS, plain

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
    path: str | os.PathLike[str],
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
) -> pd.DataFrame:
    """Read a CSV, TSV, plain list or .xlsx file of lifetimes into one tidy table.

    An ordinary file needs no options. Those that name a column take its header in any letter
    case, its number from 1, or "none" to switch off a column that would be detected.

    Parameters
    ----------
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

    Returns
    -------
    DataFrame
        `time`, `event` (True = failed), `count` and `row` (in the file, from 1), and where present
        `entry`, `group`, `mode`, `stress`, `stress_2`, ..., `id`, `interval_start`,
        `interval_end`, `time:<mode>` and `event:<mode>`. Its `attrs` hold `notes` (sentences on
        how the file was read), `doubts` (those to check), `columns`,
        `unit`, `stress_units` and perhaps `modes`.

    Raises
    ------
    ReadError
        If the file is unreadable, too large, invalid or ambiguous. The message names the option
        that settles it as a flag: `--date-order` is the keyword `date_order`.
    """
    settings = parse_settings(locals())
    notes: list[str] = []
    grid = read_grid(path, settings, notes)
    try:
        return _tidy(find_table(grid, settings, notes), grid.unsaved)
    except ReadError as error:
        if not grid.unsaved:
            raise
        # A complaint about those very cells would call them empty, or repeat the hint.
        hint = no_saved_value(grid.unsaved)
        about_them = "empty" in str(error) or hint in str(error)
        raise ReadError(hint if about_them else f"{error} {hint}") from None


def _tidy(table: Table, unsaved: Sequence[Cell]) -> pd.DataFrame:
    notes = table.notes
    roles = assign_roles(table)
    stresses = {"stress" + (f"_{i + 1}" if i else ""): c for i, c in enumerate(roles.stresses)}
    parts = {role: roles[role] for role in sorted(roles.columns, key=_place)} | stresses
    for name, (time_column, status_column) in roles.modes.items():
        parts |= {f"time:{name}": time_column, f"event:{name}": status_column}
    if unsaved:
        used, rows = {column.number for column in parts.values()}, table.rows
        if any(cell.column in used and rows[0] <= cell.row <= rows[-1] for cell in unsaved):
            raise ReadError(no_saved_value(unsaved))
        table.note(f"{no_saved_value(unsaved)} The table was read without them.", doubt=True)
    said = [f"{column} is the {_part(role)}" for role, column in parts.items()]
    notes.append(f"C{listing(said, limit=len(said))[1:]}.")

    fields = {**read_layout(roles), "row": table.rows, **_labels(roles)}
    for name, column in stresses.items():
        advice = "Fill it in, or give --stress none."
        fields[name] = read_numbers(table, column, missing=advice)
    frame = apply_counts(roles, pd.DataFrame(fields))
    frame = frame[sorted(frame.columns, key=_place)]
    _note_lookalikes(roles)
    if unused := roles.unused():
        notes.append(f"Not used: {listing(unused, limit=30)}.")

    frame.attrs = {
        "notes": notes,
        "doubts": table.doubts,
        "columns": {role: column.header or str(column) for role, column in parts.items()},
        "unit": _unit(roles),
        "stress_units": [
            temperature_unit(cell_unit(column) or column.header) for column in roles.stresses
        ],
    }
    if roles.modes:
        frame.attrs["modes"] = list(roles.modes)
    return frame


def _place(name: str) -> int:
    return _FIRST.index(name) if name in _FIRST else len(_FIRST) + (not name.startswith("stress"))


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
        if len(column.values) < len(column.cells) and "" not in column.values:
            roles.table.note(f"Ids repeat in {column}. Each row is read as a life of its own.")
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
    if "start" in roles and holds_dates(roles["start"]):
        return "days"
    columns = [roles[role] for role in ("time", "interval_end", "end") if role in roles]
    for column in columns + [time for time, _ in roles.modes.values()]:
        if unit := TIME_UNITS.get(plain(cell_unit(column))) or time_unit(column.header):
            return unit
    for column in roles.table.columns:
        if plain(column.header) in ("avalu", "unit", "units", "time unit", "einheit"):
            units = {TIME_UNITS.get(plain(value)) for value in column.sample}
            if len(units) == 1:
                return units.pop()
    return None
