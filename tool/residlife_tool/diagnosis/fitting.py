"""Maximum-likelihood fits of six lifetime distributions to a sample."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from residlife.inference.intervals import Interval, delta_error, log_normal_limits
from residlife.inference.maximising import ConvergenceError, maximise
from residlife.lives.arguments import one_of, probability
from residlife.lives.base import Array
from residlife.lives.continuous import Continuous

from .differences import differenced, jacobian
from .terms import Sample, Terms, any_sample, log1mexp, tally, terms_of


@dataclass(frozen=True)
class DistributionFit:
    """A fitted distribution, from `fit_distribution`.

    Attributes
    ----------
    family
        Its name among the `FAMILIES`.
    params, stderr
        The estimates and their standard errors, by name.
    loglik
        The log-likelihood.
    life
        The fitted life, as a `Continuous`.

    Examples
    --------
    >>> import residlife as rl
    >>> fit = rl.fit_distribution([1, 2, 4, 8, 16], "weibull")
    >>> limits = fit.quantile_interval(0.5)
    >>> print(f"{fit.life.qrl(0):.1f} ({limits.low:.1f} to {limits.high:.1f})")
    4.7 (1.9 to 11.7)
    """

    family: str
    params: dict[str, float]
    stderr: dict[str, float]
    loglik: float
    life: Continuous
    #: Of the logarithms of the parameters.
    _covariance: Any = field(default=np.nan, repr=False, compare=False)

    @property
    def aic(self) -> float:
        """Akaike's criterion: the smaller, the better the family suits the sample."""
        return 2 * len(self.params) - 2 * self.loglik

    def quantile_interval(
        self, alpha: ArrayLike = 0.5, *, confidence_level: float = 0.95
    ) -> Interval:
        """A Wald confidence interval for `life.qrl(0, alpha)`, by the delta method on its log.

        It takes the family to be right. `predict` does not.
        """
        levels, best = probability(alpha, "alpha"), np.log(list(self.params.values()))

        def log_quantile(logs: Array) -> Array:
            scale, *shapes = np.exp(logs)
            return np.log(FAMILY_TABLE[self.family].scipy(*shapes, scale=scale).ppf(levels))

        error = delta_error(jacobian(log_quantile, best), self._covariance)
        return log_normal_limits(np.exp(log_quantile(best)), error, confidence_level)


@dataclass(frozen=True)
class Family:
    """`log_pdf` and `log_sf` describe y = log(time / scale), given the shape parameters."""

    shapes: tuple[str, ...]
    log_pdf: Callable[..., Array]
    log_sf: Callable[..., Array]
    scipy: Callable[..., Any]


def _log_weibull_cdf(w: Array) -> Array:
    return np.where(w < -40, w, log1mexp(np.exp(w)))


def _exp_weibull_log_sf(y: Array, shape: float, exponent: float) -> Array:
    far = np.exp(shape * y)
    return np.where(
        far > 40, np.log(exponent) - far, log1mexp(-exponent * _log_weibull_cdf(shape * y))
    )


FAMILY_TABLE = {
    "exponential": Family((), lambda y: y - np.exp(y), lambda y: -np.exp(y), stats.expon),
    "weibull": Family(
        ("shape",),
        lambda y, k: np.log(k) + k * y - np.exp(k * y),
        lambda y, k: -np.exp(k * y),
        stats.weibull_min,
    ),
    "gamma": Family(
        ("shape",),
        lambda y, k: k * y - np.exp(y) - special.gammaln(k),
        lambda y, k: np.log(special.gammaincc(k, np.exp(y))),
        stats.gamma,
    ),
    "lognormal": Family(
        ("sigma",),
        lambda y, s: -((y / s) ** 2) / 2 - np.log(s * np.sqrt(2 * np.pi)),
        lambda y, s: special.log_ndtr(-y / s),
        stats.lognorm,
    ),
    "loglogistic": Family(
        ("shape",),
        lambda y, k: np.log(k) + k * y - 2 * np.logaddexp(0, k * y),
        lambda y, k: -np.logaddexp(0, k * y),
        stats.fisk,
    ),
    "exponentiated_weibull": Family(
        ("shape", "exponent"),
        lambda y, k, e: np.log(k * e) + k * y - np.exp(k * y) + (e - 1) * _log_weibull_cdf(k * y),
        _exp_weibull_log_sf,
        lambda k, e, scale: stats.exponweib(e, k, scale=scale),
    ),
}
#: The names that `fit_distribution` accepts.
FAMILIES = tuple(FAMILY_TABLE)


def fit_distribution(sample: Sample | ArrayLike, family: str) -> DistributionFit:
    """Fit a distribution by maximum likelihood, under censoring and left truncation.

    The times of an `Empirical` are taken as exact. Coarse rounding biases a shape, so give such
    times as the intervals that they stand for, in an `Inspected`.

    Parameters
    ----------
    sample
        An `Empirical`, an `Inspected`, or a list of failure times.
    family
        One of the `FAMILIES`. Each has a `scale`, and "exponential" nothing else. "weibull",
        "gamma" and "loglogistic" add a `shape`, "lognormal" a `sigma`, and "exponentiated_weibull"
        a `shape` and an `exponent`.

    Returns
    -------
    DistributionFit
        The parameters, and the fitted `life`.

    Raises
    ------
    ConvergenceError
        If the data do not determine the parameters.

    References
    ----------
    Meeker & Escobar (1998), "Statistical Methods for Reliability Data", Wiley.

    Examples
    --------
    An exponential's scale is the time on test over the number of failures.

    >>> import residlife as rl
    >>> sample = rl.Empirical([1, 2, 4, 8, 16], event=[1, 1, 0, 1, 1])
    >>> print(31 / 4, round(rl.fit_distribution(sample, "exponential").params["scale"], 5))
    7.75 7.75
    """
    spelling = str(family).replace("log-", "log").replace("log_", "log")
    name = one_of(spelling.replace("-", "_").replace(" ", "_"), FAMILY_TABLE, "family")
    data, model = any_sample(sample), FAMILY_TABLE[name]
    if data.n_failed == 0:
        raise ValueError("no unit failed, so no distribution can be fitted")
    terms = terms_of(data)
    if 0 in terms.failed.ages[:1] and (model.shapes or data.times[-1] == 0):
        raise ValueError(
            f"a failure at time zero has no finite {name} likelihood; give it the time it really "
            "lasted, or report such units apart as dead on arrival"
        )
    return _fit(terms, name)


def _fit(terms: Terms, name: str) -> DistributionFit:
    model = FAMILY_TABLE[name]
    loglik = _log_likelihood(terms, model)
    # Search in units of the sample's own centre and width, so the time unit cannot matter.
    centre, width = _first_guess(terms, name)
    guess = np.log([{"gamma": width**-2, "lognormal": width}.get(name, 1 / width), 1])

    def unpack(x: Array) -> Array:
        """The logarithms of the scale and the shapes."""
        shapes = x[1:] + guess[: x.size - 1]
        offset = shapes[0] if name == "gamma" else 0  # its centre is scale × shape
        return np.append(centre + width * x[0] - offset, shapes)

    def searched(x: Array) -> float:
        if np.abs(x[1:]).max(initial=0) > 12:  # beyond this, rounding noise can pass for a maximum
            raise ConvergenceError("a shape runs off towards zero or infinity")
        return loglik(unpack(x))

    try:
        x, best, covariance = maximise(differenced(searched), np.zeros(1 + len(model.shapes)), 1e-7)
    except ConvergenceError as error:
        raise ConvergenceError(
            f"the {name} fit did not converge: {error}. These data have too few distinct failure "
            "times for this family, or suit only a limiting case of it"
        ) from None
    values = np.exp(unpack(x))
    slopes = jacobian(unpack, x)
    covariance = slopes @ covariance @ slopes.T
    errors = values * np.sqrt(np.diag(covariance))
    names = ("scale", *model.shapes)
    return DistributionFit(
        name,
        dict(zip(names, values.tolist(), strict=True)),
        dict(zip(names, errors.tolist(), strict=True)),
        best,
        Continuous(model.scipy(*values[1:], scale=values[0])),
        covariance,
    )


def _log_likelihood(terms: Terms, model: Family) -> Callable[[Array], float]:
    """As a function of the logarithms of the scale and the shapes."""
    at_zero = terms.failed.counts[terms.failed.ages == 0].sum()  # only an exponential has any
    logged = terms.netted().in_logs()

    def loglik(logs: Array) -> float:
        log_scale, shapes = logs[0], np.exp(logs[1:])
        value = logged.log_likelihood(
            lambda x: model.log_sf(x - log_scale, *shapes),
            lambda x: model.log_pdf(x - log_scale, *shapes) - x,
        )
        return value - at_zero * log_scale

    return loglik


def _first_guess(terms: Terms, name: str) -> tuple[float, float]:
    """The centre and width of log-life: roughly for the Weibull, and from its fit for the rest."""
    low, high, found = terms.brackets
    ages = np.concatenate([terms.failed.ages, terms.survived.ages, (low + high) / 2, low])
    ages, leaving = tally(
        ages, np.concatenate([terms.failed.counts, terms.survived.counts, found, -found])
    )
    failures = terms.failed.counts.sum() + found.sum()
    if name == "exponential":
        time_on_test = ages @ leaving - terms.entered.ages @ terms.entered.counts
        return float(np.log(time_on_test / failures)), 1.0
    if name != "weibull":
        with suppress(ConvergenceError):
            params = _fit(terms, "weibull").params
            return np.log(params["scale"]), 1 / params["shape"]
    logs, weights = np.log(ages[ages > 0]), leaving[ages > 0]
    deviation = np.sqrt(
        np.average((logs - np.average(logs, weights=weights)) ** 2, weights=weights)
    )
    width = max(deviation, np.ptp(logs) / 10) or 1.0
    centre = width * (special.logsumexp(logs / width, b=weights) - np.log(failures))
    return float(centre), width
