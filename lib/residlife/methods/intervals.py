"""Confidence intervals and simultaneous bands for a sample's residual life."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ..lives.base import Array, Index, hazard_area, numbers, probability
from ..lives.empirical import Empirical, as_sample
from ..lives.sums import discounted_sums, first_reaching

_BATCH = 2**17  # normal deviates held at once by the bootstrap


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
    Satterthwaite's degrees of freedom. Without a horizon they are for the unrestricted mean: the
    upper one lets the longest life run on at the failure rate seen last.

    A complete sample's simultaneous band is Hall & Wellner's, and holds at all ages. Any other's
    widens the pointwise limits, by a multiplier bootstrap, to hold at all the ages `t` together.
    """
    data, level = as_sample(sample), float(probability(confidence_level, "confidence_level"))
    end, ages = data._horizon(horizon), _ages(t)
    passed = data._passed(ages)
    mean = data._mrl_from(passed, ages, end)
    with np.errstate(all="ignore"):
        if simultaneous and data.complete:
            low, high = _hall_wellner(data, ages, mean, end, level)
        else:
            terms = (data._factors * data._mean_after(end)) ** 2 * _greenwood(data)
            z = special.ndtri((1 + level) / 2)
            if simultaneous:
                weights = np.exp(-2 * data._cumulative[:-1])
                clock = np.append(np.cumsum((terms * weights)[::-1])[::-1], 0)[passed]
                z = max(z, _critical_value(0 * clock, clock, level, rng, n_resamples))
            beyond = _unseen_tail(data, passed) if horizon is None else 0.0
            low, high = _log_limits(data, passed, mean, terms, beyond, special.ndtr(z))
    if horizon is not None:
        high = np.minimum(high, np.maximum(horizon - ages, 0))
    unknown = data._beyond(ages) & (horizon is None and data.censored_tail)
    return _interval(t, np.where(unknown, np.nan, low), np.where(unknown, np.nan, high))


def _hall_wellner(
    data: Empirical, ages: Array, mean: Array, end: float, level: float
) -> tuple[Array, Array]:
    odd = 2 * np.arange(50) + 1

    def within(a: float) -> float:
        """The chance that Brownian motion stays inside ±a until time 1."""
        return 4 / np.pi * np.sum((-1) ** (odd // 2) / odd * np.exp(-((np.pi * odd / a) ** 2) / 8))

    lives = np.minimum(data.times, end) - data.times[0]
    spread = data.failures @ (lives - data.failures @ lives / data.n) ** 2
    deviation = np.sqrt(spread / (data.n - 1)) if spread > 0 else np.inf
    half = optimize.brentq(lambda a: within(a) - level, 0.05, 9) * deviation / data._sf(ages)
    return np.maximum(mean - half / np.sqrt(data.n), 0), mean + half / np.sqrt(data.n)


def _unseen_tail(data: Empirical, passed: Index) -> Array:
    """What the mean would gain if the longest life went on at the rate of the last few failures.

    A sample usually misses the far tail, which makes both its mean and its variance too small.
    The factor 1.5 allows for tails that are still growing heavier. It was chosen by simulation, as
    the one that covers best across the lives of `benchmarks/calibration.py`, on other seeds.
    """
    later = np.cumsum(data.failures[::-1])[::-1]
    first = max(np.searchsorted(-later, -np.ceil(np.sqrt(later[0])), side="right") - 1, 1)
    if first >= later.size or later[first] == 0:
        return np.full(passed.size, np.inf)
    life = data._risk[first:] @ np.diff(data.times[first - 1 :]) / later[first]
    return 1.5 * life * np.exp(np.minimum(data._cumulative[passed] - data._cumulative[-2], 0))


def _log_limits(
    data: Empirical, passed: Index, mean: Array, terms: Array, beyond: Any, side: float
) -> tuple[Array, Array]:
    """`terms` are each failure's part in the variance, and `side` the one-sided level."""
    unit = terms.max() or 1.0
    variance, squares = (
        np.append(discounted_sums((terms / unit) ** k, data._factors[:-1] ** (2 * k)), 0)[passed]
        for k in (1, 2)
    )
    quantile = special.stdtrit(variance**2 / squares, side)
    variance = variance * unit
    low = mean * np.exp(-quantile * np.sqrt(variance) / mean)
    high = (mean + beyond) * np.exp(quantile * np.sqrt(variance + beyond**2) / (mean + beyond))
    # With no spread to go by, only the chance that all those at risk lasted can be bounded.
    lasted = (1 - side) ** (1 / np.append(data._risk, 0)[passed])
    return np.where(variance > 0, low, mean * lasted), np.where(np.isnan(high), np.inf, high)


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
    order statistics. A simultaneous band widens them by a multiplier bootstrap until they hold at
    all the ages `t` together.
    """
    data, level = as_sample(sample), float(probability(confidence_level, "confidence_level"))
    area, ages = float(hazard_area(alpha)), _ages(t)
    passed, size = data._passed(ages), data.times.size
    reached = np.minimum(first_reaching(data._cumulative, passed, area), size)
    # A step that leaves no survivor has no Greenwood term, and is left out of both sums.
    clock = np.cumsum(np.append(0, _greenwood(data)))
    hazard = np.cumsum(np.append(0, -np.log(np.where(data._factors > 0, data._factors, 1))))
    variance = clock[reached] - clock[passed]
    with np.errstate(all="ignore"):
        # The size of the complete sample that would give this variance.
        units = np.expm1(hazard[reached] - hazard[passed]) / variance
        units = np.where(variance > 0, units, np.append(data._risk, 0)[reached - (passed < size)])
        z = special.ndtri((1 + level) / 2)
        if simultaneous:
            z = max(z, _critical_value(clock[passed], clock[reached], level, rng, n_resamples))
        shift = z * np.sqrt(alpha * (1 - alpha) / units)
        skew = (1 - 2 * alpha) * (z**2 - 1) / 6 / units  # Cornish–Fisher, for the binomial count
        below, above = alpha - shift + skew, alpha + shift + skew
        low = data._qrl_from(passed, ages, -np.log1p(-np.clip(below, 1e-9, alpha)))
        high = data._qrl_from(passed, ages, -np.log1p(-np.clip(above, alpha, 1 - 1e-9)))
    seen = np.maximum(data.times[-1] - ages, 0)
    # The first or last failure is a limit only if it is seldom on the quantile's wrong side.
    seldom = 1.6 * special.ndtr(-z)
    low = np.where((1 - alpha) ** units < seldom, np.where(np.isnan(low), seen, low), 0.0)
    bounded = (alpha**units < seldom) & ~np.isnan(high)
    return _interval(t, low, np.where(bounded, high, np.inf))


def survival_interval(
    sample: Empirical | ArrayLike, t: ArrayLike, *, confidence_level: float = 0.95
) -> Interval:
    """Pointwise limits for `sample.sf(t)`, from Greenwood's variance on the log-log scale.

    Where survival is 1 or 0 that has no width, and the binomial bound takes its place.
    """
    data = as_sample(sample)
    side = (1 - float(probability(confidence_level, "confidence_level"))) / 2
    passed = data._passed(_ages(t))
    sf, variance = data._survival[passed], np.cumsum(np.append(0, _greenwood(data)))[passed]
    with np.errstate(all="ignore"):
        power = np.exp(special.ndtri(side) * np.sqrt(variance) / np.log(sf))
        low = np.where(
            sf == 1, side ** (1 / np.append(data._risk, data._risk[-1])[passed]), sf**power
        )
        last = np.argmin(data._survival > 0) - 1  # the step that left no survivor, if any did
        high = np.where(
            sf == 0, 1 - side ** (data._survival[last] / data._risk[last]), sf ** (1 / power)
        )
    return _interval(t, np.where(sf == 0, 0.0, low), high)


def _greenwood(data: Empirical) -> Array:
    survivors = data._risk - data.failures
    return np.where(survivors > 0, data.failures / np.maximum(data._risk * survivors, 1), 0.0)


def _critical_value(start: Array, stop: Array, level: float, rng: Any, draws: int) -> float:
    """The `level` quantile of the largest standardised error over all ages.

    Multiplying each failure's term by a normal deviate makes the errors the increments of a
    Brownian motion, from `start` to `stop` on the variance scale. So a draw costs one deviate an
    age, and only its maximum is kept.
    """
    if draws < 1:
        raise ValueError(f"n_resamples must be at least 1, not {draws}")
    start, stop = start[stop > start], stop[stop > start]
    if start.size == 0:
        return 0.0
    clock, where = np.unique(np.append(start, stop), return_inverse=True)
    steps, scale = np.sqrt(np.diff(clock, prepend=clock[0])), 1 / np.sqrt(stop - start)
    generator, largest, batch = (
        np.random.default_rng(rng),
        np.empty(draws),
        _BATCH // where.size + 1,
    )
    for first in range(0, draws, batch):
        paths = generator.standard_normal((min(batch, draws - first), clock.size))
        paths = np.cumsum(paths * steps, axis=1)
        errors = paths.take(where[start.size :], axis=1) - paths.take(where[: start.size], axis=1)
        largest[first : first + batch] = np.abs(errors * scale).max(axis=1)
    return float(np.quantile(largest, level))


def _ages(t: ArrayLike) -> Array:
    ages = numbers(t, "t").ravel()
    if not np.isfinite(ages).all():
        raise ValueError("t must hold finite ages")
    return ages


def _interval(t: ArrayLike, low: Array, high: Array) -> Interval:
    shape = np.shape(t)
    return (
        Interval(low.reshape(shape), high.reshape(shape))
        if shape
        else Interval(*map(float, (low[0], high[0])))
    )
