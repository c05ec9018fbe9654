"""Tests for a trend or a turn in the failure rate, valid under censoring and for inspections."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.inference.ageing_tests import AgeingTest, against, positions, ttt_trend
from residlife.inference.rounding import has_ties, steps_of
from residlife.lives.arguments import one_of
from residlife.lives.base import Array
from residlife.lives.empirical import Empirical, as_sample

from .inspected import Inspected
from .inspections import hazard_turns, weibull_trend
from .terms import Sample

_CUTS = (0.1, 0.25, 0.5, 0.75)
#: An inspected sample chooses its own cuts, and its verdict a shape. They count as this many tries.
_CHOICES = 4


def ttt_test(sample: Sample | ArrayLike, alternative: str = "IFR") -> AgeingTest:
    """The total-time-on-test test of a constant failure rate, against a rising or a falling one.

    With a constant rate, failures fall evenly over the accumulated time on test, even under
    censoring and late entry. The statistic is their mean position there, less a half. Tied failures
    are taken as rounded, in whichever direction counts against the alternative.

    Inspections have no time on test. For them this is the likelihood-ratio test of a Weibull
    against an exponential, and the statistic is the Weibull's shape.

    Parameters
    ----------
    sample
        An `Empirical`, an `Inspected`, or a list of failure times.
    alternative
        "IFR" (rising), "DFR" or "two-sided".

    Returns
    -------
    AgeingTest
        The statistic and its p-value.

    References
    ----------
    Barlow & Proschan (1969), "A note on tests for monotone failure rate based on incomplete data",
    Annals of Mathematical Statistics 40.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> x = np.array([7, 8, 9, 10, 11])
    >>> positions = [np.minimum(x, age).sum() / x.sum() for age in x[:-1]]
    >>> print(f"{np.mean(positions) - 0.5:.4f} {rl.ttt_test(x).statistic:.4f}")
    0.3889 0.3889
    """
    if isinstance(sample, Inspected):
        shape, z = weibull_trend(sample)
        return against(shape, z, (special.ndtr(-z), special.ndtr(z)), alternative, ("IFR", "DFR"))
    data = as_sample(sample)
    position, failures = positions(data)
    slack = _moved_by_rounding(data, position, failures).sum() / failures.sum()
    return against(*ttt_trend(position, failures, slack), alternative, ("IFR", "DFR"))


def unrounded_positions(data: Empirical, position: Array) -> tuple[Array, Array]:
    """The earliest and the latest place in the time on test that each tie may stand for.

    That is a step either way, or as far as the next time if that is further. A step goes by the
    nearer neighbour, and would be too short on the other side of an uneven schedule.
    """
    if not has_ties(data):
        return position, position
    steps, last = steps_of(data), data.times[-1]
    total = data.time_on_test(last)
    step_before = data.time_on_test((data.times - steps).clip(0)) / total
    step_after = data.time_on_test((data.times + steps).clip(max=last)) / total
    time_before = np.append(0, position[:-1])
    time_after = np.append(position[1:], 1)
    return np.minimum(step_before, time_before), np.maximum(step_after, time_after)


def _moved_by_rounding(data: Empirical, position: Array, failures: Array) -> Array:
    """How far, in all, each tie may have moved its failures: halfway across its wider side."""
    earliest, latest = unrounded_positions(data, position)
    wider_side = np.maximum(position - earliest, latest - position)
    return np.maximum(failures - 1, 0) * wider_side / 2


def bathtub_test(sample: Sample | ArrayLike, alternative: str = "bathtub") -> AgeingTest:
    """Test a monotone failure rate against one that turns. The test is our own.

    The time on test is cut in two, and `ttt_test` must find opposite trends in the two parts. Four
    cuts are tried, with Bonferroni's correction, so the test is conservative. For inspections the
    hazard is cut in three level parts, in up to three ways, and likelihood ratios must show both a
    fall and a rise.

    Parameters
    ----------
    sample
        An `Empirical`, an `Inspected`, or a list of failure times.
    alternative
        "bathtub" (falls, then rises) or "hump".

    Returns
    -------
    AgeingTest
        Its statistic is the best cut: a share of the time on test, or of inspections' failures.

    Examples
    --------
    >>> import residlife as rl
    >>> lives = [*range(1, 21), *range(500, 1300, 10)]  # 20 weak units, and 80 that wear out
    >>> rl.bathtub_test(lives).pvalue < 0.01, rl.bathtub_test(lives, "hump").pvalue < 0.01
    (True, False)
    """
    first = int(one_of(alternative, ("bathtub", "hump"), "alternative") == "bathtub")
    if isinstance(sample, Inspected):
        sign = 1 if first else -1
        tried = [
            (min(_CHOICES * special.ndtr(max(sign * into, -sign * out)), 1), share)
            for share, into, out in hazard_turns(sample)
        ]
    else:
        tried = _opposite_trends(as_sample(sample), first)
    best, cut = min(tried, default=(1.0, np.nan))
    pvalue = min(max(len(tried), 1) * float(best), 1.0)
    return AgeingTest(cut, float(-special.ndtri(best)), pvalue, ("hump", "bathtub")[first])


def _opposite_trends(sample: Empirical, first: int) -> list[tuple[float, float]]:
    """For each cut: the p-value for a trend before it, of side `first`, and the other after."""
    position, failures = positions(sample)
    moved = _moved_by_rounding(sample, position, failures)

    def pvalue(start: float, end: float, side: int) -> float:
        part, width = (position >= start) & (position <= end) & (failures > 0), end - start
        if not part.any():
            return 1.0
        slack = moved[part].sum() / failures[part].sum() / width
        _, _, tails = ttt_trend((position[part] - start) / width, failures[part], slack)
        return tails[side]

    return [(max(pvalue(0, cut, first), pvalue(cut, 1, 1 - first)), cut) for cut in _CUTS]
