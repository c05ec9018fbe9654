"""What Greenwood's variance cannot see: ages with few at risk, and the rounding of times.

That variance grows only at failures. Where few units are at risk there may be none, however high
the hazard, so the limits allow for one that only just failed to happen.
"""

import warnings
from typing import Any

import numpy as np

from ..lives.base import Array, Index, ResidualLifeWarning
from ..lives.empirical import Empirical

#: Under late entry, an age is thin if fewer than this many are at risk, and this share of later.
_FEW_UNITS, _FEW_SHARE = 20, 0.25


def warn_if_thin(data: Empirical, ages: Array, until: Any) -> None:
    """Warn if few units had yet entered between one of the ages and its step `until`."""
    if not data.entered_late:
        return
    passed, enough = data.staircase.passed(ages), _most_from_each(data) * _FEW_SHARE
    enough = enough.clip(max=_FEW_UNITS)
    # The fewest at risk between two times are there just after the first.
    thin_steps = np.append(0, np.cumsum(data.at_risk(data.times) < enough[1:]))
    thin = thin_steps[np.maximum(until - 1, passed)] > thin_steps[passed]
    thin |= data.at_risk(ages) < enough[passed]
    if thin.any():
        warnings.warn(
            f"because of late entry, few units were at risk at or after age {ages[thin][0]:g}; "
            "failures there could have gone unseen, so these limits may be too high. Residual "
            "life from an age by which more had entered is safer",
            ResidualLifeWarning,
            stacklevel=3,
        )


def unseen_failure(data: Empirical, ages: Array, mean: Array, horizon: float) -> Array:
    """The largest share of each `mean` that one more failure, at that age or later, would take."""
    if data.complete and not data.entered_late:
        return np.zeros(ages.size)
    stairs = data.staircase
    passed, spent = stairs.passed(ages), stairs.cumulative_hazard
    log_costs = np.log(stairs.mean_after(horizon) / (data.at_risk(data.times) + 1)) - spent[1:]
    worst_later = np.append(np.maximum.accumulate(log_costs[::-1])[::-1], -np.inf)[passed]
    # A later one counts by half, as it is unlikely to come just where it costs most.
    return np.fmax(1 / (data.at_risk(ages) + 1), np.exp(worst_later + spent[passed]) / mean / 2)


def quantile_bounds(data: Empirical, ages: Array, area: float, z: float) -> tuple[Array, Array]:
    """The times from each age until the upper, and the lower, limit of the hazard reaches `area`.

    Those limits are gamma quantiles, after Fay & Feuer (1997). The upper has an even chance of one
    more failure where fewest are at risk.
    """
    passed, before = data.staircase.passed(ages), data.table.at_risk + 0.5
    after = (before - data.failures).clip(0.5)
    spent = np.append(0, np.cumsum(np.log(before.clip(0.5) / after)))
    variance = np.append(0, np.cumsum(data.failures / (before * after)))
    at_start, most = data.at_risk(ages), _most_from_each(data)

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


def _most_from_each(data: Empirical) -> Array:
    """The most units ever at risk later on, by the number of steps passed."""
    return np.append(np.maximum.accumulate(data.table.at_risk[::-1])[::-1], 0)
