"""A life whose survival curve is a staircase: Kaplan–Meier's, or a Cox model's."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base import EPS, Array, Index, Life, ResidualLifeWarning, at_ages, hazard_area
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


class Steps(Life):
    """Survival falls by the factor `factors[k]` at `times[k]`, and is unknown after the last."""

    def __init__(self, times: Array, factors: Array) -> None:
        #: The distinct times, in increasing order.
        self.times = times
        self._factors = factors

    @property
    def censored_tail(self) -> bool:
        """Whether the curve stops above zero, so that the end of life is not seen."""
        return bool(self._factors[-1] > 0)

    def qrl(self, t: ArrayLike, alpha: ArrayLike = 0.5) -> Any:
        """Quantile residual life given T > t; NaN where the curve never falls far enough."""
        return at_ages(self._qrl, t, hazard_area(alpha))

    def mrl(self, t: ArrayLike, *, horizon: float | None = None) -> Any:
        """Mean residual life given T > t, counting life up to the age `horizon` only.

        With a censored tail the horizon defaults to the last time, with a warning.
        """
        end = self._horizon(horizon)
        values = at_ages(lambda ages: self._mrl_from(self._passed(ages), ages, end), t)
        if horizon is not None or not self.censored_tail:
            return values
        return at_ages(lambda ages, m: np.where(self._beyond(ages), np.nan, m), t, values)

    def _horizon(self, horizon: float | None) -> float:
        """Check a horizon, or supply one and warn if that restricts the mean."""
        last = float(self.times[-1])
        if horizon is None:
            if self.censored_tail:
                warnings.warn(
                    f"the longest time is censored, so the mean is restricted to age {last:g}; "
                    "pass horizon= to choose that age yourself",
                    ResidualLifeWarning,
                    stacklevel=3,
                )
            return last
        if np.isnan(horizon):
            raise ValueError("horizon must be an age, not NaN")
        if self.censored_tail and self._beyond(np.array([float(horizon)]))[0]:
            raise ValueError(
                f"horizon {horizon:g} lies beyond the last time, {last:g}, which is censored: "
                "the data say nothing about survival there"
            )
        return min(float(horizon), last)

    def _beyond(self, t: Array) -> Any:
        return t > self.times[-1] + self._tie_width(self.times[-1:])

    def _tie_width(self, t: Array) -> Array:
        return tie_width(t, self.times[-1] - self.times[0])

    def _passed(self, t: Array) -> Index:
        """How many of the times are at or before each age."""
        if np.array_equal(t, self.times):
            return np.arange(1, t.size + 1)
        return count_up_to(self.times, t + self._tie_width(t))

    @cached_property
    def _survival(self) -> Array:
        return np.cumprod(np.append(1.0, self._factors))

    @cached_property
    def _cumulative(self) -> Array:
        steps = np.append(1.0, self._factors)
        np.log(steps.clip(np.exp(-_TOTAL_LOSS), out=steps), out=steps)
        return np.negative(np.cumsum(steps, out=steps), out=steps)

    def _sf(self, t: Array) -> Array:
        return self._survival[self._passed(t)]

    def _cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(divide="ignore"):
            return -np.log(self._sf(t))

    def _mean_after(self, horizon: float) -> Array:
        """The restricted mean residual life at each of the times."""
        gaps = np.diff(np.minimum(self.times, horizon))
        if gaps.size == 0:
            return np.zeros(1)
        return np.append(discounted_sums(gaps, self._factors[1:-1]), 0.0)

    def _mrl_from(self, passed: Index, t: Array, horizon: float) -> Array:
        """The mean at ages `t` that have `passed` times behind them; left limits need both."""
        mean = self.times.take(passed, mode="clip").clip(max=horizon)
        mean -= t
        mean.clip(0, out=mean)  # the wait for the next time, to which is added what follows it
        mean += (self._factors * self._mean_after(horizon)).take(passed, mode="clip")
        mean[passed == self.times.size] = 0
        return mean

    def _qrl_from(self, passed: Index, t: Array, area: Any) -> Array:
        reached = first_reaching(self._cumulative, passed, area)
        left = np.concatenate([[np.nan], self.times, [np.nan]])[reached] - t
        return left if self.censored_tail else np.where(passed < self.times.size, left, 0.0)

    def _mrl(self, t: Array) -> Array:
        if self.censored_tail:
            raise ValueError(
                "the longest time is censored, so the mean residual life is not known; "
                "use a quantile, or a model from fit_distribution"
            )
        return self._mrl_from(self._passed(t), t, self.times[-1])

    def _qrl(self, t: Array, area: Any) -> Array:
        return self._qrl_from(self._passed(t), t, area)

    def _landmarks(self) -> Array:
        drops = self.times[:-1][self._factors[:-1] < 1]
        return np.union1d(drops, min(0.0, self.times[0]))

    def _scale_hazard(self, factor: float) -> "Steps":
        return Steps(self.times, self._factors**factor)
