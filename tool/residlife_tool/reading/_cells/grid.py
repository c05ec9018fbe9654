"""A file's cells as a rectangle of trimmed text, within the size limits."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import ReadError, listing
from .._limits import check_size
from .._shapes import StoredNumber

Whole = NDArray[np.int64]


class Cell(NamedTuple):
    """A place in a workbook."""

    name: str
    row: int
    column: int


@dataclass(frozen=True)
class Grid:
    """The rows of a file that are not empty."""

    cells: NDArray[np.object_]
    rows: Whole  # The number by which the user knows each row; 0 is a frame's header.
    widths: Whole  # The cells that each row had before it was padded.
    delimiter: str | None  # None for a workbook or a DataFrame.
    unsaved: tuple[Cell, ...] = ()  # Formulas with no saved value, which `cells` has as empty.


def no_saved_value(cells: Sequence[Cell]) -> str:
    """What to tell the user about such formulas."""
    names = listing((cell.name for cell in cells), limit=5)
    subject = f"formulas in cells {names} have" if cells[1:] else f"formula in cell {names} has"
    return f"The {subject} no saved value. Open the workbook in a spreadsheet program and save it."


def grid_from_records(records: Iterable[tuple[int, Sequence[str]]], delimiter: str | None) -> Grid:
    """Gather numbered rows of any lengths."""
    # One flat list, because a million small lists keep the garbage collector busy.
    flat: list[str] = []
    rows, widths, widest = [], [], 0
    for row, record in records:
        flat += record
        rows.append(row)
        widths.append(len(record))
        widest = max(widest, len(record))
        check_size(cells=widest * len(rows))
    return _pad(flat, np.array(rows, dtype=np.int64), np.array(widths, dtype=np.int64), delimiter)


def grid_from_unquoted(text: str, delimiter: str) -> Grid:
    """Split text in which every delimiter ends a cell, which is faster than parsing it."""
    widths = np.fromiter(map(str.count, text.split("\n"), repeat(delimiter)), np.int64) + 1
    check_size(cells=int(widths.max()) * len(widths))
    flat = text.replace("\n", delimiter).split(delimiter)
    return _pad(flat, np.arange(1, len(widths) + 1, dtype=np.int64), widths, delimiter)


def grid_from_frame(frame: pd.DataFrame) -> Grid:
    """The cells of a DataFrame and of any named index, with its rows numbered from 1."""
    check_size(len(frame), frame.size)
    headed = list(frame.columns) != list(range(frame.shape[1]))
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    header = [str(name) if headed else "" for name in frame.columns]
    records = ([cell_text(value) for value in row] for row in values)
    return grid_from_records(enumerate(chain([header], records)), delimiter=None)


def cell_text(value: object) -> str:
    """A value that a workbook or a DataFrame stores, as it would be typed."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return StoredNumber(str(value).removesuffix(".0"))
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, dt.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value).strip()


def _pad(flat: list[str], rows: Whole, widths: Whole, delimiter: str | None) -> Grid:
    width = int(widths.max(initial=0))
    # A workbook's cells come trimmed, and `strip` would make plain text of its stored numbers.
    trimmed = flat if delimiter is None else map(str.strip, flat)
    cells = np.empty((len(rows), width), dtype=object)
    cells.fill("")
    cells[np.arange(width) < widths[:, None]] = np.fromiter(trimmed, object, count=len(flat))
    used = cells.astype(bool).any(axis=1)
    if not used.any():
        raise ReadError("The file is empty.")
    return Grid(cells[used], rows[used], widths[used], delimiter)
