"""Failures at age 0. Residual life leaves them out, but life from new must count them."""

import numpy as np
from scipy import special

from residlife.lives.empirical import Empirical

from .qrl_limits import qrl_interval
from .rounded_fits import Rows

#: Failures at age 0 are moved to this share of the next age, so that a quantile at 0 sees them.
_JUST_AFTER = 1e-6


def share_failed_at_zero(rows: Rows, confidence_level: float) -> tuple[float, float, float]:
    """Their share of the units watched from new, with Jeffreys's interval; all 0 if none did."""
    failed = rows.units @ (rows.failed & (rows.time == 0))
    if not failed:
        return 0.0, 0.0, 0.0
    units = rows.units @ (rows.entry <= 0)
    sides = (1 - confidence_level) / 2, (1 + confidence_level) / 2
    low, high = special.betaincinv(failed + 0.5, units - failed + 0.5, sides)
    return failed / units, low, high


def quantile_among_rest(alpha: float, share_at_zero: float) -> float:
    """The share of the other units that has failed when `alpha` of all have; 0 if none need."""
    return (alpha - share_at_zero) / (1 - share_at_zero) if alpha > share_at_zero else 0.0


def life_from_new(rows: Rows, alpha: float, confidence_level: float) -> tuple[float, float, float]:
    """Kaplan and Meier's quantile with such failures counted, and its confidence interval."""
    first = rows.time[rows.time > 0].min(initial=rows.time.max() or 1)
    moved = np.maximum(rows.time, _JUST_AFTER * first)
    entry = rows.entry if rows.entry.any() else None
    sample = Empirical(moved, rows.failed, count=rows.units, entry=entry)
    interval = qrl_interval(sample, 0, alpha, confidence_level=confidence_level)
    found = np.array([sample.qrl(0, alpha), interval.low, interval.high])
    # Nothing came between 0 and the first age, so any time well short of that stands for 0.
    estimate, low, high = np.where(found < first / 2, 0.0, found)
    return estimate, low, high
