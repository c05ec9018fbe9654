"""Finding a peak so that every processor finds the same one.

Processors differ in the last bit of `exp`, `log` and long sums. Near a peak a curve is level, so
there that bit can decide which point is highest.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from ..lives.base import Array, hazard_increment

#: An imaginary step has no subtraction to lose digits in, so it can be as small as we like.
_IMAGINARY_STEP = 1e-20
#: A root of the slope that is further than this from the search's result is some other point.
_NEARBY = 1e-4
#: The ages that `best_age` tries, as multiples of the oldest. Each is 0.8% above the one before.
_AGES = np.append(0, np.geomspace(1e-4, 10, 1500))
#: No burn-in is worth a gain of less than this share of the life left.
_NO_GAIN = 1e-5
#: Survival is kept above this, so that it has a logarithm.
_TINY = 1e-300


def first_peak(values: ArrayLike, within: float = 1e-9) -> int:
    """The index of the first value that equals the largest, `within` this relative difference."""
    heights = np.asarray(values, float)
    as_high = np.isclose(heights, heights.max(), rtol=within, atol=0)
    return int(np.argmax(as_high))


def best_age(
    survival: Callable[[Array], Array],
    oldest: float,
    max_age: float,
    alpha: float = 0.5,
    *,
    by: str = "quantile",
) -> float:
    """The age of `burn_in`, found on a grid, which is quick enough for thousands of samples.

    `oldest` is the age of the oldest unit, and sets the grid's scale. Life past ten times that age
    is ignored. Of ages that are equally good, the first is taken.
    """
    grid = oldest * _AGES
    last = np.searchsorted(grid, max_age)
    t = np.insert(grid, last, max_age)  # so that `max_age` is always tried, by its index
    alive = survival(t).clip(_TINY)
    cumulative_hazard = -np.log(alive)
    if by == "mean":
        # With the hazard level within a step, the time lived there is its length × S × exprel(−ΔH).
        lived = np.diff(t) * alive[:-1] * special.exprel(-np.diff(cumulative_hazard))
        lived_later = np.append(np.cumsum(lived[::-1])[::-1], 0)
        left = lived_later / alive
    else:
        # The quantile lies where the cumulative hazard has grown by −log(1 − α).
        left = np.interp(cumulative_hazard + hazard_increment(alpha), cumulative_hazard, t) - t
    return float(t[first_peak(left[: last + 1], within=_NO_GAIN)])


def sharpen(function: Callable[[Any], Any], x: Array) -> Array:
    """Move `x`, an optimum that a search has found, to where the slope of `function` is zero.

    Comparing values locates an optimum to only about seven digits, and the rest is the processor's
    own. Solving for the slope gives about twelve. `function` must accept complex numbers. If the
    slope has no root nearby, as on a ridge, `x` stays where it is.
    """

    def slope(at: Array) -> list[float]:
        # The complex-step derivative   f′(x) = Im f(x + ih) / h
        steps = 1j * _IMAGINARY_STEP * np.eye(at.size)
        return [np.imag(function(at + step)) / _IMAGINARY_STEP for step in steps]

    with np.errstate(all="ignore"):
        root = optimize.root(slope, x, tol=1e-13).x
    return root if np.abs(root - x).max() < _NEARBY else x
