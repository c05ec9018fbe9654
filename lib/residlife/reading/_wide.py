"""Tables whose lifetimes are spread over several columns, made into one row for each."""

import re
from dataclasses import replace

import numpy as np

from ._codes import holds_flags
from ._errors import ReadError, listing
from ._headers import names_a_time, rank, time_unit
from ._numbers import read_counts
from ._roles import Roles, counts_rows
from ._table import Column, Table
from ._words import plain

_FAILURES = re.compile(r"\b(fail\w*|deaths?|ttf|ausfall\w*|defaillances?|pannes?|fall[ao]s?)\b")
_SUSPENSIONS = re.compile(r"\b(susp|[cz]ens[ou]r|zensier|surviv|runn|run ?out|remov|unfail)\w*")
_GROUPS = re.compile(r"\b(control|placebo|treated|untreated|old|new)\b|. [a-e]$")
_PERIOD = re.compile(r"\d|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)")
_WAYS_TO_THE_TIME = {"time", "start", "end", "interval_start", "interval_end", "failure_count"}


def reshaped(table: Table) -> Roles:
    """The table, in one row for each life or count, with the parts that this settles."""
    layout = table.settings.layout
    guess = layout is None and not _WAYS_TO_THE_TIME & set(table.settings.columns)
    for name, reshape in {
        "warranty": _warranty,
        "suspensions": _suspensions,
        "columns": _columns,
    }.items():
        if layout == name or guess:
            if roles := reshape(table, layout == name):
                return roles
            if layout:
                raise ReadError(f"--layout {name} does not fit {listing(table.columns)}.")
    return Roles(table, layout=layout)


def _stacked(table: Table, columns: list[Column], role: str, labels: list[str]) -> Roles:
    """Put the filled cells of `columns` under each other, each with its column's label."""
    cells = np.array([column.cells for column in columns])
    which, where = np.nonzero(cells != "")
    if not any(labels):  # A list runs along its lines.
        where, which = np.nonzero(cells.T != "")
    rows, header = table.rows[where], " / ".join(filter(None, (c.header for c in columns)))
    parts = {"time": Column(header, columns[0].number, cells[which, where], rows)}
    if any(labels):
        parts[role] = Column(role, 0, np.array(labels, dtype=object)[which], rows)
    others = [
        replace(c, cells=c.cells[where], rows=rows) for c in table.columns if c not in columns
    ]
    stacked = replace(table, columns=[*parts.values(), *others])
    return Roles(stacked, parts, layout="stacked")


def _holds_times(column: Column) -> bool:
    return column.numeric and not holds_flags(column)


def _only_numbers_rows(column: Column) -> bool:
    """Under a header such as "week", the numbers 1, 2, 3, … would be times."""
    return counts_rows(column) and bool(not plain(column.header) or rank(column.header, "id"))


def _suspensions(table: Table, asked: bool) -> Roles | None:
    """A column of failure times beside one of suspension times."""
    timed = [column for column in table.columns if _holds_times(column)]
    suspensions = [c for c in timed if _SUSPENSIONS.search(plain(c.header))]
    failures = [c for c in timed if _FAILURES.search(plain(c.header)) and c not in suspensions]
    pair = failures + suspensions if len(failures) == len(suspensions) == 1 else timed * asked
    if len(pair) != 2 or time_unit(pair[0].header) != (
        time_unit(pair[1].header) or time_unit(pair[0].header)
    ):
        return None
    others = [
        column for column in table.columns if column not in pair and not _only_numbers_rows(column)
    ]
    side_by_side = ((pair[0].cells != "") & (pair[1].cells != "")).any()
    # Otherwise they are counts, or two times of one unit.
    if not asked and (
        "0" in pair[1].values
        or (others and side_by_side)
        or any(names_a_time(c.header) for c in others)
    ):
        return None
    table.note(f"The times in {pair[0]} are failures, and those in {pair[1]} are censored.")
    return _stacked(table, pair, "event", ["failed", "censored"])


def _columns(table: Table, asked: bool) -> Roles | None:
    """A column of lifetimes for each group, or without headers a list that runs over lines."""
    columns = [column for column in table.columns if not _only_numbers_rows(column)]
    if len(columns) < 2 or not all(map(_holds_times, columns)):
        return None
    headers, filled = [c.header for c in columns], np.array([c.cells != "" for c in columns])
    if len({time_unit(header) for header in headers}) > 1:
        return None
    if not any(headers):
        wrapped = (
            len(columns) > 2 and not filled.all() and (np.diff(filled.T.ravel() * 1) <= 0).all()
        )
        if not (asked or wrapped):
            return None
        table.note("The numbers are read as one list of lifetimes.")
    else:
        named = all(map(_names_a_group, columns))
        ragged = not filled.all() and (np.diff(filled * 1) <= 0).all()
        parts = ("time", "event", "censoring", "count", "entry", "stress", "id", "interval_end")
        if not (asked or named or (ragged and not any(rank(h, p) for h in headers for p in parts))):
            return None
        table.note("Each column is read as the lifetimes of one group.")
        if not (asked or named):
            rivals = [Roles(table).choice("time", column) for column in columns]
            table.doubt("Only one column may hold lifetimes.", {"layout": "columns"}, rivals)
    return _stacked(table, columns, "group", headers)


def _names_a_group(column: Column) -> bool:
    """Whether a header is a group's name. A column of groups would repeat its few numbers."""
    header = plain(column.header)
    named = _GROUPS.search(header) or any(rank(word, "group") for word in header.split())
    return bool(named and len(column.values) > np.count_nonzero(column.cells[:1000]) / 2)


def _warranty(table: Table, asked: bool) -> Roles | None:
    """A Nevada chart: a row for each period's shipments, and a column for each of returns."""
    shipped = next((c for c in table.columns if rank(c.header, "shipped")), None)
    if shipped is None and asked and len(table.columns) > 1:
        shipped = table.columns[1]
    periods = [
        c
        for c in table.columns
        if shipped and c.number > shipped.number and plain(c.header) != "total"
    ]
    if shipped is None or len(periods) < 2:
        return None
    filled = np.array([column.cells != "" for column in periods]).T
    # Columns by age leave the lower right corner empty, and columns by date the lower left.
    by_age = filled[-1, 0] and not filled[-1, -1]
    if filled.all():
        by_age = all(column.header.isdecimal() for column in periods)
    row, column = np.mgrid[: len(filled), : len(periods)]
    if by_age:
        newest = 1 if filled.all() else filled[-1].sum()
        age = np.where(column < len(filled) - 1 - row + newest, column + 1, 0)
    else:
        age = (column - row + 1 - filled[0].argmax()).clip(0)
    dated = all(_PERIOD.search(plain(c.header)) for c in periods)
    if not asked and not (dated and (age == 0).any() and (filled == (age > 0)).all()):
        return None
    returns = np.array([read_counts(table, c, quietly=True) for c in periods]).T
    units = read_counts(table, shipped, missing="Fill it in.")
    if returns[age == 0].any():
        return None
    shipped.reject(returns.sum(axis=1) > units, "is fewer than the units returned. Correct it.")
    table.note(
        f"The table is a warranty chart. Each row shipped the units in {shipped}, one period after "
        "the row above, and those not returned are censored at the end of its last period."
    )
    last = age == age.max(axis=1, keepdims=True)
    running = np.where(last, (units - returns.sum(axis=1))[:, None], 0)
    seen = (age > 0) | (last & (column == 0))
    unit = next(filter(None, (time_unit(c.header) for c in table.columns)), "periods")
    parts = {
        "interval_start": (age - 1).clip(0),
        "interval_end": age,
        "failure_count": returns,
        "censored_count": running,
    }
    columns = {
        role: Column(
            f"{role.replace('_', ' ')} ({unit})" if "interval" in role else role.replace("_", " "),
            0,
            values[seen].astype(str).astype(object),
            table.rows[row[seen]],
        )
        for role, values in parts.items()
    }
    return Roles(replace(table, columns=list(columns.values())), columns, layout="stacked")
