"""A life counted in cycles, demands or days (paper 5). The numbers are that paper's equations."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arguments import column, increasing, require
from .base import (
    ACCURACY,
    AS_GOOD_AS_OVER,
    LAST_SEARCHED,
    Array,
    Index,
    Life,
    ScipyDistribution,
    hazard_increment,
)
from .counting import TIED, as_recorded, tie_width
from .numerics.discrete_tables import (
    MOST_POINTS,
    Support,
    Table,
    listed_table,
    rates_of_hazard,
    rates_of_survival,
    scipy_table,
    values_table,
)
from .numerics.functions import UserFunction
from .numerics.scipy_curve import is_discrete
from .numerics.sums import discounted_sums, first_reaching
from .numerics.tails import LAST_DOUBLINGS, diverges, remainder

#: An endless life is tabulated until its cumulative hazard is this far past every age asked about,
#: where the rest is below rounding (e⁻⁴⁰). A mean weighs the rest by its age, so it looks further.
_AHEAD, _AHEAD_FOR_MEAN = 40, 60
#: A table starts with this many points, and grows fourfold.
_FIRST_POINTS = 64
#: The error of log R where it is interpolated between the points of a full table.
_INTERPOLATED = 1e-6


class Discrete(Life):
    """A life on increasing ages t₀, t₁, …, by the conventions of Shrahili & Kayid.

    Survivors have lasted *at least* tᵢ, so `sf` is Rᵢ = P(T ≥ tᵢ), unlike that of other lives.

    Parameters
    ----------
    support
        The ages at which a unit can fail. In `from_survival` and `from_hazard` it defaults to
        0, 1, 2, …. Given a function of age, those allow an endless life, whose `support` may be a
        function of the index.
    pmf
        The probability of failing at each of those ages.

    References
    ----------
    Shrahili & Kayid (2024), "Physical aspects of quantile residual lifetime sequence",
    doi:10.1515/phys-2024-0089, sections 2 and 3.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> t, p = np.array([1, 2, 3, 4, 5]), np.array([0.3, 0.1, 0.1, 0.2, 0.3])
    >>> R, life = np.cumsum(p[::-1])[::-1], rl.Discrete(t, p)
    >>> print(t[R <= 0.5 * R[1]][0] - t[1], life.qrl(t[1], alpha=0.5))
    3 3.0
    >>> print(f"{np.diff(t[1:]) @ R[2:] / R[1]:.4f} {life.mrl(t[1]):.4f}")
    2.0000 2.0000
    """

    def __init__(self, support: ArrayLike, pmf: ArrayLike) -> None:
        points = increasing(support, "support")
        masses = column(pmf, "pmf", points.size)
        require(masses >= 0, masses, "pmf", "0 or more")
        if abs(masses.sum() - 1) > ACCURACY:
            raise ValueError(f"pmf must sum to 1, not {masses.sum():.10g}")
        # (3)   rᵢ = log(Rᵢ / Rᵢ₊₁). A life is kept as these rates, which never underflow.
        later = np.append(np.cumsum(masses[:0:-1])[::-1], 0)
        with np.errstate(all="ignore"):
            rates = np.where(later > 0, np.log1p(masses / later), np.inf)
        self._tabulate(listed_table(points, rates))

    @staticmethod
    def from_survival(survival: ArrayLike | UserFunction, support: Support = None) -> Discrete:
        """The life with these values of P(T ≥ t), or with this function for them."""
        return _from_table(values_table(survival, "survival", support, rates_of_survival))

    @staticmethod
    def from_hazard(hazard: ArrayLike | UserFunction, support: Support = None) -> Discrete:
        """The life with these values of P(T = t | T ≥ t), or with this function for them."""
        return _from_table(values_table(hazard, "hazard", support, rates_of_hazard))

    @staticmethod
    def from_scipy(dist: ScipyDistribution) -> Discrete:
        """The life given by a discrete `scipy.stats` distribution, such as `nbinom(3, 0.1)`."""
        if not is_discrete(dist):
            raise TypeError(
                "Discrete.from_scipy needs a discrete scipy.stats distribution; "
                "for a continuous one, use Continuous"
            )
        family: Any = getattr(dist, "dist", dist)
        if hasattr(family, "xk"):  # made from a list of values, and perhaps shifted
            return Discrete(family.xk + (dist.support()[0] - family.xk[0]), family.pk)
        return _from_table(scipy_table(dist))

    def hazard(self, t: ArrayLike) -> Any:
        """The chance of failing at a support point, having reached it: P(T = tᵢ) / Rᵢ, by (2)."""
        return self._answer("hazard", self._hazard, t)

    def _hazard(self, t: Array) -> Array:
        i = self._locate(t, _AHEAD)
        # (2) and (4)   hᵢ = P(T = tᵢ) / Rᵢ = 1 − exp(−rᵢ)
        h = -np.expm1(-self._rates)
        return self._lookup(h, i, after_end=1.0) * ~self._between_points(t, i)

    def qrl(self, t: ArrayLike, alpha: ArrayLike = 0.5) -> Any:
        """The first tⱼ with Rⱼ ≤ (1 − α)·Rᵢ, less tᵢ. That is (9), which we compute as (12).

        It ends one point beyond the ordinary quantile of those survivors. If that is past the last
        point, we repeat the last gap; add a point of probability 0 to choose another.
        """
        return self._answer("quantile residual life", self._qrl, t, hazard_increment(alpha))

    def _qrl(self, t: Array, increment: Any) -> Array:
        i = self._locate(t, _AHEAD + np.max(increment))
        # (12)   qᵢ = tⱼ − tᵢ for the first j with rᵢ + … + rⱼ₋₁ ≥ −log(1 − α), which is `increment`
        j = first_reaching(self._cumulative, np.minimum(i, self._rates.size - 1), increment)
        q = np.append(self._points, np.nan)[j] - t
        return np.where(i < self._rates.size, q, 0.0 if self._bounded else np.nan)

    def mrl(self, t: ArrayLike) -> Any:
        """The mean of T − tᵢ given T ≥ tᵢ: Σ (tₖ₊₁ − tₖ)·Rₖ₊₁ over k ≥ i, over Rᵢ, by (5)."""
        return self._answer("mean residual life", self._mrl, t)

    def _mrl(self, t: Array) -> Array:
        i = self._locate(t, _AHEAD_FOR_MEAN)
        at_the_end, doubt = self._mrl_after_table()
        if np.isinf(at_the_end):
            return np.full(t.size, np.inf)
        # (5), from the end backwards as in (6)   mᵢ = (1 − hᵢ)·(tᵢ₊₁ − tᵢ + mᵢ₊₁)
        surviving = np.exp(-self._rates)
        terms = np.append(np.diff(self._points) * surviving, at_the_end)
        m = discounted_sums(terms, surviving)[:-1]

        error = doubt * np.exp(self._cumulative[:-1] - self._cumulative[-1])
        m = np.where(error <= ACCURACY * m, m, np.nan)
        wait = np.maximum(self._point(i) - t, 0) * (i < m.size)
        return self._lookup(m, i, after_end=0.0) + wait

    def _mrl_after_table(self) -> tuple[float, float]:
        """The mean residual life at the table's last point, by a power law, and its error."""
        if self._bounded:
            return 0.0, 0.0
        reach = self._points[-1] - self._points[0]
        logs = -np.interp(self._points[0] + reach * LAST_DOUBLINGS, self._points, self._cumulative)
        # A tail that has begun gains little of its cumulative hazard in the last doubling of age.
        # A constant hazard gains half, and a life that has not begun to fail gains 0 of 0.
        in_the_tail = logs[-2] - logs[-1] < -logs[-1] / 4
        if self._final and in_the_tail and diverges(logs, _INTERPOLATED):
            return np.inf, 0.0
        return remainder(logs, reach)

    def _cumulative_hazard(self, t: Array) -> Array:
        i = self._locate(t, _AHEAD)
        over = (self._cumulative[-1] > AS_GOOD_AS_OVER) & (i >= self._rates.size)
        return np.where(over, np.inf, self._lookup(self._cumulative, i, after_end=np.inf))

    def _scale_hazard(self, factor: float) -> Discrete:
        # (25)   r*ᵢ = θ·rᵢ
        def table(size: int) -> tuple[Array, Array]:
            points, rates = self._table(size)
            return points, factor * rates

        return _from_table(table)

    def _endless(self) -> bool:
        return not self._bounded

    def _landmarks(self) -> Array:
        self._locate(self._points[:1], LAST_SEARCHED)
        return self._points[:-1][self._bounded | (self._cumulative[:-1] <= LAST_SEARCHED)]

    def _check_ages(self, t: Array, what: str) -> None:
        i = self._locate(t)
        between = self._between_points(t, i)
        if what != "survival" and between.any():
            raise ValueError(
                f"the {what} of a discrete life is defined at its support points; "
                f"{t[between][0]:g} is none (the next is {self._point(i)[between][0]:g})"
            )

    def _tabulate(self, table: Table, size: int = _FIRST_POINTS) -> None:
        """Keep the first points, their rates, and the running sum of those, −log Rᵢ."""
        self._table = table
        with np.errstate(all="ignore"):
            points, rates = table(size)
        end = int(np.argmin(np.append(np.isfinite(rates), False)))
        self._bounded = end < rates.size and bool(np.isinf(rates[end]))
        self._final = end < rates.size or size >= MOST_POINTS
        end += self._bounded
        self._points, self._rates = points[: end + 1], rates[:end]
        self._cumulative = np.append(0, np.cumsum(self._rates))

    def _locate(self, t: Array, ahead: float = 0.0) -> Index:
        """The first support point at or after each age, with so much hazard tabulated `ahead`."""
        while True:
            spread, size = self._points[-1] - self._points[0], self._rates.size
            t = as_recorded(t, self._points)
            i = np.searchsorted(self._points, t - tie_width(t, spread))
            last = i[np.isfinite(t)].max(initial=0)
            far_enough = last < size and self._cumulative[-1] - self._cumulative[last] >= ahead
            if self._final or far_enough:
                return i
            self._tabulate(self._table, min(4 * size, MOST_POINTS))

    def _lookup(self, values: Array, i: Index, after_end: float) -> Array:
        padded = np.append(values[: self._rates.size], after_end if self._bounded else np.nan)
        return padded[np.minimum(i, self._rates.size)]

    def _point(self, i: Index) -> Array:
        return self._points[np.minimum(i, self._rates.size)]

    def _between_points(self, t: Array, i: Index) -> Any:
        t = as_recorded(t, self._points)
        return (i < self._rates.size) & ~np.isclose(self._point(i), t, rtol=TIED, atol=0)


def _from_table(table: Table) -> Discrete:
    life = Discrete.__new__(Discrete)
    life._tabulate(table)
    return life
