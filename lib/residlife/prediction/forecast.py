"""The number of failures in a fleet, when each unit's chance is itself uncertain."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ..lives.base import Array


@dataclass(frozen=True)
class Forecast:
    """Failures to come: the number `expected`, its limits, and each unit's `probability`.

    The limits allow for chance as well as for doubt about the life. `probability` has the shape of
    the ages, and `probability_low` and `probability_high` are its own limits.
    """

    expected: float
    low: int
    high: int
    probability: Any
    probability_low: Any
    probability_high: Any


def count_quantiles(chances: Array, units: Array, levels: list[float]) -> list[int]:
    """The least counts that are not exceeded with these probabilities, over all the lives.

    Under one life, a column of `chances`, the count is a sum of binomials. It is replaced by the
    shifted binomial with the same three moments, which is exact where the units are of one age.
    """
    spread = chances * (1 - chances)
    mean, variance = units @ chances, np.maximum(units @ spread, 1e-300)
    chance = (units @ (spread * chances) / variance).clip(1e-12, 1 - 1e-12)
    trials = variance / (chance * (1 - chance))
    shift = mean - trials * chance

    def at_most(count: int) -> float:
        k = count - shift
        inside = special.betainc((trials - k).clip(1e-300), (k + 1).clip(1e-300), 1 - chance)
        return np.select([k <= -1, k >= trials], [0, 1], inside).mean()

    return [bisect_left(range(round(units.sum())), level, key=at_most) for level in levels]
