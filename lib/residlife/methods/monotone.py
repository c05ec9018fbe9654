"""Residual life estimated under the constraint that it only falls, or only rises."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..lives.base import Array, Index, at_ages, hazard_area, one_of
from ..lives.empirical import Empirical, as_sample, empirical_mrl, empirical_qrl
from ..lives.staircase import Staircase


def monotone_qrl(
    sample: Empirical | ArrayLike, t: ArrayLike, alpha: float = 0.5, direction: str = "decreasing"
) -> Any:
    """The estimator of Franco-Pereira, Lillo & Shaked (2010), exactly.

    "decreasing" is the running infimum of `sample.qrl`, and "increasing" its running supremum
    from age 0. Like the plain estimate it is 0 after a complete sample's last failure, and NaN
    where censored data do not reach the quantile.
    """
    stairs, area = as_sample(sample).staircase, float(hazard_area(alpha))
    return _envelope(stairs, lambda k, ages: empirical_qrl(stairs, k, ages, area), t, direction)


def monotone_mrl(
    sample: Empirical | ArrayLike,
    t: ArrayLike,
    direction: str = "decreasing",
    *,
    horizon: float | None = None,
) -> Any:
    """The same construction for the mean (Kochar, Mukerjee & Samaniego 2000)."""
    stairs = as_sample(sample).staircase
    end = stairs.checked_horizon(horizon)

    def mean(passed: Index, ages: Array) -> Array:
        unknown = stairs.beyond(ages) & (stairs.open_ended and horizon is None)
        return np.where(unknown, np.nan, empirical_mrl(stairs, passed, ages, end))

    return _envelope(stairs, mean, t, direction)


def _envelope(
    stairs: Staircase, estimate: Callable[[Index, Array], Array], t: ArrayLike, direction: str
) -> Any:
    """The estimate falls with slope −1 between the times and jumps up at them, so its lows are
    the left limits at the times, and its highs the values there."""
    direction = one_of(direction, ("decreasing", "increasing"), "direction")
    times, before = stairs.times, np.arange(stairs.times.size)

    def envelope(ages: Array) -> Array:
        passed = stairs.passed(ages)
        plain = estimate(passed, ages)
        if direction == "decreasing":
            lows = np.fmin.accumulate(np.append(np.inf, estimate(before, times)))
            return np.minimum(plain, lows[passed])
        new = estimate(stairs.passed(np.zeros(1)), np.zeros(1))
        highs = np.fmax.accumulate(
            np.append(new, np.where(times > 0, estimate(before + 1, times), 0))
        )
        return np.where((ages < 0) | (plain == 0), plain, np.maximum(plain, highs[passed]))

    return at_ages(envelope, t)
