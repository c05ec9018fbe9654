"""Integrals out to the end of life, kept in ratios so that nothing underflows.

What lies beyond a ladder's last rung is estimated by taking the function for a power of age, and
the doubt about that power is counted into the error.
"""

import numpy as np

from ..base import EPS, Array, Function
from .quadrature import integrate
from .sums import discounted_sums

#: A tail's power is read from the function at these shares of the last age.
LAST_DOUBLINGS = np.array([0.25, 0.5, 1])
#: A power has settled if a doubling changes it by less than this.
_SETTLED = 1e-5
#: A power this close to 1 is 1, whose integral is infinite.
_SAME_POWER = 1e-10
#: With no power law to go by, a tail is ignored if its log mass is this far below the peak's.
_LONG_PAST = 100
#: A density may rise towards a finite end like a power, but by less than 1 if it is to integrate.
_STEEPEST_RISE = 0.999


def power_law(logs: Array) -> tuple[float, float]:
    """From log g at the `LAST_DOUBLINGS`: the p of g ~ x^−p, and how much it is still changing."""
    earlier, power = -np.diff(logs) / np.log(2)
    return power, abs(power - earlier)


def diverges(logs: Array, noise: float) -> bool:
    """Whether g has settled to a power law too slow to integrate."""
    power, drift = power_law(logs)
    return bool(power <= 1 + _SAME_POWER + 8 * noise and drift <= _SETTLED)


def remainder(logs: Array, x: float) -> tuple[float, float]:
    """The integral of g beyond x, over g(x), and its error; infinite if it cannot be told."""
    power, drift = power_law(logs)
    if not (power > 1 and np.isfinite(drift)):
        return 0.0, np.inf
    # The integral is x / (p − 1). The nearer p is to 1, the more doublings its drift acts over.
    noise, excess = 4 * EPS * (1 + abs(logs[-1])), power - 1
    doubt = (max(drift - noise, 0) * (4 + 4 / excess) + noise) / excess
    return x / excess, x / excess * doubt


class TailIntegral:
    """∫ g(u) du from t to the end of life, over g(t). With S for g, that is the mean residual life.

    It is worked out once for every rung, from the last backwards. An age then needs only the
    integral up to the next rung.
    """

    def __init__(self, log_g: Function, rungs: Array, origin: float, upper: float) -> None:
        self._log_g, self._rungs = log_g, rungs
        self._logs = log_g(rungs)
        area, error = self._between(rungs[:-1], rungs[1:], self._logs[:-1])
        lost = np.isnan(area + error)  # g falls, so such a stretch holds at most its width
        area[lost], error[lost] = 0, np.diff(rungs)[lost]
        rest, doubt = self._last_sliver(upper) if np.isfinite(upper) else self._beyond(origin)
        factors = np.exp(np.diff(self._logs))
        self._ratio = discounted_sums(np.append(area, rest), factors)
        self._error = discounted_sums(np.append(error, doubt), factors)

    def __call__(self, t: Array) -> tuple[Array, Array]:
        """The ratio at each age, and its relative error."""
        ratio, error = np.full(t.size, np.nan), np.full(t.size, np.inf)
        on_ladder = t < self._rungs[-1]
        t = t[on_ladder]
        k = np.searchsorted(self._rungs, t)
        logs = self._log_g(t)
        area, doubt = self._between(t, self._rungs[k], logs)
        factor = np.exp(self._logs[k] - logs)
        ratio[on_ladder] = area + factor * self._ratio[k]
        error[on_ladder] = (doubt + factor * self._error[k]) / ratio[on_ladder]
        return ratio, error

    def _between(self, a: Array, b: Array, logs: Array) -> tuple[Array, Array]:
        return integrate(lambda x, owner: np.exp(self._log_g(x) - logs[owner, None]), a, b)

    def _last_sliver(self, upper: float) -> tuple[float, float]:
        """The ratio at the last rung of a bounded life, and its error: all of it is doubtful."""
        sliver, power = upper - self._rungs[-1], 0.0
        if self._rungs.size > 1:
            power = np.diff(self._logs[-2:])[0] / np.log((upper - self._rungs[-2]) / sliver)
        most = sliver / (1 - np.clip(power, 0, _STEEPEST_RISE))
        return most / 2, most

    def _beyond(self, origin: float) -> tuple[float, float]:
        """The ratio at the last rung of an endless life, and its error."""
        reach = self._rungs[-1] - origin
        rest, doubt = remainder(self._log_g(origin + reach * LAST_DOUBLINGS), reach)
        log_mass = self._logs + np.log(self._rungs - origin)
        if np.isinf(doubt) and log_mass[-1] < log_mass.max() - _LONG_PAST:
            return 0.0, reach
        return rest, doubt
