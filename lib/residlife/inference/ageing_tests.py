"""Tests of a constant failure rate against wear-out, improvement, or a change of trend."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..lives.base import Array, one_of
from ..lives.empirical import Empirical, as_sample

_MOST_EXACT = 1000  # the exact law takes n² steps; past this the normal law is as good
#: The null probabilities of a larger statistic and of a smaller one.
_Tails = tuple[float, float]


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

    exposure = np.diff(data.times, prepend=0) * data.table.at_risk
    statistic = float(weight(n - data.table.at_risk) @ exposure / exposure.sum())
    z = statistic * np.sqrt(210 * n)
    below = special.ndtr(z) if n > _MOST_EXACT else _spacings_cdf(weight(np.arange(n)), statistic)
    return against(statistic, z, (1 - below, below), alternative, ("DMRL", "IMRL"))


def nbue_test(sample: Empirical | ArrayLike, alternative: str = "NBUE") -> AgeingTest:
    """Hollander & Proschan's (1975) K*, against "NBUE", "NWUE" or "two-sided".

    For complete samples, where it is `ttt_test` on another scale. The p-value is exact.
    """
    data = _complete(sample, "nbue_test")
    position, failures, _ = positions(data)
    excess, z, tails = ttt_trend(position, failures, 0 * position)
    return against(excess * (data.n - 1) / data.n, z, tails, alternative, ("NBUE", "NWUE"))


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
    f, u = 1 - data.sf(age), data.table.at_risk / data.n
    gaps = np.diff(data.times, prepend=0)
    before = np.diff(np.minimum(data.times, age), prepend=0)
    early = (2 / 3 - f + f**2 / 2) * u + (-1 + f - f**2 / 2) * u**2 + u**4 / 3
    late = (-1 / 6 + f / 2 - f**2 / 2 + f**3 / 3) * u + (0.5 - f + f**2 / 2) * u**2 - u**4 / 3
    statistic = float(early @ before + late @ (gaps - before))
    variance = np.polyval([-1 / 15, 1 / 6, -1 / 6, 1 / 10, -1 / 30, 1 / 210], f)
    z = float(statistic * np.sqrt(data.n / variance) / (u @ gaps))
    return against(
        statistic, z, (special.ndtr(-z), special.ndtr(z)), alternative, ("IDMRL", "DIMRL")
    )


def _complete(sample: Empirical | ArrayLike, test: str) -> Empirical:
    data = as_sample(sample)
    if not data.complete or data.entered_late:
        raise ValueError(f"{test} is not valid with censored data or late entry; use ttt_test")
    if data.n < 3 or data.times[0] < 0 or data.times[-1] == 0:
        raise ValueError(f"{test} needs at least 3 lifetimes, none negative and not all 0")
    return data


def positions(sample: Empirical) -> tuple[Array, Array, Array]:
    """Where failures fall in the time on test, from 0 to 1; how many; and how far rounding may
    have moved them in all. A failure that ends the time on test carries no news."""
    exposure = sample.time_on_test(sample.times)
    failures = sample.failures.copy()
    failures[-1] -= not sample.censored_tail
    if failures.sum() < 2 or exposure[-1] == 0:
        raise ValueError("too few failures to test for a trend")
    position = exposure / exposure[-1]
    gaps = np.diff(position, prepend=0, append=1)
    return position, failures, np.maximum(failures - 1, 0) * np.maximum(gaps[:-1], gaps[1:]) / 2


def ttt_trend(position: Array, failures: Array, doubt: Array) -> tuple[float, float, _Tails]:
    """How far the mean position is above a half, that in standard errors, and its p-values."""
    count = int(failures.sum())
    excess, slack = float(position @ failures / count - 0.5), doubt.sum() / count

    def below(x: float) -> float:
        if count > _MOST_EXACT:
            return special.ndtr(x * np.sqrt(12 * count))
        return _spacings_cdf(np.linspace(-0.5, 0.5, count + 1), x)

    return excess, excess * np.sqrt(12 * count), (below(slack - excess), below(slack + excess))


def _spacings_cdf(weights: Array, x: float) -> float:
    """P(Σ wᵢDᵢ ≤ x) for the spacings D of uniform points, by de Boor's stable recurrence."""
    knots = np.sort(weights)
    cdf = (x >= knots).astype(float)
    for order in range(1, knots.size):
        low, width = knots[:-order], knots[order:] - knots[:-order]
        share = np.clip((x - low) / np.maximum(width, 1e-300), 0, 1)
        cdf = share * cdf[:-1] + (1 - share) * cdf[1:]
    return float(cdf[0])


def against(
    statistic: float, z: float, tails: _Tails, alternative: str, sides: tuple[str, str]
) -> AgeingTest:
    pvalues = dict(zip(sides, tails, strict=True)) | {"two-sided": min(2 * min(tails), 1.0)}
    alternative = one_of(alternative, pvalues, "alternative")
    return AgeingTest(statistic, float(z), float(pvalues[alternative]), alternative)
