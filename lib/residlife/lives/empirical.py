"""A sample of lifetimes, through the Kaplan–Meier estimator."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, Index, Life, ResidualLifeWarning, at_ages, column, require
from .modes import ONE_MODE, UNKNOWN, coded_modes, mode_place
from .staircase import steps_passed, tie_width
from .steps import Steps

NEEDS_EXACT_TIMES = (
    "this needs exact failure times (Empirical), and inspections (Inspected) give only intervals; "
    "use predict or fit_distribution"
)


@dataclass(frozen=True, eq=False)
class RiskTable:
    """A sample counted at each of its distinct `times`. `pd.DataFrame(vars(table))` shows it.

    Of the units `at_risk` just before a time, `failures` fail and `censored` leave. `survival` is
    the Kaplan–Meier estimate just after it.
    """

    times: Array
    at_risk: Array
    failures: Array
    censored: Array
    survival: Array

    def last_time_with(self, units: float) -> float:
        """The last time at which at least this many are at risk, or else the first time."""
        enough = self.times[self.at_risk >= units]
        return float(enough[-1] if enough.size else self.times[0])


class Entries(NamedTuple):
    """The ages, in order, at which units came under observation, and how many did at each."""

    ages: Array
    counts: Array


class _Blamed(NamedTuple):
    """For each row of failures: the place of its time, the code of its mode, and its count."""

    steps: Index
    codes: Index
    counts: Array


class Empirical(Steps):
    """A sample, possibly right-censored, counted and entered late.

    Residual life at age t uses the product-limit estimate (Kaplan & Meier 1958) from t onwards,
    so it stays defined when every early entrant fails before the next one enters.

    Parameters
    ----------
    time
        Each row's age at failure or censoring; may be negative.
    event
        True or 1 where the unit failed. By default all did.
    count
        How many units each row stands for.
    entry
        The age at which observation began. A unit is at risk on (entry, time].
    mode
        What each unit failed by. None, NaN or "" is an unknown mode, and the labels of censored
        units are ignored. By default there is one mode, called "all".
    """

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike | None = None,
        *,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        mode: Any = None,
    ) -> None:
        time, failed, weight, start = observations(time, event, count, entry)
        self.times, leaving, self.failures = _tally(time, failed, weight)
        self._leaving = leaving
        #: The number of units.
        self.n = int(leaving.sum())
        self._risk = np.cumsum(leaving[::-1])[::-1]
        #: The failure modes seen, in order.
        self.modes: tuple[Hashable, ...] = (ONE_MODE,)
        self._blamed: _Blamed | None = None
        if mode is not None:
            units = failed * (1.0 if weight is None else weight)
            self.modes, codes = coded_modes(mode, units > 0)
            steps = np.searchsorted(self.times, time[units > 0], side="right") - 1
            self._blamed = _Blamed(steps, codes, units[units > 0])
        self.entries: Entries | None = None
        if start is not None:
            weight = np.ones(time.size) if weight is None else weight
            order = np.argsort(start)
            self.entries = Entries(start[order], weight[order])
            first = steps_passed(self.times, self.entries.ages)
            entered = np.cumsum(np.bincount(first, weight[order], self.times.size + 1))
            self._risk = self._risk - (self.n - entered[:-1])
        exposed = np.maximum(self._risk, 1)
        super().__init__(self.times, (exposed - self.failures) / exposed)

    def __repr__(self) -> str:
        return f"Empirical({self.n} units, {self.n_failed} failed)"

    @property
    def n_failed(self) -> int:
        """The number of failures."""
        return int(self.failures.sum())

    @property
    def complete(self) -> bool:
        """Whether every unit was watched from the start until it failed."""
        return self.n_failed == self.n and self._risk[0] == self.n

    @property
    def entered_late(self) -> bool:
        """Whether any unit came under observation after age 0."""
        return self.entries is not None and bool(self.entries.ages[-1] > 0)

    @cached_property
    def table(self) -> RiskTable:
        """The counting step that every estimate starts from."""
        censored, survival = self._leaving - self.failures, self.staircase.survival[1:]
        return RiskTable(self.times, self._risk, self.failures, censored, survival)

    def at_risk(self, t: ArrayLike) -> Any:
        """The number of units under observation just after age `t`."""
        return at_ages(self._at_risk, t)

    def time_on_test(self, t: ArrayLike) -> Any:
        """The total time that units spent under observation between age 0 and age `t`."""
        return at_ages(self._exposure, t)

    def cumulative_incidence(self, t: ArrayLike, mode: Hashable) -> Any:
        """The probability of having failed by `mode` at age `t`, with the other modes competing.

        This is Aalen & Johansen's (1978) estimate. Failures of unknown mode count for no mode.
        """
        shares = self.failures_by(mode) / np.maximum(self._risk, 1)
        incidence = np.append(0, np.cumsum(self.staircase.survival[:-1] * shares))
        if self._blamed is not None and (unknown := self._blamed.codes == UNKNOWN).any():
            warnings.warn(
                f"the mode is unknown for {self._blamed.counts @ unknown:g} of {self.n_failed} "
                "failures, so each mode's incidence may be higher than this",
                ResidualLifeWarning,
                stacklevel=2,
            )
        return at_ages(lambda ages: incidence[self.staircase.passed(ages)], t)

    @property
    def failure_counts(self) -> dict[Hashable, int]:
        """The number of failures known to be due to each of the `modes`."""
        if self._blamed is None:
            return {ONE_MODE: self.n_failed}
        _, codes, counts = self._blamed
        totals = np.bincount(codes - UNKNOWN, counts, len(self.modes) + 1)[1:]
        return dict(zip(self.modes, map(int, totals), strict=True))

    def failures_by(self, mode: Hashable) -> Array:
        """The failures at each of the times that are known to be due to `mode`.

        :meta private:
        """
        place = mode_place(self.modes, mode)
        if self._blamed is None:
            return self.failures
        steps, codes, counts = self._blamed
        return np.bincount(steps, counts * (codes == place), self.times.size).astype(float)

    def _at_risk(self, t: Array) -> Array:
        alive = self.n - np.append(0, np.cumsum(self._leaving))[self.staircase.passed(t)]
        if self.entries is None:
            return alive
        start, weight = self.entries
        entered = np.searchsorted(start, t + tie_width(t, np.ptp(self.times)), side="right")
        return alive - (self.n - np.append(0, np.cumsum(weight))[entered])

    def _exposure(self, t: Array) -> Array:
        if self.times[0] < 0:
            raise ValueError(f"time on test needs ages of 0 or more, not {self.times[0]:g}")
        start, weight = self.entries or (np.zeros(1), np.array([float(self.n)]))
        ages = np.append(np.maximum(start, 0), self.times)
        order = np.argsort(ages, kind="stable")
        running = np.cumsum(np.append(weight, -self._leaving)[order])
        total = np.append(0, np.cumsum(running[:-1] * np.diff(ages[order])))
        return np.interp(t, ages[order], total)


class Bracketed(Life):
    """A sample whose failures are known only to lie in (low, high], as the tool's `Inspected`."""

    low: Array
    high: Array
    count: Array
    entry: Array


def as_sample(sample: Empirical | ArrayLike) -> Empirical:
    """Accept a plain list of failure times wherever a sample is wanted."""
    if isinstance(sample, Empirical):
        return sample
    if isinstance(sample, Bracketed):
        raise TypeError(NEEDS_EXACT_TIMES)
    if hasattr(sample, "sf"):
        raise TypeError(f"this needs a sample (Empirical), not {type(sample).__name__}")
    return Empirical(sample)


def observations(
    time: ArrayLike, event: ArrayLike | None, count: ArrayLike | None, entry: ArrayLike | None
) -> tuple[Array, Any, Array | None, Array | None]:
    """Check the columns of a sample. They are matched by position, never by a pandas index."""
    time = column(time, "time")
    failed = np.ones(time.size, bool)
    if event is not None:
        flags = column(event, "event", time.size)
        failed = flags == 1
        require(failed | (flags == 0), flags, "event", "1 (failed) or 0 (censored)")
    weight = start = None
    if count is not None:
        weight = column(count, "count", time.size)
        require((weight >= 0) & (weight % 1 == 0), weight, "count", "a whole number, 0 or more")
        if not weight.any():
            raise ValueError("every count is 0, so there are no units")
    if entry is not None:
        start = column(entry, "entry", time.size)
        # Twice the tie width, as the time may itself move down to the first of its ties.
        margin = 2 * tie_width(time, np.ptp(time))
        in_time = np.where(failed, start < time - margin, start <= time + margin / 2)
        require(in_time, start, "entry", "before the unit's time")
    return time, failed, weight, start


def tie_starts(ordered: Array) -> Index:
    """Where each run of tied values begins in a sorted array."""
    new = np.ones(ordered.size, bool)
    new[1:] = np.diff(ordered) > tie_width(ordered[:-1], ordered[-1] - ordered[0])
    return np.flatnonzero(new)


def _tally(time: Array, failed: Any, weight: Array | None) -> tuple[Array, Array, Array]:
    """The distinct times, with the numbers leaving and failing at each."""
    if weight is not None and not weight.all():
        time, failed, weight = time[weight > 0], failed[weight > 0], weight[weight > 0]
    if weight is None and time.min() >= 0:
        # Such floats sort as their bits do, and have a bit to spare for the status. Sorting that
        # is five times as fast as sorting indices.
        keys = time.view(np.uint64) << 1
        keys |= failed
        keys.sort()
        time, leaving, failures = (
            (keys >> 1).view(float),
            np.ones(keys.size),
            (keys & 1).astype(float),
        )
    else:
        order = np.argsort(time)
        time, leaving = time[order], np.ones(time.size) if weight is None else weight[order]
        failures = leaving * failed[order]
    starts = tie_starts(time)
    if starts.size == time.size:
        return time, leaving, failures
    return time[starts], np.add.reduceat(leaving, starts), np.add.reduceat(failures, starts)
