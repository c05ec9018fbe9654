"""The integral of a user's hazard, or of one over their mean residual life, from age 0."""

import warnings

import numpy as np

from ..base import ACCURACY, Array, Function, ResidualLifeWarning
from .functions import ROUNDING, refuse, until
from .ladder import DEEPEST, ladder, last_where
from .quadrature import integrate, subdivide

#: The ladder starts at 2⁻²⁰⁰. A rate that is infinite at age 0 is a power of age long before that.
_FIRST_RUNG = 200
#: A rate may be 0/0 below this age, and is then taken from the ages after.
_NEXT_TO_NOTHING = 1e-6
#: Near age 0 the integral must grow at least as this power of age: that of 1/t is infinite.
_LEAST_POWER = 1e-3
#: The table ends at the first stretch whose error is above this share of the integral so far.
_TOO_ROUGH = 1e-7
#: Where the rate stops being a number, the integral so far tells why. Past `_DEEP` the formula has
#: overflowed, and so it has past `_LATE` unless it turned negative.
_LATE, _DEEP = 5, 100
#: A rate that ends this many times 1/age has a pole there, which is the end of life.
_POLE = 1e12
#: Where a formula overflows, the last stretch is cut to this share.
_SHORT_OF_OVERFLOW = 0.95


class RunningIntegral:
    """∫ rate from 0 to any age, tabulated on `rungs` that resolve the rate's jumps and corners."""

    def __init__(self, rate: Function, name: str, upper: float) -> None:
        self._rate, self._name, self.upper = rate, name, upper
        ages = self._usable_ages()
        panels = subdivide(lambda x, _: self._checked_rate(x), ages[:-1], ages[1:])
        order = np.argsort(panels.left)
        self.rungs = np.append(panels.left[order], ages[-1])

        # Before the first rung the rate is taken for a power of age, and may be infinite at 0.
        first, second = rate(ages[:2]) * ages[:2]
        self._power = np.log(second / first) / np.log(ages[1] / ages[0]) if first > 0 else 1.0
        if not self._power > _LEAST_POWER:
            raise ValueError(f"{name} cannot be integrated from age 0: it grows too fast there")
        self._totals = np.cumsum(np.append(first / self._power, panels.area[order]))

        # Each stretch between two of the ages has an error, and the integral reached at its end.
        self._ends, self._errors = ages[1:], np.bincount(panels.owner, panels.error)
        self._reached = reached = np.interp(self._ends, self.rungs, self._totals)
        lost = ~(self._errors < _TOO_ROUGH * reached) & ~(reached < 1)
        if lost.any():
            kept = self.rungs <= ages[np.argmax(lost)]
            self.rungs, self._totals = self.rungs[kept], self._totals[kept]
        if (early := self._errors[reached < 1].sum()) > ACCURACY:
            message = f"{name} is too rough to integrate well: survival is good to {early:.0e}"
            warnings.warn(message, ResidualLifeWarning, stacklevel=3)

    def __call__(self, x: Array) -> Array:
        out = np.where(x > self.rungs[-1], np.nan, self._totals[0])
        early, inside = x <= self.rungs[0], (x > self.rungs[0]) & (x <= self.rungs[-1])
        out[early] *= (x[early] / self.rungs[0]) ** self._power
        k = np.searchsorted(self.rungs, x[inside], side="right") - 1
        area, _ = integrate(lambda u, _: self._rate(u), self.rungs[k], x[inside])
        out[inside] = self._totals[k] + area
        return out

    def noise(self, x: Array) -> Array:
        """The error of the stretch that each age lies in, in proportion to the total reached."""
        k = np.minimum(np.searchsorted(self._ends, x), self._ends.size - 1)
        return self._errors[k] * np.fmin(self(x) / self._reached[k], 1)

    def _usable_ages(self) -> Array:
        """The ladder as far as the rate is a number, moving `upper` to a pole if there is one."""
        ages = ladder(0.0, 1.0, self.upper, below=_FIRST_RUNG)
        rates = self._rate(ages)
        undefined = ~np.isfinite(rates) & (ages < _NEXT_TO_NOTHING * min(self.upper, 1))
        skipped = np.count_nonzero(np.logical_and.accumulate(undefined))
        ages, rates = ages[skipped:], rates[skipped:]
        lower_sum = np.cumsum(
            np.minimum(rates, np.append(0, rates[:-1])) * np.diff(ages, prepend=0)
        )
        so_far = np.append(0, lower_sum[:-1])
        overflowed = (rates == 0) & (so_far > _DEEP)  # a denominator did
        usable = np.isfinite(rates) & (rates * ages > -ROUNDING) & ~overflowed
        part = until(~usable | (lower_sum > DEEPEST))
        ages, cumulative = ages[part], so_far[part][-1]
        if usable[part][-1]:
            return ages
        end = ages[-1]
        if ages.size > 2:
            last, end = last_where(lambda x: np.isfinite(np.log(self._rate(x))), ages[-2], end)
            last_rate, bad_rate = self._rate(np.array([last, ages[-1]]))
            if np.isinf(self.upper) and last_rate * last > _POLE and cumulative < _DEEP:
                self.upper = end
                return self._usable_ages()
            if cumulative > _DEEP or (cumulative > _LATE and not bad_rate < 0):
                return np.union1d(ages[:-1], ages[-2] + _SHORT_OF_OVERFLOW * (last - ages[-2]))
        raise ValueError(
            f"{self._name} is negative or not a number from age {end:.6g}; "
            "if life ends there, pass upper="
        )

    def _checked_rate(self, x: Array) -> Array:
        rates = self._rate(x)
        negative = rates * x < -ROUNDING
        refuse(negative.ravel(), x.ravel(), self._name + " is negative at age {age}")
        return rates
