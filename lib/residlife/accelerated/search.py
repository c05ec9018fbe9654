"""Where the search for a parametric stress fit starts, and when it may stop."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ..inference.likelihood import ConvergenceError, climb, maximise
from ..lives.base import Array, Mask
from .data import StressData
from .hazards import INTERCEPT, SHAPE, SLOPES, Hazard, ProportionalMrl, Weibull
from .likelihood import CompetingLikelihood

#: Newton's method needs no more steps than this when it starts next to a real maximum.
_FEW_STEPS = 20
#: Below this, a parameter of order 1 would have a standard error of over 30.
_RIDGE_CURVATURE = 1e-3
#: With more log-likelihood than this still to gain, whether those steps arrive depends on rounding.
_GAIN_LEFT = 1e-4


class Found(NamedTuple):
    """The parameters of one or more modes. `covariance` is NaN unless they are a clear maximum."""

    x: Array
    loglik: float
    covariance: Array


def clear_maximum(data: StressData, hazard: Hazard, unit: float, use_mode: bool) -> list[Found]:
    """Search from exponential lives, mode by mode where the likelihood is a product over them."""
    modes, known = list(range(len(data.modes))), _known(data)
    starts = [_exponential_start(data, unit, known[j], data.exposed[j]) for j in modes]
    if use_mode and (known == data.blamed).all():
        return [_search(data, hazard, unit, [j], [starts[j]]) for j in modes]
    guesses, apart = [], replace(data, blamed=known)
    with suppress(ConvergenceError):
        each = [_search(apart, hazard, unit, [j], [starts[j]]).x for j in modes]
        guesses.append(np.concatenate(each))
    # Summed exponentials cannot be told apart, and rounding would then pick the direction.
    for j in modes:
        starts[j][SHAPE] = 0.1 * j
    guesses.append(np.concatenate(starts))
    return [_search(data if use_mode else _modes_unseen(data), hazard, unit, modes, guesses)]


def best_point(data: StressData, hazard: Hazard, unit: float, use_mode: bool) -> list[Found]:
    """Climb from Peiravi & Dehqanmongabadi's starting values, and keep what is reached."""
    modes = list(range(len(data.modes)))
    x = np.concatenate([_weibull_start(data, unit, j) for j in modes])
    likelihood = CompetingLikelihood(data if use_mode else _modes_unseen(data), hazard, unit, modes)
    for likelihood.barrier in (1e-1, 1e-3):
        x = climb(likelihood, x)
    with suppress(ConvergenceError):
        return [_certified(likelihood, x)]
    return [_found(likelihood, x, np.full((x.size, x.size), np.nan))]


def _certified(likelihood: CompetingLikelihood, x: Array) -> Found:
    """The clear maximum next to `x`, if there is one."""
    with np.errstate(all="ignore"):
        _, gradient, hessian = likelihood(x)
    if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(-hessian)[0] > _RIDGE_CURVATURE):
        raise ConvergenceError("the search ended on a ridge")
    if gradient @ np.linalg.solve(-hessian, gradient) / 2 > _GAIN_LEFT:
        raise ConvergenceError("the search ended while it was still climbing")
    likelihood.barrier = 1e-5
    nearer = maximise(likelihood, x, 1e-4, _FEW_STEPS)[0]
    likelihood.barrier = 1e-8
    x, _, covariance = maximise(likelihood, nearer, steps=_FEW_STEPS)
    return _found(likelihood, x, covariance)


def room(data: StressData, theta: Array) -> float:
    """The least 1 + e′(0) over a PMRL mode's stresses: at 0 the hazard turns negative."""
    return 1 + theta[SHAPE] * np.exp(theta[INTERCEPT] + (data.z @ theta[SLOPES]).max())


def _known(data: StressData) -> Mask:
    """For each mode, the failures that are certainly its own."""
    return data.blamed & (data.blamed.sum(axis=0) == 1)


def _modes_unseen(data: StressData) -> StressData:
    return replace(data, blamed=data.exposed & data.blamed.any(axis=0))


def _exponential_start(data: StressData, unit: float, failed: Mask, exposed: Mask) -> Array:
    """Both models hold the exponential life with no stress effect: start from that."""
    exposure = (data.weight * (data.rough_time - data.entry.clip(0))) @ exposed / unit
    return np.append(np.log(exposure / (data.weight @ failed)), np.zeros(data.z.shape[1] + 1))


def _weibull_start(data: StressData, unit: float, mode: int) -> Array:
    """The paper's equation 27: a is the log mean of a Weibull fitted to the mode, the rest 0."""
    stress_ignored = replace(data, z=data.z[:, :0], blamed=_known(data))
    start = _exponential_start(data, unit, stress_ignored.blamed[mode], data.exposed[mode])
    with suppress(ConvergenceError):  # with no Weibull fit, the exponential's mean
        weibull = _search(stress_ignored, Weibull(), unit, [mode], [start[[INTERCEPT, SHAPE]]]).x
        start[INTERCEPT] = weibull[INTERCEPT] + special.gammaln(1 + np.exp(-weibull[SHAPE]))
    return start


def _search(
    data: StressData, hazard: Hazard, unit: float, modes: list[int], starts: list[Array]
) -> Found:
    """The best maximum of the likelihood of `modes` that can be reached from the starts."""
    likelihood = CompetingLikelihood(data, hazard, unit, modes)
    found = []
    for x in starts:
        with suppress(ConvergenceError):
            if isinstance(hazard, ProportionalMrl):
                for likelihood.barrier in (1e-1, 1e-3, 1e-5):
                    x = maximise(likelihood, x, 0.1 * likelihood.barrier**0.5)[0]
                    if all(room(data, theta) > 0.5 for theta in x.reshape(len(modes), -1)):
                        break  # far from the constraint, the barrier can go at once
                likelihood.barrier = 1e-8
            x, _, covariance = maximise(likelihood, x)
            found.append(_found(likelihood, x, covariance))
    if not found:
        raise ConvergenceError(
            f"the fit of mode {', '.join(repr(data.modes[j]) for j in modes)} did not converge: "
            "the likelihood has no clear maximum, as happens when the failures are few or all at "
            "one stress"
        )
    best = max(fit.loglik for fit in found)  # equal maxima may have swapped labels: take the first
    return next(fit for fit in found if fit.loglik > best - 1e-6)


def _found(likelihood: CompetingLikelihood, x: Array, covariance: Array) -> Found:
    """A search's result, with the likelihood itself and not that with the barrier."""
    likelihood.barrier = 0.0
    with np.errstate(all="ignore"):
        return Found(x, likelihood(x)[0], covariance)
