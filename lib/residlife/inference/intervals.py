"""Confidence intervals and simultaneous bands for a sample's residual life."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..lives.base import Array, Index, numbers, probability
from ..lives.empirical import Empirical, as_sample, empirical_mrl, mrl_at_the_times
from ..lives.numerics.sums import discounted_sums
from .allowances import unseen_failure, warn_if_thin
from .bands import brownian_bound, critical_value

# Both were chosen by simulating the lives of `benchmarks/calibration.py`.
#: Allows for a tail that is still growing heavier where the sample ends.
_TAIL_ALLOWANCE = 1.5


@dataclass(frozen=True)
class Interval:
    """Limits in the shape of the ages asked for. `high` is infinite where the data set none."""

    low: Any
    high: Any


def mrl_interval(
    sample: Empirical | ArrayLike,
    t: ArrayLike,
    *,
    confidence_level: float = 0.95,
    simultaneous: bool = False,
    rng: Any = None,
    horizon: float | None = None,
    n_resamples: int = 1000,
) -> Interval:
    """Limits for `sample.mrl(t, horizon=horizon)`.

    Pointwise limits are taken on the log scale, from Greenwood's variance and Student's t with
    Satterthwaite's degrees of freedom. With a censored tail they are for the restricted mean, as
    the estimate is. With neither that nor a horizon, the upper one lets the longest life run on at
    the failure rate seen last.

    A complete sample's simultaneous band is Hall & Wellner's, and holds at all ages. Any other's
    widens the pointwise limits, by a multiplier bootstrap, to hold at all the ages `t` together.
    """
    data, level = as_sample(sample), float(probability(confidence_level, "confidence_level"))
    stairs = data.staircase
    end, ages = stairs.checked_horizon(horizon), finite_ages(t)
    passed = stairs.passed(ages)
    mean = empirical_mrl(stairs, passed, ages, end)
    restricted = horizon is not None or data.censored_tail
    warn_if_thin(data, ages, np.searchsorted(data.times, end))
    with np.errstate(all="ignore"):
        if simultaneous and data.complete:
            low, high = _hall_wellner(data, ages, mean, end, level)
        else:
            life_at_stake = stairs.factors * mrl_at_the_times(stairs, end)
            terms = life_at_stake**2 * greenwood_terms(data)
            z = special.ndtri((1 + level) / 2)
            if simultaneous:
                weighted = terms * np.exp(-2 * stairs.cumulative_hazard[:-1])
                clock = np.append(_sums_from_each(weighted), 0)[passed]
                z = max(z, critical_value(np.zeros_like(clock), clock, level, rng, n_resamples))
            unseen = 0.0 if restricted else _unseen_tail(data, passed)
            hidden = unseen_failure(data, ages, mean, end)
            low, high = _log_limits(data, passed, mean, terms, unseen, hidden, special.ndtr(z))
    if restricted:
        high = np.minimum(high, np.maximum((end if horizon is None else horizon) - ages, 0))
    unknown = stairs.beyond(ages) & (horizon is None and data.censored_tail)
    return shaped_like(t, np.where(unknown, np.nan, low), np.where(unknown, np.nan, high))


def _hall_wellner(
    data: Empirical, ages: Array, mean: Array, end: float, level: float
) -> tuple[Array, Array]:
    lives = np.minimum(data.times, end) - data.times[0]
    average = data.failures @ lives / data.n
    squares = data.failures @ (lives - average) ** 2
    deviation = np.sqrt(squares / (data.n - 1)) if squares > 0 else np.inf
    half_width = brownian_bound(level) * deviation / data.sf(ages) / np.sqrt(data.n)
    return np.maximum(mean - half_width, 0), mean + half_width


def _unseen_tail(data: Empirical, passed: Index) -> Array:
    """What the mean would gain if the longest life went on at the rate of the last few failures.

    A sample usually misses the far tail, which makes both its mean and its variance too small.
    """
    failures_left = _sums_from_each(data.failures)
    last_few = np.ceil(np.sqrt(data.n_failed))
    first = max(np.searchsorted(-failures_left, -last_few, side="right") - 1, 1)
    if first >= failures_left.size or failures_left[first] == 0:
        return np.full(passed.size, np.inf)
    time_on_test = data.table.at_risk[first:] @ np.diff(data.times[first - 1 :])
    late_mean_life = time_on_test / failures_left[first]
    cumulative = data.staircase.cumulative_hazard
    reaching_the_last = np.exp(np.minimum(cumulative[passed] - cumulative[-2], 0))
    # Each of the last units stands for several, if others were censored.
    stands_for = max(data.n * data.staircase.survival[-2] / data.table.at_risk[-1], 1)
    return _TAIL_ALLOWANCE * stands_for**0.25 * late_mean_life * reaching_the_last


def _log_limits(
    data: Empirical,
    passed: Index,
    mean: Array,
    terms: Array,
    unseen: Any,
    hidden: Array,
    side: float,
) -> tuple[Array, Array]:
    """`terms` are each failure's part in the variance, and `side` the one-sided level."""
    unit = terms.max() or 1.0  # keeps the squares of the terms within the range of floats

    def summed(power: int) -> Array:
        """Over the failures. Those that are tied share their time's term."""
        discounts, tied = data.staircase.factors[:-1] ** (2 * power), data.failures.clip(1)
        return np.append(discounted_sums(tied * (terms / unit / tied) ** power, discounts), 0)[
            passed
        ]

    scaled_variance = summed(1)
    degrees_of_freedom = scaled_variance**2 / summed(2)
    student, variance = special.stdtrit(degrees_of_freedom, side), scaled_variance * unit
    low = mean * np.exp(-hidden / 2 - student * np.hypot(np.sqrt(variance) / mean, hidden))
    hopeful = mean + unseen
    high = hopeful * np.exp(student * np.sqrt(variance + unseen**2) / hopeful)
    # With no spread to go by, only the chance that all those at risk lasted can be bounded.
    lasted = (1 - side) ** np.maximum(hidden, 1 / np.append(data.table.at_risk, 0)[passed])
    return np.where(variance > 0, low, mean * lasted), np.where(np.isnan(high), np.inf, high)


def greenwood_terms(data: Empirical) -> Array:
    """Each time's term in the variance of log survival."""
    at_risk = data.table.at_risk
    survivors = at_risk - data.failures
    return np.where(survivors > 0, data.failures / np.maximum(at_risk * survivors, 1), 0.0)


def _sums_from_each(values: Array) -> Array:
    return np.cumsum(values[::-1])[::-1]


def finite_ages(t: ArrayLike) -> Array:
    ages = numbers(t, "t").ravel()
    if not np.isfinite(ages).all():
        raise ValueError("t must hold finite ages")
    return ages


def shaped_like(t: ArrayLike, low: Array, high: Array) -> Interval:
    shape = np.shape(t)
    if not shape:
        return Interval(float(low[0]), float(high[0]))
    return Interval(low.reshape(shape), high.reshape(shape))
