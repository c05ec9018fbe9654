"""`plot`: a curve of residual life or of survival, with its band."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable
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

from .curves import NAMES, Curves, Estimate, Lives, curves_of, warn_of_short_reach
from .samples import UNITS

#: A smooth curve is drawn through so many ages.
_POINTS = 201
#: Relative to an age: too short to show, and long enough that a sample sees two different ages.
_INSTANT = 1e-9
#: By default, residual life is drawn while so many units are at risk, or half of a small sample.
_FEWEST = 10
#: A band may stretch the axis to this many times the highest estimate, and then runs off it.
_ROOM_FOR_BANDS = 1.6
_BAND: dict[str, Any] = {"alpha": 0.18, "linewidth": 0}
_TINT: dict[str, Any] = {"alpha": 0.06, "linewidth": 0}
_LOWER_LIMIT: dict[str, Any] = {"linestyle": "--", "linewidth": 0.8}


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

    A sample's curve ends where its data do, and a quantile's where it is no longer reached. Where
    the interval has no upper end, its lower end is dashed. The colours and fonts are matplotlib's
    current ones.

    Parameters
    ----------
    sample
        A sample, a `Prediction` or a known life, or a dict of them by their labels.
    kind
        "qrl" for the quantile residual life, "mrl" for the mean, or "sf" for survival.
    t
        The curves run from the least of these ages to the greatest, or up to this one age. By
        default they cover the data, or 99% of a known life. But a sample's residual life then stops
        once under ten units are at risk, or no sample's interval has an upper end any more.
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
    kind = one_of(kind, NAMES, "kind")
    curves = curves_of(sample, alpha, horizon, confidence_level)
    if kind == "mrl":
        warn_of_short_reach(curves, chosen=horizon is not None)
    drawn = []
    for each in curves:  # before Python 3.12, a comprehension would hide the caller from a warning
        drawn.append(_points(each, kind, t))
    if t is None:
        drawn = _while_any_is_bounded(drawn)
    if ax is None:
        from matplotlib import pyplot  # only now, since it starts a window system

        ax = pyplot.subplots(layout="constrained")[1]
    top = 1.04 if kind == "sf" else _top_of(found for _, found in drawn)
    if any(other.has_data() for other in ax.get_shared_y_axes().get_siblings(ax)):
        top = max(top, ax.get_ylim()[1])
    for each, (ages, found) in zip(curves, drawn, strict=True):
        colour = _draw_curve(ax, each.life, kind, ages, found.value, _entry(each, kind, found))
        _draw_limits(ax, ages, found, colour, top)
    _label_axes(ax, kind, curves)
    _add_legend(ax, curves, [found for _, found in drawn])
    ax.set_ylim(0, top)
    return ax


def _points(curves: Curves, kind: str, t: ArrayLike | None) -> tuple[Array, Estimate]:
    """The ages to draw through, and the curve there."""
    first, last = curves.span
    if t is not None:
        asked = column(finite_ages(t), "t")
        first, last = asked.min() if asked.size > 1 else min(first, asked[0]), asked.max()
    elif kind != "sf" and isinstance(curves.life, Empirical):
        table = curves.life.table
        last = table.last_time_with(min(_FEWEST, table.at_risk.max() / 2))
    ages = _ages_between(curves, first, last)
    return ages, curves.estimate(kind, ages)


def _while_any_is_bounded(drawn: list[tuple[Array, Estimate]]) -> list[tuple[Array, Estimate]]:
    """Leave out the tail in which no interval has an upper end, but no whole curve."""
    end = -np.inf
    for ages, found in drawn:
        end = ages[np.isfinite(found.value) & ~np.isinf(found.high)].max(initial=end)
    kept = []
    for ages, found in drawn:
        early = ages <= end
        kept.append((ages, found.where(early) if early.any() else found))
    return kept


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
    values, lows, highs = np.hstack([np.array(found) for found in estimates])
    highest = max(_finite_max(values), _finite_max(lows)) or 1
    return 1.05 * np.clip(_finite_max(highs), highest, _ROOM_FOR_BANDS * highest)


def _finite_max(values: Array) -> float:
    return values[np.isfinite(values)].max(initial=0)


def _entry(curves: Curves, kind: str, found: Estimate) -> str:
    """A user's label as plain text. With no curve to draw, the legend and a warning say so."""
    name = curves.called if curves.label is None else str(curves.label)
    if not np.isfinite(found.value).any():
        causes = {
            "qrl": f"the share {curves.alpha:g} is not seen to fail; try a lower alpha, or predict",
            "mrl": "the mean is infinite, or the data do not reach the horizon",
            "sf": "the data do not reach them",
        }
        whose = "" if curves.label is None else f" for {name}"
        message = f"there is no curve{whose} at these ages: {causes[kind]}"
        warnings.warn(message, ResidualLifeWarning, stacklevel=3)
        name += ": not reached"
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


def _draw_limits(ax: Axes, ages: Array, found: Estimate, colour: Any, top: float) -> None:
    """A band where there are two limits. Above a lone lower one, a tint that hides nothing."""
    if (bounded := np.isfinite(found.high)).any():
        ax.fill_between(ages, found.low, found.high, where=bounded, color=colour, **_BAND)
    if (unbounded := np.isinf(found.high)).any():
        ax.plot(ages, np.where(unbounded, found.low, np.nan), color=colour, **_LOWER_LIMIT)
        ax.fill_between(ages, found.low, 100 * top, where=unbounded, color=colour, **_TINT)


def _label_axes(ax: Axes, kind: str, curves: list[Curves]) -> None:
    """With the unit, if the samples agree on one. Labels that the user has set are kept."""
    units = {UNITS[each.life] for each in curves if each.life in UNITS}
    unit = f" ({units.pop()})" if len(units) == 1 else ""
    alpha = curves[0].alpha
    horizon = max((each.horizon for each in curves if each.horizon is not None), default=None)
    restricted = "" if horizon is None else f",\nrestricted to time {horizon:,.6g}"
    quantile = "Median" if alpha == 0.5 else f"{100 * alpha:.3g}% quantile of"
    names = {
        "qrl": f"{quantile} residual life{unit}",
        "mrl": f"Mean residual life{unit}{restricted}",
        "sf": "Survival",
    }
    if not ax.get_xlabel():  # "Age" would be read as a patient's own
        ax.set_xlabel(f"Time survived{unit}", parse_math=False)
    if not ax.get_ylabel():
        ax.set_ylabel(names[kind], parse_math=False)


def _add_legend(ax: Axes, curves: list[Curves], estimates: list[Estimate]) -> None:
    """Name each kind of limit once, in grey, by an entry that draws nothing."""
    named = ax.get_legend_handles_labels()[1]
    level = f"{100 * curves[0].confidence_level:.4g}%"
    for interval in sorted({each.interval for each in curves} - {""}):
        if (band := f"{level} pointwise {interval}") not in named:
            ax.fill_between([], [], color="0.3", label=band, **_BAND)
    line = "Its lower end, where it has no upper"
    if line not in named and any(np.isinf(found.high).any() for found in estimates):
        ax.plot([], [], color="0.3", label=line, **_LOWER_LIMIT)
    ax.legend(frameon=False)
