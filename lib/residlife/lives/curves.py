"""The cumulative hazard of a continuous life, in the one form that `Continuous` works from."""

from functools import cached_property
from typing import Any

import numpy as np

from .base import ACCURACY, EPS, Array, Function
from .formulas import mean_formula
from .tails import TailIntegral, climb, rungs

# SciPy gets each value of these by slow, rough quadrature, so their far tails are out of reach.
_INTEGRATED_BY_SCIPY = ("studentized_range", "levy_stable")


class Curve:
    """A cumulative hazard on [lower, upper), with the hazard where that is known."""

    def __init__(
        self,
        cumulative: Function,
        hazard: Function | None = None,
        *,
        upper: float = np.inf,
        knots: Array | None = None,
        noise: Function | None = None,
    ) -> None:
        self._cumulative, self.hazard = cumulative, hazard
        self._knots, self._noise = knots, noise
        self.lower, self.upper = 0.0, upper
        #: The ladder of ages starts from `origin`, and `step` is a typical distance from it.
        self.origin, self.step = 0.0, 1.0
        #: The mean residual life by a formula, which gives NaN where it is not sound.
        self.mean_formula: Function | None = None

    def cumulative(self, x: Array) -> Array:
        """−log S at any ages; NaN where it cannot be computed."""
        out = np.where(x >= self.upper, np.inf, 0.0)
        inside = (x >= self.lower) & (x < self.upper) & (x > -np.inf)
        if inside.any():
            out[inside] = self._cumulative(x[inside])
        return out

    def log_sf(self, x: Array) -> Array:
        return -self.cumulative(x)

    def noise(self, x: Array, cumulative: Array) -> Array:
        """The absolute error of the cumulative hazard, given its values at `x`."""
        rounding = 4 * EPS * (1 + cumulative)
        return rounding if self._noise is None else rounding + self._noise(x)

    @cached_property
    def knots(self) -> Array:
        """The ladder of ages on which the cumulative hazard is known."""
        ages = rungs(self.origin, self.step, self.upper) if self._knots is None else self._knots
        return climb(self.log_sf, ages)

    def scaled(self, factor: float) -> "Curve":
        """This curve with its hazard multiplied by `factor`."""
        hazard = self.hazard
        curve = Curve(
            lambda x: factor * self.cumulative(x),
            None if hazard is None else lambda x: factor * hazard(x),
            upper=self.upper,
            knots=np.union1d(self.knots, rungs(self.origin, self.step, self.upper)),
            noise=lambda x: factor * self.noise(x, self.cumulative(x)),
        )
        curve.lower, curve.origin, curve.step = self.lower, self.origin, self.step
        return curve


class ScipyCurve(Curve):
    """A SciPy distribution, whose survival function is used only while its density confirms it.

    Many distributions compute S as 1 − F, which is noise in the tail, or let it underflow. Their
    log-densities stay accurate, so past the last age of agreement S is integrated from those.
    """

    def __init__(self, dist: Any) -> None:
        if not hasattr(dist, "logpdf") or _is_discrete(dist):
            raise TypeError(
                "Continuous needs a continuous scipy.stats distribution; for a function use "
                "from_hazard, from_survival or from_mrl, and for counts Discrete.from_scipy"
            )
        self._logpdf, self._cdf = dist.logpdf, dist.cdf
        self._sf = getattr(dist, "sf", None) or dist.ccdf
        self._own_logsf = getattr(dist, "logsf", None) or dist.logccdf
        quantile = getattr(dist, "ppf", None) or dist.icdf
        lower, upper = dist.support()
        if np.ndim(lower) or not lower < upper:
            raise ValueError("the distribution's parameters must be valid, single numbers")
        super().__init__(self._either, self._hazard, upper=float(upper))
        self.mean_formula = mean_formula(dist)
        self.lower, self._median = float(lower), float(quantile(0.5))
        self.origin = self.lower if np.isfinite(lower) else float(quantile(0.25))
        self.step = self._median - self.origin
        if np.isinf(lower) and self._sf(self._median + 64 * self.step) < -0.5:
            raise ValueError("this distribution is periodic, so it is no lifetime")
        if getattr(getattr(dist, "dist", dist), "name", None) in _INTEGRATED_BY_SCIPY:
            self._cumulative = lambda x: -self._logsf(x)
            self._knots = quantile([0.5, 0.9, 0.99])
            self._noise = lambda x: 1e-10 * np.exp(-self._logsf(x))

    def _logsf(self, x: Array) -> Array:
        """From whichever of F and S is smaller. SciPy's own `logsf` may solve for the median at
        every age, so it is kept for where S underflows."""
        logs, early = np.zeros(np.shape(x)), x < self._median
        if early.any():
            logs[early] = np.log1p(-self._cdf(x[early]))
        late = ~early | np.isnan(logs)  # a truncated F may be NaN right next to its start
        if late.any():
            logs[late] = np.log(self._sf(x[late]))
        if (tiny := logs < -660).any():
            logs[tiny] = self._own_logsf(x[tiny])
        return logs

    @cached_property
    def _density_tail(self) -> tuple[TailIntegral, float]:
        """The integrated density, and the last age at which SciPy's S may be used."""
        ages = rungs(self.origin, self.step, self.upper)
        knots = climb(self._logpdf, np.union1d(ages[ages > self._median], self._median))
        # Rungs at every fall of e⁶ let one panel reach the next from any age.
        depth = np.maximum.accumulate(-self._logpdf(knots))
        knots = np.union1d(knots, np.interp(depth[0] + np.arange(0, 800, 6), depth, knots))
        tail = TailIntegral(self._logpdf, knots, self.origin, self.upper)
        ratio, error = tail(knots)
        own, integrated = self._logsf(knots), self._logpdf(knots) + np.log(ratio)
        allowed = 2e-13 + 16 * EPS * np.abs(own) + 2 * error
        refuted = ~np.isfinite(own) | (np.abs(own - integrated) > allowed)
        return tail, knots[max(int(np.argmax(refuted)) - 1, 0)] if refuted.any() else np.inf

    def _either(self, x: Array) -> Array:
        tail, trusted = self._density_tail
        out, far = np.empty(x.size), x > trusted
        if not far.all():
            out[~far] = -self._logsf(x[~far])
        if far.any():
            ratio, error = tail(x[far])
            integrated = -self._logpdf(x[far]) - np.log(ratio)
            # Rounding costs more deep in the tail, and close to a finite end.
            allowed = 1e-9 + 1e-12 * integrated + 20 * EPS * np.abs(x[far]) / (self.upper - x[far])
            out[far] = np.where(error < allowed, integrated, np.nan)
        return out

    def _hazard(self, x: Array) -> Array:
        cumulative, log_density = self.cumulative(x), self._logpdf(x)
        underflow = np.isneginf(log_density) & (cumulative > 200)
        sound = (self.noise(x, cumulative) < ACCURACY) & ~underflow
        return np.where(sound, np.exp(log_density + cumulative), np.nan)


def _is_discrete(dist: Any) -> bool:
    """SciPy's newer distributions all have a `pmf`, and that of a transformed one never returns.
    Their base class is not exported, so it is known by name."""
    return any(base.__name__ == "DiscreteDistribution" for base in type(dist).__mro__)
