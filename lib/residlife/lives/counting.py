"""From a sample's columns to the numbers that fail and leave at each distinct time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arguments import column, numbers, require
from .base import EPS, Array, Index
from .numerics.sums import count_up_to

#: Times this close, relatively, are tied.
TIED = 1e-12


def observations(
    time: ArrayLike, event: ArrayLike | None, count: ArrayLike | None, entry: ArrayLike | None
) -> tuple[Array, Any, Array | None, Array | None]:
    """Check the columns of a sample. They are matched by position, never by a pandas index."""
    time = column(time, "time")
    failed = np.ones(time.size, bool)
    if event is not None:
        flags = column(event, "event", time.size)
        failed = flags == 1
        require(failed | (flags == 0), flags, "event", "1 (failed) or 0 (censored)")
    weight = start = None
    if count is not None:
        weight = column(count, "count", time.size)
        require((weight >= 0) & (weight % 1 == 0), weight, "count", "a whole number, 0 or more")
        if not weight.any():
            raise ValueError("every count is 0, so there are no units")
    if entry is not None:
        start = column(entry, "entry", time.size)
        # Twice the tie width, as the time may itself move down to the first of its ties.
        margin = 2 * tie_width(time, np.ptp(time))
        in_time = np.where(failed, start < time - margin, start <= time + margin / 2)
        require(in_time, start, "entry", "before the unit's time")
    return time, failed, weight, start


def tie_starts(ordered: Array) -> Index:
    """Where each run of tied values begins in a sorted array."""
    new = np.ones(ordered.size, bool)
    new[1:] = np.diff(ordered) > tie_width(ordered[:-1], ordered[-1] - ordered[0])
    return np.flatnonzero(new)


def tally(time: Array, failed: Any, weight: Array | None) -> tuple[Array, Array, Array]:
    """The distinct times, with the numbers leaving and failing at each."""
    if weight is not None and not weight.all():
        time, failed, weight = time[weight > 0], failed[weight > 0], weight[weight > 0]
    if weight is None and time.min() >= 0:
        # Such floats sort as their bits do, and have a bit to spare for the status. Sorting that
        # is five times as fast as sorting indices.
        keys = time.view(np.uint64) << 1
        keys |= failed
        keys.sort()
        time, leaving, failures = (
            (keys >> 1).view(float),
            np.ones(keys.size),
            (keys & 1).astype(float),
        )
    else:
        order = np.argsort(time)
        time, leaving = time[order], np.ones(time.size) if weight is None else weight[order]
        failures = leaving * failed[order]
    starts = tie_starts(time)
    if starts.size == time.size:
        return time, leaving, failures
    return time[starts], np.add.reduceat(leaving, starts), np.add.reduceat(failures, starts)


def tie_width(t: Array, spread: float) -> Array:
    """How far apart two times near `t` may be and still differ by rounding alone.

    Twelve digits absorb the error of a subtraction. Where the times are large and close together
    (timestamps) that would merge real differences, so it narrows to a few units in the last place.
    """
    size = np.abs(t)
    if size.max(initial=0) <= 2 * spread:
        return np.multiply(size, TIED, out=size)
    size = np.minimum(size, 1e300)
    return np.maximum(4 * EPS * size, TIED * np.minimum(size, 2 * spread))


def as_recorded(t: Array, times: Array) -> Array:
    """The ages, with any that is a float32 copy of one of the increasing `times` put back on it.

    A float32 0.7 is read as 0.7, but `float` or `tolist` turns the same value into 0.699999988.
    """
    with np.errstate(over="ignore"):
        single = t.astype(np.float32)
    copies = np.flatnonzero((single == t) & (t != np.floor(t)))
    if copies.size == 0:
        return t
    # Reading a decimal is slow, so first keep the few that are a float32 step or less from a time.
    ages = t[copies]
    step = np.abs(np.spacing(single[copies]))
    nearby = np.searchsorted(times, ages + step) - np.searchsorted(times, ages - step)
    on_a_time = times.take(np.searchsorted(times, ages), mode="clip") == ages
    copies = copies[(nearby > 0) & ~on_a_time]
    decimals = numbers(single[copies], "t")
    recorded = times.take(np.searchsorted(times, decimals), mode="clip") == decimals
    t = t.copy()
    t[copies[recorded]] = decimals[recorded]
    return t


def steps_passed(times: Array, t: Array) -> Index:
    """How many of the increasing `times` are at or before each age."""
    if np.array_equal(t, times):
        return np.arange(1, t.size + 1)
    t = as_recorded(t, times)
    return count_up_to(times, t + tie_width(t, times[-1] - times[0]))
