"""The number of failures in a fleet, when each unit's chance is itself uncertain."""

import sys
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from residlife.lives.base import Array, Index

from ..diagnosis.counts import at_most, reach
from .draws import DRAWS


class Count(NamedTuple):
    """A number of failures, by its first three cumulants under each of a prediction's lives."""

    cumulants: Array
    #: The most that there can be.
    most: float
    #: It stands for the prediction. Counts with the same source share their doubt about the life.
    source: object = None
    #: If no failure has been seen, none need come.
    no_failure: bool = False
    #: If units are replaced, the cumulants of their own failures alone.
    without_replacements: Array | None = None


def cumulants_of(chances: Array, units: Array, in_turn: Iterable[Any] = (1, 0, 0)) -> Array:
    """Under one life, a column of `chances`, units fail independently, and their cumulants add.

    `in_turn` has the cumulants of the number of failures that a first one leads to, with itself.
    """
    (mean, variance, third), spread = in_turn, chances * (1 - chances)
    each = [
        chances * mean,
        chances * variance + spread * mean**2,
        chances * third + spread * mean * (3 * variance + (1 - 2 * chances) * mean**2),
    ]
    return units @ np.array(each)


def count_of(
    chances: Array, units: Array, in_turn: Array | None, source: object, no_failure: bool
) -> Count:
    """The units' failures, and with `in_turn` those of their replacements too."""
    own = cumulants_of(chances, units)
    if in_turn is None:
        return Count(own, units.sum(), source, no_failure)
    return Count(cumulants_of(chances, units, in_turn), np.inf, source, no_failure, own)


def quantiles(counts: Iterable[Count], levels: list[float]) -> list[int]:
    """The least totals that are not exceeded with these probabilities, over all the lives.

    Each life's total is replaced by the shifted binomial with the same cumulants, which is exact
    where the units are of one age and are not replaced.
    """
    total, first_failures = np.zeros((2, 3, DRAWS))
    most = 0.0
    orders: dict[object, Index] = {}
    for count in counts:
        # Predictions with one seed draw alike, so each one's lives are shuffled in its own way.
        if count.source not in orders:
            orders[count.source] = np.random.default_rng(len(orders)).permutation(DRAWS)
        order = orders[count.source]
        own = count.cumulants if count.without_replacements is None else count.without_replacements
        total += count.cumulants[:, order]
        first_failures += own[:, order]
        most += count.most

    @cache
    def chance(count: int) -> float:
        below = at_most(count, total)
        if np.isinf(most):  # replacements only add, which a very skewed binomial may not respect
            below = np.minimum(below, at_most(count, first_failures))
        return below.mean()

    totals = range(round(min(most, np.max(total[0] + reach(total)) + 1, sys.maxsize / 2)))
    return [bisect_left(totals, level, key=chance) for level in levels]


@dataclass(frozen=True)
class Forecast:
    """The failures to come in a fleet, from `Prediction.failures`.

    The sum `a + b` is the forecast for two fleets together. If they have one prediction, they
    share its uncertainty. Separate predictions are independent, whatever their seeds.

    Attributes
    ----------
    median, low, high
        The median number of failures and its prediction interval, both from the posterior
        predictive distribution. They allow for chance as well as for uncertainty about the life.
    expected
        The mean number. A small risk of very many failures can put it far above the median, and
        then it varies with the seed.
    probability, probability_low, probability_high
        Each unit's chance of failing as a posterior mean, and its equal-tailed credible interval,
        in the shape of the ages.

    Examples
    --------
    >>> import residlife as rl
    >>> hours, failed = [310, 540, 660, 790, 880, 950, 1000], [1, 1, 1, 1, 1, 1, 0]
    >>> seals = rl.Empirical(hours, failed, count=[1, 1, 1, 1, 1, 1, 60])
    >>> forecast = rl.predict(seals, rng=1).failures(1000, period=200, count=60)
    >>> print(forecast.median, forecast.low, forecast.high)
    2 0 9
    """

    expected: float
    low: int
    high: int
    probability: Any
    probability_low: Any
    probability_high: Any
    _count: tuple[Count, ...] = field(repr=False, compare=False)
    _sides: list[float] = field(repr=False, compare=False)
    median: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "median", quantiles(self._count, [0.5])[0])

    def __add__(self, other: "Forecast") -> "Forecast":
        return added([self, other]) if isinstance(other, Forecast) else NotImplemented


def forecast_of(counts: Sequence[Count], chances: Iterable[Any], sides: list[float]) -> Forecast:
    """The total of the `counts`, beside the units' `chances` with their limits."""
    low, high = quantiles(counts, sides)
    if any(count.no_failure for count in counts):
        (low,) = quantiles([count for count in counts if not count.no_failure], sides[:1])
    expected = float(sum(count.cumulants[0].mean() for count in counts))
    each, least, most = chances
    return Forecast(expected, low, high, each, least, most, tuple(counts), sides)


def added(forecasts: Sequence[Forecast]) -> Forecast:
    """The forecast for several fleets together."""
    parts = list(map(vars, forecasts))
    if any(part["_sides"] != parts[0]["_sides"] for part in parts):
        raise ValueError("only forecasts with the same confidence_level can be added")
    chances = (
        np.concatenate([np.ravel(part[name]) for part in parts])
        for name in ("probability", "probability_low", "probability_high")
    )
    counts = [count for part in parts for count in part["_count"]]
    return forecast_of(counts, chances, parts[0]["_sides"])
