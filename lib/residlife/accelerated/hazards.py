"""The parametric hazards of one failure mode, with the derivatives that Newton needs.

Each depends on a linear predictor η = intercept + slope·stress and one more parameter s. Both
methods return six rows: the value, and its derivatives by η, s, ηη, ηs and ss.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy.special import erfcx, exprel, log_ndtr

from ..lives.base import Array

#: The rows of the terms.
VALUE, BY_ETA, BY_S, BY_ETA_ETA, BY_ETA_S, BY_S_S = range(6)
#: The places in one mode's parameters.
INTERCEPT, SLOPES, SHAPE = 0, slice(1, -1), -1


def predictor_and_shape(theta: Array, design: Array) -> tuple[Any, float]:
    """η and s, from one mode's parameters and one or more rows (1, stress, …)."""
    return design @ theta[:SHAPE], theta[SHAPE]


class Hazard(ABC):
    """A hazard model, on a time scale where lives are of order 1."""

    @abstractmethod
    def rate(self, t: Array, eta: Any, s: float) -> Array:
        """The hazard."""

    @abstractmethod
    def cumulative(self, t: Array, eta: Any, s: float) -> Array:
        """Its integral from age 0."""

    @abstractmethod
    def rate_terms(self, t: Array, eta: Array, s: Any) -> Array:
        """The hazard and its derivatives."""

    @abstractmethod
    def cumulative_terms(self, t: Array, eta: Array, s: Any) -> Array:
        """The cumulative hazard and its derivatives."""

    @abstractmethod
    def natural(self, s: float, unit: float) -> tuple[float, float]:
        """The reported form of s when time is in multiples of `unit`, and its slope in s."""


class ProportionalMrl(Hazard):
    """The hazard (1 + e′)/e of e(t) = exp(η + st), which is s + exp(−η − st)."""

    def rate(self, t: Array, eta: Any, s: float) -> Array:
        return s + np.exp(-eta - s * t)

    def cumulative(self, t: Array, eta: Any, s: float) -> Array:
        return t * (s + np.exp(-eta) * exprel(-s * t))

    def rate_terms(self, t: Array, eta: Array, s: Any) -> Array:
        u = np.exp(-eta - s * t)
        tu = t * u
        return np.array([s + u, -u, 1 - tu, u, tu, t * tu])

    def cumulative_terms(self, t: Array, eta: Array, s: Any) -> Array:
        # g_k = ∫₀¹ v^k exp(−xv) dv, by series where the recurrence would cancel.
        x = s * t
        small, decay, g0 = np.abs(x) < 1e-3, np.exp(-x), exprel(-x)
        g1 = np.where(small, 1 / 2 - x * (1 / 3 - x * (1 / 8 - x / 30)), (g0 - decay) / x)
        g2 = np.where(small, 1 / 3 - x / 4, (2 * g1 - decay) / x)
        v = t * np.exp(-eta)
        a, b = v * g0, v * t * g1
        return np.array([x + a, -a, t - b, a, b, v * t * t * g2])

    def natural(self, s: float, unit: float) -> tuple[float, float]:
        return s / unit, 1 / unit


class Weibull(Hazard):
    """The Weibull hazard with scale exp(η) and shape exp(s)."""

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
        w = np.maximum(k * (np.log(t) - eta), -700)
        h = np.exp(w)
        return np.array([h, -k * h, w * h, k * k * h, -k * h * (1 + w), w * h * (1 + w)])

    def natural(self, s: float, unit: float) -> tuple[float, float]:
        return np.exp(s), np.exp(s)


class Lognormal(Hazard):
    """The lognormal hazard with median exp(η) and sigma exp(s)."""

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

    def natural(self, s: float, unit: float) -> tuple[float, float]:
        return np.exp(s), np.exp(s)

    @staticmethod
    def _normal(t: Array, eta: Any, s: Any) -> tuple[Array, Array]:
        """The standard normal deviate of each age, and the normal hazard there."""
        z = np.maximum((np.log(t) - eta) * np.exp(-s), -37)
        return z, np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2))
