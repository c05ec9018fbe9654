"""Weibull fits that allow for rounding.

Taken as exact, rounded times bias a shape: lives at a constant rate, rounded up to twelfths of
their mean, give about 1.2. So tied times are fitted again as interval-censored, once for each way
of rounding, and a parameter's confidence interval spans those of the ways that suit the data.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from residlife.inference.intervals import Interval, log_normal_limits
from residlife.inference.maximising import ConvergenceError
from residlife.inference.rounding import DOWN, NEAREST, UP, rounding_steps, unrounded_bounds
from residlife.lives.base import Array, Mask
from residlife.lives.empirical import Empirical

from .inspected import Inspected

#: The data speak against a way of rounding whose log-likelihood is this far below the best. It is
#: the margin of a 95% likelihood interval, χ²/2 with one degree of freedom.
_UNLIKELY = 1.92


class Parameter(NamedTuple):
    """A positive estimate, with its standard error."""

    estimate: float
    stderr: float


class Rows(NamedTuple):
    """The columns of a sample, whose order a fit with stresses needs."""

    time: Array
    failed: Mask
    units: Array
    entry: Array


class Unrounded(NamedTuple):
    """A fit to the intervals that the times stand for, if they were rounded in this way."""

    way: float
    fit: Any


def unrounded_fits(fit: Callable[[Inspected], Any], rows: Rows) -> list[Unrounded]:
    """The fits for the ways of rounding that suit the data, with the nearest first if it does."""

    def fits_for(ways: Iterable[float], censoring_rounded: bool) -> Iterator[Unrounded]:
        for way in ways:
            with suppress(ConvergenceError, ValueError):
                yield Unrounded(way, fit(as_intervals(rows, way, censoring_rounded)))

    tried = list(fits_for((NEAREST, UP, DOWN), censoring_rounded=False))
    best = max((found.fit.loglik for found in tried), default=0)
    likely = [found for found in tried if found.fit.loglik > best - _UNLIKELY]
    # Units that left before the end may have rounded times too. No likelihood can tell.
    if (~rows.failed & (rows.time < rows.time.max())).any():
        likely += fits_for([found.way for found in likely], censoring_rounded=True)
    return likely


def failure_bounds(data: Empirical, way: float) -> tuple[Array, Array]:
    """The ages that each distinct failure time stands for. No step is longer than the study."""
    failed = data.failures > 0
    times = data.times[failed]
    # A wider guess is no caution here. These fits choose among the ways of rounding, and a step
    # that is too wide can rule out the true one.
    smallest_gap = np.diff(times).min(initial=np.inf)
    steps = rounding_steps(times, data.failures[failed], data.times[-1], widest_guess=smallest_gap)
    return unrounded_bounds(times, steps, way)


def as_intervals(rows: Rows, way: float, censoring_rounded: bool) -> Inspected:
    """Each row as the ages that its time stands for, if it was rounded in this way."""
    data = Empirical(rows.time, rows.failed, count=rows.units)
    failure_times = data.times[data.failures > 0]
    latest = (np.searchsorted(failure_times, rows.time, side="right") - 1).clip(0)
    low, high = (bound[latest] for bound in failure_bounds(data, way))

    # A unit that is censored at a failure time has outlived that step, as for Kaplan and Meier.
    # If its time was rounded too, it has outlived half of the step, as in a life table.
    leaves_midway = censoring_rounded & (rows.time < rows.time.max())
    left_at = np.where(leaves_midway, (low + high) / 2, high).clip(rows.entry)
    survived = np.where(rows.time == failure_times[latest], left_at, rows.time)
    return Inspected(
        np.where(rows.failed, low.clip(rows.entry), survived),
        np.where(rows.failed, high, np.inf),
        count=rows.units,
        entry=rows.entry,
    )


def spanning_interval(parameters: Iterable[Parameter], confidence_level: float) -> Interval:
    """The span of their Wald confidence intervals on the log scale."""
    intervals = [
        log_normal_limits(estimate, stderr / estimate, confidence_level)
        for estimate, stderr in parameters
    ]
    low = min(interval.low for interval in intervals)
    high = max(interval.high for interval in intervals)
    return Interval(low, high)
