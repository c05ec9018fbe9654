"""Users' functions of age: called safely, checked, and followed to the end of life."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arguments import number
from ..base import EPS, Array, Function, ResidualLifeWarning
from .curves import Curve
from .ladder import NEAR_UNDERFLOW, UNDERFLOW, ladder, last_where

UserFunction = Callable[[Any], Any]

#: A function's conditions are checked at this many ages to a doubling.
PROBES = 32
#: A function that breaks a condition by less than this does so by rounding.
ROUNDING = 1e-12
#: A survival computed as 1 − F moves in visible steps from this cumulative hazard (S = 2e-12).
_STEPPY = 27
#: From this one (S = 2e-15), it is nothing but rounding.
_ONLY_ROUNDING = 34
#: A survival that is NaN before this cumulative hazard (S = 5%) is faulty. Later, it overflowed.
_TOO_EARLY_TO_OVERFLOW = 3


def vectorised(function: UserFunction, name: str) -> Function:
    """Make a function take arrays, even one written with `math` and `if`.

    It is probed at extreme ages, so overflow there gives NaN and no warning.
    """
    if not callable(function):
        raise TypeError(f"{name} must be a function of age, not {type(function).__name__}")

    def single(x: float) -> float:
        try:
            value = function(x)
        except (OverflowError, ZeroDivisionError):
            return np.nan
        return np.nan if isinstance(value, complex) else float(value)

    def many(x: Array) -> Array:
        flat = x.ravel().astype(float)
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", ResidualLifeWarning)
            warnings.simplefilter("error", DeprecationWarning)  # an array taken for a scalar
            try:
                values = np.broadcast_to(np.asarray(function(flat), float), flat.shape)
            except (TypeError, ValueError, DeprecationWarning):
                values = np.array([single(age) for age in flat.tolist()])
        return values.reshape(x.shape)

    return many


def probe_ages(upper: float) -> Array:
    """The ages, from 0, at which a function's conditions are checked."""
    rungs = ladder(0.0, 1.0, upper)
    return np.append(0.0, np.linspace(rungs[:-1], rungs[1:], PROBES, endpoint=False).T)


def checked_upper(upper: float) -> float:
    """The end of life that a user gave."""
    upper = number(upper, "upper")
    if upper <= 0:
        raise ValueError(f"upper must be a positive age, not {upper}")
    return upper


def refuse(broken: Any, ages: Array, message: str) -> None:
    """Raise the message, with the first `{age}` at which a condition is broken, if there is one."""
    if broken.any():
        raise ValueError(message.format(age=f"{ages[np.argmax(broken)]:.4g}"))


def until(ended: Any) -> slice:
    """Everything up to and including the first true entry."""
    return slice(int(np.argmax(np.append(ended, True))) + 1)


def survival_curve(survival: Function, hazard: Function | None, upper: float) -> Curve:
    """Check a survival function, and find how far it can be believed, or where it ends life."""

    def cumulative(x: Array) -> Array:
        out = -np.log(survival(x).clip(0))
        return np.where((x == 0) & np.isnan(out), 0.0, out)  # a formula may give 0/0 when new

    ages, at_probes = _checked_at_probes(cumulative, upper)

    def edge(level: float) -> tuple[float, float]:
        """The neighbouring floats between which the cumulative hazard reaches `level`."""
        first = max(int(np.argmin(at_probes < level)), 1)
        return last_where(lambda x: cumulative(x) < level, ages[first - 1], ages[first])

    if not at_probes[-1] < _STEPPY:
        here, just_after = cumulative(edge(_STEPPY)[1] * np.array([1, 1 + 1e-8]))
        if here == just_after < _ONLY_ROUNDING:  # a level step, so this is 1 − F
            rungs = ladder(0.0, 1.0, upper)
            last = rungs[-1] if at_probes[-1] < _ONLY_ROUNDING else edge(_ONLY_ROUNDING)[0]
            return Curve(
                cumulative,
                hazard,
                upper=upper,
                rungs=np.union1d(rungs[rungs < last], last),
                noise=lambda x: EPS * np.exp(cumulative(x)),
            )
    if not at_probes[-1] < np.inf:
        before, after = edge(np.inf)
        at_end, just_before = cumulative(before * np.array([1, 1 - 1e-9]))
        # A real end is a drop from a sizeable value or a last steep fall. Overflow is neither.
        if at_end < _STEPPY or (at_end < NEAR_UNDERFLOW and at_end - just_before > 1):
            upper = after
    return Curve(cumulative, hazard, upper=upper)


def _checked_at_probes(cumulative: Function, upper: float) -> tuple[Array, Array]:
    """The probed ages until survival is 0 or NaN, and the cumulative hazard at each."""
    ages = probe_ages(upper)
    at_probes = cumulative(ages)
    part = until(~(at_probes < UNDERFLOW) & (ages > 0))
    ages, at_probes = ages[part], at_probes[part]
    refuse(at_probes < -ROUNDING, ages, "survival exceeds 1 at age {age}")
    rises = np.diff(np.exp(-at_probes)) > ROUNDING
    refuse(rises, ages[1:], "survival rises at age {age}; if life ends before that, pass upper=")
    if not at_probes[1] < np.inf:
        raise ValueError("survival must be positive just after age 0")
    if np.isnan(at_probes[-1]) and at_probes[-2] < _TOO_EARLY_TO_OVERFLOW:
        refuse(np.isnan(at_probes[1:]), ages[1:], "survival is not a number at age {age}")
    return ages, at_probes
