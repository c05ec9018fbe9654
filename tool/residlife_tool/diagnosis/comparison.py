"""Two samples side by side: how much longer one lasts, and whether that could be chance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.lives.base import Array
from residlife.lives.counting import tie_starts, tie_width
from residlife.lives.empirical import Empirical, as_sample

from .intervals import qrl_interval


@dataclass(frozen=True)
class Comparison:
    """The first sample's residual life less the second's, with limits, and a log-rank test.

    `difference` is NaN if either quantile is not reached, though one limit may still be known.
    `statistic` is chi-squared with one degree of freedom. It and `pvalue` are NaN if no unit failed
    while both samples had some at risk.
    """

    difference: float
    low: float
    high: float
    statistic: float
    pvalue: float


def compare(
    first: Empirical | ArrayLike,
    second: Empirical | ArrayLike,
    t: float = 0,
    alpha: float = 0.5,
    *,
    confidence_level: float = 0.95,
) -> Comparison:
    """Compare the `alpha` quantiles of residual life at age `t`, in two independent samples.

    The limits combine each sample's own, which keeps their skew (Zou & Donner 2008). The log-rank
    test compares the whole of both curves from `t` on, and is weak where their hazards cross.
    """
    if np.ndim(t) or np.ndim(alpha):
        raise ValueError("compare takes one age t and one level alpha")
    one, other = as_sample(first), as_sample(second)
    (a, a_low, a_high), (b, b_low, b_high) = (
        _quantile(data, t, alpha, confidence_level, name)
        for data, name in ((one, "first"), (other, "second"))
    )
    if np.isnan(a - b):
        low, high = a_low - b_high, a_high - b_low
    else:
        low, high = a - b - np.hypot(a - a_low, b_high - b), a - b + np.hypot(a_high - a, b - b_low)
    statistic = _log_rank(one, other, t)
    return Comparison(
        a - b, float(low), float(high), statistic, float(special.chdtrc(1, statistic))
    )


def _quantile(
    data: Empirical, t: float, alpha: float, level: float, name: str
) -> tuple[float, ...]:
    limits = qrl_interval(data, t, alpha, confidence_level=level)
    if t >= data.times[-1]:
        raise ValueError(f"no unit of the {name} sample was seen beyond age {t:g}")
    return data.qrl(t, alpha), limits.low, limits.high


def _log_rank(one: Empirical, other: Empirical, t: float) -> float:
    ordered = np.sort(np.append(one.times, other.times))
    times = ordered[tie_starts(ordered)]
    width = tie_width(times, np.ptp(times))
    counted = (times > t + width) | (t == 0)  # from new, failures on arrival count too

    def counts(data: Empirical) -> tuple[Array, Array]:
        place = np.searchsorted(times, data.times, side="right") - 1
        failures = np.bincount(place, data.failures, times.size).astype(float)
        at_risk = np.maximum(data.at_risk(times - 2 * width - 1e-300), failures)
        return failures[counted], at_risk[counted]

    (own_failures, own_at_risk), (failures, at_risk) = counts(one), counts(other)
    failures, at_risk = failures + own_failures, np.maximum(at_risk + own_at_risk, 1)
    share = own_at_risk / at_risk
    variance = failures @ (share * (1 - share) * (at_risk - failures) / np.maximum(at_risk - 1, 1))
    return float((own_failures.sum() - failures @ share) ** 2 / variance) if variance else np.nan
