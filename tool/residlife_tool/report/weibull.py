"""The Weibull parameters that the page quotes, with confidence intervals that allow for ties."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from residlife.accelerated.fitted import StressFit
from residlife.inference.rounding import DOWN, NEAREST, UP
from residlife.lives.modes import ONE_MODE

from ..diagnosis.inspected import Inspected
from ..diagnosis.rounded_fits import Parameter, spanning_interval, unrounded_fits
from .binning import binned
from .rows import rows_of
from .wording import limits, number

_WAYS = {NEAREST: "to the nearest step", UP: "up", DOWN: "down"}
#: Fits the same model to a table's rows, given as intervals.
Refit = Callable[[pd.DataFrame, Inspected], Any]


class QuotedWeibull:
    """A Weibull fit to the failures in a table, with or without stresses.

    Attributes
    ----------
    tied
        Whether failure times are tied, so that the intervals allow for rounding.
    fit, way
        The fit to show, and the way of rounding that it assumes. Unless the rounding matters, they
        are the `recorded` fit and None.
    """

    def __init__(
        self, recorded: Any, table: pd.DataFrame, refit: Refit, exact: bool, mode: Any = ONE_MODE
    ) -> None:
        self._recorded, self._mode = recorded, mode
        self.fit = recorded
        self.way: float | None = None
        self.tied = exact and _has_tied_failures(table)
        self._possible = [recorded]
        if self.tied:
            merged = binned(table)
            unrounded = unrounded_fits(partial(refit, merged), rows_of(merged))
            self._possible = [found.fit for found in unrounded]
            if unrounded and self._moves_the_shape(unrounded[0].fit):
                self.way, self.fit = unrounded[0]

    def _moves_the_shape(self, fit: Any) -> bool:
        """By over a standard error. If not, we quote what any other program would."""
        shape = self._parameter(fit, "shape")
        as_recorded = self._parameter(self._recorded, "shape")
        return abs(shape.estimate - as_recorded.estimate) > shape.stderr

    def parts(self, name: str, confidence_level: float) -> tuple[str, str]:
        """A parameter's estimate in words, and its confidence interval."""
        estimate = number(self._parameter(self.fit, name).estimate, 4)
        if not self._possible:
            return estimate, "but the ties leave it open"
        possible = (self._parameter(fit, name) for fit in self._possible)
        interval = spanning_interval(possible, confidence_level)
        return estimate, limits(interval.low, interval.high)

    def about_ties(self) -> str:
        """What was done about tied times, if there are any."""
        if not self.tied:
            return ""
        if self.way is None:
            return "Some failure times are tied, as if rounded, and the intervals allow for that."
        as_exact = number(self._parameter(self._recorded, "shape").estimate, 4)
        return (
            f"The failure times are tied, and are fitted as if rounded {_WAYS[self.way]}. Taken as "
            f"exact, they would give a shape of {as_exact}."
        )

    def _parameter(self, fit: Any, name: str) -> Parameter:
        if not isinstance(fit, StressFit):
            return Parameter(fit.params[name], fit.stderr[name])
        mode = self._mode if fit is self._recorded else ONE_MODE  # a refit has this mode alone
        return Parameter(fit.params[mode][name], fit.stderr[mode][name])


def _has_tied_failures(table: pd.DataFrame) -> bool:
    failures = table.loc[table["event"] & (table["count"] > 0), ["time", "count"]]
    return bool(failures["count"].sum() > failures["time"].nunique())
