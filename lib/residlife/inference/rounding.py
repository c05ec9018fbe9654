"""Tied failure times as rounded ones, and the lives that they may stand for.

Continuous lives never tie, so a tie shows that the times were recorded in steps. Whether they were
rounded up, down or to the nearest step is seldom known, and it matters: rounding up leaves the
first step of life without a failure, which looks like wear-out.
"""

import numpy as np
from scipy import optimize, special

from ..lives.base import Array
from ..lives.empirical import Empirical

#: The ways of rounding, each as the share of a step that lies before the recorded time.
UP, NEAREST, DOWN = 1.0, 0.5, 0.0
#: A tie is spread over at most this many times. The ties that remain are too fine to matter.
_MOST_PARTS = 64


def has_ties(data: Empirical) -> bool:
    """Whether any two failures came at the same time."""
    return bool(data.failures.max() > 1)


def rounding_steps(data: Empirical) -> Array:
    """For each distinct failure time, the step to which it seems to have been rounded.

    Neighbouring ties show their own step, which one stray time elsewhere cannot spoil. Any other
    time gets the smallest gap between failures, which is infinite if they all came at one time.
    """
    failed = data.failures > 0
    gaps = np.diff(data.times[failed], prepend=-np.inf, append=np.inf)
    tied = np.pad(data.failures[failed] > 1, 1)
    between_ties = np.where(tied[:-1] & tied[1:], gaps, np.inf)
    own_step = np.minimum(between_ties[:-1], between_ties[1:])
    return np.where(np.isfinite(own_step), own_step, gaps.min())


def unrounded_bounds(times: Array, steps: Array, way: float) -> tuple[Array, Array]:
    """The ages between which failures lie, if their `times` were rounded in this `way`."""
    low = times - way * steps
    high = times + (1 - way) * steps
    return low.clip(0), high


def unrounded_samples(data: Empirical) -> list[Empirical]:
    """The complete samples that a constant failure rate could have rounded to this one.

    A time of 0 rules out rounding up. With no time of 0, rounding down needs no sample of its own:
    a constant rate has no memory, so lives that outlast the first step look as if rounded up.
    """
    ways = (NEAREST, DOWN) if data.times[0] == 0 else (NEAREST, UP)
    steps = rounding_steps(data)
    return [_spread(*unrounded_bounds(data.times, steps, way), data.failures) for way in ways]


def _spread(low: Array, high: Array, failures: Array) -> Empirical:
    """Put each interval's failures at the quantiles that a constant rate gives them within it.

    Spreading them evenly would make a coarse step look like wear-out.
    """
    mean_life = _exponential_mean(low, high, failures)
    parts = np.minimum(failures, _MOST_PARTS).astype(int)
    interval = np.repeat(np.arange(parts.size), parts)
    part = np.arange(interval.size) - np.repeat(np.cumsum(parts) - parts, parts)

    # Each part takes a run of the interval's failures, and stands at the middle of their ranks.
    per_part = (failures / parts)[interval]
    first = np.round(part * per_part)
    last = np.round((part + 1) * per_part)
    level = (first + last) / 2 / failures[interval]

    failing = -np.expm1((low - high) / mean_life)[interval]
    times = low[interval] - mean_life * np.log1p(-level * failing)
    return Empirical(times, count=last - first)


def _exponential_mean(low: Array, high: Array, failures: Array) -> float:
    """The maximum-likelihood mean of an exponential life, from failures in these intervals."""
    least = np.average(low, weights=failures)
    most = np.average(high, weights=failures)

    # The mean m solves   Σ low = Σ w / (exp(w/m) − 1),   for the intervals' widths w.
    def score(mean: float) -> float:
        return least - np.average(mean / special.exprel((high - low) / mean), weights=failures)

    # The root lies between the two averages. A margin keeps rounding from hiding it.
    return optimize.brentq(score, least / 2, 2 * most, xtol=1e-12 * least)
