"""One look for every figure, and curves whose jumps are drawn as jumps."""

from collections.abc import Callable
from typing import Any

import matplotlib.style
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..lives.base import Array

#: Colour-blind-safe: blue, orange, green, vermilion, purple, and so on.
COLOURS = sns.color_palette("colorblind")
GREY = "0.35"


def use_theme() -> None:
    """Apply the theme over matplotlib's defaults, whatever the user's own settings are."""
    matplotlib.style.use("default")
    sns.set_theme(
        style="whitegrid",
        palette="colorblind",
        font="DejaVu Sans",
        font_scale=0.9,
        rc={
            "figure.figsize": (7.2, 4),
            "figure.dpi": 100,
            "figure.constrained_layout.use": True,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 11,
            "axes.titley": 1.0,  # or matplotlib measures every tick label again to place a title
            "grid.color": "0.92",
            "legend.framealpha": 0.9,
            "legend.edgecolor": "white",
            "lines.linewidth": 1.8,
        },
    )


def plot_jumps(ax: Axes, function: Callable[[Array], Any], breaks: ArrayLike, **style: Any) -> None:
    """Draw a right-continuous function that is linear between `breaks`, with its jumps dotted."""
    ages = np.unique(np.asarray(breaks, float))
    inset = np.diff(ages) * 1e-7
    starts, ends = function(ages), function(ages[1:] - inset)
    ends = ends + (ends - starts[:-1]) * 1e-7 / (1 - 1e-7)  # on to the left limit itself
    ends[np.abs(ends) < 1e-9 * np.abs(starts[:-1])] = 0
    gap = np.full(ends.size, np.nan)
    (line,) = ax.plot(_weave(ages[:-1], ages[1:], gap), _weave(starts[:-1], ends, gap), **style)
    x, y = _weave(ages[1:], ages[1:], gap), _weave(ends, starts[1:], gap)
    ax.plot(x, y, ":", color=line.get_color(), lw=0.8, gid="guide")


def mark(
    ax: Axes, x: float, y: float, text: str, offset: tuple[float, float] = (6, 6), color: Any = "k"
) -> None:
    """Mark a result on the plot with a dot and a label, `offset` points away."""
    ax.plot([x], [y], "o", color=color, ms=5, zorder=5, gid=text or "marked point")
    side = "left" if offset[0] > 0 else "right" if offset[0] < 0 else "center"
    ax.annotate(text, (x, y), offset, textcoords="offset points", ha=side, fontsize=9, color=color)


def _weave(*columns: Array) -> Array:
    return np.column_stack(columns).ravel()
