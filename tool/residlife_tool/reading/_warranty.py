"""A warranty (Nevada) chart: a row for each period's shipments, a column for each of returns."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ._errors import ReadError
from ._headers import is_cumulative, rank, time_unit
from ._numbers import read_counts
from ._roles import Roles
from ._table import Column, Table
from ._words import MISSING, plain

Whole = NDArray[np.int64]

_DATE = re.compile(r"\d{4}|\d \d|\b(jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])")


def warranty(table: Table, asked: bool) -> Roles | None:
    """The chart as a life table, or None if the table is no such chart."""
    shipped = next((c for c in table.columns if rank(c.header, "shipped")), None)
    if shipped is None and asked and len(table.columns) > 1:
        shipped = table.columns[1]
    later = [c for c in table.columns if shipped and c.number > shipped.number]
    periods = [c for c in later if "total" not in plain(c.header)]
    by_date = all(_DATE.search(plain(column.header)) for column in periods)
    numbers = [re.findall(r"\d{1,9}", column.header) for column in periods]
    if shipped is None or len(periods) < 2 or not (by_date or all(numbers) or asked):
        return None
    try:
        returns = np.array([read_counts(table, column, quietly=True) for column in periods]).T
        units = read_counts(table, shipped, missing="Fill it in.")
    except ReadError:
        if asked:
            raise
        return None
    typed = np.array(
        [c.spread([plain(v) not in MISSING for v in c.values], bool) for c in periods]
    ).T
    age = _ages(typed, returns, by_date)
    if age is None or not (asked or (age == 0).any()):
        return None
    if all(is_cumulative(column.header) for column in periods):
        returns = np.diff(np.maximum.accumulate(returns, axis=1), prepend=0)
    if not np.array_equal(typed, age > 0) and not asked:
        if (returns.sum(axis=1) > units).any():
            return None
        question = (
            "The table may be a warranty chart, though its empty cells make no clean triangle."
        )
        table.doubt(question, {"layout": "warranty"}, [{"layout": "rows"}], regardless=True)
    shipped.reject(returns.sum(axis=1) > units, "is fewer than the units returned. Correct it.")
    for column in (c for c in table.columns if c.number < shipped.number and len(c.values) > 1):
        if len(column.values) < len(column.cells):
            raise ReadError(f"Labels repeat in {column}. Give one warranty chart at a time.")
    table.note(
        f"The table is a warranty chart. Each row shipped the units in {shipped}, one period from "
        "the next, and those not returned are censored at the end of its last period."
    )
    ends = np.arange(len(periods) + 1)
    if not by_date and all(numbers) and (np.diff([0, *(int(n[-1]) for n in numbers)]) > 0).all():
        ends[1:] = [int(n[-1]) for n in numbers]
    unit = next(filter(None, (time_unit(c.header) for c in periods + table.columns)), "periods")
    return _life_table(table, age, ends, returns, units, unit)


def _ages(typed: NDArray[np.bool_], returns: Whole, by_date: bool) -> Whole | None:
    """The period of life that each cell is about, or 0 outside the triangle."""
    row, column = np.mgrid[: len(typed), : typed.shape[1]]
    used, found = returns > 0 if typed.all() else typed, []
    for older in (row[::-1], row):  # The newest shipment may come last, or first.
        if by_date:
            start = column - (len(typed) - 1 - older)
            age = (
                start + 1 - max(start[used].min(initial=0 if typed.all() else len(start.T)), 0)
            ).clip(0)
        else:
            age = np.where(column - older <= (column - older)[used].max(initial=0), column + 1, 0)
        if not returns[age == 0].any():
            found.append(age)
    return min(found, key=np.count_nonzero, default=None)


def _life_table(
    table: Table, age: Whole, ends: Whole, returns: Whole, units: Whole, unit: str
) -> Roles:
    last = age == age.max(axis=1, keepdims=True)
    seen = (age > 0) | (last & (last.cumsum(axis=1) == 1))
    parts = {
        f"interval_start ({unit})": ends[(age - 1).clip(0)],
        f"interval_end ({unit})": ends[age],
        "failure_count": returns,
        "censored_count": np.where(last, (units - returns.sum(axis=1))[:, None], 0),
    }
    rows = table.rows[seen.nonzero()[0]]
    columns = {
        name.split()[0]: Column(
            name.replace("_", " "), 0, values[seen].astype(str).astype(object), rows
        )
        for name, values in parts.items()
    }
    stacked = replace(table, columns=list(columns.values()))
    return Roles(stacked, columns, layout="stacked", from_warranty_chart=True)
