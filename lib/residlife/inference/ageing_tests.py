"""The tests that paper 3 points to: a constant mean residual life against a trend or a turn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.interpolate import BSpline

from ..lives.arguments import number, one_of
from ..lives.base import Array
from ..lives.empirical import Empirical, as_sample
from .rounding import has_ties, unrounded_samples

_MOST_EXACT = 1000  # the exact law takes n² steps; past this the normal law is as good
#: The null probabilities of a larger statistic and of a smaller one.
_Tails = tuple[float, float]
#: A statistic, its standardised form, and its tails.
_Evidence = tuple[float, float, _Tails]


@dataclass(frozen=True)
class AgeingTest:
    """The result of a test.

    Attributes
    ----------
    statistic, z
        The test's statistic, and its standardised form, both for the times as recorded.
    pvalue, alternative
        The chance of evidence this strong for the `alternative`, if the null hypothesis holds.
        With tied failures it allows for rounding, and so may be larger than `z` suggests.

    Examples
    --------
    >>> import residlife as rl
    >>> test = rl.nbue_test([7, 8, 9, 10, 11])
    >>> print(test.alternative, test.pvalue < 0.05)
    NBUE True
    """

    statistic: float
    z: float
    pvalue: float
    alternative: str


def dmrl_test(sample: Empirical | ArrayLike, alternative: str = "DMRL") -> AgeingTest:
    """Test a constant mean residual life against one that falls, by Hollander & Proschan's V*.

    For the ordered lives X₁ ≤ … ≤ Xₙ::

        V* = Σ cᵢ·Xᵢ / n⁴ / mean
        cᵢ = 4i³/3 − 4ni² + 3n²i − n³/2 + n²/2 − i²/2 + i/6

    We sum over the gaps between distinct times, which is the same. For up to 1,000 times with no
    ties the p-value is exact. Ties are taken as rounded times, as in `nbue_test`.

    Parameters
    ----------
    sample
        A complete sample. For censored ones, use `ttt_test`.
    alternative
        "DMRL", "IMRL" or "two-sided".

    Returns
    -------
    AgeingTest
        V* and its p-value.

    References
    ----------
    Hollander & Proschan (1975), "Tests for the mean residual life", Biometrika 62.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> x, n, i = np.array([7, 8, 9, 10, 11]), 5, np.arange(1, 6)
    >>> c = 4 * i**3 / 3 - 4 * n * i**2 + 3 * n**2 * i - n**3 / 2 + n**2 / 2 - i**2 / 2 + i / 6
    >>> print(f"{c @ x / n**4 / x.mean():.6f} {rl.dmrl_test(x).statistic:.6f}")
    0.067022 0.067022
    """
    evidence = _allowing_for_ties(_dmrl, _complete(sample, "dmrl_test"))
    return against(*evidence, alternative, ("DMRL", "IMRL"))


def _dmrl(data: Empirical) -> _Evidence:
    n = float(data.n)

    def weight(k: Array) -> Array:
        """The sum of c_i over i > k, per survivor: the weight of the time on test there."""

        def total(m: Array | float) -> Array:
            s1, s2 = m * (m + 1) / 2, m * (m + 1) * (2 * m + 1) / 6
            linear = (3 * n**2 + 1 / 6) * s1 + (n**2 - n**3) / 2 * m
            return np.asarray(4 / 3 * s1**2 - (4 * n + 0.5) * s2 + linear)

        return (total(n) - total(k)) / (n - k) / n**3

    # V* = Σ cᵢ·Xᵢ / n⁴ / mean, whose variance at a constant rate is 1 / 210n
    exposure = np.diff(data.times, prepend=0) * data.table.at_risk
    statistic = float(weight(n - data.table.at_risk) @ exposure / exposure.sum())
    z = statistic * np.sqrt(210 * n)
    below = special.ndtr(z) if n > _MOST_EXACT else _spacings_cdf(weight(np.arange(n)), statistic)
    return statistic, z, (1 - below, below)


def nbue_test(sample: Empirical | ArrayLike, alternative: str = "NBUE") -> AgeingTest:
    """Test whether new is better than used in expectation, by Hollander & Proschan's K*.

    For the ordered lives X₁ ≤ … ≤ Xₙ::

        K* = Σ (3n/2 − 2i + 1/2)·Xᵢ / n² / mean

    That is the statistic of `ttt_test` times (n − 1)/n, which is how we compute it. For up to 1,000
    times with no ties the p-value is exact.

    Tied times are taken as rounded. The statistic is still that of the recorded times. For the
    p-value, each tie is spread over its step as if rounded to the nearest, and again as if rounded
    up (or down, if a time is 0), and the larger of the two p-values is given. That rule is our own.

    Parameters
    ----------
    sample
        A complete sample.
    alternative
        "NBUE", "NWUE" or "two-sided".

    Returns
    -------
    AgeingTest
        K* and its p-value.

    References
    ----------
    Hollander & Proschan (1975), "Tests for the mean residual life", Biometrika 62.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> x, n, i = np.array([7, 8, 9, 10, 11]), 5, np.arange(1, 6)
    >>> by_hand = (1.5 * n - 2 * i + 0.5) @ x / n**2 / x.mean()
    >>> print(f"{by_hand:.6f} {rl.nbue_test(x).statistic:.6f}")
    0.311111 0.311111
    """
    evidence = _allowing_for_ties(_nbue, _complete(sample, "nbue_test"))
    return against(*evidence, alternative, ("NBUE", "NWUE"))


def _nbue(data: Empirical) -> _Evidence:
    excess, z, tails = ttt_trend(*positions(data))
    return excess * (data.n - 1) / data.n, z, tails


def trend_change_test(
    sample: Empirical | ArrayLike, age: float, alternative: str = "IDMRL"
) -> AgeingTest:
    """Test a constant mean residual life against one that turns at a known age.

    Guess, Hollander & Proschan's T adds up m(t) − m(s) over pairs of lives s < t before the turn,
    and m(s) − m(t) over pairs after it, each weighted by S(s)·S(t). We use its form as one integral
    of a polynomial in S. The p-value is from the normal approximation. Ties are taken as rounded
    times, as in `nbue_test`.

    Parameters
    ----------
    sample
        A complete sample.
    age
        The age of the turn. It must be chosen before seeing the data.
    alternative
        "IDMRL" (rises, then falls), "DIMRL" or "two-sided".

    Returns
    -------
    AgeingTest
        T and its p-value.

    References
    ----------
    Guess, Hollander & Proschan (1986), "Testing exponentiality versus a trend change in mean
    residual life", Annals of Statistics 14.

    Examples
    --------
    Half the units fail at once, and the other half wear out together.

    >>> import residlife as rl
    >>> lives = [0.1 * k for k in range(1, 31)] + list(range(50, 80))
    >>> rl.trend_change_test(lives, age=5).pvalue < 0.01
    True
    """
    data = _complete(sample, "trend_change_test")
    age = number(age, "age")
    if not 0 < age < data.times[-1]:
        raise ValueError(f"age must lie between 0 and the last failure, {data.times[-1]:g}")
    evidence = _allowing_for_ties(partial(_trend_change, age=age), data)
    return against(*evidence, alternative, ("IDMRL", "DIMRL"))


def _trend_change(data: Empirical, age: float) -> _Evidence:
    f = 1 - data.sf(age)
    u = data.table.at_risk / data.n
    gaps = np.diff(data.times, prepend=0)
    before = np.diff(np.minimum(data.times, age), prepend=0)
    # T = ∫ early(S) dt up to the turn + ∫ late(S) dt after it, where f = F(age) and u = S(t)
    early = (2 / 3 - f + f**2 / 2) * u + (-1 + f - f**2 / 2) * u**2 + u**4 / 3
    late = (-1 / 6 + f / 2 - f**2 / 2 + f**3 / 3) * u + (0.5 - f + f**2 / 2) * u**2 - u**4 / 3
    statistic = float(early @ before + late @ (gaps - before))
    variance = np.polyval([-1 / 15, 1 / 6, -1 / 6, 1 / 10, -1 / 30, 1 / 210], f)
    z = float(statistic * np.sqrt(data.n / variance) / (u @ gaps))
    return statistic, z, (special.ndtr(-z), special.ndtr(z))


def _allowing_for_ties(test: Callable[[Empirical], _Evidence], data: Empirical) -> _Evidence:
    """The statistic of the recorded times, with tails that hold however they were rounded."""
    statistic, z, tails = test(data)
    if data.times.size == 1:  # one step of rounding could hold any life
        tails = 1.0, 1.0
    elif has_ties(data):
        possible = [test(unrounded)[2] for unrounded in unrounded_samples(data)]
        larger, smaller = np.max(possible, axis=0)
        tails = larger, smaller
    return statistic, z, tails


def _complete(sample: Empirical | ArrayLike, test: str) -> Empirical:
    data = as_sample(sample)
    if not data.complete or data.entered_late:
        raise ValueError(f"{test} is not valid with censored data or late entry; use ttt_test")
    if data.n < 3 or data.times[0] < 0 or data.times[-1] == 0:
        raise ValueError(f"{test} needs at least 3 lifetimes, none negative and not all 0")
    return data


def positions(sample: Empirical) -> tuple[Array, Array]:
    """Each time's position in the total time on test, from 0 to 1, and the failures there.

    A failure that ends the time on test is always at 1, so it is not counted.
    """
    exposure = sample.time_on_test(sample.times)
    failures = sample.failures.copy()
    failures[-1] -= not sample.censored_tail
    if failures.sum() < 2 or exposure[-1] == 0:
        raise ValueError("too few failures to test for a trend")
    return exposure / exposure[-1], failures


def ttt_trend(position: Array, failures: Array, slack: float = 0.0) -> _Evidence:
    """How far the mean position is above a half. Each tail first gives away the `slack`."""
    count = int(failures.sum())
    excess = float(position @ failures / count - 0.5)

    def below(x: float) -> float:
        if count > _MOST_EXACT:
            return special.ndtr(x * np.sqrt(12 * count))
        return _spacings_cdf(np.linspace(-0.5, 0.5, count + 1), x)

    return excess, excess * np.sqrt(12 * count), (below(slack - excess), below(slack + excess))


def _spacings_cdf(weights: Array, x: float) -> float:
    """P(Σ wᵢDᵢ ≤ x) for the spacings D of uniform points: the integral of a B-spline on the w."""
    w, n = np.sort(weights), weights.size - 1
    knots = np.concatenate([np.full(n, w[0] - 1), w, np.full(n + 1, w[-1] + 1)])
    integral = BSpline.construct_fast(knots, np.append(np.zeros(n), np.ones(n + 1)), n)
    return float(integral(np.clip(x, w[0], w[-1])).clip(0, 1))


def against(
    statistic: float, z: float, tails: _Tails, alternative: str, sides: tuple[str, str]
) -> AgeingTest:
    """The result against the `alternative` that was asked for, given the names of both `sides`."""
    pvalues = dict(zip(sides, tails, strict=True)) | {"two-sided": min(2 * min(tails), 1.0)}
    alternative = one_of(alternative, pvalues, "alternative")
    return AgeingTest(statistic, float(z), float(pvalues[alternative]), alternative)
