"""Finding a peak so that every processor finds the same one.

Processors differ in the last bit of `exp`, `log` and long sums. Near a peak a curve is level, so
there that bit can decide which point is highest.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from ..lives.base import Array

#: An imaginary step has no subtraction to lose digits in, so it can be as small as we like.
_IMAGINARY_STEP = 1e-20
#: A root of the slope that is further than this from the search's result is some other point.
_NEARBY = 1e-4


def first_peak(values: ArrayLike, within: float = 1e-9) -> int:
    """The index of the first value that equals the largest, `within` this relative difference."""
    heights = np.asarray(values, float)
    as_high = np.isclose(heights, heights.max(), rtol=within, atol=0)
    return int(np.argmax(as_high))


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
