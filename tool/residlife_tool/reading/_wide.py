"""Tables whose lifetimes are spread over several columns, made into one row for each."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ._codes import holds_flags
from ._errors import ReadError, listing
from ._headers import names_a_group, names_a_time, rank, time_unit
from ._removals import says_removed
from ._roles import Roles, counts_rows
from ._shapes import split_unit
from ._table import Column, Table
from ._warranty import warranty
from ._words import plain

_FAILURES = re.compile(r"\b(fail\w*|deaths?|ttf|ausfall\w*|defaillances?|pannes?|fall[ao]s?)\b")
_SUSPENSIONS = re.compile(r"\b(susp|[cz]ens[ou]r|zensier|run ?out|unfail)")
#: These head a unit's lifetime as often as they head suspensions.
_PERHAPS_SUSPENSIONS = re.compile(r"\b(surviv|runn|remov)")
_PARTS = ("time", "event", "censoring", "count", "entry", "stress", "id", "interval_end")
_WAYS_TO_THE_TIME = {"time", "start", "end", "interval_start", "interval_end", "failure_count"}


def reshaped(table: Table) -> Roles:
    """The table, in one row for each life or count, with the parts that this settles."""
    layout = table.settings.layout
    guess = layout is None and not _WAYS_TO_THE_TIME & set(table.settings.columns)
    layouts = {"warranty": warranty, "suspensions": _suspensions, "columns": _columns}
    for name, reshape in layouts.items():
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
    ragged = any("" in column.values for column in timed)
    suspensions = [
        column
        for column in timed
        if _SUSPENSIONS.search(header := plain(column.header))
        or (ragged and _PERHAPS_SUSPENSIONS.search(header))
    ]
    failures = [c for c in timed if _FAILURES.search(plain(c.header)) and c not in suspensions]
    pair = failures + suspensions if len(failures) == len(suspensions) == 1 else timed * asked
    if len(pair) != 2 or len({time_unit(column.header) for column in pair} - {None}) > 1:
        return None
    if not asked and not _are_two_lists(table, pair):
        return None
    table.note(f"The times in {pair[0]} are failures, and those in {pair[1]} are censored.")
    other = "withdrawn" if says_removed(pair[1].header) else "censored"
    return _stacked(table, pair, "event", ["failed", other])


def _are_two_lists(table: Table, pair: list[Column]) -> bool:
    """Whether two columns are neither counts, nor two times of one unit."""
    others = [c for c in table.columns if c not in pair and not _only_numbers_rows(c)]
    filled = np.array([column.cells != "" for column in pair])
    if "0" in pair[1].values or any(names_a_time(column.header) for column in others):
        return False
    if not filled.all(axis=0).any():
        return True
    if others or not _empty_only_at_end(filled):
        return False
    if filled.all():
        alone = Roles(table).choice("time", pair[0]) | {"event": "none"}
        table.doubt("Each row may be one unit.", {"layout": "suspensions"}, [alone])
    return True


def _empty_only_at_end(filled: NDArray[np.bool_]) -> bool:
    """Whether each line of cells is empty only at its end."""
    return bool((np.diff(filled * 1) <= 0).all())


def _columns(table: Table, asked: bool) -> Roles | None:
    """A column of lifetimes for each group, or without headers a list that runs over lines."""
    columns = [column for column in table.columns if not _only_numbers_rows(column)]
    if asked:
        columns = [column for column in columns if column.numeric]
    headers, filled = [c.header for c in columns], np.array([c.cells != "" for c in columns])
    if (
        len(columns) < 2
        or not all(map(_holds_times, columns))
        or len(set(map(time_unit, headers))) > 1
    ):
        return None
    if not asked and not all(map(_names_a_group, columns)):
        lists = filled if any(headers) else filled.T.ravel()
        if (
            filled.all()
            or not _empty_only_at_end(lists)
            or any(rank(h, p) for h in headers for p in _PARTS)
        ):
            return None
        if any(headers):
            rivals = [Roles(table).choice("time", column) for column in columns]
            table.doubt("Only one column may hold lifetimes.", {"layout": "columns"}, rivals)
        elif len(columns) == 2:
            return None
        elif table.delimiter != " ":
            question = (
                "All the numbers are taken for lifetimes. If some head groups, give --header-row."
            )
            table.doubt(question, {"layout": "columns"}, [], regardless=True)
    elif not asked and len({rank(header, "time") for header in headers}) > 1:
        return None
    table.note(
        f"{'Each column is' if any(headers) else 'The numbers are'} read as one list of lifetimes."
    )
    return _stacked(table, columns, "group", headers)


def _names_a_group(column: Column) -> bool:
    """Whether a header is a group's name. A column of groups would repeat its few numbers."""
    named = names_a_group(column.header) or split_unit(column.header)[1]
    return bool(named and len(column.values) > np.count_nonzero(column.cells[:1000]) / 2)
