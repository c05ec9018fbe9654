"""Proportional mean residual life, Weibull and lognormal regression on stress."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from ..inference.intervals import Interval
from ..inference.likelihood import ConvergenceError
from ..lives.base import Array, at_ages, hazard_area, probability
from ..lives.continuous import Continuous
from ..lives.numerics.curves import Curve
from ..lives.numerics.quadrature import integrate
from .data import StressData, stress_data
from .hazards import (
    BY_ETA,
    BY_S,
    INTERCEPT,
    SHAPE,
    SLOPES,
    Hazard,
    Lognormal,
    ProportionalMrl,
    Weibull,
    predictor_and_shape,
)
from .search import best_point, clear_maximum, room

#: A hazard held at zero may come out below it by this much.
_ROUNDING = 1e-12
#: A PMRL mode with less `room` than this is at the boundary.
_NO_ROOM = 1e-5
#: The cumulative hazards between which an incidence is integrated. Outside, little is left to add.
_INTEGRATED_BETWEEN = (1e-6, 40)


@dataclass(frozen=True)
class LifeRatio:
    """Life at one stress over life at another, with limits, and the p-value for a ratio of 1."""

    ratio: float
    low: float
    high: float
    pvalue: float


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
        """Akaike's criterion, comparable between these fits to the same data."""
        return 2 * self._theta.size - 2 * self.loglik

    @property
    def certified(self) -> bool:
        """Whether the parameters are a clear local maximum. If not, `stderr` is NaN."""
        return not np.isnan(self._covariance).any()

    @property
    def covariates(self) -> tuple[str, ...]:
        """What each entry of `slope` or `beta` belongs to."""
        return self._data.covariates.names

    def life(self, stress: ArrayLike, mode: Hashable | None = None) -> Continuous:
        """Life at a stress with all modes acting, or with only `mode`.

        Raises ValueError where a PMRL hazard would be negative, as it can beyond the test range.
        """
        row, hazard, unit = self._design_row(stress), self._hazard, self._unit
        parts = []
        for j in self._data.chosen(mode):
            eta, s = predictor_and_shape(self._theta[j], row)
            with np.errstate(divide="ignore"):
                when_new = hazard.rate(np.zeros(1), eta, s)[0]
            if when_new < -_ROUNDING:
                raise ValueError(
                    f"at stress {stress!s} the PMRL hazard of mode {self._data.modes[j]!r} is "
                    "negative at early ages, so the model gives no life there"
                )
            parts.append((eta, s))
        curve = Curve(
            lambda t: np.sum([hazard.cumulative(t / unit, *part) for part in parts], axis=0),
            lambda t: np.sum([hazard.rate(t / unit, *part) for part in parts], axis=0) / unit,
            step=unit,
        )
        return Continuous(curve)

    def quantile_interval(
        self, stress: ArrayLike, alpha: float = 0.5, *, confidence_level: float = 0.95
    ) -> Interval:
        """Limits for `life(stress).qrl(0, alpha)`, by the delta method on its logarithm."""
        age, gradient = self._quantile(stress, alpha)
        factor = self._factor(gradient, confidence_level)
        return Interval(age / factor, age * factor)

    def life_ratio(
        self,
        stress: ArrayLike,
        other: ArrayLike,
        alpha: float = 0.5,
        *,
        confidence_level: float = 0.95,
    ) -> LifeRatio:
        """The `alpha` quantile of life at `stress` over that at `other`, by the delta method.

        From use to test, this is the acceleration factor. Between two labels, it compares groups.
        """
        (first, one), (second, two) = (self._quantile(z, alpha) for z in (stress, other))
        ratio, gradient = first / second, one - two
        factor, error = self._factor(gradient, confidence_level), self._error(gradient)
        pvalue = 2 * special.ndtr(-abs(np.log(ratio)) / error) if error else 1.0
        return LifeRatio(ratio, ratio / factor, ratio * factor, float(pvalue))

    def _quantile(self, stress: ArrayLike, alpha: float) -> tuple[float, Array]:
        """A quantile of life, and the gradient of minus its logarithm."""
        if not self.certified:
            raise ConvergenceError("this fit is no certified maximum, so it has no limits")
        life, row = self.life(stress), self._design_row(stress)
        with np.errstate(all="ignore"):
            age = life._qrl(np.zeros(1), hazard_area(alpha))
            slopes = []
            for theta in self._theta:
                eta, s = predictor_and_shape(theta, row)
                terms = self._hazard.cumulative_terms(age / self._unit, eta, s)
                slopes.append(np.append(terms[BY_ETA] * row, terms[BY_S]))
            # The quantile moves so as to keep the cumulative hazard where it is.
            return float(age[0]), np.concatenate(slopes) / (age * life._hazard(age))

    def _error(self, gradient: Array) -> float:
        with np.errstate(all="ignore"):
            return float(np.sqrt(gradient @ self._covariance @ gradient))

    def _factor(self, gradient: Array, confidence_level: float) -> float:
        z = special.ndtri((1 + probability(confidence_level, "confidence_level")) / 2)
        with np.errstate(over="ignore"):
            return float(np.exp(z * self._error(gradient)))

    def cumulative_incidence(self, t: ArrayLike, stress: ArrayLike, mode: Hashable) -> Any:
        """The probability of having failed by `mode` at age `t`, with the other modes competing."""
        whole, alone = self.life(stress), self.life(stress, mode)

        def density(log_age: Array, _: Any) -> Array:
            """Of failing by this mode, over log age, where nothing is singular."""
            age = np.exp(log_age).ravel()
            survival = np.exp(-whole._cumulative_hazard(age))
            return (age * alone._hazard(age) * survival).reshape(log_age.shape)

        def incidence(ages: Array) -> Array:
            with np.errstate(all="ignore"):
                first, last = whole._qrl(np.zeros(2), np.array(_INTEGRATED_BETWEEN))
                clipped = np.append(first, ages.clip(first, last))
                grid, where = np.unique(clipped, return_inverse=True)
                areas, _ = integrate(density, np.log(grid[:-1]), np.log(grid[1:]))
                before_first = alone._cumulative_hazard(np.minimum(ages, first))
            return before_first + np.append(0, np.cumsum(areas))[where[1:]]

        return at_ages(incidence, t)

    def _design_row(self, stress: ArrayLike) -> Array:
        return np.append(1, self._data.standardise(stress))


def fit_pmrl(
    time: Any,
    event: Any,
    mode: Any,
    stress: ArrayLike,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    use_mode: bool = True,
    certify: bool = True,
) -> StressFit:
    """Fit e(t; z) = exp(a + b·t + beta·z) for each mode (Peiravi & Dehqanmongabadi).

    The hazard b + exp(−a − b·t − beta·z) is kept non-negative at every stress in the data. For
    b > 0, e is not the mean residual life of that hazard; `life(stress).mrl` is.

    Parameters
    ----------
    time, event, count, entry
        As for `Empirical`. Where each mode has its own time, pass `time` and `event` as dicts by
        mode, and `mode=None`. For inspections, `time` is an `Inspected` and the others are None.
    mode
        A label for each row, or None for one mode called "all". A failure labelled None, NaN or
        "" has an unknown mode. Labels of censored units are ignored.
    stress
        One column or several, already on the scale on which the effect is linear. A column of
        text gets a coefficient for each label but the alphabetically first.
    use_mode
        False gives the paper's likelihood, which sums the hazards whatever the mode. The labels
        then only set the starting point, and the fitted modes may swap them.
    certify
        True raises `ConvergenceError` unless the likelihood has a clear maximum. False searches
        as the paper does: it climbs from the starting values of its equation 27 and keeps the
        best point found. Check `certified` on the result before using its parameters, or its
        life at a stress that was not tested.
    """
    data = stress_data(time, event, mode, stress, count, entry)
    return _fit(data, ProportionalMrl(), ("a", "beta", "b"), use_mode, certify)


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
    _refuse_failures_at_zero(data, "Weibull")
    return _fit(data, Weibull(), ("intercept", "slope", "shape"), use_mode=True, certify=True)


def fit_lognormal_aft(
    time: Any,
    event: Any,
    mode: Any,
    stress: ArrayLike,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> StressFit:
    """Fit a lognormal with log median = intercept + slope·z and one sigma, for each mode.

    The arguments are those of `fit_pmrl`.
    """
    data = stress_data(time, event, mode, stress, count, entry)
    _refuse_failures_at_zero(data, "lognormal")
    return _fit(data, Lognormal(), ("intercept", "slope", "sigma"), use_mode=True, certify=True)


def _refuse_failures_at_zero(data: StressData, family: str) -> None:
    if data.blamed[:, data.rough_time == 0].any():
        raise ValueError(f"a failure at time zero has no finite {family} likelihood")


def _fit(
    data: StressData, hazard: Hazard, names: tuple[str, ...], use_mode: bool, certify: bool
) -> StressFit:
    unit = float(np.average(data.rough_time, weights=data.weight))
    if unit == 0:
        raise ValueError("every time is zero, so no model can be fitted")
    fits = (clear_maximum if certify else best_point)(data, hazard, unit, use_mode)
    theta = np.concatenate([fit.x for fit in fits]).reshape(len(data.modes), -1)
    covariance = linalg.block_diag(*(fit.covariance for fit in fits))
    failures = data.weight @ (data.blamed.any(axis=0) & ~data.bracketed)
    loglik = sum(fit.loglik for fit in fits) - failures * np.log(unit)
    params, stderr, boundary, size = {}, {}, [], theta.shape[1]
    for j, mode in enumerate(data.modes):
        own = slice(j * size, (j + 1) * size)
        values, errors = _in_users_units(data, hazard, unit, theta[j], covariance[own, own])
        params[mode], stderr[mode] = _named(data, names, values), _named(data, names, errors)
        if isinstance(hazard, ProportionalMrl) and room(data, theta[j]) < _NO_ROOM:
            boundary.append(mode)
    return StressFit(
        params, stderr, float(loglik), tuple(boundary), data, hazard, unit, theta, covariance
    )


def _in_users_units(
    data: StressData, hazard: Hazard, unit: float, theta: Array, covariance: Array
) -> tuple[Array, Array]:
    """One mode's estimates and standard errors, with the scaling of time and stress undone."""
    shape, shape_by_s = hazard.natural(theta[SHAPE], unit)
    jacobian = np.diag(np.concatenate([[1], 1 / data.spread, [shape_by_s]]))
    jacobian[INTERCEPT, SLOPES] = -data.centre / data.spread
    values = jacobian @ theta
    values[INTERCEPT] += np.log(unit)
    values[SHAPE] = shape
    return values, np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))


def _named(data: StressData, names: tuple[str, ...], values: Array) -> dict[str, Any]:
    parts = float(values[INTERCEPT]), data.per_stress(values[SLOPES]), float(values[SHAPE])
    return dict(zip(names, parts, strict=True))
