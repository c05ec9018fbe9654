"""The file's units at their equivalent ages, in cohorts that are studied as if at one stress."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from ..diagnosis.groups import observed_expected
from ..prediction import Prediction
from ..prediction.stressed import at_speed
from .acceleration import Acceleration
from .binning import binned
from .cohorts import Cohort
from .inspections import sample_of
from .settings import Settings
from .splitting import Split, split_by

#: Measured stresses are checked in this many bands, each with an equal share of the failures.
_BANDS = 3
#: The size of that check. Doubt costs power, so it takes clearer evidence than a finding does.
_MISFIT = 0.01


class Equivalent:
    """`parts` are the cohorts that the page describes: levels of stress, groups, or the whole."""

    def __init__(self, acceleration: Acceleration, parts: Split, settings: Settings) -> None:
        self.acceleration, self._parts = acceleration, parts
        table = acceleration.equivalent()
        self.split = split_by(table, list(table.filter(["group"])), settings)
        assert self.split.whole
        self.whole = self.split.whole
        self._groups = {cohort.group: cohort for cohort in self.split.parts}
        for cohort in (self.whole, *self.split.parts):
            cohort.discount = partial(acceleration.errors.discounted, size=settings.size)

    def group_of(self, part: Cohort) -> Cohort:
        """The cohort of equivalent ages that holds the part's units, at all their stresses."""
        return self._groups.get(part.group, self.whole)

    def at_level(self, level: Cohort, guide: Cohort) -> Prediction | None:
        """The guide's prediction, at the stress of a level."""
        if not guide.prediction:
            return None
        speeds = self.acceleration.speeds(level.table.head(1), guide.table.index)
        return at_speed(guide.prediction, speeds)

    @cached_property
    def misfits(self) -> Sequence[Cohort]:
        """The groups whose units, even at equivalent ages, clearly differ from stress to stress."""
        groups = self.split.parts
        return [group for group in groups if self._pvalue(group) * len(groups) < _MISFIT]

    def _pvalue(self, group: Cohort) -> float:
        """Our test of groups, made on the group's levels of stress or on bands of its speeds."""
        if not group.sample.n_failed:
            return 1
        if self._parts.by_stress:
            levels = (part for part in self._parts.parts if self.group_of(part) is group)
            bands = [group.table.loc[level.table.index] for level in levels]
        else:
            speed = self.acceleration.speed(self.acceleration.table.loc[group.table.index])
            edges = np.quantile(speed[group.table["event"]], np.arange(1, _BANDS) / _BANDS)
            bands = [rows for _, rows in group.table.groupby(np.searchsorted(edges, speed))]
        return observed_expected([[sample_of(binned(rows)) for rows in bands]]).pvalue
