"""One Cox model for each failure mode: the rival in paper 4, whose equations these are.

statsmodels has this fit, but takes no counts and is 110 times slower, which the studies would feel.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..inference.ageing_tests import AgeingTest
from ..inference.maximising import ConvergenceError, Derivatives, maximise
from ..lives.base import Array, at_ages
from ..lives.counting import as_recorded, tie_starts, tie_width
from ..lives.empirical import Bracketed, Steps
from .data import ByMode, StressData, Stresses, StressSetting, stress_data


class _PartialLikelihood:
    """One mode's partial likelihood, with Efron's (1977) treatment of ties."""

    def __init__(self, data: StressData, j: int, times: Array, leave: Any, enter: Any) -> None:
        rows = np.flatnonzero(data.exposed[j])
        rows = rows[np.argsort(-leave[rows], kind="stable")]  # latest first: risk sets only grow
        self.z, self.leave, weight = data.z[rows], leave[rows], data.weight[rows]
        self.failed = weight * data.known[j][rows]
        #: One term a failure: the index of its time, and the share of its ties gone before it.
        self.deaths = np.bincount(self.leave, self.failed, times.size).astype(int)
        self.at = np.repeat(np.arange(times.size), self.deaths)
        ties_before = np.arange(self.at.size) - np.searchsorted(self.at, self.at)
        self.gone = ties_before / self.deaths[self.at]
        self.observed = self.failed @ self.z
        pairs = (self.z[:, :, None] * self.z[:, None, :]).reshape(rows.size, -1)
        self._moments = np.vstack([np.ones(rows.size), self.z.T, pairs.T]) * weight
        self._last_at_risk = np.searchsorted(-self.leave, -self.at, side="right") - 1
        self._late = None
        if enter is not None:
            order = np.argsort(-enter[rows], kind="stable")
            self._late = order, np.searchsorted(-enter[rows][order], -self.at)
        self._tied = np.flatnonzero(self.failed) if self.gone.any() else None

    def terms(self, beta: Array) -> tuple[Array, Array, Array]:
        """At each failure: the total risk, and the mean and covariance of stress under it."""
        risks, p = self._moments * np.exp(self.z @ beta), beta.size
        sums = risks.cumsum(axis=1)[:, self._last_at_risk]
        if self._late is not None:
            order, waiting = self._late
            sums -= risks[:, order].cumsum(axis=1)[:, waiting - 1] * (waiting > 0)
        if self._tied is not None:
            for row, risk in zip(sums, risks[:, self._tied], strict=True):
                row -= self.gone * np.bincount(self.leave[self._tied], risk)[self.at]
        shares = (sums[1:] / sums[0]).T
        mean = shares[:, :p]
        return sums[0], mean, shares[:, p:].reshape(-1, p, p) - mean[:, :, None] * mean[:, None, :]

    def __call__(self, beta: Array) -> Derivatives:
        total, mean, covariance = self.terms(beta)
        # (9)   log L = Σ over the failures of β·z − log Σ exp(β·z) over the units at risk
        value = self.observed @ beta - np.log(total).sum()
        return value, self.observed - mean.sum(axis=0), -covariance.sum(axis=0)


@dataclass(frozen=True)
class CoxFit:
    """One Cox model for each failure mode, from `fit_cox`.

    Attributes
    ----------
    params, stderr
        The coefficients and their standard errors, as `params[mode]["beta"]`.
    loglik
        The partial log-likelihood, which cannot be compared with a parametric fit's.

    Examples
    --------
    >>> import residlife as rl
    >>> fit = rl.fit_cox([1, 2, 4, 8, 16], event=None, mode=None, stress=[1, 0, 1, 1, 0])
    >>> print(fit.life(stress=0).qrl(0), fit.life(stress=1).qrl(0))
    8.0 4.0
    """

    params: dict[Hashable, dict[str, Any]]
    stderr: dict[Hashable, dict[str, Any]]
    loglik: float
    _data: StressData = field(repr=False)
    _times: Array = field(repr=False)
    _models: list[tuple[_PartialLikelihood, Array, Array]] = field(repr=False)

    @property
    def covariates(self) -> tuple[str, ...]:
        """What each entry of `beta` belongs to."""
        return self._data.covariates.names

    def _jumps(self, stress: StressSetting) -> Array:
        z = self._data.standardise(stress)
        # (8)   λ(t; z) = λ₀(t) · exp(β·z), for each mode
        return np.array([baseline * np.exp(z @ beta) for _, beta, baseline in self._models])

    def life(self, stress: StressSetting, mode: Hashable | None = None) -> Steps:
        """Life at a stress: exp(−cumulative hazard), which is unknown after the last time."""
        return Steps(self._times, np.exp(-self._jumps(stress)[self._data.chosen(mode)].sum(0)))

    def cumulative_incidence(self, t: ArrayLike, stress: StressSetting, mode: Hashable) -> Any:
        """The probability of having failed by `mode` at age `t`, under competing risks."""
        stairs, jumps = self.life(stress).staircase, self._jumps(stress)
        share = jumps[self._data.chosen(mode)].sum(0) / np.maximum(jumps.sum(0), 1e-300)
        # (10)   I(t) = ∫ λ(u) · R(u) du: the mode's share of each fall in R
        incidence = np.append(0, np.cumsum(-np.diff(stairs.survival) * share))
        return at_ages(lambda ages: incidence[stairs.passed(ages)], t)

    def proportionality_test(self, mode: Hashable | None = None) -> AgeingTest:
        """The score test of a stress effect that drifts with the rank of the failure time.

        After Grambsch & Therneau (1994). The statistic is chi-squared, summed over the modes
        unless one is named, and `z` is its square root.
        """
        statistic, freedom = 0.0, 0
        for j in self._data.chosen(mode):
            model, beta, _ = self._models[j]
            _, mean, covariance = model.terms(beta)
            rank = (np.cumsum(model.deaths) - model.deaths / 2) / model.at.size - 0.5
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
    time: ArrayLike | ByMode,
    event: ArrayLike | ByMode | None,
    mode: ArrayLike | None,
    stress: Stresses,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> CoxFit:
    """Fit a hazard that stress multiplies, for each failure mode, leaving its shape free.

    In Peiravi & Dehqanmongabadi's numbering, the model and its partial likelihood are::

        λ(t; z) = λ₀(t) · exp(β·z)                                              (8)
        L = Π over the failures of exp(β·z) / Σ exp(β·z) over those at risk     (9)

    Ties are treated as by Efron. Failures of unknown mode are censored when β is estimated, and the
    baselines are scaled up to make room for them. That is sound if modes go unrecorded at random.

    Parameters
    ----------
    time, event, mode, stress, count, entry
        As for `fit_pmrl`, but the times must be exact.

    Returns
    -------
    CoxFit
        With `beta` for each mode.

    References
    ----------
    Cox (1972), "Regression models and life-tables", Journal of the Royal Statistical Society B 34.

    Efron (1977), "The efficiency of Cox's likelihood function for censored data", Journal of the
    American Statistical Association 72.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> t, z = np.array([1, 2, 4, 8, 16]), np.array([1, 0, 1, 1, 0])
    >>> def L(beta):
    ...     return np.prod([np.exp(beta * z[i]) / np.exp(beta * z[i:]).sum() for i in range(5)])
    >>> best = max(np.arange(-3, 3, 0.001), key=L)
    >>> print(f"{best:.3f} {rl.fit_cox(t, None, None, z).params['all']['beta']:.3f}")
    0.846 0.846
    """
    if isinstance(time, Bracketed):
        raise TypeError("Cox's model needs exact times, not inspections; use fit_weibull_aft")
    data = stress_data(time, event, mode, stress, count, entry)
    ordered = np.sort(data.time)
    times = ordered[tie_starts(ordered)]
    leave, enter = np.searchsorted(times, data.time, side="right") - 1, None
    if entry is not None:
        start = as_recorded(data.entry, times)
        enter = np.searchsorted(times, start + tie_width(start, np.ptp(times)), "right")
    suspects = data.causes.sum(axis=0)
    inflation = data.weight @ (suspects > 0) / (data.weight @ (suspects == 1))
    params, stderr, models, loglik = {}, {}, [], 0.0
    for j, name in enumerate(data.modes):
        model = _PartialLikelihood(data, j, times, leave, enter)
        try:
            beta, best, covariance = maximise(model, np.zeros(data.z.shape[1]))
        except ConvergenceError:
            usual = "every failure at one stress precedes those at the next"
            raise ConvergenceError(
                f"the Cox fit of mode {name!r} did not converge: the partial likelihood has no "
                f"maximum, {data.why_no_maximum([j], usual)}"
            ) from None
        baseline = np.bincount(model.at, inflation / model.terms(beta)[0], times.size)
        models.append((model, beta, baseline.astype(float)))
        params[name] = {"beta": data.per_stress(beta / data.spread)}
        stderr[name] = {"beta": data.per_stress(np.sqrt(np.diag(covariance)) / data.spread)}
        loglik += best
    return CoxFit(params, stderr, loglik, data, times, models)
