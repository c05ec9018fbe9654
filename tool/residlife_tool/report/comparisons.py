"""Groups set against each other, two at a time."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from residlife.accelerated.aft import fit_weibull_aft
from residlife.inference.maximising import ConvergenceError

from ..diagnosis.comparison import compare
from .cohorts import Cohort, quietly
from .inspections import InspectedCohort, inspections_in
from .stress import StressStudy

#: Up to this many groups, every pair is compared. More are set against the one most failed.
MOST_PAIRED = 4
#: The first of these quantiles that both groups' data fix gives the size of a difference.
_LEVELS = (0.5, 0.25, 0.1, 0.05, 0.01)
#: With fewer units in a group, the log-rank test finds differences that are not there.
_FEWEST_UNITS = 5


class Contrast(NamedTuple):
    """The first group's life less the second's at the level `alpha`; if that is None, their ratio.

    `pvalue` is multiplied by the number of pairs that were compared.
    """

    first: Cohort
    second: Cohort
    alpha: float | None
    size: float
    low: float
    high: float
    pvalue: float


def contrasts(groups: Sequence[Cohort], study: StressStudy | None) -> list[Contrast]:
    """Compare the groups. With a `study`, compare them at equal stress, on that study's scale."""
    pairs = list(_pairs(groups))
    by_model = study or any(isinstance(group, InspectedCohort) for group in groups)
    found = [_by_model(*pair, study) if by_model else _by_data(*pair) for pair in pairs]
    return [c._replace(pvalue=np.minimum(c.pvalue * len(pairs), 1)) for c in found]


def _pairs(groups: Sequence[Cohort]) -> Iterator[tuple[Cohort, Cohort]]:
    if len(groups) <= MOST_PAIRED:
        yield from combinations(groups, 2)
    else:
        largest = max(groups, key=lambda group: group.sample.n_failed)
        yield from ((group, largest) for group in groups if group is not largest)


def _by_data(first: Cohort, second: Cohort) -> Contrast:
    if not (first.oldest and second.oldest):
        return Contrast(first, second, 0.5, *[np.nan] * 4)

    def is_fixed(cohort: Cohort, alpha: float) -> bool:
        found = cohort.quantile(np.zeros(1), alpha)
        return found.low[0] > 0 and np.isfinite(found.value + found.high)[0]

    fixed = (a for a in _LEVELS if is_fixed(first, a) and is_fixed(second, a))
    # Failing that, one group may be known to outlast the other, though not by how much.
    half_fixed = (a for a in _LEVELS if is_fixed(first, a) or is_fixed(second, a))
    alpha = next(fixed, None) or next(half_fixed, 0.5)
    with quietly():
        found = compare(first.sample, second.sample, 0, alpha, **first.settings.level)
    pvalue = found.pvalue if min(first.sample.n, second.sample.n) >= _FEWEST_UNITS else np.nan
    return Contrast(first, second, alpha, found.difference, found.low, found.high, pvalue)


def _by_model(first: Cohort, second: Cohort, study: StressStudy | None) -> Contrast:
    """By a Weibull regression on the group and any stress, with the failure modes pooled."""
    table = pd.concat([first.merged, second.merged], ignore_index=True)
    stress = study.transform(table[study.columns].to_numpy()) if study else table[[]].to_numpy()
    stress = np.column_stack([np.arange(len(table)) < len(first.merged), stress]).astype(float)
    lives: tuple[Any, Any] = inspections_in(table), None
    weights: dict[str, Any] = {}
    if not lives[0]:
        lives = table["time"], table["event"]
        weights = {"count": table["count"], "entry": table.get("entry")}
    with suppress(ConvergenceError, ValueError):
        fit = fit_weibull_aft(*lives, None, stress, **weights)
        found = fit.life_ratio(stress[0], [0, *stress[0, 1:]], **first.settings.level)
        return Contrast(first, second, None, found.ratio, found.low, found.high, found.pvalue)
    return Contrast(first, second, None, *[np.nan] * 4)
