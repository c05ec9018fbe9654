"""Confidence intervals, and simultaneous bands, for a sample's quantile residual life."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.inference.bands import critical_value
from residlife.inference.intervals import (
    Interval,
    checked_level,
    finite_ages,
    greenwood_variance,
    normal_deviate,
    shaped_like,
)
from residlife.inference.late_entry import most_at_risk_later, warn_if_thin
from residlife.inference.rounding import steps_of
from residlife.lives.arguments import one_probability
from residlife.lives.base import Array, Index, Seed, hazard_increment
from residlife.lives.empirical import Empirical, as_sample, empirical_qrl
from residlife.lives.numerics.sums import first_reaching

#: The first or last failure may serve as a limit at up to this multiple of the nominal risk. With
#: none, the median of five would have no limits. It was chosen on `benchmarks/calibration.py`.
_END_LENIENCY = 1.6
#: Keeps a quantile's level strictly between 0 and 1.
_EDGE = 1e-9
#: One more failure, with an even chance and a size that varies as an exponential's does, has this
#: mean and this variance.
_ONE_MORE_MEAN, _ONE_MORE_VARIANCE = 0.5, 0.75


def qrl_interval(
    sample: Empirical | ArrayLike,
    t: ArrayLike,
    alpha: float = 0.5,
    *,
    confidence_level: float = 0.95,
    simultaneous: bool = False,
    rng: Seed = None,
    n_resamples: int = 1000,
) -> Interval:
    """A confidence interval, or band, for a sample's quantile residual life.

    Its ends are the sample's own quantiles at levels on either side of `alpha`, at a distance set
    by Greenwood's variance. That is a normal approximation, corrected for skew, and may cover a
    little less than asked. It widens where censoring or left truncation leaves few at risk, and by
    the step to which tied times seem to be rounded.

    Parameters
    ----------
    sample
        An `Empirical`, or a list of failure times.
    t
        One age or many.
    alpha
        The quantile level.
    confidence_level
        The share of samples in which the interval should cover the truth.
    simultaneous
        Whether it must hold at all the ages together, by a multiplier bootstrap.
    rng, n_resamples
        The seed or generator for that bootstrap, and its number of draws.

    Returns
    -------
    Interval
        The confidence limits, in the shape of `t`. The lower exists even where the quantile is not
        reached.

    References
    ----------
    Woodruff (1952), "Confidence intervals for medians and other position measures", Journal of the
    American Statistical Association 47.

    Examples
    --------
    Of 100 units, 50 ± 1.96·5 fail by the median.

    >>> import residlife as rl
    >>> rl.qrl_interval(range(1, 101), t=0)
    Interval(low=41.0, high=60.0)
    """
    data, level = as_sample(sample), checked_level(confidence_level)
    alpha = one_probability(alpha, "alpha")
    increment = float(hazard_increment(alpha))
    ages = finite_ages(t)
    stairs = data.staircase
    passed = stairs.passed(ages)
    reached = np.minimum(
        first_reaching(stairs.cumulative_hazard, passed, increment), data.times.size
    )
    clock = greenwood_variance(data)
    z = normal_deviate(level)
    with np.errstate(all="ignore"):
        if simultaneous:
            z = max(z, critical_value(clock[passed], clock[reached], level, rng, n_resamples))
        units = _effective_units(data, passed, reached, clock[reached] - clock[passed])
        shift = z * np.sqrt(alpha * (1 - alpha) / units)
        skew = (1 - 2 * alpha) * (z**2 - 1) / 6 / units  # Cornish–Fisher, for the binomial count
        low_level = np.clip(alpha - shift + skew, _EDGE, alpha)
        high_level = np.clip(alpha + shift + skew, alpha, 1 - _EDGE)
        low = empirical_qrl(stairs, passed, ages, -np.log1p(-low_level))
        high = empirical_qrl(stairs, passed, ages, -np.log1p(-high_level))
    low = np.where(np.isnan(low), np.maximum(data.times[-1] - ages, 0), low)
    # The first or last failure is a limit only if it is seldom on the quantile's wrong side.
    seldom = _END_LENIENCY * special.ndtr(-z)
    has_low = (1 - alpha) ** units < seldom
    has_high = (alpha**units < seldom) & ~np.isnan(high)
    low, high = np.where(has_low, low, 0.0), np.where(has_high, high, np.inf)
    if not data.complete or data.entered_late:
        warn_if_thin(data, ages, reached)
        with np.errstate(all="ignore"):
            soonest, latest = _bounds_with_one_more(data, ages, increment, z)
        if not data.n_failed:  # the quantile is past any age that so many would seldom all reach
            outlasted = data.times[(1 - alpha) ** data.table.at_risk < special.ndtr(-z)]
            low = (outlasted.max(initial=-np.inf) - ages).clip(0)
        low, high = np.minimum(low, soonest), np.maximum(high, latest)
    return shaped_like(t, *_widened_for_rounding(data, ages, low, high))


def _widened_for_rounding(
    data: Empirical, ages: Array, low: Array, high: Array
) -> tuple[Array, Array]:
    """Move each limit out by a whole step, since times may have been rounded up or down."""
    steps = np.append(0, steps_of(data))

    def step_at(life_left: Array) -> Array:
        reached = np.minimum(ages + life_left, data.times[-1])
        return steps[data.staircase.passed(reached)]

    return np.maximum(low - step_at(low), 0), high + step_at(high)


def _effective_units(data: Empirical, passed: Index, reached: Index, variance: Array) -> Array:
    """The size of the complete sample that would give this variance between two steps."""
    # A step that leaves no survivor has no Greenwood term, so it is left out here too.
    factors = data.staircase.factors
    hazard = np.cumsum(np.append(0, -np.log(np.where(factors > 0, factors, 1))))
    units = np.expm1(hazard[reached] - hazard[passed]) / variance
    last_step = reached - (passed < data.times.size)
    return np.where(variance > 0, units, np.append(data.table.at_risk, 0)[last_step])


def _bounds_with_one_more(
    data: Empirical, ages: Array, increment: float, z: float
) -> tuple[Array, Array]:
    """The times from each age until each limit of the cumulative hazard grows by `increment`.

    Those limits are gamma quantiles, after Fay & Feuer (1997). The upper has an even chance of one
    more failure where fewest are at risk.
    """
    # Half a unit more at risk keeps the hazard finite at a step that leaves no survivor.
    passed, before = data.staircase.passed(ages), data.table.at_risk + 0.5
    after = (before - data.failures).clip(0.5)
    cumulative = np.append(0, np.cumsum(np.log(before.clip(0.5) / after)))
    variance = np.append(0, np.cumsum(data.failures / (before * after)))
    at_start, most = data.at_risk(ages), most_at_risk_later(data)

    def limit(step: Index, deviate: float) -> Array:
        one_more = (deviate > 0) / (np.minimum(at_start, most[step]) + 1)
        mean = cumulative[step] - cumulative[passed] + _ONE_MORE_MEAN * one_more
        spread = variance[step] - variance[passed] + _ONE_MORE_VARIANCE * one_more**2
        spread /= (3 * mean) ** 2
        return mean * (1 - spread + deviate * np.sqrt(spread)) ** 3  # Wilson and Hilferty's

    def first_step(deviate: float, never: int) -> Index:
        """By bisection, for all the ages at once."""
        too_soon, enough = passed - 1, np.full(ages.size, never)
        while (still_open := enough - too_soon > 1).any():
            step = np.where(still_open, (too_soon + enough) // 2, passed)
            reaches = limit(step, deviate) >= increment
            too_soon = np.where(still_open & ~reaches, step, too_soon)
            enough = np.where(still_open & reaches, step, enough)
        return enough

    steps = first_step(z, data.times.size), first_step(-z, data.times.size + 1)
    soonest, latest = (np.append(data.times, np.inf)[step - 1] - ages for step in steps)
    return np.where(steps[0] > passed, soonest, 0.0), latest
