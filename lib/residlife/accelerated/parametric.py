"""Proportional mean residual life and Weibull regression on stress."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from ..lives.base import Array, at_ages, hazard_area, probability
from ..lives.continuous import Continuous
from ..lives.curves import Curve
from ..lives.quadrature import integrate
from ..methods.intervals import Interval
from ..methods.likelihood import ConvergenceError, maximise
from .data import StressData, stress_data
from .hazards import Hazard, ProportionalMrl, Weibull
from .likelihood import CompetingLikelihood


@dataclass(frozen=True)
class StressFit:
    """One fitted model a failure mode: `params[mode][name]`, with `stderr` alike.

    `at_boundary` lists the PMRL modes whose hazard at age 0 was held at zero at some test stress.
    Their standard errors treat that constraint as known, and so understate the uncertainty.
    """

    params: dict[Hashable, dict[str, Any]]
    stderr: dict[Hashable, dict[str, Any]]
    loglik: float
    at_boundary: tuple[Hashable, ...]
    _data: StressData = field(repr=False)
    _hazard: Hazard = field(repr=False)
    _unit: float = field(repr=False)
    _theta: Array = field(repr=False)
    _covariance: Array = field(repr=False)

    @property
    def aic(self) -> float:
        """Akaike's criterion, comparable between PMRL and Weibull fits to the same data."""
        return 2 * self._theta.size - 2 * self.loglik

    def life(self, stress: ArrayLike, mode: Hashable | None = None) -> Continuous:
        """Life at a stress with all modes acting, or with only `mode`.

        Raises ValueError where a PMRL hazard would be negative, as it can beyond the test range.
        """
        row = np.append(1, self._data.standardise(stress))
        hazard, unit, parts = self._hazard, self._unit, []
        for j in self._data.chosen(mode):
            parts.append((row @ self._theta[j, :-1], self._theta[j, -1]))
            with np.errstate(divide="ignore"):
                negative = hazard.rate(np.zeros(1), *parts[-1])[0] < -1e-12
            if negative:
                raise ValueError(
                    f"at stress {stress!s} the PMRL hazard of mode {self._data.modes[j]!r} is "
                    "negative at early ages, so the model gives no life there"
                )
        curve = Curve(
            lambda t: np.sum([hazard.cumulative(t / unit, *part) for part in parts], axis=0),
            lambda t: np.sum([hazard.rate(t / unit, *part) for part in parts], axis=0) / unit,
        )
        curve.step = unit
        return Continuous(curve)

    def quantile_interval(
        self, stress: ArrayLike, alpha: float = 0.5, *, confidence_level: float = 0.95
    ) -> Interval:
        """Limits for `life(stress).qrl(0, alpha)`, by the delta method on its logarithm."""
        life, row = self.life(stress), np.append(1, self._data.standardise(stress))
        z = special.ndtri((1 + probability(confidence_level, "confidence_level")) / 2)
        with np.errstate(all="ignore"):
            age = life._qrl(np.zeros(1), hazard_area(alpha))
            slopes = []
            for theta in self._theta:
                terms = self._hazard.cumulative_terms(age / self._unit, row @ theta[:-1], theta[-1])
                slopes.append(np.append(terms[1] * row, terms[2]))
            gradient = np.concatenate(slopes) / (age * life._hazard(age))
            factor = np.exp(z * np.sqrt(gradient @ self._covariance @ gradient))
        return Interval(float(age[0] / factor), float(age[0] * factor))

    def cumulative_incidence(self, t: ArrayLike, stress: ArrayLike, mode: Hashable) -> Any:
        """The probability of having failed by `mode` at age `t`, with the other modes competing."""
        life, alone = self.life(stress), self.life(stress, mode)

        def incidence(ages: Array) -> Array:
            # Integrate the mode's share of the hazard over log age, where nothing is singular.
            with np.errstate(all="ignore"):
                first, last = life._qrl(np.zeros(2), np.array([1e-6, 40]))
                grid, where = np.unique(
                    np.append(first, ages.clip(first, last)), return_inverse=True
                )

                def density(u: Array, _: Any) -> Array:
                    x = np.exp(u)
                    return (
                        x
                        * alone._hazard(x.ravel()).reshape(x.shape)
                        * np.exp(-life._curve.cumulative(x))
                    )

                areas, _ = integrate(density, np.log(grid[:-1]), np.log(grid[1:]))
                early = alone._cumulative_hazard(np.minimum(ages, first))
            return early + np.append(0, np.cumsum(areas))[where[1:]]

        return at_ages(incidence, t)


def fit_pmrl(
    time: Any,
    event: Any,
    mode: Any,
    stress: ArrayLike,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    use_mode: bool = True,
) -> StressFit:
    """Fit e(t; z) = exp(a + b·t + beta·z) for each mode (Peiravi & Dehqanmongabadi).

    Parameters
    ----------
    time, event, count, entry : (n,) as for `Empirical`. Where each mode has its own time, pass
        `time` and `event` as dicts by mode, and `mode=None`.
    mode : (n,) labels, or None for one mode called "all". A failure labelled None, NaN or "" has
        an unknown mode. Labels of censored units are ignored.
    stress : (n,) or (n, stresses), already on the scale on which its effect is linear.
    use_mode : False gives the paper's likelihood, which sums the hazards whatever the mode. The
        labels then only set the starting point, and the fitted modes may swap them.

    The hazard b + exp(−a − b·t − beta·z) is kept non-negative at every stress in the data. For
    b > 0, e is not the mean residual life of that hazard; `life(stress).mrl` is.
    """
    data = stress_data(time, event, mode, stress, count, entry)
    return _fit(data, ProportionalMrl(), ("a", "beta", "b"), use_mode)


def fit_weibull_aft(
    time: Any,
    event: Any,
    mode: Any,
    stress: ArrayLike,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> StressFit:
    """Fit a Weibull with log scale = intercept + slope·z and one shape, for each mode.

    The arguments are those of `fit_pmrl`.
    """
    data = stress_data(time, event, mode, stress, count, entry)
    if data.blamed[:, data.time == 0].any():
        raise ValueError("a failure at time zero has no finite Weibull likelihood")
    return _fit(data, Weibull(), ("intercept", "slope", "shape"), True)


def _fit(data: StressData, hazard: Hazard, names: tuple[str, ...], use_mode: bool) -> StressFit:
    unit = float(np.average(data.time, weights=data.weight))
    if unit == 0:
        raise ValueError("every time is zero, so no model can be fitted")
    modes = list(range(len(data.modes)))
    known = data.blamed & (data.blamed.sum(axis=0) == 1)
    starts = [_exponential_start(data, unit, known[j], data.exposed[j]) for j in modes]
    if use_mode and (known == data.blamed).all():  # the likelihood is a product over modes
        fits = [_search(data, hazard, unit, [j], [starts[j]]) for j in modes]
    else:
        guesses, apart = [], replace(data, blamed=known)
        with suppress(ConvergenceError):
            each = [_search(apart, hazard, unit, [j], [starts[j]])[0] for j in modes]
            guesses.append(np.concatenate(each))
        # Summed exponentials cannot be told apart, and rounding would then pick the direction.
        for j in modes:
            starts[j][-1] = 0.1 * j
        guesses.append(np.concatenate(starts))
        if not use_mode:
            data = replace(data, blamed=data.exposed & data.blamed.any(axis=0))
        fits = [_search(data, hazard, unit, modes, guesses)]
    theta = np.concatenate([fit[0] for fit in fits]).reshape(len(modes), -1)
    covariance = linalg.block_diag(*(fit[2] for fit in fits))
    loglik = sum(fit[1] for fit in fits) - data.weight @ data.blamed.any(axis=0) * np.log(unit)
    params, stderr, boundary, size = {}, {}, [], theta.shape[1]
    for j, mode in enumerate(data.modes):
        # Undo the scaling of time and stress, for the estimates and for their covariance.
        shape, slope = hazard.natural(theta[j, -1], unit)
        undo = np.diag(np.concatenate([[1], 1 / data.spread, [slope]]))
        undo[0, 1:-1] = -data.centre / data.spread
        values = undo @ theta[j]
        values[0], values[-1] = values[0] + np.log(unit), shape
        block = covariance[j * size : (j + 1) * size, j * size : (j + 1) * size]
        params[mode] = _named(data, names, values)
        stderr[mode] = _named(data, names, np.sqrt(np.diag(undo @ block @ undo.T)))
        if isinstance(hazard, ProportionalMrl) and _room(data, theta[j]) < 1e-5:
            boundary.append(mode)
    return StressFit(
        params, stderr, float(loglik), tuple(boundary), data, hazard, unit, theta, covariance
    )


def _room(data: StressData, theta: Array) -> float:
    """The least 1 + e′(0) over a PMRL mode's stresses: at 0 the hazard turns negative."""
    return 1 + theta[-1] * np.exp(theta[0] + (data.z @ theta[1:-1]).max())


def _named(data: StressData, names: tuple[str, ...], values: Array) -> dict[str, Any]:
    parts = float(values[0]), data.per_stress(values[1:-1]), float(values[-1])
    return dict(zip(names, parts, strict=True))


def _exponential_start(data: StressData, unit: float, failed: Any, exposed: Any) -> Array:
    """Both models hold the exponential life with no stress effect: start from that."""
    exposure = (data.weight * (data.time - data.entry.clip(0))) @ exposed / unit
    return np.append(np.log(exposure / (data.weight @ failed)), np.zeros(data.z.shape[1] + 1))


def _search(
    data: StressData, hazard: Hazard, unit: float, modes: list[int], starts: list[Array]
) -> tuple[Array, float, Array]:
    """The best maximum of the likelihood of `modes` that can be reached from the starts."""
    likelihood = CompetingLikelihood(data, hazard, unit, modes)
    found = []
    for x in starts:
        with suppress(ConvergenceError):
            if isinstance(hazard, ProportionalMrl):
                for likelihood.barrier in (1e-1, 1e-3, 1e-5):
                    x = maximise(likelihood, x, 0.1 * likelihood.barrier**0.5)[0]
                    if all(_room(data, theta) > 0.5 for theta in x.reshape(len(modes), -1)):
                        break  # far from the constraint, the barrier can go at once
                likelihood.barrier = 1e-8
            x, _, covariance = maximise(likelihood, x)
            likelihood.barrier = 0.0
            with np.errstate(all="ignore"):
                found.append((x, likelihood(x)[0], covariance))
    if not found:
        raise ConvergenceError(
            f"the fit of mode {', '.join(repr(data.modes[j]) for j in modes)} did not converge: "
            "the likelihood has no clear maximum, as happens when the failures are few or all at "
            "one stress"
        )
    best = max(fit[1] for fit in found)  # equal maxima may differ by swapped labels: take the first
    return next(fit for fit in found if fit[1] > best - 1e-6)
