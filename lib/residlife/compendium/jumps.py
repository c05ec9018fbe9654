"""Where to evaluate a sample's curves, which jump at failures and are straight in between."""

import numpy as np
from numpy.typing import ArrayLike

from ..lives.base import Array
from ..lives.empirical import Empirical
from ..methods.monotone import monotone_qrl

#: Relative to an age: too short to show, and long enough that a sample sees two different ages.
_INSTANT = 1e-9


def both_sides(jumps: ArrayLike) -> Array:
    """These ages, and an instant before each but the first, where a curve has its left limit."""
    ages = np.unique(np.asarray(jumps, float))
    return np.union1d(ages, ages[1:] - _INSTANT * np.abs(ages[1:]))


def corners(sample: Empirical, alpha: float, start: float) -> Array:
    """The ages from `start` on at which the plain or the decreasing quantile estimate has a corner.

    Both may jump at a failure. After a jump the decreasing one waits, until the plain one has slid
    down to it.
    """
    times = np.union1d(sample.times, [start, 0])
    now, following = times[:-1], times[1:]
    gap = sample.qrl(now, alpha) - monotone_qrl(sample, now, alpha)
    meetings = now + gap  # the gap closes at slope −1
    margin = _INSTANT * np.ptp(times)  # a meeting at a failure, but for rounding, is no new corner
    between = (meetings > now + margin) & (meetings < following - margin)
    return np.union1d(times, meetings[between])
