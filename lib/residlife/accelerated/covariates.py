"""Stress columns as numbers. A column of text becomes an indicator for each label but the first."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..lives.base import Array, numbers
from ..lives.modes import is_label

_MOST_LABELS = 50


@dataclass(frozen=True)
class Covariates:
    """The columns' `headers`, and each one's labels in order, or None if it holds numbers."""

    headers: tuple[str, ...]
    labels: tuple[tuple[str, ...] | None, ...]
    #: Whether there is one stress, given as a flat column.
    flat: bool
    #: Whether the headers are the user's own.
    named: bool

    @staticmethod
    def of(stress: Any, rows: int) -> "Covariates":
        """Find which columns of a table hold labels."""
        cells = _cells(stress)
        if cells.ndim not in (1, 2) or len(cells) != rows:
            raise ValueError(
                f"stress needs one row for each of the {rows} times, not {cells.shape}"
            )
        columns, flat = cells.reshape(rows, -1).T, cells.ndim == 1
        usual = ["stress"] if flat else [f"stress {k + 1}" for k in range(len(columns))]
        headers = tuple(map(str, getattr(stress, "columns", usual)))
        labels = tuple(map(_labels, columns, headers))
        return Covariates(headers, labels, flat, hasattr(stress, "columns"))

    @property
    def names(self) -> tuple[str, ...]:
        """What each coefficient belongs to."""
        names: list[str] = []
        for header, labels in zip(self.headers, self.labels, strict=True):
            names += [f"{header} = {label}" for label in labels[1:]] if labels else [header]
        return tuple(names)

    def encode(self, stress: ArrayLike) -> Array:
        """One or more settings as rows of numbers, one for each of the `names`."""
        columns = []
        cells = _cells(stress).reshape(-1, len(self.headers)).T
        for column, header, labels in zip(cells, self.headers, self.labels, strict=True):
            if labels is None:
                columns.append(numbers(column, header))
                continue
            if strangers := set(column) - set(labels):
                raise ValueError(f"{header} has no label {strangers.pop()!r}, only {list(labels)}")
            columns += [(column == label).astype(float) for label in labels[1:]]
        return np.column_stack(columns)

    def in_order(self, setting: Any) -> Any:
        """A setting's values in the order of the headers, if both it and they have names."""
        given = list(setting.keys()) if self.named and hasattr(setting, "keys") else []
        keys = {str(key): key for key in given}
        if not any(isinstance(key, str) for key in given) or len(keys) < len(given):
            return setting
        if set(keys) != set(self.headers):
            raise ValueError(f"the stresses are {list(self.headers)}, not {list(keys)}")
        return [cell for name in self.headers for cell in np.ravel(setting[keys[name]]).tolist()]

    def absent_from(self, rows: Array) -> list[str]:
        """The labels that none of these encoded rows has."""
        absent, start = [], 0
        for header, labels in zip(self.headers, self.labels, strict=True):
            width = len(labels) - 1 if labels else 1
            has, start = rows[:, start : start + width] > 0.5, start + width
            seen = np.column_stack([~has.any(axis=1), has]).sum(axis=0)
            absent += [f"{header} = {n}" for n, s in zip(labels or (), seen, strict=False) if not s]
        return absent


def _cells(stress: Any) -> Any:
    """An array of floats, or of objects if there is text that is no number."""
    try:
        return numbers(stress, "stress")
    except ValueError:
        cells = np.asarray(stress, dtype=object)
        if not any(isinstance(cell, str) for cell in cells.flat):
            raise
        return cells


def _labels(column: Any, header: str) -> tuple[str, ...] | None:
    if column.dtype != object:
        return None
    values = set(column)
    words = sorted(str(v) for v in values if isinstance(v, str) and v and not _is_number(v))
    if not words:
        return None
    if not all(map(is_label, values)):
        raise ValueError(f"{header} has labels, but some are missing; fill them in")
    if len(words) < len(values):
        raise ValueError(
            f"{header} mixes numbers with text such as {words[0]!r}; correct that, or if they are "
            "all labels put a letter before each"
        )
    if len(words) == 1:
        raise ValueError(f"{header} has only one level, so its effect cannot be estimated")
    if len(words) > _MOST_LABELS:
        raise ValueError(
            f"{header} has {len(words):,} labels, and at most {_MOST_LABELS} can be fitted"
        )
    return tuple(words)


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
