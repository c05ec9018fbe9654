"""Burn-in (paper 1): the age at which residual life is longest, and Launer's inverse of that."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..lives.arguments import number, one_of, one_probability
from ..lives.base import LAST_SEARCHED, Array, Function, Life, hazard_increment
from ..lives.continuous import Continuous
from ..lives.discrete import Discrete
from ..lives.empirical import Steps, empirical_mrl
from ..lives.numerics.ladder import last_where

#: Values this close, relatively, are equal.
_EQUAL = 1e-9
#: And this close, nearly equal.
_NEARLY = 1e-6
#: A peak's age, and a plateau's ends, are found to this relative precision.
_PRECISION = 1e-13
#: The top of any peak is level to `_EQUAL` for a moment. Over this much hazard, it is a plateau.
_PLATEAU = 1e-3
#: A plateau begins abruptly. What stays `_NEARLY` there over this much hazard first is a limit.
_LONG_APPROACH = 0.5


@dataclass(frozen=True)
class BurnIn:
    """The best age to burn in to, from `burn_in`.

    Attributes
    ----------
    age, plateau_end
        The first and last ages of the maximum. Both are infinite if residual life never stops
        growing.
    residual_life
        The life left at that age; NaN if there is no such age.
    helps, message
        Whether it is longer than when new, and the result in a sentence or two.

    Examples
    --------
    >>> import residlife as rl
    >>> rl.burn_in(rl.Empirical([1, 1, 2, 20, 24])).message
    'Burn-in to age 1 lifts residual life from 2 to 19.'
    """

    age: float
    residual_life: float
    plateau_end: float
    helps: bool
    message: str


@dataclass(frozen=True)
class Chord:
    """A level chord across a bathtub hazard, from `burn_in_alpha`.

    Attributes
    ----------
    age, end
        Its two ends, at which the hazard is the same.
    area, alpha
        The area under the hazard between them, and the level 1 − exp(−area).

    Examples
    --------
    >>> import residlife as rl
    >>> chord = rl.burn_in_alpha(rl.Grouped.from_hazard([0, 2, 4, 6], [0.3, 0.1, 0.3]), age=2)
    >>> print(f"{chord.age:.1f} to {chord.end:.1f}, area {chord.area:.2f}")
    2.0 to 4.0, area 0.30
    """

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
    """The age at which residual life is longest.

    By Theorem 2 of Akbari Lakeh & Rezaei Roknabadi, the quantile residual life q peaks where the
    hazard r is the same at both ends of the life left::

        r(t₀) = r(t₀ + q(t₀))        (3)

    The paper slides a level chord along a plot of r. We compare about 1,200 ages first, since there
    may be several peaks or none, and solve the equation next to the best. A sample or a discrete
    life has no such equation, and the best of its own ages is the answer.

    Parameters
    ----------
    life
        Any life with exact times.
    alpha
        The quantile level; 0.5 maximises the median life left.
    by
        "quantile", or "mean" to maximise the mean residual life.
    max_age
        The end of the search, if that is before the age that one unit in 1e12 reaches. A sample's
        last few ages are mostly noise, so give it one, or use `burn_in_advice`.
    horizon
        For a sample's mean, count life only up to this age.

    Returns
    -------
    BurnIn
        The best `age`, and the `residual_life` there.

    References
    ----------
    Akbari Lakeh & Rezaei Roknabadi, "The α-percentile residual life function and graphical analysis
    of failure data", sections 3 and 4.

    Examples
    --------
    The chord from t to 4 − t is level, and the area under the hazard there is (2 − t)².

    >>> import numpy as np
    >>> import residlife as rl
    >>> bathtub = rl.Continuous.from_hazard(lambda t: abs(t - 2))
    >>> print(f"{2 - np.sqrt(-np.log(1 - 0.5)):.6f} {rl.burn_in(bathtub, alpha=0.5).age:.6f}")
    1.167445 1.167445
    """
    if not isinstance(life, Life):
        raise TypeError(f"burn_in needs a life such as Empirical(time), not {type(life).__name__}")
    increment = hazard_increment(one_probability(alpha, "alpha"))
    max_age = number(max_age, "max_age")
    by_mean = one_of(by, ("quantile", "mean"), "by") == "mean"
    residual: Function = life._mrl if by_mean else lambda t: life._qrl(t, increment)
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


def _peak(life: Life, residual: Function, by_mean: bool, low: float, high: float) -> float | None:
    """The age between `low` and `high` at which residual life stops rising, if it does."""

    def slope(age: float) -> float:
        """Only its sign is right. `tanh` tames a hazard that is infinite at age 0."""
        t, r = np.array([age]), life._hazard
        left = residual(t)
        if by_mean:  # Guess & Proschan (2.2)   m′ = m·r − 1
            return np.tanh(left * r(t) - 1)[0]
        # Akbari Lakeh & Rezaei Roknabadi (3)   at the peak, r(t) = r(t + q(t))
        return np.tanh((r(t) - r(t + left)) * left)[0]

    return _root(slope, low, high) if slope(low) > 0 > slope(high) else None


def burn_in_alpha(life: Continuous, age: float) -> Chord:
    """Launer's inverse: the quantile level for which burn-in to `age` is best.

    A level chord runs from `age` to where the falling hazard first climbs back to its value there.
    With A for the area under the hazard between those ages, Akbari Lakeh & Rezaei Roknabadi have::

        α = 1 − exp(−A)        (6)

    Parameters
    ----------
    life
        A `Continuous` or `Grouped` life.
    age
        An age at which the hazard is falling.

    Returns
    -------
    Chord
        Its `end`, the `area` and `alpha`.

    References
    ----------
    Akbari Lakeh & Rezaei Roknabadi, "The α-percentile residual life function and graphical analysis
    of failure data", section 4, after Launer (1993).

    Examples
    --------
    The chord from 1 ends at 3, over two triangles of area ½.

    >>> import numpy as np
    >>> import residlife as rl
    >>> bathtub = rl.Continuous.from_hazard(lambda t: abs(t - 2))
    >>> print(f"{1 - np.exp(-1):.6f} {rl.burn_in_alpha(bathtub, age=1).alpha:.6f}")
    0.632121 0.632121
    """
    if not isinstance(life, Continuous):
        raise TypeError("burn_in_alpha needs a Continuous or Grouped life, as it uses the hazard")
    age = number(age, "age")
    with np.errstate(all="ignore"):
        level = life._hazard(np.array([age]))[0]
        later = life._landmarks()
        later = later[later > age + _EQUAL * abs(age)]
        excess = life._hazard(later) / level - 1
        moved = np.abs(excess) > _EQUAL
        if not moved.any() or excess[moved][0] > 0:
            raise ValueError(f"the hazard is not falling at age {age:g}, so no level peaks there")
        back = (excess >= 0) & np.logical_or.accumulate(excess < -_EQUAL)
        if not back.any():
            raise ValueError(f"the hazard never climbs back to its value at age {age:g}")
        k = int(np.argmax(back))
        # Akbari Lakeh & Rezaei Roknabadi (3)   r(end) = r(age)
        end = _root(lambda t: life._hazard(np.array([t]))[0] - level, later[k - 1], later[k])
        # (6)   α = 1 − exp(−A), where A = ∫ r from age to end
        area = _increment_between(life, age, end)
        return Chord(age, end, area, float(-np.expm1(-area)))


def _best(life: Life, ages: Array, residual: Function, by_mean: bool, capped: bool) -> BurnIn:
    """The best of the `ages`, made exact for a continuous life, and what to say about it."""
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
        nearly = ages[np.argmax(values >= values.max() * (1 - _NEARLY))]
        a_limit = first == ages.size - 1 or _increment_between(life, nearly, age) > _LONG_APPROACH
        if first > 0 and (a_limit or _stepping_up(life, age)):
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
    late = life._cumulative_hazard(np.array([age]))[0] > LAST_SEARCHED / 2
    return bool(late and hazards[1] < hazards[0] * (1 - _NEARLY))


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
    age, level = ages[first], residual(ages[[first]])[0]
    if _increment_between(life, age, ages[last]) > _PLATEAU:
        edge = level * (1 - _PRECISION)
        if first > 0:
            age = last_where(lambda t: residual(t) < edge, low, ages[first + 1])[1]
        if np.isfinite(end):
            end = last_where(lambda t: residual(t) >= edge, ages[last - 1], high)[0]
        return age, end
    peak = _peak(life, residual, by_mean, low, high)
    if peak is not None and (first > 0 or residual(np.array([peak]))[0] > level * (1 + _EQUAL)):
        age = peak
    return age, age


def _increment_between(life: Life, start: float, end: float) -> float:
    return float(np.diff(life._cumulative_hazard(np.array([start, end])))[0])


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    return float(brentq(function, low, high, xtol=_PRECISION * (high - low)))
