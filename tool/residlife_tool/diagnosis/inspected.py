"""A sample whose failures are only known to lie between two inspections."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from residlife.lives.arguments import column, numbers, require
from residlife.lives.base import (
    EPS,
    Array,
    Index,
    Life,
    ResidualLifeWarning,
    at_ages,
    hazard_increment,
)
from residlife.lives.counting import observations, tie_starts
from residlife.lives.empirical import NEEDS_EXACT_TIMES, Bracketed
from residlife.lives.numerics.sums import discounted_sums, first_reaching
from residlife.lives.staircase import Staircase

from .turnbull import turnbull


class Inspected(Bracketed):
    """Interval-censored lifetimes, known to have ended in (low, high], by Turnbull's estimator.

    The data do not say when within one of Turnbull's intervals its failures fell. The curves
    spread them evenly there, so between inspections use `predict`, which has credible intervals.

    Parameters
    ----------
    low
        The last age at which the unit was seen working; 0 if it had failed by the first look.
    high
        The age by which it had failed: `inf` if it is still running, `low` if the time is exact.
    count
        How many units each row stands for.
    entry
        Left truncation: the age at which observation began, if earlier failures would be unknown.

    References
    ----------
    Turnbull (1976), "The empirical distribution function with arbitrarily grouped, censored and
    truncated data", Journal of the Royal Statistical Society B 38.

    Examples
    --------
    Of ten units, three had failed by 50 hours and two more by 100.

    >>> import residlife as rl
    >>> sample = rl.Inspected([0, 50, 100], [50, 100, float("inf")], count=[3, 2, 5])
    >>> sample.sf([50, 75, 100]).round(6)
    array([0.7, 0.6, 0.5])
    """

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        *,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
    ) -> None:
        low, high = column(low, "low"), numbers(high, "high")
        if high.shape != low.shape:
            raise ValueError(f"high has {high.size} entries where {low.size} are needed")
        require(low >= 0, low, "low", "0 or more")
        require(~np.isnan(high), high, "high", "an age, or inf for a unit still running")
        start = np.zeros(low.size) if entry is None else column(entry, "entry", low.size).clip(0)
        weight = observations(low, None, count, None)[2]
        #: One entry for each row, as given.
        self.count = np.ones(low.size) if weight is None else weight.copy()
        self.low, self.high, self.entry = _tied(np.array([low, high, start]))
        require(self.high >= self.low, high, "high", "at least low")
        watched = (self.entry <= self.low) & ((self.entry < self.high) | (self.entry == 0))
        require(watched, start, "entry", "no later than low, and before high")
        #: The number of units, and of those that had failed.
        self.n, self.n_failed = int(self.count.sum()), int(self.count @ np.isfinite(self.high))

    def __repr__(self) -> str:
        return f"Inspected({self.n} units, {self.n_failed} failed)"

    @cached_property
    def times(self) -> Array:
        """The distinct ages at which units were looked at, in increasing order."""
        ages = np.array([self.low, self.high])[:, self.count > 0]
        ages = np.unique(ages[np.isfinite(ages)])
        return ages[1:] if ages[0] == 0 and ages.size > 1 else ages

    @cached_property
    def corners(self) -> Staircase:
        """The curve at the ends of Turnbull's intervals, between which it is straight.

        :meta private:
        """
        rows = self.count > 0
        starts, ends, factors = turnbull(
            self.low[rows], self.high[rows], self.count[rows], self.entry[rows]
        )
        all_failed = 0 in factors[-1:] and self.low[rows].max() <= ends[-1]
        last = ends[-1:] if all_failed else self.times[-1:]
        ages = np.unique(np.concatenate([starts, ends, last]))
        steps = np.ones(ages.size)
        steps[np.searchsorted(ages, ends)] = factors
        return Staircase(ages, steps)

    @property
    def censored_tail(self) -> bool:
        """Whether the curve stops above zero, so that the end of life is not seen."""
        return self.corners.open_ended

    @cached_property
    def degenerate(self) -> bool:
        """Whether the curve falls to 0 before some units enter, which makes it meaningless.

        :meta private:
        """
        fatal = self.corners.times[self.corners.factors == 0]
        return bool(fatal.size and self.entry[self.count > 0].max() >= max(fatal[0], EPS))

    def sf(self, t: ArrayLike) -> Any:
        """The probability of surviving age `t`. After a censored last time, it warns."""
        self._warn_if_degenerate()
        self.corners.warn_if_beyond(t)
        return super().sf(t)

    def qrl(self, t: ArrayLike, alpha: ArrayLike = 0.5) -> Any:
        """Quantile residual life given T > t; NaN where the curve never falls far enough."""
        self._warn_if_degenerate()
        return at_ages(self._qrl, t, hazard_increment(alpha))

    def mrl(self, t: ArrayLike, *, horizon: float | None = None) -> Any:
        """Mean residual life given T > t, counting life up to the age `horizon` only.

        With a censored tail the horizon defaults to the last time, with a warning.
        """
        self._warn_if_degenerate()
        end = self.corners.checked_horizon(horizon)
        unknown_later = horizon is None and self.censored_tail
        return at_ages(
            lambda ages: np.where(unknown_later & (ages > end), np.nan, self._mean(ages, end)), t
        )

    def _warn_if_degenerate(self) -> None:
        if self.degenerate:
            warnings.warn(
                "because of late entry, Turnbull's curve is degenerate: at some age it has every "
                "unit under observation fail before others entered. Use predict for these data",
                ResidualLifeWarning,
                stacklevel=3,
            )

    def _place(self, t: Array) -> tuple[Index, Array]:
        """The number of corners passed at each age, and the share surviving since the last."""
        ages, passed = self.corners.times, self.corners.passed(t)
        before, after = ages.take(passed - 1, mode="clip"), ages.take(passed, mode="clip")
        way = np.divide(t - before, after - before, out=np.zeros(t.size), where=after > before)
        return passed, 1 - way.clip(0, 1) * (1 - self.corners.factors.take(passed, mode="clip"))

    def _sf(self, t: Array) -> Array:
        passed, share = self._place(t)
        return self.corners.survival[passed] * share

    def _cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(divide="ignore"):
            return -np.log(self._sf(t))

    def _mrl(self, t: Array) -> Array:
        if self.censored_tail:
            raise ValueError("some units outlived the inspections, so the mean is not known")
        return self._mean(t, self.corners.times[-1])

    def _mean(self, t: Array, horizon: float) -> Array:
        ages, factors = self.corners.times, self.corners.factors

        def to_next_corner(start: Array) -> Array:
            """The mean time lived from each age until the next corner, or the horizon."""
            passed, share = self._place(start)
            width = (ages.take(passed, mode="clip").clip(max=horizon) - start).clip(0)
            middle = self._place(np.where(width > 0, start + width / 2, start))[1]
            return width * middle / share

        at_corners = discounted_sums(to_next_corner(ages), factors[1:])
        passed, share = self._place(t)
        return to_next_corner(t) + np.append(factors * at_corners, 0)[passed] / share

    def _qrl(self, t: Array, increment: Any) -> Array:
        curve, (passed, share) = self.corners, self._place(t)
        increment = increment - np.log(share)  # counted from the last corner
        reached = first_reaching(curve.cumulative_hazard, passed, increment) - 1
        end, factor = (part.take(reached, mode="clip") for part in (curve.times, curve.factors))
        start = curve.times.take(reached - 1, mode="clip")
        so_far = curve.cumulative_hazard[reached] - curve.cumulative_hazard[passed]
        way = -np.expm1(so_far - increment) / np.maximum(1 - factor, EPS)
        left = start + way.clip(0, 1) * (end - start) - t
        return np.where(reached < curve.times.size, left, np.nan if self.censored_tail else 0.0)

    def _hazard(self, t: Array) -> Array:
        raise TypeError(NEEDS_EXACT_TIMES)

    def _landmarks(self) -> Array:
        raise TypeError(NEEDS_EXACT_TIMES)

    def _scale_hazard(self, factor: float) -> Life:
        raise TypeError(NEEDS_EXACT_TIMES)


def _tied(ages: Array) -> Array:
    """Make ages that differ only by rounding equal."""
    finite = np.isfinite(ages)
    ordered = np.unique(ages[finite])
    firsts = ordered[tie_starts(ordered)]
    if firsts.size < ordered.size:
        ages[finite] = firsts[np.searchsorted(firsts, ages[finite], side="right") - 1]
    return ages
