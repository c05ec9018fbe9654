"""The number of failures in a fleet, when each unit's chance is itself uncertain."""

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from residlife.lives.base import Array


class Count(NamedTuple):
    """The number of failures among some `units`, by its first three cumulants under each life."""

    units: float
    cumulants: Array

    @staticmethod
    def of(chances: Array, units: Array) -> "Count":
        """Under one life, a column of `chances`, the count is a sum of binomials."""
        spread = chances * (1 - chances)
        return Count(units.sum(), units @ np.array([chances, spread, spread * (1 - 2 * chances)]))

    def quantiles(self, levels: list[float]) -> list[int]:
        """The least counts that are not exceeded with these probabilities, over all the lives.

        Each life's count is replaced by the shifted binomial with the same cumulants, which is
        exact where the units are of one age.
        """
        mean, variance, third = self.cumulants
        variance = np.maximum(variance, 1e-300)
        chance = ((1 - third / variance) / 2).clip(1e-12, 1 - 1e-12)
        trials = variance / (chance * (1 - chance))
        shift = mean - trials * chance

        def at_most(count: int) -> float:
            k = count - shift
            inside = special.betainc((trials - k).clip(1e-300), (k + 1).clip(1e-300), 1 - chance)
            return np.select([k <= -1, k >= trials], [0, 1], inside).mean()

        return [bisect_left(range(round(self.units)), level, key=at_most) for level in levels]


@dataclass(frozen=True)
class Forecast:
    """The failures to come in a fleet, from `Prediction.failures`.

    The sum `a + b` is the forecast for two fleets together, whether they have one prediction or
    each its own.

    Attributes
    ----------
    expected, low, high
        The mean number of failures, and limits that allow for chance as well as for doubt about
        the life.
    probability, probability_low, probability_high
        Each unit's chance of failing, and its limits, in the shape of the ages.

    Examples
    --------
    >>> import residlife as rl
    >>> hours, failed = [310, 540, 660, 790, 880, 950, 1000], [1, 1, 1, 1, 1, 1, 0]
    >>> seals = rl.Empirical(hours, failed, count=[1, 1, 1, 1, 1, 1, 60])
    >>> forecast = rl.predict(seals, rng=1).failures(1000, period=200, count=60)
    >>> print(round(forecast.expected), forecast.low, forecast.high)
    3 0 11
    """

    expected: float
    low: int
    high: int
    probability: Any
    probability_low: Any
    probability_high: Any
    _count: Count = field(repr=False, compare=False)
    _sides: list[float] = field(repr=False, compare=False)

    def __add__(self, other: "Forecast") -> "Forecast":
        if not isinstance(other, Forecast):
            return NotImplemented
        ours, theirs = vars(self), vars(other)
        if self._sides != theirs["_sides"]:
            raise ValueError("only forecasts with the same confidence_level can be added")
        count = Count(*(a + b for a, b in zip(self._count, theirs["_count"], strict=True)))
        low, high = count.quantiles(self._sides)
        chance, least, most = (
            np.append(ours[name], theirs[name])
            for name in ("probability", "probability_low", "probability_high")
        )
        low = low if least.any() else 0  # with no failure seen, none need come
        expected = self.expected + other.expected
        return Forecast(expected, low, high, chance, least, most, count, self._sides)
