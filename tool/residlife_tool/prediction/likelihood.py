"""A sample's likelihood under many lives at once, from their cumulative hazards at a few ages.

Age is cut into panels. Each contributes failures × log(hazard spent in it) − units at risk ×
hazard spent. A few failures get a narrow panel each, which gives the exact likelihood. Many share
panels, so the cost hardly grows with the sample, and no life can gain by a spike at one failure.
"""

import numpy as np
from scipy import special

from residlife.lives.base import Array, Index

from ..diagnosis.terms import Brackets, Counted, Terms, tally

#: Up to this many distinct ages are kept as they are. The number grows slowly with the failures.
_GROUPS = 24
#: Half the width of a lone failure's panel, as a share of its age.
_NARROW = 1e-5


class Likelihood:
    """Call it with cumulative hazards at `log_ages`, one column a life, for each log-likelihood.

    Ages are in units of `oldest`. A constant that is the same for every life is left out.
    """

    def __init__(self, terms: Terms, oldest: float) -> None:
        failed, brackets = terms.failed, terms.brackets
        self.failures = failed.counts.sum() + brackets.counts.sum()
        groups = int(_GROUPS * max(1, self.failures / 1000) ** 0.2)
        leaving = terms.netted().survived
        brackets = _pooled(brackets, groups)
        first, last = _bounds(failed, groups)
        cuts = [[0], first * (1 - _NARROW), last * (1 + _NARROW), _bounds(leaving, groups)[1]]
        edges = np.unique(np.concatenate([*cuts, brackets.low, brackets.high]))

        time_on_test = _time_lived(failed, edges) + _time_lived(leaving, edges)
        self._at_risk = time_on_test.clip(0) / np.diff(edges)
        counts = np.bincount(np.searchsorted(edges, failed.ages) - 1, failed.counts)
        self._panels, self._counts = np.flatnonzero(counts), counts[counts > 0]
        self._ends_in_failure = (
            oldest in failed.ages[-1:] and oldest not in terms.survived.ages[-1:]
        )
        self._brackets = np.searchsorted(edges, [brackets.low, brackets.high]), brackets.counts
        with np.errstate(divide="ignore"):
            self.log_ages = np.log(edges / oldest)[:, None]
        #: The time on test, in units of `oldest`, with each bracket counted to its middle.
        widths = brackets.high - brackets.low
        self.exposure = (time_on_test.clip(0).sum() + brackets.counts @ widths / 2) / oldest

    def __call__(self, cumulative: Array) -> Array:
        spent = cumulative[1:] - cumulative[:-1]
        value = self._counts @ np.log(spent[self._panels]) - self._at_risk @ spent
        if self._ends_in_failure:
            # That failure set the unit of age, and so it says nothing of how steep the life is.
            last = self._panels[-1]
            value += np.log(cumulative[last + 1] / spent[last])
        (low, high), counts = self._brackets
        value += counts @ np.log(-np.expm1(cumulative[low] - cumulative[high]))
        return np.where(np.isnan(value), -np.inf, value)


def _time_lived(units: Counted, edges: Array) -> Array:
    """The time spent in each panel by units that leave at these ages."""
    panel = np.searchsorted(edges, units.ages, side="right") - 1
    leaving = np.bincount(panel, units.counts, edges.size)
    partly = np.bincount(panel, units.counts * (units.ages - edges[panel]), edges.size)
    return partly[:-1] + np.cumsum(leaving[::-1])[-2::-1] * np.diff(edges)


def _grouped(ages: Array, counts: Array, groups: int) -> Index:
    """Number increasing ages by group. A group is small in units and span, most so at the ends."""
    if ages.size <= groups:
        return np.arange(ages.size)
    share = (np.cumsum(np.abs(counts)) - np.abs(counts) / 2) / np.abs(counts).sum()
    scales = share, special.logit(share), np.log(np.maximum(ages, ages[1] / 2))
    place = sum((scale - scale[0]) / (scale[-1] - scale[0]) for scale in scales) / len(scales)
    return np.round(place * groups).astype(np.intp)


def _bounds(units: Counted, groups: int) -> tuple[Array, Array]:
    """The first and last age of each group."""
    group = _grouped(*units, groups)
    return (
        units.ages[np.diff(group, prepend=-1) > 0],
        units.ages[np.diff(group, append=groups + 1) > 0],
    )


def _pooled(brackets: Brackets, groups: int) -> Brackets:
    """Replace brackets of like end and like width by their average, if there are many."""
    low, high, counts = brackets
    if counts.size <= 4 * groups:
        return brackets
    ends = tally(high, counts)
    by_end = _grouped(*ends, 2 * groups)[np.searchsorted(ends.ages, high)]
    share = 1 - low / high
    by_width = np.where(low > 0, np.floor(4 * special.logit(share.clip(0.02, 0.98))), np.inf)
    cell = np.unique(by_end + 1j * by_width.clip(max=99), return_inverse=True)[1]
    totals = np.bincount(cell, counts).astype(float)
    end, width = (np.exp(np.bincount(cell, counts * np.log(v)) / totals) for v in (high, share))
    return Brackets(end * (1 - width), end, totals)
