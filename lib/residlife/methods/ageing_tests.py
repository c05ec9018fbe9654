"""Tests of a constant failure rate against wear-out, improvement, or a change of trend."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..lives.base import Array, one_of
from ..lives.empirical import Empirical, as_sample

_MOST_EXACT = 2000  # the exact law takes n² steps; past this the normal law is as good


@dataclass(frozen=True)
class AgeingTest:
    """A test's `statistic`, its standardised form `z`, and the p-value against `alternative`."""

    statistic: float
    z: float
    pvalue: float
    alternative: str


def dmrl_test(sample: Empirical | ArrayLike, alternative: str = "DMRL") -> AgeingTest:
    """Hollander & Proschan's (1975) V*, against "DMRL", "IMRL" or "two-sided".

    For complete samples. The p-value is exact, as the normal law is a poor guide for small n.
    """
    data = _complete(sample, "dmrl_test")
    n = float(data.n)

    def weight(k: Array) -> Array:
        """The sum of c_i over i > k, per survivor: the weight of the time on test there."""

        def total(m: Array | float) -> Array:
            s1, s2 = m * (m + 1) / 2, m * (m + 1) * (2 * m + 1) / 6
            linear = (3 * n**2 + 1 / 6) * s1 + (n**2 - n**3) / 2 * m
            return np.asarray(4 / 3 * s1**2 - (4 * n + 0.5) * s2 + linear)

        return (total(n) - total(k)) / (n - k) / n**3

    exposure = np.diff(data.times, prepend=0) * data._risk
    statistic = float(weight(n - data._risk) @ exposure / exposure.sum())
    z = statistic * np.sqrt(210 * n)
    below = special.ndtr(z) if n > _MOST_EXACT else _spacings_cdf(weight(np.arange(n)), statistic)
    return _result(statistic, z, below, alternative, ("DMRL", "IMRL"))


def nbue_test(sample: Empirical | ArrayLike, alternative: str = "NBUE") -> AgeingTest:
    """Hollander & Proschan's (1975) K*, against "NBUE", "NWUE" or "two-sided".

    For complete samples, where it is `ttt_test` on another scale. The p-value is exact.
    """
    data = _complete(sample, "nbue_test")
    excess, z, below = _time_on_test_trend(data)
    return _result(excess * (data.n - 1) / data.n, z, below, alternative, ("NBUE", "NWUE"))


def ttt_test(sample: Empirical | ArrayLike, alternative: str = "IFR") -> AgeingTest:
    """The total-time-on-test test, against "IFR", "DFR" or "two-sided".

    Valid under censoring and late entry: with a constant rate, failures fall evenly over the
    accumulated time on test. The statistic is their mean position there, less a half.
    """
    return _result(*_time_on_test_trend(as_sample(sample)), alternative, ("IFR", "DFR"))


def bathtub_test(sample: Empirical | ArrayLike, alternative: str = "bathtub") -> AgeingTest:
    """Test a monotone hazard against a "bathtub" or a "hump". Valid under censoring.

    The time on test is cut into thirds. Both outer thirds must hold more failures than the middle
    one (fewer, for a hump), so the p-value is the larger of two binomial ones and is conservative.
    The statistic is the smaller of the two differences in failures.
    """
    alternative = one_of(alternative, ("bathtub", "hump"), "alternative")
    position, failures = _positions(as_sample(sample))
    early, middle, late = np.bincount(np.minimum(3 * position, 2).astype(int), failures, 3)
    more, fewer = np.array([early, late]), np.array([middle, middle])
    if alternative == "hump":
        more, fewer = fewer, more
    pvalue = np.where(more > 0, special.betainc(np.maximum(more, 1), fewer + 1, 0.5), 1).max()
    z = ((more - fewer) / np.sqrt(np.maximum(more + fewer, 1))).min()
    return AgeingTest(float((more - fewer).min()), float(z), float(pvalue), alternative)


def trend_change_test(
    sample: Empirical | ArrayLike, age: float, alternative: str = "IDMRL"
) -> AgeingTest:
    """Guess, Hollander & Proschan's (1986) T, against "IDMRL", "DIMRL" or "two-sided".

    For complete samples. The turning `age` must be chosen before seeing the data. The p-value is
    from the normal limit.
    """
    data = _complete(sample, "trend_change_test")
    if not 0 < age < data.times[-1]:
        raise ValueError(f"age must lie between 0 and the last failure, {data.times[-1]:g}")
    f, u = 1 - data.sf(age), data._risk / data.n
    gaps = np.diff(data.times, prepend=0)
    before = np.diff(np.minimum(data.times, age), prepend=0)
    early = (2 / 3 - f + f**2 / 2) * u + (-1 + f - f**2 / 2) * u**2 + u**4 / 3
    late = (-1 / 6 + f / 2 - f**2 / 2 + f**3 / 3) * u + (0.5 - f + f**2 / 2) * u**2 - u**4 / 3
    statistic = float(early @ before + late @ (gaps - before))
    variance = np.polyval([-1 / 15, 1 / 6, -1 / 6, 1 / 10, -1 / 30, 1 / 210], f)
    z = statistic * np.sqrt(data.n / variance) / (u @ gaps)
    return _result(statistic, z, special.ndtr(z), alternative, ("IDMRL", "DIMRL"))


def _complete(sample: Empirical | ArrayLike, test: str) -> Empirical:
    data = as_sample(sample)
    if not data.complete or (data._entries is not None and data._entries[0][-1] > 0):
        raise ValueError(f"{test} is not valid with censored data or late entry; use ttt_test")
    if data.n < 3 or data.times[0] < 0 or data.times[-1] == 0:
        raise ValueError(f"{test} needs at least 3 lifetimes, none negative and not all 0")
    return data


def _positions(sample: Empirical) -> tuple[Array, Array]:
    """Where failures fall in the time on test, from 0 to 1. One that ends it carries no news."""
    exposure = sample._exposure(sample.times)
    failures = sample.failures.copy()
    failures[-1] -= not sample.censored_tail
    if failures.sum() < 2 or exposure[-1] == 0:
        raise ValueError("too few failures to test for a trend")
    return exposure / exposure[-1], failures


def _time_on_test_trend(sample: Empirical) -> tuple[float, float, float]:
    position, failures = _positions(sample)
    count = int(failures.sum())
    mean = float(position @ failures / count)
    z = (mean - 0.5) * np.sqrt(12 * count)
    if count > _MOST_EXACT:
        return mean - 0.5, z, special.ndtr(z)
    return mean - 0.5, z, _spacings_cdf(np.linspace(0, 1, count + 1), mean)


def _spacings_cdf(weights: Array, x: float) -> float:
    """P(Σ wᵢDᵢ ≤ x) for the spacings D of uniform points, by de Boor's stable recurrence."""
    knots = np.sort(weights)
    cdf = (x >= knots).astype(float)
    for order in range(1, knots.size):
        low, width = knots[:-order], knots[order:] - knots[:-order]
        share = np.clip((x - low) / np.maximum(width, 1e-300), 0, 1)
        cdf = share * cdf[:-1] + (1 - share) * cdf[1:]
    return float(cdf[0])


def _result(
    statistic: float, z: float, below: float, alternative: str, sides: tuple[str, str]
) -> AgeingTest:
    """`below` is the null probability of a smaller statistic; large ones favour `sides[0]`."""
    pvalues = {sides[0]: 1 - below, sides[1]: below, "two-sided": 2 * min(below, 1 - below)}
    alternative = one_of(alternative, pvalues, "alternative")
    return AgeingTest(statistic, float(z), float(pvalues[alternative]), alternative)
