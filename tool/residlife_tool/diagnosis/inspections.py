"""Likelihood-ratio tests of a constant failure rate, for failures known only to intervals."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from residlife.lives.base import Array

from .inspected import Inspected
from .terms import Terms, log1mexp, terms_of

#: The hazard is cut in three where these shares of the failures have happened.
_CUTS = ((0.1, 0.5), (0.25, 0.75), (0.5, 0.9))
#: The Weibull's log shape is sought within these, so that the ratio exists even with no maximum.
_LOG_SHAPES = (-4.0, 4.0)
_BARTLETT, _ENOUGH_FAILURES = 3, 100


def weibull_trend(sample: Inspected) -> tuple[float, float]:
    """The Weibull's shape, and the signed root of its likelihood ratio to the exponential."""
    terms = _checked_terms(sample)
    low, high, _ = terms.brackets

    def best_for(log_shape: float) -> float:
        shape = np.exp(log_shape)
        exposure = terms.survived.counts @ terms.survived.ages**shape
        exposure -= terms.entered.counts @ terms.entered.ages**shape
        ages, counts = terms.failed
        at_failures = counts @ (log_shape + (shape - 1) * np.log(ages))
        exposure += counts @ ages**shape
        widths = (high**shape - low**shape).clip(1e-300)
        return (
            at_failures
            + _best_rates(terms, counts.sum(keepdims=True), exposure, widths[:, None])[1]
        )

    found = optimize.minimize_scalar(lambda s: -best_for(s), bounds=_LOG_SHAPES)
    # With few failures the ratio runs high, by about this factor (after Bartlett).
    inflation = 1 + _BARTLETT * max(1 / sample.n_failed - 1 / _ENOUGH_FAILURES, 0)
    return float(np.exp(found.x)), _signed_root(found.x, (-found.fun - best_for(0.0)) / inflation)


def hazard_turns(sample: Inspected) -> Iterator[tuple[float, float, float]]:
    """For each way of cutting the hazard in three level parts: the share of failures before the
    middle one, and the signed roots for a rise into that part and for a rise out of it."""
    terms, curve = _checked_terms(sample), sample.corners
    failed = (1 - curve.survival[1:]) / (1 - curve.survival[-1])
    ages = curve.times[curve.factors < 1][:-1] / sample.times[-1]
    if ages.size < 2:
        return
    tried = set()
    for shares in _CUTS:
        first, second = np.abs(failed[curve.factors < 1][:-1, None] - shares).argmin(axis=0)
        first = min(first, ages.size - 2)
        cuts = ages[first], ages[max(second, first + 1)]
        if cuts in tried:
            continue
        tried.add(cuts)
        rates, best = _level_parts(terms, cuts)
        into, out = (best - _level_parts(terms, [cut])[1] for cut in cuts[::-1])
        yield (
            shares[0],
            _signed_root(rates[1] - rates[0], into),
            _signed_root(rates[2] - rates[1], out),
        )


def _checked_terms(sample: Inspected) -> Terms:
    """In units of the oldest age. A failure at age 0 counts as one before the first look."""
    if sample.n_failed < 2 or sample.times.size < 2:
        raise ValueError("too few failures, or ages of inspection, to test for a trend")
    high, oldest = np.where(sample.high == 0, sample.times[0], sample.high), sample.times[-1]
    return terms_of(
        Inspected(
            sample.low / oldest, high / oldest, count=sample.count, entry=sample.entry / oldest
        )
    )


def _level_parts(terms: Terms, cuts: ArrayLike) -> tuple[Array, float]:
    """The likeliest constant rates between the cuts, and their log-likelihood."""
    edges = np.concatenate([[0], cuts, [np.inf]])

    def lived(ages: Array) -> Array:
        return ages[:, None].clip(edges[:-1], edges[1:]) - edges[:-1]

    until, also, since = (c @ lived(a) for a, c in (terms.failed, terms.survived, terms.entered))
    part = np.searchsorted(edges, terms.failed.ages) - 1
    failures = np.bincount(part, terms.failed.counts, edges.size - 1).astype(float)
    widths = lived(terms.brackets.high) - lived(terms.brackets.low)
    return _best_rates(terms, failures, until + also - since, widths)


def _best_rates(
    terms: Terms, failures: Array, exposure: Array, widths: Array
) -> tuple[Array, float]:
    """Maximise over rates, given each one's exact failures, exposure and part in every bracket."""
    counts = terms.brackets.counts
    guess = (failures.sum() + counts.sum()) / np.sum(exposure + counts @ widths / 2)
    size = np.sqrt(failures.sum() + counts.sum())

    def loss(x: Array) -> tuple[float, Array]:
        rates = guess * np.exp((x / size).clip(-200, 200))
        increments = (widths @ rates).clip(1e-300, 700)
        value = failures @ np.log(rates) - np.sum(exposure * rates) + counts @ log1mexp(increments)
        slope = failures + rates * ((counts / np.expm1(increments)) @ widths - exposure)
        return -value, -slope / size

    with np.errstate(all="ignore"):
        found = optimize.minimize(
            loss, np.zeros(failures.size), jac=True, method="BFGS", options={"gtol": 1e-5}
        )
    return guess * np.exp((found.x / size).clip(-200, 200)), -found.fun


def _signed_root(direction: float, gain: float) -> float:
    return float(np.sign(direction) * np.sqrt(2 * max(gain, 0)))
