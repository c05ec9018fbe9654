"""The share of units that each failure mode has taken, by age."""

from collections.abc import Hashable, Sequence

import numpy as np
from matplotlib.axes import Axes

from residlife.compendium.style import COLOURS, GREY

from ..cohorts import Cohort
from ..settings import Settings
from ..stress import StressStudy
from .canvas import Canvas, ages_to_draw, curve, in_percent, named


def incidence(cohort: Cohort, modes: Sequence[str]) -> Canvas:
    """In the data, for these modes and for all other failures together."""
    canvas = Canvas(cohort.settings, series=len(modes) + 1)
    ax = canvas.panel("Share failed by each mode", canvas.timed("age"), "share of all units")
    t, sample = ages_to_draw(cohort, cohort.oldest), cohort.sample
    shares = {mode: cohort.share_failed_by(mode, t) for mode in modes}
    for (mode, share), colour in zip(shares.items(), COLOURS, strict=False):
        curve(ax, t, share, mode, canvas.label(mode), color=colour)
    if sum(sample.failure_counts[mode] for mode in modes) < sample.n_failed:
        rest = 1 - sample.sf(t) - sum(share.value for share in shares.values())
        ax.plot(
            t, rest, ":", color=GREY, lw=1.4, **named("all other failures", "all other failures")
        )
    _finish(canvas, ax)
    return canvas


def incidence_under_stress(
    study: StressStudy, settings: Settings, modes: Sequence[Hashable]
) -> Canvas:
    """By the best model, at the use stress and at the tested one furthest from it."""
    canvas, model = Canvas(settings, 2, len(modes)), next(iter(study.leaders), "Cox")
    fit = study.fits[model]
    for stress in (study.use, study.furthest):
        z, title = study.transform(stress), f"At {canvas.label(study.describe(stress))}"
        ax = canvas.panel(title, canvas.timed("age"), f"share failed ({model} model)")
        end = fit.life(z).qrl(0, 0.95)
        t = np.linspace(0, end if np.isfinite(end) else study.table["time"].max(), 200)
        for mode, colour in zip(modes, COLOURS, strict=False):
            name = named(f"{mode}, {model}", canvas.label(str(mode)))
            ax.plot(t, fit.cumulative_incidence(t, z, mode), color=colour, lw=1.4, **name)
    top = max(ax.get_ylim()[1] for ax in canvas.figure.axes)
    for ax in canvas.figure.axes:
        ax.set_ylim(top=top)
        _finish(canvas, ax)
    return canvas


def _finish(canvas: Canvas, ax: Axes) -> None:
    ax.set(xlim=0, ylim=0)
    in_percent(ax.yaxis)
    canvas.finish(ax)
