"""The regression models on a file's stresses, and life at the use stress."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from residlife.accelerated.aft import fit_lognormal_aft, fit_weibull_aft
from residlife.accelerated.cox import CoxFit, fit_cox
from residlife.accelerated.pmrl import fit_pmrl
from residlife.compendium.errors import RunError
from residlife.inference.maximising import ConvergenceError
from residlife.lives.base import Array
from residlife.lives.continuous import Continuous

from ..diagnosis.arrival import quantile_among_rest, share_failed_at_zero
from ..diagnosis.inspected import Inspected
from ..showing.samples import failed_at_zero, inspections_in
from .binning import binned
from .cohorts import Cohort
from .rows import rows_of
from .scales import Stresses
from .settings import Settings
from .splitting import stress_columns
from .weibull import QuotedWeibull
from .wording import NO_NEWS_FROM_NEW, Value

_MODELS: dict[str, Callable[..., Any]] = {
    "Weibull": fit_weibull_aft,
    "PMRL": fit_pmrl,
    "Cox": fit_cox,
    "lognormal": fit_lognormal_aft,
}
#: The data cannot tell apart fits whose AIC differs by less than this.
AIC_MARGIN = 4


class StressStudy(Stresses):
    """The fits to one group's units. `fits` holds the models that converged for every mode."""

    def __init__(self, name: str, table: pd.DataFrame, settings: Settings) -> None:
        self.name, self.table, self._settings = name, table, settings
        super().__init__(table, settings)
        self._no_news = NO_NEWS_FROM_NEW * float(table["time"].median())
        self.tested = table[self.columns].agg(["min", "max"]).to_numpy()
        self.use = np.array(
            self._one_each(settings.use_stress or list(self.tested[0]), "--use-stress")
        )
        self.transform(self.use)
        #: A quantile of `life` at the use stress.
        self.in_use: Callable[[float], Value] = cache(partial(self.life, self.use))
        #: The model that suits all the groups best, which then leads in each.
        self.shared = ""
        self.fits: dict[str, Any] = {}
        #: Why a model is missing, and the fits of those of its modes that did converge.
        self.failures: dict[str, str] = {}
        self._partial: list[tuple[str, Any]] = []
        #: No Weibull or lognormal life ends at age 0, so those that did are a share set aside.
        self.on_arrival = share_failed_at_zero(rows_of(table), settings.confidence_level)
        merged = binned(table[~failed_at_zero(table)])
        self._fit(merged, table.attrs.get("modes"))
        #: Whether a mode with too few failures made it necessary to take all modes as one.
        self.modes_pooled = not self.by_aic and "mode" in table and table["mode"].nunique() > 1
        if self.modes_pooled:
            self._partial += self.fits.items()
            self.fits, self.failures = {}, {}
            self._fit(merged.drop(columns="mode"), None)

    def _fit(self, table: pd.DataFrame, own_times: list[str] | None) -> None:
        common = {
            "stress": self.transform(table[self.columns].to_numpy()),
            "count": table["count"],
            "entry": table.get("entry"),
        }
        labels = table["mode"] if "mode" in table and table["mode"].notna().any() else None
        if inspections := inspections_in(table):
            modes, common = {}, {"stress": common["stress"]}
            joint: tuple[Any, ...] = inspections, None, None
        elif own_times:
            modes = {
                m: (table[f"time:{m}"], table[f"event:{m}"])
                for m in own_times
                if table[f"event:{m}"].any()
            }
            times, events = ({m: pair[k] for m, pair in modes.items()} for k in (0, 1))
            joint = times, events, None
        else:
            names = [] if labels is None else sorted(labels.dropna().unique())
            modes = {m: (table["time"], table["mode"].isin([m])) for m in names}
            joint = table["time"], table["event"], labels
        for model, fit in _MODELS.items():
            if inspections and fit is fit_cox:
                self.failures[model] = "it needs exact times, and the file gives intervals"
                continue
            try:
                self.fits[model] = fit(*joint, **common)
            except (ConvergenceError, ValueError) as error:
                self.failures[model] = str(error)
                for mode, (time, event) in modes.items():
                    with suppress(ConvergenceError, ValueError):
                        self._partial.append(
                            (model, fit({mode: time}, {mode: event}, None, **common))
                        )

    @cached_property
    def weibull_shapes(self) -> dict[Hashable, QuotedWeibull]:
        """The Weibull model's fit for each mode, if there is one."""
        if not (recorded := self.fits.get("Weibull")):
            return {}
        exact = inspections_in(self.table) is None

        def refit(rows: pd.DataFrame, intervals: Inspected) -> Any:
            stress = self.transform(rows[self.columns].to_numpy())
            return fit_weibull_aft(intervals, None, None, stress)

        return {
            mode: QuotedWeibull(recorded, self._for_mode(mode), refit, exact, mode)
            for mode in recorded.params
        }

    def _for_mode(self, mode: Hashable) -> pd.DataFrame:
        """The table with one mode's times and failures, and any other failures censored."""
        table = self.table[~failed_at_zero(self.table)]
        if self.modes_pooled or "mode" not in table or table["mode"].isna().all():
            return table
        if "modes" in table.attrs:  # each mode has its own times
            return table.assign(time=table[f"time:{mode}"], event=table[f"event:{mode}"])
        return table.assign(event=table["mode"].isin([mode]))

    def parameters(self) -> pd.DataFrame:
        """Every estimate with its standard error."""
        rows = []
        for model, fit in [*self.fits.items(), *self._partial]:
            for mode, params in fit.params.items():
                for name, value in params.items():
                    names = (
                        [f"{name} on {term}" for term in self.terms()] if np.ndim(value) else [name]
                    )
                    for row in zip(
                        names, np.ravel(value), np.ravel(fit.stderr[mode][name]), strict=True
                    ):
                        rows.append((self.name, model, mode, *row))
        return pd.DataFrame(
            rows, columns=["group", "model", "mode", "parameter", "estimate", "stderr"]
        )

    @cached_property
    def at_use(self) -> pd.DataFrame:
        """Quantiles of life at the use stress, by each model that has a valid life there."""
        rows = []
        for model in self.fits:
            with suppress(ValueError):  # PMRL gives no life at some stresses
                for alpha in dict.fromkeys([*self._settings.alpha, 0.1, 0.5]):
                    rows.append((self.name, model, alpha, *self._quantile(model, self.use, alpha)))
        return pd.DataFrame(rows, columns=["group", "model", "alpha", "life", "low", "high"])

    def _quantile(self, model: str, stress: Array, alpha: float) -> tuple[float, float, float]:
        """One model's quantile of life from new, and its confidence interval if it has one."""
        fit, z = self.fits[model], self.transform(stress)
        life = fit.life(z)
        # The more that fail on arrival, the sooner a given share has failed.
        share, fewest, most = self.on_arrival
        level, lowest, highest = (quantile_among_rest(alpha, s) for s in (share, most, fewest))
        estimate = life.qrl(0, level) if level else 0.0
        if isinstance(fit, CoxFit):
            return estimate, np.nan, np.nan
        interval = cache(partial(fit.quantile_interval, z, **self._settings.level))
        low = interval(lowest).low if lowest else 0.0
        high = interval(highest).high if highest else 0.0
        return estimate, low, high

    @cached_property
    def furthest(self) -> Array:
        """The tested setting that is least like the use stress."""
        tested = self.table[self.columns].drop_duplicates().to_numpy()
        spread = np.ptp(self.tested, axis=0)
        return tested[np.abs((tested - self.use) / np.where(spread, spread, 1)).sum(1).argmax()]

    @property
    def by_aic(self) -> list[str]:
        """The parametric models that were fitted, best first."""
        return sorted(self.fits.keys() - {"Cox"}, key=lambda name: (self.fits[name].aic, name))

    @cached_property
    def usable(self) -> dict[str, float]:
        """The AIC of each model that gives a life at the use stress, best first."""
        return {n: self.fits[n].aic for n in self.by_aic if n in set(self.at_use["model"])}

    @cached_property
    def leaders(self) -> list[str]:
        """The model that answers, and then any that is about as good as the best."""
        good = [n for n, aic in self.usable.items() if aic < min(self.usable.values()) + AIC_MARGIN]
        return list(dict.fromkeys([self.shared] * (self.shared in self.usable) + good))

    def life(self, stress: Array, alpha: float) -> Value:
        """The best model's quantile of life, within limits that span those of all the leaders."""
        found = []
        for name in self.leaders:
            with suppress(ValueError):  # PMRL gives no life at some stresses
                found.append((*self._quantile(name, stress, alpha), name))
        if not found:
            return Value(np.nan, np.nan, np.nan, "unknown")
        estimates, lows, highs, names = zip(*found, strict=True)
        return Value(estimates[0], min(lows), max(highs), f"{names[0]} stress", self._no_news)

    def median(self, stress: Array) -> float:
        """The best model's median life, or NaN where it gives none."""
        with suppress(ValueError):
            return self.fits[self.leaders[0]].life(self.transform(stress)).qrl(0)
        return np.nan

    def at_level(self, cohort: Cohort) -> Continuous | None:
        """The best model's life at a cohort's stress, if it is one of this study's levels."""
        levels = cohort.table[self.columns].drop_duplicates().to_numpy()
        if len(levels) > 1 or cohort.table.index[0] not in self.table.index:
            return None
        for name in self.leaders:
            with suppress(ValueError):
                return self.fits[name].life(self.transform(levels[0]))
        return None


def stress_studies(table: pd.DataFrame, settings: Settings, by_group: bool) -> list[StressStudy]:
    """One study for each group whose stress varies."""
    columns = stress_columns(table)
    if not columns and (settings.use_stress or settings.stress_scale):
        raise RunError("no stress column was found in the file; name one with --stress")
    parts = table.groupby("group") if by_group else [("", table)]
    studies = [
        StressStudy(str(name), rows, settings)
        for name, rows in parts
        if columns and rows.groupby(columns).ngroups > 1
    ]
    totals = pd.DataFrame([s.usable for s in studies if s.usable]).dropna(axis=1).sum()
    for study in studies:
        study.shared = totals.idxmin() if len(totals) else ""
    return studies
