"""Survival, the failure rate and the life left, by age."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from residlife.compendium.style import COLOURS, GREY
from residlife.lives.base import Array
from residlife.lives.empirical import Empirical
from residlife.lives.grouped import Grouped
from residlife.methods.monotone import monotone_mrl, monotone_qrl

from ...diagnosis.curve_limits import hazard_interval
from ...diagnosis.verdicts import support_if_tied
from ...showing.curves import Estimate
from ..cohorts import Cohort
from ..inspections import InspectedCohort
from ..wording import capital, number, quantile_name
from .canvas import (
    Canvas,
    ages_to_draw,
    colour,
    curve,
    in_percent,
    inspection_dots,
    log_ticks,
    named,
)

_MODEL: dict[str, Any] = {"color": GREY, "ls": "--", "lw": 1.1}
_MODEL_AGES = 30
#: Rates that differ by more than this factor are drawn on a log scale.
_STEEP = 50


def overview(cohort: Cohort) -> Canvas:
    """Survival, the hazard, and the mean and quantiles of residual life."""
    most, settings = cohort.most_at_risk, cohort.settings
    whole_span = cohort.sample.n < 200 or isinstance(cohort, InspectedCohort)
    end = cohort.oldest if whole_span else cohort.last_time_with(most / 200)
    thin = min(cohort.last_time_with(min(10, max(most // 4, 2))) or end, end)
    t = ages_to_draw(cohort, thin * (1 - 1e-9))
    t = t[t >= cohort.start] if cohort.start < t[-1] else t
    # Where the models give only a lower limit, their curve would mislead.
    has_mean = bool(settings.horizon) or not cohort.best(t[:1], None)[0].only_a_floor
    has_quantile = not all(cohort.best(t[:1], alpha)[0].only_a_floor for alpha in settings.alpha)
    canvas = Canvas(settings, 2 + has_mean + has_quantile, 2 * len(settings.alpha) + 1)
    _survival(canvas, cohort, end)
    _hazard(canvas, cohort)
    if has_mean:
        _mean(canvas, cohort, t)
    if has_quantile:
        _quantiles(canvas, cohort, t)
    for ax in canvas.figure.axes:
        ax.set_xlim(0, 1.02 * end)
        canvas.finish(ax)
    return canvas


def _survival(canvas: Canvas, cohort: Cohort, end: float) -> None:
    ax = canvas.panel("Survival", f"{canvas.timed('age')}, and (units at risk)", "share surviving")
    t = ages_to_draw(cohort, end)
    failed = cohort.share_failed(t := t[t >= min(cohort.start, end)])
    surviving = Estimate(1 - failed.value, 1 - failed.high, 1 - failed.low)
    if isinstance(cohort, InspectedCohort):
        inspection_dots(ax, cohort, failed=False, ink=colour(cohort))
        curve(ax, t, surviving, cohort.model_name, cohort.model_name, **_MODEL)
    else:
        curve(ax, t, surviving, "Kaplan–Meier", "data", color=colour(cohort))
        if cohort.model:
            fitted = cohort.model.sf(t) / cohort.reaching_start
            ax.plot(t, fitted, **_MODEL, **named(cohort.model_name, cohort.model_name))
    ticks = np.array([age for age in MaxNLocator(4).tick_values(0, end) if age <= end])
    labels = zip(ticks, cohort.at_risk(ticks), strict=True)
    ax.set_xticks(ticks, [f"{number(age, 6)}\n({units:,.0f})" for age, units in labels])
    lowest = float(np.nanmin(surviving.low, initial=np.fmin(cohort.sf(end), 1)))
    lowest = lowest if 0.7 < lowest < 1 else 0
    ax.set_ylim(lowest, 1 + 0.03 * (1 - lowest))
    in_percent(ax.yaxis)


def _hazard(canvas: Canvas, cohort: Cohort) -> None:
    """Rates in intervals with equal numbers of failures; for inspections, the prediction's."""
    sample, level = cohort.sample, cohort.settings.level
    per = canvas.timed("per unit of age")
    ax = canvas.panel("Failure rate (hazard)", canvas.timed("age"), f"failures {per}")
    try:
        table = Grouped.from_sample(sample, int(np.clip(np.sqrt(sample.n_failed) / 1.2, 1, 25)))
        band = hazard_interval(sample, table.edges, **level)
        rates = Estimate(*np.repeat([table.rates, band.low, band.high], 2, axis=1))
        steps = np.repeat(table.edges, 2)[1:-1].clip(cohort.start)
        curve(ax, steps, rates, "hazard", "data, averaged over each step", color=colour(cohort))
    except (TypeError, ValueError):
        assert cohort.prediction
        t, step = np.linspace(0, cohort.oldest, 100, endpoint=False, retstep=True)
        soon = cohort.prediction.failures(t, float(step), count=0, **level)
        chances = soon.probability, soon.probability_low, soon.probability_high
        rates = Estimate(*(-np.log1p(-np.minimum(chances, 0.99)) / step))
        curve(ax, t + step / 2, rates, cohort.model_name, cohort.model_name, **_MODEL)
    if 0 < _STEEP * rates.value.min() < rates.value.max() and isinstance(sample, Empirical):
        ax.set_yscale("log")
        log_ticks(ax.yaxis)
    else:
        ax.set_ylim(0, 1.05 * min(rates.high.max(), 3 * rates.value.max()) or None)


def _mean(canvas: Canvas, cohort: Cohort, t: Array) -> None:
    """A mean counted only to the end of the data must fall, so it is drawn only if asked for."""
    horizon = cohort.horizon if cohort.settings.horizon else None
    title = "Mean life left" + (f", counting only to age {number(horizon)}" if horizon else "")
    ax = canvas.panel(title, canvas.timed("age"), canvas.timed("time left"))
    own = cohort.mean(t).where(horizon == cohort.horizon)
    if horizon:
        ax.plot([0, horizon], [horizon, 0], ":", color="k", **named("ceiling", "if none failed"))
    if np.isnan(own.value).all() or (isinstance(cohort, InspectedCohort) and not horizon):
        _modelled(ax, cohort, t, None, cohort.model_name)
    else:
        curve(ax, t, own, "estimate", "data", color=colour(cohort))
        if cohort.ageing.monotone and not horizon:
            support = support_if_tied(cohort.sample)
            steady = monotone_mrl(cohort.sample, t, cohort.ageing.trend, support=support)
            _constrained(ax, cohort, t, steady)
    _fit_height(ax)


def _quantiles(canvas: Canvas, cohort: Cohort, t: Array) -> None:
    levels = cohort.settings.alpha
    name = capital(quantile_name(levels[0])) if len(levels) == 1 else "Quantiles of"
    ax = canvas.panel(f"{name} life left", canvas.timed("age"), canvas.timed("time left"))
    for k, alpha in enumerate(levels[: len(COLOURS)]):
        which = f"{quantile_name(alpha)}, " * (len(levels) > 1)
        own = cohort.quantile(t, alpha).where(not isinstance(cohort, InspectedCohort))
        series = "median" if alpha == 0.5 else f"{100 * alpha:g}% quantile"
        curve(ax, t, own, series, f"{which}data", color=COLOURS[k] if which else colour(cohort))
        if (unseen := t[~cohort.is_firm(t, own)]).size:
            _modelled(ax, cohort, unseen, alpha, which + cohort.model_name)
    if cohort.ageing.monotone:
        support = support_if_tied(cohort.sample)
        steady = monotone_qrl(cohort.sample, t, levels[0], cohort.ageing.trend, support=support)
        reached = ~np.isnan(cohort.quantile(t, levels[0]).value)
        _constrained(ax, cohort, t, np.where(reached, steady, np.nan))
    _fit_height(ax)


def _modelled(ax: Axes, cohort: Cohort, t: Array, alpha: float | None, name: str) -> None:
    ages = np.linspace(t[0], t[-1], _MODEL_AGES)
    curve(ax, ages, cohort.modelled(ages, alpha), name, name, **_MODEL)


def _constrained(ax: Axes, cohort: Cohort, t: Array, values: Array) -> None:
    if not np.isnan(values).all():
        way = "fall" if cohort.ageing.trend == "decreasing" else "rise"
        name = named(f"constrained to be {cohort.ageing.trend}", f"if it can only {way}")
        ax.plot(t, values, color="k", lw=0.9, ls=(0, (2, 2)), **name)


def _fit_height(ax: Axes) -> None:
    heights = np.concatenate([[0], *(np.asarray(line.get_ydata()) for line in ax.lines)])
    ax.set_ylim(0, 1.6 * np.nanmax(heights) or None)


def comparison(cohorts: Sequence[Cohort]) -> Canvas:
    """The cohorts' survival, and their first quantile of residual life if any data reach it."""
    settings, lines = cohorts[0].settings, {}
    for cohort in cohorts:
        t = ages_to_draw(cohort, cohort.last_time_with(5) * (1 - 1e-9))
        if np.isfinite(left := cohort.quantile(t, settings.first_alpha).value).any():
            lines[cohort] = t, left
    lines = lines if len(lines) > 1 else {}
    canvas = Canvas(settings, 1 + bool(lines), len(cohorts))

    ax = canvas.panel("Survival in each group", canvas.timed("age"), "share surviving")
    for cohort in cohorts:
        t = ages_to_draw(cohort, cohort.oldest)
        ax.plot(t, cohort.sf(t), **canvas.line_of(cohort))
    in_percent(ax.yaxis)
    canvas.finish(ax)
    if lines:
        title = f"{capital(quantile_name(settings.first_alpha))} life left, where the data reach it"
        ax = canvas.panel(title, canvas.timed("age"), canvas.timed("time left"))
        for cohort, (t, left) in lines.items():
            ax.plot(t, left, **canvas.line_of(cohort))
        ax.set_ylim(0)
        canvas.finish(ax)
    return canvas
