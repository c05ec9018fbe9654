"""What all confidence intervals share: their form, their level, and two ways to get a variance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..lives.arguments import numbers, one_probability
from ..lives.base import Array
from ..lives.empirical import Empirical


@dataclass(frozen=True)
class Interval:
    """An interval, whose kind depends on where it came from.

    A sample or a maximum-likelihood fit gives a confidence interval. A `Prediction` gives a
    Bayesian credible interval, but its `life_interval` is a prediction interval for one unit.

    Attributes
    ----------
    low, high
        Its ends, in the shape of the ages asked for. `high` is infinite if the data set no bound.

    Examples
    --------
    >>> import residlife as rl
    >>> limits = rl.mrl_interval(range(1, 101), t=[0, 50])
    >>> print(limits.low.round(), limits.high.round())
    [45. 22.] [57. 30.]
    """

    low: Any
    high: Any


def checked_level(confidence_level: float) -> float:
    """A user's confidence level, as a float between 0 and 1."""
    return one_probability(confidence_level, "confidence_level")


def normal_deviate(confidence_level: float) -> float:
    """How many standard errors a two-sided interval reaches from the estimate: 1.96 for 95%."""
    return special.ndtri((1 + checked_level(confidence_level)) / 2)


def greenwood_terms(data: Empirical) -> Array:
    """Each time's term in the variance of log survival: failures / (at risk · survivors)."""
    at_risk = data.table.at_risk
    survivors = at_risk - data.failures
    terms = np.zeros(at_risk.size)
    return np.divide(data.failures, at_risk * survivors, out=terms, where=survivors > 0)


def greenwood_variance(data: Empirical) -> Array:
    """The variance of log survival, by the number of the sample's times passed."""
    return np.cumsum(np.append(0, greenwood_terms(data)))


def delta_error(gradient: Array, covariance: Array) -> Any:
    """The delta method: the standard error of a function of fitted parameters, by its gradient."""
    with np.errstate(all="ignore"):
        return np.sqrt(np.sum(np.dot(gradient, covariance) * gradient, axis=-1))


def log_normal_limits(estimate: Any, log_error: Any, confidence_level: float) -> Interval:
    """A Wald interval for a positive estimate whose logarithm has this standard error."""
    with np.errstate(over="ignore"):
        factor = np.exp(normal_deviate(confidence_level) * log_error)
    return shaped_like(estimate, np.ravel(estimate / factor), np.ravel(estimate * factor))


def finite_ages(t: ArrayLike) -> Array:
    """A user's ages, as a flat array."""
    ages = numbers(t, "t").ravel()
    if not np.isfinite(ages).all():
        raise ValueError("t must hold finite ages")
    return ages


def shaped_like(t: ArrayLike, low: Array, high: Array) -> Interval:
    """Flat arrays of limits, in the shape that was asked for."""
    shape = np.shape(t)
    if not shape:
        return Interval(float(low[0]), float(high[0]))
    return Interval(low.reshape(shape), high.reshape(shape))
