"""Comparing two lives, and making one from another by proportional hazards."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..lives.arguments import increasing, number, one_of
from ..lives.base import Array, Life
from ..lives.discrete import Discrete
from .ageing import TOLERANCE, Check, curve_of, exceeds, verdict

#: Where S is near 1, log S has this absolute error, however small it is itself.
_SAME_SURVIVAL = 1e-14


def stochastic_order(
    x: Life, y: Life, order: str, alpha: float = 0.5, *, ages: ArrayLike | None = None
) -> Check:
    """Whether `x` is the shorter life, in one of five senses.

    ===  ==============================================================
    st   usual: x's survival is the lower
    lr   likelihood ratio: y's density over x's rises
    hr   hazard rate: y's survival over x's rises
    mrl  x's mean residual life is the lower
    qrl  x's `alpha` quantile of residual life is the lower
    ===  ==============================================================

    Like `ageing_class`, this is a numerical check and not a proof.

    Parameters
    ----------
    x, y
        Two lives. A `Discrete` one can be compared only with another.
    order
        One of the orders above.
    alpha
        The quantile level of the order "qrl".
    ages
        Where to look. By default, the ages that `ageing_class` examines for either life.

    Returns
    -------
    Check
        Whether it `holds`, and otherwise a `witness`.

    References
    ----------
    Shrahili & Kayid (2024), "Physical aspects of quantile residual lifetime sequence", sections 2
    and 4.

    Franco-Pereira, Lillo & Shaked (2010), "The decreasing percentile residual life aging notion",
    section 4.

    Examples
    --------
    >>> import residlife as rl
    >>> x, y = (rl.Discrete.from_hazard(h) for h in ([0.5, 0.2, 1], [0.3, 0.4, 1]))
    >>> rl.stochastic_order(x, y, "st").holds, rl.stochastic_order(x, y, "hr").holds
    (True, False)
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
            if order == "st":
                broken &= ~(np.abs(first - second)[known] < _SAME_SURVIVAL)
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
    """A life under a stress that multiplies its hazard, by Shrahili & Kayid's equation 24.

    Its survival is that of `life` to the power θ. For a `Discrete` life, it is the rate
    −log(1 − h) that is multiplied, and not the probability h.

    Parameters
    ----------
    life
        Any life with exact times.
    theta
        The factor θ. Above 1, it shortens life.

    Returns
    -------
    Life
        A life with the same conventions.

    References
    ----------
    Shrahili & Kayid (2024), "Physical aspects of quantile residual lifetime sequence", section 3.

    Examples
    --------
    >>> import residlife as rl
    >>> coin = rl.Discrete.from_hazard(lambda i: 0.5)
    >>> print(f"{coin.sf(3) ** 2:.6f} {rl.proportional_hazards(coin, 2).sf(3):.6f}")
    0.015625 0.015625
    """
    theta = number(theta, "theta")
    if not 0 < theta < np.inf:
        raise ValueError(f"theta must be positive and finite, not {theta}")
    with np.errstate(all="ignore"):
        return life._scale_hazard(theta)
