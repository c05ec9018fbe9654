"""What a sample says about ageing and burn-in, and whether a model suits it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..lives.base import Array, Life, probability
from ..lives.empirical import Empirical, as_sample
from ..lives.steps import Steps
from ..methods.burnin import burn_in
from ..methods.monotone import monotone_qrl
from .ageing_tests import bathtub_test, dmrl_test, nbue_test, trend_change_test, ttt_test
from .intervals import Interval, qrl_interval, survival_interval

_FEWEST_FAILURES, _FEWEST_FAILURE_TIMES = 5, 3
#: Searches cover the ages that this share of the most ever at risk, and this many units, reach.
_SEARCHED_SHARE, _SEARCHED_UNITS, _SEARCHED_AGES = 0.25, 10, 60
#: Under censoring, burn-in is judged at a level below this share of the fraction seen to fail.
_WELL_SEEN = 0.7
_RESAMPLES = 400
#: A sample with more times than the first is redrawn in about the second number of steps.
_MOST_EXACT_STEPS, _MERGED_STEPS = 20_000, 4000
#: A model misses at an age if it is outside these limits and this far off. It may at this share.
_MISFIT_LEVEL, _MISFIT_GAP, _MISFIT_SHARE = 0.99, 0.03, 0.1


@dataclass(frozen=True)
class AgeingVerdict:
    """How a sample's units age.

    `trend` is "bathtub" or "hump" for the hazard, "decreasing" (wear-out) or "increasing" for
    residual life, "none", or "untested" where the failures are too few. `pvalue` is that of the
    deciding test, and `pvalues` holds every test made. `monotone` says whether the data allow
    `monotone_qrl` in the direction of the trend.
    """

    trend: str
    pvalue: float
    pvalues: dict[str, float]
    monotone: bool


@dataclass(frozen=True)
class BurnInAdvice:
    """A burn-in that the data support.

    Stopping at `age`, with the `limits` of that age, lifts the `alpha` quantile of residual life
    from `before` to `after`, and destroys the share `lost`. `after` is the best of many noisy
    values, and so too hopeful; `clear_gain` is False if the gain could be chance. No age past
    `searched_to` was tried.
    """

    age: float
    limits: Interval
    alpha: float
    before: float
    after: float
    lost: float
    clear_gain: bool
    searched_to: float


def ageing_verdict(
    sample: Empirical | ArrayLike,
    alpha: float = 0.5,
    *,
    confidence_level: float = 0.95,
    change_age: float | None = None,
    rng: Any = None,
) -> AgeingVerdict:
    """Test for a bathtub or a hump, and then for a trend, each at size 1 − `confidence_level`.

    A complete sample also gets the tests of the mean, with one for a turn at `change_age`. The
    monotone estimate of the `alpha` quantile is allowed if it stays in the simultaneous band.
    """
    data = as_sample(sample)
    trend, pvalue, pvalues = _trend(data, confidence_level)
    if pvalues and data.complete and not data.entered_late:
        pvalues["DMRL or IMRL"] = dmrl_test(data, "two-sided").pvalue
        pvalues["NBUE or NWUE"] = nbue_test(data, "two-sided").pvalue
        if change_age and change_age < data.times[-1]:
            turn = trend_change_test(data, change_age, "two-sided")
            pvalues[f"turn at {change_age:g}"] = turn.pvalue
    monotone = trend in ("decreasing", "increasing")
    if monotone:
        ages = _searched_ages(data)
        band = _band(data, ages, alpha, confidence_level, rng)
        estimate = monotone_qrl(data, ages, alpha, trend)
        monotone = not ((estimate < band.low) | (estimate > band.high)).any()
    return AgeingVerdict(trend, pvalue, pvalues, monotone)


def burn_in_advice(
    sample: Empirical | ArrayLike,
    alpha: float = 0.5,
    *,
    confidence_level: float = 0.95,
    rng: Any = None,
) -> BurnInAdvice | None:
    """The best burn-in, or None unless a test or the band supports one.

    Noise alone always has a peak, so the hazard must be found to fall or be a bathtub, or the
    simultaneous band must show a gain. If too few units failed for `alpha`, a lower level is used.
    """
    data, alpha = as_sample(sample), float(probability(alpha, "alpha"))
    trend = _trend(data, confidence_level)[0]
    if trend == "untested":
        return None
    alpha, ages = _level_within_reach(data, alpha), _searched_ages(data)
    ages = ages[np.logical_and.accumulate(~np.isnan(data.qrl(ages, alpha)))]
    best = burn_in(data, alpha, max_age=ages[-1])
    band = _band(data, ages, alpha, confidence_level, rng)
    band_shows_gain = (band.low > band.high[0]).any()
    if not (best.helps and (trend in ("increasing", "bathtub") or band_shows_gain)):
        return None
    optima, gains = [], []
    for redrawn in _redraws(data, rng):
        optima.append(burn_in(redrawn, alpha, max_age=ages[-1]).age)
        gains.append(redrawn.qrl(best.age, alpha) - redrawn.qrl(0, alpha))
    tail = (1 - confidence_level) / 2
    return BurnInAdvice(
        age=best.age,
        limits=Interval(*np.nanquantile(optima, [tail, 1 - tail]).tolist()),
        alpha=alpha,
        before=data.qrl(0, alpha),
        after=best.residual_life,
        lost=1 - data.sf(best.age),
        clear_gain=bool(np.mean(np.array(gains) <= 0) < tail),
        searched_to=float(ages[-1]),
    )


def fits_poorly(sample: Empirical | ArrayLike, life: Life) -> bool:
    """Whether a model's survival is clearly, and by over 3 points, off a sample's at many ages.

    False is no proof of a good fit, least of all where few units have failed.
    """
    data = as_sample(sample)
    ages = np.quantile(data.times, np.linspace(0.02, 0.98, 49), method="lower")
    band, fitted = survival_interval(data, ages, confidence_level=_MISFIT_LEVEL), life.sf(ages)
    outside = (fitted < band.low) | (fitted > band.high)
    far = np.abs(fitted - data.sf(ages)) > _MISFIT_GAP
    return bool(np.mean(outside & far) > _MISFIT_SHARE)


def _trend(data: Empirical, confidence_level: float) -> tuple[str, float, dict[str, float]]:
    """The trend, the p-value that decided it, and those of all three tests."""
    size = 1 - float(probability(confidence_level, "confidence_level"))
    if data.n_failed < _FEWEST_FAILURES or np.count_nonzero(data.failures) < _FEWEST_FAILURE_TIMES:
        return "untested", np.nan, {}
    overall = ttt_test(data, "two-sided")
    shapes = {shape: bathtub_test(data, shape).pvalue for shape in ("bathtub", "hump")}
    pvalues, likelier = {"trend": overall.pvalue} | shapes, min(shapes, key=shapes.__getitem__)
    if shapes[likelier] < size:
        return likelier, shapes[likelier], pvalues
    direction = "decreasing" if overall.z > 0 else "increasing"
    return direction if overall.pvalue < size else "none", overall.pvalue, pvalues


def _searched_ages(data: Empirical) -> Array:
    enough = max(_SEARCHED_UNITS, _SEARCHED_SHARE * data.table.at_risk.max())
    return np.linspace(0, data.table.last_time_with(enough), _SEARCHED_AGES)


def _band(data: Empirical, ages: Array, alpha: float, level: float, rng: Any) -> Interval:
    """The simultaneous band, which says nothing from the last time on."""
    band = qrl_interval(data, ages, alpha, confidence_level=level, simultaneous=True, rng=rng)
    seen = ages < data.times[-1]
    return Interval(np.where(seen, band.low, np.nan), np.where(seen, band.high, np.nan))


def _level_within_reach(data: Empirical, alpha: float) -> float:
    failed = 1 - data.table.survival[-1]
    if failed == 1:
        return alpha
    levels = [alpha, 0.25, 0.1, 0.05, 0.01, failed / 2]
    return float(next(a for a in levels if a <= alpha and a < _WELL_SEEN * failed))


def _redraws(data: Empirical, rng: Any) -> Iterator[Steps]:
    """Redraw the failures among those at risk at each time, which respects censoring and entry."""
    times, at_risk, failures = data.times, np.maximum(data.table.at_risk, 1), data.failures
    share = failures / at_risk
    if times.size > _MOST_EXACT_STEPS:
        # Merge neighbouring steps, fewer of them in the tails, keeping each run's loss.
        reach = np.log(times.size)
        ranks = special.expit(np.linspace(-reach, reach, _MERGED_STEPS)) * times.size
        starts = np.unique(np.append(0, ranks.astype(int)))
        share = 1 - np.multiply.reduceat(1 - share, starts)
        times, at_risk = np.maximum.reduceat(times, starts), np.maximum.reduceat(at_risk, starts)
    generator, units = np.random.default_rng(rng), at_risk.astype(np.int64)
    for _ in range(_RESAMPLES):
        yield Steps(times, 1 - generator.binomial(units, share) / units)
