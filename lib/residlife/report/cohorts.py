"""The estimates for one cohort of units, as curves and as tables."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ..inference.intervals import Interval, mrl_interval, qrl_interval, survival_interval
from ..inference.verdicts import AgeingVerdict, ageing_verdict
from ..lives.base import Array, ResidualLifeWarning
from ..lives.continuous import Continuous
from ..lives.empirical import Empirical
from ..prediction import Prediction, predict
from .settings import Settings


def quietly() -> Any:
    """Hold back the library's warnings, which the page gives as sentences."""
    return warnings.catch_warnings(action="ignore", category=ResidualLifeWarning)


class Estimate(NamedTuple):
    """A curve with its limits."""

    value: Array
    low: Array
    high: Array

    @staticmethod
    def of(value: Array, limits: Interval) -> "Estimate":
        return Estimate(value, limits.low, limits.high)

    def where(self, known: Any) -> "Estimate":
        """NaN at the other ages."""
        return Estimate(*(np.where(known, part, np.nan) for part in self))

    def columns(self, name: str) -> dict[str, Array]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


@dataclass
class Cohort:
    """Units that are analysed together: all of them, a group, or those at one stress."""

    name: str
    table: pd.DataFrame
    settings: Settings
    #: The Weibull stress model's life, to use if the cohort has no failure of its own.
    borrowed: Continuous | None = None
    #: What answers within the data.
    basis: ClassVar[str] = "data"

    @cached_property
    def sample(self) -> Any:
        table = self.table
        optional = {name: table.get(name) for name in ("count", "entry", "mode")}
        return Empirical(table["time"], table["event"], **optional)

    @property
    def jumps(self) -> Array:
        """The ages at which the survival curve steps or bends."""
        return self.sample.times[self.sample.failures > 0]

    @property
    def most_at_risk(self) -> float:
        return self.sample.table.at_risk.max()

    @property
    def share_failed(self) -> float:
        """By the last time."""
        return 1 - self.sample.sf(self.sample.times[-1])

    def at_risk(self, ages: Array) -> Array:
        return self.sample.at_risk(ages)

    def last_time_with(self, units: float) -> float:
        """The last time at which this many are at risk, or else the first time."""
        return self.sample.table.last_time_with(units)

    @property
    def horizon(self) -> float | None:
        """The age up to which the mean counts life, if it is restricted."""
        last, chosen = float(self.sample.times[-1]), self.settings.horizon
        return min(last, chosen or last) if self.sample.censored_tail else chosen

    @cached_property
    def prediction(self) -> Prediction | None:
        if self.sample.n_failed == 0 or self.sample.times[-1] == 0:
            return None
        with quietly():
            return predict(self.sample, rng=self.settings.seed)

    @property
    def model(self) -> Prediction | Continuous | None:
        """What answers where the data cannot."""
        return self.prediction or self.borrowed

    @property
    def model_name(self) -> str:
        return "model average" if self.prediction else "Weibull stress" if self.borrowed else ""

    @cached_property
    def ageing(self) -> AgeingVerdict:
        settings = self.settings
        return ageing_verdict(
            self.sample,
            settings.first_alpha,
            confidence_level=settings.confidence_level,
            change_age=settings.change_age,
            rng=settings.seed,
        )

    def survival(self, ages: Array) -> Estimate:
        """Survival and its limits; NaN after a censored last time."""
        with quietly():
            band = survival_interval(self.sample, ages, **self._level)
        known = (ages <= self.sample.times[-1]) | (not self.sample.censored_tail)
        return Estimate.of(self.sample.sf(ages), band).where(known)

    def mean(self, ages: Array) -> Estimate:
        """The mean residual life and its limits; NaN from the horizon on."""
        with quietly():
            band = mrl_interval(self.sample, ages, horizon=self.horizon, **self._level)
        known = ages < min(self.horizon or np.inf, self.sample.times[-1])
        return Estimate.of(self.sample.mrl(ages, horizon=self.horizon), band).where(known)

    def quantile(self, ages: Array, alpha: float) -> Estimate:
        """A quantile of residual life and its limits; NaN from the last time on."""
        with quietly():
            band = qrl_interval(self.sample, ages, alpha, **self._level)
        return Estimate.of(self.sample.qrl(ages, alpha), band).where(ages < self.sample.times[-1])

    def modelled(self, ages: Array, wanted: Any, alpha: float | None) -> Estimate:
        """The model's quantile, or its mean if `alpha` is None, at the `wanted` ages."""
        out = np.full((3, ages.size), np.nan)
        if wanted.any() and self.model:
            at, where = np.unique(ages[wanted], return_inverse=True)
            with quietly():
                value = self.model.mrl(at) if alpha is None else self.model.qrl(at, alpha)
            out[0, wanted] = value[where]
            if self.prediction:
                band = (
                    self.prediction.mrl_interval(at, **self._level)
                    if alpha is None
                    else self.prediction.qrl_interval(at, alpha, **self._level)
                )
                out[1:, wanted] = band.low[where], band.high[where]
        return Estimate(*out)

    @property
    def _level(self) -> dict[str, Any]:
        return {"confidence_level": self.settings.confidence_level}

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """This cohort's part of `residual_life.csv`: one row for each age and level."""
        ages = np.array(self.settings.ages or self._round_ages(), float)
        mean = self.mean(ages)
        whole_mean = self.modelled(ages, np.isnan(mean.value) | self.sample.censored_tail, None)
        common = {
            "group": self.name,
            "age": ages,
            "at_risk": self.at_risk(ages).astype(int),
            **self.survival(ages).columns("survival"),
            **mean.columns("mrl"),
            "mrl_horizon": self.horizon or np.nan,
            "mrl_extrapolated": whole_mean.value,
        }
        parts = []
        for alpha in self.settings.alpha:
            quantile = self.quantile(ages, alpha)
            beyond = self.modelled(ages, np.isnan(quantile.value), alpha)
            own = {
                "alpha": alpha,
                **quantile.columns("qrl"),
                "qrl_extrapolated": beyond.value,
                "model": self.model_name,
                **whole_mean.columns("mrl_extrapolated"),
                **beyond.columns("qrl_extrapolated"),
            }
            parts.append(pd.DataFrame(common | own))
        return pd.concat(parts, ignore_index=True)

    def _round_ages(self) -> list[float]:
        """A few round ages, up to the last that 2% of the units, and three, reach."""
        end = self.last_time_with(max(3, self.sample.n / 50))
        ticks = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(0, end or 1)
        return [float(f"{age:.12g}") for age in ticks if age < end] or [0.0]

    def remaining(self) -> pd.DataFrame:
        """This cohort's part of `remaining_life.csv`: one row for each censored row of the file."""
        rows, alpha = self.table[~self.table["event"]], self.settings.first_alpha
        ages = rows["time"].to_numpy()
        by_data = self.quantile(ages, alpha) if len(rows) else Estimate(ages, ages, ages)
        unseen = np.isnan(by_data.value) | (np.isinf(by_data.high) & bool(self.prediction))
        left = Estimate(*np.where(unseen, self.modelled(ages, unseen, alpha), by_data))
        source = f"extrapolation ({self.model_name})" if self.model else "unknown"
        return rows.filter(["row", "id"]).assign(
            group=self.name,
            age=ages,
            count=rows["count"],
            alpha=alpha,
            **left.columns("remaining"),
            basis=np.where(unseen, source, self.basis),
        )
