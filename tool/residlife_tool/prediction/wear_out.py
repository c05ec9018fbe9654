"""The posterior, given that past the data the hazard never falls below its value at the oldest age.

That is rejection sampling: many lives are drawn, and those that break the condition are dropped.
Ages are in units of the oldest.
"""

from collections.abc import Hashable

import numpy as np

from residlife.lives.base import Array, Index

from .averaging import Average, draws_of
from .draws import DRAWS, Batch, Draws, Floor

#: This many lives are drawn, since even on data that wear out about two in three are dropped.
CANDIDATES = 5 * DRAWS
#: Fewer lives than this cannot place the ends of an interval.
_FEWEST_KEPT = 200
#: The hazard is checked between these ages, which lie closest just after the oldest.
_CHECKED = np.append(1, np.exp(0.1 * np.sinh(np.linspace(0.02, 7, 150))))
#: The hazard at the oldest age is taken from this age on.
_JUST_BEFORE = 0.9999


def given_wear_out(
    by_mode: dict[Hashable, Average], drift: Array
) -> tuple[dict[Hashable, Average], Array, Floor | None]:
    """`DRAWS` lives that meet the condition, and their drifts. With modes, the total hazard must.

    If the data leave too few, others make up the number, and a floor stops them falling.
    """
    floor = _floor(draws_of(by_mode, drift))
    meets = np.isinf(floor.reached_at)
    shortfall = max(_FEWEST_KEPT - meets.sum(), 0)
    usable = np.append(np.flatnonzero(meets), np.flatnonzero(~meets)[:shortfall])
    chosen = np.resize(usable, DRAWS)  # the candidates are in random order
    kept = {mode: _taken(average, chosen) for mode, average in by_mode.items()}
    own_floor = Floor(floor.hazard[chosen], floor.reached_at[chosen]) if shortfall else None
    return kept, drift[chosen], own_floor


def _floor(draws: Draws) -> Floor:
    ages = np.append(_JUST_BEFORE, _CHECKED)
    with np.errstate(invalid="ignore", over="ignore"):
        hazard = np.diff(draws.cumulative_hazard(ages), axis=0) / np.diff(ages)[:, None]
    # A life that has overflowed gives NaN. It is long over, and so has not fallen.
    fallen = hazard[1:] < hazard[0]
    # These are averages over steps of age, so the fall may have begun in the step before.
    step = (fallen.argmax(axis=0) - 1).clip(0)
    return Floor(hazard[0], np.where(fallen.any(axis=0), _CHECKED[step], np.inf))


def _taken(average: Average, chosen: Index) -> Average:
    """One mode's lives at the `chosen` places, and each model's share of them."""
    batches, weights = [], dict.fromkeys(average.weights, 0.0)
    for places, model, parameters in average.batches:
        new_places = np.flatnonzero(np.isin(chosen, places))
        rows = np.searchsorted(places, chosen[new_places])
        batches.append(Batch(new_places, model, tuple(values[rows] for values in parameters)))
        weights[model.name] += new_places.size / chosen.size
    return Average(average.failures, weights, batches)
