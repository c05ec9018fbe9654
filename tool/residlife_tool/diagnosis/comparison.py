"""Two samples side by side: how much longer one lasts, and whether that could be chance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.lives.base import Array
from residlife.lives.counting import tie_starts, tie_width
from residlife.lives.empirical import Empirical, as_sample

from .qrl_limits import qrl_interval


@dataclass(frozen=True)
class Comparison:
    """Two samples side by side, from `compare`.

    Attributes
    ----------
    difference, low, high
        The first sample's residual life less the second's, and its limits. The difference is NaN
        if either quantile is not reached, though one limit may still be known.
    statistic, pvalue
        The log-rank test, which is chi-squared with one degree of freedom. Both are NaN if no unit
        failed while both samples had some at risk.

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


def compare(
    first: Empirical | ArrayLike,
    second: Empirical | ArrayLike,
    t: float = 0,
    alpha: float = 0.5,
    *,
    confidence_level: float = 0.95,
) -> Comparison:
    """How much longer one sample lasts than another, and whether that could be chance.

    The limits combine each sample's own, which keeps their skew. The log-rank test compares the
    whole of both curves from `t` on, and is weak where their hazards cross.

    Parameters
    ----------
    first, second
        Two independent samples: each an `Empirical`, or a list of failure times.
    t, alpha
        The age, and the level of the quantile of residual life that is compared.
    confidence_level
        Of the limits.

    Returns
    -------
    Comparison
        The `difference` with its limits, and the test.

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
