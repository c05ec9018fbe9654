"""The units that are still running, and the failures to come among them."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..prediction import Forecast, added
from .cohorts import Cohort, warnings_of
from .outlooks import Outlook

_ROUND = np.array([1, 2, 5, 10])


class Fleet:
    """The running units of some cohorts, with an outlook for each cohort."""

    def __init__(self, outlooks: Sequence[Outlook], period: float | None) -> None:
        self.outlooks = outlooks
        self.period = period or _round_period([outlook.cohort for outlook in outlooks])
        running = [outlook for outlook in outlooks if outlook.running.any()]
        #: The outlooks that have both running units and a prediction.
        self.predicted = {outlook.cohort: outlook for outlook in running if outlook.prediction}
        #: The numbers of running units, and of those for which there is a prediction.
        self.units = sum(int(outlook.running.sum()) for outlook in running)
        self.covered = sum(int(outlook.running.sum()) for outlook in self.predicted.values())
        #: The cohorts with running units that have no prediction, or that of all the groups.
        self.uncovered = [outlook.cohort for outlook in running if not outlook.prediction]
        self.guided = [outlook.cohort for outlook in running if outlook.borrowed]
        self._forecasts: dict[tuple[Cohort | None, float, bool], Forecast | None] = {}
        self._cautions: dict[float, list[str]] = {}

    def younger_than(self, age: float) -> int:
        """The number of such units among those that have a prediction."""
        return sum(int(each.running[each.ages < age].sum()) for each in self.predicted.values())

    def has_failure(self, of: Cohort | None = None) -> bool:
        """Whether any failure stands behind the forecast. Otherwise it is only an upper limit."""
        outlooks = [self.predicted[of]] if of else self.predicted.values()
        return any(outlook.guide and outlook.guide.sample.n_failed for outlook in outlooks)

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
        found = list(filter(None, (self.forecast(periods, c, replace) for c in self.predicted)))
        return added(found) if len(found) > 1 else next(iter(found), None)

    def _own(self, cohort: Cohort, periods: float, replace: bool) -> Forecast | None:
        if cohort not in self.predicted:
            return None
        work = partial(self.predicted[cohort].failures, periods * self.period, replace)
        forecast, heard = warnings_of(work)
        self._cautions.setdefault(periods, []).extend(heard)
        return forecast


def _round_period(cohorts: Sequence[Cohort]) -> float:
    """About a tenth of the oldest age, but a whole number if the ages are."""
    tenth = max(cohort.oldest for cohort in cohorts) / 10 or 1
    choices = _ROUND * 10 ** np.floor(np.log10(tenth))
    period = float(f"{choices[np.abs(np.log(choices / tenth)).argmin()]:.1g}")
    return max(period, 1) if all((c.sample.times % 1 == 0).all() for c in cohorts) else period
