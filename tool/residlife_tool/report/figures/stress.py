"""Life against stress, and the checks that stress acts as the models have it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from residlife.compendium.style import COLOURS, GREY
from residlife.lives.base import Array

from ...showing.curves import Estimate
from ..cohorts import Cohort
from ..settings import Settings
from ..stress import StressStudy
from ..wording import number, quantile_name
from .canvas import Canvas, ages_to_draw, curve, log_ticks, named

_MOST_POINTS, _LINE_POINTS = 300, 9
#: A sample shows its mean only once its survival has fallen below this.
_MEAN_IS_SEEN = 0.05


def life_against_stress(studies: Sequence[StressStudy], settings: Settings) -> Canvas:
    """A panel for each stress, with any others as in use. Of several groups, only the medians."""
    first = studies[0]
    canvas = Canvas(settings, len(first.columns), 4 + len(studies))
    for k, header in enumerate(first.headers):
        title = "Life against stress" if len(studies) == 1 else "Median life against stress"
        title += ", others as in use" * (len(first.columns) > 1)
        ax = canvas.panel(title, canvas.label(header), canvas.timed("life"))
        ages = []
        for study, ink in zip(studies, COLOURS, strict=False):
            ages.append(_data(ax, study, k, "k" if len(studies) == 1 else ink, study is first))
            if len(studies) > 1:
                ages.append(_line(ax, study, k, 0.5, study.name, canvas.label(study.name), ink))
        for alpha, ink in zip((0.5, 0.1) if len(studies) == 1 else (), COLOURS, strict=False):
            name = f"{quantile_name(alpha)} life"
            ages.append(_line(ax, first, k, alpha, name, name, ink))
        ax.axvline(
            first.use[k],
            color=GREY,
            lw=0.8,
            ls=":",
            label="use stress" if settings.use_stress else "_",
        )
        _stress_axis(ax, studies, k)
        shown = np.concatenate(ages)
        shown = shown[np.isfinite(shown) & (shown > 0)]
        ax.set(yscale="log", ylim=(shown.min() / 1.3, shown.max() * 1.3))
        log_ticks(ax.yaxis)
        canvas.finish(ax)
    return canvas


def _line(
    ax: Axes, study: StressStudy, k: int, alpha: float, series: str, legend: str, ink: Any
) -> Array:
    """Draw a quantile of life from the tested stresses to the use stress. Return its heights."""
    forward, back = _straightening(study, k)
    ends = np.append(study.tested[:, k], study.use[k])
    grid = np.tile(study.use.astype(float), (_LINE_POINTS, 1))
    grid[:, k] = back(np.linspace(forward(ends.min()), forward(ends.max()), _LINE_POINTS))
    found = Estimate(*np.transpose([study.life(stress, alpha)[:3] for stress in grid]))
    curve(ax, grid[:, k], found, series, legend, color=ink)
    at_use = study.in_use(alpha).estimate
    ax.plot([study.use[k]], [at_use], "o", color=ink, ms=5, **named(f"{series} in use"))
    return np.concatenate([found.value, found.low, found.high.clip(0, 30 * found.value)])


def _data(ax: Axes, study: StressStudy, k: int, ink: Any, in_legend: bool) -> Array:
    """Draw the units, each moved by the model to the use values of any other stresses."""
    rows = study.table.iloc[:: len(study.table) // _MOST_POINTS + 1]
    tested = rows[study.columns].to_numpy()
    x, factor = tested[:, k], np.ones(len(rows))
    if len(study.columns) > 1:
        settings, which = np.unique(tested, axis=0, return_inverse=True)
        moved = np.where(np.arange(len(study.columns)) == k, settings, study.use)
        pairs = zip(moved, settings, strict=True)
        factor = np.array([study.median(a) / study.median(b) for a, b in pairs])[which.ravel()]
    failed = rows["event"].to_numpy()
    ages = factor * rows.get("interval_end", rows["time"]).where(failed, rows["time"]).to_numpy()
    look: dict[str, Any] = {"color": ink, "ms": 4.5, "mew": 0.8, "mfc": "none", "zorder": 3}
    marks = {"failed by then" if "interval_end" in rows else "failed": ("x", failed)}
    for name, (marker, chosen) in (marks | {"not yet failed": ("^", ~failed)}).items():
        if chosen.any():
            ax.plot(x[chosen], ages[chosen], marker, **look, **named(name, name * in_legend))
    return ages


def _straightening(study: StressStudy, k: int) -> tuple[Any, Any]:
    """The rising function of one stress in which the model is linear, and its inverse."""
    if study.scales[k] == "arrhenius":
        zero = study.absolute_zero(k)
        return (lambda x: -1 / np.maximum(x - zero, 1e-9)), (lambda u: zero - 1 / u)
    if study.scales[k] == "log":
        return (lambda x: np.log(np.maximum(x, 1e-300))), np.exp
    return np.positive, np.positive


def _stress_axis(ax: Axes, studies: Sequence[StressStudy], k: int) -> None:
    forward, back = _straightening(studies[0], k)
    stresses = [[*study.tested[:, k], study.use[k]] for study in studies]
    ends = np.array([np.min(stresses), np.max(stresses)], float)
    ax.set_xscale("function", functions=(forward, back))
    ax.set_xlim(back(forward(ends) + np.ptp(forward(ends)) * np.array([-0.05, 0.05])))
    ticks = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(*ends)
    use, gap = studies[0].use[k], np.ptp(forward(ends)) / 10
    ticks = [x for x in ticks if ends[0] <= x <= ends[1] and abs(forward(x) - forward(use)) > gap]
    ticks = sorted([*ticks, use])
    ax.set_xticks(ticks, [number(tick, 6) for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())


def proportionality(levels: Sequence[Cohort], for_pmrl: bool) -> Canvas:
    """On a log scale, proportional curves are a constant distance apart."""
    seen = [c for c in levels if for_pmrl and c.sample.sf(c.oldest) < _MEAN_IS_SEEN]
    canvas = Canvas(levels[0].settings, 1 + (len(seen) > 1), len(levels))

    title = "Cox and Weibull need these parallel" if len(levels) > 1 else "Cumulative hazard"
    ax = canvas.panel(title, canvas.timed("age"), "cumulative hazard")
    for cohort in levels:
        sf = cohort.sf(t := ages_to_draw(cohort, cohort.oldest))
        shown = (t > 0) & (sf > 0) & (sf < 1)
        ax.plot(t[shown], -np.log(sf[shown]), **canvas.line_of(cohort))
    ax.set_xscale("log")
    log_ticks(ax.xaxis)
    if len(seen) > 1:
        labels = canvas.timed("age"), canvas.timed("mean life left")
        ax = canvas.panel("PMRL needs these parallel", *labels)
        for cohort in seen:
            times = cohort.sample.times
            t = np.append(0, times[:: times.size // 200 + 1])
            t = t[cohort.sample.at_risk(t) >= 2]
            ax.plot(t, cohort.sample.mrl(t, horizon=cohort.oldest), ".-", **canvas.line_of(cohort))
    for ax in canvas.figure.axes:
        ax.set_yscale("log")
        log_ticks(ax.yaxis)
        canvas.finish(ax)
    return canvas
