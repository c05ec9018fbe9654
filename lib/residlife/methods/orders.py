"""Comparing two lives, and making one from another by proportional hazards."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..lives.base import Array, Life, increasing, one_of
from ..lives.discrete import Discrete
from .ageing import TOLERANCE, Check, curve_of, exceeds, verdict


def stochastic_order(
    x: Life, y: Life, order: str, alpha: float = 0.5, *, ages: ArrayLike | None = None
) -> Check:
    """Check that `x` is the shorter life, at the ages that `ageing_class` examines for either.

    `order` is "st" (usual: lower survival), "lr" (likelihood ratio: y's density over x's rises),
    "hr" (hazard rate: y's survival over x's rises), "mrl" (lower mean residual life) or "qrl"
    (lower `alpha` quantile of residual life).
    """
    order = one_of(order, ("st", "lr", "hr", "mrl", "qrl"), "order")
    if isinstance(x, Discrete) != isinstance(y, Discrete):
        raise ValueError("a Discrete life has its own conventions; compare it with another")
    with np.errstate(all="ignore"):
        at = (
            np.union1d(x._landmarks(), y._landmarks()) if ages is None else increasing(ages, "ages")
        )
        first, second = (_compared(life, order, at, alpha) for life in (x, y))
        if order in ("lr", "hr"):
            ratio = second - first
            known = ~np.isnan(ratio)
            at, ratio = at[known], ratio[known]
            broken = ratio < np.maximum.accumulate(ratio) - TOLERANCE
        else:
            known = ~np.isnan(first) & ~np.isnan(second)
            at, broken = at[known], exceeds(first[known], second[known])
            if order == "st":  # −log S has an absolute error where S is near 1
                broken &= ~(np.abs(first - second)[known] < 1e-14)
    if not known.any():
        raise ValueError(
            f"the {order} order cannot be checked: its values are unknown at every age"
        )
    return verdict(broken, at)


def _compared(life: Life, order: str, ages: Array, alpha: float) -> Array:
    """What an order compares: a residual life, or the log of the survival or the density."""
    if order in ("mrl", "qrl"):
        return curve_of(life, "mean" if order == "mrl" else "quantile", ages, alpha)
    log_sf = -life._cumulative_hazard(ages)
    if order != "lr":
        return log_sf
    return np.where(np.isneginf(log_sf), -np.inf, np.log(curve_of(life, "hazard", ages)) + log_sf)


def proportional_hazards(life: Life, theta: float) -> Any:
    """The life whose survival is that of `life` to the power `theta`."""
    if not 0 < theta < np.inf:
        raise ValueError(f"theta must be positive and finite, not {theta}")
    with np.errstate(all="ignore"):
        return life._scale_hazard(float(theta))
