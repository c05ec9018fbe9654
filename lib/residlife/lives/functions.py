"""Users' functions, checked and turned into cumulative hazards."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .base import ACCURACY, EPS, Array, Function, ResidualLifeWarning
from .curves import Curve
from .quadrature import integrate, subdivide
from .tails import DEEPEST, last_where, rungs

UserFunction = Callable[[Any], Any]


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


def _probe(upper: float) -> Array:
    """Age 0 and 32 ages to a doubling: where a function's conditions are checked."""
    if not upper > 0:
        raise ValueError(f"upper must be a positive age, not {upper}")
    ages = rungs(0.0, 1.0, upper)
    return np.append(0.0, np.linspace(ages[:-1], ages[1:], 32, endpoint=False).T)


def _refuse(broken: Any, ages: Array, message: str) -> None:
    if broken.any():
        raise ValueError(message.format(age=f"{ages[np.argmax(broken)]:.4g}"))


def _until(ended: Any) -> slice:
    """Everything up to and including the first true entry."""
    return slice(int(np.argmax(np.append(ended, True))) + 1)


def cumulative_curve(cumulative: Function, hazard: Function | None, upper: float) -> Curve:
    """Check a cumulative hazard, and find the end of life if the function shows one."""
    ages = _probe(upper)
    values = cumulative(ages)
    part = _until(~(values < 745) & (ages > 0))
    ages, values = ages[part], values[part]
    _refuse(values < -1e-12, ages, "survival exceeds 1 at age {age}")
    falls = np.exp(-values[1:]) - np.exp(-values[:-1]) > 1e-12
    _refuse(falls, ages[1:], "survival rises at age {age}; if life ends before that, pass upper=")
    if not values[1] < np.inf:
        raise ValueError("survival must be positive just after age 0")
    if np.isnan(values[-1]) and values[-2] < 3:
        _refuse(np.isnan(values[1:]), ages[1:], "survival is not a number at age {age}")

    def from_zero(x: Array) -> Array:
        out = cumulative(x)
        return np.where((x == 0) & np.isnan(out), 0.0, out)

    def edge(level: float) -> Array:
        first = max(int(np.argmin(values < level)), 1)
        return np.array([last_where(lambda x: cumulative(x) < level, *ages[first - 1 : first + 1])])

    if not values[-1] < 27:
        # Computed as 1 − F, survival is a staircase by 1e-12 and says nothing below 1e-15.
        here, later = cumulative(edge(27)[0, 1] * np.array([1, 1 + 1e-8]))
        if here == later < 34:
            knots = rungs(0.0, 1.0, upper)
            last = edge(34)[0, 0] if not values[-1] < 34 else knots[-1]
            return Curve(
                from_zero,
                hazard,
                upper=upper,
                knots=np.union1d(knots[knots < last], last),
                noise=lambda x: EPS * np.exp(from_zero(x)),
            )
    if not values[-1] < np.inf:
        before, after = edge(np.inf)[0]
        at_end, earlier = cumulative(before * np.array([1, 1 - 1e-9]))
        # A real end is a drop from a sizeable value or a last steep fall. Overflow is neither.
        if at_end < 27 or (at_end < 650 and at_end - earlier > 1):
            upper = after
    return Curve(from_zero, hazard, upper=upper)


class _RunningIntegral:
    """∫ rate from 0 to any age, tabulated on panels that resolve the rate's jumps and corners."""

    def __init__(self, rate: Function, upper: float) -> None:
        self._rate, self.upper = rate, upper
        ages = self._usable_ages()
        panels = subdivide(lambda x, _: self._checked(x), ages[:-1], ages[1:])
        order = np.argsort(panels.left)
        self.knots = np.append(panels.left[order], ages[-1])
        # Before the first knot the rate is taken for a power of age, and may be infinite at 0.
        first, second = rate(ages[:2]) * ages[:2]
        self._power = np.log(second / first) / np.log(ages[1] / ages[0]) if first > 0 else 1.0
        if not self._power > 1e-3:
            raise ValueError("the hazard cannot be integrated from age 0: it grows too fast there")
        self.totals = np.cumsum(np.append(first / self._power, panels.area[order]))
        self._ages, self._errors = ages[1:], np.bincount(panels.owner, panels.error)
        self._reached = reached = np.interp(self._ages, self.knots, self.totals)
        lost = ~(self._errors < 1e-7 * reached) & ~(reached < 1)
        if lost.any():
            kept = self.knots <= ages[np.argmax(lost)]
            self.knots, self.totals = self.knots[kept], self.totals[kept]
        if (early := self._errors[reached < 1].sum()) > ACCURACY:
            message = f"the hazard is too rough to integrate well: survival is good to {early:.0e}"
            warnings.warn(message, ResidualLifeWarning, stacklevel=5)

    def _usable_ages(self) -> Array:
        """The ladder as far as the rate is a number, moving `upper` to a pole if there is one."""
        ages = rungs(0.0, 1.0, self.upper, below=200)
        rates = self._rate(ages)
        head = np.flatnonzero(~np.isfinite(rates) & (ages < 1e-6 * min(self.upper, 1)))
        head = head[head == np.arange(head.size)]  # 0/0 in a formula at ages next to nothing
        ages, rates = ages[head.size :], rates[head.size :]
        widths = np.diff(ages, prepend=0)
        rough = np.cumsum(np.minimum(rates, np.append(0, rates[:-1])) * widths)
        before = np.append(0, rough[:-1])
        # A rate of exactly 0 that late comes from a denominator that overflowed.
        usable = np.isfinite(rates) & (rates * ages > -1e-12) & ~((rates == 0) & (before > 100))
        part = _until(~usable | (rough > DEEPEST))
        ages, usable, before = ages[part], usable[part], before[part]
        if usable[-1]:
            return ages
        end = ages[-1]
        if ages.size > 2:
            last, end = last_where(lambda x: np.isfinite(np.log(self._rate(x))), ages[-2], end)
            edge = self._rate(np.array([last]))[0]
            if np.isinf(self.upper) and edge * last > 1e12 and before[-1] < 100:
                self.upper = end
                return self._usable_ages()
            if before[-1] > 100 or (before[-1] > 5 and not self._rate(ages[-1:])[0] < 0):
                # The formula overflows: stop a little short of that.
                return np.union1d(ages[:-1], ages[-2] + 0.95 * (last - ages[-2]))
        raise ValueError(
            f"the hazard is negative or not a number from age {end:.6g}; "
            "if life ends there, pass upper="
        )

    def _checked(self, x: Array) -> Array:
        rates = self._rate(x)
        _refuse((rates * x < -1e-12).ravel(), x.ravel(), "the hazard is negative at age {age}")
        return rates

    def __call__(self, x: Array) -> Array:
        out = np.where(x > self.knots[-1], np.nan, self.totals[0])
        early, inside = x <= self.knots[0], (x > self.knots[0]) & (x <= self.knots[-1])
        out[early] *= (x[early] / self.knots[0]) ** self._power
        k = np.searchsorted(self.knots, x[inside], side="right") - 1
        area, _ = integrate(lambda u, _: self._rate(u), self.knots[k], x[inside])
        out[inside] = self.totals[k] + area
        return out

    def noise(self, x: Array) -> Array:
        """The error of the rung that each age lies on, in proportion to the total reached."""
        k = np.minimum(np.searchsorted(self._ages, x), self._ages.size - 1)
        return self._errors[k] * np.fmin(self(x) / self._reached[k], 1)


def hazard_curve(hazard: Function, upper: float) -> Curve:
    """Integrate a hazard."""
    _probe(upper)
    total = _RunningIntegral(hazard, upper)
    return Curve(total, hazard, upper=total.upper, knots=total.knots, noise=total.noise)


def mrl_curve(mrl: Function, upper: float) -> Curve:
    """Invert a mean residual life, if it meets Theorem 2.1 of Guess & Proschan (1985)."""
    no = "this is no mean residual life: "
    ages = _probe(upper)
    values = mrl(ages)
    mean = values[0]
    if not 0 < mean < np.inf:
        raise ValueError(f"{no}m(0) must be positive and finite (condition ii), not {mean:g}")
    spent = np.cumsum(np.diff(ages, prepend=0) / np.where(values > 0, values, np.inf))
    part = _until((spent > 600) | ~np.isfinite(values))
    ages, values, spent = ages[part], values[part], spent[part]
    rule = "m is negative at age {age} (condition i); if life ends there, pass upper="
    _refuse(values < 0, ages, no + rule)
    death = ages + values
    rule = "the expected age at failure, t + m(t), falls at age {age} (condition iv)"
    _refuse(death < np.fmax.accumulate(death) * (1 - 1e-9), ages, no + rule)
    rule = "m is positive again at age {age} after reaching 0 (condition v)"
    _refuse(np.logical_or.accumulate(values == 0) & (values > 0), ages, no + rule)
    if np.isinf(upper) and (values > 0).all() and spent[-1] < 600:
        earlier, latest = np.diff(spent[-65::32])
        if not latest > 0.99 * earlier:
            raise ValueError(f"{no}the integral of 1/m is finite, and must diverge (condition v)")
    total = _RunningIntegral(lambda x: 1 / mrl(x), upper)
    return Curve(
        lambda x: total(x) + np.log(mrl(x) / mean),
        upper=total.upper,
        knots=total.knots,
        noise=total.noise,
    )
