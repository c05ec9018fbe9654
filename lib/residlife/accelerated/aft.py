"""Accelerated failure time: stress multiplies every life alike. Paper 4 draws its data so."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, log_ndtr

from ..lives.base import Array
from ..lives.empirical import Bracketed
from .data import ByMode, StressData, Stresses, stress_data
from .fitted import StressFit, fitted
from .hazards import Hazard
from .search import clear_maximum

#: At age 0 the log cumulative hazard and the normal deviate are −∞. These are as good, and finite.
_LEAST_LOG, _LEAST_DEVIATE = -700, -37


def fit_weibull_aft(
    time: ArrayLike | ByMode | Bracketed,
    event: ArrayLike | ByMode | None = None,
    mode: ArrayLike | None = None,
    stress: Stresses | None = None,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> StressFit:
    """Fit a Weibull life whose scale depends on stress, for each failure mode.

    At the stress z, log scale = intercept + slope·z. The shape is the same at every stress.

    Parameters
    ----------
    time, event, mode, stress, count, entry
        As for `fit_pmrl`.

    Returns
    -------
    StressFit
        With `intercept`, `slope` and `shape` for each mode.

    References
    ----------
    Meeker & Escobar (1998), "Statistical Methods for Reliability Data", Wiley.

    Examples
    --------
    Every life at stress 1 is half of one at stress 0.

    >>> import numpy as np
    >>> import residlife as rl
    >>> fit = rl.fit_weibull_aft([4, 10, 16, 2, 5, 8], None, None, stress=[0, 0, 0, 1, 1, 1])
    >>> print(f"{np.exp(fit.params['all']['slope']):.4f}")
    0.5000
    """
    return _fit(stress_data(time, event, mode, stress, count, entry), Weibull(), "Weibull")


def fit_lognormal_aft(
    time: ArrayLike | ByMode | Bracketed,
    event: ArrayLike | ByMode | None = None,
    mode: ArrayLike | None = None,
    stress: Stresses | None = None,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> StressFit:
    """Fit a lognormal life whose median depends on stress, for each failure mode.

    At the stress z, log life is normal with the mean intercept + slope·z and one deviation, sigma.

    Parameters
    ----------
    time, event, mode, stress, count, entry
        As for `fit_pmrl`.

    Returns
    -------
    StressFit
        With `intercept`, `slope` and `sigma` for each mode.

    References
    ----------
    Meeker & Escobar (1998), "Statistical Methods for Reliability Data", Wiley.

    Examples
    --------
    With no censoring, this is least squares on the logarithms.

    >>> import numpy as np
    >>> import residlife as rl
    >>> hours, z = [900, 400, 350, 60, 75], [1, 2, 3, 4, 5]
    >>> fit = rl.fit_lognormal_aft(hours, None, None, z)
    >>> print(f"{np.polyfit(z, np.log(hours), 1)[0]:.5f} {fit.params['all']['slope']:.5f}")
    -0.68669 -0.68669
    """
    return _fit(stress_data(time, event, mode, stress, count, entry), Lognormal(), "lognormal")


def _fit(data: StressData, hazard: Hazard, family: str) -> StressFit:
    if data.causes[:, data.rough_time == 0].any():
        raise ValueError(f"a failure at time zero has no finite {family} likelihood")
    return fitted(data, hazard, partial(clear_maximum, use_mode=True))


class Weibull(Hazard):
    """The Weibull hazard with scale exp(η) and shape exp(s)."""

    names = "intercept", "slope", "shape"

    def rate(self, t: Array, eta: Any, s: float) -> Array:
        return np.exp(s - eta) * (t * np.exp(-eta)) ** np.expm1(s)

    def cumulative(self, t: Array, eta: Any, s: float) -> Array:
        return (t * np.exp(-eta)) ** np.exp(s)

    def rate_terms(self, t: Array, eta: Array, s: Any) -> Array:
        k = np.exp(s)
        w = k * (np.log(t) - eta)
        r = k / t * np.exp(w)
        by_s = r * (1 + w)
        return np.array([r, -k * r, by_s, k * k * r, -k * (by_s + r), by_s * (1 + w) + r * w])

    def cumulative_terms(self, t: Array, eta: Array, s: Any) -> Array:
        k = np.exp(s)
        w = np.maximum(k * (np.log(t) - eta), _LEAST_LOG)
        h = np.exp(w)
        return np.array([h, -k * h, w * h, k * k * h, -k * h * (1 + w), w * h * (1 + w)])


class Lognormal(Hazard):
    """The lognormal hazard with median exp(η) and sigma exp(s)."""

    names = "intercept", "slope", "sigma"

    def rate(self, t: Array, eta: Any, s: float) -> Array:
        _, hazard = self._normal(t, eta, s)
        return np.where(t > 0, hazard / np.where(t > 0, t * np.exp(s), 1), 0)

    def cumulative(self, t: Array, eta: Any, s: float) -> Array:
        return -log_ndtr((eta - np.log(t)) * np.exp(-s))

    def rate_terms(self, t: Array, eta: Array, s: Any) -> Array:
        (z, hazard), k = self._normal(t, eta, s), np.exp(-s)
        slope = hazard - z  # of the logarithm of the normal hazard, and then its bend
        bend = hazard * slope - 1
        by_eta, by_s, mixed = -k * slope, -z * slope - 1, bend * z + slope
        second = by_eta**2 + k * k * bend, by_eta * by_s + k * mixed, by_s**2 + z * mixed
        return hazard * k / t * np.array([np.ones_like(z), by_eta, by_s, *second])

    def cumulative_terms(self, t: Array, eta: Array, s: Any) -> Array:
        (z, hazard), k = self._normal(t, eta, s), np.exp(-s)
        slope = hazard * (hazard - z)
        mixed = slope * z + hazard
        return np.array(
            [-log_ndtr(-z), -k * hazard, -z * hazard, k * k * slope, k * mixed, z * mixed]
        )

    @staticmethod
    def _normal(t: Array, eta: Any, s: Any) -> tuple[Array, Array]:
        """The standard normal deviate of each age, and the normal hazard there."""
        z = np.maximum((np.log(t) - eta) * np.exp(-s), _LEAST_DEVIATE)
        return z, np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2))
