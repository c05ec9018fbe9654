"""Whether groups differ: each one's observed failures, against those expected if all were alike.

That is the log-rank's bookkeeping. Here it is also kept for each third of the failures, which shows
failure rates that cross, and its p-values allow for the skew of a count that is small.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from residlife.lives.base import Array
from residlife.lives.counting import tie_starts, tie_width

from .counts import at_most
from .inspected import Inspected
from .terms import Sample
from .turnbull import turnbull

#: The test's size is spent in these shares: on all groups' failures together, and then, each group
#: against the rest, on all the failures and on each third of them.
_TOGETHER, _EACH = 0.76, 0.06
#: In judging which group stands out, and when, all the failures come first.
_SPENT = np.array([_TOGETHER + _EACH, _EACH, _EACH, _EACH])
#: Survival across one of Turnbull's intervals is kept above this, in case the curve is degenerate.
_LEAST_FACTOR = 1e-3
#: A variance below this, or this share of the largest, is rounding error.
_NO_VARIANCE = 1e-7


class LogRank(NamedTuple):
    """A chi-squared statistic; NaN if no two groups were at risk at any failure."""

    statistic: float
    freedom: int
    pvalue: float


class ObservedExpected(NamedTuple):
    """One row a group. The columns are all the failures, and their first, middle and last third."""

    #: The failures that came while the groups could be compared.
    observed: Array
    #: The mean, variance and third cumulant of `observed`, if the groups are alike.
    cumulants: Array
    #: Each group's other failures, such as those after the rest had all failed.
    uncompared: Array
    #: The covariances of the groups' first columns.
    covariance: Array

    @property
    def totals(self) -> tuple[Array, Array]:
        """All of each group's failures, and those expected. An uncompared one counts in both."""
        return self.observed[:, 0] + self.uncompared, self.expected[:, 0] + self.uncompared

    @property
    def log_rank_test(self) -> "LogRank":
        """The usual test of all the groups together."""
        variances, axes = np.linalg.eigh(self.covariance)
        varying = variances > _NO_VARIANCE * max(variances.max(), 1)
        if not (freedom := int(varying.sum())):
            return LogRank(np.nan, 0, np.nan)
        excess = self.observed[:, 0] - self.expected[:, 0]
        statistic = float(np.sum((excess @ axes[:, varying]) ** 2 / variances[varying]))
        return LogRank(statistic, freedom, float(special.chdtrc(freedom, statistic)))

    def allowing_for(
        self, others: Sequence["ObservedExpected"], errors: float
    ) -> "ObservedExpected":
        """Add the variance from an estimate that the ages rest on, by the delta method.

        The `others` are the counts with that estimate so many standard `errors` higher and lower.
        Counts level off as groups draw apart, so the steeper side is the one that matters.
        """
        excess = self.observed - self.expected
        changes = (other.observed - other.expected - excess for other in others)
        shift = max(changes, key=lambda change: np.abs(change[:, 0]).sum()) / errors
        cumulants = self.cumulants.copy()
        cumulants[1] += shift**2 * (cumulants[1] > 0)
        # The shift is kept to the contrasts that the data make, so the degrees of freedom stay.
        contrasts = self.covariance @ np.linalg.pinv(self.covariance, _NO_VARIANCE, hermitian=True)
        within = contrasts @ shift[:, 0]
        covariance = self.covariance + np.outer(within, within)
        return self._replace(cumulants=cumulants, covariance=covariance)

    @property
    def expected(self) -> Array:
        """The expected failures, which are in proportion to the units at risk."""
        return self.cumulants[0]

    @property
    def log_rank(self) -> Array:
        """The signed root of the log-rank statistic; NaN where nothing can be compared."""
        variance = self.cumulants[1]
        return (self.observed - self.expected) / np.sqrt(np.where(variance > 0, variance, np.nan))

    @property
    def pvalues(self) -> Array:
        """Each cell's own: the log-rank's, or the mid-p of the skewed count if that is larger."""
        below = sum(at_most(self.observed - step, self.cumulants) for step in (0, 1))
        return np.maximum(2 * special.ndtr(-np.abs(self.log_rank)), np.minimum(below, 2 - below))

    @property
    def apart(self) -> Array:
        """For each group, the p-value for its being unlike the rest. None is below `pvalue`."""
        least = np.fmin.reduce(self.pvalues / _SPENT, axis=1)
        return np.clip(least * self._tests, self.pvalue, 1)

    @property
    def _tests(self) -> int:
        """Each group that could be compared is one, except that two groups make a single test."""
        compared = int(np.count_nonzero(self.cumulants[1, :, 0]))
        return compared if compared > 2 else 1

    @property
    def clearest(self) -> tuple[int, int]:
        """The group and the column that stand out most; of two groups, the one that fails more."""
        evidence = self.pvalues / _SPENT
        group, column = divmod(int(np.nanargmin(evidence)), _SPENT.size)
        return int(self.log_rank[:, column].argmax()) if len(evidence) == 2 else group, column

    def cross(self, group: int, size: float) -> int:
        """1 if a group clearly fails more in one third and less in a later, −1 if the reverse."""
        turns = np.sign(self.log_rank[group, 1:][self.pvalues[group, 1:] < size])
        return int(turns[0]) if turns.size and turns.min() < turns.max() else 0

    @property
    def pvalue(self) -> float:
        """For any difference among the groups; NaN if no two were at risk at any failure."""
        compared = self.cumulants[1, :, 0] > 0
        if not compared.any():
            return np.nan
        # Pearson's sum of (observed − expected)² / expected, made from the groups' own p-values
        pvalues, expected = self.pvalues[compared], self.expected[compared, 0]
        total = special.ndtri(pvalues[:, 0] / 2) ** 2 @ (1 - expected / expected.sum())
        together = special.chdtrc(compared.sum() - 1, total)
        return float(min(together / _TOGETHER, np.nanmin(pvalues) * self._tests / _EACH, 1))


def observed_expected(strata: Sequence[Sequence[Sample | None]], t: float = 0) -> ObservedExpected:
    """Compare the groups' failures after age `t`, within each stratum, such as a level of stress.

    Each stratum has a sample for each group, or None.
    """
    groups = len(strata[0])
    totals = np.zeros((4, groups, _SPENT.size))
    failures, covariance = np.zeros(groups), np.zeros((groups, groups))
    for stratum in strata:
        present = {k: _Rows.of(sample) for k, sample in enumerate(stratum) if sample is not None}
        for k, rows in present.items():
            failures[k] += rows.units @ (np.isfinite(rows.high) & ((rows.high > t) | (t == 0)))
        if len(present) > 1 and any(np.isfinite(rows.high).any() for rows in present.values()):
            counts, covariances = _within(list(present.values()), t)
            totals[:, list(present)] += counts
            covariance[np.ix_(list(present), list(present))] += covariances
    return ObservedExpected(totals[0], totals[1:], failures - totals[0, :, 0], covariance)


class _Rows(NamedTuple):
    """So many units failed in (low, high]; and so many entered late at each of some ages."""

    low: Array
    high: Array
    units: Array
    entry: Array
    entering: Array

    @staticmethod
    def of(sample: Sample) -> "_Rows":
        if isinstance(sample, Inspected):
            low, high, count = sample.low, sample.high, sample.count
            entry, entering = sample.entry, count * (sample.entry > 0)
        else:
            low = np.tile(sample.times, 2)
            high = np.append(sample.times, np.full(sample.times.size, np.inf))
            count = np.append(sample.failures, sample.table.censored)
            entry, entering = sample.entries or (np.empty(0), np.empty(0))
        return _Rows(low[count > 0], high[count > 0], count[count > 0], entry, entering)


def _within(groups: list[_Rows], t: float) -> tuple[Array, Array]:
    """In one stratum: failures and three cumulants, by group and column; and the covariance."""
    ages, weights = _failure_ages(groups)
    width = 2 * tie_width(ages, np.ptp(ages))
    own_failures, own_at_risk = np.stack(
        [_counts(rows, ages, weights, width) for rows in groups], 1
    )
    failures, at_risk = own_failures.sum(axis=0), own_at_risk.sum(axis=0)
    alone = own_at_risk.max(axis=0)  # the most at risk in any one group
    later = (ages > t + width) | (t == 0)  # from new, failures on arrival count too
    failures *= later & (at_risk - alone > 1e-9) & (at_risk - failures > 1e-9)
    so_far = (np.cumsum(failures) - failures / 2) / (failures.sum() or 1)
    third = (3 * so_far).astype(int).clip(0, 2)

    # At each age, a group's failures are hypergeometric.
    spread = failures * (at_risk - failures) / np.maximum(at_risk - 1, 1)
    skew = ((at_risk - 2 * failures) / np.maximum(at_risk - 2, 1)).clip(-1, 1)
    shares = (own_at_risk / np.maximum(at_risk, 1e-9)).clip(0, 1)
    out = np.zeros((4, len(groups), _SPENT.size))
    for k, share in enumerate(shares):
        variance = spread * share * (1 - share)
        terms = own_failures[k] * (failures > 0), failures * share, variance
        for i, term in enumerate((*terms, variance * (1 - 2 * share) * skew)):
            out[i, k] = term.sum(), *np.bincount(third, term, 3)
    return out, np.diag(shares @ spread) - (shares * spread) @ shares.T


def _failure_ages(groups: list[_Rows]) -> tuple[Array, Array]:
    """The ages at which failures are counted, and each one's weight within an interval.

    Failures found by inspection are counted at the ends of the pooled sample's Turnbull intervals.
    """
    low, high, count, entry, entering = map(np.concatenate, zip(*groups, strict=True))
    failed = np.isfinite(high)
    if (low == high)[failed].all():
        ordered = np.sort(high[failed])
        ages = ordered[tie_starts(ordered)]
        return ages, np.ones(ages.size)
    # An entry counts as a unit that leaves at age 0 and comes back then.
    zeros, never = np.zeros(entry.size), np.full(entry.size, np.inf)
    late = np.append(np.zeros(low.size), entry)
    low, high, count = np.append(low, zeros), np.append(high, never), np.append(count, entering)
    _, ages, factors = turnbull(low, high, count, late)
    surviving = np.append(1, np.cumprod(factors.clip(_LEAST_FACTOR))[:-1])
    return ages, (surviving * (1 - factors)).clip(1e-200)


def _counts(rows: _Rows, ages: Array, weights: Array, width: Array) -> tuple[Array, Array]:
    """A group's failures and units at risk at each age. A failure is shared over its interval."""
    failed, size = np.isfinite(rows.high), ages.size
    passed = partial(np.searchsorted, ages - width, side="right")
    after_last = passed(rows.high[failed])
    first = np.minimum(passed(rows.low[failed]), after_last - 1)  # an exact time has its own age
    below = np.append(0, np.cumsum(weights[::-1]))[::-1]
    each = rows.units[failed] / (below[first] - below[after_last])
    changes = np.bincount(first, each, size + 1) - np.bincount(after_last, each, size + 1)
    failures = (np.cumsum(changes)[:-1] * weights).clip(0)

    def reaching(ends: Array, counts: Array) -> Array:
        return np.cumsum(np.bincount(passed(ends), counts, size + 1)[::-1], dtype=float)[-2::-1]

    running = reaching(rows.low[~failed], rows.units[~failed]) - reaching(rows.entry, rows.entering)
    return failures, np.maximum(running + np.cumsum(failures[::-1])[::-1], failures)
