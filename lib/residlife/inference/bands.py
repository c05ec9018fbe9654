"""How much wider confidence intervals must be to hold at many ages at once."""

import numpy as np
from scipy import optimize

from ..lives.base import Array, Seed

#: The normal deviates that the bootstrap holds at once.
_BATCH = 2**17


def brownian_bound(level: float) -> float:
    """The a for which Brownian motion stays inside ±a until time 1 with the chance `level`."""
    odd = 2 * np.arange(50) + 1  # enough terms for any a up to 9, where the chance rounds to 1

    def within(a: float) -> float:
        return 4 / np.pi * np.sum((-1) ** (odd // 2) / odd * np.exp(-((np.pi * odd / a) ** 2) / 8))

    return optimize.brentq(lambda a: within(a) - level, 0.05, 9)


def critical_value(start: Array, stop: Array, level: float, rng: Seed, draws: int) -> float:
    """The `level` quantile of the largest standardised error over all ages.

    Multiplying each failure's term by a normal deviate makes the errors the increments of a
    Brownian motion, from `start` to `stop` on the variance scale. So a draw costs one deviate an
    age, and only its maximum is kept.
    """
    if draws < 1:
        raise ValueError(f"n_resamples must be at least 1, not {draws}")
    start, stop = start[stop > start], stop[stop > start]
    if start.size == 0:
        return 0.0
    clock, where = np.unique(np.append(start, stop), return_inverse=True)
    at_start, at_stop = where[: start.size], where[start.size :]
    step_sizes = np.sqrt(np.diff(clock, prepend=clock[0]))
    per_deviation = 1 / np.sqrt(stop - start)
    generator, batch = np.random.default_rng(rng), _BATCH // where.size + 1
    largest = np.empty(draws)
    for first in range(0, draws, batch):
        deviates = generator.standard_normal((min(batch, draws - first), clock.size))
        paths = np.cumsum(deviates * step_sizes, axis=1)
        errors = paths.take(at_stop, axis=1) - paths.take(at_start, axis=1)
        largest[first : first + batch] = np.abs(errors * per_deviation).max(axis=1)
    return float(np.quantile(largest, level))
