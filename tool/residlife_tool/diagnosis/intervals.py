"""Limits for a sample's quantile residual life, survival and hazard."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.inference.allowances import most_at_risk_later, warn_if_thin
from residlife.inference.bands import critical_value
from residlife.inference.intervals import Interval, finite_ages, greenwood_terms, shaped_like
from residlife.lives.base import Array, Index, hazard_area, increasing, probability
from residlife.lives.empirical import Empirical, as_sample, empirical_qrl
from residlife.lives.grouped import Grouped
from residlife.lives.numerics.sums import first_reaching

#: The first or last failure may serve as a limit at up to this multiple of the nominal risk.
_END_LENIENCY = 1.6
#: Keeps a quantile's level strictly between 0 and 1.
_EDGE = 1e-9


def qrl_interval(
    sample: Empirical | ArrayLike,
    t: ArrayLike,
    alpha: float = 0.5,
    *,
    confidence_level: float = 0.95,
    simultaneous: bool = False,
    rng: Any = None,
    n_resamples: int = 1000,
) -> Interval:
    """Limits for `sample.qrl(t, alpha)`; a lower limit exists even where that is not reached.

    The limits are the sample's own quantiles at levels on either side of `alpha` (Woodruff 1952),
    with the distance set by Greenwood's variance. For a complete sample that is the usual pair of
    order statistics. They widen where censoring or late entry leaves few at risk, and by the step
    to which tied times seem to be rounded. A simultaneous band widens them by a multiplier
    bootstrap until they hold at all the ages `t` together.
    """
    data, level = as_sample(sample), float(probability(confidence_level, "confidence_level"))
    stairs, area, ages = data.staircase, float(hazard_area(alpha)), finite_ages(t)
    passed = stairs.passed(ages)
    reached = np.minimum(first_reaching(stairs.cumulative_hazard, passed, area), data.times.size)
    clock = _running_variance(data)
    z = special.ndtri((1 + level) / 2)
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
            soonest, latest = quantile_bounds(data, ages, area, z)
        if not data.n_failed:  # the quantile is past any age that so many would seldom all reach
            outlasted = data.times[(1 - alpha) ** data.table.at_risk < special.ndtr(-z)]
            low = (outlasted.max(initial=-np.inf) - ages).clip(0)
        low, high = np.minimum(low, soonest), np.maximum(high, latest)
    low = np.maximum(low - rounding(data, ages + low), 0)
    return shaped_like(t, low, high + rounding(data, ages + high))


def _effective_units(data: Empirical, passed: Index, reached: Index, variance: Array) -> Array:
    """The size of the complete sample that would give this variance between two steps."""
    # A step that leaves no survivor has no Greenwood term, so it is left out here too.
    factors = data.staircase.factors
    hazard = np.cumsum(np.append(0, -np.log(np.where(factors > 0, factors, 1))))
    units = np.expm1(hazard[reached] - hazard[passed]) / variance
    last_step = reached - (passed < data.times.size)
    return np.where(variance > 0, units, np.append(data.table.at_risk, 0)[last_step])


def survival_interval(
    sample: Empirical | ArrayLike, t: ArrayLike, *, confidence_level: float = 0.95
) -> Interval:
    """Pointwise limits for `sample.sf(t)`, from Greenwood's variance on the log-log scale.

    Where survival is 1 or 0 that has no width, and the binomial bound takes its place.
    """
    data = as_sample(sample)
    side = (1 - float(probability(confidence_level, "confidence_level"))) / 2
    survival, at_risk = data.staircase.survival, data.table.at_risk
    passed = data.staircase.passed(finite_ages(t))
    warn_if_thin(data, np.zeros(passed.size), passed)
    sf, variance = survival[passed], _running_variance(data)[passed]
    last = np.argmin(survival > 0) - 1  # the step that left no survivor, if any did
    with np.errstate(all="ignore"):
        power = np.exp(special.ndtri(side) * np.sqrt(variance) / np.log(sf))
        low_if_none_failed = side ** (1 / np.append(at_risk, at_risk[-1])[passed])
        high_if_all_failed = 1 - side ** (survival[last] / at_risk[last])
        low = np.select([sf == 1, sf == 0], [low_if_none_failed, 0.0], sf**power)
        high = np.where(sf == 0, high_if_all_failed, sf ** (1 / power))
    return shaped_like(t, low, high)


def hazard_interval(
    sample: Empirical | ArrayLike, edges: ArrayLike, *, confidence_level: float = 0.95
) -> Interval:
    """Poisson limits for `Grouped.from_sample(sample, edges).rates`, one pair an interval."""
    data, ages = as_sample(sample), increasing(edges, "edges")
    side = (1 - float(probability(confidence_level, "confidence_level"))) / 2
    exposure = np.diff(data.time_on_test(ages))
    failures = Grouped.from_sample(data, ages).rates * exposure
    fewest = np.nan_to_num(special.gammaincinv(failures, side))
    most = special.gammaincinv(failures + 1, 1 - side)
    return Interval(fewest / exposure, most / exposure)


def _running_variance(data: Empirical) -> Array:
    """The variance of log survival, by the number of steps passed."""
    return np.cumsum(np.append(0, greenwood_terms(data)))


def quantile_bounds(data: Empirical, ages: Array, area: float, z: float) -> tuple[Array, Array]:
    """The times from each age until the upper, and the lower, limit of the hazard reaches `area`.

    Those limits are gamma quantiles, after Fay & Feuer (1997). The upper has an even chance of one
    more failure where fewest are at risk.
    """
    passed, before = data.staircase.passed(ages), data.table.at_risk + 0.5
    after = (before - data.failures).clip(0.5)
    spent = np.append(0, np.cumsum(np.log(before.clip(0.5) / after)))
    variance = np.append(0, np.cumsum(data.failures / (before * after)))
    at_start, most = data.at_risk(ages), most_at_risk_later(data)

    def limit(step: Index, deviate: float) -> Array:
        one_more = (deviate > 0) / (np.minimum(at_start, most[step]) + 1)
        mean = spent[step] - spent[passed] + one_more / 2
        spread = (variance[step] - variance[passed] + 0.75 * one_more**2) / (3 * mean) ** 2
        return mean * (1 - spread + deviate * np.sqrt(spread)) ** 3  # Wilson and Hilferty's

    def first_step(deviate: float, never: int) -> Index:
        too_soon, enough = passed - 1, np.full(ages.size, never)
        while (still_open := enough - too_soon > 1).any():
            step = np.where(still_open, (too_soon + enough) // 2, passed)
            reaches = limit(step, deviate) >= area
            too_soon = np.where(still_open & ~reaches, step, too_soon)
            enough = np.where(still_open & reaches, step, enough)
        return enough

    steps = first_step(z, data.times.size), first_step(-z, data.times.size + 1)
    soonest, latest = (np.append(data.times, np.inf)[step - 1] - ages for step in steps)
    return np.where(steps[0] > passed, soonest, 0.0), latest


def rounding(data: Empirical, ages: Array) -> Array:
    """How far a failure recorded at each age may be from its true time, if any failures are tied.

    Times may have been rounded up or down, so this is a whole step: to the nearest other failure
    from a tie, and the smallest step anywhere from a lone failure.
    """
    times, counts = data.times[data.failures > 0], data.failures[data.failures > 0]
    if counts.max(initial=0) < 2:
        return np.zeros(ages.size)
    gaps = np.diff(times, prepend=-np.inf, append=np.inf)
    steps = np.zeros(data.times.size + 1)
    steps[1:][data.failures > 0] = np.where(counts > 1, np.minimum(gaps[:-1], gaps[1:]), gaps.min())
    return steps[data.staircase.passed(ages.clip(max=data.times[-1]))]
