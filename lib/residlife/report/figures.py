"""The report's figures. Curves are drawn at a few hundred ages however large the file is."""

from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ..compendium.style import COLOURS, GREY
from ..inference.intervals import hazard_interval
from ..lives.base import Array
from ..lives.grouped import Grouped
from ..methods.monotone import monotone_mrl, monotone_qrl
from .cohorts import Cohort, Estimate
from .inspections import InspectedCohort
from .page import number, quantile_name
from .stress import StressStudy

#: More lines than this on one plot cannot be told apart.
MOST_LINES = 10


def plain(text: str, fallback: str) -> str:
    """A label as text that matplotlib will not interpret, or `fallback` if the font lacks it."""
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    text = " ".join(text.split())
    if not all(font.get_char_index(ord(character)) for character in text):
        return fallback
    text = text if len(text) <= 32 else text[:31] + "…"
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def _ages(cohort: Cohort, end: float) -> Array:
    """Both sides of every jump, or an even grid where the jumps are too many to see."""
    jumps = cohort.jumps[cohort.jumps < end]
    grid = np.linspace(0, end * (1 - 1e-9), 150 if jumps.size < 300 else 400)
    return np.union1d(grid, [jumps, jumps * (1 - 1e-9)]) if jumps.size < 300 else grid


def _timed(cohort: Cohort, text: str) -> str:
    return plain(cohort.settings.label(text), text)


def overview(cohort: Cohort) -> Figure:
    """Survival, hazard, and mean and quantile residual life, over a row of numbers at risk."""
    sample, settings = cohort.sample, cohort.settings
    most_at_risk, direction = cohort.most_at_risk, cohort.ageing.trend
    figure, axes = plt.subplots(2, 2, figsize=(9.4, 6.2), sharex=True)
    survival, hazard, mean, quantile = axes.flat
    end = sample.times[-1] if sample.n < 200 else cohort.last_time_with(most_at_risk / 200)
    t = _ages(cohort, end)
    band = cohort.survival(t)
    survival.fill_between(t, band.low, band.high, alpha=0.2, lw=0)
    survival.plot(
        t, band.value, label="Turnbull" if isinstance(cohort, InspectedCohort) else "Kaplan–Meier"
    )
    if cohort.model:
        survival.plot(t, cohort.model.sf(t), "--", color=GREY, lw=1, label=cohort.model_name)
    survival.set(title="Survival", ylabel="share surviving", ylim=(0, 1.03))
    survival.legend()
    _hazard(hazard, cohort)
    thin = cohort.last_time_with(min(10, max(most_at_risk // 4, 2)))
    t, horizon = _ages(cohort, min(thin or end, end)), cohort.horizon
    limit = "" if horizon is None else f", counted up to age {number(horizon)}"
    mean.set(title=f"Mean residual life{limit}", ylabel=_timed(cohort, "time left"))
    _curve(mean, t, cohort.mean(t), "estimate", COLOURS[0])
    for alpha, colour in zip(settings.alpha, COLOURS, strict=False):
        _curve(quantile, t, cohort.quantile(t, alpha), quantile_name(alpha), colour)
    names = (
        quantile_name(settings.first_alpha).capitalize() if len(settings.alpha) == 1 else "Quantile"
    )
    quantile.set(title=f"{names} residual life", ylabel=_timed(cohort, "time left"))
    if cohort.ageing.monotone:
        style: dict[str, Any] = {"color": "k", "lw": 1.1, "label": f"constrained to be {direction}"}
        quantile.plot(t, monotone_qrl(sample, t, settings.first_alpha, direction), **style)
        if horizon is None or direction == "decreasing":  # a restricted mean must fall in the end
            mean.plot(t, monotone_mrl(sample, t, direction, horizon=horizon), **style)
    for ax in (mean, quantile):
        _finish(ax, cohort, end)
    return figure


def _curve(ax: Axes, t: Array, values: Estimate, label: str, colour: Any) -> None:
    """An estimate with its band. A band with no upper limit runs off the top of the plot."""
    if np.isnan(values.value).all():
        return
    high = np.minimum(values.high, 10 * np.nanmax(values.value))
    seen = ~np.isnan(values.value)
    ax.fill_between(t, values.low, high, seen, color=colour, alpha=0.2, lw=0)
    ax.plot(t, values.value, color=colour, lw=1.4, label=label)


def _finish(ax: Axes, cohort: Cohort, end: float) -> None:
    heights = np.concatenate([[0], *(np.asarray(line.get_ydata()) for line in ax.lines)])
    if np.nanmax(heights) > 0:
        ax.set_ylim(0, 1.7 * np.nanmax(heights))
        ax.legend(loc="upper right")
    else:
        _blank(ax, "Not reached: too few units had failed")
    ticks = [age for age in MaxNLocator(5).tick_values(0, end) if age <= end]
    at_risk = cohort.at_risk(np.array(ticks))
    ax.set_xticks(
        ticks, [f"{number(t, 6)}\n({n:,.0f})" for t, n in zip(ticks, at_risk, strict=True)]
    )
    ax.set(xlim=(0, end * 1.02), xlabel=f"{_timed(cohort, 'age')}, with the number at risk below")


def _blank(ax: Axes, text: str) -> None:
    ax.text(0.5, 0.5, text, ha="center", color=GREY, transform=ax.transAxes)
    ax.set_yticks([])


def _hazard(ax: Axes, cohort: Cohort) -> None:
    """Rates in intervals with equal numbers of failures, and their Poisson limits."""
    sample, level = cohort.sample, cohort.settings.confidence_level
    ax.set(title="Hazard", ylabel="failures per unit of age")
    if isinstance(cohort, InspectedCohort) and cohort.prediction:
        t, step = np.linspace(0, sample.times[-1], 100, endpoint=False, retstep=True)
        next_step = cohort.prediction.failures(t, float(step), confidence_level=level)
        chances = next_step.probability, next_step.probability_low, next_step.probability_high
        rates = Estimate(*(-np.log1p(-np.minimum(chances, 0.99)) / step))
        _curve(ax, t + step / 2, rates, cohort.model_name, GREY)
        ax.set_ylim(0, 1.5 * rates.value.max())
        ax.legend()
        return None
    try:
        table = Grouped.from_sample(sample, int(np.clip(np.sqrt(sample.n_failed) / 1.2, 1, 25)))
    except ValueError:
        return _blank(ax, "Too few failures")
    band = hazard_interval(sample, table.edges, confidence_level=level)
    x = np.repeat(table.edges, 2)[1:-1]
    ax.fill_between(x, np.repeat(band.low, 2), np.repeat(band.high, 2), alpha=0.2, lw=0)
    ax.plot(x, np.repeat(table.rates, 2), label="hazard")
    ax.set_ylim(0, 1.05 * min(band.high.max(), 2 * table.rates.max()))


def _lines(cohorts: Sequence[Cohort]) -> Iterator[tuple[Cohort, Array, dict[str, Any]]]:
    """Each cohort with the ages and the style of its line."""
    for k, (cohort, colour) in enumerate(zip(cohorts, COLOURS, strict=False), 1):
        style = {"color": colour, "lw": 1.4, "label": plain(cohort.name, f"group {k}")}
        yield cohort, _ages(cohort, cohort.sample.times[-1]), style


def comparison(cohorts: Sequence[Cohort]) -> Figure:
    """The cohorts' survival and first quantile of residual life on common axes."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(9.4, 3.8))
    alpha = cohorts[0].settings.first_alpha
    for cohort, t, style in _lines(cohorts):
        t = np.append(t, cohort.sample.times[-1])
        left.plot(t, cohort.sample.sf(t), **style)
        t = t[t < cohort.last_time_with(5)]
        right.plot(t, cohort.quantile(t, alpha).value, **style)
    age = _timed(cohorts[0], "age")
    left.set(title="Survival", xlabel=age, ylabel="share surviving", ylim=(0, 1.03))
    right.set(title=f"{quantile_name(alpha).capitalize()} residual life", xlabel=age, ylim=0)
    right.set_ylabel(_timed(cohorts[0], "time left"))
    figure.legend(handles=list(left.lines), loc="outside right upper")
    return figure


def proportionality(levels: Sequence[Cohort]) -> Figure:
    """On a log scale, proportional curves are a constant distance apart."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(9.4, 3.8))
    for cohort, t, style in _lines(levels):
        sf = cohort.sample.sf(t)
        seen = (t > 0) & (sf > 0) & (sf < 1)
        left.plot(t[seen], -np.log(sf[seen]), **style)
        if cohort.sample.sf(cohort.sample.times[-1]) < 0.2:  # otherwise the mean is mostly unseen
            times = cohort.sample.times
            t = np.append(0, times[:: times.size // 200 + 1])
            t = t[cohort.sample.at_risk(t) >= 2]
            right.plot(t, cohort.sample.mrl(t, horizon=times[-1]), ".-", **style)
    age = _timed(levels[0], "age")
    left.set(title="Cox and Weibull need these parallel", xlabel=age, ylabel="cumulative hazard")
    right.set(title="PMRL needs these parallel", xlabel=age)
    right.set_ylabel(_timed(levels[0], "mean residual life"))
    left.set(xscale="log", yscale="log")
    if right.lines:
        right.set_yscale("log")
    else:
        _blank(right, "Too heavily censored to show")
    for axis in (left.xaxis, left.yaxis, *([right.yaxis] if right.lines else [])):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
        axis.set_minor_formatter(NullFormatter())
    figure.legend(handles=list(left.lines), loc="outside right upper")
    return figure


def incidence(study: StressStudy, settings: dict[str, tuple[Array, float]], age: str) -> Figure:
    """Each mode's cumulative incidence at some stresses, each up to an age of its own."""
    figure, axes = plt.subplots(1, len(settings), figsize=(9.4, 3.6), sharey=True, squeeze=False)
    for ax, (name, (stress, end)) in zip(axes[0], settings.items(), strict=True):
        t = np.linspace(0, end, 200)
        for model, dashes in {"Weibull": "-", "Cox": ":"}.items():
            if fit := study.fits.get(model):
                seen = t if model == "Weibull" else t[t <= study.table["time"].max()]
                for k, (mode, colour) in enumerate(zip(fit.params, COLOURS, strict=False), 1):
                    share = fit.cumulative_incidence(seen, study.transform(stress), mode)
                    label = f"{plain(str(mode), f'mode {k}')}, {model}"
                    ax.plot(seen, share, dashes, color=colour, label=label)
        ax.set(title=plain(name, "stress"), xlabel=plain(age, "age"), ylim=(0, 1.03))
        ax.xaxis.set_major_locator(MaxNLocator(4))
    axes[0, 0].set_ylabel("share failed by each mode")
    figure.legend(handles=list(axes[0, 0].lines), loc="outside right upper")
    return figure
