"""The ages that a question is about. However many they are, it is answered at a few."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from residlife.lives.arguments import numbers, require
from residlife.lives.base import Array

#: Answers are worked out at this many distinct ages at most, and interpolated between them.
_MOST_AGES = 256


class Ages:
    """Checked ages in units of the `oldest`, and the `grid` at which to work out their answers.

    Ages past `until` all have the same answer.
    """

    def __init__(self, t: ArrayLike, name: str, oldest: float, until: float = np.inf) -> None:
        ages = numbers(t, name)
        require(np.ravel((ages >= 0) & (ages < np.inf)), ages.ravel(), name, "finite and 0 or more")
        self._ages = np.minimum(ages, until) / oldest
        self.grid = np.unique(self._ages) if ages.size else np.zeros(1)
        if (size := self.grid.size) > _MOST_AGES:
            by_rank = np.linspace(0, size - 1, _MOST_AGES // 2).astype(int)
            by_ratio = np.geomspace(self.grid[1], self.grid[-1], _MOST_AGES // 2)
            chosen = np.union1d(by_rank, np.searchsorted(self.grid, by_ratio).clip(max=size - 1))
            self.grid = self.grid[chosen]

    def spread(self, values: Array) -> Any:
        """Values on the grid, at the ages and in their shape."""
        return plain(np.interp(self._ages, self.grid, values))

    def units_on_grid(self, count: ArrayLike) -> Array:
        """Split each age's units between its neighbours on the grid, the nearer getting more."""
        units, size = numbers(count, "count").ravel(), self.grid.size
        if units.size not in (1, self._ages.size):
            raise ValueError(f"count has {units.size} entries where {self._ages.size} are needed")
        whole = np.isfinite(units) & (units >= 0) & (units == np.floor(units))
        require(whole, units, "count", "a whole number, 0 or more")
        place = np.interp(self._ages.ravel(), self.grid, np.arange(size))
        below, onward = place.astype(int), units * (place % 1)
        staying = np.bincount(below, units - onward, size + 1)
        return np.add(staying, np.bincount(below + 1, onward, size + 1), dtype=float)[:-1]


def plain(values: Any) -> Any:
    """A float in place of an array with no axes."""
    return values if np.ndim(values) else float(values)
