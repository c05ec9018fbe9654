"""A life table, smoothed into a continuous life through its hazard polygon."""

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, column, increasing, require
from .continuous import Continuous
from .curves import Curve
from .empirical import Empirical, as_sample
from .tails import rungs


class Grouped(Continuous):
    """Failures counted in the intervals (edges[i], edges[i + 1]], out of `n_units` at the start.

    An interval's rate is its failures over the units at risk at its start, per unit of time. The
    hazard is the polygon through the rates at the midpoints, level at both ends (Launer 1993).
    That rate is below the true hazard by about half the share of units that the interval loses,
    so keep intervals short or use `from_sample`.
    """

    def __init__(self, edges: ArrayLike, failures: ArrayLike, n_units: int) -> None:
        edges = _edges(edges)
        counts = column(failures, "failures", edges.size - 1)
        require(counts >= 0, counts, "failures", "0 or more")
        if not max(counts.sum(), 1) <= n_units:
            raise ValueError(f"{counts.sum():g} failures cannot come from {n_units} units")
        at_risk = n_units - np.cumsum(counts) + counts
        size = np.count_nonzero(at_risk)  # intervals after the last unit has failed have no rate
        edges = edges[: size + 1]
        self._draw(edges, counts[:size] / at_risk[:size] / np.diff(edges))

    @staticmethod
    def from_hazard(edges: ArrayLike, rates: ArrayLike) -> "Grouped":  # type: ignore[override]
        """The life table with these failure rates, per unit of time, in its intervals."""
        edges = _edges(edges)
        rates = column(rates, "rates", edges.size - 1).copy()
        require(rates >= 0, rates, "rates", "0 or more")
        table = Grouped.__new__(Grouped)
        table._draw(edges, rates)
        return table

    @staticmethod
    def from_sample(sample: Empirical | ArrayLike, edges: ArrayLike | int = 10) -> "Grouped":
        """Rates as failures over time on test, which allows for censoring and late entry.

        A number for `edges` asks for up to that many intervals with equal numbers of failures.
        """
        sample = as_sample(sample)
        if isinstance(edges, int | np.integer):
            if edges < 1 or not sample.n_failed or sample.times[-1] <= 0:
                raise ValueError("a life table needs an interval, a failure and a time above 0")
            shares = np.arange(1, edges) / edges * sample.n_failed
            cuts = sample.times[np.searchsorted(np.cumsum(sample.failures), shares)]
            edges = np.union1d(cuts, [0, sample.times[-1]])
        edges = _edges(edges)
        exposure = np.diff(sample.time_on_test(edges))
        if not (exposure > 0).all():
            empty = np.argmin(exposure > 0)
            raise ValueError(f"no unit is at risk from {edges[empty]:g} to {edges[empty + 1]:g}")
        failed = np.append(0, np.cumsum(sample.failures))[sample.staircase.passed(edges)]
        failed[edges == 0] = 0  # failures at age 0 belong to the first interval
        return Grouped.from_hazard(edges, np.diff(failed) / exposure)

    def _draw(self, edges: Array, rates: Array) -> None:
        self.edges, self.rates = edges, rates
        self.midpoints = (edges[:-1] + edges[1:]) / 2
        corners, heights = np.append(edges[0], self.midpoints), np.append(rates[0], rates)
        areas = np.append(0, np.cumsum(np.diff(corners) * (heights[:-1] + heights[1:]) / 2))

        def hazard(x: Array) -> Array:
            return np.interp(x, corners, heights)

        def cumulative(x: Array) -> Array:
            k = np.searchsorted(corners, x, side="right") - 1
            return areas[k] + (x - corners[k]) * (heights[k] + hazard(x)) / 2

        knots = np.union1d(self.midpoints, rungs(edges[0], edges[-1] - edges[0], np.inf, below=4))
        self._curve = Curve(cumulative, hazard, knots=knots)
        self._curve.lower = self._curve.origin = edges[0]

    def _landmarks(self) -> Array:
        ages = np.union1d(super()._landmarks(), np.append(self.midpoints, self.edges))
        return ages[ages >= self.edges[0]]


def _edges(edges: ArrayLike) -> Array:
    checked = increasing(edges, "edges")
    if checked.size < 2:
        raise ValueError("edges needs at least two ages: the start and the end of an interval")
    return checked
