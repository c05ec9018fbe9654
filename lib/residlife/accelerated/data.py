"""An accelerated test's columns, checked and put in the form that all three fits use."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..lives.base import Array, Mask, numbers, require
from ..lives.empirical import observations

#: The name of the only mode when none is given.
ONE_MODE = "all"


@dataclass(frozen=True)
class StressData:
    """One row a unit, or one for each unit and mode where every mode has its own time."""

    time: Array
    entry: Array
    weight: Array
    modes: tuple[Hashable, ...]
    #: (modes, rows): which modes a row was watched for, and which its failure may be due to.
    exposed: Mask
    blamed: Mask
    #: (rows, stresses), centred and scaled so that no fit depends on the stress unit.
    z: Array
    centre: Array
    spread: Array
    #: Whether there is one stress, given as a flat column.
    flat: bool

    def standardise(self, stress: ArrayLike) -> Array:
        """One stress setting, on the scale of `z`."""
        setting = numbers(stress, "stress").ravel()
        if setting.size != self.centre.size or not np.isfinite(setting).all():
            raise ValueError(f"stress must be {self.centre.size} finite number(s), not {setting}")
        return (setting - self.centre) / self.spread

    def per_stress(self, values: Array) -> Any:
        """Coefficients as the stress was given: a float for a flat column, else an array."""
        return float(values[0]) if self.flat else values

    def chosen(self, mode: Hashable | None) -> list[int]:
        """The position of one mode, or of all."""
        if mode is None:
            return list(range(len(self.modes)))
        if mode not in self.modes:
            raise ValueError(f"there is no mode {mode!r}; the modes are {list(self.modes)}")
        return [self.modes.index(mode)]


def stress_data(
    time: Any, event: Any, mode: Any, stress: ArrayLike, count: Any, entry: Any
) -> StressData:
    """Check the arguments that `fit_pmrl`, `fit_cox` and `fit_weibull_aft` share."""
    settings = numbers(stress, "stress")
    if isinstance(time, Mapping):
        if mode is not None or not isinstance(event, Mapping) or set(event) != set(time):
            raise ValueError("with a time for each mode, give an event for each too, and mode=None")
        modes = tuple(time)
        parts = [observations(time[name], event[name], count, entry) for name in modes]
    else:
        parts = [observations(time, event, count, entry)]
    size = parts[0][0].size
    if settings.ndim not in (1, 2) or any(len(settings) != part[0].size for part in parts):
        raise ValueError(f"stress needs one row for each of the {size} times, not {settings.shape}")
    table = np.tile(settings.reshape(size, -1), (len(parts), 1))
    require(np.isfinite(table.sum(axis=1)), table, "stress", "finite")
    times, failed = (np.concatenate([part[i] for part in parts]) for i in (0, 1))
    require(times >= 0, times, "time", "0 or more")
    count, entry = parts[0][2:]
    weight = np.ones(times.size) if count is None else np.tile(count, len(parts))
    start = np.full(times.size, -np.inf) if entry is None else np.tile(entry, len(parts))
    kept = weight > 0
    if isinstance(time, Mapping):
        exposed = np.repeat(np.eye(len(modes), dtype=bool), size, axis=1)
        blamed = exposed & failed
    else:
        modes, blamed = _blame(mode, failed & kept)
        exposed = np.ones_like(blamed)
    for name, rows in zip(modes, blamed & kept, strict=True):
        if not rows.any():
            raise ValueError(f"no unit failed by mode {name!r}, so it cannot be fitted")
    if not kept.all():
        times, start, weight, table = times[kept], start[kept], weight[kept], table[kept]
        exposed, blamed = exposed[:, kept], blamed[:, kept]
    if (np.ptp(table, axis=0) == 0).any():
        raise ValueError("a stress has only one level, so its effect cannot be estimated")
    centre = weight @ table / weight.sum()
    spread = np.sqrt(weight @ (table - centre) ** 2 / weight.sum())
    z = (table - centre) / spread
    if z.shape[1] > 1 and np.linalg.matrix_rank(z) < z.shape[1]:
        raise ValueError("the stresses move together, so their effects cannot be told apart")
    return StressData(
        times, start, weight, modes, exposed, blamed, z, centre, spread, settings.ndim == 1
    )


def _blame(mode: Any, failed: Mask) -> tuple[tuple[Hashable, ...], Mask]:
    """The modes seen among the failures. A failure without one may be due to any."""
    if not failed.any():
        raise ValueError("no unit failed, so no model can be fitted")
    if mode is None:
        return (ONE_MODE,), failed[None, :]
    labels = np.asarray(mode, dtype=object)
    if labels.shape != failed.shape:
        raise ValueError(f"mode has {labels.size} entries where {failed.size} are needed")
    seen = labels[failed].tolist()
    modes = [label for label in set(seen) if _is_label(label)]
    if not modes:
        raise ValueError("no failure has a known mode; pass mode=None to fit them as one")
    modes.sort(key=lambda label: (isinstance(label, str), label))
    position = {label: j for j, label in enumerate(modes)}
    codes = np.full(failed.size, -2)
    codes[failed] = [position.get(label, -1) for label in seen]
    return tuple(modes), (codes == np.arange(len(modes))[:, None]) | (codes == -1)


def _is_label(value: Any) -> bool:
    """False for None, "", NaN and pandas' NA, which refuses to be compared."""
    try:
        return value is not None and bool(value == value and value != "")
    except TypeError:
        return False
