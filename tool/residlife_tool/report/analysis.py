"""A file's units, split and studied in every way that the report tells of."""

from contextlib import suppress
from functools import cached_property
from pathlib import Path

import pandas as pd

from residlife.compendium.errors import RunError

from ..diagnosis.verdicts import FEWEST_FAILURES
from .acceleration import fit_acceleration
from .cohorts import Cohort
from .comparisons import Group, Groups
from .equivalent import Equivalent
from .fleet import Fleet
from .inspections import InspectedCohort
from .outlooks import Outlook, OutlookUnderStress
from .scales import Stresses
from .settings import Settings
from .splitting import MOST_COHORTS, Split, split, stress_columns
from .stress import stress_studies
from .wording import ROWS_SHOWN, isolated

#: Only the largest failure modes are tested and drawn.
MOST_MODES = 6


class Analysis:
    """The page describes the `parts` as recorded. Its answers allow for any stress.

    They do so by `equivalent` ages. Where that model cannot be fitted, or is clearly off, a set
    level of stress answers for itself.
    """

    def __init__(self, path: Path, table: pd.DataFrame, settings: Settings) -> None:
        self.path, self.table, self.settings = path, table, settings
        self.split = split(table, settings)
        self.parts, self.whole = self.split.parts, self.split.whole
        #: The parts, after the whole if that is another cohort.
        self.cohorts = list(dict.fromkeys(filter(None, [self.whole, *self.parts])))
        self._grouped = "group" in table and 1 < table["group"].nunique() <= MOST_COHORTS
        self.studies = stress_studies(table, settings, self._grouped)
        #: All the units as one cohort, if that may speak for them: not where stresses differ.
        self.pooled = None if self.studies else self.whole
        self.equivalent = self._at_equivalent_ages()
        if self.equivalent and self.split.by_stress:
            for level in self.parts:
                if not level.sample.n_failed:
                    level.borrowed = self.equivalent.at_level(level, self._guide(level))

    def _at_equivalent_ages(self) -> Equivalent | None:
        columns = stress_columns(self.table)
        if (self.table[columns].nunique() <= 1).all():
            return None
        # If each group has one stress, the two effects are one, and the stress stands for it.
        by_group = self._grouped and bool(self.studies)
        with suppress(RunError):  # a study has raised it, unless the stresses are only labels
            stresses = Stresses(self.table, self.settings)
            found = fit_acceleration(self.table, stresses, by_group, self.settings.seed)
            return Equivalent(found, self.split, self.settings) if found else None
        return None

    @property
    def lacks_stress_model(self) -> bool:
        """Whether the stress varies within a group, and its effect could not be estimated."""
        return bool(self.studies) and not self.equivalent

    @cached_property
    def misfit_levels(self) -> list[Cohort]:
        """The levels of stress in the groups that equivalent ages do not suit."""
        equivalent = self.equivalent
        if not (equivalent and self.split.by_stress):
            return []
        return [level for level in self.parts if equivalent.group_of(level) in equivalent.misfits]

    @property
    def by_equivalent_ages(self) -> Equivalent | None:
        """The equivalent ages, if all the units may be tested together at them."""
        return None if self.misfit_levels else self.equivalent

    @cached_property
    def alike(self) -> Split:
        """Cohorts in which no difference of stress is left, for the questions about ageing."""
        if self.by_equivalent_ages:
            return self.by_equivalent_ages.split
        if self.lacks_stress_model and not self.split.by_stress:
            return Split([], None)
        return self.split

    def without_stress(self, part: Cohort) -> Cohort | None:
        """The part, or if it mixes stresses its equivalent ages: what its ageing is judged by."""
        if self.split.by_stress or not self.studies:
            return part
        return self.equivalent.group_of(part) if self.equivalent else None

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet(list(map(self._outlook, self.parts)), self.settings.period)

    def _outlook(self, part: Cohort) -> Outlook:
        if not self.alike.parts:
            return Outlook(part, None)
        # As a group does, a level with failures enough has its own prediction, which needs no law.
        enough = 1 if part in self.misfit_levels else FEWEST_FAILURES
        if self.split.by_stress and part.sample.n_failed >= enough:
            return Outlook(part, part)
        guide = self._guide(part)
        if not (self.equivalent and guide.prediction):
            return Outlook(part, guide, borrowed=not self.equivalent and guide is not part)
        borrowed = guide is not self.equivalent.group_of(part)
        return OutlookUnderStress(part, guide, borrowed, self.equivalent.acceleration)

    def _guide(self, part: Cohort) -> Cohort:
        """The cohort whose prediction serves for a part: its group, or else all the groups.

        Guesses for many sparse groups would add up to far too much, so those share a prediction.
        """
        own, whole = part, self.whole
        if self.equivalent:
            own, whole = self.equivalent.group_of(part), self.equivalent.whole
        if own.sample.n_failed >= FEWEST_FAILURES or not (whole and whole.prediction):
            return own
        return own if self.groups and own.group in self.groups.apart else whole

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
            each = {str(c.group): Group(c.title, c.life if alike else None) for c in self.parts}
        by_law = self.by_equivalent_ages if self.studies else None
        return Groups(self.table, each, self.settings.size, by_law.acceleration if by_law else None)

    def in_order(self, cohorts: list[Cohort]) -> list[Cohort]:
        """For a table: as they are if they are few, and otherwise with the worst groups first."""
        if not self.groups or len(cohorts) <= ROWS_SHOWN:
            return cohorts
        rank: dict[str | None, int] = {
            self.groups.labels[k]: place for place, k in enumerate(self.groups.worst_first)
        }
        return sorted(cohorts, key=lambda cohort: rank.get(cohort.group, 0))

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
