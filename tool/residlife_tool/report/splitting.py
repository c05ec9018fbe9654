"""Splitting a file's units into the cohorts that are analysed apart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from .cohorts import Cohort
from .inspections import cohort_of
from .settings import Settings
from .wording import isolated, listed

ALL_UNITS = "All units"
#: Each cohort adds about a second, so more than the first number are only pooled. A stress with
#: more values than the second is taken as measured for each unit, and not as set at levels.
MOST_COHORTS, MOST_LEVELS = 100, 12


class Split(NamedTuple):
    """Cohorts that hold each unit once, and all of them together if that means anything."""

    parts: list[Cohort]
    whole: Cohort | None
    #: Whether the parts are levels of stress, and not only groups.
    by_stress: bool = False
    #: A sentence on how they were formed.
    account: str = ""

    def where(self, some: Sequence[Cohort]) -> str:
        """Some of the groups or levels, by name if that is short."""
        word, kind = ("at", "level") if self.by_stress else ("in", "group")
        titles = [cohort.title for cohort in some]
        if len(some) == len(self.parts):
            return f"{word} every {kind}"
        if len(some) <= 2 and "," not in "".join(titles):
            return f"{word} {listed(titles)}"
        return f"{word} {len(some)} of {len(self.parts)} {kind}s"


def stress_columns(table: pd.DataFrame) -> list[str]:
    """The names of a table's stress columns."""
    return [name for name in table if name.startswith("stress")]


def split(table: pd.DataFrame, settings: Settings) -> Split:
    """By group, and by stress if it has few levels."""
    stresses = stress_columns(table)
    by_level = stresses and 1 < table.groupby(stresses).ngroups <= MOST_LEVELS
    return split_by(table, [*table.filter(["group"]), *(stresses if by_level else [])], settings)


def split_by(table: pd.DataFrame, keys: list[str], settings: Settings) -> Split:
    """By these columns. Groups are also analysed pooled, but levels of stress are not."""
    headers = table.attrs["columns"]
    whole = cohort_of(ALL_UNITS, ALL_UNITS, table, settings)
    groups = table.groupby(keys) if keys else ()
    if len(groups) > MOST_COHORTS:
        account = f"There are over {MOST_COHORTS} groups, so they are analysed together."
        return Split([whole], whole, account=account)
    if len(groups) < 2:
        return Split([whole], whole)

    def name(key: str, value: Any) -> str:
        return value if key == "group" else f"{headers.get(key, key)} = {value:g}"

    def title(key: str, value: Any) -> str:
        """A group's label is clearer with its column's name: "regimen 4.3"."""
        header = headers.get(key, key)
        if key != "group":
            return f"{isolated(header)} = {value:g}"
        repeated = header.casefold() in value.casefold()
        return isolated(value) if repeated else f"{isolated(header)} {isolated(value)}"

    cohorts = []
    for place, (values, rows) in enumerate(groups):
        in_files, in_words = (", ".join(map(form, keys, values)) for form in (name, title))
        cohorts.append(cohort_of(in_files, in_words, rows, settings))
        cohorts[-1].place = place
        cohorts[-1].group = values[0] if "group" in keys else None
    by = " and ".join(f"“{isolated(headers.get(key, key))}”" for key in keys)
    if keys != ["group"]:
        return Split(cohorts, None, True, f"Results are given for each level of {by}.")
    if any(cohort.name == ALL_UNITS for cohort in cohorts):
        whole.name += " (pooled)"
    account = f"Results are given for all units together and for each {by}."
    return Split(cohorts, whole, account=account)
