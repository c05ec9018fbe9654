"""A figure whose panels each stand alone, with the file's labels drawn safely or given a key."""

import re
from collections.abc import Iterator
from math import ceil
from typing import Any

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from residlife.compendium.saving import SERIES
from residlife.compendium.style import COLOURS
from residlife.lives.base import Array

from ...showing.curves import Estimate
from ..cohorts import Cohort
from ..settings import Settings
from ..wording import DIRECTION_MARKS, RIGHT_TO_LEFT, isolated, number

#: More lines than this on one plot cannot be told apart.
MOST_LINES = 10
#: A panel's measures, in inches. Fixed ones draw in half the time of matplotlib's own layout.
_WIDTH, _RIGHT, _TITLE, _PLOT, _UNDER, _LEGEND_ROW = 4.7, 0.3, 0.32, 2.55, 0.58, 0.21
_Y_LABEL, _CHARACTER = 0.5, 0.078
_LONGEST_LABEL, _FEW_UNITS = 24, 5


class Canvas:
    """Panels two abreast. `key` explains the labels that could not be drawn as they were typed."""

    def __init__(self, settings: Settings, panels: int = 1, series: int = 2) -> None:
        self.settings = settings
        rows, columns = self._shape = ceil(panels / 2), min(panels, 2)
        self._height = _TITLE + _PLOT + _UNDER + _LEGEND_ROW * ceil(series / 2) + 0.12
        with rc_context({"figure.constrained_layout.use": False}):
            self.figure = Figure((_WIDTH * columns, self._height * rows))
        self._descriptions: list[str] = []
        self._stand_ins: dict[str, str] = {}

    @property
    def key(self) -> list[str]:
        return [f"{mark} is {isolated(text)}" for text, mark in self._stand_ins.items()]

    def label(self, text: str) -> str:
        """Text that matplotlib will not interpret, or a letter if it would be drawn wrongly."""
        font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
        text = " ".join(re.sub(DIRECTION_MARKS, "", text).split())
        drawable = all(font.get_char_index(ord(character)) for character in text)
        if not drawable or re.search(RIGHT_TO_LEFT, text) or len(text) > _LONGEST_LABEL:
            return self._stand_ins.setdefault(text, f"[{chr(ord('A') + len(self._stand_ins))}]")
        return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")

    def line_of(self, cohort: Cohort) -> dict[str, Any]:
        """The style and the names of a cohort's line among those of others."""
        return {"color": colour(cohort), "lw": 1.4, **named(cohort.name, self.label(cohort.title))}

    def timed(self, text: str) -> str:
        """An axis label with the time unit, if that is known."""
        return f"{text} ({self.label(self.settings.unit)})" if self.settings.unit else text

    def panel(self, title: str, x: str, y: str) -> Axes:
        """The next panel."""
        ax = self.figure.add_axes((0, 0, 1, 1))
        ax.set(title=title, xlabel=x, ylabel=y)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
        self._descriptions.append(f"{title}: {y} against {x}")
        return ax

    def finish(self, ax: Axes) -> None:
        """Put a drawn panel in its place, with the legend underneath, where it hides no data."""
        row, column = divmod(self.figure.axes.index(ax), self._shape[1])
        inches, (width, height) = self.figure.dpi_scale_trans, self.figure.get_size_inches()
        low, high = ax.get_ylim()
        ticks = [ax.yaxis.get_major_formatter()(y) for y in ax.get_yticks() if low <= y <= high]
        margin, top = (
            _Y_LABEL + _CHARACTER * max(map(len, ticks), default=0),
            height - row * self._height,
        )
        corner = column * _WIDTH + margin, top - _TITLE - _PLOT
        box = np.array([*corner, _WIDTH - margin - _RIGHT, _PLOT]) / [width, height, width, height]
        ax.set_position(tuple(box))
        named = [a for a in (*ax.lines, *ax.collections) if not str(a.get_label()).startswith("_")]
        two_lines = any("\n" in label.get_text() for label in ax.get_xticklabels())
        short = len(named) == 3 and sum(len(str(artist.get_label())) for artist in named) < 42
        ax.legend(
            handles=named,
            loc="upper center",
            bbox_to_anchor=((column + 0.5) * _WIDTH, corner[1] - _UNDER + 0.12 - 0.2 * two_lines),
            bbox_transform=inches,
            ncols=3 if short else 2,
            fontsize=8.5,
            frameon=False,
            columnspacing=1.2,
        )

    def cut(self, image: Array) -> Iterator[tuple[str, Array]]:
        """Each panel's description, and its part of an image of the whole figure."""
        rows, columns = self._shape
        parts = [p for row in np.array_split(image, rows) for p in np.array_split(row, columns, 1)]
        return zip(self._descriptions, parts, strict=False)


def named(series: str, legend: str | None = None) -> dict[str, Any]:
    """An artist's name in the figure's CSV, and its label if it has a place in the legend."""
    return {"gid": SERIES + series, "label": legend or "_"}


def colour(cohort: Cohort) -> Any:
    """A group keeps its colour in every figure."""
    return COLOURS[(cohort.place or 0) % len(COLOURS)]


def curve(
    ax: Axes, x: Array, found: Estimate, series: str, legend: str | None, **style: Any
) -> None:
    """An estimate with its band. A band with no upper limit runs off the top of the plot."""
    if not (seen := np.isfinite(found.value)).any():
        return
    high = np.minimum(found.high, 1000 * found.value[seen].max())
    band = {"color": style["color"], "alpha": 0.18, "lw": 0, **named(f"{series}, limits")}
    ax.fill_between(x, found.low, high, seen, **band)
    ax.plot(x, np.where(seen, found.value, np.nan), **named(series, legend), **{"lw": 1.4} | style)


def ages_to_draw(cohort: Cohort, end: float) -> Array:
    """Both sides of every jump, or an even grid where the jumps are too many to see."""
    jumps = cohort.jumps[cohort.jumps <= end]
    grid = np.linspace(0, end, 150 if jumps.size < 300 else 400)
    return np.union1d(grid, [jumps, jumps * (1 - 1e-9)]) if jumps.size < 300 else grid


def inspection_dots(ax: Axes, cohort: Cohort, failed: bool, ink: Any) -> Array:
    """Turnbull's curve at the inspections, between which the data say nothing."""
    sample, ages = cohort.sample, cohort.jumps[:: cohort.jumps.size // 200 + 1]
    ages = ages[(ages > cohort.start) & (not cohort.degenerate)]
    surviving = cohort.reaching_start * cohort.sf(ages)
    last_looks = np.where(np.isinf(sample.high), sample.low, sample.high)
    many = np.array([sample.count @ (last_looks >= age) >= _FEW_UNITS for age in ages], bool)
    shares = 1 - surviving if failed else surviving
    for chosen, fill, legend in ((many, ink, "data"), (~many, "none", "data on a few units")):
        if chosen.any():
            look = {"color": ink, "mfc": fill, "ms": 4, "zorder": 3, **named("Turnbull", legend)}
            ax.plot(ages[chosen], shares[chosen], "o", **look)
    return shares


def in_percent(axis: Axis) -> None:
    """Label shares as percentages."""
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.4g}%"))


def log_ticks(axis: Axis) -> None:
    """A few round numbers along a logarithmic axis."""
    low, high = axis.get_view_interval()
    if high < 8 * low:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 80 * low else (1,), numticks=7))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
    axis.set_minor_formatter(NullFormatter())


def _tick(value: float) -> str:
    return f"{value:.3g}" if abs(value) >= 1e7 else number(value, 6)
