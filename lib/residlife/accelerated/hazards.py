"""What a parametric model of one failure mode supplies: a hazard, and derivatives for Newton.

It depends on a linear predictor η = intercept + slope·stress and one more parameter s. "Terms" are
six rows: the value, and its derivatives by η, s, ηη, ηs and ss.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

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

    #: What users call the intercept, the slopes and the reported form of s.
    names: tuple[str, str, str]
    #: Whether some parameters would make the hazard negative.
    constrained = False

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

    def natural(self, s: float, unit: float) -> tuple[float, float]:
        """The reported form of s when time is in multiples of `unit`, and its slope in s."""
        return np.exp(s), np.exp(s)

    def room(self, theta: Array, z: Array) -> float:
        """How far, from 1 down to 0, the hazard is from turning negative at any of the stresses."""
        return 1.0
