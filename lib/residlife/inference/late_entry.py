"""The warning for ages at which, because of late entry, few units were yet at risk."""

import warnings
from typing import Any

import numpy as np

from ..lives.base import Array, ResidualLifeWarning
from ..lives.empirical import Empirical

#: Under late entry, an age is thin if fewer than this many are at risk, and this share of later.
_FEW_UNITS, _FEW_SHARE = 20, 0.25


def warn_if_thin(data: Empirical, ages: Array, until: Any) -> None:
    """Warn if few units had yet entered between one of the ages and its step `until`."""
    if not data.entered_late:
        return
    passed, enough = data.staircase.passed(ages), most_at_risk_later(data) * _FEW_SHARE
    enough = enough.clip(max=_FEW_UNITS)
    # The fewest at risk between two times are there just after the first.
    thin_steps = np.append(0, np.cumsum(data.at_risk(data.times) < enough[1:]))
    thin = thin_steps[np.maximum(until - 1, passed)] > thin_steps[passed]
    thin |= data.at_risk(ages) < enough[passed]
    if thin.any():
        warnings.warn(
            f"because of late entry, few units were at risk at or after age {ages[thin][0]:g}; "
            "failures there could have gone unseen, so this interval may be too high. Residual "
            "life from an age by which more had entered is safer",
            ResidualLifeWarning,
            stacklevel=3,
        )


def most_at_risk_later(data: Empirical) -> Array:
    """The most units ever at risk later on, by the number of steps passed."""
    return np.append(np.maximum.accumulate(data.table.at_risk[::-1])[::-1], 0)
