"""Whether a sample supports a burn-in, for how long, and what it would gain."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.inference.ageing_tests import positions
from residlife.inference.intervals import Interval, checked_level
from residlife.lives.arguments import one_probability
from residlife.lives.base import Array, Seed, hazard_increment
from residlife.lives.counting import steps_passed
from residlife.lives.empirical import Empirical, as_sample, empirical_qrl
from residlife.lives.staircase import Staircase

from .trend_tests import bathtub_test, ttt_test, unrounded_positions
from .verdicts import searched_ages, testable

#: Under censoring, burn-in is judged at a level below this share of the fraction seen to fail.
_WELL_SEEN = 0.7
#: The first is the number of bootstrap samples that correct the gain for optimism.
_RESAMPLES, _MOST_AGES = 400, 300
#: A sample with more times than the first is redrawn in about the second number of steps.
_MOST_EXACT_STEPS, _MERGED_STEPS = 20_000, 4000
#: The scan tries this many numbers of early failures, and simulates this many samples.
_WINDOWS, _NULL_SAMPLES = 12, 20_000
# These were chosen on other lives than those of `benchmarks/hard_designs.py`.
#: The shares of the false alarms that the scan and the trend test get. Their alarms overlap.
_FOR_SCAN, _FOR_TREND = 0.75, 0.5
#: Once an excess is found, a p-value below this is enough to show that it goes on.
_GOES_ON = 0.1
#: The redraws show only part of the luck, and none of that in passing the tests.
_ALL_THE_LUCK = 1.5


@dataclass(frozen=True)
class BurnInAdvice:
    """A burn-in that the data support, from `burn_in_advice`.

    Attributes
    ----------
    age, limits
        When to stop, and a bootstrap percentile confidence interval for the best age.
    alpha, before, after
        Stopping there lifts the `alpha` quantile of residual life from `before` to `after`. The
        second is corrected for the luck in picking the best of many ages, and is a lower bound if
        the data end before that quantile.
    lost
        The share of units that the burn-in destroys.
    clear_gain
        False if the gain could be chance.
    searched_to
        No later age was tried.

    Examples
    --------
    >>> import residlife as rl
    >>> lives = [*range(1, 41), *range(500, 1100, 10)]  # 40 weak units, and 60 sound ones
    >>> advice = rl.burn_in_advice(lives, rng=1)
    >>> print(advice.age, round(advice.lost, 2), advice.clear_gain)
    39.0 0.39 True
    """

    age: float
    limits: Interval
    alpha: float
    before: float
    after: float
    lost: float
    clear_gain: bool
    searched_to: float


def burn_in_advice(
    sample: Empirical | ArrayLike,
    alpha: float = 0.5,
    *,
    confidence_level: float = 0.95,
    rng: Seed = None,
) -> BurnInAdvice | None:
    """The best burn-in for a sample, or None unless its early failures are too many to be chance.

    Noise alone always has a peak, which `burn_in` would report. So this first needs a test to find
    an excess of early failures, or a bathtub, and chooses only among the ages of that excess.

    Parameters
    ----------
    sample
        An `Empirical`, or a list of failure times.
    alpha
        The quantile level. If too few units failed for it, a lower one is used.
    confidence_level
        Of the bootstrap confidence interval for the best age, and of the tests.
    rng
        A seed or a generator, for the bootstrap that measures the luck in picking the best age.

    Returns
    -------
    BurnInAdvice or None
        The age, its cost and its gain.

    References
    ----------
    The rule is our own. Its correction for luck follows Efron (1983), "Estimating the error rate of
    a prediction rule: improvement on cross-validation", Journal of the American Statistical
    Association 78.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> sample = rl.Empirical(np.random.default_rng(1).exponential(100, 60))  # a constant rate
    >>> print(rl.burn_in(sample).helps, rl.burn_in_advice(sample, rng=1))
    True None
    """
    data, alpha = as_sample(sample), one_probability(alpha, "alpha")
    tail = (1 - checked_level(confidence_level)) / 2
    excess_until = _end_of_excess(data, tail) if testable(data) else None
    if excess_until is None:
        return None
    alpha, end = _level_within_reach(data, alpha), searched_ages(data)[-1]
    early = _candidates(data, min(excess_until, end))
    ages = np.union1d(early, _candidates(data, end))
    (gains,) = _gains(data.times, [data.staircase.factors], ages, alpha)
    allowed = (ages > 0) & (ages <= early[-1])
    if not (gains[allowed] > 0).any():
        return None
    redrawn = _gains(*_redraws(data, rng), ages, alpha)
    out_of_sight = np.flatnonzero(allowed & (gains > 0) & np.isnan(data.qrl(ages, alpha)))
    if out_of_sight.size:  # as on a plateau, where the gain can only grow while the excess lasts
        best = picked = out_of_sight[-1]
    else:  # each redraw picks its own age, and shows how far that flatters it (Efron's optimism)
        best, picked = (np.argmax(np.where(allowed, g, -np.inf), axis=-1) for g in (gains, redrawn))
    luck = redrawn[np.arange(_RESAMPLES), picked] - gains[picked]
    gain = np.clip(gains[best] - _ALL_THE_LUCK * luck.mean(), 0, gains[best])
    low, high = np.quantile(ages[redrawn.argmax(axis=1)], [tail, 1 - tail])
    before, age = data.qrl(0, alpha), float(ages[best])
    return BurnInAdvice(
        age=age,
        limits=Interval(min(float(low), age), max(float(high), age)),
        alpha=alpha,
        before=before,
        after=before + float(gain),
        lost=1 - data.sf(age),
        clear_gain=bool(gain > 0 and gains[best] > np.quantile(luck, 1 - tail)),
        searched_to=float(end),
    )


def _end_of_excess(data: Empirical, size: float) -> float | None:
    """The age until which failures come too often for the rate later on, if there is one."""
    position, failures = positions(data)
    # Tied failures may have been rounded down, so they are counted at the end of their step, and
    # so is any stray within it.
    _, latest = unrounded_positions(data, position)
    elapsed = np.maximum.accumulate(np.where(failures > 1, latest, position))
    pvalue, last = _scan(elapsed, failures)
    bathtub = bathtub_test(data)
    if bathtub.pvalue < 2 * size:
        last = max(last, int(np.searchsorted(position, bathtub.statistic)))
    elif pvalue >= _FOR_SCAN * size and ttt_test(data, "DFR").pvalue >= _FOR_TREND * size:
        return None
    if bathtub_test(data, "hump").pvalue < min(2 * size, bathtub.pvalue):
        return None  # the rate falls, but only after it has risen
    while failures[last + 1 :].sum() >= 4 and position[last] < 1:
        rest = (elapsed[last + 1 :] - position[last]) / (1 - position[last])
        pvalue, further = _scan(rest, failures[last + 1 :])
        if pvalue > _GOES_ON:
            break
        last += further + 1
    return data.times[last]


def _scan(elapsed: Array, failures: Array) -> tuple[float, int]:
    """The p-value for failures that crowd the start of the time on test, and the crowd's last step.

    At a constant rate, the share of that time `elapsed` by the k-th failure has a beta law. The
    smallest of its tail areas, over several k, is compared with that in simulated samples.
    """
    total = int(failures.sum())
    ranks = np.unique(np.geomspace(2, 0.75 * total, _WINDOWS).astype(int))
    steps = np.searchsorted(np.cumsum(failures), ranks)
    tails = special.betainc(ranks, total + 1 - ranks, elapsed[steps])
    waits = np.diff(ranks, prepend=0, append=total + 1)
    bounds = special.betaincinv(ranks, total + 1 - ranks, max(tails.min(), 1e-12))
    return (_null_shares(tuple(waits)) <= bounds).any(axis=1).mean(), steps[tails.argmin()]


@lru_cache(maxsize=8)  # a study asks again for every sample of one size
def _null_shares(waits: tuple[int, ...]) -> Array:
    """In samples with a constant rate, the shares of the time on test after these many failures."""
    elapsed = np.random.default_rng(0).standard_gamma(waits, (_NULL_SAMPLES, len(waits))).cumsum(1)
    return elapsed[:, :-1] / elapsed[:, -1:]


def _candidates(data: Empirical, end: float) -> Array:
    """Age 0, and the failure times up to `end`, since residual life rises only at a failure."""
    ages = data.times[(data.failures > 0) & (data.times > 0) & (data.times <= end)]
    if ages.size > _MOST_AGES:
        ages = ages[np.linspace(0, ages.size - 1, _MOST_AGES).astype(int)]
    return np.union1d(0, ages)


def _gains(times: Array, curves: Iterable[Array], ages: Array, alpha: float) -> Array:
    """Residual life at each age over that when new, for each row of factors that survival falls by.

    A quantile that is not reached lasts to the last time.
    """
    passed, increment = steps_passed(times, ages), hazard_increment(alpha)
    staircases = (Staircase(times, row) for row in curves)
    left = np.array([empirical_qrl(stairs, passed, ages, increment) for stairs in staircases])
    left = np.where(np.isnan(left), times[-1] - ages, left)
    return left - left[:, :1]


def _level_within_reach(data: Empirical, alpha: float) -> float:
    failed = 1 - data.table.survival[-1]
    if failed == 1:
        return alpha
    levels = [alpha, 0.25, 0.1, 0.05, 0.01, float(f"{failed / 2:.1g}")]
    return float(next(a for a in levels if a <= alpha and a < _WELL_SEEN * failed))


def _redraws(data: Empirical, rng: Seed) -> tuple[Array, Iterable[Array]]:
    """Redraw the failures among those at risk at each time, which respects censoring and entry."""
    times, at_risk, failures = data.times, np.maximum(data.table.at_risk, 1), data.failures
    share = failures / at_risk
    if times.size > _MOST_EXACT_STEPS:
        # Merge neighbouring steps, fewer of them in the tails, keeping each run's loss.
        reach = np.log(times.size)
        ranks = special.expit(np.linspace(-reach, reach, _MERGED_STEPS)) * times.size
        starts = np.unique(np.append(0, ranks.astype(int)))
        share = 1 - np.multiply.reduceat(1 - share, starts)
        times, at_risk = np.maximum.reduceat(times, starts), np.maximum.reduceat(at_risk, starts)
    generator, units = np.random.default_rng(rng), at_risk.astype(np.int64)
    return times, (1 - generator.binomial(units, share) / units for _ in range(_RESAMPLES))
