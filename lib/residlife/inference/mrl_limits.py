"""Confidence intervals, and simultaneous bands, for a sample's mean residual life."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..lives.arguments import number
from ..lives.base import Array, Index, Seed
from ..lives.empirical import Empirical, as_sample, empirical_mrl, mrl_at_the_times
from ..lives.numerics.sums import discounted_sums
from .bands import brownian_bound, critical_value
from .intervals import (
    Interval,
    checked_level,
    finite_ages,
    greenwood_terms,
    normal_deviate,
    shaped_like,
)
from .late_entry import warn_if_thin

# These three are rules of thumb. `make calibrate` measures the coverage that they give.
#: Allows for a tail that is still growing heavier where the sample ends. It was chosen by
#: simulating the lives of `benchmarks/calibration.py`.
_TAIL_ALLOWANCE = 1.5
#: If each of the last units stands for k others that were censored, that grows by k to this power.
_CENSORED_TAIL_POWER = 0.25
#: An unseen failure is unlikely to come just where it costs most, so it counts by this share.
_BENEFIT_OF_DOUBT = 0.5


def mrl_interval(
    sample: Empirical | ArrayLike,
    t: ArrayLike,
    *,
    confidence_level: float = 0.95,
    simultaneous: bool = False,
    rng: Seed = None,
    horizon: float | None = None,
    n_resamples: int = 1000,
) -> Interval:
    """A confidence interval, or band, for a sample's mean residual life.

    The pointwise rule is our own. It takes Greenwood's variance on the log scale, with Student's t,
    and allows for two things that a sample cannot show: a failure where few units were at risk,
    and, unless the mean is restricted, life beyond the longest seen.

    Parameters
    ----------
    sample
        An `Empirical`, or a list of failure times.
    t
        One age or many.
    confidence_level
        The share of samples in which the interval should cover the truth.
    simultaneous
        Whether it must hold at all the ages together. A complete sample then gets Hall &
        Wellner's band. Any other's intervals are widened by a multiplier bootstrap.
    rng, n_resamples
        The seed or generator for that bootstrap, and its number of draws.
    horizon
        Count life only up to this age, as in `Empirical.mrl`. With a censored tail the interval
        is for a restricted mean in any case, as the estimate is.

    Returns
    -------
    Interval
        The confidence limits, in the shape of `t`.

    References
    ----------
    Hall & Wellner (1979), "Estimation of mean residual life", University of Rochester technical
    report, as cited by Guess & Proschan (1985).

    Examples
    --------
    Hall & Wellner's 95% band reaches 2.2414·s / (√n·S(t)) above the estimate.

    >>> import numpy as np
    >>> import residlife as rl
    >>> x, t = np.array([1, 2, 4, 8, 16]), 3
    >>> by_hand = np.mean(x[x > t] - t) + 2.2414 * x.std(ddof=1) / np.sqrt(5) / np.mean(x > t)
    >>> print(f"{by_hand:.3f} {rl.mrl_interval(x, t, simultaneous=True).high:.3f}")
    16.523 16.523
    """
    data, level = as_sample(sample), checked_level(confidence_level)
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
            # A failure's part in the variance is Greenwood's times the life at stake, squared.
            at_stake = mrl_at_the_times(stairs, end)
            terms = (stairs.factors * at_stake) ** 2 * greenwood_terms(data)
            z = normal_deviate(level)
            if simultaneous:
                weighted = terms * np.exp(-2 * stairs.cumulative_hazard[:-1])
                clock = np.append(_sums_from_each(weighted), 0)[passed]
                z = max(z, critical_value(np.zeros_like(clock), clock, level, rng, n_resamples))
            variance, freedom = _variance(data, passed, terms)
            side = special.ndtr(z)
            student = special.stdtrit(freedom, side)

            # An unseen failure has an even chance, so the centre moves by half its loss. The whole
            # loss counts as one more error, independent of the rest.
            loss = _unseen_failure(data, ages, mean, at_stake)
            low = mean * np.exp(-loss / 2 - student * np.hypot(np.sqrt(variance) / mean, loss))
            # With no spread to go by, only the chance that all at risk lasted can be bounded.
            one_unit = np.maximum(loss, 1 / np.append(data.table.at_risk, 0)[passed])
            low = np.where(variance > 0, low, mean * (1 - side) ** one_unit)

            gain = 0.0 if restricted else _unseen_tail(data, passed)
            high = (mean + gain) * np.exp(student * np.sqrt(variance + gain**2) / (mean + gain))
            high = np.where(np.isnan(high), np.inf, high)
    if restricted:
        counted_to = end if horizon is None else number(horizon, "horizon")
        high = np.minimum(high, np.maximum(counted_to - ages, 0))
    unknown = stairs.beyond(ages) & (horizon is None and data.censored_tail)
    return shaped_like(t, np.where(unknown, np.nan, low), np.where(unknown, np.nan, high))


def _hall_wellner(
    data: Empirical, ages: Array, mean: Array, end: float, level: float
) -> tuple[Array, Array]:
    """m(t) ± a·s / (√n·S(t)), for the sample's standard deviation s and Brownian motion's a."""
    lives = np.minimum(data.times, end) - data.times[0]
    average = data.failures @ lives / data.n
    squares = data.failures @ (lives - average) ** 2
    deviation = np.sqrt(squares / (data.n - 1)) if squares > 0 else np.inf
    half_width = brownian_bound(level) * deviation / data.sf(ages) / np.sqrt(data.n)
    return np.maximum(mean - half_width, 0), mean + half_width


def _variance(data: Empirical, passed: Index, terms: Array) -> tuple[Array, Array]:
    """The sum of the later failures' `terms`, and Satterthwaite's degrees of freedom for it."""
    unit = terms.max() or 1.0  # keeps the squares of the terms within the range of floats
    tied = data.failures.clip(1)  # tied failures share their time's term
    terms, discounts = terms / unit, data.staircase.factors[:-1] ** 2
    total = np.append(discounted_sums(terms, discounts), 0)[passed]
    squares = np.append(discounted_sums(terms**2 / tied, discounts**2), 0)[passed]
    return total * unit, total**2 / squares


def _unseen_failure(data: Empirical, ages: Array, mean: Array, at_stake: Array) -> Array:
    """The largest share of each `mean` that one more failure, at that age or later, would take.

    Greenwood's variance grows only at failures. Where few units are at risk there may be none,
    however high the hazard, so the lower limit allows for one that only just failed to happen.
    """
    if data.complete and not data.entered_late:
        return np.zeros(ages.size)
    stairs = data.staircase
    passed, cumulative = stairs.passed(ages), stairs.cumulative_hazard
    staying = data.at_risk(data.times) if data.entries else np.append(data.table.at_risk[1:], 0)
    costs = at_stake / (staying + 1)
    log_costs = np.log(costs) - cumulative[1:]
    worst_later = np.append(np.maximum.accumulate(log_costs[::-1])[::-1], -np.inf)[passed]
    later = np.exp(worst_later + cumulative[passed]) / mean * _BENEFIT_OF_DOUBT
    return np.fmax(1 / (data.at_risk(ages) + 1), later)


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
    stands_for = max(data.n * data.staircase.survival[-2] / data.table.at_risk[-1], 1)
    return _TAIL_ALLOWANCE * stands_for**_CENSORED_TAIL_POWER * late_mean_life * reaching_the_last


def _sums_from_each(values: Array) -> Array:
    return np.cumsum(values[::-1])[::-1]
