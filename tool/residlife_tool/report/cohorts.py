"""Units that are analysed together, and the estimates from their data and from their models."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import numpy as np
import pandas as pd

from residlife.inference.maximising import ConvergenceError
from residlife.inference.mrl_limits import mrl_interval
from residlife.lives.base import Array, Mask, ResidualLifeWarning
from residlife.lives.empirical import Empirical

from ..diagnosis.advice import BurnInAdvice, burn_in_advice
from ..diagnosis.arrival import life_from_new
from ..diagnosis.curve_limits import incidence_interval, survival_interval
from ..diagnosis.fitting import DistributionFit, fit_distribution
from ..diagnosis.misfit import fits_poorly
from ..diagnosis.qrl_limits import qrl_interval
from ..diagnosis.verdicts import AgeingVerdict, ageing_verdict
from ..prediction import Prediction, predict
from ..showing.curves import Estimate
from ..showing.samples import failed_at_zero, sample_from
from .binning import binned
from .rows import rows_of
from .settings import Settings
from .weibull import QuotedWeibull
from .wording import NO_NEWS_FROM_NEW, NO_NEWS_LEFT, Value

T = TypeVar("T")
#: The data speak for life from new only if the models have this share reach the first age watched.
_NEARLY_FROM_NEW = 0.995


def quietly() -> Any:
    """Hold back the library's warnings, which the page gives as sentences."""
    return warnings.catch_warnings(action="ignore", category=ResidualLifeWarning)


def warnings_of(work: Callable[[], T]) -> tuple[T, list[str]]:
    """A result, and the library's warnings about it."""
    with warnings.catch_warnings(record=True, action="always") as heard:
        return work(), [str(w.message) for w in heard if w.category is ResidualLifeWarning]


@dataclass(eq=False)
class Cohort:
    """All the units, a group, or those at one stress."""

    #: As in the CSV files, and as in sentences.
    name: str
    title: str
    table: pd.DataFrame
    settings: Settings
    #: Its place among the groups, which gives its colour; None for all of them together.
    place: int | None = None
    #: The label of the one group that its units are in, if the file was split by group.
    group: str | None = None
    #: For a level of stress with no failure, the prediction from the other levels.
    borrowed: Prediction | None = None
    #: For equivalent ages, what allows for their having been estimated.
    discount: Callable[[AgeingVerdict], AgeingVerdict] | None = None
    _lives: dict[float, Value] = field(default_factory=dict)
    #: What answers within the data.
    basis: ClassVar[str] = "data"

    @cached_property
    def sample(self) -> Any:
        return sample_from(self.table)

    @cached_property
    def merged(self) -> pd.DataFrame:
        """The table, made short enough for quick fits."""
        return binned(self.table)

    @property
    def oldest(self) -> float:
        return float(self.sample.times[-1])

    @cached_property
    def _no_news(self) -> float:
        return NO_NEWS_FROM_NEW * float(self.table["time"].median())

    @cached_property
    def start(self) -> float:
        """The first age at which any unit was watched."""
        return float(np.min(self.table.get("entry", 0)))

    @cached_property
    def reaching_start(self) -> float:
        return max(self.model.sf(self.start), 1e-300) if self.start and self.model else 1.0

    @property
    def seen_from_new(self) -> bool:
        return self.reaching_start > _NEARLY_FROM_NEW

    @property
    def degenerate(self) -> bool:
        """Whether the data's curve falls to 0 before some units enter."""
        return bool((self.sample.table.survival[:-1] == 0).any())

    @property
    def jumps(self) -> Array:
        """The ages at which the survival curve steps or bends."""
        return self.sample.times[self.sample.failures > 0]

    def sf(self, ages: Any) -> Any:
        """The data's own curve, for drawing."""
        with quietly():
            return self.sample.sf(ages)

    @property
    def most_at_risk(self) -> float:
        return self.sample.table.at_risk.max()

    def at_risk(self, ages: Array) -> Array:
        return self.sample.at_risk(ages)

    def last_time_with(self, units: float) -> float:
        """The last time at which this many are at risk, or else the first time."""
        return self.sample.table.last_time_with(units)

    @property
    def horizon(self) -> float | None:
        """The age up to which the mean counts life, if it is restricted."""
        chosen = self.settings.horizon
        return min(self.oldest, chosen or self.oldest) if self.sample.censored_tail else chosen

    @cached_property
    def prediction(self) -> Prediction | None:
        shape, seed = self.settings.shape, self.settings.seed
        if self.oldest == 0 or not (self.sample.n_failed or shape):
            return None
        with quietly():
            return predict(self.sample, shape=shape, rng=seed, wears_out=self.settings.wears_out)

    @property
    def model(self) -> Prediction | None:
        """What answers where the data cannot."""
        return self.prediction or self.borrowed

    @property
    def model_name(self) -> str:
        if not self.model:
            return ""
        shape = self.settings.shape
        return f"Weibull of shape {shape:g}" if shape else "model average"

    @cached_property
    def misfit(self) -> bool:
        return bool(self.prediction) and fits_poorly(self.sample, self.prediction)

    @cached_property
    def quoted_weibull(self) -> QuotedWeibull | None:
        try:
            recorded = fit_distribution(sample_from(self.merged), "weibull")
        except (ConvergenceError, ValueError):
            return None
        return QuotedWeibull(
            recorded,
            self.table,
            refit=lambda _, intervals: fit_distribution(intervals, "weibull"),
            exact=isinstance(self.sample, Empirical),
        )

    @property
    def weibull(self) -> DistributionFit | None:
        return self.quoted_weibull.fit if self.quoted_weibull else None

    @cached_property
    def ageing(self) -> AgeingVerdict:
        settings = self.settings
        verdict = ageing_verdict(
            self.sample,
            settings.first_alpha,
            change_age=settings.change_age,
            rng=settings.seed,
            **settings.level,
        )
        return self.discount(verdict) if self.discount else verdict

    @cached_property
    def burn_in(self) -> BurnInAdvice | None:
        """At the first level; or for B10 life, if only that shows a clear gain."""
        settings = self.settings
        options: dict[str, Any] = {"rng": settings.seed, **settings.level}
        advice = burn_in_advice(self.sample, settings.first_alpha, **options)
        if settings.first_alpha > 0.1 and not (advice and advice.clear_gain):
            early = burn_in_advice(self.sample, 0.1, **options)
            return early if early and early.clear_gain else advice
        return advice

    def survival(self, ages: Array) -> Estimate:
        """Survival and its limits; NaN after a censored last time."""
        with quietly():
            band = survival_interval(self.sample, ages, **self.settings.level)
        known = (ages <= self.oldest) | (not self.sample.censored_tail)
        return Estimate.of(self.sf(ages), band).where(known)

    def share_failed(self, ages: Array) -> Estimate:
        """For the page: of units that reached the first age watched, where the data speak."""
        surviving = self.survival(ages).where((ages >= self.start) & (ages <= self.oldest))
        return Estimate(1 - surviving.value, 1 - surviving.high, 1 - surviving.low)

    def share_failed_by(self, mode: str, ages: Array) -> Estimate:
        with quietly():
            band = incidence_interval(self.sample, ages, mode, **self.settings.level)
            return Estimate.of(self.sample.cumulative_incidence(ages, mode), band)

    def predicted_share_failed(self, ages: Array) -> Estimate:
        """From new, by the prediction."""
        assert self.prediction
        band = self.prediction.survival_interval(ages, **self.settings.level)
        return Estimate(1 - self.prediction.sf(ages), 1 - band.high, 1 - band.low)

    def mean(self, ages: Array) -> Estimate:
        """The mean residual life and its limits; NaN from the horizon on."""
        with quietly():
            band = mrl_interval(self.sample, ages, horizon=self.horizon, **self.settings.level)
        found = Estimate.of(self.sample.mrl(ages, horizon=self.horizon), band)
        if self.prediction and not self.horizon:  # a sample cannot show that its mean is infinite
            endless = np.isinf(self.prediction.mrl_interval(0, **self.settings.level).high)
            found = found._replace(high=np.where(endless, np.inf, found.high))
        return found.where(ages < min(self.horizon or np.inf, self.oldest))

    def quantile(self, ages: Array, alpha: float) -> Estimate:
        """A quantile of residual life and its limits; NaN from the last time on."""
        with quietly():
            band = qrl_interval(self.sample, ages, alpha, **self.settings.level)
        return Estimate.of(self.sample.qrl(ages, alpha), band).where(ages < self.oldest)

    def is_firm(self, ages: Array, found: Estimate) -> Mask:
        """Where the data's estimate stands: it has both limits, or no model can be trusted."""
        watched = (ages >= self.start) | self.seen_from_new
        bounded = (found.low > 0) & np.isfinite(found.high)
        return ~np.isnan(found.value) & ((watched & bounded) | self.misfit | (not self.model))

    def modelled(self, ages: Array, alpha: float | None, wanted: Any = True) -> Estimate:
        """The model's quantile, or its mean if `alpha` is None, at the `wanted` ages."""
        out, wanted = np.full((3, ages.size), np.nan), np.broadcast_to(wanted, ages.shape)
        if wanted.any() and self.model:
            at, where = np.unique(ages[wanted], return_inverse=True)
            model, level = self.model, self.settings.level
            if alpha is None:
                found = Estimate.of(model.mrl(at), model.mrl_interval(at, **level))
            else:
                found = Estimate.of(model.qrl(at, alpha), model.qrl_interval(at, alpha, **level))
            out[:, wanted] = np.array(found)[:, where]
        return Estimate(*out)

    def bases(self, ages: Array, left: Array, firm: Any) -> Any:
        """In words, what each time left rests on."""
        beyond = f"extrapolation ({self.model_name})" if self.model else "unknown"
        within = (ages + left <= self.oldest) & bool(self.prediction)
        return np.array([beyond, self.model_name, self.basis], object)[np.where(firm, 2, within)]

    def best(self, ages: Array, alpha: float | None, by_model: Any = False) -> list[Value]:
        """The data's quantile, or whole mean, where it is firm, and the model's elsewhere."""
        own = self.quantile(ages, alpha) if alpha else self.mean(ages).where(not self.horizon)
        firm = (self.is_firm(ages, own) & ~np.asarray(by_model)) | (not self.model)
        found = np.where(firm, own, self.modelled(ages, alpha, ~firm))
        no_news = np.where(ages <= self.start, self._no_news, NO_NEWS_LEFT * ages)
        return list(map(Value, *found.tolist(), self.bases(ages, found[0], firm), no_news))

    def life(self, alpha: float) -> Value:
        """The age by which the share `alpha` of new units has failed."""
        if alpha not in self._lives:
            self._lives[alpha] = self._life(alpha)
        return self._lives[alpha]

    def _life(self, alpha: float) -> Value:
        """A sample's residual life at age 0 leaves out failures at that age. A model's does not."""
        if self.basis != "data" or not failed_at_zero(self.table).any():
            return self.best(np.zeros(1), alpha)[0]
        with quietly():
            own = life_from_new(rows_of(self.table), alpha, self.settings.confidence_level)
        if np.isfinite(own).all() or own[0] == 0 or self.misfit or not self.model:
            return Value(*own, "data", self._no_news)
        return self.best(np.zeros(1), alpha, by_model=True)[0]
