"""Splitting a file's units into the cohorts that are analysed apart."""

from typing import Any

import pandas as pd

from .cohorts import Cohort
from .inspections import cohort_of
from .settings import Settings
from .wording import isolated

ALL_UNITS = "All units"
MOST_COHORTS, MOST_LEVELS = 100, 12


def stress_columns(table: pd.DataFrame) -> list[str]:
    """The names of a table's stress columns."""
    return [name for name in table if name.startswith("stress")]


def split(table: pd.DataFrame, settings: Settings) -> tuple[list[Cohort], str]:
    """The cohorts, and a sentence on how they were formed. Groups are also analysed pooled."""
    stresses, headers = stress_columns(table), table.attrs["columns"]
    by_level = stresses and 1 < table.groupby(stresses).ngroups <= MOST_LEVELS
    keys = [*table.filter(["group"]), *(stresses if by_level else [])]
    everything = [cohort_of(ALL_UNITS, ALL_UNITS, table, settings)]
    groups = table.groupby(keys) if keys else ()
    if len(groups) > MOST_COHORTS:
        return everything, f"There are over {MOST_COHORTS} groups, so they are analysed together."
    if len(groups) < 2:
        return everything, ""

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
    by = " and ".join(f"“{isolated(headers.get(key, key))}”" for key in keys)
    if by_level:
        return cohorts, f"Results are given for each level of {by}."
    if any(cohort.name == ALL_UNITS for cohort in cohorts):
        everything[0].name += " (pooled)"
    return everything + cohorts, f"Results are given for all units together and for each {by}."
