"""A life whose survival curve is a staircase: Kaplan–Meier's, or a Cox model's."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, Life, at_ages, hazard_area
from .staircase import Staircase


class Steps(Life):
    """Survival falls by the factor `factors[k]` at `times[k]`, and is unknown after the last."""

    def __init__(self, times: Array, factors: Array) -> None:
        #: The distinct times, in increasing order.
        self.times = times
        self.staircase = Staircase(times, factors)

    @property
    def censored_tail(self) -> bool:
        """Whether the curve stops above zero, so that the end of life is not seen."""
        return self.staircase.open_ended

    def qrl(self, t: ArrayLike, alpha: ArrayLike = 0.5) -> Any:
        """Quantile residual life given T > t; NaN where the curve never falls far enough."""
        return at_ages(self._qrl, t, hazard_area(alpha))

    def mrl(self, t: ArrayLike, *, horizon: float | None = None) -> Any:
        """Mean residual life given T > t, counting life up to the age `horizon` only.

        With a censored tail the horizon defaults to the last time, with a warning.
        """
        stairs = self.staircase
        end = stairs.checked_horizon(horizon)
        values = at_ages(lambda ages: stairs.mean_from(stairs.passed(ages), ages, end), t)
        if horizon is not None or not self.censored_tail:
            return values
        return at_ages(lambda ages, m: np.where(stairs.beyond(ages), np.nan, m), t, values)

    def _sf(self, t: Array) -> Array:
        return self.staircase.survival[self.staircase.passed(t)]

    def _cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(divide="ignore"):
            return -np.log(self._sf(t))

    def _mrl(self, t: Array) -> Array:
        if self.censored_tail:
            raise ValueError(
                "the longest time is censored, so the mean residual life is not known; "
                "use a quantile, or a model from fit_distribution"
            )
        return self.staircase.mean_from(self.staircase.passed(t), t, self.times[-1])

    def _qrl(self, t: Array, area: Any) -> Array:
        return self.staircase.quantile_from(self.staircase.passed(t), t, area)

    def _landmarks(self) -> Array:
        drops = self.times[:-1][self.staircase.factors[:-1] < 1]
        return np.union1d(drops, min(0.0, self.times[0]))

    def _scale_hazard(self, factor: float) -> "Steps":
        return Steps(self.times, self.staircase.factors**factor)
