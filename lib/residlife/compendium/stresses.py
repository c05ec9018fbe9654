"""Setting a stress model beside the units that it was fitted to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..lives.base import Array
from .reach import FEWEST

#: A curve is averaged over the stresses of this many units, evenly spread among them all.
_AVERAGED = 200
#: A column that was converted to another unit and rounded keeps under this share of its spread.
_ROUNDING = 1e-3


def stress_columns(table: pd.DataFrame) -> dict[str, str]:
    """The stresses in a table from `read_lifetimes` that can be fitted, with their headers."""
    kept: dict[str, str] = {}
    for column in table.filter(regex="^stress"):
        header = table.attrs["columns"].get(column, column)
        if _adds_nothing(table[column], table[list(kept)]):
            print(f'CAUTION: "{header}" is left out: it is constant, or follows from the others.')
        else:
            kept[column] = header
    return kept


def _adds_nothing(stress: pd.Series, others: pd.DataFrame) -> bool:
    """Whether it is a linear function of the others, as the same load in another unit is."""
    known = others.assign(constant=1.0).to_numpy()
    rest = stress - known @ np.linalg.lstsq(known, stress)[0]
    return stress.nunique() == 1 or rest.std() < _ROUNDING * stress.std()


def parameters_of(fits: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each parameter of each fit. Of several slopes, each is named for its stress."""
    rows = []
    for model, fit in fits.items():
        for mode, parameters in fit.params.items():
            for name, value in parameters.items():
                estimates, errors = np.ravel(value), np.ravel(fit.stderr[mode][name])
                names = [f"{name}: {stress}" for stress in fit.covariates]
                for row in zip(
                    names if estimates.size > 1 else [name], estimates, errors, strict=True
                ):
                    rows.append((model, mode, *row))
    return pd.DataFrame(rows, columns=["model", "mode", "parameter", "estimate", "standard error"])


def doubts_on(fit: Any) -> Iterator[str]:
    """What a reader must know before they use a fit's parameters. Cox's fit has no such doubts."""
    if not getattr(fit, "certified", True):
        yield "has no clear maximum, so its parameters mean little and have no standard errors"
    if getattr(fit, "at_boundary", ()):
        yield "has stopped at its edge, a hazard of 0 when new, so its errors are understated"


def ends_of(table: pd.DataFrame, column: str) -> list[tuple[str, pd.DataFrame]]:
    """The units at the lowest level of a stress, and those at the highest, each with its range.

    A level with too few for a curve, as when each unit has its own, widens to a third of the units.
    """
    ends = []
    for lowest_first in (True, False):
        at_levels = table.groupby(column)["count"].sum().sort_index(ascending=lowest_first)
        wanted = FEWEST if at_levels.iloc[0] >= FEWEST else max(FEWEST, at_levels.sum() / 3)
        levels = at_levels.index[: np.searchsorted(at_levels.cumsum(), wanted) + 1]
        span = " to ".join(f"{level:g}" for level in sorted({levels[0], levels[-1]}))
        ends.append((span, table[table[column].isin(levels)]))
    return ends


@dataclass(frozen=True)
class Mixed:
    """The survival that a fit expects of some units: the average over their stresses."""

    lives: list[Any]
    shares: Array

    @staticmethod
    def of(fit: Any, units: pd.DataFrame, columns: list[str]) -> "Mixed":
        counts = units.groupby(columns, as_index=False)["count"].sum()
        if len(counts) > _AVERAGED:
            ranks = (np.arange(_AVERAGED) + 0.5) / _AVERAGED * counts["count"].sum()
            counts = counts.iloc[np.searchsorted(counts["count"].cumsum(), ranks)].assign(count=1)
        lives = [fit.life(stresses) for stresses in counts[columns].to_numpy()]
        return Mixed(lives, counts["count"].to_numpy() / counts["count"].sum())

    def sf(self, t: ArrayLike) -> Any:
        return self.shares @ np.array([life.sf(t) for life in self.lives])
