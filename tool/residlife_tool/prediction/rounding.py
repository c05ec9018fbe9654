"""The span of ages that each recorded failure time stands for.

Taken as exact, a tie would be evidence of a life that ends at just that age. And where most times
are tied, as with counts per month, it matters which way they were rounded: a month's failures
put into half a month would look like the onset of wear-out.
"""

from typing import NamedTuple

import numpy as np

from residlife.inference.rounding import DOWN, NEAREST, UP, rounding_steps
from residlife.lives.base import Array

from ..diagnosis.terms import Counted, Terms, tally

#: Half the span of a lone failure, as a share of its age.
_NARROW = 1e-5
#: Among times that are mostly distinct, a tie is spread over at most this share of its age.
_WIDEST = 0.2


class Spans(NamedTuple):
    """One reading of a sample's times. Those that `failed` did so between `low` and `high`."""

    terms: Terms
    low: Array
    high: Array


def is_coarse(failed: Counted) -> bool:
    """Whether most failures are tied, and at more than one age."""
    tied = failed.counts[failed.counts > 1]
    return bool(tied.size > 1 and 2 * tied.sum() > failed.counts.sum())


def roundings(terms: Terms) -> list[Spans]:
    """A reading for each way in which the times may have been rounded."""
    (ages, counts), survived = terms.failed, terms.survived.ages
    if is_coarse(terms.failed):
        steps = rounding_steps(ages, counts)
        # Rounding up gives no age of 0, and rounding down none at the very end of the study.
        up = ages[0] > 0
        down = not up or ages[-1] < survived.max(initial=0)
        ways = [NEAREST] + [UP] * bool(up) + [DOWN] * bool(down)
    elif ages.size == 1 and survived.size:  # all found at one look, perhaps
        steps, ways = ages.copy(), [UP if ages[0] else NEAREST]
    else:
        steps, ways = rounding_steps(ages, counts, widest=_WIDEST * ages), [NEAREST]
    steps = np.maximum(steps, _narrowest(ages))
    if 0 in ages[:1]:
        later = np.concatenate([ages, survived, terms.brackets.high])
        steps[0] = max(steps[0], ages[1]) if len(ways) > 1 else later[later > 0].min()
    rounded = (counts > 1) | (ages == 0)
    return [_spread(terms, np.where(rounded, steps, 0), way) for way in ways]


def _narrowest(ages: Array) -> Array:
    """The usual gap between failures, as far as `_WIDEST` allows. No tie gets a narrower span.

    One failure close to a tie can make its step tiny. A test then merely takes the tie as exact,
    but some of the lives would put a spike there, and forecast a cliff.
    """
    usual_gap = np.median(np.diff(ages)) if ages.size > 1 else 0
    return np.minimum(usual_gap, _WIDEST * ages)


def _spread(terms: Terms, steps: Array, before: float) -> Spans:
    ages, (left, leaving) = terms.failed.ages, terms.survived
    low = np.minimum(ages - before * steps, ages * (1 - _NARROW)).clip(0)
    high = np.maximum(ages + (1 - before) * steps, ages * (1 + _NARROW))
    if before == DOWN:  # as for Kaplan and Meier, units that leave at a tie saw all of it
        at = np.searchsorted(ages, left).clip(max=ages.size - 1)
        left = np.where(ages[at] == left, high[at], left)
    if left.size:  # no failure is moved past the end of the study
        high = np.where(ages <= left[-1], high.clip(max=left.max()), high)
    return Spans(terms._replace(survived=tally(left, leaving)), low, high)
