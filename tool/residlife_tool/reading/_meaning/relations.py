"""The conditions that compare columns with each other, or a status's codes with their meanings."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._cells.columns import Column
from .._headers import rank, stem
from .._settings import CODES
from .._words import plain
from . import codes
from .codes import CENSORED, FAILED, NO, YES, Meanings, code, meanings, spellings
from .conditions import Condition
from .kinds import sizes
from .reading import Reading

_SIDES = ("l u", "l r", "lo hi", "low high", "low up", "lower upper", "left right", "min max")


def _ages(r: Reading) -> NDArray[np.float64]:
    """The time or upper bound in each trial row; NaN if the layout has none."""
    column = r.columns.get("time") or r.columns.get("interval_end")
    return column.rough if column else r.table.columns[0].rough * np.nan


def _failed(r: Reading, whole: bool = False) -> NDArray[np.float64]:
    """For each trial row, or every row: 1 for failed, 0 for censored, NaN for an unknown code."""
    if not r.statuses:
        return np.ones(len(r.table.rows if whole else _ages(r)))
    known, status = meanings(r, r.statuses[0]), r.statuses[0] if whole else r.statuses[0].trial
    return status.spread([known.get(code(value), np.nan) for value in status.values], float)


def _is_units_own(unit: Column, column: Column) -> bool:
    """Whether units have several rows, and a value of their own that is the same in each."""
    ids, cells = unit.trial, column.trial
    several = len(cells.values) > 1 and len(ids.values) < 0.75 * len(ids.cells)
    return several and len(set(zip(ids.cells, cells.cells, strict=True))) == len(ids.values)


ascending = Condition(lambda r, *_: (np.diff(_ages(r)) > 0).all())
some_censored = Condition(lambda r, *_: (_failed(r) == 0).any())
before_the_time = Condition(lambda r, c: (c.rough < _ages(r)).mean() >= 0.5)
after_the_time = Condition(lambda r, c: (c.rough >= _ages(r)).all())
in_order = Condition(lambda _, a, b: a.number < b.number and not (a.rough > b.rough).any())
equally_timed = Condition(lambda _, a, b: rank(a.header, "time") == rank(b.header, "time"))
same_stem = Condition(lambda r, c: "" != stem(c.header).lower() == stem(r["time"].header).lower())
no_survivor = Condition(
    lambda r, c: (rows := _failed(r) == 0).sum() > 1 and not c.rough[rows].any()
)
#: The times are a schedule, and this column has a measurement for each of them.
measured = Condition(
    lambda r, c: len(set(_ages(r))) < min(len(c.trial.values), len(c.rough) / 3 + 1)
)


@Condition
def many_at_the_end(r: Reading, times: Column) -> bool:
    """The last time has three units or more, a tenth of all, and more than the time before."""
    counts = [c for c in r.table.columns if rank(c.header, "count") and c.numeric]
    units = pd.Series(np.nan_to_num(counts[0].rough) if counts else np.ones(times.rough.size))
    by_time = units.groupby(times.fact(sizes)).sum().to_numpy()
    return bool(
        by_time.size > 1 and by_time[-1] > by_time[-2] and by_time[-1] >= max(3, by_time.sum() / 10)
    )


@Condition
def twins(_: Reading, low: Column, high: Column) -> bool:
    """Two headers differ only by a side, as "hoursl" and "hoursu" do."""
    a, b = plain(low.header), plain(high.header)
    return any(
        (a.endswith(x) and a[: -len(x)] + y == b) or (a.startswith(x) and y + a[len(x) :] == b)
        for x, y in map(str.split, _SIDES)
    )


@Condition
def like_bounds(_: Reading, low: Column, high: Column) -> bool:
    """Some intervals are open or are points, or most begin where the last one ended."""
    a, b = low.rough, high.rough
    return bool(((a == b) | np.isnan(b)).any() or 2 * (a[1:] == b[:-1]).sum() > len(a))


@Condition
def like_counts(r: Reading, column: Column) -> bool:
    """Failures come a few at a time, and any survivors in crowds."""
    few, many = (column.rough[_failed(r) == outcome] for outcome in (1, 0))
    return (few <= 3).any() and (not many.size or np.median(many) > 3 * np.median(few) + 1)


@Condition
def log_of_repairs(r: Reading, unit: Column) -> bool:
    """Each unit's rows are failures, but for its oldest; or with no status, its few times rise."""
    ids, failed, ages = unit.trial, _failed(r), _ages(r)
    if not (r.statuses or unit.numeric) and len(ids.values) > max(2, len(ages) / 10):
        rises = pd.Series(ages).groupby(ids.cells).diff().dropna() > 0
        return len(rises) > 2 and bool(rises.all()) and not ascending.holds(r)
    survivors = r["count"].rough[failed == 0].sum() if "count" in r else (failed == 0).sum()
    if "time" not in r or not max(survivors, 2) <= len(ids.values) <= 1.1 * (failed == 0).sum():
        return False
    order = np.lexsort((-failed, ages))
    oldest = ~pd.Series(ids.cells[order]).duplicated(keep="last")
    agreed = (oldest == (failed[order] == 0)).mean()
    return bool(failed.any() and agreed > 0.99)  # The trial rows cut a few units short.


@Condition
def several_lives(r: Reading, unit: Column) -> bool:
    """An id recurs within a group; with ages at entry, after a failure."""
    group = r["group"].cells if r.numbered_by_group else 0
    later = pd.DataFrame({"id": unit.cells, "group": group}).duplicated(keep="last")
    return bool((later & (unit.cells != "") & ("entry" not in r or _failed(r, True) == 1)).any())


def visits(times: Condition) -> Condition:
    """Every row of a unit has the same status, and the same value in a column of such times."""

    def holds(r: Reading, unit: Column) -> bool:
        columns = (column for column in r.table.columns if times.holds(r, column))
        same = any(_is_units_own(unit, column) for column in columns)
        return same and all(_is_units_own(unit, status) for status in r.statuses)

    return Condition(holds)


@Condition
def holds_given_code(r: Reading, column: Column) -> bool:
    texts = [text for name in CODES for text in getattr(r.table.settings, name)]
    return bool(texts and codes.given_codes(texts, column) & set(column.fact(spellings)))


def _of_codes(test: Callable[[Meanings, Column], object]) -> Condition:
    """The meanings of some status's codes pass the test."""
    return Condition(lambda r, *statuses: any(test(meanings(r, c), c) for c in statuses))


unknown_codes = _of_codes(lambda found, c: set(c.fact(spellings)) - set(found))
r_codes = _of_codes(lambda found, _: found.items() >= {("1", False), ("2", True)})
yes_or_no = _of_codes(lambda found, _: set(found) <= YES | NO)


@Condition
def guessed_modes(r: Reading, status: Column) -> bool:
    """Unknown words are taken for failures beside one such as "Running", not "Suspended"."""
    found = meanings(r, status)
    unknown = found.keys() - codes.known_codes(set(found), False) - codes.sides(r, status).keys()
    return any(map(found.get, unknown)) and not {k[:4] for k in found} & {"cens", "zens", "susp"}


@_of_codes
def against_a_word(found: Meanings, _: Column) -> bool:
    """A word such as "Failed" or "Running" is taken for its opposite."""
    return any(len(key) > 2 and key in (CENSORED if found[key] else FAILED) for key in found)


@Condition
def drops_a_bound(r: Reading, status: Column, *_: Column) -> bool:
    """Rows that have a lower bound are taken to have failed at any age before the upper."""
    left = codes.given_codes(r.table.settings.left_censored, status)
    rows = np.array([code(cell) in left for cell in status.trial.cells])
    return bool((rows & ((low := r["interval_start"].rough) > 0) & (low < _ages(r))).any())
