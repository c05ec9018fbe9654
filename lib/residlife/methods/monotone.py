"""Residual life estimated under the constraint that it only falls, or only rises (paper 2)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..lives.arguments import increasing, one_of, one_probability
from ..lives.base import Array, Index, at_ages, hazard_increment
from ..lives.counting import steps_passed
from ..lives.empirical import Empirical, as_sample, empirical_mrl, empirical_qrl
from ..lives.staircase import Staircase

#: A plain estimate at ages that have passed so many of the sample's times.
_Estimate = Callable[[Index, Array], Array]


def monotone_qrl(
    sample: Empirical | ArrayLike,
    t: ArrayLike,
    alpha: float = 0.5,
    direction: str = "decreasing",
    *,
    support: ArrayLike | None = None,
) -> Any:
    """A sample's quantile residual life, given that the true one can only fall.

    It is the largest falling curve below the plain estimate q, by equation 6.2 of Franco-Pereira,
    Lillo & Shaked::

        q*(t) = inf q(y) over y ≤ t

    The lows of q are the limits just *before* each failure, which a grid of ages would miss, so we
    take those exactly. The paper has complete samples; with censoring, q is from Kaplan–Meier.

    Parameters
    ----------
    sample
        An `Empirical`, or a list of failure times.
    t
        One age or many.
    alpha
        The quantile level.
    direction
        "decreasing", or "increasing" for the running supremum from age 0.
    support
        For lives that are counted, the ages at which they can be seen, such as `range(100)`. The
        extreme is then over only these. Without it, the limits just before each whole age would
        keep the estimate a step too low, however large the sample.

    Returns
    -------
    float or ndarray
        The time left. Like q, it is 0 from a complete sample's last failure on, and NaN where
        censored data do not reach the quantile.

    References
    ----------
    Franco-Pereira, Lillo & Shaked (2010), "The decreasing percentile residual life aging notion",
    section 6.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> x = np.array([1, 2, 4, 8, 16])
    >>> def q(y):
    ...     return np.quantile(x[x > y], 0.5, method="inverted_cdf") - y
    >>> by_hand = min(q(y) for y in [3, *(x[x <= 3] - 1e-9)])
    >>> print(q(3), round(by_hand, 6), rl.monotone_qrl(x, 3))
    5 2.0 2.0
    >>> print(min(q(y) for y in range(4)), rl.monotone_qrl(x, 3, support=range(17)))
    3 3.0
    """
    stairs = as_sample(sample).staircase
    increment = hazard_increment(one_probability(alpha, "alpha"))
    q = partial(empirical_qrl, stairs, increment=increment)
    return at_ages(partial(_running_extreme(direction, support), q, stairs), t)


def _running_infimum(q: _Estimate, stairs: Staircase, t: Array) -> Array:
    # Franco-Pereira, Lillo & Shaked (6.2)   q*(t) = the infimum of q(y) over y ≤ t
    # Between the times Y, q falls with slope −1, so the least is q(t) or a left limit q(Y−).
    left_limits = q(np.arange(stairs.times.size), stairs.times)
    least_so_far = np.fmin.accumulate(np.append(np.inf, left_limits))
    passed = stairs.passed(t)
    return np.minimum(q(passed, t), least_so_far[passed])


def _running_supremum(q: _Estimate, stairs: Staircase, t: Array) -> Array:
    # The paper leaves this twin to the reader. The highs of q are at age 0 and at the times Y.
    when_new = q(stairs.passed(np.zeros(1)), np.zeros(1))
    at_times = np.where(stairs.times > 0, q(np.arange(stairs.times.size) + 1, stairs.times), 0)
    most_so_far = np.fmax.accumulate(np.append(when_new, at_times))
    passed = stairs.passed(t)
    plain = q(passed, t)
    return np.where((t < 0) | (plain == 0), plain, np.maximum(plain, most_so_far[passed]))


def _over_support(
    extreme: np.ufunc, support: Array, q: _Estimate, stairs: Staircase, t: Array
) -> Array:
    so_far = extreme.accumulate(q(stairs.passed(support), support))
    reached, plain = steps_passed(support, t), q(stairs.passed(t), t)
    # Before the support begins, after the last failure and where q is unknown, q stands as it is.
    return np.where((reached > 0) & (plain > 0), so_far[reached - 1], plain)


def _running_extreme(
    direction: str, support: ArrayLike | None
) -> Callable[[_Estimate, Staircase, Array], Array]:
    falls = one_of(direction, ("decreasing", "increasing"), "direction") == "decreasing"
    if support is None:
        return _running_infimum if falls else _running_supremum
    return partial(_over_support, np.fmin if falls else np.fmax, increasing(support, "support"))


def monotone_mrl(
    sample: Empirical | ArrayLike,
    t: ArrayLike,
    direction: str = "decreasing",
    *,
    horizon: float | None = None,
    support: ArrayLike | None = None,
) -> Any:
    """A sample's mean residual life, given that the true one can only fall.

    This is the estimator on which `monotone_qrl` was modelled, for the plain mean m::

        m*(t) = inf m(y) over y ≤ t

    Parameters
    ----------
    sample, t, direction, support
        As for `monotone_qrl`.
    horizon
        Count life only up to this age, as in `Empirical.mrl`.

    Returns
    -------
    float or ndarray
        The mean time left.

    References
    ----------
    Kochar, Mukerjee & Samaniego (2000), "Estimation of a monotone mean residual life", Annals of
    Statistics 28.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> x = np.array([1, 2, 4, 8, 16])
    >>> by_hand = min(np.mean(x[x > y] - y) for y in [3, *(x[x <= 3] - 1e-9)])
    >>> print(f"{by_hand:.4f} {rl.monotone_mrl(x, 3):.4f}")
    5.2000 5.2000
    """
    stairs = as_sample(sample).staircase
    end = stairs.checked_horizon(horizon)

    def m(passed: Index, ages: Array) -> Array:
        unknown = stairs.beyond(ages) & (stairs.open_ended and horizon is None)
        return np.where(unknown, np.nan, empirical_mrl(stairs, passed, ages, end))

    return at_ages(partial(_running_extreme(direction, support), m, stairs), t)
