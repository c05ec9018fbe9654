"""A plain Weibull's view, where it leaves the units far less life than the prediction does.

On real lives the prediction is the closer more often than not. But most times that it has been
far too hopeful, the Weibull disagreed like this.
"""

from typing import NamedTuple

import numpy as np

from .analysis import Analysis
from .answers import period_words
from .outlooks import Outlook
from .wording import number, rough

#: The Weibull is heard if the prediction's median life left is over this many times its own.
_FAR_LONGER = 2


class _Views(NamedTuple):
    """The median life left, by the prediction and by the Weibull, to one unit of a cohort."""

    outlook: Outlook
    #: The running unit that has used up most life, or else a new one.
    age: float
    ours: float
    weibulls: float


def second_opinion(analysis: Analysis) -> list[str]:
    """A caution for the first screen, about the cohort on which the two views differ most."""
    settings = analysis.settings
    if settings.wears_out or settings.shape:
        return []
    views = filter(None, map(_views, analysis.fleet.outlooks))
    far_apart = [each for each in views if each.ours > _FAR_LONGER * each.weibulls]
    if not far_apart:
        return []
    outlook, age, ours, weibulls = max(
        far_apart, key=lambda each: (each.outlook.running.any(), each.ours / each.weibulls)
    )
    assert outlook.guide and outlook.guide.weibull
    shape = outlook.guide.weibull.params["shape"]
    unit = f"a running unit of age {number(age, 6)}" if age else "a new unit"
    text = f"A plain Weibull, of shape {number(shape, 2)}, is less hopeful"
    if len(analysis.parts) > 1:
        text += f" {analysis.split.where([each.outlook.cohort for each in far_apart])}"
        unit += f" ({outlook.cohort.title})" * (outlook.cohort.title not in text)
    text += (
        f". It gives {unit} a median life left of {settings.with_unit(number(rough(weibulls)))}, "
        f"against our {number(rough(ours))}."
    )
    if forecasts := [each.outlook for each in far_apart if each.outlook.running.any()]:
        text += f" {_failures(analysis, forecasts)}"
    return [
        f"{text} We allow that a failure rate may level off or fall beyond the data, as real ones "
        "often do. If you know that these units wear out, say so with --wears-out."
    ]


def _views(outlook: Outlook) -> _Views | None:
    guide = outlook.guide
    if not (guide and guide.prediction and guide.weibull):
        return None
    age, speed = 0.0, 1.0
    if outlook.running.any():
        row = np.argmax(np.where(outlook.running > 0, outlook.ages * outlook.speed, -1))
        age, speed = outlook.ages[row], outlook.speed[row]
    elif guide is not outlook.cohort or not guide.life(0.5).modelled:
        return None
    ours = guide.prediction.qrl(age * speed) / speed
    return _Views(outlook, age, ours, guide.weibull.life.qrl(age * speed) / speed)


def _failures(analysis: Analysis, outlooks: list[Outlook]) -> str:
    fleet, settings = analysis.fleet, analysis.settings
    weibulls = sum(_weibull_expects(outlook, fleet.period) for outlook in outlooks)
    forecasts = filter(None, (fleet.forecast(of=outlook.cohort) for outlook in outlooks))
    ours = sum(forecast.expected for forecast in forecasts)
    there = " there" * (len(outlooks) < len(fleet.predicted))
    return (
        f"It expects {number(weibulls, 2)} {settings.failure}s{there} in the next "
        f"{period_words(analysis)}, against our mean of {number(ours, 2)}."
    )


def _weibull_expects(outlook: Outlook, period: float) -> float:
    assert outlook.guide and outlook.guide.weibull
    shape, scale = (outlook.guide.weibull.params[name] for name in ("shape", "scale"))
    ages = np.array([outlook.ages, outlook.ages + period])
    ages = ages.clip(max=outlook.settings.warranty or np.inf)
    with np.errstate(over="ignore", invalid="ignore"):
        now, then = (ages * outlook.speed / scale) ** shape
        return float(outlook.running @ -np.expm1(np.nan_to_num(now - then, nan=-np.inf)))
