"""The result of a parametric stress fit: its parameters, its lives, and confidence intervals."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from ..inference.intervals import Interval, delta_error, finite_ages, log_normal_limits
from ..inference.maximising import ConvergenceError
from ..lives.arguments import one_probability, require
from ..lives.base import Array, at_ages, hazard_increment
from ..lives.continuous import Continuous
from ..lives.numerics.curves import Curve
from ..lives.numerics.quadrature import integrate
from .data import StressData, StressSetting
from .hazards import BY_ETA, BY_S, INTERCEPT, SHAPE, SLOPES, Hazard, predictor_and_shape
from .regression import Regression
from .search import Found

#: A way to find the maximum of a likelihood.
Search = Callable[[StressData, Hazard], list[Found]]
#: A hazard held at zero may come out below it by this much.
_ROUNDING = 1e-12
#: A PMRL mode with less `room` than this is at the boundary.
_NO_ROOM = 1e-5
#: The cumulative hazards between which an incidence is integrated. Outside, little is left to add.
_INTEGRATED_BETWEEN = (1e-6, 40)


@dataclass(frozen=True)
class LifeRatio:
    """Life at one stress over life at another, from `StressFit.life_ratio`.

    Attributes
    ----------
    ratio, low, high
        The estimate, and its Wald confidence interval on the log scale.
    pvalue
        The p-value for a ratio of 1.

    Examples
    --------
    >>> import residlife as rl
    >>> fit = rl.fit_weibull_aft([4, 10, 16, 2, 5, 8], None, None, stress=list("AAABBB"))
    >>> found = fit.life_ratio("A", "B")
    >>> print(f"{found.ratio:.2f} ({found.low:.2f} to {found.high:.2f})")
    2.00 (0.97 to 4.13)
    """

    ratio: float
    low: float
    high: float
    pvalue: float


@dataclass(frozen=True)
class StressFit(Regression):
    """One fitted model for each failure mode, from `fit_pmrl` or an accelerated failure time fit.

    Attributes
    ----------
    params, stderr
        The estimates and their standard errors, as `params[mode][name]`.
    loglik
        The log-likelihood.
    at_boundary
        The PMRL modes whose hazard at age 0 was held at zero at some test stress. Their standard
        errors treat that constraint as known, and so understate the uncertainty.

    Examples
    --------
    >>> import residlife as rl
    >>> hours, volts = [900, 1500, 2100, 200, 350, 520], [10, 10, 10, 20, 20, 20]
    >>> fit = rl.fit_weibull_aft(hours, event=None, mode=None, stress=volts)
    >>> limits = fit.quantile_interval(stress=5)
    >>> print(f"{fit.life(stress=5).qrl(0):.0f} ({limits.low:.0f} to {limits.high:.0f})")
    3011 (1710 to 5301)
    """

    params: dict[Hashable, dict[str, Any]]
    stderr: dict[Hashable, dict[str, Any]]
    loglik: float
    at_boundary: tuple[Hashable, ...]
    _data: StressData = field(repr=False)
    _hazard: Hazard = field(repr=False)
    _theta: Array = field(repr=False)
    _covariance: Array = field(repr=False)
    _search: Search = field(repr=False)

    @property
    def aic(self) -> float:
        """Akaike's criterion, comparable between these fits to the same data."""
        return 2 * self._theta.size - 2 * self.loglik

    @property
    def certified(self) -> bool:
        """Whether the parameters are a clear local maximum. If not, `stderr` is NaN."""
        return not np.isnan(self._covariance).any()

    def _refitted(self, data: StressData) -> StressFit:
        return fitted(data, self._hazard, self._search)

    def life(self, stress: StressSetting, mode: Hashable | None = None) -> Continuous:
        """Life at a stress with all modes acting, or with only `mode`.

        Raises ValueError where a PMRL hazard would be negative, as it can beyond the test range.
        """
        if other := self._stand_in(stress):
            return other.life(stress, mode)
        row, hazard, unit = self._design_row(stress), self._hazard, self._data.unit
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
        self,
        stress: StressSetting,
        alpha: float = 0.5,
        *,
        confidence_level: float = 0.95,
        t: ArrayLike = 0,
    ) -> Interval:
        """A Wald confidence interval for `life(stress).qrl(t, alpha)`, the life left at age `t`.

        It is by the delta method on the logarithm, and takes the model to be right.
        """
        if other := self._stand_in(stress):
            return other.quantile_interval(stress, alpha, confidence_level=confidence_level, t=t)
        ages = finite_ages(t)
        require(ages >= 0, ages, "t", "0 or more")
        left, gradients = self._quantile(stress, alpha, ages)
        errors = delta_error(gradients, self._covariance)
        shape = np.shape(t)
        return log_normal_limits(left.reshape(shape), errors.reshape(shape), confidence_level)

    def life_ratio(
        self,
        stress: StressSetting,
        other: StressSetting,
        alpha: float = 0.5,
        *,
        confidence_level: float = 0.95,
    ) -> LifeRatio:
        """The `alpha` quantile of life at `stress` over that at `other`.

        It comes with a Wald confidence interval, by the delta method on the logarithm.

        From use to test, this is the acceleration factor. Between two labels, it compares groups.
        """
        if stand_in := self._stand_in(stress, other):
            return stand_in.life_ratio(stress, other, alpha, confidence_level=confidence_level)
        new = np.zeros(1)
        (first, one), (second, two) = (self._quantile(z, alpha, new) for z in (stress, other))
        ratio, error = (first / second).item(), delta_error(one - two, self._covariance).item()
        limits = log_normal_limits(ratio, error, confidence_level)
        pvalue = 2 * special.ndtr(-abs(np.log(ratio)) / error) if error else 1.0
        return LifeRatio(ratio, limits.low, limits.high, float(pvalue))

    def _quantile(self, stress: StressSetting, alpha: float, ages: Array) -> tuple[Array, Array]:
        """A quantile of the life left at each age, and the gradient of minus its logarithm."""
        if not self.certified:
            raise ConvergenceError("this fit is no certified maximum, so it has no interval")
        life, row = self.life(stress), self._design_row(stress)
        with np.errstate(all="ignore"):
            left = life._qrl(ages, hazard_increment(one_probability(alpha, "alpha")))
            slopes = []
            for theta in self._theta:
                eta, s = predictor_and_shape(theta, row)
                start, end = (
                    self._hazard.cumulative_terms(age / self._data.unit, eta, s)
                    for age in (ages, ages + left)
                )
                growth = end - start
                slopes += [np.outer(growth[BY_ETA], row), growth[BY_S]]
            # The quantile moves so as to keep the growth of the cumulative hazard what it is.
            return left, np.column_stack(slopes) / (left * life._hazard(ages + left))[:, None]

    def cumulative_incidence(self, t: ArrayLike, stress: StressSetting, mode: Hashable) -> Any:
        """The probability of having failed by `mode` at age `t`, under competing risks."""
        if other := self._stand_in(stress):
            return other.cumulative_incidence(t, stress, mode)
        whole, alone = self.life(stress), self.life(stress, mode)

        # Peiravi & Dehqanmongabadi (10)   I(t) = ∫ λ(u) · R(u) du, for the mode's own λ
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

    def _covariance_of_slopes_and_shape(self) -> Array:
        """For the first mode: of the slopes in the user's units, and then of the log shape."""
        size = self._theta.shape[1]
        scale = np.append(self._data.spread, 1)
        return self._covariance[1:size, 1:size] / np.outer(scale, scale)

    def _design_row(self, stress: StressSetting) -> Array:
        return np.append(1, self._data.standardise(stress))


def fitted(data: StressData, hazard: Hazard, search: Search) -> StressFit:
    """Put together what the search finds, in the user's units."""
    fits = search(data, hazard)
    theta = np.concatenate([fit.x for fit in fits]).reshape(len(data.modes), -1)
    covariance = linalg.block_diag(*(fit.covariance for fit in fits))
    failures = data.weight @ (data.causes.any(axis=0) & ~data.bracketed)
    loglik = sum(fit.loglik for fit in fits) - failures * np.log(data.unit)
    params, stderr, boundary, size = {}, {}, [], theta.shape[1]
    for j, mode in enumerate(data.modes):
        own = slice(j * size, (j + 1) * size)
        values, errors = _in_users_units(data, hazard, theta[j], covariance[own, own])
        params[mode], stderr[mode] = _named(data, hazard, values), _named(data, hazard, errors)
        if hazard.room(theta[j], data.z) < _NO_ROOM:
            boundary.append(mode)
    return StressFit(
        params, stderr, float(loglik), tuple(boundary), data, hazard, theta, covariance, search
    )


def _in_users_units(
    data: StressData, hazard: Hazard, theta: Array, covariance: Array
) -> tuple[Array, Array]:
    """One mode's estimates and standard errors, with the scaling of time and stress undone."""
    shape, shape_by_s = hazard.natural(theta[SHAPE], data.unit)
    jacobian = np.diag(np.concatenate([[1], 1 / data.spread, [shape_by_s]]))
    jacobian[INTERCEPT, SLOPES] = -data.centre / data.spread
    values = jacobian @ theta
    values[INTERCEPT] += np.log(data.unit)
    values[SHAPE] = shape
    return values, np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))


def _named(data: StressData, hazard: Hazard, values: Array) -> dict[str, Any]:
    parts = float(values[INTERCEPT]), data.per_stress(values[SLOPES]), float(values[SHAPE])
    return dict(zip(hazard.names, parts, strict=True))
