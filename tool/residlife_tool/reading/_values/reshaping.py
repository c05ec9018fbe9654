"""Wide layouts, made into a table with one row for each life or count."""

import re
from dataclasses import replace

import numpy as np

from .._cells.columns import Column
from .._errors import ReadError, listing
from .._headers import is_cumulative, time_unit
from .._meaning.reading import Reading
from .._meaning.wide import by_date, chart_ages
from .numbers import read_counts
from .removals import says_removed


def stacked(reading: Reading) -> Reading:
    """The table with a row for each filled cell of the lists, labelled by its column."""
    table, lists = reading.table, reading.spread
    headers = [column.header for column in lists]
    if reading.layout == "suspensions":
        table.note(f"The times in {lists[0]} are failures, and those in {lists[1]} are censored.")
        role, labels = "event", ["failed", "withdrawn" if says_removed(headers[1]) else "censored"]
    else:
        table.note(f"{'Each column is' if any(headers) else 'All the numbers are'} read as a list.")
        role, labels = "group", headers
    cells = np.array([column.cells for column in lists])
    which, where = np.nonzero(cells != "")
    if not any(labels):  # A list runs along its lines.
        where, which = np.nonzero(cells.T != "")
    rows, header = table.rows[where], " / ".join(filter(None, headers))
    parts = {"time": Column(header, lists[0].number, cells[which, where], rows)}
    if any(labels) and not (role in reading and role in table.settings.given):
        parts[role] = Column(role, 0, np.array(labels, dtype=object)[which], rows)
    others = {column: column.take(where) for column in table.columns if column not in lists}
    named = {role: others[column] for role, column in reading.columns.items()}
    table = replace(table, columns=[*parts.values(), *others.values()])
    return replace(reading, table=table, columns=named | parts)


def life_table(reading: Reading) -> Reading:
    """A warranty chart with a row for each shipment's period of life."""
    table, (shipped, *periods) = reading.table, reading.spread
    returns = np.array([read_counts(table, column) for column in periods]).T
    units, age = read_counts(table, shipped, missing="Fill it in."), chart_ages(periods)
    if age is None:
        raise ReadError(f"--layout warranty does not fit {listing(table.columns)}.")
    if all(is_cumulative(column.header) for column in periods):
        returns = np.diff(np.maximum.accumulate(returns, axis=1), prepend=0)
    shipped.reject(returns.sum(axis=1) > units, "is fewer than the units returned. Correct it.")
    for column in (c for c in table.columns if c.number < shipped.number):
        if 1 < len(column.values) < len(column.cells):
            raise ReadError(f"Labels repeat in {column}. Give one warranty chart at a time.")
    table.note(
        f"The table is a warranty chart. Each row shipped the units in {shipped}, one period from "
        "the next, and those not returned are censored at the end of its last period."
    )
    ends = np.arange(len(periods) + 1)
    numbers = [int(n) for c in periods for n in re.findall(r"\d{1,9}", c.header)[-1:]]
    if not by_date(periods) and len(numbers) == len(periods) and (np.diff([0, *numbers]) > 0).all():
        ends[1:] = numbers
    unit = next(filter(None, (time_unit(c.header) for c in periods + table.columns)), "periods")

    last = age == age.max(axis=1, keepdims=True)
    seen = (age > 0) | (last & (last.cumsum(axis=1) == 1))
    parts = {
        f"interval_start ({unit})": ends[(age - 1).clip(0)],
        f"interval_end ({unit})": ends[age],
        "failure_count": returns,
        "censored_count": np.where(last, (units - returns.sum(axis=1))[:, None], 0),
    }
    rows, columns = table.rows[seen.nonzero()[0]], {}
    for name, values in parts.items():
        cells = values[seen].astype(str).astype(object)
        columns[name.split()[0]] = Column(name.replace("_", " "), 0, cells, rows)
    return Reading(replace(table, columns=list(columns.values())), columns, "warranty")
