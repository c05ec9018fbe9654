"""Either kind of sample as the terms of a likelihood."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from residlife.lives.base import Array, Function
from residlife.lives.empirical import Empirical, Steps, as_sample

from .inspected import Inspected

Sample = Empirical | Inspected


class Counted(NamedTuple):
    """Ages, and the number of units at each."""

    ages: Array
    counts: Array

    def where(self, kept: ArrayLike) -> "Counted":
        """Those of the ages that are `kept`."""
        return Counted(self.ages[np.asarray(kept)], self.counts[np.asarray(kept)])


class Brackets(NamedTuple):
    """Intervals (low, high], and the number of units that failed in each."""

    low: Array
    high: Array
    counts: Array


class Terms(NamedTuple):
    """What is known of the units. Those in `brackets` are also among those that `survived` low."""

    failed: Counted
    survived: Counted
    entered: Counted
    brackets: Brackets

    def log_likelihood(self, log_sf: Function, log_pdf: Function | None = None) -> float:
        """The log-likelihood of a life. It needs a density only if some failure times are exact.

        A late entrant is conditional on having lasted until its entry. The stress fits and the
        tests for inspections work out derivatives too, and `predict` weighs thousands of lives at
        once, so those have their own forms of this sum.
        """
        value = self.failed.counts @ log_pdf(self.failed.ages) if log_pdf else 0.0
        value += self.survived.counts @ log_sf(self.survived.ages)
        if self.entered.ages.size:
            value -= self.entered.counts @ log_sf(self.entered.ages)
        low, high, found = self.brackets
        if found.size:
            value += found @ log1mexp(log_sf(low) - log_sf(high))
        return float(value)

    def netted(self) -> "Terms":
        """The same terms, with late entrants as a negative number of survivors."""
        ages = np.append(self.survived.ages, self.entered.ages)
        net = tally(ages, np.append(self.survived.counts, -self.entered.counts))
        return self._replace(survived=net, entered=Counted(np.empty(0), np.empty(0)))

    def in_logs(self) -> "Terms":
        """The same terms by the logarithm of age. Those at age 0 are left out, but for brackets."""
        positive = (units.where(units.ages > 0) for units in self[:3])
        failed, survived, entered = (Counted(np.log(ages), counts) for ages, counts in positive)
        low, high, found = self.brackets
        with np.errstate(divide="ignore"):
            return Terms(failed, survived, entered, Brackets(np.log(low), np.log(high), found))


def any_sample(sample: Sample | ArrayLike) -> Sample:
    """Accept inspections as well as whatever makes an `Empirical`."""
    return sample if isinstance(sample, Inspected) else as_sample(sample)


def shared_horizon(samples: Iterable[Steps | Inspected]) -> float | None:
    """The last age up to which all their curves are known, or None if all are known to the end."""
    return min((float(data.times[-1]) for data in samples if data.censored_tail), default=None)


def terms_of(sample: Sample) -> Terms:
    """The sample's terms, with like units counted together and in order of age."""
    if isinstance(sample, Inspected):
        low, high, count = sample.low, sample.high, sample.count
        exact, between = low == high, (low < high) & np.isfinite(high)
        return Terms(
            tally(low[exact], count[exact]),
            tally(low[~exact], count[~exact]),
            tally(sample.entry, count * (sample.entry > 0)),
            tally_brackets(low[between], high[between], count[between]),
        )
    if sample.times[0] < 0:
        raise ValueError(f"a lifetime of {sample.times[0]:g} is negative, which no model allows")
    nothing, censored = np.empty(0), sample.table.censored
    entered = tally(*(sample.entries or (nothing, nothing)))
    return Terms(
        Counted(sample.times, sample.failures).where(sample.failures > 0),
        Counted(sample.times, censored).where(censored > 0),
        entered.where(entered.ages > 0),
        Brackets(nothing, nothing, nothing),
    )


def tally(ages: Array, counts: Array) -> Counted:
    """Add up the counts at each distinct age, and drop the ages that have none."""
    distinct, where = np.unique(ages, return_inverse=True)
    totals = np.bincount(where, counts, distinct.size).astype(float)
    return Counted(distinct, totals).where(totals != 0)


def tally_brackets(low: Array, high: Array, counts: Array) -> Brackets:
    """Add up the counts in each distinct interval."""
    pairs, totals = tally(low + 1j * high, counts)
    return Brackets(pairs.real, pairs.imag, totals)


def log1mexp(x: Array) -> Array:
    """log(1 − e^−x), accurate for small and for large x."""
    return np.where(x < 0.7, np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))
