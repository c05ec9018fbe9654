"""A file's units split into cohorts, and each cohort's estimates as tables."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from scipy import special

from ...lives.base import Array
from ...lives.continuous import Continuous
from ...lives.empirical import Empirical
from ...methods.fitting import FAMILIES, DistributionFit, fit_distribution
from ...methods.intervals import mrl_interval, qrl_interval, survival_interval
from ...methods.likelihood import ConvergenceError
from ..book import sample_of
from .settings import Settings

ALL_UNITS = "All units"
MOST_COHORTS, MOST_LEVELS = 100, 12
#: Above this many rows, models and resampling work on times merged into `_BINS` narrow bins.
MOST_EXACT_ROWS, _BINS = 20_000, 4000

FAMILY_NAMES = dict(
    zip(
        FAMILIES,
        ["exponential", "Weibull", "gamma", "lognormal", "log-logistic", "exponentiated Weibull"],
        strict=True,
    )
)


def stress_columns(table: pd.DataFrame) -> list[str]:
    """The names of a table's stress columns."""
    return [name for name in table if name.startswith("stress")]


def binned(table: pd.DataFrame) -> pd.DataFrame:
    """The table itself, or for a large one its rows merged on a fine grid of times."""
    if len(table) <= MOST_EXACT_ROWS:
        return table
    table = table.drop(columns=["row", "id", "interval_start", "interval_end"], errors="ignore")
    ages = [name for name in table if name.split(":")[0] in ("time", "entry")]
    merged = table.assign(**{name: _bin_means(table[name].to_numpy()) for name in ages})
    if "entry" in table:  # a unit that would lose its time at risk keeps its exact ages
        squeezed = merged["entry"] >= merged[[name for name in ages if name != "entry"]].min(axis=1)
        merged.loc[squeezed, ages] = table.loc[squeezed, ages]
    keys = [name for name in merged if name != "count"]
    return merged.groupby(keys, dropna=False, as_index=False)["count"].sum()


def _bin_means(values: Array) -> Array:
    """Replace each value by the mean of its bin. Bins shrink to single values in both tails."""
    ordered = np.sort(values)
    reach = np.log(values.size)
    ranks = (special.expit(np.linspace(-reach, reach, _BINS)) * (values.size - 1)).astype(int)
    bins = np.searchsorted(np.unique(ordered[ranks]), values)
    return (np.bincount(bins, values) / np.maximum(np.bincount(bins), 1))[bins]


@dataclass
class Cohort:
    """Units that are analysed together: all of them, a group, or those at one stress."""

    name: str
    table: pd.DataFrame
    settings: Settings
    #: The name and life of a model to use if the cohort has no failure of its own to fit.
    borrowed: tuple[str, Continuous] | None = None

    @cached_property
    def sample(self) -> Empirical:
        return sample_of(self.table)

    @cached_property
    def coarse(self) -> Empirical:
        """The sample for work that is repeated many times."""
        return self.sample if len(self.table) <= MOST_EXACT_ROWS else sample_of(binned(self.table))

    @property
    def horizon(self) -> float | None:
        """The age up to which the mean counts life, if it is restricted."""
        last, chosen = float(self.sample.times[-1]), self.settings.horizon
        return min(last, chosen or last) if self.sample.censored_tail else chosen

    @cached_property
    def fits(self) -> list[DistributionFit]:
        """The families that can be fitted with five failures for each shape, best first."""
        found = []
        for family, shapes in zip(FAMILIES, (0, 1, 1, 1, 1, 2), strict=True):
            if self.sample.n_failed >= 5 * shapes:
                with suppress(ConvergenceError, ValueError):
                    found.append(fit_distribution(self.coarse, family))
        return sorted(found, key=lambda fit: fit.aic)

    @property
    def rivals(self) -> list[DistributionFit]:
        """The best fit and those that the data cannot tell from it."""
        return [fit for fit in self.fits if fit.aic < self.fits[0].aic + 4]

    @cached_property
    def model_misses(self) -> bool:
        """Whether the model's survival is clearly, and by over 3 points, off the data's."""
        ages = np.quantile(self.sample.times, np.linspace(0.02, 0.98, 49), method="lower")
        if not self.model:
            return False
        band, fitted = (
            survival_interval(self.sample, ages, confidence_level=0.99),
            self.model[1].sf(ages),
        )
        outside = (fitted < band.low) | (fitted > band.high)
        return bool(np.mean(outside & (np.abs(fitted - self.sample.sf(ages)) > 0.03)) > 0.1)

    @property
    def model(self) -> tuple[str, Continuous] | None:
        """The name and life of the model that answers where the data cannot."""
        return (
            (FAMILY_NAMES[self.fits[0].family], self.fits[0].life) if self.fits else self.borrowed
        )

    def last_age_with(self, units: float) -> float:
        """The last of the sample's times that at least this many units reach."""
        enough = self.sample.times[self.sample._risk >= units]
        return float(enough[-1] if enough.size else self.sample.times[0])

    def mean(self, ages: Array, **band: Any) -> dict[str, Array]:
        """The mean residual life and its limits; NaN from the horizon on."""
        level, horizon = self.settings.confidence_level, self.horizon
        found = mrl_interval(self.sample, ages, confidence_level=level, horizon=horizon, **band)
        values = {
            "estimate": self.sample.mrl(ages, horizon=horizon),
            "low": found.low,
            "high": found.high,
        }
        seen = ages < min(horizon or np.inf, self.sample.times[-1])
        return {key: np.where(seen, value, np.nan) for key, value in values.items()}

    def quantile(self, ages: Array, alpha: float, **band: Any) -> dict[str, Array]:
        """A quantile of residual life and its limits; NaN from the last time on."""
        level = self.settings.confidence_level
        found = qrl_interval(self.sample, ages, alpha, confidence_level=level, **band)
        values = {"estimate": self.sample.qrl(ages, alpha), "low": found.low, "high": found.high}
        return {key: np.where(ages < self.sample.times[-1], v, np.nan) for key, v in values.items()}

    def extrapolated(self, ages: Array, wanted: Any, alpha: float | None) -> Array:
        """The model's quantile, or its mean if `alpha` is None, at the `wanted` ages."""
        out = np.full(ages.size, np.nan)
        if wanted.any() and self.model:
            life, (distinct, where) = self.model[1], np.unique(ages[wanted], return_inverse=True)
            with np.errstate(all="ignore"):
                values = (
                    life._mrl(distinct) if alpha is None else life._qrl(distinct, -np.log1p(-alpha))
                )
            out[wanted] = values[where]
        return out

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """This cohort's part of `residual_life.csv`: one row for each age and level."""
        ages = np.array(self.settings.ages or self._round_ages(), float)
        known = (ages <= self.sample.times[-1]) | (not self.sample.censored_tail)
        band = survival_interval(self.sample, ages, confidence_level=self.settings.confidence_level)
        survival = {"estimate": self.sample.sf(ages), "low": band.low, "high": band.high}
        mean = self.mean(ages)
        open_ended = np.isnan(mean["estimate"]) | self.sample.censored_tail
        common = {
            "group": self.name,
            "age": ages,
            "at_risk": self.sample.at_risk(ages).astype(int),
            **_columns("survival", {k: np.where(known, v, np.nan) for k, v in survival.items()}),
            **_columns("mrl", mean),
            "mrl_horizon": self.horizon or np.nan,
            "mrl_extrapolated": self.extrapolated(ages, open_ended, None),
        }
        parts = []
        for alpha in self.settings.alpha:
            quantile = self.quantile(ages, alpha)
            beyond = self.extrapolated(ages, np.isnan(quantile["estimate"]), alpha)
            own = {"alpha": alpha, **_columns("qrl", quantile), "qrl_extrapolated": beyond}
            parts.append(
                pd.DataFrame(common | own | {"model": self.model[0] if self.model else ""})
            )
        return pd.concat(parts, ignore_index=True)

    def _round_ages(self) -> list[float]:
        end = self.last_age_with(max(3, self.sample.n / 50))
        ticks = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(0, end or 1)
        return [float(f"{age:.12g}") for age in ticks if age < end] or [0.0]

    def remaining(self) -> pd.DataFrame:
        """This cohort's part of `remaining_life.csv`: one row for each censored row of the file."""
        rows, alpha = self.table[~self.table["event"]], self.settings.alpha[0]
        ages = rows["time"].to_numpy()
        left = (
            self.quantile(ages, alpha)
            if len(rows)
            else dict.fromkeys(["estimate", "low", "high"], ages)
        )
        unseen = np.isnan(left["estimate"])
        left["estimate"] = np.where(
            unseen, self.extrapolated(ages, unseen, alpha), left["estimate"]
        )
        # The data's limits say nothing about a model's answer.
        left["low"], left["high"] = (np.where(unseen, np.nan, left[key]) for key in ("low", "high"))
        source = f"extrapolation ({self.model[0]})" if unseen.any() and self.model else "unknown"
        return rows.filter(["row", "id"]).assign(
            group=self.name,
            age=ages,
            count=rows["count"],
            alpha=alpha,
            **_columns("remaining", left),
            basis=np.where(unseen, source, "data"),
        )


def _columns(name: str, values: dict[str, Array]) -> dict[str, Array]:
    return {name if key == "estimate" else f"{name}_{key}": v for key, v in values.items()}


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
