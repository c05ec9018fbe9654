"""The questions that every kind of life answers, and the checks on their arguments."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]
Function = Callable[[Array], Array]

EPS = float(np.finfo(float).eps)
#: A computed value whose estimated relative error is larger than this is withheld.
ACCURACY = 1e-8
#: Searches over age stop where the cumulative hazard reaches this: a survival of 1e-12.
SEARCH_DEPTH = float(np.log(1e12))
#: Past this cumulative hazard, a survival of 1e-260, a life is as good as over.
NEGLIGIBLE_DEPTH = 600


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


def numbers(values: ArrayLike, name: str) -> Array:
    """Convert to floats, refusing dates, whose numeric value hides an arbitrary unit."""
    array = np.asarray(values)
    if array.dtype.kind in "mM":
        raise ValueError(f"{name} holds dates or durations; give numbers in a unit of your choice")
    try:
        return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from None


def require(valid: Mask, values: NDArray[Any], name: str, rule: str) -> None:
    """Raise an error that names the first entry of `values` that is not `valid`."""
    if not valid.all():
        at = int(np.argmin(valid))
        raise ValueError(f"{name} must be {rule}, but {name}[{at}] is {values[at]}")


def column(values: ArrayLike, name: str, size: int | None = None) -> Array:
    """Return a non-empty, one-dimensional, finite float array, of `size` entries if given."""
    array = numbers(values, name)
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be a non-empty list of numbers, not of shape {array.shape}")
    if size is not None and array.size != size:
        raise ValueError(f"{name} has {array.size} entries where {size} are needed")
    require(np.isfinite(array), array, name, "finite")
    return array


def increasing(values: ArrayLike, name: str, size: int | None = None) -> Array:
    """Return a copy of a column that must be strictly increasing."""
    array = column(values, name, size).copy()
    require(np.diff(array, prepend=-np.inf) > 0, array, name, "strictly increasing")
    return array


def probability(value: ArrayLike, name: str) -> Array:
    """Return a level, or an array of them, strictly between 0 and 1."""
    level = numbers(value, name)
    if not np.all((level > 0) & (level < 1)):
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {level}")
    return level


def one_of(value: str, choices: Collection[str], name: str) -> str:
    """Return the choice that `value` spells, in any letter case."""
    for choice in choices:
        if str(value).lower() == choice.lower():
            return choice
    raise ValueError(f"{name} must be one of {', '.join(choices)}; got {value!r}")


def hazard_area(alpha: ArrayLike) -> Array:
    """The cumulative hazard that kills a fraction `alpha`: −log(1 − α)."""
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
        return self._answer("quantile residual life", self._qrl, t, hazard_area(alpha))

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
    def _qrl(self, t: Array, area: Any) -> Array:
        """The time that the cumulative hazard needs to grow by `area`, which is −log(1 − α)."""

    @abstractmethod
    def _landmarks(self) -> Array:
        """Increasing ages, from new onwards, that a search over age should visit."""

    def _endless(self) -> bool:
        """Whether the life is known to have no last age."""
        return False

    @abstractmethod
    def _scale_hazard(self, factor: float) -> "Life":
        """The life whose survival function is this one's to the power `factor`."""
