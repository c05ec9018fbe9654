"""The first screen as data, for `summary.json`. A number that is unknown or infinite is None."""

from typing import Any

import numpy as np

from residlife import __version__

from ..prediction import Forecast
from . import answers, cautions
from .analysis import Analysis
from .cohorts import Cohort
from .counting import unit_counts
from .verdicts import Answer
from .wording import Value, isolated

#: The library names a trend by the life left; scripts are told of the failure rate.
_FAILURE_RATE = {"decreasing": "rising", "increasing": "falling", "none": "no clear trend"}
_LIVES = {"median_life": 0.5, "b10_life": 0.1}


def summary(analysis: Analysis, found: dict[str, Answer], warnings: list[str]) -> dict[str, Any]:
    """Everything that the first screen says, given its answers and cautions."""
    settings, table, fleet = analysis.settings, analysis.table, analysis.fleet
    data = {
        "file": analysis.path.name,
        "unit": settings.unit or None,
        "confidence_level": settings.confidence_level,
        "period": fleet.period,
        "warranty": settings.warranty,
        "wears_out": settings.wears_out,
        "doubts": table.attrs["doubts"],
        **unit_counts(table),
        **{name: _life(answers.lives(analysis, alpha)[0]) for name, alpha in _LIVES.items()},
        **_ageing(analysis.alike.whole),
        "forecast": _forecast(fleet.forecast(), fleet.covered),
        "cautions": warnings,
        "groups": [_group(analysis, c) for c in analysis.parts if c is not analysis.whole],
        "at_use_stress": [
            {
                "group": study.name or None,
                "stress": dict(zip(study.headers, study.use.tolist(), strict=True)),
                **{name: _life(study.in_use(alpha)) for name, alpha in _LIVES.items()},
            }
            for study in analysis.studies
        ],
        "text": [
            f"{isolated(analysis.path.name)}: {answers.what_was_read(analysis)}",
            *(answer.line(question) for question, answer in found.items()),
            answers.footnote(analysis),
            *(f"Caution: {caution}" for caution in warnings),
        ],
        "version": __version__,
    }
    return _plain(data)


def _group(analysis: Analysis, cohort: Cohort) -> dict[str, Any]:
    counts = unit_counts(cohort.table)
    return {
        "group": cohort.name,
        **counts,
        **{name: _life(cohort.life(alpha)) for name, alpha in _LIVES.items()},
        **_ageing(analysis.without_stress(cohort)),
        "forecast": _forecast(analysis.fleet.forecast(of=cohort), counts["running"]),
        "cautions": cautions.about_cohort(cohort),
    }


def _life(life: Value | None) -> dict[str, Any] | None:
    if life is None:
        return None
    estimate = np.nan if life.only_a_floor else life.estimate
    return {"estimate": estimate, "low": life.low, "high": life.high, "basis": life.basis}


def _ageing(cohort: Cohort | None) -> dict[str, Any]:
    if cohort is None:
        return {"failure_rate": None, "burn_in": None}
    verdict, advice = cohort.ageing, cohort.burn_in
    trend = _FAILURE_RATE.get(verdict.trend, verdict.trend)
    return {
        "failure_rate": {"trend": trend, "pvalue": verdict.pvalue},
        "burn_in": advice
        and {"age": advice.age, "low": advice.limits.low, "high": advice.limits.high}
        | {key: getattr(advice, key) for key in ("lost", "alpha", "before", "after", "clear_gain")},
    }


def _forecast(forecast: Forecast | None, units: int) -> dict[str, float] | None:
    if forecast is None:
        return None
    keys = "expected", "low", "high", "median"
    return {"units": units} | {key: getattr(forecast, key) for key in keys}


def _plain(data: Any) -> Any:
    """The same data in the types of JSON."""
    if isinstance(data, dict):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list):
        return list(map(_plain, data))
    if isinstance(data, float):
        return float(f"{data:.12g}") if np.isfinite(data) else None
    return data.item() if isinstance(data, np.generic) else data
