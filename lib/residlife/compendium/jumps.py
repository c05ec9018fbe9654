"""Where to evaluate a sample's curves, which jump at failures and are straight in between."""

import numpy as np
from numpy.typing import ArrayLike

from ..lives.base import Array
from ..lives.empirical import Empirical
from ..methods.monotone import monotone_qrl

#: Relative to an age: too short to show, and long enough that a sample sees two different ages.
_INSTANT = 1e-9
#: A figure is about this many pixels wide.
_MOST_DRAWN = 1000


def thinned(ages: ArrayLike, most: int = _MOST_DRAWN) -> Array:
    """These ages in order, or as many of them as a picture can show, with the first and the last.

    Half are spread evenly by rank, for where ages crowd, and half by age, for the sparse tail.
    """
    ages = np.unique(np.asarray(ages, float))
    if ages.size <= most:
        return ages
    by_rank = np.linspace(0, ages.size - 1, most // 2).astype(int)
    by_age = np.searchsorted(ages, np.linspace(ages[0], ages[-1], most // 2))
    return ages[np.union1d(by_rank, by_age)]


def both_sides(jumps: ArrayLike) -> Array:
    """These ages, and an instant before each but the first, where a curve has its left limit."""
    ages = np.unique(np.asarray(jumps, float))
    return np.union1d(ages, ages[1:] - _INSTANT * np.abs(ages[1:]))


def corners(sample: Empirical, alpha: float, start: float) -> Array:
    """The ages from `start` on at which the plain or the decreasing quantile estimate has a corner.

    Both may jump at a failure. After a jump the decreasing one waits, until the plain one has slid
    down to it. A large sample's corners are thinned.
    """
    times = np.union1d(sample.times, [start, 0])
    now, following = times[:-1], times[1:]
    gap = sample.qrl(now, alpha) - monotone_qrl(sample, now, alpha)
    meetings = now + gap  # the gap closes at slope −1
    margin = _INSTANT * np.ptp(times)  # a meeting at a failure, but for rounding, is no new corner
    between = (meetings > now + margin) & (meetings < following - margin)
    return thinned(np.union1d(times, meetings[between]))
