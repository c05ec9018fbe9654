"""A sample's likelihood under many lives at once, from their cumulative hazards at a few ages.

Age is cut into panels, and each costs (units at risk) × (hazard increment). A failure counts as
one somewhere in its span. A lone failure's span is narrow, which gives the exact likelihood; a
tie's is wide, so no life can gain by a spike there. Nor can it gain by putting failures where few
were watched, for each part of a span counts by the share of the units that saw it. Many failures
share spans, so the cost hardly grows with the sample.
"""

import numpy as np
from scipy import special

from residlife.lives.base import Array, Index

from ..diagnosis.terms import Brackets, Counted, tally
from .rounding import Spans

#: Up to this many distinct ages are kept as they are. The number grows slowly with the failures.
_GROUPS = 24
#: A span in which no other unit was at risk counts in full.
_NEXT_TO_NONE = 1e-6


class Likelihood:
    """Call it with cumulative hazards at `log_ages`, one column a life, for each log-likelihood.

    Of the failures at each age, `own` are of the mode in question. Ages are in units of `oldest`.
    A constant is left out, which is the same for every life and every reading of the times.
    """

    def __init__(self, spans: Spans, own: Array, oldest: float) -> None:
        terms, seen = spans.terms, own > 0
        self.failures = own.sum() + terms.brackets.counts.sum()
        groups = int(_GROUPS * max(1, self.failures / 1000) ** 0.2)
        leaving, brackets = terms.netted().survived, _pooled(terms.brackets, groups)
        starts = _starts(terms.failed.ages[seen], own[seen], groups)
        low = np.minimum.reduceat(spans.low[seen], starts)
        high = np.maximum.reduceat(spans.high[seen], starts)
        last_to_leave = leaving.ages[_starts(*leaving, groups) - 1]
        end = [spans.high.max(initial=0)]
        edges = np.unique(np.concatenate([[0], low, high, last_to_leave, end, *brackets[:2]]))

        self._at_risk = _at_risk(spans, own, leaving, edges)
        within = (low[:, None] <= edges[:-1]) & (edges[1:] <= high[:, None])
        watched = within * (self._at_risk + _NEXT_TO_NONE)
        most = watched.max(axis=1)
        self._shares, self._counts = watched / most[:, None], np.add.reduceat(own[seen], starts)
        # In a group, each failure's own span is only a part of the whole.
        widths = np.add.reduceat((own * (spans.high - spans.low))[seen], starts)
        self._parts = (widths / self._counts / (high - low))[:, None]
        # Any of the units at risk could have failed, and how many they are depends on the reading.
        self._choices = self._counts @ np.log(most + widths / (high - low))

        self._brackets = np.searchsorted(edges, [brackets.low, brackets.high]), brackets.counts
        last_failure = terms.failed.ages[seen].max(initial=0)
        ends_in_failure = last_failure == oldest > leaving.ages.max(initial=0)
        self._last = np.searchsorted(edges, [low[-1], high[-1]]) if ends_in_failure else None
        with np.errstate(divide="ignore"):
            self.log_ages = np.log(edges / oldest)[:, None]
        #: The time on test, in units of `oldest`, with each span and bracket counted to its middle.
        inside = widths.sum() + brackets.counts @ (brackets.high - brackets.low)
        self.exposure = (self._at_risk @ np.diff(edges) + inside / 2) / oldest

    def __call__(self, cumulative: Array) -> Array:
        increments = cumulative[1:] - cumulative[:-1]
        failing = -np.expm1(-self._parts * (self._shares @ increments)) / self._parts
        value = self._choices + self._counts @ np.log(failing) - self._at_risk @ increments
        if self._last is not None:
            # That failure set the unit of age, and so it says nothing of how steep the life is.
            before, after = cumulative[self._last]
            value += np.log(after / (after - before))
        (low, high), counts = self._brackets
        if counts.size:
            value += counts @ np.log(-np.expm1(cumulative[low] - cumulative[high]))
        return np.where(np.isnan(value), -np.inf, value)


def _at_risk(spans: Spans, own: Array, leaving: Counted, edges: Array) -> Array:
    """The mean number in each panel. A unit counts until its span, or its middle if not `own`."""
    others = Counted((spans.low + spans.high) / 2, spans.terms.failed.counts - own)
    lived = [_time_lived(units, edges) for units in (leaving, others, Counted(spans.low, own))]
    return np.sum(lived, axis=0).clip(0) / np.diff(edges)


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


def _starts(ages: Array, counts: Array, groups: int) -> Index:
    """The place of each group's first age."""
    return np.flatnonzero(np.diff(_grouped(ages, counts, groups), prepend=-1))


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
