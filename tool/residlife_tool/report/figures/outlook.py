"""Looking ahead: the prediction beyond the data, and the failures to come."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from residlife.compendium.style import COLOURS, GREY, mark
from residlife.lives.base import Array

from ...showing.curves import Estimate
from ..cohorts import Cohort
from ..fleet import Fleet
from ..inspections import InspectedCohort
from ..settings import Settings
from ..wording import capital, quantile_name
from .canvas import Canvas, ages_to_draw, curve, in_percent, inspection_dots, named

#: The forecast is drawn after these numbers of periods.
PERIODS = (0.5, 1, 2, 3, 4)


def outlook(cohort: Cohort, period: float, pooled: bool) -> Canvas:
    """The share failed by age: in the data, and by the prediction out to twice the oldest age."""
    canvas = Canvas(cohort.settings, series=3)
    oldest, prediction = cohort.oldest, cohort.prediction
    title = "All groups together" if pooled else "Share failed"
    title += ", seen and predicted" * bool(prediction)
    ax = canvas.panel(title, canvas.timed("age"), "share failed")
    t = ages_to_draw(cohort, oldest)
    if isinstance(cohort, InspectedCohort):
        seen = inspection_dots(ax, cohort, failed=True, ink="k")
    else:
        seen = 1 - cohort.reaching_start * cohort.sample.sf(t := t[t >= cohort.start])
        ax.plot(t, seen, color="k", lw=1.3, zorder=3, **named("data", "data"))
    end, top = oldest, 1.0
    if prediction:
        end = np.clip(prediction.qrl(0, 0.99), 1.15 * oldest, max(2 * oldest, oldest + period))
        t = np.linspace(0, end, 120)
        failed = cohort.predicted_share_failed(t)
        curve(ax, t, failed, "prediction", "prediction", color=COLOURS[0])
        ax.collections[0].set_label(f"{cohort.settings.percent} credible interval")
        top = min(failed.high[-1], 10 * failed.value[-1])
        ax.axvline(oldest, color=GREY, lw=0.8, ls=":")
        height, side = (0.9, "top") if 1 - prediction.sf(oldest) < 0.5 * top else (0.03, "bottom")
        look: dict[str, Any] = {"rotation": 90, "ha": "right", "fontsize": 9, "color": GREY}
        ax.text(oldest, height, "the data end", va=side, transform=ax.get_xaxis_transform(), **look)
    else:
        limits = cohort.share_failed(t)
        name = named("data, limits", f"{cohort.settings.percent} confidence interval")
        ax.fill_between(t, limits.low, limits.high, color=GREY, alpha=0.18, lw=0, **name)
    top = 1.03 * max(top, seen.max(initial=0))
    ax.set(xlim=(0, end), ylim=(0, top))
    in_percent(ax.yaxis)
    for alpha in (0.1, 0.5):
        _mark_life(ax, cohort, alpha)
    canvas.finish(ax)
    return canvas


def _mark_life(ax: Axes, cohort: Cohort, alpha: float) -> None:
    life, end = cohort.life(alpha), ax.get_xlim()[1]
    if life.estimate < end and alpha < ax.get_ylim()[1] and not life.only_a_floor:
        span = [life.low, min(life.high, end)]
        ax.plot(span, [alpha, alpha], color=COLOURS[3], lw=1.2, gid="guide", zorder=4)
        offset = (-5, 5) if life.estimate > 0.2 * end else (5, -13)
        mark(ax, life.estimate, alpha, quantile_name(alpha), offset, COLOURS[3])


def failures_to_come(fleet: Fleet, settings: Settings) -> Canvas:
    """The running total of failures among the running units, with its prediction interval."""
    canvas = Canvas(settings)
    what = f"{settings.failure}s"
    ax = canvas.panel(f"{capital(what)} to come", canvas.timed("further use"), f"{what} in all")
    t: Array = fleet.period * np.array([0, *PERIODS])
    forecasts = filter(None, map(fleet.forecast, PERIODS))
    rows = [(0, 0, 0, 0), *((f.median, f.expected, f.low, f.high) for f in forecasts)]
    median, *others = np.transpose(rows)
    found = Estimate(*others)
    ax.plot(t, median, "o-", color=COLOURS[0], lw=1.4, ms=3.5, **named("median", "median"))
    curve(ax, t, found, "expected", "mean", color=COLOURS[0], lw=0.9, ls=":")
    for band in ax.collections:
        band.set_label(f"{settings.percent} prediction interval")
    ax.set(xlim=(0, 1.02 * t[-1]), ylim=(0, 1.05 * max(found.high.max(), 1)))
    ax.set_xticks(fleet.period * np.arange(PERIODS[-1] + 1))
    ax.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    canvas.finish(ax)
    return canvas
