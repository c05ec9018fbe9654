"""Many plausible lives at once, and each one's answers. Ages are in units of the oldest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import exprel, ndtri

from residlife.lives.base import Array, Function, Index

from .models import Model, Parameters

#: The number of lives that a prediction holds.
DRAWS = 2000
#: Evenly spread probabilities, one for each life.
LEVELS = (np.arange(DRAWS) + 0.5) / DRAWS
#: The spread of the lives' drifts, and the log age at which a drift has half of its effect.
_DRIFT, _DRIFT_SETS_IN = 0.25, 0.25
#: Times left are sought between e to the minus and the plus this.
_REACH, _HALVINGS = 64, 16
#: Means are summed over these ages, which lie closest around the oldest.
_GRID = np.append(0, np.exp(0.02 * np.sinh(np.linspace(-7.6, 8.6, 811))))


def drifts(rng: np.random.Generator, lives: int) -> Array:
    """One for each life: the quantiles of their normal law, shuffled."""
    return _DRIFT * ndtri((rng.permutation(lives) + 0.5) / lives)


class Batch(NamedTuple):
    """Lives of one model: the places that they fill among the draws, and their parameters."""

    places: Index
    model: Model
    parameters: Parameters


class Floor(NamedTuple):
    """Each life's least `hazard`, and the age at which it would fall below that, or infinity."""

    hazard: Array
    reached_at: Array


@dataclass(frozen=True, eq=False)
class Draws:
    """Equally likely lives. Where several batches fill a place, their hazards add.

    Every answer has one row an age, and one column a life.
    """

    batches: Sequence[Batch]
    #: No model is quite right. Past the oldest age, each life runs ever faster or slower by this.
    drift: Array
    floor: Floor | None = None
    #: How many times as fast a stress makes each life run. It may have a row for each age asked.
    speed: Array | None = None

    def cumulative_hazard(self, t: Array) -> Array:
        """At ages that all lives share, or at a column of ages for each."""
        ages = t if t.ndim == 2 else t[:, None]
        if self.speed is not None:
            ages = ages * self.speed
        if self.floor is None:
            return self._by_models(ages)
        # From its floor at the age a, a hazard can only drift up:   h(t) = h·(t/a)^(k − 1),   k ≥ 1
        start = np.minimum(ages, self.floor.reached_at)
        power = np.exp(np.abs(self.drift))
        with np.errstate(all="ignore"):
            since = self.floor.hazard * start * ((ages / start) ** power - 1) / power
        return self._by_models(start) + np.where(ages > start, since, 0)

    def _by_models(self, ages: Array) -> Array:
        total = np.zeros((len(ages), self.drift.size))
        with np.errstate(all="ignore"):
            x = np.log(ages)
            if (beyond := x.clip(0)).any():
                x = x * np.exp(self.drift * beyond / (_DRIFT_SETS_IN + beyond))
            for places, model, parameters in self.batches:
                own = x if x.shape[1] == 1 else x[:, places]
                total[:, places] += model.cumulative(own, *parameters)
        return total

    def increment(self, t: Array, more: Array | float, until: float = np.inf) -> Array:
        """The hazard that a survivor meets in so much `more` time, up to the age `until`."""
        ends = t.clip(max=until), (t + more).clip(max=until)
        return _increment(*map(self.cumulative_hazard, ends))

    def qrl(self, t: Array, increment: float) -> Array:
        """The time that the cumulative hazard needs to grow by `increment`."""
        start = self.cumulative_hazard(t)

        def grown(more: Array) -> Array:
            return _increment(start, self.cumulative_hazard(t[:, None] + more))

        return _time_to_reach(grown, increment, start.shape)

    def one_units_qrl(self, t: Array, increment: float) -> Array:
        """The same for a unit that may have any of the lives. It has one column."""
        start = self.cumulative_hazard(t)

        def grown(more: Array) -> Array:
            failed = -np.expm1(-_increment(start, self.cumulative_hazard(t[:, None] + more)))
            return -np.log1p(-failed.mean(axis=1, keepdims=True))

        return _time_to_reach(grown, increment, (t.size, 1))

    def mrl(self, t: Array) -> Array:
        """The mean time left, with the hazard taken as constant between ages of a fine grid."""
        after = np.searchsorted(_GRID, t, side="right").clip(max=_GRID.size - 1)
        cumulative, means = self._on_grid
        increments = _increment(self.cumulative_hazard(t), cumulative[after])
        wait = (_GRID[after] - t).clip(0)[:, None]
        left = wait * exprel(-increments) + np.exp(-increments) * means[after]
        # The mean is infinite if, at the end of the grid, t·S(t) is still not falling.
        endless = _increment(*cumulative[-2:]) <= np.log(_GRID[-1] / _GRID[-2])
        return np.where(endless, np.inf, left)

    @cached_property
    def _on_grid(self) -> tuple[Array, Array]:
        cumulative = self.cumulative_hazard(_GRID)
        increments = _increment(cumulative[:-1], cumulative[1:])
        lived, lasting = np.diff(_GRID)[:, None] * exprel(-increments), np.exp(-increments)
        means = np.zeros_like(cumulative)
        for k in reversed(range(_GRID.size - 1)):
            means[k] = lived[k] + lasting[k] * means[k + 1]
        return cumulative, means


def _time_to_reach(grown: Function, increment: float, shape: tuple[int, ...]) -> Array:
    """The times at which `grown` reaches `increment`, found by halving their logarithms."""
    low, width = np.full(shape, -float(_REACH)), 2.0 * _REACH
    short, enough = np.zeros(shape), np.full(shape, np.inf)
    with np.errstate(all="ignore"):
        for _ in range(_HALVINGS):
            width /= 2
            found = grown(np.exp(low + width))
            later = found < increment
            low += width * later
            short, enough = np.where(later, found, short), np.where(later, enough, found)
        way = np.nan_to_num(np.log(increment / short) / np.log(enough / short))
    return np.exp(low + width * way)


def _increment(before: Array, after: Array) -> Array:
    """The hazard between two ages. A life that has overflowed is long over."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(after), np.inf, after - before).clip(0)
