"""The parts that columns play: those that options give, and what suits a column for one."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ._codes import holds_flags, holds_status_words, sides
from ._errors import Choice, Question, ReadError, flag, listing, quote
from ._headers import EXACT, WEAK, rank
from ._shapes import split_interval
from ._table import Column, Table
from ._words import plain, vocabulary

COVARIATES = vocabulary("sex, gender, male, female, geschlecht, sexe, sexo, smoking, marital")


@dataclass
class Roles:
    """The columns that have a part so far."""

    table: Table
    columns: dict[str, Column] = field(default_factory=dict)
    stresses: list[Column] = field(default_factory=list)
    modes: dict[str, tuple[Column, Column]] = field(default_factory=dict)  # Time and status.
    #: One of the options' layouts, or "stacked" for a table that has been reshaped.
    layout: str | None = None
    from_warranty_chart: bool = False

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __getitem__(self, role: str) -> Column:
        return self.columns[role]

    @property
    def tabled(self) -> bool:
        """Whether the rows count failures and survivors, in place of having a status."""
        return "failure_count" in self or self.layout == "survivors"

    def unused(self) -> list[Column]:
        paired = (column for pair in self.modes.values() for column in pair)
        used = {*self.columns.values(), *self.stresses, *paired}
        return [column for column in self.table.columns if column not in used]

    def is_open(self, role: str) -> bool:
        """Whether a role is neither filled nor switched off."""
        return role not in self.columns and role not in self.table.settings.columns

    def is_guess(self, role: str) -> bool:
        """Whether a role was filled by neither an option nor the reshaping of the table."""
        reshaped = self.layout == "stacked" and (
            role == "time" or (role in self and not self[role].number)
        )
        return role in self and role not in self.table.settings.columns and not reshaped

    def choice(self, role: str, column: Column | None = None) -> Choice:
        """The option that gives a role to a column, by default to the one that has it."""
        return {role: self.table.name_of(column or self[role])}

    def stress_parts(self) -> dict[str, Column]:
        """The stresses, by the names of their columns in the result."""
        return {"stress" + (f"_{i + 1}" if i else ""): c for i, c in enumerate(self.stresses)}

    def best(
        self, name: str, test: Callable[[Column], object] = bool, least: int = WEAK
    ) -> list[Column]:
        """The unused columns that pass the test and whose headers fit the name best."""
        ranks = {column: rank(column.header, name) for column in self.unused()}
        ranks = {column: r for column, r in ranks.items() if r >= least and test(column)}
        top = max(ranks.values(), default=0)
        return [column for column, r in ranks.items() if r == top]

    def numbers(self, name: str, least: int = WEAK) -> list[Column]:
        """The best among the columns of numbers."""
        return self.best(name, lambda column: column.numeric, least)

    def fill(self, role: str, candidates: list[Column]) -> None:
        """Give an open role to the only candidate; several are for the user to choose from."""
        if candidates and self.is_open(role):
            if len(candidates) > 1:
                raise which(self, role, candidates)
            self.columns[role] = candidates[0]


def holds_intervals(column: Column) -> bool:
    """Whether a column has cells such as "0-100"."""
    bounded = any(all(split_interval(text) or [""]) for text in column.sample)
    return bounded and column.mostly(split_interval)


def counts_rows(column: Column) -> bool:
    """Whether a column merely numbers the rows."""
    head = list(column.cells[:100])
    return len(head) > 2 and any(head == [str(i + k) for i in range(len(head))] for k in (0, 1))


def holds_counts(column: Column) -> bool:
    """Whether a column could give the number of units in each row."""
    if rank(column.header, "count") == EXACT:
        return True
    # "Number" heads serial numbers as often as counts.
    head = [float(text) for text in column.cells[:100] if text.isdecimal()]
    rising = len(head) > 3 and head == sorted(set(head))
    return column.numeric and not rising and not counts_rows(column)


def time_candidates(roles: Roles) -> list[Column]:
    """The unused columns that could hold lifetimes, the likeliest first."""
    columns = [
        column
        for column in roles.unused()
        if column.numeric
        and not (holds_flags(column) or counts_rows(column) or rank(column.header, "id"))
        if not plain(column.header).endswith("id")
    ]
    return sorted(columns, key=lambda c: ("time" not in plain(c.header), -len(c.sample)))


def time_choices(roles: Roles, columns: list[Column]) -> list[Choice]:
    """Each of these columns as the time, and the layouts that spread it over several."""
    choices = [roles.choice("time", column) for column in columns]
    unsettled = choices and len(roles.columns) < 2 and not roles.layout
    return choices + wide_layouts(roles.table) if unsettled else choices


def wide_layouts(table: Table) -> list[Choice]:
    """The layouts to try on a table whose column of times is not found."""
    headers = plain(" ".join(column.header for column in table.columns))
    suspended = re.search("susp|[cz]ens|surviv|run|remov", headers)
    return [
        {"layout": name} for name in ["warranty", *["suspensions"] * bool(suspended), "columns"]
    ]


def which(roles: Roles, role: str, candidates: list[Column]) -> Question:
    """The question of which of several columns has a role."""
    choices = [roles.choice(role, column) for column in candidates]
    if role == "time":
        named = [column for column in time_candidates(roles) if "time" in plain(column.header)]
        candidates = list(dict.fromkeys(candidates + named))
        choices = time_choices(roles, sorted(candidates, key=lambda column: column not in named))
        if len(candidates) == 2:
            for first, second in ("start", "end"), ("entry", "time"):
                choices.append(
                    roles.choice(first, candidates[0]) | roles.choice(second, candidates[1])
                )
    part = "status" if role == "event" else role.replace("_", " ")
    return Question(f"More than one column may hold the {part}: {listing(candidates)}.", choices)


def take_named(roles: Roles) -> None:
    """Give the roles that options name."""
    for role, names in roles.table.settings.columns.items():
        columns = [column for name in names for column in _look_up(roles.table, role, name)]
        if role == "stress":
            roles.stresses = list(dict.fromkeys(columns))
        elif columns:
            roles.columns[role] = columns[0]
    labels = ("group", "mode", "id")
    parts: dict[Column, str] = {}
    for role, column in roles.columns.items():
        if role not in labels and parts.setdefault(column, role) != role:
            raise ReadError(
                f"{flag(parts[column])} and {flag(role)} both name {column}, "
                "which cannot play two parts."
            )
    ways = [role for role in ("time", "start", "interval_start") if role in roles]
    if len(ways) > 1:
        raise ReadError(f"{listing(map(flag, ways))} are different ways to the time. Give one.")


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
    raise ReadError(
        f"{flag(role)}: there is no column {quote(name)}. The file has "
        f"{listing(table.columns, limit=30)}."
    )


def status_rank(column: Column) -> int:
    """How surely a header names a status, either way round."""
    if COVARIATES & set(plain(column.header).split()):
        return 0
    return max(rank(column.header, "event"), rank(column.header, "censoring"))


def statuses(roles: Roles) -> list[Column]:
    """The columns that are plainly a status."""
    if "event" in roles:
        return [roles["event"]]
    return roles.best(
        "event", lambda c: holds_flags(c) or holds_status_words(c) or sides(c) is not None, EXACT
    )
