"""The cumulative hazard of a continuous life, in the one form that `Continuous` works from."""

from functools import cached_property

import numpy as np

from ..base import ACCURACY, EPS, Array, Function
from .ladder import FARTHEST, as_far_as_known, ladder
from .tails import LAST_DOUBLINGS, diverges

#: A flat stretch before a late peak is no tail. The tail begins at this cumulative hazard.
_IN_THE_TAIL = 10


class Curve:
    """A cumulative hazard on [lower, upper), with the hazard where that is known.

    Its ladder starts from `origin`, and `step` is a typical distance from there. `rungs` are ages
    to use in the ladder's place, and `noise` gives any error beyond rounding.
    """

    #: The mean residual life by a formula, which gives NaN where it is not sound.
    mean_formula: Function | None = None

    def __init__(
        self,
        cumulative: Function,
        hazard: Function | None = None,
        *,
        lower: float = 0.0,
        upper: float = np.inf,
        origin: float = 0.0,
        step: float = 1.0,
        rungs: Array | None = None,
        noise: Function | None = None,
    ) -> None:
        self._cumulative, self.hazard = cumulative, hazard
        self.lower, self.upper, self.origin, self.step = lower, upper, origin, step
        self._rungs, self._noise = rungs, noise

    def cumulative(self, x: Array) -> Array:
        """−log S at any ages; NaN where it cannot be computed."""
        out = np.where(x >= self.upper, np.inf, 0.0)
        inside = (x >= self.lower) & (x < self.upper) & (x > -np.inf)
        if inside.any():
            out[inside] = self._cumulative(x[inside])
        return out

    def log_sf(self, x: Array) -> Array:
        """log S at any ages."""
        return -self.cumulative(x)

    def noise(self, x: Array, cumulative: Array) -> Array:
        """The absolute error of the cumulative hazard, given its values at `x`."""
        rounding = 4 * EPS * (1 + cumulative)
        return rounding if self._noise is None else rounding + self._noise(x)

    @cached_property
    def rungs(self) -> Array:
        """The ladder's ages, as far as the cumulative hazard is known."""
        ages = ladder(self.origin, self.step, self.upper) if self._rungs is None else self._rungs
        return as_far_as_known(self.log_sf, ages)

    @cached_property
    def cumulative_at_rungs(self) -> Array:
        """The cumulative hazard at each rung."""
        return np.maximum.accumulate(self.cumulative(self.rungs))

    @cached_property
    def has_infinite_mean(self) -> bool:
        """Whether survival ends up falling no faster than 1/t."""
        noise = self.noise(self.rungs, self.cumulative_at_rungs)
        sound = np.flatnonzero(noise < ACCURACY)
        if np.isfinite(self.upper) or sound.size == 0:
            return False
        last = sound[-1]
        in_tail = self.cumulative_at_rungs[last] > _IN_THE_TAIL or is_vast(self.rungs[last])
        ages = self.origin + (self.rungs[last] - self.origin) * LAST_DOUBLINGS
        return bool(in_tail) and diverges(self.log_sf(ages), noise[last])

    def scaled(self, factor: float) -> "Curve":
        """This curve with its hazard multiplied by `factor`."""
        hazard = self.hazard
        return Curve(
            lambda x: factor * self.cumulative(x),
            None if hazard is None else lambda x: factor * hazard(x),
            lower=self.lower,
            upper=self.upper,
            origin=self.origin,
            step=self.step,
            rungs=np.union1d(self.rungs, ladder(self.origin, self.step, self.upper)),
            noise=lambda x: factor * self.noise(x, self.cumulative(x)),
        )


def is_vast(age: float) -> bool:
    """Whether an age is on the last rungs of any ladder: what has not happened yet never will."""
    return age > FARTHEST / 4
