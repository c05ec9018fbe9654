"""Stress columns as numbers. A column of labels becomes an indicator for each but the first."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ..lives.arguments import columns_of, is_categorical, labels, numbers
from ..lives.base import Array, ResidualLifeWarning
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
    #: The headers as the user knows them, which for a Series is its name.
    titles: tuple[str, ...]

    @staticmethod
    def read(stress: Any, rows: int) -> tuple["Covariates", Array]:
        """Find which columns hold labels, and encode the table: a column for each coefficient."""
        name = getattr(stress, "name", None)
        if frame := columns_of(stress):
            columns = [cells for _, cells in frame]
        elif is_categorical(stress):
            columns = [stress]
        else:
            stress = _numbers_or_text(stress, "stress")
            columns = list(stress.T) if stress.ndim == 2 else [stress]
        shape = np.shape(stress)
        if len(shape) not in (1, 2) or shape[0] != rows or not columns:
            raise ValueError(f"stress needs one row for each of the {rows} times, not {shape}")
        flat = len(shape) == 1
        usual = ["stress"] if flat else [f"stress {k + 1}" for k in range(len(columns))]
        headers = [str(name) for name, _ in frame] or usual
        titles = (name,) if flat and name and isinstance(name, str) else tuple(headers)
        found = tuple(map(_labels_in, columns, titles))
        covariates = Covariates(tuple(headers), found, flat, bool(frame), titles)
        return covariates, covariates._encode(columns)

    @property
    def names(self) -> tuple[str, ...]:
        """What each coefficient belongs to."""
        return tuple(name for name, _ in self._terms_under(self.headers))

    @property
    def terms(self) -> list[tuple[str, str]]:
        """The same by the titles, each with its reference level, which is empty for a number."""
        return self._terms_under(self.titles)

    def _terms_under(self, headers: tuple[str, ...]) -> list[tuple[str, str]]:
        terms = []
        for header, known in zip(headers, self.labels, strict=True):
            if known:
                reference, *others = known
                terms += [(f"{header} = {label}", reference) for label in others]
            else:
                terms.append((header, ""))
        return terms

    def between_levels(self, stress: Any) -> str:
        """In words, where a setting has a number that a category of numbers lacks. Else empty."""
        if not any(map(_all_numbers, self.labels)):
            return ""
        with warnings.catch_warnings(action="ignore"):  # `setting` gives any that is due
            cells = _cells_of(self._in_order(stress))
        for cell, title, known in zip(cells, self.titles, self.labels, strict=False):
            text = _as_text(cell)
            if known and _all_numbers((*known, text)) and text not in known:
                return f"{title} is a category with the levels {', '.join(known)}, and not {text}"
        return ""

    def with_slopes(self, table: Array) -> tuple["Covariates", Array]:
        """These covariates and their encoded rows, had each category of numbers been numbers."""
        columns = []
        for known, block in zip(self.labels, self._blocks(table), strict=True):
            if known and _all_numbers(known):
                level = (block > 0.5) @ np.arange(1, len(known))
                block = np.array(known, float)[level]
            columns.append(block)
        kept = tuple(None if _all_numbers(known) else known for known in self.labels)
        return replace(self, labels=kept), np.column_stack(columns)

    def _blocks(self, table: Array) -> list[Array]:
        """The encoded columns that belong to each header."""
        widths = [len(known) - 1 if known else 1 for known in self.labels]
        return np.split(table, np.cumsum(widths)[:-1], axis=1)

    def setting(self, stress: Any) -> Array:
        """One setting of the stresses, as a number for each of the `names`."""
        needed = len(self.headers)
        cells = _cells_of(self._in_order(stress))
        if len(cells) == needed:
            row = self._encode(cells)[0]
            if np.isfinite(row).all():
                return row
        raise ValueError(f"stress must be {needed} finite number(s) or label(s), not {stress!s}")

    def _in_order(self, setting: Any) -> list[Any]:
        """A setting's values in the order of the headers: by name, if both have names."""
        given, values = _names_and_values(setting)
        headers = list(self.headers)
        if isinstance(setting, Mapping) and not (self.named and given):
            raise ValueError("a dict needs the names of a frame's columns; give a list instead")
        if not (self.named and given) or given == headers:
            return values
        if sorted(given) == sorted(headers) and len(set(given)) == len(given):
            return [values[given.index(header)] for header in headers]
        mismatch = f"the stresses are {headers}, not {given}"
        # Other names may be other words for the same columns, unless a known one is out of place.
        in_place = len(given) == len(headers) and all(
            name == headers[k] for k, name in enumerate(given) if name in headers
        )
        if isinstance(setting, Mapping) or (set(given) & set(headers) and not in_place):
            raise ValueError(mismatch)
        warnings.warn(
            f"{mismatch}; the values are taken in that order", ResidualLifeWarning, stacklevel=6
        )
        return values

    def _encode(self, columns: list[Any]) -> Array:
        encoded = []
        for column, header, known in zip(columns, self.headers, self.labels, strict=True):
            if known is None:
                encoded.append(numbers(column, header).ravel())
                continue
            text = np.array([_as_text(value) for value in labels(column).flat], dtype=object)
            if strangers := set(text) - set(known):
                raise ValueError(f"{header} has no label {strangers.pop()!r}, only {list(known)}")
            encoded += [(text == label).astype(float) for label in known[1:]]
        return np.column_stack(encoded)

    def absent_from(self, rows: Array) -> list[str]:
        """The labels that none of these encoded rows has."""
        absent = []
        for header, known, block in zip(self.titles, self.labels, self._blocks(rows), strict=True):
            has = block > 0.5
            seen = np.column_stack([~has.any(axis=1), has]).sum(axis=0)
            absent += [f"{header} = {n}" for n, s in zip(known or (), seen, strict=False) if not s]
        return absent


def _names_and_values(setting: Any) -> tuple[list[str], list[Any]]:
    """The parts of a setting. It has no names unless some are text, as a row's numbers are not."""
    if hasattr(setting, "_asdict"):  # a row from `itertuples`
        setting = setting._asdict()
    pairs = columns_of(setting)
    if hasattr(setting, "items"):  # a dict or a pandas Series
        pairs = list(setting.items())
    if not pairs:
        return [], [setting]
    names, values = zip(*pairs, strict=True)
    named = any(isinstance(name, str) for name in names)
    return [str(name) for name in names] if named else [], list(values)


def _cells_of(parts: list[Any]) -> list[Any]:
    """Every entry of these values or arrays. An array's keep their own precision and mask."""
    cells: list[Any] = []
    for part in parts:
        cells.extend(np.ravel(part if hasattr(part, "dtype") else labels(part)))
    return cells


def _numbers_or_text(cells: Any, name: str) -> Any:
    """An array of floats, or of objects if there is text that is no number."""
    try:
        return numbers(cells, name)
    except ValueError:
        objects = labels(cells)
        if not any(isinstance(cell, str) for cell in objects.flat):
            raise
        return objects


def _labels_in(column: Any, header: str) -> tuple[str, ...] | None:
    """A column's labels in order, if it is declared as categories or holds text; else None."""
    declared = is_categorical(column)
    if not declared and _numbers_or_text(column, header).dtype != object:
        return None
    values = set(labels(column))
    if not all(map(is_label, values)):
        raise ValueError(
            f"{header} has labels, but some are missing; fill them in or drop the rows"
        )
    found = set(map(_as_text, values))
    numerals = sorted(filter(_is_number, found), key=lambda text: (float(text), text))
    words = sorted(found.difference(numerals))
    if numerals and not declared:
        raise ValueError(
            f"{header} mixes numbers with text such as {words[0]!r}; correct that, or if they are "
            "all labels declare the column a category"
        )
    if len(found) == 1:
        raise ValueError(f"{header} has only one level, so its effect cannot be estimated")
    if len(found) > _MOST_LABELS:
        raise ValueError(
            f"{header} has {len(found):,} labels, and at most {_MOST_LABELS} can be fitted"
        )
    return (*numerals, *words)


def _as_text(label: Any) -> str:
    """So that lot 2 is one label, whether it comes as 2, 2.0 or "2"."""
    whole = isinstance(label, Real | np.bool_) and float(label).is_integer()
    return str(int(label)) if whole else str(label)


def _all_numbers(known: tuple[str, ...] | None) -> bool:
    return known is not None and all(map(_is_number, known))


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
