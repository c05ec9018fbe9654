"""A life table, smoothed into a continuous life through its hazard polygon (paper 1)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .arguments import column, increasing, number, require
from .base import Array
from .continuous import Continuous
from .empirical import Empirical, as_sample
from .numerics.curves import Curve
from .numerics.ladder import ladder


class Grouped(Continuous):
    """A life table, as the continuous life whose hazard is the polygon through its rates.

    The rate of an interval is that of Akbari Lakeh & Rezaei Roknabadi's Table 2::

        rate = failures in the interval / units working at its start / its length

    The polygon joins the rates at the midpoints, as in their Figure 3, and we keep it level at both
    ends. That rate is below the true hazard by about half the share of units that the interval
    loses, so keep intervals short or use `from_sample`.

    Parameters
    ----------
    edges
        The increasing ages that bound the intervals (edges[i], edges[i + 1]].
    failures
        The number of failures in each interval.
    n_units
        The number of units at the start, including those that outlast the table.

    Attributes
    ----------
    edges, midpoints, rates
        The intervals, their middles, and their failure rates per unit of time.

    References
    ----------
    Akbari Lakeh & Rezaei Roknabadi, "The α-percentile residual life function and graphical analysis
    of failure data", section 4, after Launer (1993).

    Examples
    --------
    >>> import residlife as rl
    >>> table = rl.Grouped([0, 1, 2, 3, 4, 5], [20, 13, 10, 7, 5], n_units=100)
    >>> [round(rate, 4) for rate in (20 / 100, 13 / 80, 10 / 67, 7 / 57, 5 / 50)]
    [0.2, 0.1625, 0.1493, 0.1228, 0.1]
    >>> table.hazard(table.midpoints).round(4).tolist()
    [0.2, 0.1625, 0.1493, 0.1228, 0.1]
    """

    def __init__(self, edges: ArrayLike, failures: ArrayLike, n_units: int) -> None:
        edges = _edges(edges)
        counts = column(failures, "failures", edges.size - 1)
        require(counts >= 0, counts, "failures", "0 or more")
        units = number(n_units, "n_units")
        if not max(counts.sum(), 1) <= units < np.inf:
            raise ValueError(f"{counts.sum():g} failures cannot come from {units:g} units")
        at_risk = units - np.cumsum(counts) + counts
        size = np.count_nonzero(at_risk)  # intervals after the last unit has failed have no rate
        edges = edges[: size + 1]
        # Table 2   rate = failures / units at risk / length
        self._draw(edges, counts[:size] / at_risk[:size] / np.diff(edges))

    @staticmethod
    def from_hazard(edges: ArrayLike, rates: ArrayLike) -> Grouped:  # type: ignore[override]
        """The life table with these failure rates, per unit of time, in its intervals."""
        edges = _edges(edges)
        rates = column(rates, "rates", edges.size - 1).copy()
        require(rates >= 0, rates, "rates", "0 or more")
        table = Grouped.__new__(Grouped)
        table._draw(edges, rates)
        return table

    @staticmethod
    def from_sample(sample: Empirical | ArrayLike, edges: ArrayLike | int = 10) -> Grouped:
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
        """Figure 3's polygon, and the area under it."""
        self.edges, self.rates = edges, rates
        self.midpoints = (edges[:-1] + edges[1:]) / 2
        corners, heights = np.append(edges[0], self.midpoints), np.append(rates[0], rates)
        at_corners = np.append(0, np.cumsum(np.diff(corners) * (heights[:-1] + heights[1:]) / 2))

        def hazard(x: Array) -> Array:
            return np.interp(x, corners, heights)

        def cumulative(x: Array) -> Array:
            k = np.searchsorted(corners, x, side="right") - 1
            return at_corners[k] + (x - corners[k]) * (heights[k] + hazard(x)) / 2

        # With a rung at every corner, the ladder need not start far down.
        rungs = np.union1d(self.midpoints, ladder(edges[0], edges[-1] - edges[0], np.inf, below=4))
        self._curve = Curve(cumulative, hazard, lower=edges[0], origin=edges[0], rungs=rungs)

    def _landmarks(self) -> Array:
        ages = np.union1d(super()._landmarks(), np.append(self.midpoints, self.edges))
        return ages[ages >= self.edges[0]]


def _edges(edges: ArrayLike) -> Array:
    checked = increasing(edges, "edges")
    if checked.size < 2:
        raise ValueError("edges needs at least two ages: the start and the end of an interval")
    return checked
