"""Which ages and levels a sample reaches, so that no notebook speaks from beyond them."""

from collections.abc import Iterable, Iterator
from decimal import ROUND_DOWN, Context

import numpy as np
from matplotlib.axes import Axes

from ..lives.counting import TIED
from ..lives.empirical import Empirical
from .wording import in_figures, percent

#: With fewer units at risk, one failure more or less moves survival by over a fifth.
FEWEST = 5


def beyond_data(sample: Empirical, until: float) -> str:
    """Why `sample` cannot support an answer that rests on ages up to `until`. Empty if it can.

    A burn-in rests on the ages up to its own plus the life left there. NaN stands for a quantile
    that the sample never reaches.
    """
    oldest = sample.times[-1]
    if until <= oldest * (1 + TIED):  # an age plus the time left may overshoot by rounding
        return ""
    needed = f"up to {in_figures(until)}" if np.isfinite(until) else "past the data"
    return f"it rests on ages {needed}, and the data end at {in_figures(oldest)}"


def too_few_units(sample: Empirical, until: float) -> str:
    """Like `beyond_data`, but every age from 0 to `until` needs the `FEWEST` units at risk."""
    if sample.entered_late and sample.at_risk(0) < FEWEST:
        return f"it rests on new units, and fewer than {FEWEST} were watched from age 0"
    if beyond := beyond_data(sample, until):
        return beyond
    last = np.searchsorted(sample.times, until * (1 - TIED))
    fewest = sample.table.at_risk[: last + 1].min()
    if fewest >= FEWEST:
        return ""
    units = "1 unit was" if fewest == 1 else f"{fewest:.0f} units were"
    return f"it rests on ages up to {in_figures(until)}, at some of which only {units} at risk"


def cautions_on_reach(sample: Empirical) -> Iterator[str]:
    """What a reader should know of the early or late ages at which no unit was watched."""
    if sample.entries is not None and (first := sample.entries.ages[0]) > 0:
        yield (
            f"no unit was watched before age {in_figures(first)}. The data say nothing of "
            "younger units, so whatever is shown for them, such as the gain from a burn-in, is a "
            "guess."
        )
    if sample.censored_tail:
        oldest = sample.times[-1]
        yield (
            f"the data end at age {in_figures(oldest)}, when {percent(sample.sf(oldest))} still "
            "survive. A quantile of the sample that lies past that age is left blank, and its mean "
            "counts life only up to that age."
        )


def unreached_levels(sample: Empirical, levels: Iterable[float]) -> list[float]:
    """The levels whose quantile lies past the data, even for a new unit."""
    when_new = min(0, sample.times[0] - 1)
    return [level for level in levels if np.isnan(sample.qrl(when_new, level))]


def level_within_reach(sample: Empirical) -> float:
    """A round level that half the failures seen make up, so that older units reach it too."""
    return float(f"{(1 - sample.table.survival[-1]) / 2:.1g}")


def why_unreached(sample: Empirical, levels: Iterable[float]) -> str:
    """Which of these levels the sample never reaches, and which it would."""
    failed = 1 - sample.table.survival[-1]
    listed = ", ".join(f"{level:.3g}" for level in sorted(set(levels)))
    return (
        f"When the data end, {percent(failed)} of the units have failed. So they never reach "
        f"α = {listed}, and there is nothing to draw for that. Any level up to "
        f"{_rounded_down(failed)} is reached."
    )


def _rounded_down(share: float) -> str:
    """To two digits, so that the level that is named is itself reached."""
    return f"{Context(prec=2, rounding=ROUND_DOWN).create_decimal(f'{share:.12g}'):f}"


def shade_beyond_data(ax: Axes, sample: Empirical) -> None:
    """On a finished plot of life left against age, hatch where the two add up to past the data."""
    _hatch(ax, sample.times[-1], "past the data")


def shade_thin_data(ax: Axes, sample: Empirical) -> None:
    """Likewise, but from the age at which too few units are left."""
    _hatch(ax, sample.table.last_time_with(FEWEST), f"rests on under {FEWEST} units")


def _hatch(ax: Axes, end: float, label: str) -> None:
    xlim, ylim = ax.get_xlim(), ax.get_ylim()
    spaced = np.geomspace if ax.get_xscale() == "log" else np.linspace
    ages = spaced(*xlim, 200)
    edge = (end - ages).clip(*ylim)
    look = {"facecolor": "none", "edgecolor": "0.75", "hatch": "//", "lw": 0}
    ax.fill_between(ages, edge, ylim[1], label=label, zorder=1, **look)  # type: ignore[arg-type]
    ax.set(xlim=xlim, ylim=ylim)
