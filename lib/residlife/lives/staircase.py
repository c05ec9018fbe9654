"""A survival curve that falls in steps, and the places on it."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arguments import number, numbers
from .base import Array, Index, Mask, ResidualLifeWarning
from .counting import as_recorded, steps_passed, tie_width

# Stands for the infinite hazard of a step that leaves no survivor. It exceeds −log(1 − α) for
# every float α, and being finite it lets the curve start afresh for units that enter later.
_TOTAL_LOSS = 50.0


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
        t = as_recorded(t, self.times)
        return t > self.times[-1] + tie_width(self.times[-1:], self.times[-1] - self.times[0])

    def unknown_at(self, t: Array) -> Mask:
        """Which ages the curve does not reach: those after its last time, if it stops above 0."""
        return self.beyond(t) & self.open_ended

    def warn_if_beyond(self, t: ArrayLike) -> None:
        """Warn of a user's ages that the curve does not reach."""
        oldest = np.nanmax(numbers(t, "t"), initial=self.times[0])
        if self.unknown_at(np.array([oldest]))[0]:
            # With no number in its text, Python shows it only once for a whole simulation.
            warnings.warn(
                "an age lies after the last time in the data, when some units were still running. "
                "The data say nothing there, and the estimate only repeats that at the last time; "
                "to go further, use predict or a parametric fit",
                ResidualLifeWarning,
                stacklevel=3,
            )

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
        horizon = number(horizon, "horizon")
        if self.open_ended and self.beyond(np.array([horizon]))[0]:
            raise ValueError(
                f"horizon {horizon:g} lies beyond the last time, {last:g}, which is censored: "
                "the data say nothing about survival there"
            )
        return min(horizon, last)
