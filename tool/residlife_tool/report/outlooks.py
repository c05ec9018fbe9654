"""What lies ahead of one cohort's censored rows, by the prediction of the cohort that guides it."""

from functools import cached_property

import numpy as np
import pandas as pd

from residlife.inference.intervals import Interval
from residlife.lives.base import Array

from ..prediction import Forecast
from ..prediction.stressed import StressedUnits
from ..showing.curves import Estimate
from .acceleration import Acceleration
from .cohorts import Cohort
from .counting import running_in


class Outlook:
    """Every array has an entry for each censored row. Without a `guide`, nothing is predicted."""

    def __init__(self, cohort: Cohort, guide: Cohort | None, borrowed: bool = False) -> None:
        self.cohort, self.guide, self.settings = cohort, guide, cohort.settings
        #: Whether the guide is all the groups together, as this one has too few failures.
        self.borrowed = borrowed
        self.rows: pd.DataFrame = cohort.table[~cohort.table["event"]]
        self.ages = self.rows["time"].to_numpy(float)
        self.running = running_in(self.rows).to_numpy()
        self.prediction = guide.prediction if guide else None
        #: How fast each row's units age, beside the guide's.
        self.speed: Array = np.ones(self.ages.size)

    def failures(self, period: float, replace: bool = False) -> Forecast:
        """The failures within a period, and each row's chance."""
        assert self.prediction
        until, level = self.settings.warranty, self.settings.level
        return self.prediction.failures(
            self.ages, period, count=self.running, until=until, replace=replace, **level
        )

    def life_interval(self) -> Interval:
        """A prediction interval for each unit's own life left."""
        assert self.prediction
        return self.prediction.life_interval(self.ages, **self.settings.level)

    def life_left(self, alpha: float) -> tuple[Estimate, Array]:
        """A quantile of each row's life left, and in words what it rests on.

        A sample's own curve jumps from age to age, so the models answer unless they fit poorly.
        """
        guide, ages = self.guide, self.ages
        if not (guide and self.prediction):
            return Estimate(*np.full((3, ages.size), np.nan)), np.full(ages.size, "unknown")
        left, firm = guide.modelled(ages, alpha), np.zeros(ages.size, bool)
        if guide.misfit:
            own = guide.quantile(ages, alpha)
            firm = guide.is_firm(ages, own) & np.isfinite(own.high)
            left = Estimate(*np.where(firm, own, left))
        return left, guide.bases(ages, left.value, firm)


class OutlookUnderStress(Outlook):
    """The guide's ages are equivalent ones, and each unit stays at the stress of its row."""

    def __init__(
        self, cohort: Cohort, guide: Cohort, borrowed: bool, acceleration: Acceleration
    ) -> None:
        super().__init__(cohort, guide, borrowed)
        self._acceleration, self._guide = acceleration, guide
        self.speed = acceleration.speed(self.rows)

    @cached_property
    def _units(self) -> StressedUnits:
        assert self.prediction
        speeds = self._acceleration.speeds(self.rows, self._guide.table.index)
        until = self.settings.warranty or np.inf
        return StressedUnits(self.prediction, self.ages, self.running, speeds, until)

    def failures(self, period: float, replace: bool = False) -> Forecast:
        return self._units.failures(period, self.settings.confidence_level, replace)

    def life_interval(self) -> Interval:
        return self._units.life_interval(self.settings.confidence_level)

    def life_left(self, alpha: float) -> tuple[Estimate, Array]:
        left = Estimate(*self._units.life_left(alpha, self.settings.confidence_level))
        by_model = np.zeros(self.ages.size, bool)
        return left, self._guide.bases(self.ages * self.speed, left.value * self.speed, by_model)
