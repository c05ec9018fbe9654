"""A cohort whose failures are known only to intervals."""

from typing import Any

import numpy as np
import pandas as pd

from residlife.lives.base import Array, Mask

from ..showing.curves import Estimate, known_to_work
from ..showing.samples import inspections_in
from .cohorts import Cohort
from .settings import Settings

_NEARLY_ALL = 0.9


def cohort_of(name: str, title: str, table: pd.DataFrame, settings: Settings) -> Cohort:
    """The kind of cohort that suits a table."""
    return (InspectedCohort if inspections_in(table) else Cohort)(name, title, table, settings)


class InspectedCohort(Cohort):
    """Survival is Turnbull's. Residual life and all limits are the prediction's."""

    basis = "model average"
    burn_in = None

    @property
    def degenerate(self) -> bool:
        return self.sample.degenerate

    @property
    def jumps(self) -> Array:
        return self.sample.corners.times

    def sf(self, ages: Any) -> Any:
        return np.full(np.shape(ages), np.nan) if self.degenerate else super().sf(ages)

    @property
    def most_at_risk(self) -> float:
        return self.sample.n

    def at_risk(self, ages: Array) -> Array:
        return known_to_work(self.sample, ages)

    def last_time_with(self, units: float) -> float:
        order = np.argsort(-self.sample.low)
        enough = self.sample.low[order][np.cumsum(self.sample.count[order]) >= units]
        return float(max(enough.max(initial=0), self.sample.times[0]))

    def survival(self, ages: Array) -> Estimate:
        value, none = self.sf(ages), np.full(ages.size, np.nan)
        known = (ages <= self.oldest) | self._end_is_seen
        if not self.prediction or self.misfit:
            return Estimate(value, none, none).where(known)
        band = self.prediction.survival_interval(ages, **self.settings.level)
        return Estimate(value, band.low.clip(max=value), band.high.clip(value)).where(known)

    def share_failed(self, ages: Array) -> Estimate:
        """The prediction's, since Turnbull's curve says nothing between inspections."""
        return self.predicted_share_failed(ages) if self.prediction else super().share_failed(ages)

    def mean(self, ages: Array) -> Estimate:
        known = ages < min(self.horizon or np.inf, self.oldest)
        if self.horizon is None:
            return self.modelled(ages, None, known & self._end_is_seen)
        none = np.full(ages.size, np.nan)
        value = none if self.degenerate else self.sample.mrl(ages, horizon=self.horizon)
        return Estimate(value, none, none).where(known)

    def quantile(self, ages: Array, alpha: float) -> Estimate:
        found = self.modelled(ages, alpha, ages < self.oldest)
        return found.where(ages + found.value <= self.oldest)

    def is_firm(self, ages: Array, found: Estimate) -> Mask:
        return ~np.isnan(found.value)

    @property
    def _end_is_seen(self) -> bool:
        """Turnbull's curve may drop to 0 on one last unit, so the models must agree."""
        failed = 1 - self.model.sf(self.oldest) if self.model else 0
        return not self.sample.censored_tail and failed > _NEARLY_ALL
