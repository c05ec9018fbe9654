"""Tied failure times as rounded ones, and the lives that they may stand for.

Continuous lives never tie, so a tie shows that the times were recorded in steps. Whether they were
rounded up, down or to the nearest step is seldom known, and it matters: rounding up leaves the
first step of life without a failure, which looks like wear-out.
"""

import numpy as np
from scipy import optimize, special

from ..lives.base import Array, Index
from ..lives.empirical import Empirical

#: The ways of rounding, each as the share of a step that lies before the recorded time.
UP, NEAREST, DOWN = 1.0, 0.5, 0.0
#: A tie is spread over at most this many times. The ties that remain are too fine to matter.
_MOST_PARTS = 64
#: A tie is comparable to another if it has this share of the other's failures. On simulated
#: records with finer times among them, shares from 0.25 to 0.5 gave as few false alarms as each
#: other, and the smallest lost least power where all times had one step.
_COMPARABLE = 0.25
#: Strays are sought within this share of a step, so that no last bit makes one of the next step.
_INSIDE = 0.999


def has_ties(data: Empirical) -> bool:
    """Whether any two failures came at the same time."""
    return bool(data.failures.max() > 1)


def rounding_steps(
    times: Array, failures: Array, widest: Array | float = np.inf, widest_guess: float = np.inf
) -> Array:
    """The step to which each time seems to have been rounded, up to the `widest` that is allowed.

    The `times` increase, and each has `failures`. A tie's step is the distance to the nearest
    comparable tie, past any strays that were recorded more finely. With no such tie, it is the gap
    to the nearest failure, up to `widest_guess`. A lone failure gets the smallest gap, which is
    infinite for one time.
    """
    gaps = np.diff(times, prepend=-np.inf, append=np.inf)
    smallest_gap = gaps.min()
    nearest_gap = np.minimum(gaps[:-1], gaps[1:])
    # Steps are counted from age 0, so a gap longer than the age is a quiet spell, and no step.
    longest = np.maximum(np.abs(times), smallest_gap)
    to_failure = np.minimum(nearest_gap, longest).clip(max=widest_guess)
    steps = np.where(failures > 1, to_failure, smallest_gap)

    ties = np.flatnonzero(failures > 1)
    distances, their_failures = _comparable_neighbours(times[ties], failures[ties])
    # Nearer failures are strays if they are fewer than the repeats at either tie. So two chance
    # pairs among exact times show a step only if no other failure is nearer.
    nearer = _failures_within(times, failures, ties, _INSIDE * distances)
    repeats = np.minimum(failures[ties], their_failures) - 1
    to_tie = np.where(nearer < repeats, distances, np.inf).min(axis=0)
    # The tie that follows one at age 0 is itself the first step, however long that is.
    shown = np.where(times[ties] == 0, to_tie, np.minimum(to_tie, longest[ties]))
    steps[ties] = np.where(np.isfinite(to_tie), shown, steps[ties])
    return np.minimum(steps, widest)


def _comparable_neighbours(times: Array, failures: Array) -> tuple[Array, Array]:
    """Each tie's distance to the comparable ties before and after it, and their failures.

    Each array has a row for a side. Where a side has no such tie, it holds infinity or 0.
    """
    distances, their_failures = np.empty((2, 2, times.size))
    # Each distinct threshold costs a pass over the ties, so only its first three bits are kept.
    fraction, exponent = np.frexp(np.ceil(_COMPARABLE * failures))
    needed = np.ldexp(np.floor(8 * fraction) / 8, exponent)
    for enough in np.unique(needed):
        asking, comparable = needed == enough, failures >= enough
        ages = np.concatenate([[-np.inf], times[comparable], [np.inf]])
        counts = np.concatenate([[0], failures[comparable], [0]])
        own = np.searchsorted(ages, times[asking])
        beside = np.stack([own - 1, own + 1])
        distances[:, asking] = np.abs(ages[beside] - ages[own])
        their_failures[:, asking] = counts[beside]
    return distances, their_failures


def _failures_within(times: Array, failures: Array, at: Index, reach: Array) -> Array:
    """The other failures within `reach` of the times `at` these places, on the side with more."""
    failed_before = np.append(0, np.cumsum(failures))
    first = np.searchsorted(times, times[at] - reach, side="right")
    past_last = np.searchsorted(times, times[at] + reach)
    earlier = failed_before[at] - failed_before[first]
    later = failed_before[past_last] - failed_before[at + 1]
    return np.maximum(earlier, later)


def steps_of(data: Empirical) -> Array:
    """The `rounding_steps` at a sample's times. They are 0 where none failed, or if none tie."""
    steps = np.zeros(data.times.size)
    if has_ties(data):
        failed = data.failures > 0
        steps[failed] = rounding_steps(data.times[failed], data.failures[failed])
    return steps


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
    steps = rounding_steps(data.times, data.failures)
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
