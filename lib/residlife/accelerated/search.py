"""Where the search for a parametric stress fit starts, and when it may stop."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..inference.maximising import ConvergenceError, maximise
from ..lives.base import Array
from .data import StressData
from .hazards import SHAPE, Hazard
from .likelihood import CompetingLikelihood

#: A constrained hazard is fitted with each of these barriers in turn, each from the last's result.
BARRIERS = (1e-1, 1e-3, 1e-5, 1e-8)
#: With this much `room`, the constraint is far, and the last barrier can follow at once.
_AMPLE_ROOM = 0.5
#: Summed exponentials cannot be told apart, so the modes' starting shapes differ by this much.
_NUDGE = 0.1
#: Maxima this close in log-likelihood are the same one, perhaps with the modes' labels swapped.
_SAME_MAXIMUM = 1e-6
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


def clear_maximum(data: StressData, hazard: Hazard, use_mode: bool) -> list[Found]:
    """Search from exponential lives, mode by mode where the likelihood is a product over them."""
    modes = list(range(len(data.modes)))
    starts = [exponential_start(data, j) for j in modes]
    if use_mode and (data.known == data.causes).all():
        return [search(data, hazard, [j], [starts[j]]) for j in modes]
    guesses, apart = [], replace(data, causes=data.known)
    with suppress(ConvergenceError):
        guesses.append(np.concatenate([search(apart, hazard, [j], [starts[j]]).x for j in modes]))
    for j in modes:
        starts[j][SHAPE] = _NUDGE * j
    guesses.append(np.concatenate(starts))
    return [search(data if use_mode else data.with_modes_unseen(), hazard, modes, guesses)]


def exponential_start(data: StressData, mode: int) -> Array:
    """The parameters of an exponential life with no stress effect."""
    watched = data.weight * (data.rough_time - data.entry.clip(0))
    mean_life = watched @ data.exposed[mode] / data.unit / (data.weight @ data.known[mode])
    return np.append(np.log(mean_life), np.zeros(data.z.shape[1] + 1))


def search(data: StressData, hazard: Hazard, modes: list[int], starts: list[Array]) -> Found:
    """The best maximum of the likelihood of `modes` that can be reached from the starts."""
    likelihood = CompetingLikelihood(data, hazard, modes)
    found = []
    for x in starts:
        with suppress(ConvergenceError):
            if hazard.constrained:
                for likelihood.barrier in BARRIERS[:-1]:  # none of these need be solved exactly
                    x = maximise(likelihood, x, tolerance=0.1 * likelihood.barrier**0.5)[0]
                    thetas = x.reshape(len(modes), -1)
                    if all(hazard.room(theta, data.z) > _AMPLE_ROOM for theta in thetas):
                        break
                likelihood.barrier = BARRIERS[-1]
            x, _, covariance = maximise(likelihood, x)
            found.append(found_at(likelihood, x, covariance))
    if not found:
        raise ConvergenceError(
            f"the fit of mode {', '.join(repr(data.modes[j]) for j in modes)} did not converge: "
            "the likelihood has no clear maximum, "
            + data.why_no_maximum(modes, "the failures are few or all at one stress")
        )
    best = max(fit.loglik for fit in found)
    return next(fit for fit in found if fit.loglik > best - _SAME_MAXIMUM)


def certified(likelihood: CompetingLikelihood, x: Array) -> Found:
    """The clear maximum next to `x`, where a climb under the first two barriers has ended."""
    with np.errstate(all="ignore"):
        _, gradient, hessian = likelihood(x)
    if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(-hessian)[0] > _RIDGE_CURVATURE):
        raise ConvergenceError("the search ended on a ridge")
    if gradient @ np.linalg.solve(-hessian, gradient) / 2 > _GAIN_LEFT:
        raise ConvergenceError("the search ended while it was still climbing")
    likelihood.barrier = BARRIERS[2]
    nearer = maximise(likelihood, x, tolerance=1e-4, steps=_FEW_STEPS)[0]
    likelihood.barrier = BARRIERS[3]
    x, _, covariance = maximise(likelihood, nearer, steps=_FEW_STEPS)
    return found_at(likelihood, x, covariance)


def found_at(likelihood: CompetingLikelihood, x: Array, covariance: Array) -> Found:
    """A search's result, with the likelihood itself and not that with the barrier."""
    likelihood.barrier = 0.0
    with np.errstate(all="ignore"):
        return Found(x, likelihood(x)[0], covariance)
