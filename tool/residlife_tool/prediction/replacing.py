"""The failures that follow a first one, when each failed unit is replaced by a new one.

This is the renewal equation, solved for every life at once on a lattice of equal steps of time.
"""

import numpy as np
from scipy.special import exprel

from residlife.lives.base import Array

from .draws import DRAWS, Draws

#: The period is cut into this many steps and a half, since times are rounded to whole steps.
_STEPS = 32
#: The answer changes slowly with a unit's age, so it is interpolated between this many.
_AGES = 9
#: A new unit's survival is averaged over these parts of the steps, finest where a short life ends.
_PARTS = np.union1d(np.arange(0, _STEPS + 1.1, 0.25), np.geomspace(1e-4, 0.9, 40))


def failures_in_turn(draws: Draws, ages: Array, period: float, until: float) -> Array:
    """Three cumulants of a unit's and its replacements' failures, given that it fails in time."""
    step = period / (_STEPS + 0.5)
    from_first = _from_a_failure(draws, step, until)[:, ::-1]
    some = np.unique(ages[np.linspace(0, ages.size - 1, _AGES).astype(int)])
    ends, cumulants = np.linspace(step / 2, period, _STEPS + 1), []
    for age in some:
        failed = -np.expm1(-draws.increment(np.array([age]), ends, until))
        when = np.diff(failed, axis=0, prepend=0).clip(1e-300)
        mean, square, cube = (when * from_first).sum(axis=1) / when.sum(axis=0)
        cumulants.append([mean, square - mean**2, cube - 3 * mean * square + 2 * mean**3])
    weights = np.array([np.interp(ages, some, row) for row in np.eye(some.size)])
    return np.einsum("sa,scl->cal", weights, cumulants)


def _from_a_failure(draws: Draws, step: float, until: float) -> Array:
    """E[K], E[K²] and E[K³] for 0, 1, … steps left. K counts a failure now, and all that follow.

    K is 1 if the new unit outlasts the steps left, and otherwise 1 more than K at its failure.
    """
    cumulative_hazard = draws.increment(np.zeros(1), step * _PARTS, until).clip(max=1e300)
    lived = (
        np.diff(_PARTS)[:, None]
        * np.exp(-cumulative_hazard[:-1])
        * exprel(-np.diff(cumulative_hazard, axis=0))
    )
    # Mean survival over each step is that of a life in whole steps with the same mean.
    lasting = np.add.reduceat(lived, np.searchsorted(_PARTS, np.arange(_STEPS + 1)))
    failing = -np.diff(lasting, axis=0, prepend=1)
    moments = np.zeros((3, _STEPS + 1, DRAWS))
    for left in range(_STEPS + 1):
        mean, square, cube = np.einsum("jl,rjl->rl", failing[left:0:-1], moments[:, :left])
        # A new unit may fail within no step at all, so each moment is on both sides.
        at_once, later, now = failing[0], lasting[0].clip(1e-12), moments[:, left]
        now[0] = (1 + mean) / later
        mean += at_once * now[0]
        now[1] = (1 + 2 * mean + square) / later
        square += at_once * now[1]
        now[2] = (1 + 3 * mean + 3 * square + cube) / later
    return moments
