"""An accelerated test's columns, checked and put in the form that all the fits use."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..lives.arguments import require
from ..lives.base import Array, Mask
from ..lives.counting import observations
from ..lives.empirical import Bracketed
from ..lives.modes import UNKNOWN, coded_modes, mode_place, warn_if_status
from .covariates import Covariates

#: A column for each failure mode, where each has its own times.
ByMode = Mapping[Hashable, ArrayLike]
#: One column of stresses or several, and one setting of them. Either may be a frame.
Stresses = ArrayLike
StressSetting = ArrayLike | Mapping[str, Any]
#: Stresses move together if a mix of them keeps under this share of their spread, as one that was
#: converted to another unit and rounded does.
_NO_SPREAD_LEFT = 1e-3
#: A stress with less than this weight in that mix has no part in it.
_NO_PART = 0.05


@dataclass(frozen=True)
class StressData:
    """One row a unit, or one for each unit and mode where every mode has its own time."""

    time: Array
    #: Where a failure is known only to lie after `time`, the age by which it had come. Else NaN.
    until: Array
    entry: Array
    weight: Array
    modes: tuple[Hashable, ...]
    #: (modes, rows): which modes a row was watched for, and the possible causes of its failure.
    exposed: Mask
    causes: Mask
    #: (rows, stresses), centred and scaled so that no fit depends on the stress unit.
    z: Array
    centre: Array
    spread: Array
    covariates: Covariates

    @property
    def bracketed(self) -> Mask:
        """The rows whose failure was found by an inspection."""
        return ~np.isnan(self.until)

    @property
    def rough_time(self) -> Array:
        """A time for each row, good enough to start a search from."""
        return np.where(self.bracketed, (self.time + self.until) / 2, self.time)

    @cached_property
    def unit(self) -> float:
        """The mean time. The parametric fits count in it, so that none depends on the time unit."""
        unit = float(np.average(self.rough_time, weights=self.weight))
        if unit == 0:
            raise ValueError("every time is zero, so no model can be fitted")
        return unit

    @property
    def known(self) -> Mask:
        """For each mode, the failures that are certainly its own."""
        return self.causes & (self.causes.sum(axis=0) == 1)

    def with_modes_unseen(self) -> "StressData":
        """The same data, had no failure's mode been recorded."""
        return replace(self, causes=self.exposed & self.causes.any(axis=0))

    def standardise(self, stress: StressSetting) -> Array:
        """One stress setting, on the scale of `z`."""
        return (self.covariates.setting(stress) - self.centre) / self.spread

    def with_slopes(self) -> "StressData":
        """The same data, had each category of numbers been given as numbers."""
        covariates, table = self.covariates.with_slopes(self.z * self.spread + self.centre)
        z, centre, spread = _standardised(table, self.weight, covariates)
        return replace(self, z=z, centre=centre, spread=spread, covariates=covariates)

    def why_no_maximum(self, modes: list[int], otherwise: str) -> str:
        """A label with no failure by one of these modes would need an endless life."""
        if together := _moving_together(self.z, self.covariates):
            return f"because {together}"
        for j in modes if self.z.size else ():  # a fit may ignore the stresses
            failed = self.z[self.causes[j]] * self.spread + self.centre
            if absent := self.covariates.absent_from(failed):
                return f"because it has no failure where {' or '.join(absent)}; leave those out"
            for (name, _), values in zip(self.covariates.terms, failed.T, strict=True):
                if values.size > 1 and np.ptp(values) == 0:
                    value = round(values[0], 9) + 0  # without the noise of standardising
                    return f"because its failures are all at one stress: {name} = {value:g}"
        return f"as happens when {otherwise}"

    def per_stress(self, values: Array) -> Any:
        """Coefficients: a float for a flat column's only one, else an array."""
        return float(values[0]) if self.covariates.flat and values.size == 1 else values

    def chosen(self, mode: Hashable | None) -> list[int]:
        """The position of one mode, or of all."""
        return list(range(len(self.modes))) if mode is None else [mode_place(self.modes, mode)]


def stress_data(
    time: Any, event: Any, mode: Any, stress: Stresses | None, count: Any, entry: Any
) -> StressData:
    """Check the arguments that the regression fits share."""
    if stress is None:
        raise TypeError("the stresses are missing; give them by name, as stress=")
    until = None
    if isinstance(time, Bracketed):
        if not (event is None and count is None and entry is None):
            raise ValueError("an Inspected holds its own events, counts and entries; pass None")
        failed = np.isfinite(time.high)
        until = np.where(failed & (time.low < time.high), time.high, np.nan)
        parts: list[Any] = [(time.low, failed, time.count, time.entry)]
    elif isinstance(time, Mapping):
        if mode is not None or not isinstance(event, Mapping) or set(event) != set(time):
            raise ValueError("with a time for each mode, give an event for each too, and mode=None")
        modes = tuple(time)
        parts = [observations(time[name], event[name], count, entry) for name in modes]
    else:
        parts = [observations(time, event, count, entry)]
        warn_if_status(mode, event, stacklevel=4)
    size = parts[0][0].size
    if any(part[0].size != size for part in parts):
        raise ValueError("every mode needs a time for each unit")
    covariates, table = Covariates.read(stress, size)
    table = np.tile(table, (len(parts), 1))
    if not np.isfinite(table).all():
        terms = zip(covariates.terms, np.isfinite(table.T), strict=True)
        gaps = " and ".join(name for (name, _), known in terms if not known.all())
        rule = f"finite (drop the rows that lack {gaps})"
        require(np.isfinite(table.sum(axis=1)), table, "stress", rule)
    times, failed = (np.concatenate([part[i] for part in parts]) for i in (0, 1))
    require(times >= 0, times, "time", "0 or more")
    count, entry = parts[0][2:]
    weight = np.ones(times.size) if count is None else np.tile(count, len(parts))
    start = np.full(times.size, -np.inf) if entry is None else np.tile(entry, len(parts))
    kept = weight > 0
    until = np.full(times.size, np.nan) if until is None else until
    if isinstance(time, Mapping):
        exposed = np.repeat(np.eye(len(modes), dtype=bool), size, axis=1)
        causes = exposed & failed
    else:
        modes, causes = _causes_of(mode, failed & kept)
        exposed = np.ones_like(causes)
    if len(modes) > 1 and not np.isnan(until).all():
        raise ValueError("failure modes cannot be fitted apart from inspections; pass mode=None")
    for name, rows in zip(modes, causes & kept, strict=True):
        if not rows.any():
            raise ValueError(f"no unit failed by mode {name!r}, so it cannot be fitted")
    if not kept.all():
        times, start, weight, table = times[kept], start[kept], weight[kept], table[kept]
        until, exposed, causes = until[kept], exposed[:, kept], causes[:, kept]
    z, centre, spread = _standardised(table, weight, covariates)
    return StressData(
        times, until, start, weight, modes, exposed, causes, z, centre, spread, covariates
    )


def _standardised(
    table: Array, weight: Array, covariates: Covariates
) -> tuple[Array, Array, Array]:
    """The stresses with a mean of 0 and a deviation of 1, and their own mean and deviation."""
    for (name, _), span in zip(covariates.terms, np.ptp(table, axis=0), strict=True):
        if span == 0:
            raise ValueError(f"{name} has only one level, so its effect cannot be estimated")
    centre = weight @ table / weight.sum()
    spread = np.sqrt(weight @ (table - centre) ** 2 / weight.sum())
    z = (table - centre) / spread
    if z.shape[1] > 1 and np.linalg.matrix_rank(z) < z.shape[1]:
        raise ValueError(_moving_together(z, covariates))
    return z, centre, spread


def _moving_together(z: Array, covariates: Covariates) -> str:
    """In words, the stresses of which one all but follows from the others. Else empty."""
    if z.shape[1] < 2:
        return ""
    variances, mixes = np.linalg.eigh(z.T @ z)
    if variances[0] > _NO_SPREAD_LEFT**2 * variances[-1]:
        return ""
    weights = zip(covariates.terms, np.abs(mixes[:, 0]), strict=True)
    names = " and ".join(name for (name, _), weight in weights if weight > _NO_PART)
    return f"{names} move together, so their effects cannot be told apart; leave one out"


def _causes_of(mode: Any, failed: Mask) -> tuple[tuple[Hashable, ...], Mask]:
    """The modes seen among the failures. A failure without one may be due to any."""
    if not failed.any():
        raise ValueError("no unit failed, so no model can be fitted")
    modes, codes = coded_modes(mode, failed)
    if not modes:
        raise ValueError("no failure has a known mode; pass mode=None to fit them as one")
    causes = np.zeros((len(modes), failed.size), bool)
    causes[:, failed] = (codes == np.arange(len(modes))[:, None]) | (codes == UNKNOWN)
    return modes, causes
