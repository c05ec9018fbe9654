"""Cause-specific proportional hazards: one Cox model for each failure mode."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..lives.base import Array, at_ages
from ..lives.empirical import tie_starts
from ..lives.steps import Steps, tie_width
from ..methods.ageing_tests import AgeingTest
from ..methods.likelihood import ConvergenceError, Derivatives, maximise
from .data import StressData, stress_data


class _PartialLikelihood:
    """One mode's partial likelihood, with Efron's (1977) treatment of ties."""

    def __init__(self, data: StressData, j: int, times: Array, leave: Any, enter: Any) -> None:
        rows = data.exposed[j]
        failed = (data.blamed[j] & (data.blamed.sum(axis=0) == 1))[rows]
        self.z, self.weight = data.z[rows], data.weight[rows]
        self.failed, self.size = self.weight * failed, times.size
        self.leave, self.enter = leave[rows], None if enter is None else enter[rows]
        deaths = np.bincount(self.leave, self.failed, self.size).astype(int)
        # One term a failure: its time, and the share of its ties that have gone before it.
        self.at = np.repeat(np.arange(self.size), deaths)
        self.gone = (np.arange(self.at.size) - (np.cumsum(deaths) - deaths)[self.at]) / deaths[
            self.at
        ]
        pairs = (self.z[:, :, None] * self.z[:, None, :]).reshape(len(self.z), -1)
        self.moments = np.vstack([np.ones(len(self.z)), self.z.T, pairs.T])

    def terms(self, beta: Array) -> tuple[Array, Array, Array]:
        """At each failure: the total risk, and the mean and covariance of stress under it."""
        sums = []
        for row in self.moments * np.exp(self.z @ beta):
            leaving = np.bincount(self.leave, row * self.weight, self.size + 1)
            if self.enter is not None:
                leaving[:-1] -= np.bincount(self.enter, row * self.weight, self.size + 1)[1:]
            tied = np.bincount(self.leave, row * self.failed, self.size)
            sums.append(np.cumsum(leaving[::-1])[::-1][self.at] - self.gone * tied[self.at])
        total, p = sums[0], beta.size
        mean, square = np.split(np.transpose(sums[1:] / total), [p], axis=1)
        return total, mean, square.reshape(-1, p, p) - mean[:, :, None] * mean[:, None, :]

    def __call__(self, beta: Array) -> Derivatives:
        total, mean, covariance = self.terms(beta)
        observed = self.failed @ self.z
        return observed @ beta - np.log(total).sum(), observed - mean.sum(0), -covariance.sum(0)


@dataclass(frozen=True)
class CoxFit:
    """One Cox model a failure mode: `params[mode]["beta"]`, with `stderr` alike.

    `loglik` is the partial log-likelihood, which cannot be compared with a parametric fit's.
    """

    params: dict[Hashable, dict[str, Any]]
    stderr: dict[Hashable, dict[str, Any]]
    loglik: float
    _data: StressData = field(repr=False)
    _times: Array = field(repr=False)
    _models: list[tuple[_PartialLikelihood, Array, Array]] = field(repr=False)

    def _jumps(self, stress: ArrayLike) -> Array:
        z = self._data.standardise(stress)
        return np.array([baseline * np.exp(z @ beta) for _, beta, baseline in self._models])

    def life(self, stress: ArrayLike, mode: Hashable | None = None) -> Steps:
        """Life at a stress: exp(−cumulative hazard), which is unknown after the last time."""
        return Steps(self._times, np.exp(-self._jumps(stress)[self._data.chosen(mode)].sum(0)))

    def cumulative_incidence(self, t: ArrayLike, stress: ArrayLike, mode: Hashable) -> Any:
        """The probability of having failed by `mode` at age `t`, with the other modes competing."""
        life, jumps = self.life(stress), self._jumps(stress)
        share = jumps[self._data.chosen(mode)].sum(0) / np.maximum(jumps.sum(0), 1e-300)
        incidence = np.append(0, np.cumsum(-np.diff(life._survival) * share))
        return at_ages(lambda ages: incidence[life._passed(ages)], t)

    def proportionality_test(self, mode: Hashable | None = None) -> AgeingTest:
        """The score test of a stress effect that drifts with the rank of the failure time.

        After Grambsch & Therneau (1994). The statistic is chi-squared, summed over the modes
        unless one is named, and `z` is its square root.
        """
        statistic, freedom = 0.0, 0
        for j in self._data.chosen(mode):
            model, beta, _ = self._models[j]
            _, mean, covariance = model.terms(beta)
            deaths = np.bincount(model.at, minlength=model.size)
            rank = (np.cumsum(deaths) - deaths / 2) / deaths.sum() - 0.5
            g = rank[model.at]
            score = (model.failed * rank[model.leave]) @ model.z - g @ mean
            flat, cross, drift = (np.tensordot(g**k, covariance, 1) for k in range(3))
            information = drift - cross @ np.linalg.solve(flat, cross)
            if np.linalg.eigvalsh(information)[0] < 1e-9:
                raise ValueError("too few distinct failure times to test proportionality")
            statistic += float(score @ np.linalg.solve(information, score))
            freedom += beta.size
        pvalue = float(special.chdtrc(freedom, statistic))
        return AgeingTest(statistic, statistic**0.5, pvalue, "drifting effect")


def fit_cox(
    time: Any,
    event: Any,
    mode: Any,
    stress: ArrayLike,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> CoxFit:
    """Fit the hazard λ₀(t)·exp(beta·z) for each mode. The arguments are those of `fit_pmrl`.

    Failures of unknown mode are censored when beta is estimated, and the baselines are scaled up
    to make room for them. That is sound if modes go unrecorded completely at random.
    """
    data = stress_data(time, event, mode, stress, count, entry)
    ordered = np.sort(data.time)
    times = ordered[tie_starts(ordered)]
    leave, enter = np.searchsorted(times, data.time, side="right") - 1, None
    if entry is not None:
        enter = np.searchsorted(times, data.entry + tie_width(data.entry, np.ptp(times)), "right")
    suspects = data.blamed.sum(axis=0)
    inflation = data.weight @ (suspects > 0) / (data.weight @ (suspects == 1))
    params, stderr, models, loglik = {}, {}, [], 0.0
    for j, name in enumerate(data.modes):
        model = _PartialLikelihood(data, j, times, leave, enter)
        try:
            beta, best, covariance = maximise(model, np.zeros(data.z.shape[1]))
        except ConvergenceError:
            raise ConvergenceError(
                f"the Cox fit of mode {name!r} did not converge: the partial likelihood has no "
                "maximum, as happens when every failure at one stress precedes those at the next"
            ) from None
        baseline = np.bincount(model.at, inflation / model.terms(beta)[0], times.size)
        models.append((model, beta, baseline))
        params[name] = {"beta": data.per_stress(beta / data.spread)}
        stderr[name] = {"beta": data.per_stress(np.sqrt(np.diag(covariance)) / data.spread)}
        loglik += best
    return CoxFit(params, stderr, loglik, data, times, models)
