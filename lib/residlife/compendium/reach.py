"""Which ages a sample reaches, so that no notebook gives advice from beyond them."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from ..lives.counting import TIED
from ..lives.empirical import Empirical


def beyond_data(sample: Empirical, until: float) -> str:
    """Why `sample` cannot support an answer that rests on ages up to `until`. Empty if it can.

    A burn-in rests on the ages up to its own plus the life left there. NaN stands for a quantile
    that the sample never reaches.
    """
    oldest = sample.times[-1]
    if until <= oldest * (1 + TIED):  # an age plus the time left may overshoot by rounding
        return ""
    needed = f"up to {_age(until)}" if np.isfinite(until) else "past the data"
    return f"it rests on ages {needed}, and the data end at {_age(oldest)}"


def cautions_on_reach(sample: Empirical) -> Iterator[str]:
    """What a reader should know of the early or late ages at which no unit was watched."""
    if sample.entries is not None and (first := sample.entries.ages[0]) > 0:
        yield (
            f"no unit was watched before age {_age(first)}. The data say nothing of younger units, "
            "so whatever is shown for them, such as the gain from a burn-in, is a guess."
        )
    if sample.censored_tail:
        oldest = sample.times[-1]
        yield (
            f"the data end at age {_age(oldest)}, when {100 * sample.sf(oldest):.2g}% still "
            "survive. A quantile of the sample that lies past that age is left blank, and its mean "
            "counts life only up to that age."
        )


def shade_beyond_data(ax: Axes, sample: Empirical) -> None:
    """On a finished plot of life left against age, hatch where the two add up to past the data."""
    xlim, ylim = ax.get_xlim(), ax.get_ylim()
    ages = np.geomspace(*xlim, 200)  # these plots have age on a log scale
    edge = (sample.times[-1] - ages).clip(*ylim)
    look = {"facecolor": "none", "edgecolor": "0.75", "hatch": "//", "lw": 0}
    ax.fill_between(ages, edge, ylim[1], label="past the data", zorder=1, **look)  # type: ignore[arg-type]
    ax.set(xlim=xlim, ylim=ylim)


def _age(age: float) -> str:
    return f"{age:,.0f}" if abs(age) >= 1000 else f"{age:.4g}"
