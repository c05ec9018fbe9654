"""The arithmetic of a survival curve that falls in steps."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .base import EPS, Array, Index, Mask, ResidualLifeWarning
from .sums import count_up_to, discounted_sums, first_reaching

# Stands for the infinite hazard of a step that leaves no survivor. It exceeds −log(1 − α) for
# every float α, and being finite it lets the curve start afresh for units that enter later.
_TOTAL_LOSS = 50.0


def tie_width(t: Array, spread: float) -> Array:
    """How far apart two times near `t` may be and still differ by rounding alone.

    Twelve digits absorb the error of a subtraction. Where the times are large and close together
    (timestamps) that would merge real differences, so it narrows to a few units in the last place.
    """
    size = np.abs(t)
    if size.max(initial=0) <= 2 * spread:
        return np.multiply(size, 1e-12, out=size)
    size = np.minimum(size, 1e300)
    return np.maximum(4 * EPS * size, 1e-12 * np.minimum(size, 2 * spread))


def steps_passed(times: Array, t: Array) -> Index:
    """How many of the increasing `times` are at or before each age."""
    if np.array_equal(t, times):
        return np.arange(1, t.size + 1)
    return count_up_to(times, t + tie_width(t, times[-1] - times[0]))


@dataclass(frozen=True, eq=False)
class Staircase:
    """Survival falls by the factor `factors[k]` at `times[k]`, and is unknown after the last.

    A place on the curve is an age together with the number of steps `passed`. Giving the two
    apart reaches the left limits as well.
    """

    times: Array
    factors: Array

    @property
    def open_ended(self) -> bool:
        """Whether the curve stops above zero."""
        return bool(self.factors[-1] > 0)

    @cached_property
    def survival(self) -> Array:
        """By the number of steps passed."""
        return np.cumprod(np.append(1.0, self.factors))

    @cached_property
    def cumulative_hazard(self) -> Array:
        """By the number of steps passed. It stays finite through a total loss."""
        steps = np.append(1.0, self.factors)
        np.log(steps.clip(np.exp(-_TOTAL_LOSS), out=steps), out=steps)
        return np.negative(np.cumsum(steps, out=steps), out=steps)

    def passed(self, t: Array) -> Index:
        """How many of the times are at or before each age."""
        return steps_passed(self.times, t)

    def beyond(self, t: Array) -> Mask:
        """Which ages lie after the last time."""
        return t > self.times[-1] + tie_width(self.times[-1:], self.times[-1] - self.times[0])

    def checked_horizon(self, horizon: float | None) -> float:
        """Check a horizon, or supply one and warn if that restricts the mean."""
        last = float(self.times[-1])
        if horizon is None:
            if self.open_ended:
                warnings.warn(
                    f"the longest time is censored, so the mean is restricted to age {last:g}; "
                    "pass horizon= to choose that age yourself",
                    ResidualLifeWarning,
                    stacklevel=3,
                )
            return last
        if np.isnan(horizon):
            raise ValueError("horizon must be an age, not NaN")
        if self.open_ended and self.beyond(np.array([float(horizon)]))[0]:
            raise ValueError(
                f"horizon {horizon:g} lies beyond the last time, {last:g}, which is censored: "
                "the data say nothing about survival there"
            )
        return min(float(horizon), last)

    def mean_after(self, horizon: float) -> Array:
        """The restricted mean residual life at each of the times."""
        gaps = np.diff(np.minimum(self.times, horizon))
        if gaps.size == 0:
            return np.zeros(1)
        return np.append(discounted_sums(gaps, self.factors[1:-1]), 0.0)

    def mean_from(self, passed: Index, t: Array, horizon: float) -> Array:
        """The mean residual life, counted up to `horizon`."""
        mean = self.times.take(passed, mode="clip").clip(max=horizon)
        mean -= t
        mean.clip(0, out=mean)  # the wait for the next time, to which is added what follows it
        mean += (self.factors * self.mean_after(horizon)).take(passed, mode="clip")
        mean[passed == self.times.size] = 0
        return mean

    def quantile_from(self, passed: Index, t: Array, area: Any) -> Array:
        """The time that the cumulative hazard needs to grow by `area`; NaN if it never does."""
        reached = first_reaching(self.cumulative_hazard, passed, area)
        left = np.concatenate([[np.nan], self.times, [np.nan]])[reached] - t
        return left if self.open_ended else np.where(passed < self.times.size, left, 0.0)
