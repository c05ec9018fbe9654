"""The groups set against each other: all together first, and then in pairs."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from residlife.lives.base import Array

from ..diagnosis.groups import ObservedExpected, observed_expected
from ..diagnosis.slope_errors import ERRORS_IN_A_MARGIN
from ..prediction import ratio
from ..showing.samples import sample_from
from .acceleration import Acceleration
from .binning import binned
from .splitting import MOST_LEVELS, stress_columns
from .wording import Value

#: Up to this many groups, every pair is compared too.
MOST_PAIRED = 4
#: Group and stress are confounded if less than this share of its variance lies within the groups.
_LITTLE_WITHIN = 0.1
#: For each level of stress, a sample or None for each group.
Strata = list[list[Any]]


class Group(NamedTuple):
    """Its name in sentences, and its life from new at any level, as the page gives that."""

    title: str
    life: Callable[[float], Value] | None


class Groups:
    """Units are compared at their equivalent ages, or else only with those at the same stress.

    The latter needs no law of stress. So it serves if the groups share their levels anyway, or if
    there is no `acceleration` to trust.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        by_label: Mapping[str, Group],
        size: float,
        acceleration: Acceleration | None = None,
    ) -> None:
        self.labels, self.each = list(by_label), list(by_label.values())
        self.size, self.acceleration = size, acceleration
        self.confounded = bool(acceleration) and _confounded(table)
        self.stratified = not acceleration or _share_levels(table)
        #: The same with the slopes at either end of each of their margins of error.
        self._with_other_slopes: list[list[Strata]] = []
        if acceleration and not self.stratified:
            table = acceleration.equivalent()
            for change in acceleration.margins():
                tables = acceleration.equivalent(change), acceleration.equivalent(-change)
                self._with_other_slopes.append(list(map(self._in_strata, tables)))
        self._strata = self._in_strata(table)
        self.found = self._compared(range(len(self.each)))
        self.differ = self.found.pvalue < size
        #: The labels of those that the data set apart from the rest.
        self.apart = {k for k, p in zip(by_label, self.found.apart, strict=True) if p < size}

    def _in_strata(self, table: pd.DataFrame) -> Strata:
        table, strata = binned(table), []
        for _, level in table.groupby(stress_columns(table) or np.zeros(len(table))):
            rows = dict(iter(level.groupby("group")))
            strata.append([sample_from(rows[k]) if k in rows else None for k in self.labels])
        return strata

    def _compared(self, which: Sequence[int]) -> ObservedExpected:
        def counted(strata: Strata) -> ObservedExpected:
            return observed_expected([[stratum[k] for k in which] for stratum in strata])

        found = counted(self._strata)
        for ends in self._with_other_slopes:
            found = found.allowing_for(list(map(counted, ends)), ERRORS_IN_A_MARGIN)
        return found

    @property
    def worst_first(self) -> list[int]:
        """The groups' places, by their failures over those expected."""
        observed, expected = self.found.totals
        excess = np.divide(observed, expected, out=np.ones_like(observed), where=expected > 0)
        return np.argsort(-excess, kind="stable").tolist()

    def pairs(self) -> dict[tuple[int, int], float]:
        """Each pair's p-value, which allows for their number and is no less than that for all."""
        pairs = list(combinations(range(len(self.each)), 2))
        bonferroni = [self._compared(pair).pvalue * len(pairs) for pair in pairs]
        return dict(zip(pairs, np.clip(bonferroni, self.found.pvalue, 1), strict=True))

    def ratio(self, pair: tuple[int, int], alpha: float) -> Value | None:
        """The first one's life over the second's, if the page has an estimate of both."""
        lives = [life(alpha) for k in pair if (life := self.each[k].life)]
        if len(lives) < 2 or any(life.only_a_floor or not life.low > 0 for life in lives):
            return None
        basis = next((life.basis for life in lives if life.modelled), "data")
        return Value(*ratio(*(life[:3] for life in lives)), basis)

    def ratio_at_equal_stress(self, pair: tuple[int, int]) -> Value | None:
        """The same by the one model of all the groups, which needs no stress in common."""
        if not self.acceleration:
            return None
        one, other = (self.labels[k] for k in pair)
        found = self.acceleration.life_ratio(one, other, confidence_level=1 - self.size)
        basis = f"{self.acceleration.family} stress"
        return Value(found.ratio, found.low, found.high, basis) if found else None


def _share_levels(table: pd.DataFrame) -> bool:
    """Whether every group keeps half of its comparisons with other groups, within set levels."""
    levels = table.groupby(stress_columns(table))
    if levels.ngroups > MOST_LEVELS:
        return False
    units = table["count"].groupby([levels.ngroup(), table["group"]]).sum().unstack(fill_value=0)
    counts = units.to_numpy(float)

    def weight(counts: Array) -> Array:
        """For each row and group, n(1 − n/N), to which the log-rank's variance is proportional."""
        return counts * (1 - counts / counts.sum(axis=-1, keepdims=True).clip(1))

    return bool((weight(counts).sum(axis=0) >= weight(counts.sum(axis=0)) / 2).all())


def _confounded(table: pd.DataFrame) -> bool:
    stresses = table[stress_columns(table)]
    within = stresses - stresses.groupby(table["group"]).transform("mean")
    return bool((within.var() < _LITTLE_WITHIN * stresses.var()).any())
