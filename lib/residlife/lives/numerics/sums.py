"""The running sums and searches behind every residual life on a sequence of ages."""

from typing import Any

import numpy as np

from ..base import Array, Index

#: Weights and terms within this factor of 1 can be multiplied and summed without overflow.
_SAFE_RANGE = 1e100
#: Below this many values, `searchsorted` is the quicker.
_MANY_VALUES = 2000
#: The relative rounding of a running sum is well below this times the root of its length.
_SLACK = 4e-15


def discounted_sums(terms: Array, factors: Array) -> Array:
    """Solve out[k] = terms[k] + factors[k] * out[k + 1], with out[-1] = terms[-1].

    With gaps as terms and conditional survivals as factors, this is the mean residual life.
    """
    weights = np.ones(terms.size)
    with np.errstate(all="ignore"):
        np.cumprod(factors, out=weights[1:])
    if (
        weights.min() > 1 / _SAFE_RANGE
        and weights.max() < _SAFE_RANGE
        and terms.max() < _SAFE_RANGE
    ):
        return np.cumsum((terms * weights)[::-1])[::-1] / weights
    # The running product leaves the range of floats: combine neighbours by doubling instead.
    out, carry, reach = terms.copy(), factors.copy(), 1
    while reach < out.size:
        out[:-reach] += carry * out[reach:]
        carry = carry[:-reach] * carry[reach:]
        reach *= 2
    return out


def count_up_to(ordered: Array, values: Array) -> Index:
    """How many of `ordered` are at or below each value: `searchsorted`, quicker on long curves.

    `interp` starts each search where the last one ended, which suits values that are in order.
    """
    if values.size < max(_MANY_VALUES, ordered.size // 4):
        return np.searchsorted(ordered, values, side="right")
    index = np.interp(values, ordered, np.arange(ordered.size, dtype=float))
    if not np.isfinite(index.sum()):  # gaps too small or too large to divide by
        return np.searchsorted(ordered, values, side="right")
    last = index.astype(np.intp)
    last += ordered[last] <= values  # false only before the first, or if `interp` rounded up
    return last


def first_reaching(cumulative: Array, start: Index, increment: Any) -> Index:
    """The first index at which a cumulative hazard has grown by `increment` since index `start`.

    A level that is reached exactly counts as reached: the slack is well above the rounding of
    the running sum and far below any one of its steps.
    """
    origin = cumulative[start]
    slack = _SLACK * np.sqrt(cumulative.size)
    target = (origin + increment) * (1 - slack) - slack
    return count_up_to(cumulative, np.maximum(target, origin, out=target))
