"""Confidence intervals for a sample's survival, its cumulative incidences, and its hazard."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.inference.intervals import (
    Interval,
    checked_level,
    finite_ages,
    greenwood_variance,
    shaped_like,
)
from residlife.inference.late_entry import warn_if_thin
from residlife.lives.arguments import increasing
from residlife.lives.base import Array
from residlife.lives.empirical import Empirical, as_sample
from residlife.lives.grouped import Grouped


def survival_interval(
    sample: Empirical | ArrayLike, t: ArrayLike, *, confidence_level: float = 0.95
) -> Interval:
    """A pointwise confidence interval for survival, by Greenwood's variance on the log-log scale.

    Where survival is 1 or 0 that has no width, and the binomial bound takes its place. After a
    censored last time it warns, and the interval starts at 0.

    Parameters
    ----------
    sample
        An `Empirical`, or a list of failure times.
    t
        One age or many.
    confidence_level
        The share of samples in which the interval at one age should cover the truth.

    Returns
    -------
    Interval
        The confidence limits, in the shape of `t`.

    References
    ----------
    Kalbfleisch & Prentice (2002), "The Statistical Analysis of Failure Time Data", Wiley.

    Examples
    --------
    >>> import numpy as np
    >>> import residlife as rl
    >>> s, variance = 3 / 5, 1 / (5 * 4) + 1 / (4 * 3)  # after two failures among five
    >>> by_hand = s ** np.exp(1.96 * np.sqrt(variance) / -np.log(s))
    >>> print(f"{by_hand:.4f} {rl.survival_interval([1, 2, 4, 8, 16], t=3).low:.4f}")
    0.1257 0.1257
    """
    data = as_sample(sample)
    side = (1 - checked_level(confidence_level)) / 2
    survival, at_risk = data.staircase.survival, data.table.at_risk
    ages = finite_ages(t)
    passed = data.staircase.passed(ages)
    data.staircase.warn_if_beyond(ages)
    warn_if_thin(data, np.zeros(passed.size), passed)
    sf, variance = survival[passed], greenwood_variance(data)[passed]
    last = np.argmin(survival > 0) - 1  # the step that left no survivor, if any did
    with np.errstate(all="ignore"):
        power = np.exp(special.ndtri(side) * np.sqrt(variance) / np.log(sf))
        low_if_none_failed = side ** (1 / np.append(at_risk, at_risk[-1])[passed])
        high_if_all_failed = 1 - side ** (survival[last] / at_risk[last])
        low = np.select([sf == 1, sf == 0], [low_if_none_failed, 0.0], sf**power)
        high = np.where(sf == 0, high_if_all_failed, sf ** (1 / power))
    return shaped_like(t, np.where(data.staircase.unknown_at(ages), 0, low), high)


def incidence_interval(
    sample: Empirical, t: ArrayLike, mode: Hashable, *, confidence_level: float = 0.95
) -> Interval:
    """A pointwise confidence interval for `sample.cumulative_incidence(t, mode)`.

    The variance is the delta method's, and the scale is log-log, so with one mode it agrees with
    `survival_interval`. Where the incidence is 0 or 1, a binomial bound takes its place.

    Parameters
    ----------
    sample
        An `Empirical` with modes.
    t
        One age or many.
    mode
        One of the sample's `modes`.
    confidence_level
        The share of samples in which the interval at one age should cover the truth.

    Returns
    -------
    Interval
        The confidence limits, in the shape of `t`.

    References
    ----------
    Marubini & Valsecchi (1995), "Analysing Survival Data from Clinical Trials and Observational
    Studies", Wiley.

    Examples
    --------
    With no censoring, the variance is the binomial's.

    >>> import numpy as np
    >>> import residlife as rl
    >>> sample = rl.Empirical([1, 2, 4, 8, 16], mode=["a", "b", "a", "b", "b"])
    >>> rest, error = 3 / 5, np.sqrt(2 / 5 * 3 / 5 / 5)
    >>> by_hand = 1 - rest ** np.exp(1.96 * error / (rest * np.log(rest)))
    >>> print(f"{by_hand:.4f} {rl.incidence_interval(sample, 5, 'a').low:.4f}")
    0.1182 0.1182
    """
    data, ages = as_sample(sample), finite_ages(t)
    side = (1 - checked_level(confidence_level)) / 2
    passed, share = data.staircase.passed(ages), data.cumulative_incidence(ages, mode)
    any_mode = survival_interval(data, ages, confidence_level=confidence_level)
    at_risk, failures, own = data.table.at_risk.clip(1), data.failures, data.failures_by(mode)
    weight = data.staircase.survival[:-1] / at_risk  # the share of all units that one stands for
    so_far = np.cumsum(weight * own)

    def summed(terms: Array) -> Array:
        return np.append(0, np.cumsum(terms))[passed]

    # Σ (share − so_far)²·greenwood − 2·(share − so_far)·shared + alone, by powers of the share
    greenwood = failures / (at_risk * (at_risk - failures).clip(1))
    shared, alone = weight * own / at_risk, weight**2 * own * (1 - own / at_risk)
    variance = share**2 * summed(greenwood) - 2 * share * summed(so_far * greenwood + shared)
    variance += summed(so_far**2 * greenwood + 2 * so_far * shared + alone)
    with np.errstate(all="ignore"):
        rest = 1 - share
        power = np.exp(special.ndtri(side) * np.sqrt(variance.clip(0)) / (rest * np.log(rest)))
        none_seen = 1 - side ** np.append(weight, weight[-1])[passed].clip(weight[0])
        is_all = rest < 1e-12
        low = np.select([share == 0, is_all], [0, 1 - any_mode.high], 1 - rest ** (1 / power))
        high = np.select([share == 0, is_all], [none_seen, 1], 1 - rest**power)
    # After a censored last time, every unit that was still running may have failed by this mode.
    high = np.where(data.staircase.unknown_at(ages), (high + any_mode.high).clip(max=1), high)
    return shaped_like(t, low, high)


def hazard_interval(
    sample: Empirical | ArrayLike, edges: ArrayLike, *, confidence_level: float = 0.95
) -> Interval:
    """Exact Poisson confidence intervals for the rates of `Grouped.from_sample(sample, edges)`.

    Parameters
    ----------
    sample
        An `Empirical`, or a list of failure times.
    edges
        The increasing ages that bound the intervals.
    confidence_level
        The share of samples in which one rate should be covered.

    Returns
    -------
    Interval
        One pair of confidence limits for each rate.

    References
    ----------
    Garwood (1936), "Fiducial limits for the Poisson distribution", Biometrika 28.

    Examples
    --------
    Three failures come in 1 + 2 + 4 + 5 + 5 = 17 hours on test.

    >>> import residlife as rl
    >>> from scipy import stats
    >>> limits = rl.hazard_interval([1, 2, 4, 8, 16], edges=[0, 5])
    >>> print(f"{stats.chi2.ppf(0.025, 2 * 3) / (2 * 17):.4f} {limits.low[0]:.4f}")
    0.0364 0.0364
    """
    data, ages = as_sample(sample), increasing(edges, "edges")
    side = (1 - checked_level(confidence_level)) / 2
    exposure = np.diff(data.time_on_test(ages))
    failures = Grouped.from_sample(data, ages).rates * exposure
    fewest = np.nan_to_num(special.gammaincinv(failures, side))
    most = special.gammaincinv(failures + 1, 1 - side)
    return Interval(fewest / exposure, most / exposure)
