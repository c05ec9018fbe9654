"""How fast each stress uses up life.

A unit's *speed* is the life at a reference stress over the life at its own, and its *equivalent
age* is its age times its speed. At their equivalent ages, all units are as if at one stress.
"""

import numpy as np
import pandas as pd

from residlife.accelerated.fitted import LifeRatio
from residlife.lives.base import Array
from residlife.lives.modes import ONE_MODE

from ..diagnosis.slope_errors import SlopeErrors
from ..prediction.draws import DRAWS
from ..prediction.stressed import Speeds
from .laws import Fitted, simplest_that_suits, straight_law, unrounded
from .scales import Stresses

_AGES = ["time", "entry", "interval_start", "interval_end"]


class Acceleration:
    """The fitted law, and the file's units at their equivalent ages."""

    def __init__(self, table: pd.DataFrame, fitted: Fitted, seed: int) -> None:
        self.table, self._fitted, self._seed = table, fitted, seed
        self.law, self.family = fitted.law, fitted.family
        size, fit = len(fitted.used), fitted.fit
        #: The change in log life with each term.
        self.slopes = np.ravel(fit.params[ONE_MODE]["slope"])[:size]
        self.errors = SlopeErrors(fit, size, failures=table["count"] @ table["event"])

        failures = table[table["event"] & (table["count"] > 0)]
        order = np.argsort(self._terms(failures) @ self.slopes, kind="stable")
        so_far = np.cumsum(failures["count"].to_numpy()[order])
        middle = failures.iloc[order[np.searchsorted(so_far, so_far[-1] / 2)]]
        #: The stresses of the middle failure. There the speed is 1, and best known.
        self.reference = middle[self.law.stresses.columns].astype(float)

    def speed(self, table: pd.DataFrame, change: Array | float = 0) -> Array:
        """Each row's speed, or what it would be after a `change` to the slopes."""
        return np.exp(-self._from_reference(table) @ (self.slopes + change))

    def equivalent(self, change: Array | float = 0) -> pd.DataFrame:
        """The file's table at equivalent ages, with no stresses. All modes have one speed."""
        table, speed = self.table, self.speed(self.table, change)
        kept = table.filter(["event", "count", "group", "mode"])
        return kept.assign(**{name: table[name] * speed for name in table.filter(_AGES)})

    def speeds(self, rows: pd.DataFrame, fitted_to: pd.Index) -> Speeds:
        """Their speeds, for a prediction from the equivalent ages of the rows `fitted_to`.

        An error in the slopes hardly moves that prediction at the mean stress of its failures, so
        it counts from there.
        """
        guide = self.table.loc[fitted_to]
        failures = guide["count"] * guide["event"]
        weights = failures if failures.any() else guide["count"]
        centre = np.average(self._from_reference(guide), axis=0, weights=weights)
        terms = self._from_reference(rows)
        rng = np.random.default_rng([self._seed, 1])  # apart from the prediction's own stream
        return Speeds(-terms @ self.slopes, centre - terms, self.errors.draws(DRAWS, rng))

    def life_ratio(self, one: str, other: str, confidence_level: float) -> LifeRatio | None:
        """One group's life over another's at the reference stress, if each has a constant."""
        if not {one, other} <= set(self.law.groups):
            return None
        rows = pd.DataFrame({"group": [one, other]}).assign(**self.reference)
        first, second = self._fitted.design(rows)
        return self._fitted.fit.life_ratio(first, second, confidence_level=confidence_level)

    def describe_reference(self) -> str:
        return self.law.stresses.describe(self.reference.to_numpy())

    def _terms(self, table: pd.DataFrame) -> Array:
        return self.law.terms(table)[:, self._fitted.used]

    def _from_reference(self, table: pd.DataFrame) -> Array:
        return self._terms(table) - self._terms(table.assign(**self.reference))


def fit_acceleration(
    table: pd.DataFrame, stresses: Stresses, by_group: bool, seed: int
) -> Acceleration | None:
    """None if no law can be fitted."""
    table = table.filter([*_AGES, "event", "count", "group", "mode", *stresses.columns])
    straight = straight_law(table, stresses, by_group)
    table = unrounded(table, straight)
    fitted = simplest_that_suits(table, straight)
    return Acceleration(table, fitted, seed) if fitted else None
