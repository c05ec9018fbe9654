"""The ladder: ages whose distance from the start of life doubles from each rung to the next.

A life may be in nanoseconds or in centuries, and its tail may reach 1e100 times its median. Some
1,100 doublings span all that, so a function is tabulated on them once. Every later integral or
root then lies between two neighbouring rungs, where it is easy.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..base import Array, Function

#: A ladder ends once the cumulative hazard passes this: a survival of about 1e-8700.
DEEPEST = 2e4
#: The largest age on a ladder, with room left for a mean many times as large.
FARTHEST = 1e290
#: exp(−x) is 0 in floats from here on. It loses digits from x = 708.
UNDERFLOW = 745
#: So a function that stops between these values has underflowed, and is not at the end of life.
NEAR_UNDERFLOW, _PAST_UNDERFLOW = 650, 800
#: A function is sound again where its logarithm is this far above that at which it underflows.
_STEP_BACK = 40
#: Floats have 53 bits, so 54 halvings reach the last float before an age. They end at 2¹⁰²⁴.
_HALVINGS, _DOUBLINGS = 54, 1024


def ladder(origin: float, step: float, upper: float, below: int = 60) -> Array:
    """The ages origin + step·2ᵏ from k = −`below`. Towards a finite `upper`, the gap halves."""
    if np.isfinite(upper):
        half = (upper - origin) / 2
        offsets = half * 2.0 ** np.arange(-below, 1)
        ages = np.append(origin + offsets, upper - offsets[-_HALVINGS:])
    else:
        with np.errstate(over="ignore"):
            ages = origin + step * 2.0 ** np.arange(-below, _DOUBLINGS)
    return np.unique(ages[(ages > origin) & (ages < min(upper, FARTHEST))])


def as_far_as_known(log_g: Function, ages: Array) -> Array:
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
    minus_log_g = -log_g(np.array([last]))[0]
    if NEAR_UNDERFLOW < minus_log_g < _PAST_UNDERFLOW:
        floor = _STEP_BACK - minus_log_g
        ages = ages[: max(int(np.argmin(np.append(log_g(ages) > floor, False))), 1)]
        last, _ = last_where(lambda x: log_g(x) > floor, ages[-1], last)
    return np.union1d(ages, last)


def last_where(holds: Callable[[Array], Any], good: float, bad: float) -> tuple[float, float]:
    """Narrow down, to neighbouring floats, the age at which a condition stops holding."""
    for _ in range(_HALVINGS // 5 + 1):  # cutting in 32 parts makes five halvings at once
        ages = np.linspace(good, bad, 33)
        first_bad = 1 + int(np.argmin(np.append(holds(ages[1:-1]), False)))
        good, bad = ages[first_bad - 1], ages[first_bad]
    return float(good), float(bad)
