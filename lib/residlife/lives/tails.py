"""Integrals out to the end of life, kept in ratios so that nothing underflows.

Ages are laid out on a ladder whose rungs double, which makes the work independent of the time
unit. The ladder ends where the function can no longer be evaluated; what lies beyond is estimated
from the power law of the last rungs, and counted into the error.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .base import EPS, Array, Function
from .quadrature import integrate
from .sums import discounted_sums

#: Ladders end once the cumulative hazard passes this: a survival of about 1e-8700.
DEEPEST = 2e4
#: The largest age on a ladder, with room left for a mean many times as large.
FARTHEST = 1e290


def rungs(origin: float, step: float, upper: float, below: int = 60) -> Array:
    """Ages whose distance from `origin` doubles, and then halves towards a finite `upper`."""
    if np.isfinite(upper):
        half = (upper - origin) / 2
        offsets = half * 2.0 ** np.arange(-below, 1)
        ages = np.append(origin + offsets, upper - offsets[-54:])
    else:
        with np.errstate(over="ignore"):
            ages = origin + step * 2.0 ** np.arange(-below, 1024)
    return np.unique(ages[(ages > origin) & (ages < min(upper, FARTHEST))])


def last_where(holds: Callable[[Array], Any], good: float, bad: float) -> tuple[float, float]:
    """Narrow down, to neighbouring floats, the age at which a condition stops holding."""
    for _ in range(11):
        ages = np.linspace(good, bad, 33)
        first_bad = 1 + int(np.argmin(np.append(holds(ages[1:-1]), False)))
        good, bad = ages[first_bad - 1], ages[first_bad]
    return float(good), float(bad)


def climb(log_g: Function, ages: Array) -> Array:
    """Keep the ages as far as a falling function, given by its logarithm, can be followed."""
    start, stop = 0, 16
    while start < ages.size:  # in growing blocks, so that absurd ages are never asked for
        logs = log_g(ages[start:stop])
        ended = ~np.isfinite(logs) | (logs < -DEEPEST)
        if ended.any():
            end = start + int(np.argmax(ended))
            if np.isfinite(logs[end - start]) or end == 0:
                return ages[: end + 1]
            return _up_to_edge(log_g, ages[:end], ages[end])
        start, stop = stop, 2 * stop
    return ages


def _up_to_edge(log_g: Function, ages: Array, beyond: float) -> Array:
    """The ages, and the last one before `beyond` at which the function is a sound number."""
    last, _ = last_where(lambda x: np.isfinite(log_g(x)), ages[-1], beyond)
    floor = log_g(np.array([last]))[0] + 40
    if -760 < floor < -610:  # underflow: step back from the last, inexact floats
        ages = ages[: max(int(np.argmin(np.append(log_g(ages) > floor, False))), 1)]
        last, _ = last_where(lambda x: log_g(x) > floor, ages[-1], last)
    return np.union1d(ages, last)


def power_law(logs: Array) -> tuple[float, float]:
    """From log g at x/4, x/2 and x: the p of g ~ x^−p, and how much it is still changing."""
    earlier, exponent = -np.diff(logs) / np.log(2)
    return exponent, abs(exponent - earlier)


def diverges(logs: Array, noise: float) -> bool:
    """Whether g has settled to a power law too slow to integrate."""
    exponent, drift = power_law(logs)
    return bool(exponent <= 1 + 1e-10 + 8 * noise and drift <= 1e-5)


def remainder(logs: Array, x: float) -> tuple[float, float]:
    """The integral of g beyond x, over g(x), and its error; infinite if it cannot be told."""
    exponent, drift = power_law(logs)
    if not (exponent > 1 and np.isfinite(drift)):
        return 0.0, np.inf
    noise, excess = 4 * EPS * (1 + abs(logs[-1])), exponent - 1
    doubt = (max(drift - noise, 0) * (4 + 4 / excess) + noise) / excess
    return x / excess, x / excess * doubt


class TailIntegral:
    """∫ g(u) du from t to the end of life, over g(t), for any t on the ladder `knots`."""

    def __init__(self, log_g: Function, knots: Array, origin: float, upper: float) -> None:
        self._log_g, self._knots = log_g, knots
        self._logs = log_g(knots)
        area, error = self._between(knots[:-1], knots[1:], self._logs[:-1])
        lost = np.isnan(area + error)  # g falls, so such a stretch holds at most its width
        area[lost], error[lost] = 0, np.diff(knots)[lost]
        rest, doubt = self._beyond(origin, upper)
        factors = np.exp(np.diff(self._logs))
        self._ratio = discounted_sums(np.append(area, rest), factors)
        self._error = discounted_sums(np.append(error, doubt), factors)

    def __call__(self, t: Array) -> tuple[Array, Array]:
        """The ratio at each age, and its relative error."""
        ratio, error = np.full(t.size, np.nan), np.full(t.size, np.inf)
        on_ladder = t < self._knots[-1]
        t = t[on_ladder]
        k = np.searchsorted(self._knots, t)
        logs = self._log_g(t)
        area, doubt = self._between(t, self._knots[k], logs)
        factor = np.exp(self._logs[k] - logs)
        ratio[on_ladder] = area + factor * self._ratio[k]
        error[on_ladder] = (doubt + factor * self._error[k]) / ratio[on_ladder]
        return ratio, error

    def _between(self, a: Array, b: Array, logs: Array) -> tuple[Array, Array]:
        return integrate(lambda x, owner: np.exp(self._log_g(x) - logs[owner, None]), a, b)

    def _beyond(self, origin: float, upper: float) -> tuple[float, float]:
        last = self._knots[-1]
        if np.isfinite(upper):
            sliver = upper - last
            exponent = 0.0  # a density may rise without bound towards the end
            if self._knots.size > 1:
                exponent = np.diff(self._logs[-2:])[0] / np.log((upper - self._knots[-2]) / sliver)
            rest = sliver / (1 - np.clip(exponent, 0, 0.999))
            return rest / 2, rest
        reach = last - origin
        rest, doubt = remainder(self._log_g(origin + reach * np.array([0.25, 0.5, 1])), reach)
        mass = self._logs + np.log(self._knots - origin)
        if np.isinf(doubt) and mass[-1] < mass.max() - 100:
            return 0.0, reach  # too narrow a peak to show a power law, and long past
        return rest, doubt
