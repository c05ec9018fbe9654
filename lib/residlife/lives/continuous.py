"""A continuous life, from a SciPy distribution or from a function of age."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.differentiate import derivative
from scipy.optimize.elementwise import find_root

from .base import ACCURACY, EPS, SEARCH_DEPTH, Array, Life
from .curves import Curve, ScipyCurve
from .functions import UserFunction, cumulative_curve, hazard_curve, mrl_curve, vectorised
from .tails import FARTHEST, TailIntegral, diverges


class Continuous(Life):
    """A life given by a continuous `scipy.stats` distribution, such as `weibull_min(2, scale=9)`.

    Residual life is conditional on T > t. Every value carries an error estimate, and one that is
    not good to 1e-8 comes back as NaN with a warning. The other constructors take a function of
    age on [0, upper).
    """

    def __init__(self, dist: Any) -> None:
        self._curve: Curve = dist if isinstance(dist, Curve) else ScipyCurve(dist)

    @staticmethod
    def from_hazard(hazard: UserFunction, *, upper: float = np.inf) -> "Continuous":
        """The life with this hazard rate."""
        with np.errstate(all="ignore"):
            return Continuous(hazard_curve(vectorised(hazard, "hazard"), upper))

    @staticmethod
    def from_survival(
        survival: UserFunction, *, upper: float = np.inf, hazard: UserFunction | None = None
    ) -> "Continuous":
        """The life with this survival function. Unless given, its hazard is differentiated."""
        sf = vectorised(survival, "survival")
        rate = None if hazard is None else vectorised(hazard, "hazard")
        with np.errstate(all="ignore"):
            return Continuous(cumulative_curve(lambda x: -np.log(sf(x).clip(0)), rate, upper))

    @staticmethod
    def from_mrl(mrl: UserFunction, *, upper: float = np.inf) -> "Continuous":
        """The life with this mean residual life: S(t) = m(0)/m(t) · exp(−∫ 1/m).

        A function that is no mean residual life is refused, with the condition that it breaks.
        """
        with np.errstate(all="ignore"):
            return Continuous(mrl_curve(vectorised(mrl, "mrl"), upper))

    def hazard(self, t: ArrayLike) -> Any:
        """The failure rate at age `t`; infinite once life has ended."""
        return self._answer("hazard", self._hazard, t)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self._curve.cumulative(t)

    def _sf(self, t: Array) -> Array:
        sf = super()._sf(t)
        if np.isnan(sf).any():  # past the ladder's end, survival may be known to be negligible
            knots, levels = self._ladder
            sf[np.isnan(sf) & (t > knots[-1]) & (levels[-1] > 600)] = 0.0
        return sf

    def _hazard(self, t: Array) -> Array:
        curve = self._curve
        out = np.where(t >= curve.upper, np.inf, 0.0)
        inside = (t >= curve.lower) & (t < curve.upper)
        if inside.any():
            out[inside] = (curve.hazard or self._slope)(t[inside])
        return out

    def _slope(self, t: Array) -> Array:
        """The derivative of the cumulative hazard; one-sided near the start of life."""
        curve, step = self._curve, self._qrl(t, 0.3)
        step = np.where(np.isfinite(step), step, t + 1)
        found = derivative(
            lambda u, age, width: curve.cumulative(age + u * width),
            np.zeros(t.size),
            args=(t, step),
            order=6,
            step_direction=(t - curve.lower < step).astype(int),
            maxiter=30,
            tolerances={"atol": 1e-11, "rtol": 1e-9},
        )
        # Each iteration halves the step, and so doubles the effect of rounding.
        error = found.error + curve.noise(t, curve.cumulative(t)) * 2.0 ** (found.nit + 6)
        return np.where(error < 1e-6 * found.df + 1e-9, found.df.clip(0) / step, np.nan)

    @cached_property
    def _ladder(self) -> tuple[Array, Array]:
        knots = self._curve.knots
        return knots, np.maximum.accumulate(self._curve.cumulative(knots))

    @cached_property
    def _infinite_mean(self) -> bool:
        curve, (knots, levels) = self._curve, self._ladder
        noise = curve.noise(knots, levels)
        sound = np.flatnonzero(noise < ACCURACY)
        if np.isfinite(curve.upper) or sound.size == 0:
            return False
        ages = curve.origin + (knots[sound[-1]] - curve.origin) * np.array([0.25, 0.5, 1])
        # A flat stretch before a late peak is no tail: survival must be low, or the age vast.
        in_tail = levels[sound[-1]] > 10 or knots[sound[-1]] > FARTHEST / 4
        return bool(in_tail) and diverges(curve.log_sf(ages), noise[sound[-1]])

    @cached_property
    def _near_tail(self) -> TailIntegral:
        """The integrated survival function, short of underflow, which is much quicker to build."""
        curve, (knots, levels) = self._curve, self._ladder
        if np.isfinite(curve.upper) or not 100 < levels[levels < 350].max(initial=0) < levels[-1]:
            return self._whole_tail
        return TailIntegral(curve.log_sf, knots[levels < 350], curve.origin, curve.upper)

    @cached_property
    def _whole_tail(self) -> TailIntegral:
        curve = self._curve
        return TailIntegral(curve.log_sf, curve.knots, curve.origin, curve.upper)

    def _mrl(self, t: Array) -> Array:
        if self._curve.mean_formula is None:
            return self._integrated_mrl(t)
        mean = self._curve.mean_formula(t)
        if (unsound := np.isnan(mean)).any():
            mean[unsound] = self._integrated_mrl(t[unsound])
        return mean

    def _integrated_mrl(self, t: Array) -> Array:
        curve = self._curve
        out = np.where(t >= curve.upper, 0.0, np.inf)
        alive = (t < curve.upper) & (t > -np.inf)
        if alive.any() and not self._infinite_mean:
            ages = np.maximum(t[alive], curve.lower)
            mean, error = self._near_tail(ages)
            if (far := ~(error < 1e-11)).any() and self._near_tail is not self._whole_tail:
                mean[far], error[far] = self._whole_tail(ages[far])
            levels = curve.cumulative(ages)
            mean[~(error + curve.noise(ages, levels) < ACCURACY)] = np.nan
            unborn = t[alive] < ages
            out[alive] = np.where(unborn, ages - t[alive] + mean * np.exp(-levels), mean)
        return out

    def _qrl(self, t: Array, area: Any) -> Array:
        curve, (knots, levels) = self._curve, self._ladder
        start = curve.cumulative(t)
        target = (start + area) * (1 - 2 * EPS)  # a level reached exactly counts as reached
        k = np.searchsorted(levels, target)
        age = np.full(t.size, np.nan)
        found = (k < knots.size) & (t > -np.inf)
        low = np.maximum(t, np.append(curve.lower, knots)[k])[found]
        age[found] = self._age_at(target[found], low, knots[k[found]])
        unreached = (k == knots.size) & np.isfinite(start)
        if np.isfinite(curve.upper):  # the level lies between the ladder's end and the end of life
            age[unreached & (curve.upper - knots[-1] < ACCURACY * (curve.upper - t))] = curve.upper
        error = (curve.noise(t, start) + curve.noise(age, target)) / area / 2
        error += EPS * np.abs(age) / (age - t)
        left = np.where(error < ACCURACY, age - t, np.nan)
        left[(unreached & (knots[-1] > FARTHEST / 4)) | (t == -np.inf)] = np.inf
        return np.where(t >= curve.upper, 0.0, left)

    def _age_at(self, target: Array, low: Array, high: Array) -> Array:
        """The first age in [low, high] at which the cumulative hazard reaches `target`."""

        def excess(x: Array, level: Array) -> Array:
            gap = self._curve.cumulative(x) - level
            return np.where(gap == 0, EPS * level / 4, gap)  # keeps left on a flat stretch

        if target.size == 0:
            return target
        root = find_root(excess, (low, high), args=(target,), tolerances={"xrtol": 2 * EPS})
        return np.where(root.success, root.x, np.where(root.f_bracket[0] > 0, low, np.nan))

    @cached_property
    def _quantile_ages(self) -> Array:
        """A thousand quantiles, closer together in both tails, and even steps between them."""
        body = -np.log1p(-np.linspace(0, 1, 601)[1:-1])
        areas = np.concatenate(
            [np.geomspace(1e-6, 0.1, 150), body, np.linspace(1, SEARCH_DEPTH, 250)]
        )
        curve = self._curve
        new = min(curve.lower, 0.0)
        if np.isinf(new):
            new = curve.origin - curve.step
            while curve.cumulative(np.array([new]))[0] > 1e-7:
                new -= curve.origin - new
        ages = new + self._qrl(np.full(areas.size, new), areas)
        ages = ages[np.isfinite(ages) & (ages < curve.upper)]
        even = np.linspace(new, np.quantile(np.append(ages, new), 0.7), 200)
        return np.union1d(ages, even)

    def _endless(self) -> bool:
        return bool(np.isinf(self._curve.upper))

    def _landmarks(self) -> Array:
        return self._quantile_ages

    def _scale_hazard(self, factor: float) -> "Continuous":
        return Continuous(self._curve.scaled(factor))
