"""The units that are still running, and the failures to come among them."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from ..prediction import Forecast, added
from .cohorts import Cohort, warnings_of

_ROUND = np.array([1, 2, 5, 10])


def _running(table: pd.DataFrame) -> pd.Series:
    """In each row, the censored units that the file does not say were removed."""
    return table["count"] * ~table["event"] - table.get("removed", 0)


def unit_counts(table: pd.DataFrame) -> dict[str, int]:
    """The number of `units`, and of those `failed`, `removed` and `running`."""
    return {
        "units": table["count"].sum(),
        "failed": table["count"][table["event"]].sum(),
        "removed": np.sum(table.get("removed", 0)),
        "running": _running(table).sum(),
    }


class Fleet:
    """The running units of some cohorts, each given with the cohort whose prediction it uses."""

    def __init__(self, guides: Mapping[Cohort, Cohort], period: float | None) -> None:
        self.guides, cohorts = guides, list(guides)
        by_age = {c: _running(c.table).groupby(c.table["time"][~c.table["event"]]) for c in cohorts}
        totals = {cohort: units.sum() for cohort, units in by_age.items()}
        self._ages = {c: units[units > 0] for c, units in totals.items() if units.any()}
        self.period = period or _round_period(cohorts)
        #: The numbers of running units, and of those for which there is a prediction.
        self.units = sum(int(units.sum()) for units in self._ages.values())
        self.uncovered = [cohort for cohort in self._ages if not guides[cohort].model]
        self.covered = self.units - sum(int(self._ages[c].sum()) for c in self.uncovered)
        #: The cohorts with running units that are forecast by another's prediction.
        self.guided = [cohort for cohort in self._ages if guides[cohort] is not cohort]
        self._forecasts: dict[tuple[Cohort | None, float, bool], Forecast | None] = {}
        self._cautions: dict[float, list[str]] = {}

    def younger_than(self, age: float) -> int:
        """The number of such units among those that have a prediction."""
        ages = (units for cohort, units in self._ages.items() if cohort not in self.uncovered)
        return sum(int(units[units.index < age].sum()) for units in ages)

    def has_failure(self, of: Cohort | None = None) -> bool:
        """Whether any failure stands behind the forecast. Otherwise it is only an upper limit."""
        guides = (self.guides[cohort] for cohort in ([of] if of else self._ages))
        return any(g.model and (g.sample.n_failed or not g.prediction) for g in guides)

    def forecast(
        self, periods: float = 1, of: Cohort | None = None, replace: bool = False
    ) -> Forecast | None:
        """The failures within so many periods, in one cohort or in all that have a prediction."""
        if (key := (of, periods, replace)) not in self._forecasts:
            self._forecasts[key] = self._own(of, periods, replace) if of else self._sum(*key[1:])
        return self._forecasts[key]

    def cautions(self, periods: float = 1) -> list[str]:
        """The warnings that come with the forecast."""
        self.forecast(periods)
        return list(dict.fromkeys(self._cautions.get(periods, [])))

    def _sum(self, periods: float, replace: bool) -> Forecast | None:
        found = list(filter(None, (self.forecast(periods, c, replace) for c in self._ages)))
        return added(found) if len(found) > 1 else next(iter(found), None)

    def _own(self, cohort: Cohort, periods: float, replace: bool) -> Forecast | None:
        if cohort not in self._ages or not (prediction := self.guides[cohort].model):
            return None
        units, settings = self._ages[cohort], cohort.settings
        options = {"count": units, "until": settings.warranty, "replace": replace, **settings.level}
        work = partial(prediction.failures, units.index, periods * self.period, **options)
        forecast, heard = warnings_of(work)
        self._cautions.setdefault(periods, []).extend(heard)
        return forecast


def _round_period(cohorts: Sequence[Cohort]) -> float:
    """About a tenth of the oldest age, but a whole number if the ages are."""
    tenth = max(cohort.oldest for cohort in cohorts) / 10 or 1
    choices = _ROUND * 10 ** np.floor(np.log10(tenth))
    period = float(f"{choices[np.abs(np.log(choices / tenth)).argmin()]:.1g}")
    return max(period, 1) if all((c.sample.times % 1 == 0).all() for c in cohorts) else period
