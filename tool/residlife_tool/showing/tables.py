"""`summary`: a sample's residual life, or a regression's estimates, as a DataFrame."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from residlife.accelerated.cox import CoxFit
from residlife.accelerated.fitted import StressFit
from residlife.inference.intervals import finite_ages
from residlife.lives.base import Array

from .coefficients import coefficients
from .curves import Curves, Lives, curves_of, warn_of_short_reach


def summary(
    sample: Lives | StressFit | CoxFit,
    t: ArrayLike | None = None,
    *,
    alpha: float = 0.5,
    horizon: float | None = None,
    confidence_level: float = 0.95,
) -> pd.DataFrame:
    """A table of survival and of the life left at each age, or of a regression's estimates.

    A sample has pointwise confidence intervals, from `survival_interval`, `mrl_interval` and
    `qrl_interval`. A prediction has credible intervals, and an `Inspected` none. A cell that the
    data cannot fill is NaN, and an upper end of `inf` means that they set no bound.

    Parameters
    ----------
    sample
        A sample, a `Prediction`, or a dict of them by group. Or a fit under stress.
    t
        The ages. By default, a few round ones within the data.
    alpha
        The level of the quantile residual life. The default gives the median.
    horizon
        The mean counts life only up to this age. If any sample's last time is censored, the
        default is the earliest such time, so that the groups' means can be compared.
    confidence_level
        Of every interval.

    Returns
    -------
    DataFrame
        For samples, a row for each `group` (if there is a dict) and `age`: the number `at_risk`
        just after it; `survival`, `qrl` and `mrl`, each also with `_low` and `_high`; and
        `mrl_horizon`, which is NaN if the mean is not restricted.

        For a fit, a row for each `mode` and `term`: the `reference` level of a factor; the
        `estimate` and its `stderr`; the `ratio` for one unit more of that stress, with what it is a
        `ratio_of` and its Wald interval, `ratio_low` to `ratio_high`; and Wald's `pvalue`.

    Examples
    --------
    >>> import residlife as rl
    >>> rl.summary(range(1, 101), t=[0, 60])[["age", "at_risk", "qrl", "qrl_low", "qrl_high"]]
        age  at_risk   qrl  qrl_low  qrl_high
    0   0.0      100  50.0     41.0      60.0
    1  60.0       40  20.0     14.0      27.0
    """
    if isinstance(sample, StressFit | CoxFit):
        if t is not None or horizon is not None:
            raise ValueError("a fit's summary has no ages; pass fit.life(stress) for those")
        return coefficients(sample, confidence_level)
    curves = curves_of(sample, alpha, horizon, confidence_level)
    if t is None:
        firsts, lasts = zip(*(each.span for each in curves), strict=True)
        t = round_ages(min(firsts), max(lasts))
    ages = finite_ages(t)
    warn_of_short_reach(curves, chosen=horizon is not None)
    tables = []
    for each in curves:  # before Python 3.12, a comprehension would hide the caller from a warning
        tables.append(_by_age(each, ages))
    table = pd.concat(tables, ignore_index=True)
    return table if isinstance(sample, Mapping) else table.drop(columns="group")


def round_ages(first: float, last: float) -> list[float]:
    """The first age, and a few round ones between it and the last."""
    ticks = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(first, last or 1)
    rounded = (float(f"{age:.12g}") for age in ticks)  # or 3 × 0.1 would not be 0.3
    return [first, *(age for age in rounded if first < age < last)]


def _by_age(curves: Curves, ages: Array) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "group": [curves.label] * ages.size,
            "age": ages,
            "at_risk": curves.at_risk(ages),
            **curves.estimate("sf", ages).columns("survival"),
            **curves.estimate("qrl", ages).columns("qrl"),
            **curves.estimate("mrl", ages).columns("mrl"),
            "mrl_horizon": np.nan if curves.horizon is None else curves.horizon,
        }
    )
