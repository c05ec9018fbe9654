"""Two samples side by side: how much longer one lasts, and whether that could be chance."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.inference.mrl_limits import mrl_interval
from residlife.lives.arguments import number, one_of
from residlife.lives.base import ResidualLifeWarning
from residlife.lives.empirical import Empirical

from ..diagnosis.groups import observed_expected
from ..diagnosis.inspected import Inspected
from ..diagnosis.qrl_limits import qrl_interval
from ..diagnosis.terms import Sample, any_sample, shared_horizon
from .answers import predict


@dataclass(frozen=True)
class Comparison:
    """Two samples side by side, from `compare`.

    Attributes
    ----------
    difference, low, high
        The first sample's residual life less the second's, and its confidence interval (see
        `compare`). The difference is NaN if either quantile is not reached, though one end of the
        interval may still be known.
    statistic, pvalue
        The log-rank test, which is chi-squared with one degree of freedom. Both are NaN if no unit
        failed while both samples had some at risk.
    overall_pvalue
        A test for any difference. Unlike the log-rank, it sees failure rates that cross, and keeps
        its size with few failures and unequal samples.

    Examples
    --------
    >>> import residlife as rl
    >>> found = rl.compare(range(21, 61), range(1, 41))
    >>> print(found.difference, round(found.low), round(found.high))
    20.0 11 29
    """

    difference: float
    low: float
    high: float
    statistic: float
    pvalue: float
    overall_pvalue: float = np.nan


def compare(
    first: Sample | ArrayLike,
    second: Sample | ArrayLike,
    t: float = 0,
    alpha: float = 0.5,
    *,
    confidence_level: float = 0.95,
    by: str = "quantile",
    horizon: float | None = None,
) -> Comparison:
    """How much longer one sample lasts than another, and whether that could be chance.

    The confidence interval combines the two from `qrl_interval` or `mrl_interval` by Zou and
    Donner's method (MOVER), which keeps their skew. An `Inspected` sample brings `predict`'s
    quantile and credible interval instead, so the result is then only approximately a confidence
    interval.

    Both tests compare the whole of both curves from `t` on, whatever `by` and `horizon` are. Go by
    `overall_pvalue`, which adds a log-rank test for each third of the failures, and allows for the
    skew of small counts. That rule is our own.

    Parameters
    ----------
    first, second
        Two independent samples: each an `Empirical`, an `Inspected`, or a list of failure times.
    t, alpha
        The age, and the level of the quantile of residual life that is compared.
    confidence_level
        Of the interval.
    by
        "quantile", or "mean" for the mean residual life, which needs exact times. At age 0 and with
        a horizon, that is the difference in restricted mean survival time (RMST).
    horizon
        Both means count life only up to this age. If a sample's last time is censored, the default
        is the earlier such time, with a warning.

    Returns
    -------
    Comparison
        The `difference` with its interval, and the tests.

    References
    ----------
    Zou & Donner (2008), "Construction of confidence limits about effect measures: a general
    approach", Statistics in Medicine 27.

    Mantel (1966), "Evaluation of survival data and two new rank order statistics arising in its
    consideration", Cancer Chemotherapy Reports 50.

    Examples
    --------
    >>> import residlife as rl
    >>> from scipy import stats
    >>> a, b = [3, 9, 12, 20, 31], [1, 2, 4, 8, 16]
    >>> print(f"{stats.logrank(a, b).pvalue:.4f} {rl.compare(a, b).pvalue:.4f}")
    0.1083 0.1083
    """
    if np.ndim(t) or np.ndim(alpha):
        raise ValueError("compare takes one age t and one level alpha")
    t = number(t, "t")
    one, other = any_sample(first), any_sample(second)
    for data, name in ((one, "first"), (other, "second")):
        if t >= data.times[-1]:
            raise ValueError(f"no unit of the {name} sample was seen beyond age {t:g}")
    if one_of(by, ("quantile", "mean"), "by") == "mean":
        lives = _means([one, other], t, horizon, confidence_level)
    elif horizon is None:
        lives = [_quantile(data, t, alpha, confidence_level) for data in (one, other)]
    else:
        raise ValueError('horizon restricts a mean; pass by="mean" too')
    found = observed_expected([[one, other]], t)
    statistic = float(found.log_rank[0, 0] ** 2)
    test = statistic, float(special.chdtrc(1, statistic)), found.pvalue
    return Comparison(*_difference(*lives), *test)


def ratio(one: Sequence[float], other: Sequence[float]) -> tuple[float, float, float]:
    """Of two independent lives, each with its limits."""
    estimate, low, high = np.exp(_difference(np.log(one).tolist(), np.log(other).tolist()))
    return estimate, low, high


def _difference(one: Sequence[float], other: Sequence[float]) -> tuple[float, float, float]:
    """Of two independent estimates, each with its limits. An estimate may be NaN."""
    (a, a_low, a_high), (b, b_low, b_high) = one, other
    if np.isnan(a - b):
        return np.nan, a_low - b_high, a_high - b_low
    below, above = math.hypot(a - a_low, b_high - b), math.hypot(a_high - a, b - b_low)
    return a - b, a - b - below, a - b + above


def _means(
    samples: list[Any], t: float, horizon: float | None, level: float
) -> list[tuple[float, ...]]:
    """Each sample's mean residual life with its limits, up to one horizon."""
    if any(isinstance(data, Inspected) for data in samples):
        raise TypeError('by="mean" needs exact times; compare inspections by a quantile')
    if horizon is None and (horizon := shared_horizon(samples)) is not None:
        warnings.warn(
            f"a sample's longest time is censored, so both means are restricted to age "
            f"{horizon:g}; pass horizon= to choose that age yourself",
            ResidualLifeWarning,
            stacklevel=3,
        )
    if horizon is not None and number(horizon, "horizon") <= t:
        raise ValueError(f"horizon must lie after the age t, {t:g}")
    means: list[tuple[float, ...]] = []
    for data in samples:
        limits = mrl_interval(data, t, confidence_level=level, horizon=horizon)
        means.append((data.mrl(t, horizon=horizon), limits.low, limits.high))
    return means


def _quantile(data: Sample, t: float, alpha: float, level: float) -> tuple[float, ...]:
    if isinstance(data, Inspected) and data.n_failed:
        prediction = predict(data, rng=0)
        limits = prediction.qrl_interval(t, alpha, confidence_level=level)
        return prediction.qrl(t, alpha), limits.low, limits.high
    if isinstance(data, Inspected):  # with no failure, every time is exact
        data = Empirical(data.low, np.zeros(data.low.size), count=data.count, entry=data.entry)
    limits = qrl_interval(data, t, alpha, confidence_level=level)
    return data.qrl(t, alpha), limits.low, limits.high
