"""Numbers with either decimal mark, thousands separators, units and censoring marks."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from residlife.lives.base import Array, Mask

from .._cells.columns import Column, Table
from .._errors import ReadError, quote
from .._shapes import CLOCK, NUMBER, StoredNumber, is_date, split_censoring_mark, split_unit
from .._words import MISSING, TIME_UNITS, plain

_MARK_NAMES = {".": "point", ",": "comma"}
_MAX_COUNT = 10**11  # Ten million rows of this many still add up within 64 bits.


def read_numbers(table: Table, column: Column, *, missing: str | None = None) -> Array:
    """A column's numbers. A missing one is NaN, or an error with the advice in `missing`."""
    mark = table.settings.decimal or _decimal_mark(table, column)
    numbers = _read_bare(column, mark)
    if numbers is None:
        numbers = _read_dressed(column, mark)
    if missing is not None:
        column.reject(np.isnan(numbers), f"is a missing value. {missing}")
    column.reject(np.isinf(numbers), "is too large a number. Correct it.")
    if mark == "," and any("," in cell for cell in column.cells):
        table.note("The comma in numbers is read as the decimal mark.")
    return numbers


def read_times(table: Table, column: Column) -> tuple[Array, Mask]:
    """A column's lifetimes, and which of them carry a mark for censored."""
    if column.mostly(is_date):
        raise ReadError(
            f"Row {column.rows[0]}, {column} holds dates, not lifetimes. Name the columns of dates "
            "with --start and --end, or the column of lifetimes with --time."
        )
    marked = np.zeros(len(column.cells), dtype=bool)
    text = "\n".join(column.cells) + "\n"
    if "+\n" in text or "*\n" in text or ">" in text:
        digits, marks = zip(*map(split_censoring_mark, column.values), strict=True)
        marked = column.spread(marks, bool)
        column = replace(column, cells=column.spread(digits, object))
    times = read_numbers(table, column, missing="Fill it in: deleting the row would lose a unit.")
    column.reject(times < 0, "is negative, which a lifetime cannot be. Correct it.")
    return times + 0.0, marked  # Adding zero turns -0.0 into 0.0.


def read_counts(table: Table, column: Column, *, missing: str | None = None) -> NDArray[np.int64]:
    """A column's numbers of units. A missing one is 0, or an error with the advice in `missing`."""
    counts = np.nan_to_num(read_numbers(table, column, missing=missing))
    bad = (counts < 0) | (counts != counts.round()) | (counts > _MAX_COUNT)
    column.reject(bad, "is not a number of units, which is whole and not negative. Correct it.")
    return counts.astype(np.int64)


def cell_unit(column: Column) -> str:
    """The unit that is typed in a column's cells, as in "120 h" or "120:30"; empty if none is."""
    texts = [split_censoring_mark(value)[0] for value in column.sample]
    if any(map(CLOCK.fullmatch, texts)):
        return "hours"
    return next(filter(None, (split_unit(text)[1] for text in texts)), "")


def _read_bare(column: Column, mark: str) -> Array | None:
    """The fast way, for a column of digits and decimal marks alone."""
    text = "|".join(column.cells)
    if not re.search(rf"[^-+0-9eE|{mark}]", text):
        with suppress(ValueError):
            cells = column.cells if mark == "." else [c.replace(",", ".") for c in column.cells]
            return np.array(cells, dtype=np.float64)
    return None


def _read_dressed(column: Column, mark: str) -> Array:
    def canonical(unit: str) -> str:
        return TIME_UNITS.get(plain(unit), plain(unit))

    unit = cell_unit(column)
    parsed = [_parse(value, mark) for value in column.values]
    problem = f"is not a number with a decimal {_MARK_NAMES[mark]}. Correct it, or check --decimal."
    column.reject(column.spread([number is None for number, _ in parsed], bool), problem)
    foreign = {u for u in {u for _, u in parsed} if u and canonical(u) != canonical(unit)}
    problem = "is not in the unit of the rows above. Use one unit for the whole column."
    column.reject(column.spread([u in foreign for _, u in parsed], bool), problem)
    return column.spread([number for number, _ in parsed], float)


def _parse(text: str, mark: str) -> tuple[float | None, str]:
    """A cell's number (NaN if missing, None if unreadable) and its unit."""
    if isinstance(text, StoredNumber):
        return float(text), ""
    digits, unit = (text, "") if text[-1:].isdigit() else split_unit(text)
    if NUMBER[mark].fullmatch(digits):
        bare = re.sub(rf"[^-+\deE{mark}]", "", digits.replace("−", "-").replace("．", mark))
        return float(bare.replace(",", ".")), unit
    if clock := CLOCK.fullmatch(digits):
        hours, minutes, seconds = map(float, clock.groups("0"))
        return hours + minutes / 60 + seconds / 3600, "hours"
    return (np.nan if plain(text) in MISSING else None), ""


def _punctuated(cells: Iterable[str]) -> Iterable[str]:
    """The typed numbers that have a point or a comma in them."""
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber):
            yield split_unit(split_censoring_mark(cell)[0])[0]


def _proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can be read in one way only."""
    for text in _punctuated(cells):
        marks = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]
        if len(marks) == 1 and ("." in text or "," in text):
            return marks[0]
    return None


def _decimal_mark(table: Table, column: Column) -> str:
    if mark := _proven_mark(column.cells):
        return mark
    doubtful = (t for t in _punctuated(column.cells) if re.fullmatch(r"\S+[.,]\d{3}", t))
    example = next(filter(NUMBER["."].fullmatch, doubtful), None)
    if example is None:
        return "."
    # Every punctuated number is like 1.234, whose mark may set off decimals or thousands.
    seen = example[-4]
    proven = {_proven_mark(other.sample) for other in table.columns} - {None}
    usual = "," if table.delimiter == ";" else "."
    if len(proven) == 1:
        mark = "," if "," in proven else "."
    elif table.delimiter == "," or (seen == usual and all(seen in c for c in column.sample)):
        mark = usual
    else:
        row = next(row for row, c in zip(column.rows, column.cells, strict=True) if example in c)
        raise ReadError(
            f"Row {row}, {column}: the {_MARK_NAMES[seen]} in {quote(example)} may set off "
            "decimals or thousands. Name the decimal mark with --decimal point or --decimal comma."
        )
    table.note(
        f"The {_MARK_NAMES[seen]} in {quote(example)} ({column}) is taken to set off "
        f"{'decimals' if mark == seen else 'thousands'}. If it does not, give "
        f"--decimal {'comma' if mark == '.' else 'point'}."
    )
    return mark
