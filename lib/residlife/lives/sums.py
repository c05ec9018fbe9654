"""The two running calculations behind every residual life on a sequence of ages."""

from typing import Any

import numpy as np

from .base import Array, Index


def discounted_sums(terms: Array, factors: Array) -> Array:
    """Solve out[k] = terms[k] + factors[k] * out[k + 1], with out[-1] = terms[-1].

    With gaps as terms and conditional survivals as factors, this is the mean residual life.
    """
    weights = np.ones(terms.size)
    with np.errstate(all="ignore"):
        np.cumprod(factors, out=weights[1:])
    if weights.min() > 1e-100 and weights.max() < 1e100 and terms.max() < 1e100:
        return np.cumsum((terms * weights)[::-1])[::-1] / weights
    # The running product leaves the range of floats: combine neighbours by doubling instead.
    out, carry, reach = terms.copy(), factors.copy(), 1
    while reach < out.size:
        out[:-reach] += carry * out[reach:]
        carry = carry[:-reach] * carry[reach:]
        reach *= 2
    return out


def first_reaching(cumulative: Array, start: Index, area: Any) -> Index:
    """The first index at which a cumulative hazard has grown by `area` since index `start`.

    A level that is reached exactly counts as reached: the slack is well above the rounding of
    the running sum and far below any one of its steps.
    """
    origin = cumulative[start]
    slack = (origin + 1 + area) * (4e-15 * np.sqrt(cumulative.size))
    return np.searchsorted(cumulative, origin + np.maximum(area - slack, 0), side="right")
