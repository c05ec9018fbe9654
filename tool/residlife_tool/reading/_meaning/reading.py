"""A reading of a table: which column plays which part."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from .._cells.columns import Column, Table
from .._errors import ReadError, flag, listing, quote
from .._headers import EXACT, rank
from .._words import plain
from .conditions import Condition

#: Options by the names of their keywords. A value is a text, several, or a column.
Choice = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Reading:
    """The columns that have a part so far."""

    table: Table
    columns: Mapping[str, Column]  # By the names of the options, or of the result's columns.
    layout: str | None
    #: The columns over which the lifetimes are spread, in a wide layout.
    spread: tuple[Column, ...] = ()
    repeats: str | None = None
    #: If given, no other column counts as unused.
    shortlist: tuple[Column, ...] | None = None

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __getitem__(self, role: str) -> Column:
        return self.columns[role]

    @property
    def tabled(self) -> bool:
        """Whether the rows count failures and survivors, in place of having a status."""
        return "failure_count" in self or self.layout == "survivors"

    @property
    def modes(self) -> list[str]:
        """The failure modes that have a time and a status of their own."""
        return [role.removeprefix("time:") for role in self.columns if role.startswith("time:")]

    @property
    def statuses(self) -> tuple[Column, ...]:
        """The columns whose codes say which rows failed. Modes do so if there is no status."""
        if "mode" in self and self.is_open("event") and not self.tabled:
            return (self["mode"],)
        return tuple(column for role, column in self.columns.items() if role.startswith("event"))

    @property
    def numbered_by_group(self) -> bool:
        """Whether ids may begin afresh in each group, which must be a sure one."""
        given = "group" in self.table.settings.given
        return "group" in self and (given or rank(self["group"].header, "group") == EXACT)

    @cached_property
    def unused(self) -> list[Column]:
        used = {*self.columns.values(), *self.spread}
        chart = self.layout == "warranty" and self.spread  # Its other columns only label its rows.
        columns = self.shortlist or self.table.columns
        return [] if chart else [column for column in columns if column not in used]

    def is_open(self, role: str) -> bool:
        """Whether a role is neither filled nor switched off."""
        return role not in self.columns and role not in self.table.settings.columns

    def free_for(self, role: str) -> list[Column]:
        """The columns to try in a role: the one that has it, or else all that are unused."""
        return self.unused if self.is_open(role) else [self[role]] if role in self else []

    def candidate(self, kind: str, **choice: Column | str) -> "Candidate":
        """This reading, carried further by some options."""
        roles = {role: value for role, value in choice.items() if isinstance(value, Column)}
        words: Any = {name: choice[name] for name in ("layout", "repeats") if name in choice}
        further = replace(self, columns={**self.columns, **roles}, **words)
        return Candidate(kind, further, tuple(roles.values()), choice)


class Candidate(NamedTuple):
    """One way to carry a reading a step further."""

    kind: str  # Its entry in the table of evidence.
    reading: Reading
    columns: tuple[Column, ...]  # Those that it brings in.
    choice: Choice  # The options that would state it.

    @property
    def stated(self) -> bool:
        """Whether the user gave all of those options."""
        return self.reading.table.settings.given.issuperset(self.choice)

    def shows(self, condition: Condition) -> bool:
        return bool(condition.holds(self.reading, *self.columns))


def as_stresses(columns: list[Column]) -> dict[str, Column]:
    return {"stress" + f"_{i + 1}" * (i > 0): c for i, c in enumerate(dict.fromkeys(columns))}


def as_named(table: Table) -> Reading:
    """The reading that the options alone give."""
    found = {
        role: [column for name in names for column in _look_up(table, role, name)]
        for role, names in table.settings.columns.items()
    }
    stresses = as_stresses(found.pop("stress", []))
    named = {role: columns[0] for role, columns in found.items() if columns}
    parts: dict[Column, str] = {}
    for role, column in named.items():
        if role not in ("group", "mode", "id") and parts.setdefault(column, role) != role:
            both = f"{flag(parts[column])} and {flag(role)}"
            raise ReadError(f"{both} both name {column}, which cannot play two parts.")
    ways = [role for role in ("time", "start", "interval_start") if role in named]
    if len(ways) > 1:
        raise ReadError(f"{listing(map(flag, ways))} are different ways to the time. Give one.")
    return Reading(table, named | stresses, table.settings.layout, repeats=table.settings.repeats)


def _look_up(table: Table, role: str, name: str) -> list[Column]:
    """The column with a header or a number; for stresses, also a list of them with commas."""
    spellings: list[Callable[[str], str]] = [str, str.casefold, plain]
    for spell in spellings:
        found = [c for c in table.columns if spell(name) and spell(c.header) == spell(name)]
        if len(found) > 1:
            numbers = listing(column.number for column in found)
            raise ReadError(f"{flag(role, name)} fits columns {numbers}. Give the number instead.")
        if found:
            return found
    if found := [column for column in table.columns if str(column.number) == name]:
        return found
    if role == "stress" and "," in name:
        return [c for part in name.split(",") for c in _look_up(table, role, part.strip())]
    present = listing(table.columns, limit=30)
    raise ReadError(f"{flag(role)}: there is no column {quote(name)}. The file has {present}.")
