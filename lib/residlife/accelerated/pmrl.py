"""Proportional mean residual life (paper 4). The numbers are that paper's equations."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, gammaln

from ..inference.maximising import ConvergenceError, climb
from ..lives.base import Array
from ..lives.empirical import Bracketed
from .aft import Weibull
from .data import ByMode, StressData, Stresses, stress_data
from .fitted import StressFit, fitted
from .hazards import INTERCEPT, SHAPE, SLOPES, Hazard
from .likelihood import CompetingLikelihood
from .search import BARRIERS, Found, certified, clear_maximum, exponential_start, found_at, search

#: Below this size of s·t, the recurrence for the derivatives would cancel, and a series is used.
_SMALL = 1e-3


def fit_pmrl(
    time: ArrayLike | ByMode | Bracketed,
    event: ArrayLike | ByMode | None = None,
    mode: ArrayLike | None = None,
    stress: Stresses | None = None,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    use_mode: bool = True,
    certify: bool = True,
) -> StressFit:
    """Fit a mean residual life that stress multiplies, for each failure mode.

    Peiravi & Dehqanmongabadi give a mode the mean residual life e, and so the hazard λ::

        e(t; z) = exp(a + b·t + β·z)                                   (26)
        λ(t; z) = (1 + e′) / e = b + exp(−a − b·t − β·z)               (5, 19)
        log L = Σ log λ at the failures − Σ ∫ λ up to each unit's age  (18)

    We differ in three ways. The paper's λ at a failure is the sum over all modes, and ours is that
    of the mode seen, unless `use_mode` is False. We keep λ from being negative at any tested
    stress. And we allow counts, left truncation and interval censoring. For b > 0, e is not the
    mean residual life of that hazard; `life(stress).mrl` is.

    Parameters
    ----------
    time, event, count, entry
        As for `Empirical`. Where each mode has its own time, pass `time` and `event` as dicts by
        mode, and `mode=None`. For inspections, `time` is an `Inspected` and the others are None.
    mode
        The cause of each failure under competing risks, or None for one mode called "all". A
        failure labelled None, NaN or "" has an unknown mode. Labels of censored units are ignored.
    stress
        One column or several, already on the scale on which the effect is linear. A column of
        text, or one declared as a category, gets a coefficient for each label but the first in
        sorted order. It must be given. Later settings are matched to a frame's columns by name.
    use_mode
        False gives the paper's likelihood. The labels then only set the starting point, and the
        fitted modes may swap them.
    certify
        True raises `ConvergenceError` unless the likelihood has a clear maximum. False keeps the
        best point found. It starts from the paper's equation 27, with b = 0; the paper does not
        describe its search, and ours goes further than most. Check `certified` on the result
        before using its parameters, or its life at a stress that was not tested.

    Returns
    -------
    StressFit
        With `a`, `beta` and `b` for each mode.

    References
    ----------
    Peiravi & Dehqanmongabadi, "Accelerated life testing based on proportional mean residual life
    model for multiple failure modes", Journal of Applied Sciences.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> t, z = np.array([1, 7, 19, 2, 6]), np.array([0, 0, 0, 1, 1])
    >>> fit = rl.fit_pmrl(t, event=None, mode=None, stress=z)
    >>> a, beta, b = fit.params["all"].values()
    >>> hazard = b + np.exp(-a - b * t - beta * z)
    >>> area = b * t + np.exp(-a - beta * z) * (1 - np.exp(-b * t)) / b
    >>> print(f"{np.sum(np.log(hazard) - area):.5f} {fit.loglik:.5f}")
    -14.17125 -14.17125
    """
    data, hazard = stress_data(time, event, mode, stress, count, entry), ProportionalMrl()
    find = clear_maximum if certify else _papers_search
    return fitted(data, hazard, partial(find, use_mode=use_mode))


class ProportionalMrl(Hazard):
    """The hazard of (26), e(t) = exp(η + s·t). Here η is the paper's a + β·z, and s its b."""

    names, constrained = ("a", "beta", "b"), True

    def rate(self, t: Array, eta: Any, s: float) -> Array:
        # (5), which gives (19)   λ(t) = (1 + e′(t)) / e(t)
        return s + np.exp(-eta - s * t)

    def cumulative(self, t: Array, eta: Any, s: float) -> Array:
        # (20)   −log R(t) = log(e(t) / e(0)) + ∫ du / e(u), where exprel(x) = (eˣ − 1) / x
        return t * (s + np.exp(-eta) * exprel(-s * t))

    def rate_terms(self, t: Array, eta: Array, s: Any) -> Array:
        u = np.exp(-eta - s * t)
        tu = t * u
        return np.array([s + u, -u, 1 - tu, u, tu, t * tu])

    def cumulative_terms(self, t: Array, eta: Array, s: Any) -> Array:
        # Each derivative by s raises k in gₖ = ∫₀¹ vᵏ exp(−xv) dv.
        x = s * t
        small, decay, g0 = np.abs(x) < _SMALL, np.exp(-x), exprel(-x)
        g1 = np.where(small, 1 / 2 - x * (1 / 3 - x * (1 / 8 - x / 30)), (g0 - decay) / x)
        g2 = np.where(small, 1 / 3 - x / 4, (2 * g1 - decay) / x)
        v = t * np.exp(-eta)
        a, b = v * g0, v * t * g1
        return np.array([x + a, -a, t - b, a, b, v * t * t * g2])

    def natural(self, s: float, unit: float) -> tuple[float, float]:
        return s / unit, 1 / unit

    def room(self, theta: Array, z: Array) -> float:
        # The least 1 + e′(0). A hazard that is ever negative is so at age 0.
        return 1 + theta[SHAPE] * np.exp(theta[INTERCEPT] + (z @ theta[SLOPES]).max())


def _papers_search(data: StressData, hazard: Hazard, use_mode: bool) -> list[Found]:
    """Climb from the paper's starting values, and keep what is reached, be it a maximum or not."""
    modes = list(range(len(data.modes)))
    x = np.concatenate([_papers_start(data, j) for j in modes])
    likelihood = CompetingLikelihood(data if use_mode else data.with_modes_unseen(), hazard, modes)
    for likelihood.barrier in BARRIERS[:2]:
        x = climb(likelihood, x)
    with suppress(ConvergenceError):
        return [certified(likelihood, x)]
    return [found_at(likelihood, x, np.full((x.size, x.size), np.nan))]


def _papers_start(data: StressData, mode: int) -> Array:
    # (27)   a = log(mean life) of a Weibull fitted to the mode alone; β is 0, and so is our b
    start = exponential_start(data, mode)
    stress_ignored = replace(data, z=data.z[:, :0], causes=data.known)
    with suppress(ConvergenceError):  # with no Weibull fit, the exponential's mean stays
        weibull = search(stress_ignored, Weibull(), [mode], [start[[INTERCEPT, SHAPE]]]).x
        start[INTERCEPT] = weibull[INTERCEPT] + gammaln(1 + np.exp(-weibull[SHAPE]))
    return start
