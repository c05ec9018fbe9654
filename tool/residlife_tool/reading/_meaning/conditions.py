"""Conditions, which test a candidate reading of a table, and the means to combine them."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from .._cells.columns import Column
from .._headers import WEAK, rank, worded


class Condition:
    """A test of a reading and the columns just brought into it. Combine with `&`, `|` and `~`."""

    def __init__(self, test: Callable[..., Any]) -> None:
        self.holds = test

    def __and__(self, other: "Condition") -> "Condition":
        return Condition(lambda *candidate: self.holds(*candidate) and other.holds(*candidate))

    def __or__(self, other: "Condition") -> "Condition":
        return Condition(lambda *candidate: self.holds(*candidate) or other.holds(*candidate))

    def __invert__(self) -> "Condition":
        return Condition(lambda *candidate: not self.holds(*candidate))


def values(test: Callable[[Column], Any]) -> Condition:
    """The first column passes this test, which is run once for each column."""
    return Condition(lambda _, column=None, *__: column and column.fact(test))


def header(role: str, least: int = WEAK) -> Condition:
    return values(lambda column: rank(column.header, role) >= least)


def words(pattern: str) -> Condition:
    return values(lambda column: worded(column.header, pattern))


def second(condition: Condition) -> Condition:
    return Condition(lambda r, _, column: condition.holds(r, column))


def each(condition: Condition) -> Condition:
    return Condition(lambda r, *columns: all(condition.holds(r, column) for column in columns))


def another(condition: Condition) -> Condition:
    """The condition holds for some column that has no part yet."""
    return Condition(lambda r, *_: any(condition.holds(r, column) for column in r.unused))


def after(condition: Condition) -> Condition:
    """The condition holds for the column to the left."""
    return Condition(
        lambda r, b: any(condition.holds(r, a) for a, c in pairwise(r.table.columns) if c is b)
    )


def has(role: str, condition: Condition | None = None) -> Condition:
    """The reading has a column in this role, and the condition holds for it."""
    return Condition(lambda r, *_: role in r and (condition is None or condition.holds(r, r[role])))


def given(*options: str) -> Condition:
    """The user gave one of these options."""
    return Condition(lambda r, *_: r.table.settings.given.intersection(options))


def asked(*layouts: str | None) -> Condition:
    return Condition(lambda r, *_: r.table.settings.layout in layouts)
