"""A discrete life's support and hazards, tabulated from a list, a function or a SciPy distribution.

An endless life cannot be written out, so it is kept as a `Table`, and extended when needed.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import column, increasing, require
from ..base import ACCURACY, Array
from .functions import ROUNDING, UserFunction, vectorised
from .tails import remainder

#: Given n, the first n + 1 support points and the n rates log(Rᵢ/Rᵢ₊₁) between them. A bounded life
#: stops early with an infinite rate, and a rate that cannot be computed is NaN.
Table = Callable[[int], tuple[Array, Array]]
Support = ArrayLike | UserFunction | None

#: No table is longer than this.
MOST_POINTS = 2**21
#: Below this, a survival is about to underflow.
_LEAST_SURVIVAL = 1e-290
#: Many of SciPy's tails are 1 − F, which has ten digits left at this log survival.
_SCIPY_TAIL_IS_SOUND = -14


def listed_table(points: Array, rates: Array) -> Table:
    """A bounded life. The step after its last point repeats the last gap."""
    extended = np.append(points, points[-1] + (points[-1] - points[-2] if points.size > 1 else 1))
    return lambda _: (extended, rates)


def values_table(
    values: ArrayLike | UserFunction,
    name: str,
    support: Support,
    to_rates: Callable[[Array, bool], Array],
) -> Table:
    """Pair a list or function of values with a list or function of ages."""

    def ages(size: int) -> Array:
        index = np.arange(size, dtype=float)
        if callable(support):
            return increasing(vectorised(support, "support")(index), "support")
        return index if support is None else increasing(support, "support")

    def table(size: int) -> tuple[Array, Array]:
        if callable(values):
            points, bounded = ages(size + 1), not (support is None or callable(support))
            rates = to_rates(vectorised(values, name)(points), bounded)
        else:
            points, bounded = ages(np.size(values)), True
            rates = to_rates(column(values, name, points.size), bounded)
        return listed_table(points, rates)(size) if bounded else (points, rates)

    return table


def rates_of_survival(survival: Array, bounded: bool) -> Array:
    """Shrahili & Kayid (3): rᵢ = log(Rᵢ / Rᵢ₊₁)."""
    if abs(survival[0] - 1) > ROUNDING:
        raise ValueError(f"survival is P(T ≥ t) and must start at 1, not {survival[0]:g}")
    survival = np.append(survival, 0.0) if bounded else survival
    falling = (survival >= 0) & (np.diff(survival, prepend=survival[0]) <= ROUNDING * survival)
    require(falling, survival, "survival", "non-increasing and 0 or more")
    rates = np.where(survival[1:] > 0, np.log(survival[:-1] / survival[1:]).clip(0), np.inf)
    if not bounded:
        rates[(survival[:-1] < _LEAST_SURVIVAL) | _cancelled(survival)] = np.nan
    return rates


def _cancelled(survival: Array) -> Any:
    """The rates that are rounding noise, if this survival function was computed as 1 − F."""
    # Such a function's smallest values are all whole multiples of the last bit of a float near 1.
    tiny = survival[(survival > 0) & (survival < 1e-12)]
    quantised = tiny.size > 1 and tiny[-1] < 1e-14 and not (tiny * 2.0**54 % 1).any()
    return quantised & (survival[1:] < ACCURACY)


def rates_of_hazard(hazard: Array, bounded: bool) -> Array:
    """Shrahili & Kayid (4): rᵢ = −log(1 − hᵢ)."""
    hazard = hazard if bounded else hazard[:-1]
    hazard = np.where(np.logical_or.accumulate(hazard == 1), 1.0, hazard)
    require((hazard >= 0) & (hazard <= 1), hazard, "hazard", "between 0 and 1")
    if bounded and hazard[-1] < 1:
        raise ValueError(
            "the last hazard of a bounded life must be 1; give a function for an unbounded life"
        )
    return -np.log1p(-hazard)


def scipy_table(dist: Any) -> Table:
    """A distribution on consecutive whole numbers. Its tail is summed from its masses."""
    first, last = dist.support()
    if not np.isfinite(first):
        raise ValueError("the distribution needs valid parameters and a smallest value")
    sf = getattr(dist, "sf", None) or dist.ccdf

    def table(size: int) -> tuple[Array, Array]:
        points = first + np.arange(min(size, last - first + 1) + 1.0)
        logs = dist.logpmf(points[:-1])
        # The log of the probability beyond the table: SciPy's, or else by a power law.
        rest, guessed = np.log(sf(points[-2])) if points[-2] < last else -np.inf, False
        if points[-2] < last and not rest > _SCIPY_TAIL_IS_SOUND:
            integral, doubt = remainder(logs[[size // 4 - 1, size // 2 - 1, -1]], size)
            later_masses = max(integral - 0.5, 1e-3)  # the integral counts half the last mass
            rest, guessed = logs[-1] + np.log(later_masses), doubt > integral / 100
        later = np.logaddexp.accumulate(np.append(logs[1:], rest)[::-1])[::-1]
        if guessed and size >= MOST_POINTS:  # no longer table will come to correct the end
            later[later < rest - np.log(ACCURACY)] = np.nan
        ended = np.where(points[:-1] >= last, np.inf, np.nan)
        return points, np.where(np.isfinite(later), np.logaddexp(0, logs - later), ended)

    return table
