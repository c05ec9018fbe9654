"""A table's columns, as text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._errors import ReadError, quote, row_numbers
from .._limits import HEAD
from .._settings import Settings
from .._shapes import is_number
from .._words import MISSING, plain
from .grid import Cell

#: A long table is judged by this many runs of this many rows, which keep a unit's rows together.
_RUNS, _RUN = 10, 500


def trial_rows(length: int) -> NDArray[np.intp]:
    """The positions of the rows on which readings are weighed and tried."""
    starts = np.linspace(0, max(length - _RUN, 0), _RUNS).astype(int)
    return np.unique(starts[:, None] + np.arange(min(length, _RUN)))


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one header."""

    header: str
    number: int
    cells: NDArray[np.object_]
    rows: NDArray[np.int64]
    _facts: dict[object, Any] = field(default_factory=dict, init=False)

    def __str__(self) -> str:
        return f"column {quote(self.header) if self.header else self.number}"

    @cached_property
    def _factorized(self) -> tuple[NDArray[np.intp], NDArray[np.object_]]:
        return pd.factorize(self.cells)

    @property
    def values(self) -> NDArray[np.object_]:
        """The distinct cells, in order of appearance."""
        return self._factorized[1]

    def spread(self, results: Sequence[Any], dtype: type) -> NDArray[Any]:
        """One result for each row, from one for each of `values`."""
        return np.array(results, dtype=dtype)[self._factorized[0]]

    def labels(self) -> NDArray[np.object_]:
        """The cells as plain text, a workbook's stored numbers too."""
        return self.spread([str(value) for value in self.values], object)

    def fact(self, test: Callable[["Column"], Any]) -> Any:
        """The result of a test, which is kept for the many readings that ask for it."""
        if test not in self._facts:
            self._facts[test] = test(self)
        return self._facts[test]

    def take(self, positions: NDArray[np.intp]) -> "Column":
        return replace(self, cells=self.cells[positions], rows=self.rows[positions])

    @cached_property
    def trial(self) -> "Column":
        return self.take(trial_rows(len(self.cells)))

    @cached_property
    def rough(self) -> NDArray[np.float64]:
        """The numbers in the trial rows, well enough to compare them; NaN where there is none."""
        texts = [text.replace(",", ".") for text in self.trial.cells]
        numbers = pd.to_numeric(np.array(texts, object), errors="coerce").astype(float)
        return np.where(abs(numbers) < 1e100, numbers, np.nan)

    @cached_property
    def sample(self) -> list[str]:
        """Some distinct cells that are not missing, enough to tell the kind of column."""
        first = pd.unique(self.cells[self.cells != ""][:5000])[:HEAD]
        return [value for value in first if plain(value) not in MISSING]

    @cached_property
    def numeric(self) -> bool:
        return self.mostly(is_number)

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether at least half the sample passes, so that a typing error hides no column."""
        half = (len(self.sample) + 1) // 2
        return 0 < len(list(islice(filter(test, self.sample), half))) == half

    def reject(self, bad: Any, problem: str) -> None:
        """Raise an error that names the first row of a mask, if it has one."""
        if bad.any():
            first, *others = np.flatnonzero(bad).tolist()
            cell = quote(self.cells[first]) if self.cells[first] else "the empty cell"
            also = f" See also {row_numbers(self.rows[others])}." if others else ""
            raise ReadError(f"Row {self.rows[first]}, {self}: {cell} {problem}{also}")


@dataclass(frozen=True)
class Table:
    """The columns of a file, with what their readers share."""

    columns: list[Column]
    delimiter: str | None
    settings: Settings
    notes: list[str]
    unsaved: tuple[Cell, ...] = ()
    is_sample: bool = False
    #: The rows that gave no unit.
    left_out: list[int] = field(default_factory=list)

    @property
    def rows(self) -> NDArray[np.int64]:
        return self.columns[0].rows

    @cached_property
    def trial(self) -> "Table":
        """The trial rows, and one with each code that is too rare to be among them."""
        positions = trial_rows(len(self.rows))
        if len(positions) == len(self.rows):
            return self
        for column in (c for c in self.columns if len(c.sample) < HEAD / 2):
            for rare in set(column.values[:HEAD]) - set(column.trial.values):
                positions = np.union1d(positions, [np.argmax(column.cells == rare)])
        return replace(self, columns=[c.take(positions) for c in self.columns], is_sample=True)

    def name_of(self, column: Column) -> str:
        """What an option would call a column: its header, unless that is unwieldy or shared."""
        header = column.header
        shared = sum(other.header.casefold() == header.casefold() for other in self.columns) > 1
        typable = header.isprintable() and 0 < len(header) <= 60 and header.lower() != "none"
        return header if typable and not shared else str(column.number)

    def note(self, sentence: str) -> None:
        """Tell the user, once, how something was read."""
        if sentence not in self.notes:
            self.notes.append(sentence)
