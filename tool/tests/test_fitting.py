"""Distribution fits, against R's survival package and SciPy's densities."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

import residlife as rl

SCIPY = {
    "exponential": lambda scale: stats.expon(scale=scale),
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "gamma": lambda scale, shape: stats.gamma(shape, scale=scale),
    "lognormal": lambda scale, sigma: stats.lognorm(sigma, scale=scale),
    "loglogistic": lambda scale, shape: stats.fisk(shape, scale=scale),
    "exponentiated_weibull": lambda scale, k, power: stats.exponweib(power, k, scale=scale),
}


def test_heavy_censoring():
    sample = rl.Empirical([2, 3, 5, 8], [1, 1, 1, 0], count=[1, 1, 1, 200])
    assert rl.fit_distribution(sample, "Weibull").params == approx(
        {"scale": 418.598, "shape": 1.062707}
    )


@pytest.mark.parametrize("family", rl.FAMILIES)
def test_a_fit_maximises_scipys_likelihood_in_any_unit(family):
    rng = np.random.default_rng(2)
    time, failed, count = 3 * rng.weibull(1.6, 150), rng.random(150) < 0.7, rng.integers(1, 4, 150)
    entry = time * rng.random(150) * (rng.random(150) < 0.3)

    def loss(params):
        dist = SCIPY[family](*params)
        return -count @ (np.where(failed, dist.logpdf(time), dist.logsf(time)) - dist.logsf(entry))

    fit = rl.fit_distribution(rl.Empirical(time, failed, count=count, entry=entry), family)
    ours = np.array(list(fit.params.values()))
    theirs = optimize.minimize(lambda x: loss(np.exp(x)), np.zeros(ours.size))
    assert fit.loglik == approx(-loss(ours))
    assert ours == approx(np.exp(theirs.x), rel=1e-3)
    assert list(fit.stderr.values()) == approx(
        np.sqrt(np.diag(np.linalg.inv(approx_hess(ours, loss)))), rel=2e-3
    )
    assert fit.life.sf(2) == approx(SCIPY[family](*ours).sf(2))
    for unit in (1e-6, 1e9):
        scaled = rl.fit_distribution(
            rl.Empirical(time * unit, failed, count=count, entry=entry * unit), family
        )
        assert scaled.params == approx(fit.params | {"scale": ours[0] * unit}, rel=1e-6)


@pytest.mark.parametrize(
    ("family", "shape"),
    [
        ("weibull", 0.15),
        ("weibull", 300),
        ("gamma", 0.1),
        ("gamma", 2000),
        ("lognormal", 1e-4),
        ("lognormal", 8),
        ("loglogistic", 200),
    ],
)
def test_extreme_shapes(family, shape):
    fit = rl.fit_distribution(SCIPY[family](5, shape).rvs(2000, random_state=0), family)
    assert list(fit.params.values())[1] == approx(shape, rel=0.1)


def test_the_exponential_allows_a_failure_at_zero():
    assert rl.fit_distribution([0, 2, 4, 6], "exponential").params == approx({"scale": 3})


@pytest.mark.parametrize("family", rl.FAMILIES[1:])
def test_no_maximum_is_an_error(family):
    with pytest.raises(rl.ConvergenceError, match="did not converge"):
        rl.fit_distribution([5, 5, 5], family)


def test_bad_requests_name_the_cause():
    with pytest.raises(ValueError, match="no unit failed"):
        rl.fit_distribution(rl.Empirical([1, 2], [0, 0]), "weibull")
    with pytest.raises(ValueError, match="negative"):
        rl.fit_distribution([-1, 2], "weibull")
    with pytest.raises(ValueError, match="family must be one of"):
        rl.fit_distribution([1, 2], "webull")


def test_wald_limits_for_b10_are_rs():
    """The values are those of R's survival package."""
    sample = rl.Empirical([160, 178, 191, 200], [1, 1, 1, 0], count=[1, 1, 1, 5])
    limits = rl.fit_distribution(sample, "weibull").quantile_interval(0.1, confidence_level=0.8)
    assert (limits.low, limits.high) == approx((147.1, 192.9), abs=0.05)


def test_limits_for_quantiles_have_closed_forms():
    times, levels = np.exp([0.0, 1, 1.5, 3, 4.5]), np.array([0.1, 0.5])
    exponential = rl.fit_distribution(times, "exponential").quantile_interval(levels)
    assert exponential.high == approx(-times.mean() * np.log1p(-levels) * np.exp(1.959964 / 5**0.5))
    z, sigma = stats.norm.ppf(levels), np.log(times).std()
    error = sigma * np.sqrt((1 + z**2 / 2) / 5)
    lognormal = rl.fit_distribution(times, "lognormal").quantile_interval(levels)
    assert lognormal.low == approx(np.exp(2 + z * sigma - 1.959964 * error), rel=1e-4)
