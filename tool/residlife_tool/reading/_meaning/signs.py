"""Signs, which are tests of a way to read a table, and the means to combine them."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from .._cells.columns import Column
from .._headers import WEAK, rank, worded


class Sign:
    """A test of a reading and the columns just brought into it. Combine with `&`, `|` and `~`."""

    def __init__(self, test: Callable[..., Any]) -> None:
        self.holds = test

    def __and__(self, other: "Sign") -> "Sign":
        return Sign(lambda *way: self.holds(*way) and other.holds(*way))

    def __or__(self, other: "Sign") -> "Sign":
        return Sign(lambda *way: self.holds(*way) or other.holds(*way))

    def __invert__(self) -> "Sign":
        return Sign(lambda *way: not self.holds(*way))


def values(test: Callable[[Column], Any]) -> Sign:
    """The first column passes this test, which is run once for each column."""
    return Sign(lambda _, column=None, *__: column and column.fact(test))


def header(role: str, least: int = WEAK) -> Sign:
    return values(lambda column: rank(column.header, role) >= least)


def words(pattern: str) -> Sign:
    return values(lambda column: worded(column.header, pattern))


def second(sign: Sign) -> Sign:
    return Sign(lambda r, _, column: sign.holds(r, column))


def each(sign: Sign) -> Sign:
    return Sign(lambda r, *columns: all(sign.holds(r, column) for column in columns))


def another(sign: Sign) -> Sign:
    """The sign holds for some column that has no part yet."""
    return Sign(lambda r, *_: any(sign.holds(r, column) for column in r.unused))


def after(sign: Sign) -> Sign:
    """The sign holds for the column to the left."""
    return Sign(lambda r, b: any(sign.holds(r, a) for a, c in pairwise(r.table.columns) if c is b))


def has(role: str, sign: Sign | None = None) -> Sign:
    """The reading has a column in this role, and the sign holds for it."""
    return Sign(lambda r, *_: role in r and (sign is None or sign.holds(r, r[role])))


def given(*options: str) -> Sign:
    """The user gave one of these options."""
    return Sign(lambda r, *_: r.table.settings.given.intersection(options))


def asked(*layouts: str | None) -> Sign:
    return Sign(lambda r, *_: r.table.settings.layout in layouts)


def by_kind(*rows: tuple[Any, ...]) -> dict[str, list[tuple[Any, ...]]]:
    """Index rows by the kinds of way that their first entries list."""
    kinds = {kind for row in rows for kind in row[0].split()}
    return {kind: [row[1:] for row in rows if kind in row[0].split()] for kind in kinds}
