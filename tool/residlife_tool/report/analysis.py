"""A file's units, split and studied in every way that the report tells of."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd

from ..diagnosis.verdicts import FEWEST_FAILURES
from .cohorts import Cohort
from .comparisons import Group, Groups
from .fleet import Fleet
from .inspections import InspectedCohort
from .settings import Settings
from .splitting import MOST_COHORTS, split, stress_columns
from .stress import stress_studies
from .wording import isolated, listed

#: Only the largest failure modes are tested and drawn.
MOST_MODES = 6


class Analysis:
    """Nothing is estimated until a section asks for it, except for the stress models."""

    def __init__(self, path: Path, table: pd.DataFrame, settings: Settings) -> None:
        self.path, self.table, self.settings = path, table, settings
        self.cohorts, self.how_split = split(table, settings)
        #: All the units as one cohort, unless they are split by stress.
        self.whole = self.cohorts[0] if self.cohorts[0].place is None else None
        #: The cohorts that hold each unit once.
        self.parts = [c for c in self.cohorts if c is not self.whole] or self.cohorts
        self._grouped = "group" in table and 1 < table["group"].nunique() <= MOST_COHORTS
        self.studies = stress_studies(table, settings, self._grouped)
        #: All the units as one cohort, if that may speak for them: not where stresses differ.
        self.pooled = None if self.studies else self.whole
        for cohort in self.parts:
            levels = (study.at_level(cohort) for study in self.studies)
            cohort.borrowed = next(filter(None, levels), None)

    @cached_property
    def fleet(self) -> Fleet:
        """Guesses for many sparse groups would add up to far too much, so those share a model."""
        guides = {cohort: cohort for cohort in self.parts}
        if self.pooled and self.pooled.prediction:
            apart = self.groups.apart if self.groups else set()
            sparse = (c for c in self.parts if c.sample.n_failed < FEWEST_FAILURES)
            guides |= {cohort: self.pooled for cohort in sparse if cohort.name not in apart}
        return Fleet(guides, self.settings.period)

    def where(self, some: Sequence[Cohort]) -> str:
        """Some of the groups or levels, by name if that is short."""
        word, kind = ("in", "group") if self.whole else ("at", "level")
        titles = [cohort.title for cohort in some]
        if len(some) == len(self.parts):
            return f"{word} every {kind}"
        if len(some) <= 2 and "," not in "".join(titles):
            return f"{word} {listed(titles)}"
        return f"{word} {len(some)} of {len(self.parts)} {kind}s"

    @property
    def mixes_stresses(self) -> bool:
        """Whether the stresses are too many to analyse level by level."""
        return bool(self.studies and self.whole)

    @cached_property
    def groups(self) -> Groups | None:
        """The groups compared, and their lives too if those are at one stress."""
        if not self._grouped:
            return None
        if self.studies:
            each = {k: Group(isolated(k), None) for k in sorted(self.table["group"].unique())}
            if len({tuple(study.use) for study in self.studies}) == 1:
                each |= {s.name: Group(isolated(s.name), s.in_use) for s in self.studies}
        else:
            alike = (self.table[stress_columns(self.table)].nunique() == 1).all()
            by_label = {cohort.table["group"].iloc[0]: cohort for cohort in self.parts}
            each = {k: Group(c.title, c.life if alike else None) for k, c in by_label.items()}
        return Groups(self.table, each, self.settings.size)

    @cached_property
    def mode_counts(self) -> pd.Series:
        """The failures by each recorded mode, most first; empty unless there are several modes."""
        if "mode" not in self.table:
            return pd.Series(dtype=int)
        counts = self.table.groupby("mode")["count"].sum()
        # Where each mode has its own times, one may never have been the first to strike.
        counts = counts.reindex(self.table.attrs.get("modes", counts.index), fill_value=0)
        counts = counts if len(counts) > 1 else counts[:0]
        return counts.sort_values(ascending=False, kind="stable")

    @cached_property
    def modes(self) -> list[Cohort]:
        """The largest modes, with other failures censored; none for stresses or inspections."""
        if not self.pooled or isinstance(self.pooled, InspectedCohort) or self.mode_counts.empty:
            return []
        table = self.pooled.merged
        return [
            Cohort(mode, isolated(mode), table.assign(event=table["mode"].eq(mode)), self.settings)
            for mode in self.mode_counts[self.mode_counts > 0].index[:MOST_MODES]
        ]
