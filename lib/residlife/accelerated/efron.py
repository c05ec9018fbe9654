"""Efron's (1977) sums over tied failures, in closed form, so that a count costs no more than a row.

Of d failures at one time, the k-th faces a total risk of R·(1 − ρk/d), for k from 0 to d − 1. Here
R is the risk of all the units there, and ρ the failures' share of it. With x = d/ρ, that factor is
(x − k)/x, so its logarithms and powers add up to differences of gamma functions.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..lives.base import Array

#: From this x − d on, differences of gamma functions lose digits, and their series are exact.
_LARGE = 100


class TieSums(NamedTuple):
    """Sums over k. With w = k/(x − k), the k-th total risk is R/(1 + w). Without ties all are 0."""

    log_factor: Array
    w: Array
    w_squared: Array


def tie_sums(d: Array, others: Array) -> TieSums:
    """For `d` failures at each time, where the other units have `others` times their risk."""
    sums = np.zeros((3, d.size))
    y = d * others  # this is x − d
    for method, where in ((_by_gamma_functions, y < _LARGE), (_by_series, y >= _LARGE)):
        if (tied := where & (d > 1)).any():
            n = d[tied]
            logs, reciprocals, squares = method(n, y[tied] + n, y[tied])
            sums[:, tied] = logs, reciprocals - n, squares - 2 * reciprocals + n
    return TieSums(*sums)


def _by_gamma_functions(d: Array, x: Array, y: Array) -> tuple[Array, Array, Array]:
    """The sums of log((x − k)/x), of x/(x − k), and of its square."""
    logs = special.gammaln(x + 1) - special.gammaln(y + 1) - d * np.log(x)
    reciprocals = x * (special.digamma(x + 1) - special.digamma(y + 1))
    squares = x**2 * (special.zeta(2, y + 1) - special.zeta(2, x + 1))
    return logs, reciprocals, squares


def _by_series(d: Array, x: Array, y: Array) -> tuple[Array, Array, Array]:
    """The same by Stirling's series and its derivatives, whose leading terms are taken together."""

    def rest(*coefficients: float) -> Array:
        """A series in 1/x, less the same in 1/y."""
        series = np.polynomial.polynomial.polyval([1 / x, 1 / y], (0, *coefficients))
        return series[0] - series[1]

    log_ratio = np.log1p(d / y)
    logs = (y + 0.5) * log_ratio - d + rest(1 / 12, 0, -1 / 360, 0, 1 / 1260)
    reciprocals = x * (log_ratio + rest(1 / 2, -1 / 12, 0, 1 / 120, 0, -1 / 252))
    squares = d * x / y - x**2 * rest(0, -1 / 2, 1 / 6, 0, -1 / 30, 0, 1 / 42)
    return logs, reciprocals, squares
