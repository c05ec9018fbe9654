"""`plot`: a curve of residual life or of survival, with its band."""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from residlife.compendium.jumps import thinned
from residlife.inference.intervals import finite_ages
from residlife.lives.arguments import column, one_of
from residlife.lives.base import Array, ResidualLifeWarning
from residlife.lives.discrete import Discrete
from residlife.lives.empirical import Empirical, Steps

from .curves import Curves, Estimate, Lives, curves_of
from .samples import UNITS

#: A smooth curve is drawn through so many ages.
_POINTS = 201
#: Relative to an age: too short to show, and long enough that a sample sees two different ages.
_INSTANT = 1e-9
#: By default, residual life is drawn while so many units are at risk, or half of a small sample.
_FEWEST = 10
#: A band may stretch the axis to this many times the highest estimate, and then runs off it.
_ROOM_FOR_BANDS = 1.6


def plot(
    sample: Lives,
    kind: str = "qrl",
    *,
    t: ArrayLike | None = None,
    alpha: float = 0.5,
    horizon: float | None = None,
    confidence_level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw the life left against age, or survival, with the pointwise intervals of `summary`.

    A sample's curve ends where its data do, and a quantile's where it is no longer reached. A band
    that runs off the top has no upper bound there, or a very high one. The colours and fonts are
    matplotlib's current ones.

    Parameters
    ----------
    sample
        A sample, a `Prediction` or a known life, or a dict of them by their labels.
    kind
        "qrl" for the quantile residual life, "mrl" for the mean, or "sf" for survival.
    t
        The curves run from the least of these ages to the greatest, or up to this one age. By
        default they cover the data, or 99% of a known life. But a sample's residual life then stops
        once under ten units are at risk, or its interval has lost its upper end.
    alpha, horizon, confidence_level
        As for `summary`.
    ax
        Where to draw. By default, in a new figure.

    Returns
    -------
    Axes
        Its `figure.savefig` saves the picture.

    Examples
    --------
    >>> import residlife as rl
    >>> from matplotlib.figure import Figure
    >>> arms = {"old": range(1, 41), "new": range(21, 61)}
    >>> rl.plot(arms, ax=Figure().subplots()).get_ylabel()
    'Median residual life'
    """
    kind = one_of(kind, ("qrl", "mrl", "sf"), "kind")
    curves = curves_of(sample, alpha, horizon, confidence_level)
    drawn = {label: _points(each, kind, t) for label, each in curves.items()}
    if ax is None:
        from matplotlib import pyplot  # only now, since it starts a window system

        ax = pyplot.subplots(layout="constrained")[1]
    top = 1.04 if kind == "sf" else _top_of(found for _, found in drawn.values())
    if ax.has_data():
        top = max(top, ax.get_ylim()[1])
    for label, (ages, found) in drawn.items():
        name = _legend_entry(label, curves[label], kind, found)
        colour = _draw_curve(ax, curves[label].life, kind, ages, found.value, name)
        if curves[label].interval:
            # An infinite limit cannot be drawn, so it is put well above the axes.
            high = found.high.clip(max=100 * top)
            ax.fill_between(ages, found.low, high, color=colour, alpha=0.18, linewidth=0)
    _label(ax, kind, list(curves.values()))
    ax.set_ylim(0, top)
    return ax


def _points(curves: Curves, kind: str, t: ArrayLike | None) -> tuple[Array, Estimate]:
    """The ages to draw through, and the curve there. There is no band without an estimate."""
    first, last = curves.span
    leave_out_tail = t is None and kind != "sf" and isinstance(curves.life, Empirical)
    if leave_out_tail:
        table = curves.life.table
        last = table.last_time_with(min(_FEWEST, table.at_risk.max() / 2))
    elif t is not None:
        asked = column(finite_ages(t), "t")
        first, last = asked.min() if asked.size > 1 else min(first, asked[0]), asked.max()
    ages = _ages_between(curves, first, last)
    found = curves.estimate(kind, ages)
    shown = np.isfinite(found.value)
    if leave_out_tail and (bounded := np.isfinite(found.high)).any():
        shown &= ages <= ages[bounded][-1]
    return ages, found.where(shown)


def _ages_between(curves: Curves, first: float, last: float) -> Array:
    life = curves.life
    if isinstance(life, Steps):
        jumps = thinned(life.times[(first <= life.times) & (life.times <= last)])
        ends = np.clip([first, last, curves.span[0], curves.horizon or last], first, last)
        return _in_pairs(np.union1d(jumps, ends))
    if isinstance(life, Discrete):
        support = life._landmarks()
        return thinned(support[(first <= support) & (support <= last)])
    return np.linspace(first, last, _POINTS)


def _in_pairs(corners: Array) -> Array:
    """Each straight piece's start, and the instant before the next one's. Then the last corner."""
    starts, ends, gaps = corners[:-1], corners[1:], np.diff(corners)
    instant = np.minimum(_INSTANT * np.maximum(abs(ends), gaps), gaps / 2)
    return np.append(np.column_stack([starts, ends - instant]), corners[-1])


def _top_of(estimates: Iterable[Estimate]) -> float:
    values, _, highs = np.hstack([np.array(found) for found in estimates])
    highest = np.nanmax(values, initial=0) or 1
    band = np.nanmax(highs, initial=highest)
    return 1.05 * min(band, _ROOM_FOR_BANDS * highest)


def _legend_entry(label: Hashable, curves: Curves, kind: str, found: Estimate) -> str:
    """A user's label as plain text. With nothing to draw, the legend and a warning say so."""
    name = curves.called if label is None else str(label)
    if np.isnan(found.value).all():
        causes = {
            "qrl": f"the share {curves.alpha:g} is not seen to fail; try a lower alpha, or predict",
            "mrl": "the mean is infinite, or the data do not reach the horizon",
            "sf": "the data do not reach them",
        }
        whose = "" if label is None else f" for {name}"
        message = f"there is no curve{whose} at these ages: {causes[kind]}"
        warnings.warn(message, ResidualLifeWarning, stacklevel=3)
        name += ": the data cannot say"
    # Matplotlib takes $ to start a formula, and leaves out a label that starts with _.
    return re.sub("^_", " _", name).replace("$", r"\$")


def _draw_curve(ax: Axes, life: Any, kind: str, ages: Array, values: Array, name: str) -> Any:
    """Return its colour. Residual life's jumps are dotted, since it takes no value within them."""
    if isinstance(life, Discrete):
        return ax.plot(ages, values, ".", label=name)[0].get_color()
    if kind == "sf" or not isinstance(life, Steps):
        return ax.plot(ages, values, label=name)[0].get_color()
    colour = ax.plot(*_in_pieces(ages, values), label=name)[0].get_color()
    ax.plot(*_in_pieces(ages[1:], values[1:]), ":", color=colour, linewidth=0.8)
    return colour


def _in_pieces(ages: Array, values: Array) -> tuple[Array, Array]:
    """With a NaN after each pair of points, at which a line breaks."""
    breaks = np.arange(2, ages.size, 2)
    return np.insert(ages, breaks, np.nan), np.insert(values, breaks, np.nan)


def _label(ax: Axes, kind: str, curves: list[Curves]) -> None:
    """Name the axes, with the unit if the samples agree on one, and name the bands."""
    units = {UNITS[each.life] for each in curves if each.life in UNITS}
    unit = f" ({units.pop()})" if len(units) == 1 else ""
    alpha, level = curves[0].alpha, curves[0].confidence_level
    horizon = max((each.horizon for each in curves if each.horizon is not None), default=None)
    restricted = "" if horizon is None else f",\nrestricted to age {horizon:,.6g}"
    quantile = "Median" if alpha == 0.5 else f"{100 * alpha:.3g}% quantile"
    names = {
        "qrl": f"{quantile} residual life{unit}",
        "mrl": f"Mean residual life{unit}{restricted}",
        "sf": "Survival",
    }
    ax.set_xlabel(f"Age{unit}", parse_math=False)
    ax.set_ylabel(names[kind], parse_math=False)
    for interval in sorted({each.interval for each in curves} - {""}):
        name = f"{100 * level:.4g}% pointwise {interval}"
        if name not in ax.get_legend_handles_labels()[1]:
            ax.fill_between([], [], color="0.5", alpha=0.25, linewidth=0, label=name)
    ax.legend(frameon=False)
