"""One Cox model for each failure mode: the rival in paper 4, whose equations these are.

statsmodels has this fit, but takes no counts and is 110 times slower, which the studies would feel.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..inference.ageing_tests import AgeingTest
from ..inference.intervals import Interval, delta_error, finite_ages, normal_deviate, shaped_like
from ..inference.maximising import ConvergenceError, maximise
from ..lives.arguments import one_probability
from ..lives.base import Array, at_ages, hazard_increment
from ..lives.counting import as_recorded, tie_starts, tie_width
from ..lives.empirical import Bracketed, Steps
from .data import ByMode, StressData, Stresses, StressSetting, stress_data
from .partial import Baseline, PartialLikelihood
from .regression import Regression


@dataclass(frozen=True)
class _Model:
    """One mode's fit, for standardised stresses."""

    likelihood: PartialLikelihood
    beta: Array
    covariance: Array
    #: What makes room in the baseline for failures of unknown mode.
    inflation: float
    times: Array

    @cached_property
    def baseline(self) -> Baseline:
        """With a row for every time, and zeros where this mode had no failure."""
        parts = []
        for rows, power in zip(self.likelihood.baseline(self.beta), (1, 2, 1), strict=True):
            part = np.zeros((self.times.size, *rows.shape[1:]))
            part[self.likelihood.at] = self.inflation**power * rows
            parts.append(part)
        return Baseline(*parts)


@dataclass(frozen=True)
class CoxFit(Regression):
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
    _models: list[_Model] = field(repr=False)

    def _refitted(self, data: StressData) -> CoxFit:
        return _fit(data)

    def _jumps(self, stress: StressSetting) -> Array:
        z = self._data.standardise(stress)
        # (8)   λ(t; z) = λ₀(t) · exp(β·z), for each mode
        return np.array([model.baseline.jump * np.exp(z @ model.beta) for model in self._models])

    def life(self, stress: StressSetting, mode: Hashable | None = None) -> Steps:
        """Life at a stress: exp(−cumulative hazard), which is unknown after the last time."""
        if other := self._stand_in(stress):
            return other.life(stress, mode)
        return Steps(self._times, np.exp(-self._jumps(stress)[self._data.chosen(mode)].sum(0)))

    def quantile_interval(
        self,
        stress: StressSetting,
        alpha: float = 0.5,
        *,
        confidence_level: float = 0.95,
        t: ArrayLike = 0,
    ) -> Interval:
        """A confidence interval for `life(stress).qrl(t, alpha)`, the life left at age `t`.

        Its ends are where the Wald limits of the cumulative hazard since `t` reach −log(1 − α), as
        in R's `survfit`. Their variance allows for the error in both the baseline and β. Unlike
        R's, the lower end is 0 if the very first failure after `t` reaches that level.
        """
        if other := self._stand_in(stress):
            return other.quantile_interval(stress, alpha, confidence_level=confidence_level, t=t)
        increment = hazard_increment(one_probability(alpha, "alpha"))
        deviate = normal_deviate(confidence_level)
        z, stairs = self._data.standardise(stress), self.life(stress).staircase
        ages, limits = finite_ages(t), []
        for age, passed in zip(ages, stairs.passed(ages), strict=True):
            hazard, error = self._hazard_since(passed, z)
            failures = np.flatnonzero(np.diff(hazard, prepend=0))
            hazard, margin = hazard[failures], deviate * error[failures]
            waits = self._times[passed + failures] - age
            # The variance grows only at failures, so it bounds nothing before the first or after
            # the last. The lower end is therefore 0 at the first, and never later than the last.
            candidates = np.append(0, waits[1:])
            may_be_reached = np.append(hazard[:-1] + margin[:-1] >= increment, True)
            low = candidates[np.argmax(may_be_reached)]
            high = waits[hazard - margin >= increment].min(initial=np.inf)
            limits.append((low, high))
        return shaped_like(t, *np.reshape(limits, (-1, 2)).T)

    def _hazard_since(self, passed: int, z: Array) -> tuple[Array, Array]:
        """The cumulative hazard at each time after the first `passed`, and its standard error."""
        hazard, variance = np.zeros((2, self._times.size - passed))
        for model in self._models:
            jump, own_variance, slope = (part[passed:].cumsum(axis=0) for part in model.baseline)
            risk = np.exp(z @ model.beta)
            by_beta = delta_error(jump[:, None] * z - slope, model.covariance) ** 2
            hazard += risk * jump
            variance += risk**2 * (own_variance + by_beta)
        return hazard, np.sqrt(variance)

    def cumulative_incidence(self, t: ArrayLike, stress: StressSetting, mode: Hashable) -> Any:
        """The probability of having failed by `mode` at age `t`, under competing risks."""
        if other := self._stand_in(stress):
            return other.cumulative_incidence(t, stress, mode)
        stairs, jumps = self.life(stress).staircase, self._jumps(stress)
        share = jumps[self._data.chosen(mode)].sum(0) / np.maximum(jumps.sum(0), 1e-300)
        # (10)   I(t) = ∫ λ(u) · R(u) du: the mode's share of each fall in R
        incidence = np.append(0, np.cumsum(-np.diff(stairs.survival) * share))
        stairs.warn_if_beyond(t)
        return at_ages(lambda ages: incidence[stairs.passed(ages)], t)

    def proportionality_test(self, mode: Hashable | None = None) -> AgeingTest:
        """The score test of a stress effect that drifts with the rank of the failure time.

        After Grambsch & Therneau (1994). The statistic is chi-squared, summed over the modes
        unless one is named, and `z` is its square root.
        """
        statistic, freedom = 0.0, 0
        for j in self._data.chosen(mode):
            likelihood, beta = self._models[j].likelihood, self._models[j].beta
            _, mean, covariance = likelihood.terms(beta)
            failures = likelihood.failures
            rank = (np.cumsum(failures) - failures / 2) / failures.sum() - 0.5
            score = rank @ (likelihood.observed - mean)
            flat, cross, drift = (np.tensordot(rank**k, covariance, 1) for k in range(3))
            information = drift - cross @ np.linalg.solve(flat, cross)
            if np.linalg.eigvalsh(information)[0] < 1e-9:
                raise ValueError("too few distinct failure times to test proportionality")
            statistic += float(score @ np.linalg.solve(information, score))
            freedom += beta.size
        pvalue = float(special.chdtrc(freedom, statistic))
        return AgeingTest(statistic, statistic**0.5, pvalue, "drifting effect")


def fit_cox(
    time: ArrayLike | ByMode,
    event: ArrayLike | ByMode | None = None,
    mode: ArrayLike | None = None,
    stress: Stresses | None = None,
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
    return _fit(stress_data(time, event, mode, stress, count, entry))


def _fit(data: StressData) -> CoxFit:
    ordered = np.sort(data.time)
    times = ordered[tie_starts(ordered)]
    leave = np.searchsorted(times, data.time, side="right") - 1
    enter = np.zeros_like(leave)
    if np.isfinite(data.entry).any():
        start = as_recorded(data.entry, times)
        enter = np.searchsorted(times, start + tie_width(start, np.ptp(times)), "right")
    suspects = data.causes.sum(axis=0)
    inflation = data.weight @ (suspects > 0) / (data.weight @ (suspects == 1))
    params, stderr, models, loglik = {}, {}, [], 0.0
    for j, name in enumerate(data.modes):
        # (9)   β makes the partial likelihood largest
        likelihood = PartialLikelihood(data, j, leave, enter)
        try:
            beta, best, covariance = maximise(likelihood, np.zeros(data.z.shape[1]))
        except ConvergenceError:
            usual = "every failure at one stress precedes those at the next"
            raise ConvergenceError(
                f"the Cox fit of mode {name!r} did not converge: the partial likelihood has no "
                f"maximum, {data.why_no_maximum([j], usual)}"
            ) from None
        models.append(_Model(likelihood, beta, covariance, inflation, times))
        params[name] = {"beta": data.per_stress(beta / data.spread)}
        stderr[name] = {"beta": data.per_stress(np.sqrt(np.diag(covariance)) / data.spread)}
        loglik += best
    return CoxFit(params, stderr, loglik, data, times, models)
