"""The cumulative hazard of a SciPy distribution, sound far into the tail."""

from functools import cached_property
from typing import Any

import numpy as np

from ..base import ACCURACY, EPS, Array
from .curves import Curve
from .formulas import mean_formula
from .ladder import NEAR_UNDERFLOW, as_far_as_known, ladder
from .quadrature import TOLERANCE
from .tails import TailIntegral

#: SciPy gets each value of these by slow quadrature, good to about `_ROUGH`, so their far tails
#: are out of reach.
_INTEGRATED_BY_SCIPY, _ROUGH = ("studentized_range", "levy_stable"), 1e-10
#: With a rung wherever the log density has fallen by another 6, one panel reaches the next rung.
_FALLS = np.arange(0, 800, 6)
#: SciPy's S stands while it is this close, relatively, to the integrated density.
_AGREEMENT = 2e-13
#: A density of 0 past this cumulative hazard has underflowed. Earlier, it is a gap in the life.
_DENSITY_UNDERFLOWS = 200
#: A circular distribution's S goes on below 0. This many steps past the median will show that.
_MANY_TURNS = 64


class ScipyCurve(Curve):
    """A SciPy distribution, whose survival function is used only while its density confirms it.

    Many distributions compute S as 1 − F, which is noise in the tail, or let it underflow. Their
    log-densities stay accurate, so past the last age of agreement S is integrated from those.
    """

    def __init__(self, dist: Any) -> None:
        if not hasattr(dist, "logpdf") or is_discrete(dist):
            raise TypeError(
                "Continuous needs a continuous scipy.stats distribution; for a function use "
                "from_hazard, from_survival or from_mrl, and for counts Discrete.from_scipy"
            )
        # SciPy's older distributions and its newer ones name these differently.
        self._logpdf, self._cdf = dist.logpdf, dist.cdf
        self._sf = getattr(dist, "sf", None) or dist.ccdf
        self._own_logsf = getattr(dist, "logsf", None) or dist.logccdf
        quantile = getattr(dist, "ppf", None) or dist.icdf
        lower, upper = dist.support()
        if np.ndim(lower) or not lower < upper:
            raise ValueError("the distribution's parameters must be valid, single numbers")
        self._median = float(quantile(0.5))
        origin = float(lower if np.isfinite(lower) else quantile(0.25))
        super().__init__(
            self._confirmed,
            self._hazard,
            lower=float(lower),
            upper=float(upper),
            origin=origin,
            step=self._median - origin,
        )
        self.mean_formula = mean_formula(dist)
        if np.isinf(lower) and self._sf(self._median + _MANY_TURNS * self.step) < -0.5:
            raise ValueError("this distribution is periodic, so it is no lifetime")
        if getattr(getattr(dist, "dist", dist), "name", None) in _INTEGRATED_BY_SCIPY:
            self._cumulative = lambda x: -self._logsf(x)
            self._rungs = quantile([0.5, 0.9, 0.99])
            self._noise = lambda x: _ROUGH * np.exp(-self._logsf(x))

    def _confirmed(self, x: Array) -> Array:
        """The cumulative hazard: by SciPy's S where that is trusted, and then by the density."""
        tail, trusted = self._density_tail
        out, far = np.empty(x.size), x > trusted
        if not far.all():
            out[~far] = -self._logsf(x[~far])
        if far.any():
            ratio, error = tail(x[far])
            integrated = -self._logpdf(x[far]) - np.log(ratio)
            # Rounding costs more deep in the tail, and close to a finite end.
            near_the_end = 20 * EPS * np.abs(x[far]) / (self.upper - x[far])
            allowed = ACCURACY / 10 + TOLERANCE * integrated + near_the_end
            out[far] = np.where(error < allowed, integrated, np.nan)
        return out

    def _hazard(self, x: Array) -> Array:
        cumulative, log_density = self.cumulative(x), self._logpdf(x)
        underflow = np.isneginf(log_density) & (cumulative > _DENSITY_UNDERFLOWS)
        sound = (self.noise(x, cumulative) < ACCURACY) & ~underflow
        return np.where(sound, np.exp(log_density + cumulative), np.nan)

    def _logsf(self, x: Array) -> Array:
        """SciPy's log S, from whichever of F and S is smaller."""
        logs, early = np.zeros(np.shape(x)), x < self._median
        if early.any():
            logs[early] = np.log1p(-self._cdf(x[early]))
        late = ~early | np.isnan(logs)  # a truncated F may be NaN right next to its start
        if late.any():
            logs[late] = np.log(self._sf(x[late]))
        if (tiny := logs < -NEAR_UNDERFLOW).any():  # only here: it may solve for the median
            logs[tiny] = self._own_logsf(x[tiny])
        return logs

    @cached_property
    def _density_tail(self) -> tuple[TailIntegral, float]:
        """The integrated density, and the last age at which SciPy's S may be used."""
        ages = ladder(self.origin, self.step, self.upper)
        rungs = as_far_as_known(self._logpdf, np.union1d(ages[ages > self._median], self._median))
        minus_log_pdf = np.maximum.accumulate(-self._logpdf(rungs))
        rungs = np.union1d(rungs, np.interp(minus_log_pdf[0] + _FALLS, minus_log_pdf, rungs))
        tail = TailIntegral(self._logpdf, rungs, self.origin, self.upper)
        ratio, error = tail(rungs)
        own, integrated = self._logsf(rungs), self._logpdf(rungs) + np.log(ratio)
        allowed = _AGREEMENT + 16 * EPS * np.abs(own) + 2 * error
        refuted = ~np.isfinite(own) | (np.abs(own - integrated) > allowed)
        return tail, rungs[max(int(np.argmax(refuted)) - 1, 0)] if refuted.any() else np.inf


def is_discrete(dist: Any) -> bool:
    """Whether a SciPy distribution has masses at points.

    The older kind has either a `pmf` or a `pdf`. The newer all have both, and the `pmf` of a
    transformed one never returns. Their base class is not exported, so it is known by name.
    """
    if not hasattr(dist, "pdf"):
        return hasattr(dist, "pmf")
    return any(base.__name__ == "DiscreteDistribution" for base in type(dist).__mro__)
