"""The Weibull probability plot, on whose scales a Weibull life is a straight line."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from residlife.compendium.style import GREY
from residlife.lives.base import Array

from ...diagnosis.rounded_fits import failure_bounds
from ..cohorts import Cohort
from ..inspections import InspectedCohort
from .canvas import Canvas, colour, in_percent, log_ticks, named

_MOST_POINTS, MOST_BANDS = 300, 6
_TICKS = np.array([1e-7, 1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.99])
_MORE_TICKS = [0.0003, 0.003, 0.03, 0.25]


def points(cohort: Cohort) -> tuple[Array, Array]:
    """Each failure at the middle of its step in the share failed, or each inspection's share."""
    sample, ages = cohort.sample, cohort.jumps
    if isinstance(cohort, InspectedCohort):
        ages = ages[sample.corners.factors < 1]
        surviving = cohort.sf(ages)
    else:
        after = sample.sf(ages)
        surviving = (after + np.append(1, after[:-1])) / 2
        if (fit := cohort.quoted_weibull) and fit.way is not None:
            ages = np.mean(failure_bounds(sample, fit.way), axis=0)  # where the line has them
    surviving = surviving * _reaching_start(cohort)
    if ages.size > _MOST_POINTS:  # keep both tails whole
        from_end = np.geomspace(1, ages.size / 2, _MOST_POINTS // 2).astype(int)
        kept = np.union1d(from_end - 1, ages.size - from_end)
        ages, surviving = ages[kept], surviving[kept]
    shown = (ages > 0) & (surviving > 0) & (surviving < 1)
    return ages[shown], 1 - surviving[shown]


def _reaching_start(cohort: Cohort) -> float:
    """Under late entry, the points take the share that failed unseen from the line."""
    return cohort.weibull.life.sf(cohort.start) if cohort.weibull else 1


def weibull_plot(cohorts: Sequence[Cohort]) -> Canvas:
    """Each cohort's points, with its Weibull fit and that fit's band."""
    alone = len(cohorts) == 1
    canvas = Canvas(cohorts[0].settings, series=4 if alone else len(cohorts))
    ax = canvas.panel("Weibull probability plot", canvas.timed("age"), "share failed")
    dots = [points(cohort) for cohort in cohorts]
    ages, shares = (np.concatenate(part) for part in zip(*dots, strict=True))
    left, right = ages.min() / 1.5, 1.5 * max(ages.max(), *(cohort.oldest for cohort in cohorts))
    cumulative = np.array([-np.log1p(-shares.min()) / 2.5, -2.5 * np.log1p(-shares.max())])
    levels = -np.expm1(-np.geomspace(cumulative[0], min(cumulative[1], 20), 60))
    for cohort, (x, y) in zip(cohorts, dots, strict=True):
        name = named(cohort.name, "data" if alone else canvas.label(cohort.title))
        ax.plot(x, y, "o", ms=3.2, color="k" if alone else colour(cohort), zorder=3, **name)
        _fit(ax, cohort, levels, alone, banded=len(cohorts) <= MOST_BANDS)
    if alone and (model := cohorts[0].prediction):
        (cohort,) = cohorts
        t = np.geomspace(max(left, cohort.start), right, 100)
        surviving = model.sf(t) / cohort.reaching_start * _reaching_start(cohort)
        name = named(cohort.model_name, cohort.model_name)
        ax.plot(t, 1 - surviving, "--", color=GREY, lw=1.2, **name)
    ax.set_xscale("log")
    ax.set_yscale("function", functions=(_to_paper, lambda y: -np.expm1(-np.exp(y))))
    ticks = np.union1d(_TICKS, _MORE_TICKS if cumulative[1] < 3000 * cumulative[0] else [])
    ax.set(yticks=ticks, xlim=(left, right), ylim=levels[[0, -1]])
    in_percent(ax.yaxis)
    log_ticks(ax.xaxis)
    canvas.finish(ax)
    return canvas


def _fit(ax: Axes, cohort: Cohort, levels: Array, alone: bool, banded: bool) -> None:
    if not (fit := cohort.weibull):
        return
    name = named(f"{cohort.name}, Weibull", "Weibull fit" if alone else None)
    ax.plot(fit.life.qrl(0, levels), levels, color=colour(cohort), lw=1.3, **name)
    if banded:
        band = fit.quantile_interval(levels, **cohort.settings.level)
        legend = f"{cohort.settings.percent} confidence interval" if alone else None
        name = named(f"{cohort.name}, Weibull, limits", legend)
        ax.fill_betweenx(
            levels, band.low, band.high, color=colour(cohort), alpha=0.18, lw=0, **name
        )


def _to_paper(share: Array) -> Array:
    return np.log(-np.log1p(-np.clip(share, 1e-300, 1 - 1e-16)))
