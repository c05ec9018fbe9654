"""A life counted in cycles, demands or days, after Shrahili & Kayid (2024)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base import ACCURACY, SEARCH_DEPTH, Array, Index, Life, column, increasing, require
from .functions import UserFunction, vectorised
from .staircase import tie_width
from .sums import discounted_sums, first_reaching
from .tails import diverges, remainder

#: Given n, the first n + 1 support points and the n steps log(Rᵢ/Rᵢ₊₁) between them.
_Table = Callable[[int], tuple[Array, Array]]
_Support = ArrayLike | UserFunction | None

_MOST_POINTS = 2**21


class Discrete(Life):
    """A life on the increasing ages `support`, with probabilities `pmf`.

    The conventions differ from those of the other lives. `sf(t)` is R = P(T ≥ t), residual life
    is conditional on T ≥ t, and the quantile ends at the first support point with
    R ≤ (1 − α)·R(t): one step beyond the ordinary quantile. The step after the last point repeats
    the last gap; end the support with a point of probability 0 to choose another.

    In `from_survival` and `from_hazard` the support defaults to 0, 1, 2, …. With a function of
    age the life may be unbounded, and `support` may then be a function of the index 0, 1, 2, ….
    """

    def __init__(self, support: ArrayLike, pmf: ArrayLike) -> None:
        points = increasing(support, "support")
        masses = column(pmf, "pmf", points.size)
        require(masses >= 0, masses, "pmf", "0 or more")
        if abs(masses.sum() - 1) > 1e-8:
            raise ValueError(f"pmf must sum to 1, not {masses.sum():.10g}")
        later = np.append(np.cumsum(masses[:0:-1])[::-1], 0)
        with np.errstate(all="ignore"):
            steps = np.where(later > 0, np.log1p(masses / later), np.inf)
        self._start(lambda _: (_extended(points), steps))

    @staticmethod
    def from_survival(survival: ArrayLike | UserFunction, support: _Support = None) -> "Discrete":
        """The life with these values of P(T ≥ t), or with this function for them."""

        def steps(values: Array, bounded: bool) -> Array:
            if abs(values[0] - 1) > 1e-12:
                raise ValueError(f"survival is P(T ≥ t) and must start at 1, not {values[0]:g}")
            values = np.append(values, 0.0) if bounded else values
            falling = (values >= 0) & (np.diff(values, prepend=values[0]) <= 1e-12 * values)
            require(falling, values, "survival", "non-increasing and 0 or more")
            out = np.where(values[1:] > 0, np.log(values[:-1] / values[1:]).clip(0), np.inf)
            if not bounded:  # what follows an underflow, or the last digit of 1 − F, is unknown
                out[(values[:-1] < 1e-290) | _cancelled(values)] = np.nan
            return out

        return _from_values(survival, "survival", support, steps)

    @staticmethod
    def from_hazard(hazard: ArrayLike | UserFunction, support: _Support = None) -> "Discrete":
        """The life with these values of P(T = t | T ≥ t), or with this function for them."""

        def steps(values: Array, bounded: bool) -> Array:
            values = values if bounded else values[:-1]
            values = np.where(np.logical_or.accumulate(values == 1), 1.0, values)
            require((values >= 0) & (values <= 1), values, "hazard", "between 0 and 1")
            if bounded and values[-1] < 1:
                raise ValueError(
                    "the last hazard of a bounded life must be 1; give a function for an "
                    "unbounded life"
                )
            return -np.log1p(-values)

        return _from_values(hazard, "hazard", support, steps)

    @staticmethod
    def from_scipy(dist: Any) -> "Discrete":
        """The life given by a discrete `scipy.stats` distribution, such as `nbinom(3, 0.1)`."""
        if not hasattr(dist, "pmf"):
            raise TypeError("Discrete.from_scipy needs a discrete scipy.stats distribution")
        family = getattr(dist, "dist", dist)
        first, last = dist.support()
        if hasattr(family, "xk"):
            return Discrete(family.xk + (first - family.xk[0]), family.pk)
        if not np.isfinite(first):
            raise ValueError("the distribution needs valid parameters and a smallest value")
        sf = getattr(dist, "sf", None) or dist.ccdf

        def table(size: int) -> tuple[Array, Array]:
            # Sums of the masses, because many of SciPy's tails are 1 − F.
            points = first + np.arange(min(size, last - first + 1) + 1.0)
            logs = dist.logpmf(points[:-1])
            rest, guessed = np.log(sf(points[-2])) if points[-2] < last else -np.inf, False
            if points[-2] < last and not rest > -14:
                ratio, doubt = remainder(logs[[size // 4 - 1, size // 2 - 1, -1]], size)
                rest, guessed = logs[-1] + np.log(max(ratio - 0.5, 1e-3)), doubt > ratio / 100
            later = np.logaddexp.accumulate(np.append(logs[1:], rest)[::-1])[::-1]
            if guessed and size >= _MOST_POINTS:  # no longer table will come to correct the end
                later[later < rest - np.log(ACCURACY)] = np.nan
            steps = np.logaddexp(0, logs - later)
            ended = np.where(points[:-1] >= last, np.inf, np.nan)
            return points, np.where(np.isfinite(later), steps, ended)

        return _from_table(table)

    def hazard(self, t: ArrayLike) -> Any:
        """The probability of failing at the support point `t`, having reached it."""
        return self._answer("hazard", self._hazard, t)

    def _start(self, table: _Table) -> None:
        self._table = table
        self._tabulate(64)

    def _tabulate(self, size: int) -> None:
        with np.errstate(all="ignore"):
            points, steps = self._table(size)
        end = int(np.argmin(np.append(np.isfinite(steps), False)))
        self._bounded = end < steps.size and bool(np.isinf(steps[end]))
        self._final = end < steps.size or size >= _MOST_POINTS
        end += self._bounded
        self._points, self._steps = points[: end + 1], steps[:end]
        self._cumulative = np.append(0, np.cumsum(self._steps))

    def _locate(self, t: Array, depth: float = 0.0) -> Index:
        """The first support point at or after each age, tabulating `depth` of hazard past them."""
        while True:
            spread = self._points[-1] - self._points[0]
            k = np.searchsorted(self._points, t - tie_width(t, spread))
            last = k[np.isfinite(t)].max(initial=0)
            if self._final or (
                last < self._steps.size and self._cumulative[-1] - self._cumulative[last] >= depth
            ):
                return k
            self._tabulate(4 * self._steps.size if self._steps.size < 2**19 else _MOST_POINTS)

    def _lookup(self, values: Array, k: Index, after_end: float) -> Array:
        padded = np.append(values[: self._steps.size], after_end if self._bounded else np.nan)
        return padded[np.minimum(k, self._steps.size)]

    def _point(self, k: Index) -> Array:
        return self._points[np.minimum(k, self._steps.size)]

    def _check_ages(self, t: Array, what: str) -> None:
        k = self._locate(t)
        between = (k < self._steps.size) & ~np.isclose(self._point(k), t, rtol=1e-12, atol=0)
        if what != "survival" and between.any():
            raise ValueError(
                f"the {what} of a discrete life is defined at its support points; "
                f"{t[between][0]:g} is none (the next is {self._point(k)[between][0]:g})"
            )

    def _cumulative_hazard(self, t: Array) -> Array:
        k = self._locate(t, 40)
        negligible = self._cumulative[-1] > 600
        return np.where(
            negligible & (k >= self._steps.size), np.inf, self._lookup(self._cumulative, k, np.inf)
        )

    def _hazard(self, t: Array) -> Array:
        k = self._locate(t, 40)
        on_support = np.isclose(self._point(k), t, rtol=1e-12, atol=0) | (k >= self._steps.size)
        return self._lookup(-np.expm1(-self._steps), k, 1.0) * on_support

    def _mrl(self, t: Array) -> Array:
        k = self._locate(t, 60)
        factors, rest, doubt = np.exp(-self._steps), 0.0, 0.0
        if not self._bounded:
            reach = self._points[-1] - self._points[0]
            marks = self._points[0] + reach * np.array([0.25, 0.5, 1])
            logs = -np.interp(marks, self._points, self._cumulative)
            if self._final and diverges(logs, 1e-6):
                return np.full(t.size, np.inf)
            rest, doubt = remainder(logs, reach)
        mean = discounted_sums(np.append(np.diff(self._points) * factors, rest), factors)
        error = doubt * np.exp(self._cumulative[:-1] - self._cumulative[-1])
        mean = np.where(error <= ACCURACY * mean[:-1], mean[:-1], np.nan)
        return self._lookup(mean, k, 0.0) + np.maximum(self._point(k) - t, 0) * (k < mean.size)

    def _qrl(self, t: Array, area: Any) -> Array:
        k = self._locate(t, 40 + np.max(area))
        reached = first_reaching(self._cumulative, np.minimum(k, self._steps.size - 1), area)
        left = np.append(self._points, np.nan)[reached] - t
        return np.where(k < self._steps.size, left, 0.0 if self._bounded else np.nan)

    def _endless(self) -> bool:
        return not self._bounded

    def _landmarks(self) -> Array:
        self._locate(self._points[:1], SEARCH_DEPTH)
        return self._points[:-1][self._bounded | (self._cumulative[:-1] <= SEARCH_DEPTH)]

    def _scale_hazard(self, factor: float) -> "Discrete":
        def table(size: int) -> tuple[Array, Array]:
            points, steps = self._table(size)
            return points, factor * steps

        return _from_table(table)


def _extended(points: Array) -> Array:
    return np.append(points, points[-1] + (points[-1] - points[-2] if points.size > 1 else 1))


def _cancelled(survival: Array) -> Any:
    """The steps that are rounding noise, if this survival function was computed as 1 − F."""
    tiny = survival[(survival > 0) & (survival < 1e-12)]
    quantised = tiny.size > 1 and tiny[-1] < 1e-14 and not (tiny * 2.0**54 % 1).any()
    return quantised & (survival[1:] < 1e-8)


def _from_table(table: _Table) -> Discrete:
    life = Discrete.__new__(Discrete)
    life._start(table)
    return life


def _from_values(
    values: ArrayLike | UserFunction,
    name: str,
    support: _Support,
    steps: Callable[[Array, bool], Array],
) -> Discrete:
    """Pair a list or function of values with a list or function of ages."""

    def ages(size: int) -> Array:
        index = np.arange(size, dtype=float)
        if callable(support):
            return increasing(vectorised(support, "support")(index), "support")
        return index if support is None else increasing(support, "support")

    def table(size: int) -> tuple[Array, Array]:
        if not callable(values):
            points = ages(np.size(values))
            return _extended(points), steps(column(values, name, points.size), True)
        points, bounded = ages(size + 1), not (support is None or callable(support))
        computed = steps(vectorised(values, name)(points), bounded)
        return _extended(points) if bounded else points, computed

    return _from_table(table)
