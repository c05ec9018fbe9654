"""A continuous life: its mean residual life (paper 3) and its quantile residual life (1 and 2)."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.differentiate import derivative
from scipy.optimize.elementwise import find_root

from .base import (
    ACCURACY,
    AS_GOOD_AS_OVER,
    EPS,
    LAST_SEARCHED,
    Array,
    Function,
    Life,
    ScipyDistribution,
    hazard_increment,
)
from .numerics.curves import Curve, is_vast
from .numerics.functions import (
    PROBES,
    UserFunction,
    checked_upper,
    probe_ages,
    refuse,
    survival_curve,
    until,
    vectorised,
)
from .numerics.running_integral import RunningIntegral
from .numerics.scipy_curve import ScipyCurve
from .numerics.tails import TailIntegral

#: Integrals are first taken only to a rung whose cumulative hazard is in this range: it is quicker.
_NEAR_RANGE = (100, 350)
#: An age whose error is then above this is done again, over the whole ladder.
_NEAR_ERROR = 1e-11
#: A hazard that is not given is differentiated, from a first step over which the cumulative hazard
#: grows by `_FIRST_STEP`. It is withheld unless it is good to about `_SLOPE_ACCURACY`.
_FIRST_STEP, _SLOPE_ACCURACY = 0.3, 1e-6
#: A life with no first age, such as the normal, counts as new below this cumulative hazard.
_STILL_NEW = 1e-7
#: ∫ 1/m is taken to diverge if its last doubling of age adds at least this share of the one before.
_STILL_GROWING = 0.99


class Continuous(Life):
    """A life given by a continuous distribution, or by its hazard, survival or mean residual life.

    `mrl` and `qrl` are worked out from −log S, and so hold where the survival S underflows. One of
    their values that is not good to 1e-8 comes back as NaN with a warning. A hazard that has to be
    differentiated is good to about 1e-6.

    Parameters
    ----------
    dist
        A continuous `scipy.stats` distribution, such as `weibull_min(2, scale=9)`. For a function
        of age on [0, upper), use `from_hazard`, `from_survival` or `from_mrl`.

    References
    ----------
    Guess & Proschan (1985), "Mean residual life: theory and applications", section 2.

    Akbari Lakeh & Rezaei Roknabadi, "The α-percentile residual life function and graphical analysis
    of failure data", section 2.

    Examples
    --------
    >>> import residlife as rl
    >>> from scipy import integrate, stats
    >>> dist = stats.weibull_min(2, scale=9)
    >>> life = rl.Continuous(dist)
    >>> by_hand = integrate.quad(dist.sf, 5, float("inf"))[0] / dist.sf(5)
    >>> print(f"{by_hand:.6f} {life.mrl(5):.6f}")
    4.692145 4.692145
    >>> increment = integrate.quad(life.hazard, 5, 5 + life.qrl(5, alpha=0.5))[0]
    >>> print(f"{increment:.6f}")  # −log(1 − 0.5)
    0.693147
    """

    def __init__(self, dist: ScipyDistribution) -> None:
        self._curve: Curve = dist if isinstance(dist, Curve) else ScipyCurve(dist)

    @staticmethod
    def from_hazard(hazard: UserFunction, *, upper: float = np.inf) -> Continuous:
        """The life with this hazard rate r: S(t) = exp(−∫ r(u) du from 0 to t)."""
        with np.errstate(all="ignore"):
            r = vectorised(hazard, "hazard")
            integral = RunningIntegral(r, "the hazard", checked_upper(upper))
            return Continuous(
                Curve(integral, r, upper=integral.upper, rungs=integral.rungs, noise=integral.noise)
            )

    @staticmethod
    def from_survival(
        survival: UserFunction, *, upper: float = np.inf, hazard: UserFunction | None = None
    ) -> Continuous:
        """The life with this survival function. Unless given, its hazard is differentiated."""
        sf = vectorised(survival, "survival")
        r = None if hazard is None else vectorised(hazard, "hazard")
        with np.errstate(all="ignore"):
            return Continuous(survival_curve(sf, r, checked_upper(upper)))

    @staticmethod
    def from_mrl(mrl: UserFunction, *, upper: float = np.inf) -> Continuous:
        """The life with this mean residual life, by Guess & Proschan's inversion formula (2.3).

        A function that breaks a condition of their Theorem 2.1 is refused, with that condition.

        >>> import residlife as rl
        >>> life = rl.Continuous.from_mrl(lambda t: (1 - t) / 2, upper=1)  # the uniform's
        >>> life.sf([0.1, 0.5]).round(6)
        array([0.9, 0.5])
        """
        m = vectorised(mrl, "mrl")
        upper = checked_upper(upper)
        with np.errstate(all="ignore"):
            _check_theorem_2_1(m, upper)
            # (2.3)   S(t) = m(0) / m(t) · exp(−∫ du / m(u) from 0 to t)
            mean = m(np.zeros(1))[0]
            integral = RunningIntegral(lambda u: 1 / m(u), "1/m", upper)

        def minus_log_sf(t: Array) -> Array:
            return integral(t) + np.log(m(t) / mean)

        return Continuous(
            Curve(minus_log_sf, upper=integral.upper, rungs=integral.rungs, noise=integral.noise)
        )

    def hazard(self, t: ArrayLike) -> Any:
        """The failure rate at age `t`; infinite once life has ended."""
        return self._answer("hazard", self._hazard, t)

    def mrl(self, t: ArrayLike) -> Any:
        """The mean residual life, by Guess & Proschan (2.1): ∫ S(u) du from t to ∞, over S(t)."""
        return self._answer("mean residual life", self._mrl, t)

    def _mrl(self, t: Array) -> Array:
        formula = self._curve.mean_formula  # the Weibull and the gamma have one
        mean = np.full(t.size, np.nan) if formula is None else formula(t)
        if (wanted := np.isnan(mean)).any():
            mean[wanted] = self._integrated_mrl(t[wanted])
        return mean

    def _integrated_mrl(self, t: Array) -> Array:
        curve = self._curve
        out = np.where(t >= curve.upper, 0.0, np.inf)
        alive = (t < curve.upper) & (t > -np.inf)
        if not alive.any() or curve.has_infinite_mean:
            return out
        ages = np.maximum(t[alive], curve.lower)

        # Guess & Proschan (2.1)   m(t) = ∫ S(u) du from t to ∞, over S(t)
        mean, error = self._near_tail(ages)
        if (far := ~(error < _NEAR_ERROR)).any() and self._near_tail is not self._whole_tail:
            mean[far], error[far] = self._whole_tail(ages[far])

        cumulative = curve.cumulative(ages)
        mean[~(error + curve.noise(ages, cumulative) < ACCURACY)] = np.nan
        wait = ages - t[alive]  # until the life's first age
        out[alive] = np.where(wait > 0, wait + mean * np.exp(-cumulative), mean)
        return out

    def qrl(self, t: ArrayLike, alpha: ArrayLike = 0.5) -> Any:
        """The quantile residual life q, for which ∫ r(u) du from t to t + q is −log(1 − α).

        That is Theorem 1 of Akbari Lakeh & Rezaei Roknabadi, with r for the hazard.
        """
        return self._answer("quantile residual life", self._qrl, t, hazard_increment(alpha))

    def _qrl(self, t: Array, increment: Any) -> Array:
        curve = self._curve

        # Akbari Lakeh & Rezaei Roknabadi, Theorem 1   H(t + q) = H(t) + increment, with H = ∫ r
        start = curve.cumulative(t)
        target = (start + increment) * (1 - 2 * EPS)  # a level reached exactly counts as reached
        k = np.searchsorted(curve.cumulative_at_rungs, target)  # the first rung past the end, t + q
        found = (k < curve.rungs.size) & (t > -np.inf)
        before = np.maximum(t, np.append(curve.lower, curve.rungs)[k])
        end = np.full(t.size, np.nan)
        end[found] = self._age_at(target[found], before[found], curve.rungs[k[found]])

        # Past the last rung, the end is that of a bounded life, or never comes, or is unknown.
        unreached, last = (k == curve.rungs.size) & np.isfinite(start), curve.rungs[-1]
        if np.isfinite(curve.upper):
            end[unreached & (curve.upper - last < ACCURACY * (curve.upper - t))] = curve.upper
        # q's relative error is about that of the increment, plus the rounding of `end` beside q.
        error = (curve.noise(t, start) + curve.noise(end, target)) / increment / 2
        error += EPS * np.abs(end) / (end - t)
        q = np.where(error < ACCURACY, end - t, np.nan)
        q[(unreached & is_vast(last)) | (t == -np.inf)] = np.inf
        return np.where(t >= curve.upper, 0.0, q)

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
    def _whole_tail(self) -> TailIntegral:
        curve = self._curve
        return TailIntegral(curve.log_sf, curve.rungs, curve.origin, curve.upper)

    @cached_property
    def _near_tail(self) -> TailIntegral:
        curve, (least, most) = self._curve, _NEAR_RANGE
        cumulative = curve.cumulative_at_rungs
        near = cumulative < most
        shorter = least < cumulative[near].max(initial=0) < cumulative[-1]
        if np.isfinite(curve.upper) or not shorter:
            return self._whole_tail
        return TailIntegral(curve.log_sf, curve.rungs[near], curve.origin, curve.upper)

    def _cumulative_hazard(self, t: Array) -> Array:
        return self._curve.cumulative(t)

    def _sf(self, t: Array) -> Array:
        curve, sf = self._curve, super()._sf(t)
        if np.isnan(sf).any() and curve.cumulative_at_rungs[-1] > AS_GOOD_AS_OVER:
            sf[np.isnan(sf) & (t > curve.rungs[-1])] = 0.0
        return sf

    def _hazard(self, t: Array) -> Array:
        curve = self._curve
        out = np.where(t >= curve.upper, np.inf, 0.0)
        inside = (t >= curve.lower) & (t < curve.upper)
        if inside.any():
            out[inside] = (curve.hazard or self._differentiated_hazard)(t[inside])
        return out

    def _differentiated_hazard(self, t: Array) -> Array:
        """The slope of the cumulative hazard; one-sided near the start of life."""
        curve, step, order = self._curve, self._qrl(t, _FIRST_STEP), 6
        step = np.where(np.isfinite(step), step, t + 1)
        found = derivative(
            lambda u, age, width: curve.cumulative(age + u * width),
            np.zeros(t.size),
            args=(t, step),
            order=order,
            step_direction=(t - curve.lower < step).astype(int),
            maxiter=30,
            tolerances={"atol": 1e-11, "rtol": 1e-9},
        )
        # Each iteration halves the step, and so doubles the effect of rounding.
        error = found.error + curve.noise(t, curve.cumulative(t)) * 2.0 ** (found.nit + order)
        sound = error < _SLOPE_ACCURACY * found.df + ACCURACY / 10  # a hazard of 0 has an error too
        return np.where(sound, found.df.clip(0) / step, np.nan)

    def _landmarks(self) -> Array:
        return self._spread_ages

    @cached_property
    def _spread_ages(self) -> Array:
        """A thousand quantiles, closer together in both tails, and 200 even steps over the gaps."""
        early, late = np.geomspace(1e-6, 0.1, 150), np.linspace(1, LAST_SEARCHED, 250)
        increments = np.concatenate([early, -np.log1p(-np.linspace(0, 1, 601)[1:-1]), late])
        curve = self._curve
        new = min(curve.lower, 0.0)
        if np.isinf(new):
            new = curve.origin - curve.step
            while curve.cumulative(np.array([new]))[0] > _STILL_NEW:
                new -= curve.origin - new
        ages = new + self._qrl(np.full(increments.size, new), increments)
        ages = ages[np.isfinite(ages) & (ages < curve.upper)]
        start_of_tail = np.quantile(np.append(ages, new), 0.7)  # the `late` ones lie beyond
        return np.union1d(ages, np.linspace(new, start_of_tail, 200))

    def _endless(self) -> bool:
        return bool(np.isinf(self._curve.upper))

    def _scale_hazard(self, factor: float) -> Continuous:
        return Continuous(self._curve.scaled(factor))


def _check_theorem_2_1(mrl: Function, upper: float) -> None:
    """Guess & Proschan's conditions on a mean residual life. Right continuity (iii) is assumed."""
    no = "this is no mean residual life: "
    t = probe_ages(upper)
    m = mrl(t)
    if not 0 < m[0] < np.inf:
        raise ValueError(f"{no}m(0) must be positive and finite (condition ii), not {m[0]:g}")
    integral = np.cumsum(np.diff(t, prepend=0) / np.where(m > 0, m, np.inf))  # ∫ 1/m, roughly
    part = until((integral > AS_GOOD_AS_OVER) | ~np.isfinite(m))
    t, m, integral = t[part], m[part], integral[part]

    rule = "m is negative at age {age} (condition i); if life ends there, pass upper="
    refuse(m < 0, t, no + rule)
    rule = "the expected age at failure, t + m(t), falls at age {age} (condition iv)"
    refuse(t + m < np.fmax.accumulate(t + m) * (1 - ACCURACY / 10), t, no + rule)
    rule = "m is positive again at age {age} after reaching 0 (condition v)"
    refuse(np.logical_or.accumulate(m == 0) & (m > 0), t, no + rule)
    if np.isinf(upper) and (m > 0).all() and integral[-1] < AS_GOOD_AS_OVER:
        earlier, latest = np.diff(integral[-2 * PROBES - 1 :: PROBES])
        if not latest > _STILL_GROWING * earlier:
            raise ValueError(f"{no}the integral of 1/m is finite, and must diverge (condition v)")
