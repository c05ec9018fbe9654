"""Turnbull's estimate: the likeliest survival curve, given failures known only to intervals."""

import warnings

import numpy as np
from scipy.optimize import isotonic_regression

from residlife.lives.base import Array, Index, ResidualLifeWarning

#: The search ends when no interval's slope is off by this share, or after this many rounds.
_TOLERANCE, _MOST_ROUNDS = 1e-8, 2000


def turnbull(low: Array, high: Array, count: Array, entry: Array) -> tuple[Array, Array, Array]:
    """The starts and ends of the intervals that hold failures, and the share surviving each."""
    # An exact time is an interval one float wide, and one at age 0 must lie after its entry.
    opens = np.where(low == high, np.nextafter(low, -1), low)
    entry = np.where(entry > 0, entry, -1.0)
    starts, ends = _innermost(opens, np.append(high, entry))
    entered, survived, failed_by = (
        np.searchsorted(ends, ages, side="right") for ages in (entry, opens, high)
    )
    survivors = _covering(entered, survived, count, ends.size)
    failed = np.isfinite(high)
    suspects = _covering(survived[failed], failed_by[failed], count[failed], ends.size)
    # Where nobody is known to have come through, the hazard is infinite, and explains any failure.
    fatal = (survivors == 0) & (suspects > 0)
    fatal_so_far = np.append(0, np.cumsum(fatal))
    failed &= fatal_so_far[failed_by] == fatal_so_far[survived]
    hazards = np.where(fatal, np.inf, 0.0)
    if failed.any():
        free = survivors > 0
        place = np.append(0, np.cumsum(free))
        hazards[free] = _likeliest(
            place[survived[failed]], place[failed_by[failed]], count[failed], survivors[free]
        )
    return starts[hazards > 0].clip(0), ends[hazards > 0], np.exp(-hazards[hazards > 0])


def _innermost(opens: Array, closes: Array) -> tuple[Array, Array]:
    """The intervals from an opening to the next closing that hold no other bound."""
    opens, closes = np.unique(opens), np.unique(closes[np.isfinite(closes)])
    before = np.searchsorted(opens, closes)
    first_to_close = np.diff(before, prepend=0) > 0
    return opens[before[first_to_close] - 1], closes[first_to_close]


def _covering(first: Index, after_last: Index, weights: Array, size: int) -> Array:
    """For each interval, the total weight of the rows whose run of intervals includes it."""
    changes = np.bincount(first, weights, size + 1) - np.bincount(after_last, weights, size + 1)
    return np.cumsum(changes)[:-1]


def _likeliest(first: Index, after_last: Index, count: Array, survivors: Array) -> Array:
    """Each interval's hazard, by turns of EM and of the convex minorant (Wellner & Zhan 1997)."""
    size = survivors.size
    pairs, where = np.unique(first * (size + 1) + after_last, return_inverse=True)
    (first, after_last), count = np.divmod(pairs, size + 1), np.bincount(where, count).astype(float)

    def increments(hazards: Array) -> Array:
        cumulative = np.append(0, np.cumsum(hazards))
        return cumulative[after_last] - cumulative[first]

    def loglik(hazards: Array) -> float:
        with np.errstate(divide="ignore"):
            return float(count @ np.log(-np.expm1(-increments(hazards))) - survivors @ hazards)

    suspects = _covering(first, after_last, count, size)
    hazards = np.log1p(
        _covering(first, after_last, count / (after_last - first), size).clip(0) / survivors
    )
    for _ in range(_MOST_ROUNDS):
        odds = 1 / np.expm1(increments(hazards))
        slopes = _covering(first, after_last, count * odds, size) - survivors
        error = np.where(hazards > _TOLERANCE * hazards.sum(), np.abs(slopes), slopes) / survivors
        if error.max() < _TOLERANCE:
            return hazards
        # A Newton step for the cumulative hazard, on the Hessian's diagonal, kept increasing.
        bend = count * odds * (1 + odds)
        curvature = np.bincount(np.append(first, after_last), np.tile(bend, 2), size + 1)[1:]
        curvature = np.maximum(curvature, 1e-9)
        target = np.cumsum(hazards) - np.diff(slopes, append=0) / curvature
        cumulative = isotonic_regression(target, weights=curvature).x.clip(0)
        step, best = np.diff(cumulative, prepend=0) - hazards, loglik(hazards)
        for fraction in 0.5 ** np.arange(20):
            if loglik(hazards + fraction * step) >= best - 1e-13 * abs(best):
                hazards = hazards + fraction * step
                break
        expected_failures = _covering(
            first, after_last, count / -np.expm1(-increments(hazards)), size
        ).clip(0)
        hazards *= expected_failures / (survivors + suspects)
    warnings.warn(
        f"Turnbull's curve had not settled after {_MOST_ROUNDS} rounds, and is approximate",
        ResidualLifeWarning,
        stacklevel=2,
    )
    return hazards
