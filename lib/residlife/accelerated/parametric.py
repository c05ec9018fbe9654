"""Proportional mean residual life and Weibull regression on stress."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from ..lives.base import Array, at_ages, hazard_area, probability
from ..lives.continuous import Continuous
from ..lives.curves import Curve
from ..lives.quadrature import integrate
from ..methods.intervals import Interval
from ..methods.likelihood import ConvergenceError
from .data import StressData, stress_data
from .hazards import Hazard, ProportionalMrl, Weibull
from .search import best_point, clear_maximum, room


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

    @property
    def certified(self) -> bool:
        """Whether the parameters are a clear local maximum. If not, `stderr` is NaN."""
        return not np.isnan(self._covariance).any()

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
        if not self.certified:
            raise ConvergenceError("this fit is no certified maximum, so it has no limits")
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
    certify: bool = True,
) -> StressFit:
    """Fit e(t; z) = exp(a + b·t + beta·z) for each mode (Peiravi & Dehqanmongabadi).

    The hazard b + exp(−a − b·t − beta·z) is kept non-negative at every stress in the data. For
    b > 0, e is not the mean residual life of that hazard; `life(stress).mrl` is.

    Parameters
    ----------
    time, event, count, entry
        As for `Empirical`. Where each mode has its own time, pass `time` and `event` as dicts by
        mode, and `mode=None`.
    mode
        A label for each row, or None for one mode called "all". A failure labelled None, NaN or
        "" has an unknown mode. Labels of censored units are ignored.
    stress
        One column or several, already on the scale on which the effect is linear.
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
    if data.blamed[:, data.time == 0].any():
        raise ValueError("a failure at time zero has no finite Weibull likelihood")
    return _fit(data, Weibull(), ("intercept", "slope", "shape"), use_mode=True, certify=True)


def _fit(
    data: StressData, hazard: Hazard, names: tuple[str, ...], use_mode: bool, certify: bool
) -> StressFit:
    unit = float(np.average(data.time, weights=data.weight))
    if unit == 0:
        raise ValueError("every time is zero, so no model can be fitted")
    fits = (clear_maximum if certify else best_point)(data, hazard, unit, use_mode)
    theta = np.concatenate([fit.x for fit in fits]).reshape(len(data.modes), -1)
    covariance = linalg.block_diag(*(fit.covariance for fit in fits))
    failures = data.weight @ data.blamed.any(axis=0)
    loglik = sum(fit.loglik for fit in fits) - failures * np.log(unit)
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
        if isinstance(hazard, ProportionalMrl) and room(data, theta[j]) < 1e-5:
            boundary.append(mode)
    return StressFit(
        params, stderr, float(loglik), tuple(boundary), data, hazard, unit, theta, covariance
    )


def _named(data: StressData, names: tuple[str, ...], values: Array) -> dict[str, Any]:
    parts = float(values[0]), data.per_stress(values[1:-1]), float(values[-1])
    return dict(zip(names, parts, strict=True))
