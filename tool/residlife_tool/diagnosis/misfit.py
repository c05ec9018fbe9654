"""Whether a model's survival curve suits a sample."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.lives.base import Array, Mask, ResidualLifeWarning
from residlife.lives.empirical import Empirical

from .curve_limits import survival_interval
from .inspected import Inspected
from .terms import Sample, any_sample, terms_of

#: `Prediction` is built on this module, and so cannot be named here.
LifeOrPrediction = Any
#: A model misses at an age if it is outside the interval of this level. It may at this share.
_LEVEL, _SHARE = 0.99, 0.1
#: A miss counts if the share failed is off by this many points, or by this share of itself.
_POINTS, _RELATIVE = 0.03, 0.1


def fits_poorly(sample: Sample | ArrayLike, life: LifeOrPrediction) -> bool:
    """Whether a model's survival is clearly, and materially, off a sample's.

    It must be outside the 99% confidence interval at more than a tenth of the sample's ages, and
    off there by 3 points or by a tenth of the share failed. For inspections, its deviance from
    Turnbull's curve is tested. The rule is our own.

    Parameters
    ----------
    sample
        An `Empirical`, an `Inspected`, or a list of failure times.
    life
        A life or a `Prediction`.

    Returns
    -------
    bool
        False is no proof of a good fit, and says nothing of ages beyond the data.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> lives = np.random.default_rng(1).weibull(3, size=200)
    >>> for family in ("exponential", "weibull"):
    ...     print(family, rl.fits_poorly(lives, rl.fit_distribution(lives, family).life))
    exponential True
    weibull False
    """
    data = any_sample(sample)
    if data.n_failed == 0:
        return False
    with (
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore", category=ResidualLifeWarning),
    ):
        return (
            _misses_inspections(data, life) if isinstance(data, Inspected) else _misses(data, life)
        )


def _misses(data: Empirical, life: Any) -> bool:
    shares = np.linspace(0.02, 0.98, 25)
    among_failures = np.searchsorted(np.cumsum(data.failures), shares * data.n_failed)
    steps = np.append(among_failures, (shares * (data.times.size - 1)).astype(int))
    ages = data.times[steps]
    # A tie may be a rounding of any age until the next time.
    following = np.append(data.times[1:], data.times[-1] * (1 if data.censored_tail else 2))
    until = np.where(data.failures[steps] > 1, following[steps], ages)
    start = max(data.entries.ages[0], 0) if data.entries else 0
    with warnings.catch_warnings(action="ignore"):  # that age may lie past the end of a Cox curve
        later = life.sf(until)
    upper, lower = np.array([life.sf(ages), later]) / (life.sf(start) if start else 1)
    band, seen = survival_interval(data, ages, confidence_level=_LEVEL), data.sf(ages)
    nearest = seen.clip(lower, upper)
    outside = (nearest < band.low) | (nearest > band.high)
    return bool(np.mean(outside & _far_apart(nearest, seen)) > _SHARE)


def _misses_inspections(data: Inspected, life: Any) -> bool:
    """By the deviance from Turnbull's curve, unless that is degenerate or some times are exact."""
    terms = terms_of(data)
    if terms.failed.ages.size or data.degenerate:
        return False

    def loglik(curve: Any) -> float:
        return terms.log_likelihood(lambda ages: np.log(curve.sf(ages)))

    # Each of the curve's intervals has a free height and, among many inspections, a free place.
    ages = data.corners.times
    freedom = min(2 * np.count_nonzero(data.corners.factors < 1), data.times.size)
    deviance = np.nan_to_num(2 * (loglik(data) - loglik(life)), nan=np.inf)
    clear = special.chdtrc(freedom, max(deviance, 0)) < 1 - _LEVEL
    fitted = life.sf(ages) / life.sf(data.entry.min())
    return bool(clear and _far_apart(fitted, data.sf(ages)).any())


def _far_apart(fitted: Array, seen: Array) -> Mask:
    return np.abs(fitted - seen) > np.minimum(_POINTS, _RELATIVE * (1 - np.minimum(fitted, seen)))
