"""The questions that every kind of life answers."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arguments import numbers, probability

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]
Function = Callable[[Array], Array]
Seed = int | np.random.SeedSequence | np.random.Generator | None
#: SciPy's older distributions and its newer ones have no public type in common.
ScipyDistribution = Any

EPS = float(np.finfo(float).eps)
#: A computed value whose estimated relative error is larger than this is withheld.
ACCURACY = 1e-8
#: Searches over age stop where the cumulative hazard reaches this: a survival of 1e-12.
LAST_SEARCHED = float(np.log(1e12))
#: Past this cumulative hazard, a survival of 1e-260, a life is as good as over.
AS_GOOD_AS_OVER = 600


class ResidualLifeWarning(UserWarning):
    """A value is restricted or undefined, cannot be computed accurately, or rests on a guess.

    Examples
    --------
    >>> import warnings
    >>> import residlife as rl
    >>> with warnings.catch_warnings(action="error", category=rl.ResidualLifeWarning):
    ...     rl.Empirical([2, 5], event=[1, 0]).mrl(0)
    Traceback (most recent call last):
    residlife.lives.base.ResidualLifeWarning: the longest time is censored, so the mean is ...
    """


def hazard_increment(alpha: ArrayLike) -> Array:
    """The growth in cumulative hazard over which a fraction `alpha` fail: −log(1 − α)."""
    return -np.log1p(-probability(alpha, "alpha"))


def at_ages(function: Callable[..., Array], t: ArrayLike, *arguments: Array) -> Any:
    """Apply a function of flat, non-NaN ages so that the result has the shape of `t`."""
    ages, *rest = np.broadcast_arrays(numbers(t, "t"), *arguments)
    known = ~np.isnan(ages)
    if ages.size and known.all():
        result = function(ages.ravel(), *(a.reshape(-1) for a in rest)).reshape(ages.shape)
    else:
        result = np.full(ages.shape, np.nan)
        if known.any():
            result[known] = function(ages[known], *(a[known] for a in rest))
    return result if result.ndim else float(result)


class Life(ABC):
    """A lifetime T: the base of `Empirical`, `Continuous`, `Discrete`, `Grouped` and `Inspected`.

    Every life answers the same questions, with the time *left* and not the age at failure. One
    age gives a float, and an array of ages an array of the same shape.

    Examples
    --------
    >>> import residlife as rl
    >>> lives = rl.Empirical([1, 2, 4, 8, 16]), rl.Continuous.from_hazard(lambda t: 0.1)
    >>> [round(life.mrl(5), 6) for life in lives]
    [7.0, 10.0]
    """

    def sf(self, t: ArrayLike) -> Any:
        """The probability of surviving age `t`."""
        return self._answer("survival", self._sf, t)

    def mrl(self, t: ArrayLike) -> Any:
        """Mean residual life: the expected time left to a survivor of age `t`."""
        return self._answer("mean residual life", self._mrl, t)

    def qrl(self, t: ArrayLike, alpha: ArrayLike = 0.5) -> Any:
        """Quantile residual life: the time in which a fraction `alpha` of survivors fail."""
        return self._answer("quantile residual life", self._qrl, t, hazard_increment(alpha))

    def _answer(self, what: str, method: Callable[..., Array], t: ArrayLike, *rest: Array) -> Any:
        """Call one of the methods below for a user: in any shape, and with a warning for NaN."""

        def checked(ages: Array, *arguments: Array) -> Array:
            with np.errstate(all="ignore"):
                self._check_ages(ages, what)
                values = method(ages, *arguments)
            if (lost := np.isnan(values)).any():
                warnings.warn(
                    f"the {what} cannot be computed accurately at {lost.sum()} of {lost.size} "
                    f"ages (first at {ages[lost][0]:g}) and is NaN there",
                    ResidualLifeWarning,
                    stacklevel=5,
                )
            return values

        return at_ages(checked, t, *rest)

    def _check_ages(self, t: Array, what: str) -> None:  # noqa: B027 (optional hook)
        """Refuse ages at which `what` has no meaning."""

    def _sf(self, t: Array) -> Array:
        return np.exp(-self._cumulative_hazard(t))

    # The rest of the library may call the seven methods below, but users may not. They take flat
    # arrays, never warn, and give NaN at an age with no answer. A life with none at all raises.

    @abstractmethod
    def _cumulative_hazard(self, t: Array) -> Array:
        """−log S(t)."""

    def _hazard(self, t: Array) -> Array:
        raise ValueError("a sample has no hazard; use ttt_test, or Grouped.from_sample")

    @abstractmethod
    def _mrl(self, t: Array) -> Array:
        """The mean residual life."""

    @abstractmethod
    def _qrl(self, t: Array, increment: Any) -> Array:
        """The time in which the cumulative hazard grows by `increment`, which is −log(1 − α)."""

    @abstractmethod
    def _landmarks(self) -> Array:
        """Increasing ages, from new onwards, that a search over age should visit."""

    def _endless(self) -> bool:
        """Whether the life is known to have no last age."""
        return False

    @abstractmethod
    def _scale_hazard(self, factor: float) -> Life:
        """The life whose survival function is this one's to the power `factor`."""
