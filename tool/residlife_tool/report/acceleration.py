"""How fast each stress uses up life.

A unit's *speed* is the life at a reference stress over the life at its own, and its *equivalent
age* is its age times its speed. At their equivalent ages, all units are as if at one stress.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from residlife.accelerated.fitted import LifeRatio
from residlife.lives.base import Array

from ..diagnosis.slope_errors import SlopeErrors
from ..prediction.draws import DRAWS
from ..prediction.stressed import Speeds
from .laws import Fitted, own_laws, simplest_that_suits, straight_law, unrounded
from .scales import Stresses

_AGES = ["time", "entry", "interval_start", "interval_end"]
#: Outside these quantiles of the failures' speeds, the law's slope may be off by about this share.
_MOST_FAILURES, _STRAYING = (0.1, 0.9), 0.15


class Acceleration:
    """The `joint` law of all the groups serves for every unit whose group has no `own` law."""

    def __init__(
        self, table: pd.DataFrame, joint: Fitted, own: Mapping[str, Fitted], seed: int
    ) -> None:
        self.table, self.joint, self.own, self._seed = table, joint, own, seed
        self.stresses = joint.law.stresses
        self._fits = [joint, *own.values()]
        #: The change in log life with each term, for one law after another.
        self.slopes = np.concatenate([fitted.slopes for fitted in self._fits])

        failures = table[table["event"] & (table["count"] > 0)]
        order = np.argsort(joint.terms(failures) @ joint.slopes, kind="stable")
        so_far = np.cumsum(failures["count"].to_numpy()[order])
        middle = failures.iloc[order[np.searchsorted(so_far, so_far[-1] / 2)]]
        #: The stresses with half of the failures on either side. There the speed is 1.
        self.reference = middle[self.stresses.columns].astype(float)

    @property
    def family(self) -> str:
        return self.joint.family

    @property
    def bends(self) -> bool:
        """Whether a law in use has needed more than the straight terms."""
        return any(
            each.law.bends or each.law.products for each in self.own.values() or [self.joint]
        )

    def errors_of(self, group: str | None) -> SlopeErrors:
        return self.own.get(group or "", self.joint).errors

    def margins(self) -> Iterator[Array]:
        """Independent changes to the slopes, each to the end of its confidence interval."""
        before = 0
        for fitted in self._fits:
            after = self.slopes.size - before - fitted.slopes.size
            yield from np.pad(fitted.errors.margins, ((0, 0), (before, after)))
            before += fitted.slopes.size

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
        errors = np.concatenate([fitted.errors.draws(DRAWS, rng) for fitted in self._fits])
        log_speed = -terms @ self.slopes

        # No law is quite right. Beyond the speeds that most failures had, each draw's strays.
        seen = -self._from_reference(guide) @ self.slopes
        known = np.quantile(seen, _MOST_FAILURES, weights=weights, method="inverted_cdf")
        beyond = log_speed - log_speed.clip(*known)
        leverage = np.column_stack([centre - terms, beyond])
        return Speeds(log_speed, leverage, np.vstack([errors, rng.normal(0, _STRAYING, DRAWS)]))

    def life_ratio(self, one: str, other: str, confidence_level: float) -> LifeRatio | None:
        """One group's life over another's, if the two differ by one factor at every stress."""
        if self.own or not {one, other} <= set(self.joint.law.groups):
            return None
        rows = pd.DataFrame({"group": [one, other]}).assign(**self.reference)
        first, second = self.joint.design(rows)
        return self.joint.fit.life_ratio(first, second, confidence_level=confidence_level)

    def describe_reference(self) -> str:
        return self.stresses.describe(self.reference.to_numpy())

    def _from_reference(self, table: pd.DataFrame) -> Array:
        """Each row's terms less the reference's, in the columns of its own law; 0 in the others."""
        at_reference = table.assign(**self.reference)
        serving = np.zeros(len(table), int)
        for k, group in enumerate(self.own, 1):
            serving[table["group"] == group] = k
        columns = [
            (fitted.terms(table) - fitted.terms(at_reference)) * (serving == k)[:, None]
            for k, fitted in enumerate(self._fits)
        ]
        return np.column_stack(columns)


def fit_acceleration(
    table: pd.DataFrame, stresses: Stresses, by_group: bool, seed: int
) -> Acceleration | None:
    """None if no law can be fitted."""
    table = table.filter([*_AGES, "event", "count", "group", "mode", *stresses.columns])
    straight = straight_law(table, stresses, by_group)
    table = unrounded(table, straight)
    joint = simplest_that_suits(table, straight)
    return Acceleration(table, joint, own_laws(table, joint.law), seed) if joint else None
