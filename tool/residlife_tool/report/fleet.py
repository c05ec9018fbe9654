"""The units that are still running, and the failures to come among them."""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import add

import numpy as np
import pandas as pd

from ..prediction import Forecast
from .cohorts import Cohort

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
        self.uncovered = [cohort for cohort in self._ages if not guides[cohort].prediction]
        self.covered = self.units - sum(int(self._ages[c].sum()) for c in self.uncovered)
        #: The cohorts with running units that are forecast by another's prediction.
        self.guided = [cohort for cohort in self._ages if guides[cohort] is not cohort]
        self._forecasts: dict[tuple[Cohort, float], Forecast] = {}

    def forecast(self, periods: float = 1, of: Cohort | None = None) -> Forecast | None:
        """The failures within so many periods, in one cohort or in all that have a prediction."""
        found = []
        for cohort, units in self._ages.items():
            if (prediction := self.guides[cohort].prediction) and of in (None, cohort):
                if (cohort, periods) not in self._forecasts:
                    self._forecasts[cohort, periods] = prediction.failures(
                        units.index, periods * self.period, count=units, **cohort.settings.level
                    )
                found.append(self._forecasts[cohort, periods])
        return reduce(add, found) if found else None


def _round_period(cohorts: Sequence[Cohort]) -> float:
    """About a tenth of the oldest age, but a whole number if the ages are."""
    tenth = max(cohort.oldest for cohort in cohorts) / 10 or 1
    choices = _ROUND * 10 ** np.floor(np.log10(tenth))
    period = float(f"{choices[np.abs(np.log(choices / tenth)).argmin()]:.1g}")
    return max(period, 1) if all((c.sample.times % 1 == 0).all() for c in cohorts) else period
