"""A life's curves with their limits, as the library gives them, and NaN where it cannot say."""

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from residlife.inference.intervals import Interval, checked_level
from residlife.inference.mrl_limits import mrl_interval
from residlife.lives.arguments import number, one_probability
from residlife.lives.base import Array, Life, Mask, ResidualLifeWarning
from residlife.lives.empirical import Empirical, Steps, as_sample

from ..diagnosis.curve_limits import survival_interval
from ..diagnosis.inspected import Inspected
from ..diagnosis.qrl_limits import qrl_interval
from ..diagnosis.terms import shared_horizon
from ..prediction import Prediction

#: One life, or several by their labels.
Lives = Life | Prediction | ArrayLike | Mapping[Hashable, Life | Prediction | ArrayLike]
#: The kinds of curve, and what a warning calls each.
NAMES = {"qrl": "quantile residual life", "mrl": "mean residual life", "sf": "survival"}
#: A known life has no last age, so it is shown until this share has failed.
_NEARLY_ALL = 0.99


class Estimate(NamedTuple):
    """A curve with its limits."""

    value: Array
    low: Array
    high: Array

    @staticmethod
    def of(value: Array, limits: Interval) -> "Estimate":
        return Estimate(value, limits.low, limits.high)

    def where(self, known: Any) -> "Estimate":
        """NaN at the other ages."""
        return Estimate(*(np.where(known, part, np.nan) for part in self))

    def columns(self, name: str) -> dict[str, Array]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


@dataclass(frozen=True)
class Curves:
    """Those of a known life, which has no limits and speaks for every age. Others differ below."""

    life: Any
    #: The user's name for it, or None if it came alone.
    label: Hashable
    alpha: float
    horizon: float | None
    confidence_level: float
    #: What a legend calls the curve, and the kind of interval that its limits are.
    called, interval = "Known life", ""

    @property
    def span(self) -> tuple[float, float]:
        """The ages that it is shown between, unless the user names others."""
        with np.errstate(all="ignore"):
            first = float(self.life._landmarks()[0])
        return first, first + self.life.qrl(first, _NEARLY_ALL)

    def estimate(self, kind: str, ages: Array) -> Estimate:
        """The curve "sf", "mrl" or "qrl". The library is asked only where it can answer."""
        found, known = np.full((3, ages.size), np.nan), self._known(kind, ages)
        with warnings.catch_warnings(record=True, action="always") as heard:
            if known.any():
                found[0, known] = self._value(kind, ages[known])
                if limits := self._limits(kind, ages[known]):
                    found[1:, known] = limits.low, limits.high
        whose = "" if self.label is None else f" of {self.label}"
        for text, category in dict.fromkeys((str(w.message), w.category) for w in heard):
            warnings.warn(f"{NAMES[kind]}{whose}: {text}", category, stacklevel=4)
        return Estimate(*found)

    def at_risk(self, ages: Array) -> Array:
        return np.full(ages.size, np.nan)

    def _known(self, kind: str, ages: Array) -> Mask:
        return np.ones(ages.size, bool)

    def _value(self, kind: str, ages: Array) -> Array:
        return getattr(self.life, kind)(ages, **self._options(kind))

    def _limits(self, kind: str, ages: Array) -> Interval | None:
        return None

    def _options(self, kind: str) -> dict[str, Any]:
        if kind == "mrl" and self.horizon is not None:
            return {"horizon": self.horizon}
        return {"alpha": self.alpha} if kind == "qrl" else {}


class PredictedCurves(Curves):
    """A prediction's, which are meant to go beyond the data."""

    called, interval = "Prediction", "credible interval"

    @property
    def span(self) -> tuple[float, float]:
        return 0, self.life._oldest

    def _limits(self, kind: str, ages: Array) -> Interval:
        limits = getattr(self.life, "survival_interval" if kind == "sf" else f"{kind}_interval")
        return limits(ages, confidence_level=self.confidence_level, **self._options(kind))


class SeenCurves(Curves):
    """Those of a life that is known only between the first entry and the last time."""

    called = "Estimate"

    @property
    def span(self) -> tuple[float, float]:
        return max(self._first_entry, min(0, self.life.times[0])), self.life.times[-1]

    @property
    def _first_entry(self) -> float:
        return -np.inf

    def _known(self, kind: str, ages: Array) -> Mask:
        last, open_ended = self.life.times[-1], self.life.censored_tail
        watched = ages >= self._first_entry
        if kind == "sf":
            return watched & ((ages <= last) | (not open_ended))
        if kind == "mrl" and self.horizon is not None:
            reaches_horizon = self.horizon <= last or not open_ended
            return watched & (ages < min(last, self.horizon)) & reaches_horizon
        return watched & (ages < last)


class SampleCurves(SeenCurves):
    """An `Empirical`'s."""

    called, interval = "Kaplan–Meier estimate", "confidence interval"

    @property
    def _first_entry(self) -> float:
        return self.life.entries.ages[0] if self.life.entered_late else -np.inf

    def at_risk(self, ages: Array) -> Array:
        return self.life.at_risk(ages).astype(int)

    def _limits(self, kind: str, ages: Array) -> Interval:
        limits: Any = {"sf": survival_interval, "mrl": mrl_interval, "qrl": qrl_interval}[kind]
        level = self.confidence_level
        return limits(self.life, ages, confidence_level=level, **self._options(kind))


class InspectedCurves(SeenCurves):
    """Turnbull's, which have no limits."""

    called = "Turnbull's estimate"

    @property
    def _first_entry(self) -> float:
        return self.life.entry[self.life.count > 0].min()

    def at_risk(self, ages: Array) -> Array:
        return known_to_work(self.life, ages).astype(int)


def known_to_work(data: Inspected, ages: Array) -> Array:
    """The number of units that are known to have been working at each age."""
    watched = [(data.entry <= age) & (age <= data.low) & (age < data.high) for age in ages]
    return np.array([data.count @ rows for rows in watched])


def curves_of(
    lives: Lives, alpha: float, horizon: float | None, confidence_level: float
) -> list[Curves]:
    """Each life's curves. The samples share one horizon."""
    alpha, level = one_probability(alpha, "alpha"), checked_level(confidence_level)
    given = dict(lives) if isinstance(lives, Mapping) else {None: lives}
    if not given:
        raise ValueError("the mapping holds no samples")
    checked = {label: _as_life(life) for label, life in given.items()}
    seen = [life for life in checked.values() if isinstance(life, Steps | Inspected)]
    if horizon is not None and len(seen) < len(checked):
        raise ValueError("horizon restricts a sample's mean, and not a prediction's or a model's")
    if any(isinstance(life, Inspected) for life in seen):
        warnings.warn(
            "inspections give Turnbull's curves, which have no intervals and are only drawn "
            "straight between the inspections; for credible intervals, pass predict(sample)",
            ResidualLifeWarning,
            stacklevel=3,
        )
    horizon = shared_horizon(seen) if horizon is None else number(horizon, "horizon")
    found = []
    for label, life in checked.items():
        kind = next(curves for of, curves in _KINDS.items() if isinstance(life, of))
        found.append(kind(life, label, alpha, horizon if life in seen else None, level))
    return found


def warn_of_short_reach(curves: list[Curves], chosen: bool) -> None:
    """Name a sample that ends before a `chosen` horizon, or cuts the others' means far short."""
    longest = max((each.span[1] for each in curves if each.horizon is not None), default=0)
    for each in curves:
        if each.horizon is None or not each.life.censored_tail:
            continue
        last = each.span[1]
        if last < each.horizon:
            result = "so it has no mean up to this horizon"
        elif not chosen and last == each.horizon < longest / 2:
            result = "so every mean is restricted to that age; pass horizon= to choose a later one"
        else:
            continue
        name = "the sample" if each.label is None else f"the sample {each.label}"
        message = f"{name} ends with a censored time at {last:g}, {result}"
        warnings.warn(message, ResidualLifeWarning, stacklevel=3)


def _as_life(life: Any) -> Life | Prediction:
    if isinstance(life, Life | Prediction):
        return life
    if hasattr(life, "columns"):
        raise ValueError(
            f"this needs a sample, or times in one column and not of shape {np.shape(life)}; "
            "for a table, pass sample_from(read_lifetimes(table))"
        )
    if hasattr(life, "params"):
        raise TypeError("this needs a life, and not a fit: pass the fit's life")
    return as_sample(life)


#: The narrowest class comes first.
_KINDS: dict[type, type[Curves]] = {
    Empirical: SampleCurves,
    Inspected: InspectedCurves,
    Steps: SeenCurves,
    Prediction: PredictedCurves,
    Life: Curves,
}
