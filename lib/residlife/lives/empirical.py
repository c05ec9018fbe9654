"""A sample of lifetimes: the empirical mean (paper 3) and quantile (paper 2) residual life."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .base import Array, Index, Life, ResidualLifeWarning, at_ages, hazard_increment
from .counting import as_recorded, observations, steps_passed, tally, tie_width
from .modes import ONE_MODE, UNKNOWN, coded_modes, mode_place, warn_if_status
from .numerics.sums import discounted_sums, first_reaching
from .staircase import Staircase

NEEDS_EXACT_TIMES = (
    "this needs exact failure times (Empirical), and inspections (Inspected) give only intervals; "
    "use predict or fit_distribution"
)


def empirical_mrl(stairs: Staircase, passed: Index, t: Array, horizon: float) -> Array:
    """The mean residual life up to `horizon`, at ages `t` that have `passed` so many steps."""
    # Guess & Proschan (3.3)   m(t) = time on test after t / units left after t
    # That is the wait for the next time X, and then m(X) for the share of units that survive X.
    m = stairs.times.take(passed, mode="clip").clip(max=horizon)
    m -= t
    m.clip(0, out=m)
    m += (stairs.factors * mrl_at_the_times(stairs, horizon)).take(passed, mode="clip")
    m[passed == stairs.times.size] = 0
    return m


def mrl_at_the_times(stairs: Staircase, horizon: float) -> Array:
    """The same rule from the last time backwards: m(Xₖ) = Xₖ₊₁ − Xₖ + factorₖ₊₁ · m(Xₖ₊₁)."""
    gaps = np.diff(np.minimum(stairs.times, horizon))
    if gaps.size == 0:
        return np.zeros(1)
    return np.append(discounted_sums(gaps, stairs.factors[1:-1]), 0.0)


def empirical_qrl(stairs: Staircase, passed: Index, t: Array, increment: Any) -> Array:
    """The quantile residual life, for `increment` = −log(1 − α); NaN where it is never reached."""
    # Franco-Pereira, Lillo & Shaked (2.5)   q(t) = F⁻¹(α + (1 − α)·F(t)) − t
    # F⁻¹ is the first time at which S has fallen to (1 − α)·S(t): −log S has grown by `increment`.
    reached = first_reaching(stairs.cumulative_hazard, passed, increment)
    q = np.concatenate([[np.nan], stairs.times, [np.nan]])[reached] - t
    return q if stairs.open_ended else np.where(passed < stairs.times.size, q, 0.0)


class Steps(Life):
    """A life whose survival falls by `factors[k]` at `times[k]`: a sample's, or a Cox model's."""

    def __init__(self, times: Array, factors: Array) -> None:
        self.times = times
        self.staircase = Staircase(times, factors)

    def sf(self, t: ArrayLike) -> Any:
        """The probability of surviving age `t`. After a censored last time, it warns."""
        self.staircase.warn_if_beyond(t)
        return super().sf(t)

    def mrl(self, t: ArrayLike, *, horizon: float | None = None) -> Any:
        """The empirical mean residual life, given T > t.

        For a complete sample this is equation 3.3 of Guess & Proschan::

            m(t) = Σ (Xᵢ − t) over the Xᵢ > t, divided by their number

        With censoring it is the area under the Kaplan–Meier curve beyond t, over its height at t.

        Parameters
        ----------
        t
            One age or many.
        horizon
            Life is counted only up to this age. If the longest time is censored, the default is
            that time, with a warning.

        Returns
        -------
        float or ndarray
            The mean time left, which is 0 from a complete sample's last failure on.

        References
        ----------
        Guess & Proschan (1985), "Mean residual life: theory and applications", section 3.

        Examples
        --------
        >>> import numpy as np
        >>> import residlife as rl
        >>> x, t = np.array([1, 2, 4, 8, 16]), 3
        >>> print(f"{np.mean(x[x > t] - t):.4f} {rl.Empirical(x).mrl(t):.4f}")
        6.3333 6.3333
        """
        stairs = self.staircase
        end = stairs.checked_horizon(horizon)
        values = at_ages(lambda ages: empirical_mrl(stairs, stairs.passed(ages), ages, end), t)
        if horizon is not None or not self.censored_tail:
            return values
        return at_ages(lambda ages, m: np.where(stairs.beyond(ages), np.nan, m), t, values)

    def qrl(self, t: ArrayLike, alpha: ArrayLike = 0.5) -> Any:
        """The empirical quantile residual life, given T > t.

        It is equation 2.5 of Franco-Pereira, Lillo & Shaked, with the sample's F::

            q(t) = F⁻¹(α + (1 − α)·F(t)) − t

        With censoring, F is Kaplan and Meier's.

        Parameters
        ----------
        t
            One age or many.
        alpha
            The share of the survivors that fail in that time. The default gives the median.

        Returns
        -------
        float or ndarray
            The time left; NaN where censored data never fall far enough.

        References
        ----------
        Franco-Pereira, Lillo & Shaked (2010), "The decreasing percentile residual life aging
        notion", section 6.

        Examples
        --------
        >>> import numpy as np
        >>> import residlife as rl
        >>> x, t = np.array([1, 2, 4, 8, 16]), 3
        >>> level = 0.5 + (1 - 0.5) * np.mean(x <= t)
        >>> print(np.quantile(x, level, method="inverted_cdf") - t, rl.Empirical(x).qrl(t, 0.5))
        5 5.0
        """
        return at_ages(self._qrl, t, hazard_increment(alpha))

    @property
    def censored_tail(self) -> bool:
        """Whether the curve stops above zero, so that the end of life is not seen."""
        return self.staircase.open_ended

    def _sf(self, t: Array) -> Array:
        return self.staircase.survival[self.staircase.passed(t)]

    def _cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(divide="ignore"):
            return -np.log(self._sf(t))

    def _mrl(self, t: Array) -> Array:
        if self.censored_tail:
            raise ValueError(
                "the longest time is censored, so the mean residual life is not known; "
                "use a quantile, or a model from fit_distribution"
            )
        return empirical_mrl(self.staircase, self.staircase.passed(t), t, self.times[-1])

    def _qrl(self, t: Array, increment: Any) -> Array:
        return empirical_qrl(self.staircase, self.staircase.passed(t), t, increment)

    def _landmarks(self) -> Array:
        drops = self.times[:-1][self.staircase.factors[:-1] < 1]
        return np.union1d(drops, min(0.0, self.times[0]))

    def _scale_hazard(self, factor: float) -> Steps:
        return Steps(self.times, self.staircase.factors**factor)


@dataclass(frozen=True, eq=False)
class RiskTable:
    """A sample counted at each of its distinct times. `pd.DataFrame(vars(table))` shows it.

    Attributes
    ----------
    times, at_risk, failures, censored
        Of the units `at_risk` just before a time, `failures` fail and `censored` leave.
    survival
        The Kaplan–Meier estimate just after that time.

    Examples
    --------
    >>> import residlife as rl
    >>> table = rl.Empirical([2, 3, 3, 7], event=[1, 1, 0, 1]).table
    >>> print(table.times, table.at_risk, table.failures, table.censored)
    [2. 3. 7.] [4. 3. 1.] [1. 1. 1.] [0. 1. 0.]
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


class _Causes(NamedTuple):
    """For each row of failures: the place of its time, the code of its mode, and its count."""

    steps: Index
    codes: Index
    counts: Array


class Empirical(Steps):
    """A sample of lifetimes, which may be right-censored and left-truncated.

    Its survival is the Kaplan–Meier estimate::

        S(t) = Π (1 − failures / units at risk) over the times up to t

    Residual life at age t takes that product from t onwards, so it stays defined when every early
    entrant fails before the next one enters.

    Parameters
    ----------
    time
        Each row's age at failure or censoring; may be negative.
    event
        True or 1 where the unit failed. By default all did.
    count
        How many units each row stands for.
    entry
        The age at which observation began: left truncation, also called delayed or late entry. A
        unit is at risk on (entry, time].
    mode
        The cause of each failure, under competing risks. None, NaN or "" is an unknown mode, and
        the labels of censored units are ignored. By default there is one mode, called "all".

    Attributes
    ----------
    times, failures
        The distinct times in increasing order, and the number of failures at each.
    n, modes
        The number of units, and the failure modes seen.

    References
    ----------
    Kaplan & Meier (1958), "Nonparametric estimation from incomplete observations", Journal of the
    American Statistical Association 53.

    Examples
    --------
    >>> import residlife as rl
    >>> sample = rl.Empirical([1, 2, 4, 8, 16], event=[1, 0, 1, 1, 1])
    >>> print(f"{(1 - 1 / 5) * (1 - 1 / 3):.4f} {sample.sf(5):.4f}")
    0.5333 0.5333
    """

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike | None = None,
        *,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        mode: ArrayLike | None = None,
    ) -> None:
        time, failed, weight, start = observations(time, event, count, entry)
        self.times, leaving, self.failures = tally(time, failed, weight)
        self._leaving = leaving
        self.n = int(leaving.sum())
        self._risk = self._remaining = np.cumsum(leaving[::-1])[::-1]
        self.modes: tuple[Hashable, ...] = (ONE_MODE,)
        self._causes: _Causes | None = None
        if mode is not None:
            warn_if_status(mode, event, stacklevel=3)
            units = failed * (1.0 if weight is None else weight)
            self.modes, codes = coded_modes(mode, units > 0)
            steps = np.searchsorted(self.times, time[units > 0], side="right") - 1
            self._causes = _Causes(steps, codes, units[units > 0])
        self.entries: Entries | None = None
        if start is not None:
            weight = np.ones(time.size) if weight is None else weight
            order = np.argsort(start)
            self.entries = Entries(start[order], weight[order])
            first = steps_passed(self.times, self.entries.ages)
            entered = np.cumsum(np.bincount(first, weight[order], self.times.size + 1))
            self._risk = self._risk - (self.n - entered[:-1])
        # Kaplan & Meier   S falls by the factor 1 − failures / units at risk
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
        """The probability of having failed by `mode` at age `t`, under competing risks.

        This is Aalen & Johansen's (1978) estimate. Failures of unknown mode count for no mode.
        """
        shares = self.failures_by(mode) / np.maximum(self._risk, 1)
        incidence = np.append(0, np.cumsum(self.staircase.survival[:-1] * shares))
        if self._causes is not None and (unknown := self._causes.codes == UNKNOWN).any():
            warnings.warn(
                f"the mode is unknown for {self._causes.counts @ unknown:g} of {self.n_failed} "
                "failures, so each mode's incidence may be higher than this",
                ResidualLifeWarning,
                stacklevel=2,
            )
        self.staircase.warn_if_beyond(t)
        return at_ages(lambda ages: incidence[self.staircase.passed(ages)], t)

    @property
    def failure_counts(self) -> dict[Hashable, int]:
        """The number of failures known to be due to each of the `modes`."""
        if self._causes is None:
            return {ONE_MODE: self.n_failed}
        _, codes, counts = self._causes
        totals = np.bincount(codes - UNKNOWN, counts, len(self.modes) + 1)[1:]
        return dict(zip(self.modes, map(int, totals), strict=True))

    def failures_by(self, mode: Hashable) -> Array:
        """The failures at each of the times that are known to be due to `mode`.

        :meta private:
        """
        place = mode_place(self.modes, mode)
        if self._causes is None:
            return self.failures
        steps, codes, counts = self._causes
        return np.bincount(steps, counts * (codes == place), self.times.size).astype(float)

    def _at_risk(self, t: Array) -> Array:
        passed = self.staircase.passed(t)
        alive = np.where(passed < self.times.size, self._remaining.take(passed, mode="clip"), 0.0)
        if self.entries is None:
            return alive
        start, weight = self.entries
        t = as_recorded(t, start)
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
