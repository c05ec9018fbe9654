"""Tables whose lifetimes are spread over several columns: lists side by side, and charts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._cells.columns import Column
from .._headers import SUSPENSIONS, names_a_group, names_a_time, rank, time_unit, worded
from .._shapes import split_unit
from .._words import MISSING, plain
from .conditions import Condition
from .kinds import counts_rows, has_gaps, holds_flags
from .reading import Reading

_DATE = r"\d{4}|\d \d|\b(jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_FAILURES = r"\b(fail\w*|deaths?|ttf|ausfall\w*|defaillances?|pannes?|fall[ao]s?)\b"
_SURVIVING = r"\b(surviv|runn|remov|last)"
_PARTS = ("time", "event", "censoring", "count", "entry", "stress", "id", "interval_end")


def _typed(columns: Sequence[Column], pattern: str = "") -> NDArray[np.bool_]:
    """By row and column, which cells are not missing, and fit the pattern."""
    found = ([plain(v) not in MISSING and worded(v, pattern) for v in c.values] for c in columns)
    return np.array([c.spread(fits, bool) for c, fits in zip(columns, found, strict=True)]).T


def _filled(columns: Sequence[Column]) -> NDArray[np.bool_]:
    return np.array([column.cells != "" for column in columns])


def _chart(reading: Reading) -> list[Column]:
    """A warranty (Nevada) chart's column of shipments, and then its periods."""
    columns, asked = reading.unused, reading.layout == "warranty"
    first = [i for i, column in enumerate(columns) if rank(column.header, "shipped")] + [1] * asked
    chart = [c for c in columns[first[0] :] if "total" not in plain(c.header)] if first else []
    dated = by_date(chart[1:]) or all(worded(column.header, r"\d") for column in chart[1:])
    counted = all(column.numeric or not column.sample for column in chart)
    return chart if len(chart) > 2 and (asked or (dated and counted)) else []


def by_date(periods: Sequence[Column]) -> bool:
    """Whether a chart's columns are calendar periods, and not periods of life."""
    return all(worded(column.header, _DATE) for column in periods)


def chart_ages(periods: Sequence[Column]) -> NDArray[np.int64] | None:
    """The period of life that each cell is about, or 0 outside the triangle; None if none fits."""
    typed, returned = _typed(periods), _typed(periods, "[1-9]")
    row, column = np.mgrid[: len(typed), : typed.shape[1]]
    used, found = returned if typed.all() else typed, []
    for older in (row[::-1], row):  # The newest shipment may come last, or first.
        if by_date(periods):
            start = column - (len(typed) - 1 - older)
            first = max(start[used].min(initial=0 if typed.all() else len(start.T)), 0)
            age = (start + 1 - first).clip(0)
        else:
            age = np.where(column - older <= (column - older)[used].max(initial=0), column + 1, 0)
        if not returned[age == 0].any():
            found.append(age)
    return min(found, key=np.count_nonzero, default=None)


@Condition
def tidy_triangle(_: Reading, __: Column, *periods: Column) -> bool:
    return (age := chart_ages(periods)) is not None and np.array_equal(_typed(periods), age > 0)


@Condition
def triangle(r: Reading, shipped: Column, *periods: Column) -> bool:
    """The later shipments have fewer periods, and returns that could be theirs."""
    age, returns = chart_ages(periods), np.nan_to_num([column.rough for column in periods])
    possible = (returns.sum(axis=0) <= shipped.rough).all() and not (returns % 1).any()
    fits = possible or tidy_triangle.holds(r, shipped, *periods)
    return age is not None and not age.all() and fits


def _others(reading: Reading) -> list[Column]:
    """The unused columns but for row numbers. Under a header such as "week", those are times."""
    numbering = [c for c in reading.unused if not plain(c.header) or rank(c.header, "id")]
    return [c for c in reading.unused if not (c in numbering and counts_rows(c))]


def _empty_only_at_end(lines: NDArray[np.bool_]) -> bool:
    return bool((np.diff(lines * 1) <= 0).all())


with_gaps = Condition(lambda _, *columns: not _filled(columns).all())


def _failures_and_suspensions(reading: Reading) -> list[Column]:
    timed = [column for column in _others(reading) if column.numeric and not holds_flags(column)]
    # Words such as "survival" head a unit's lifetime as often as they head suspensions.
    suspensions = [c for c in timed if worded(c.header, f"{SUSPENSIONS}|{_SURVIVING}")]
    if suspensions and not any(has_gaps(c.trial) for c in timed):
        suspensions = [c for c in suspensions if worded(c.header, SUSPENSIONS)]
    failures = [c for c in timed if worded(c.header, _FAILURES) and c not in suspensions]
    pair = failures + suspensions if len(failures) == len(suspensions) == 1 else timed
    alike = len({time_unit(column.header) for column in pair} - {None}) < 2
    return pair if len(pair) == 2 and alike and (suspensions or reading.layout) else []


@Condition
def two_lists(reading: Reading, failures: Column, suspensions: Column) -> bool:
    """Two columns are headed so, and are neither counts nor two times of one unit."""
    others, cells = _others(reading), _filled([failures, suspensions])
    headed = worded(failures.header, _FAILURES) and not any(names_a_time(c.header) for c in others)
    apart = not cells.all(axis=0).any() or (not others and _empty_only_at_end(cells))
    return headed and apart and "0" not in suspensions.cells


def _lists(reading: Reading) -> list[Column]:
    """A column of lifetimes for each group, or without headers a list that runs over lines."""
    columns = [column for column in _others(reading) if column.numeric]
    alike = not any(map(holds_flags, columns)) and len({time_unit(c.header) for c in columns}) == 1
    return columns if alike and len(columns) > 1 else []


@Condition
def groups(reading: Reading, *columns: Column) -> bool:
    """The headers are all groups' names. A column of groups would repeat its few numbers."""
    named = all(names_a_group(c.header) or split_unit(c.header)[1] for c in columns)
    alike = named and len({rank(c.header, "time") for c in columns}) == 1 and not _others(reading)
    return alike and all(len(c.values) > np.count_nonzero(c.cells[:1000]) / 2 for c in columns)


@Condition
def ragged(reading: Reading, *columns: Column) -> bool:
    """Nothing but their unequal lengths shows the columns to be lists."""
    if _others(reading) or any(rank(c.header, part) for c in columns for part in _PARTS):
        return False
    cells, headed = _filled(columns), any(column.header for column in columns)
    lines = cells if headed else cells.T.ravel()
    return (headed or len(columns) > 2) and not cells.all() and _empty_only_at_end(lines)


#: How to find the columns of each layout.
LAYOUTS = {"warranty": _chart, "suspensions": _failures_and_suspensions, "columns": _lists}
