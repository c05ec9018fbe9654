"""A file's units split into cohorts, and each cohort's estimates as tables."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ..compendium.book import sample_of
from ..inference.fitting import FAMILY_TABLE, DistributionFit, fit_distribution
from ..inference.intervals import mrl_interval, qrl_interval, survival_interval
from ..inference.likelihood import ConvergenceError
from ..inference.verdicts import AgeingVerdict, ageing_verdict, fits_poorly
from ..lives.base import Array, ResidualLifeWarning
from ..lives.continuous import Continuous
from ..lives.empirical import Empirical
from .binning import MOST_EXACT_ROWS, binned
from .settings import Settings

ALL_UNITS = "All units"
MOST_COHORTS, MOST_LEVELS = 100, 12
_FAILURES_A_SHAPE = 5
#: The data cannot tell apart fits whose AIC differs by less than this.
AIC_MARGIN = 4


class Model(NamedTuple):
    """What answers where the data cannot."""

    name: str
    life: Continuous


class Estimate(NamedTuple):
    """A curve with its limits."""

    value: Array
    low: Array
    high: Array

    def where(self, known: Any) -> "Estimate":
        """NaN at the other ages."""
        return Estimate(*(np.where(known, part, np.nan) for part in self))

    def columns(self, name: str) -> dict[str, Array]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


def title(fit: DistributionFit) -> str:
    """A fitted family's name in a sentence."""
    return FAMILY_TABLE[fit.family].title


def stress_columns(table: pd.DataFrame) -> list[str]:
    """The names of a table's stress columns."""
    return [name for name in table if name.startswith("stress")]


@dataclass
class Cohort:
    """Units that are analysed together: all of them, a group, or those at one stress."""

    name: str
    table: pd.DataFrame
    settings: Settings
    #: The model to use if the cohort has no failure of its own to fit.
    borrowed: Model | None = None

    @cached_property
    def sample(self) -> Empirical:
        return sample_of(self.table)

    @property
    def horizon(self) -> float | None:
        """The age up to which the mean counts life, if it is restricted."""
        last, chosen = float(self.sample.times[-1]), self.settings.horizon
        return min(last, chosen or last) if self.sample.censored_tail else chosen

    @cached_property
    def fits(self) -> list[DistributionFit]:
        """The families that can be fitted with five failures for each shape, best first."""
        small = len(self.table) <= MOST_EXACT_ROWS
        found, sample = [], self.sample if small else sample_of(binned(self.table))
        for name, family in FAMILY_TABLE.items():
            if sample.n_failed >= _FAILURES_A_SHAPE * len(family.shapes):
                with suppress(ConvergenceError, ValueError):
                    found.append(fit_distribution(sample, name))
        return sorted(found, key=lambda fit: fit.aic)

    @property
    def rivals(self) -> list[DistributionFit]:
        """The best fit and those that the data cannot tell from it."""
        return [fit for fit in self.fits if fit.aic < self.fits[0].aic + AIC_MARGIN]

    @property
    def model(self) -> Model | None:
        return Model(title(self.fits[0]), self.fits[0].life) if self.fits else self.borrowed

    @cached_property
    def model_misses(self) -> bool:
        return self.model is not None and fits_poorly(self.sample, self.model.life)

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
        band = survival_interval(self.sample, ages, confidence_level=self.settings.confidence_level)
        known = (ages <= self.sample.times[-1]) | (not self.sample.censored_tail)
        return Estimate(self.sample.sf(ages), band.low, band.high).where(known)

    def mean(self, ages: Array) -> Estimate:
        """The mean residual life and its limits; NaN from the horizon on."""
        level, horizon = self.settings.confidence_level, self.horizon
        band = mrl_interval(self.sample, ages, confidence_level=level, horizon=horizon)
        known = ages < min(horizon or np.inf, self.sample.times[-1])
        return Estimate(self.sample.mrl(ages, horizon=horizon), band.low, band.high).where(known)

    def quantile(self, ages: Array, alpha: float) -> Estimate:
        """A quantile of residual life and its limits; NaN from the last time on."""
        level = self.settings.confidence_level
        band = qrl_interval(self.sample, ages, alpha, confidence_level=level)
        known = ages < self.sample.times[-1]
        return Estimate(self.sample.qrl(ages, alpha), band.low, band.high).where(known)

    def extrapolated(self, ages: Array, wanted: Any, alpha: float | None) -> Array:
        """The model's quantile, or its mean if `alpha` is None, at the `wanted` ages."""
        out = np.full(ages.size, np.nan)
        if wanted.any() and self.model:
            life = self.model.life
            distinct, where = np.unique(ages[wanted], return_inverse=True)
            with warnings.catch_warnings(action="ignore", category=ResidualLifeWarning):
                values = life.mrl(distinct) if alpha is None else life.qrl(distinct, alpha)
            out[wanted] = values[where]
        return out

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """This cohort's part of `residual_life.csv`: one row for each age and level."""
        ages = np.array(self.settings.ages or self._round_ages(), float)
        mean = self.mean(ages)
        mean_is_partial = np.isnan(mean.value) | self.sample.censored_tail
        common = {
            "group": self.name,
            "age": ages,
            "at_risk": self.sample.at_risk(ages).astype(int),
            **self.survival(ages).columns("survival"),
            **mean.columns("mrl"),
            "mrl_horizon": self.horizon or np.nan,
            "mrl_extrapolated": self.extrapolated(ages, mean_is_partial, None),
        }
        parts = []
        for alpha in self.settings.alpha:
            quantile = self.quantile(ages, alpha)
            own = {
                "alpha": alpha,
                **quantile.columns("qrl"),
                "qrl_extrapolated": self.extrapolated(ages, np.isnan(quantile.value), alpha),
                "model": self.model.name if self.model else "",
            }
            parts.append(pd.DataFrame(common | own))
        return pd.concat(parts, ignore_index=True)

    def _round_ages(self) -> list[float]:
        """A few round ages, up to the last that 2% of the units, and three, reach."""
        end = self.sample.table.last_time_with(max(3, self.sample.n / 50))
        ticks = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(0, end or 1)
        return [float(f"{age:.12g}") for age in ticks if age < end] or [0.0]

    def remaining(self) -> pd.DataFrame:
        """This cohort's part of `remaining_life.csv`: one row for each censored row of the file."""
        rows, alpha = self.table[~self.table["event"]], self.settings.first_alpha
        ages = rows["time"].to_numpy()
        by_data = self.quantile(ages, alpha) if len(rows) else Estimate(ages, ages, ages)
        unseen = np.isnan(by_data.value)
        value = np.where(unseen, self.extrapolated(ages, unseen, alpha), by_data.value)
        # The data's limits say nothing about a model's answer.
        left = by_data.where(~unseen)._replace(value=value)
        source = f"extrapolation ({self.model.name})" if unseen.any() and self.model else "unknown"
        return rows.filter(["row", "id"]).assign(
            group=self.name,
            age=ages,
            count=rows["count"],
            alpha=alpha,
            **left.columns("remaining"),
            basis=np.where(unseen, source, "data"),
        )


def split(table: pd.DataFrame, settings: Settings) -> tuple[list[Cohort], str]:
    """The cohorts, and a sentence on how they were formed. Groups are also analysed pooled."""
    stresses, headers = stress_columns(table), table.attrs["columns"]
    by_level = stresses and 1 < table.groupby(stresses).ngroups <= MOST_LEVELS
    keys = [*table.filter(["group"]), *(stresses if by_level else [])]
    everything, groups = [Cohort(ALL_UNITS, table, settings)], table.groupby(keys) if keys else ()
    if len(groups) > MOST_COHORTS:
        return (
            everything,
            f"There are more than {MOST_COHORTS} groups, so they are analysed together.",
        )
    if len(groups) < 2:
        return everything, ""

    def name(key: str, value: Any) -> str:
        return value if key == "group" else f"{headers.get(key, key)} = {value:g}"

    cohorts = [
        Cohort(", ".join(map(name, keys, values)), rows, settings) for values, rows in groups
    ]
    by = " and ".join(f"“{headers.get(key, key)}”" for key in keys)
    if by_level:
        return cohorts, f"Results are given for each level of {by}."
    if any(cohort.name == ALL_UNITS for cohort in cohorts):
        everything[0].name += " (pooled)"
    return everything + cohorts, (
        f"Results are given for all units together and for each {by}. Pooling unlike groups can "
        "make the survivors seem to improve with age, because the weaker groups fail first."
    )
