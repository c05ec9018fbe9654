"""One failure mode's partial likelihood, and the baseline hazard that goes with it."""

from typing import NamedTuple

import numpy as np

from ..inference.maximising import Derivatives
from ..lives.base import Array, Index
from .data import StressData
from .efron import tie_sums


class Terms(NamedTuple):
    """A row for each failure time. Each holds a sum over the failures at that time."""

    #: The log of the total risk, and the mean and covariance of the stresses, weighted by risk.
    log_risk: Array
    mean: Array
    covariance: Array


class Baseline(NamedTuple):
    """A row for each failure time: the hazard's jump, its variance, and minus its slope in β."""

    jump: Array
    variance: Array
    slope: Array


class PartialLikelihood:
    """The likelihood of mode `j`. A row is at risk from the time `enter` to `leave`, by index."""

    def __init__(self, data: StressData, j: int, leave: Index, enter: Index) -> None:
        rows = data.exposed[j]
        self._z, weight, failed = data.z[rows], data.weight[rows], data.known[j][rows]
        #: The indices of the failure times, and at each the failures and the sum of their stresses.
        self.at, self._failed_at = np.unique(leave[rows][failed], return_inverse=True)
        self._failed = np.flatnonzero(failed)
        pairs = (self._z[:, :, None] * self._z[:, None, :]).reshape(weight.size, -1)
        self._moments = np.vstack([np.ones(weight.size), self._z.T, pairs.T]) * weight
        totals = _sums_at(self._failed_at, self._moments[:, failed], self.at.size)
        self.failures, self.observed = totals[0], totals[1 : 1 + self._z.shape[1]].T
        self._tied = self.failures.max() > 1

        # The failure times that each row survives while it is watched
        first = np.searchsorted(self.at, enter[rows])
        last = np.searchsorted(self.at, leave[rows], side="right") - 1 - failed
        self._survivors = np.flatnonzero(first <= last)
        self._survived = first[self._survivors], last[self._survivors]

    def __call__(self, beta: Array) -> Derivatives:
        log_risk, mean, covariance = (term.sum(axis=0) for term in self.terms(beta))
        observed = self.observed.sum(axis=0)
        # (9)   log L = Σ over the failures of β·z − log Σ exp(β·z) over the units at risk
        return float(observed @ beta - log_risk), observed - mean, -covariance

    def terms(self, beta: Array) -> Terms:
        """What the likelihood and its derivatives add up."""
        failing, surviving = self._risk_sets(beta)
        risk, moments = _total_and_moments(failing + surviving)
        d, p = self.failures, beta.size
        log_risk, summed, mean = d * np.log(risk), d[:, None] * moments, moments[:, :p]
        products = _outer(summed[:, :p], mean)
        if self._tied:
            # The k-th of tied failures sees those moments, less w times the failures' excess.
            ties = tie_sums(d, surviving[0] / failing[0])
            excess = _total_and_moments(failing)[1] - moments
            shift, w, w_squared = excess[:, :p], ties.w[:, None], ties.w_squared[:, None]
            log_risk += ties.log_factor
            summed -= w * excess
            products -= _outer(w * shift, mean) + _outer(w * mean - w_squared * shift, shift)
        return Terms(log_risk, summed[:, :p], summed[:, p:].reshape(-1, p, p) - products)

    def baseline(self, beta: Array) -> Baseline:
        """Each failure adds one over the total risk that it faced, and that squared in variance."""
        failing, surviving = (sums[: 1 + beta.size] for sums in self._risk_sets(beta))
        risk, mean = _total_and_moments(failing + surviving)
        shift = _total_and_moments(failing)[1] - mean
        ties = tie_sums(self.failures, surviving[0] / failing[0])
        jump = (self.failures + ties.w) / risk
        variance = (self.failures + 2 * ties.w + ties.w_squared) / risk**2
        by_ties = ((ties.w + ties.w_squared) / risk)[:, None] * shift
        return Baseline(jump, variance, jump[:, None] * mean - by_ties)

    def _risk_sets(self, beta: Array) -> tuple[Array, Array]:
        """At each time, sums of risk, risk·z and risk·z·z over the failures, and the survivors."""
        risks, size = self._moments * np.exp(self._z @ beta), self.at.size
        failing = _sums_at(self._failed_at, risks.take(self._failed, axis=1), size)
        return failing, _sums_over(*self._survived, risks.take(self._survivors, axis=1), size)


def _total_and_moments(sums: Array) -> tuple[Array, Array]:
    """The total risk at each time, and the risk-weighted means of what the other rows sum."""
    return sums[0], (sums[1:] / sums[0]).T


def _outer(first: Array, second: Array) -> Array:
    return first[:, :, None] * second[:, None, :]


def _sums_at(steps: Index, values: Array, size: int) -> Array:
    """For each row of `values`, the total at each step."""
    return np.array([np.bincount(steps, row, size) for row in values], float)


def _sums_over(first: Index, last: Index, values: Array, size: int) -> Array:
    """For each row of `values`, the total at each step of those whose range holds that step.

    Subtracting those yet to enter from a running total would lose every digit, if their risk is far
    higher. So each range is cut in two, at the roundest binary number within it. Its parts then end
    and start blocks of one size, within which running totals need only add.
    """
    if not first.any():
        return _sums_at(last, values, size)[:, ::-1].cumsum(axis=1)[:, ::-1]
    padded = 2 ** (size - 1).bit_length()
    powers = np.frexp(first ^ last)[1]  # the highest binary digit in which the two ends differ
    total = _sums_at(first[powers == 0], values[:, powers == 0], padded)
    for power in np.unique(powers[powers > 0]):
        chosen, blocks = powers == power, (len(values), -1, 2 ** (power - 1))
        starts = _sums_at(first[chosen], values[:, chosen], padded).reshape(blocks)
        ends = _sums_at(last[chosen], values[:, chosen], padded).reshape(blocks)
        within = starts.cumsum(axis=2) + ends[..., ::-1].cumsum(axis=2)[..., ::-1]
        total += within.reshape(total.shape)
    return total[:, :size]
