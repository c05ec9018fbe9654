"""What a sample says about how its units age."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from residlife.inference.ageing_tests import dmrl_test, nbue_test, trend_change_test
from residlife.inference.intervals import Interval, checked_level
from residlife.inference.rounding import has_ties
from residlife.lives.arguments import numbers
from residlife.lives.base import Array, ResidualLifeWarning, Seed
from residlife.lives.empirical import Empirical
from residlife.methods.monotone import monotone_qrl

from .inspected import Inspected
from .qrl_limits import qrl_interval
from .terms import Sample, any_sample
from .trend_tests import bathtub_test, ttt_test

FEWEST_FAILURES, _FEWEST_FAILURE_TIMES = 5, 3
#: Searches cover the ages that this share of the most ever at risk, and this many units, reach.
_SEARCHED_SHARE, _SEARCHED_UNITS, _SEARCHED_AGES = 0.25, 10, 60


@dataclass(frozen=True)
class AgeingVerdict:
    """How a sample's units age, from `ageing_verdict`.

    Attributes
    ----------
    trend
        "bathtub" or "hump" for the hazard, "decreasing" (wear-out) or "increasing" for residual
        life, "none", or "untested" where the failures are too few.
    pvalue, pvalues
        That of the deciding test, and those of every test made, by name.
    monotone
        Whether the data allow `monotone_qrl` in the direction of the trend.

    Examples
    --------
    >>> import residlife as rl
    >>> rl.ageing_verdict([5, 8, 13])
    AgeingVerdict(trend='untested', pvalue=nan, pvalues={}, monotone=False)
    """

    trend: str
    pvalue: float
    pvalues: dict[str, float]
    monotone: bool


def ageing_verdict(
    sample: Sample | ArrayLike,
    alpha: float = 0.5,
    *,
    confidence_level: float = 0.95,
    change_age: float | None = None,
    rng: Seed = None,
) -> AgeingVerdict:
    """Whether a sample's units wear out, improve, or do one and then the other.

    `bathtub_test` looks for a turn first, and then `ttt_test` for a trend. A complete sample also
    gets the tests of the mean, which do not decide the verdict.

    Parameters
    ----------
    sample
        An `Empirical`, an `Inspected`, or a list of failure times.
    alpha
        The level of the quantile whose monotone estimate is judged. That estimate is allowed if it
        stays in the simultaneous band; inspections have none.
    confidence_level
        One less the size of each test.
    change_age
        An age, chosen beforehand, at which to test for a turn in the mean.
    rng
        A seed or a generator, for the band.

    Returns
    -------
    AgeingVerdict
        The `trend`, and the evidence for it.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> lives = np.random.default_rng(1).weibull(3, size=50)
    >>> rl.ageing_verdict(lives, rng=1).trend
    'decreasing'
    """
    data = any_sample(sample)
    trend, pvalue, pvalues = trend_of(data, confidence_level)
    if isinstance(data, Inspected):
        return AgeingVerdict(trend, pvalue, pvalues, monotone=False)
    if pvalues and data.complete and not data.entered_late:
        pvalues["DMRL or IMRL"] = dmrl_test(data, "two-sided").pvalue
        pvalues["NBUE or NWUE"] = nbue_test(data, "two-sided").pvalue
        age = numbers(change_age or 0, "change_age").item()
        if age and age < data.times[-1]:
            turn = trend_change_test(data, age, "two-sided")
            pvalues[f"turn at {age:g}"] = turn.pvalue
    monotone = trend in ("decreasing", "increasing")
    if monotone:
        ages = searched_ages(data)
        band = _band(data, ages, alpha, confidence_level, rng)
        estimate = monotone_qrl(data, ages, alpha, trend, support=support_if_tied(data))
        monotone = not ((estimate < band.low) | (estimate > band.high)).any()
    return AgeingVerdict(trend, pvalue, pvalues, monotone)


def testable(data: Sample) -> bool:
    """Whether there are failures enough, and at enough ages, to test for a trend."""
    if data.n_failed < FEWEST_FAILURES:
        return False
    if isinstance(data, Inspected):
        return data.times.size > 1
    return int(np.count_nonzero(data.failures)) >= _FEWEST_FAILURE_TIMES


def trend_of(data: Sample, confidence_level: float) -> tuple[str, float, dict[str, float]]:
    """The trend, the p-value that decided it, and those of all three tests."""
    size = 1 - checked_level(confidence_level)
    if not testable(data):
        return "untested", np.nan, {}
    overall = ttt_test(data, "two-sided")
    shapes = {shape: bathtub_test(data, shape).pvalue for shape in ("bathtub", "hump")}
    pvalues, likelier = {"trend": overall.pvalue} | shapes, min(shapes, key=shapes.__getitem__)
    if shapes[likelier] < size:
        return likelier, shapes[likelier], pvalues
    direction = "decreasing" if overall.z > 0 else "increasing"
    return direction if overall.pvalue < size else "none", overall.pvalue, pvalues


def support_if_tied(data: Empirical) -> Array | None:
    """Tied failures show that lives are counted or rounded, and so seen only at their own times."""
    return np.union1d(0, data.times) if has_ties(data) else None


def searched_ages(data: Empirical) -> Array:
    enough = max(_SEARCHED_UNITS, _SEARCHED_SHARE * data.table.at_risk.max())
    return np.linspace(0, data.table.last_time_with(enough), _SEARCHED_AGES)


def _band(data: Empirical, ages: Array, alpha: float, level: float, rng: Seed) -> Interval:
    """The simultaneous band, which says nothing from the last time on."""
    with warnings.catch_warnings(action="ignore", category=ResidualLifeWarning):
        band = qrl_interval(data, ages, alpha, confidence_level=level, simultaneous=True, rng=rng)
    seen = ages < data.times[-1]
    return Interval(np.where(seen, band.low, np.nan), np.where(seen, band.high, np.nan))
