"""Tied failure times as intervals.

Taken as exact, a tie would be evidence of a life that ends at just that age. And where most times
are tied, as with counts per month, it matters which way they were rounded: a month's failures
put into half a month would look like the onset of wear-out.
"""

import numpy as np

from residlife.lives.base import Array

from ..diagnosis.terms import Brackets, Terms, tally, tally_brackets

#: Among times that are mostly distinct, a tie is spread over at most this share of its age.
_WIDEST = 0.2
#: The share of the step that lies before the recorded time.
_UP, _NEAREST, _DOWN = 1.0, 0.5, 0.0


def is_coarse(whole: Terms) -> bool:
    """Whether most failures are tied, and at more than one age."""
    counts = whole.failed.counts
    return bool(np.count_nonzero(counts > 1) > 1 and 2 * counts[counts > 1].sum() > counts.sum())


def roundings(terms: Terms, whole: Terms, shape_known: bool) -> list[Terms]:
    """The terms under each way in which the times of the `whole` sample may have been rounded."""
    ages, counts = whole.failed
    if counts.max(initial=0) < 2 and 0 not in ages[:1]:
        return [terms]
    gaps = np.diff(ages, prepend=-np.inf, append=np.inf)
    steps = np.minimum(gaps[:-1], gaps[1:])
    if is_coarse(whole):
        steps, ways = np.minimum(steps, 2 * ages), [_NEAREST, _DOWN] + [_UP] * bool(ages[0] > 0)
    elif ages.size == 1 and ages[0] > 0 and not shape_known:  # all found at one look, perhaps
        steps, ways = ages.copy(), [_UP if whole.survived.ages.size else _NEAREST]
    else:
        steps, ways = np.minimum(steps, _WIDEST * ages), [_NEAREST]
    if ages[0] == 0:
        later = np.concatenate([ages, whole.survived.ages, whole.brackets.high])
        steps[0] = ages[1] if len(ways) > 1 else later[later > 0].min()
    return [_spread(terms, whole, steps, way) for way in ways]


def _spread(terms: Terms, whole: Terms, steps: Array, before: float) -> Terms:
    """Put each tie, and any failure at age 0, into its step."""
    ages, counts = whole.failed
    rounded = (counts > 1) | (ages == 0)
    low = (ages - before * steps).clip(0)
    high = ages + (1 - before) * steps
    if before == _NEAREST and whole.survived.ages.size and whole.survived.ages[-1] >= ages[-1]:
        high = high.clip(max=whole.survived.ages[-1])  # the study may have ended just then
    if whole.entered.counts.sum() == counts.sum() + whole.survived.counts.sum():
        low = low.clip(whole.entered.ages[0])  # nobody was watched before then

    place = np.searchsorted(ages, terms.failed.ages)
    moved = rounded[place]
    new = Brackets(low[place[moved]], high[place[moved]], terms.failed.counts[moved])
    # As in Kaplan and Meier's estimate, units that leave at a tie were at risk for all of it.
    place = np.searchsorted(ages, terms.survived.ages).clip(max=ages.size - 1)
    at_tie = (
        rounded[place]
        & (ages[place] == terms.survived.ages)
        & (is_coarse(whole) | (ages[place] > 0))
    )
    left = np.where(at_tie, high[place], terms.survived.ages)
    return Terms(
        terms.failed.where(~moved),
        tally(np.append(left, new.low), np.append(terms.survived.counts, new.counts)),
        terms.entered,
        tally_brackets(*map(np.append, terms.brackets, new)),
    )
