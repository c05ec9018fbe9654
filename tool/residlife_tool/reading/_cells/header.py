"""Finding the row of headers, among titles above it and data below."""

import re
from statistics import median_low
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import ReadError
from .._headers import names_a_role, names_a_time, rank
from .._limits import HEAD
from .._settings import Settings
from .._shapes import is_value, split_unit
from .._words import MISSING, TIME_UNITS, plain
from .grid import Grid

#: A header that names the time may follow this many rows that look like data, such as a test's
#: date and conditions.
_MOST_DATA_ABOVE = 5


class _Merit(NamedTuple):
    """How good a header a row would be. The fields count in this order."""

    names_the_time: bool
    known_headers: int
    filled_cells: int


_NO_MERIT = _Merit(False, 0, 0)


def find_header(grid: Grid, settings: Settings) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the row at which the data start."""
    if grid.rows[0] == 0:  # a DataFrame's own headers
        return 0, 1
    if settings.header_row:
        return _given_row(grid, settings.header_row)
    top, wanted = _Top(grid, settings), settings.header_row is None
    if not top.rows_with_values.size:
        return (0, 1) if wanted else (None, 0)
    if wanted and top.is_headed_by_stresses():
        return 0, 1
    if wanted and (best := top.best_header()) is not None:
        return best, best + 1
    return None, top.first_row_of_data()


def _given_row(grid: Grid, number: int) -> tuple[int, int]:
    (found,) = np.nonzero(grid.rows == number)
    if not found.size:
        raise ReadError(f"--header-row: row {number} of the file is empty.")
    return int(found[0]), int(found[0]) + 1


class _Top:
    """The first rows of a file. A *value* is a number, a date or the like, and not a word."""

    def __init__(self, grid: Grid, settings: Settings) -> None:
        self._cells = grid.cells[: 2 * HEAD, :HEAD]
        self._values = np.vectorize(is_value, otypes=[bool])(self._cells)
        self._filled = (self._cells != "").sum(axis=1)
        self.rows_with_values = np.flatnonzero(self._values.any(axis=1))
        #: The headers that the user's options name.
        self._named = {name.casefold() for names in settings.columns.values() for name in names}

    @property
    def _has_several_columns(self) -> bool:
        return median_low(self._filled[self.rows_with_values]) > 1

    def is_headed_by_stresses(self) -> bool:
        """Whether the first row is one such as "150 °C, 175 °C", and the next is not."""
        first = list(filter(None, self._cells[0]))
        second = filter(None, self._cells[min(1, len(self._cells) - 1)])
        return (
            len(first) > 1 and all(map(_is_a_stress, first)) and not any(map(_is_a_stress, second))
        )

    def best_header(self) -> int | None:
        """The row of most merit. Of equals it is the last, unless that only repeats the first."""
        best, best_merit = None, _NO_MERIT
        for row in range(min(HEAD, len(self._cells))):
            merit = self._merit(row)
            if not self._may_be_header(row, merit) or self._is_data(row, merit, best_merit):
                continue
            if best is None or (
                merit >= best_merit and (self._cells[row] != self._cells[best]).any()
            ):
                best, best_merit = row, merit
        return best

    def first_row_of_data(self) -> int:
        """With no header. A row of several cells may lack its time, so it is no title."""
        first = int(self.rows_with_values[0])
        if not self._has_several_columns:
            return 0
        return next((row for row in range(first) if self._filled[row] > 1), first)

    def _words(self, row: int) -> list[str]:
        return list(filter(None, self._cells[row][~self._values[row]]))

    def _below(self, row: int) -> NDArray[np.intp]:
        return self.rows_with_values[self.rows_with_values > row]

    def _merit(self, row: int) -> _Merit:
        words = self._words(row)
        timed = any(names_a_time(word) or word.casefold() in self._named for word in words)
        known = sum(names_a_role(word) or word.casefold() in self._named for word in words)
        return _Merit(timed, known, int(self._filled[row]))

    def _may_be_header(self, row: int, merit: _Merit) -> bool:
        words, below = self._words(row), self._below(row)
        if not words or not below.size:
            return False
        if self._filled[row] == 1 and self._cells[row, 0] and self._has_several_columns:
            return False  # a title
        if not merit.names_the_time and _is_faulty_data(self._cells[row], self._cells[below]):
            return False
        if not self._values[row].any():
            return True
        # Values may head columns only beside known headers, as a warranty chart's periods do.
        chart = any(rank(word, "shipped") for word in words)
        return (merit.names_the_time or chart) and merit.known_headers > 1

    def _is_data(self, row: int, merit: _Merit, best_so_far: _Merit) -> bool:
        """Whether the rows around it show that it is data, or comes after the data have begun."""
        values = self._values
        like_data = (values[: row + 1] == values[self._below(row)[0]]).all(axis=1)
        if like_data[row] or (row > 0 and (values[row] & values[row - 1]).any()):
            return True
        under_a_header = (
            best_so_far.known_headers and best_so_far.filled_cells >= merit.filled_cells
        )
        if values[row].any() and under_a_header:
            return True
        if not merit.names_the_time:
            return bool(like_data.any())
        lenient = self._has_several_columns and not best_so_far.names_the_time
        return bool(like_data.sum() > (_MOST_DATA_ABOVE if lenient else 1))


def _is_a_stress(text: str) -> bool:
    """Whether a cell is one such as "150 °C"."""
    return bool(unit := split_unit(text)[1]) and plain(unit) not in TIME_UNITS


def _is_faulty_data(row: NDArray[np.object_], below: NDArray[np.object_]) -> bool:
    """Whether a row lacks a number only because its time is missing or mistyped."""
    cells = [cell for cell in row if cell]
    return (
        any(plain(cell) in MISSING - {""} for cell in cells)
        or all(re.fullmatch(r"[-+]?\d\S*", cell) for cell in cells)
        or bool(((below == row) & (below != "")).any())
    )
