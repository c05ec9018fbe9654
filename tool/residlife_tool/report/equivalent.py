"""The file's units at their equivalent ages, in cohorts that are studied as if at one stress."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..diagnosis.groups import observed_expected
from ..prediction import Prediction
from ..prediction.stressed import at_speed
from ..showing.samples import sample_from
from .acceleration import Acceleration
from .binning import binned
from .cohorts import Cohort
from .laws import shapes_differ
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
            cohort.discount = partial(
                acceleration.errors_of(cohort.group).discounted, size=settings.size
            )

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
        return [group for group in groups if group.sample.n_failed and self._misfits(group)]

    def _misfits(self, group: Cohort) -> bool:
        """Our test of groups sees bands that differ at the same ages, and their shapes the rest."""
        bands = self._bands(group)
        pvalue = observed_expected([[sample_from(binned(rows)) for rows in bands]]).pvalue
        family = self.acceleration.own.get(group.group or "", self.acceleration.joint).family
        return pvalue * len(self.split.parts) < _MISFIT or shapes_differ(bands, family)

    def _bands(self, group: Cohort) -> list[pd.DataFrame]:
        """The group's rows by level of stress, or else by speed."""
        if self._parts.by_stress:
            levels = (part for part in self._parts.parts if self.group_of(part) is group)
            return [group.table.loc[level.table.index] for level in levels]
        speed = self.acceleration.speed(self.acceleration.table.loc[group.table.index])
        edges = np.quantile(speed[group.table["event"]], np.arange(1, _BANDS) / _BANDS)
        return [rows for _, rows in group.table.groupby(np.searchsorted(edges, speed))]
