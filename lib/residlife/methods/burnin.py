"""The age at which residual life is longest, and Launer's inverse of that question."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..lives.base import SEARCH_DEPTH, Array, Function, Life, hazard_area, one_of
from ..lives.continuous import Continuous
from ..lives.discrete import Discrete
from ..lives.empirical import Steps, empirical_mrl
from ..lives.numerics.ladder import last_where

_EQUAL = 1e-9  # residual lives this close, relatively, lie on one plateau


@dataclass(frozen=True)
class BurnIn:
    """The best age to burn in to.

    `age` and `plateau_end` are the first and last ages of the maximum. If residual life never
    stops growing, both are infinite and `residual_life` is NaN.
    """

    age: float
    residual_life: float
    plateau_end: float
    helps: bool
    message: str


@dataclass(frozen=True)
class Chord:
    """A level chord under the hazard from `age` to `end`, cutting off `area` = −log(1 − alpha)."""

    age: float
    end: float
    area: float
    alpha: float


def burn_in(
    life: Life,
    alpha: float = 0.5,
    *,
    by: str = "quantile",
    max_age: float = np.inf,
    horizon: float | None = None,
) -> BurnIn:
    """Maximise the `alpha` quantile of residual life, or with `by="mean"` its mean.

    The search runs from new to `max_age`, or to the age that one unit in 1e12 reaches. A sample's
    last few ages are mostly noise, so give it a `max_age`; `horizon` restricts its mean.
    """
    if not isinstance(life, Life):
        raise TypeError(f"burn_in needs a life such as Empirical(time), not {type(life).__name__}")
    area = float(hazard_area(alpha))
    by_mean = one_of(by, ("quantile", "mean"), "by") == "mean"
    residual: Function = life._mrl if by_mean else lambda t: life._qrl(t, area)
    if by_mean and isinstance(life, Steps):
        stairs = life.staircase
        end = stairs.checked_horizon(horizon)
        residual = lambda t: empirical_mrl(stairs, stairs.passed(t), t, end)  # noqa: E731
    elif horizon is not None:
        raise ValueError('horizon applies only to a sample, with by="mean"')
    with np.errstate(all="ignore"):
        ages = life._landmarks()
        if not max_age >= ages[0]:
            raise ValueError(f"max_age must be at least {ages[0]:g}, not {max_age}")
        capped = max_age < ages[-1]
        ages = ages[ages <= max_age]
        if capped and isinstance(life, Continuous):
            ages = np.union1d(ages, max_age)
        return _best(life, ages, residual, by_mean, capped)


def _best(life: Life, ages: Array, residual: Function, by_mean: bool, capped: bool) -> BurnIn:
    values = residual(ages)
    unknown = np.isnan(values)
    if unknown.all():
        return BurnIn(np.nan, np.nan, np.nan, False, "The quantile is not reached from any age.")
    ages, values = ages[~unknown], values[~unknown]
    top = values >= values.max() * (1 - _EQUAL)
    first = int(np.argmax(top))
    last = first + int(np.argmin(np.append(top[first:], False))) - 1
    age, end = ages[first], ages[last]
    if top[-1] and not capped and life._endless():
        # A true plateau begins abruptly. A limit is approached for a long time.
        nearly = int(np.argmax(values >= values.max() * (1 - 1e3 * _EQUAL)))
        approach = np.diff(life._cumulative_hazard(ages[[nearly, first]]))[0]
        if first > 0 and (first == ages.size - 1 or approach > 0.5 or _stepping_up(life, age)):
            message = "Residual life keeps growing with age: there is no finite optimum."
            return BurnIn(np.inf, np.nan, np.inf, True, message)
        end = np.inf if last == ages.size - 1 else end
    if isinstance(life, Continuous) and np.isfinite(values[first]):
        age, end = _refine(life, residual, by_mean, ages, first, last, end)
    if isinstance(life, Steps):
        end = age  # a sample's residual life falls from every age until the next failure
    longest, helps = float(residual(np.array([age]))[0]), bool(age > ages[0])
    message = "Burn-in does not help: residual life is longest when new."
    if helps:
        message = (
            f"Burn-in to age {age:.4g} lifts residual life from {values[0]:.4g} to {longest:.4g}."
        )
    if np.isinf(longest):
        message = f"Residual life is infinite from age {age:.4g}."
    if capped and helps and last == ages.size - 1:
        message += " That is the end of the search, so a later age may be better."
    if isinstance(life, Steps) and unknown.any():
        message += " At some ages the quantile is not reached; it may be longer there."
    return BurnIn(float(age), longest, float(end), helps, message)


def _stepping_up(life: Life, age: float) -> bool:
    """A whole-number quantile can pause for long between rises; a falling hazard shows more."""
    if not isinstance(life, Discrete):
        return False
    hazards = life._hazard(np.array([age, life._landmarks()[-1]]))
    late = life._cumulative_hazard(np.array([age]))[0] > SEARCH_DEPTH / 2
    return bool(late and hazards[1] < hazards[0] * (1 - 1e-6))


def _refine(
    life: Continuous,
    residual: Function,
    by_mean: bool,
    ages: Array,
    first: int,
    last: int,
    end: float,
) -> tuple[float, float]:
    """Replace the best of the searched ages by the exact optimum, or the exact plateau."""
    low, high = ages[max(first - 1, 0)], ages[min(last + 1, ages.size - 1)]
    level = residual(ages[[first]])[0]
    width = np.diff(life._cumulative_hazard(ages[[first, last]]))[0]
    if width > 1e-3:
        age = ages[first]
        if first > 0:
            age = last_where(lambda t: residual(t) < level * (1 - 1e-13), low, ages[first + 1])[1]
        if np.isfinite(end):
            end = last_where(lambda t: residual(t) >= level * (1 - 1e-13), ages[last - 1], high)[0]
        return age, end

    def rising(t: float) -> float:
        """Has the sign of the slope: m′ = m·r − 1, and q′ = r(t)/r(t + q) − 1."""
        age = np.array([t])
        rate, left = life._hazard(age)[0], residual(age)
        return np.tanh(
            rate * left[0] - 1 if by_mean else (rate - life._hazard(age + left)[0]) * left[0]
        )

    age = _root(rising, low, high) if rising(low) > 0 > rising(high) else ages[first]
    if first == 0 and not residual(np.array([age]))[0] > level * (1 + _EQUAL):
        age = ages[0]
    return age, age


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    return float(brentq(function, low, high, xtol=1e-13 * (high - low)))


def burn_in_alpha(life: Continuous, age: float) -> Chord:
    """Launer's inverse: the quantile level for which burn-in to `age` is best.

    The chord runs from `age` to where a falling hazard first climbs back to its value there.
    """
    if not isinstance(life, Continuous):
        raise TypeError("burn_in_alpha needs a Continuous or Grouped life, as it uses the hazard")
    with np.errstate(all="ignore"):
        level = life._hazard(np.array([float(age)]))[0]
        later = life._landmarks()
        later = later[later > age + 1e-9 * abs(age)]
        excess = life._hazard(later) / level - 1
        moved = np.abs(excess) > _EQUAL
        if not moved.any() or excess[moved][0] > 0:
            raise ValueError(f"the hazard is not falling at age {age:g}, so no level peaks there")
        back = (excess >= 0) & np.logical_or.accumulate(excess < -_EQUAL)
        if not back.any():
            raise ValueError(f"the hazard never climbs back to its value at age {age:g}")
        k = int(np.argmax(back))
        end = _root(lambda t: life._hazard(np.array([t]))[0] - level, later[k - 1], later[k])
        area = float(np.diff(life._cumulative_hazard(np.array([age, end])))[0])
    return Chord(float(age), end, area, float(-np.expm1(-area)))
