"""Continuous residual life against mpmath, and over all of SciPy's distributions."""

import warnings
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats
from scipy.stats._distr_params import distcont

import residlife as rl


def exp_weibull(exponent, shape):
    def log_cdf(x):
        h = x**shape
        return mp.log1p(-mp.exp(-h)) if h > 1 else mp.log(-mp.expm1(-h))

    return lambda x: -mp.expm1(exponent * log_cdf(x))


# family: (its shapes, its survival function at scale 1)
FAMILIES = [
    ("expon", (), lambda x: mp.exp(-x)),
    *[("weibull_min", (k,), lambda x, k=k: mp.exp(-(x**k))) for k in (0.4, 2, 8)],
    *[("gamma", (k,), lambda x, k=k: mp.gammainc(k, x, regularized=True)) for k in (0.5, 7)],
    *[("lognorm", (s,), lambda x, s=s: mp.ncdf(-mp.log(x) / s)) for s in (0.2, 2)],
    *[("fisk", (k,), lambda x, k=k: 1 / (1 + x**k)) for k in (1.5, 6)],
    *[("exponweib", p, exp_weibull(*p)) for p in ((0.25, 2), (3, 0.7))],
    *[("pareto", (k,), lambda x, k=k: min(1, x**-k) if x else 1) for k in (1.25, 4)],
    *[("gompertz", (c,), lambda x, c=c: mp.exp(-c * mp.expm1(x))) for c in (0.001, 2)],
]


def exact_age(sf, level):
    """Bisect on log age."""
    low, high = mp.mpf(-1), mp.mpf(1)
    while sf(mp.exp(high)) > level:
        high *= 1.5
    while sf(mp.exp(low)) < level:
        low *= 2
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (middle, high) if sf(mp.exp(middle)) > level else (low, middle)
    return mp.exp(low)


def exact_mean(sf, age):
    """Integrate over log age, between the ages at which survival has fallen by set factors."""
    start = sf(age)
    cuts = [exact_age(sf, start * mp.exp(-fall)) for fall in (1e-14, 1e-3, 1, 4, 16, 60, 200)]
    area = mp.quad(lambda u: mp.exp(u) * sf(mp.exp(u)) / start / cuts[2], [mp.log(c) for c in cuts])
    return cuts[0] - age + area * cuts[2]


@pytest.mark.parametrize(
    ("name", "shapes", "sf"), FAMILIES, ids=[f"{n}{s}" for n, s, _ in FAMILIES]
)
def test_ten_digits_out_to_a_survival_of_1e_minus_100(name, shapes, sf):
    with mp.workdps(22):
        ages = [mp.mpf(0), *(exact_age(sf, mp.mpf(s)) for s in (0.9999, 0.9, 1e-3, 1e-15, 1e-100))]
        means = [float(exact_mean(sf, t)) for t in ages]
        quantiles = {
            a: [float(exact_age(sf, sf(t) * (1 - a)) - t) for t in ages] for a in (0.1, 0.5)
        }
    for scale in (1e-6, 1, 1e9):
        life, t = (
            rl.Continuous(getattr(stats, name)(*shapes, scale=scale)),
            scale * np.array(ages, float),
        )
        assert life.mrl(t) / scale == approx(means, rel=1e-10, abs=0)
        for alpha, expected in quantiles.items():
            assert life.qrl(t, alpha) / scale == approx(expected, rel=1e-10, abs=0)


def answers(life, ages):
    """The mean and the median, which may be NaN only with a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        values = np.array([life.mrl(ages), life.qrl(ages)])
    assert np.isnan(values).any() == any(w.category is rl.ResidualLifeWarning for w in caught)
    return values


@pytest.mark.parametrize(
    ("dist", "answered", "refused", "mean"),
    [
        (stats.expon(), [800, 1e4], [1e6, 1e17], lambda t: 1),
        (stats.gamma(2), [800, 1e4], [1e6, 1e17], lambda t: (2 + t) / (1 + t)),
        # SciPy's Pareto takes the logarithm of a survival that underflows from about 1e77.
        (stats.pareto(4), [1e70, 1e75], [1e78, 1e80, 1e200], lambda t: t / 3),
        (stats.fisk(4), [1e78, 1e80, 1e200], [], lambda t: t / 3),
        (stats.rayleigh(), [40, 150], [1e5], lambda t: mp.ncdf(-t) / mp.npdf(t)),
    ],
)
def test_past_underflow_a_value_is_right_or_nan(dist, answered, refused, mean):
    expected = [float(mean(age)) for age in answered] + [np.nan] * len(refused)
    means = answers(rl.Continuous(dist), answered + refused)[0]
    assert means == approx(expected, rel=1e-8, nan_ok=True)


def positive_distributions():
    for name, shapes in distcont:
        shapes = (12,) if name == "ksone" else shapes  # its usual 1000 is only slower
        if getattr(stats, name).support(*shapes)[0] >= 0:
            yield pytest.param(name, shapes, id=name)


# How many of the four ages must have a mean, and how many a median, where it is not all of them.
ANSWERED = {"arcsine": (3, 3), "beta": (3, 3), "studentized_range": (0, 2)}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("name", "shapes"), list(positive_distributions()))
def test_every_scipy_distribution_is_right_or_says_it_cannot_be(name, shapes):
    dist = getattr(stats, name)(*shapes)
    lower, upper = dist.support()
    ages = np.append(lower, dist.isf([0.5, 1e-2, 1e-5]))
    means, medians = answers(rl.Continuous(dist), ages)
    with_mean, with_median = ANSWERED.get(name, (4, 4))
    assert not np.isnan([*means[:with_mean], *medians[:with_median]]).any()

    def mass(start, end, weight=lambda x: 1):
        """QUADPACK on the density, in pieces that double in length."""
        step = dist.isf(dist.sf(start) / 2) - start
        cuts = np.unique(np.minimum(start + step * np.append(0, 8.0 ** np.arange(40)), end))
        total = 0
        for a, b in pairwise(cuts):
            piece = integrate.quad(
                lambda x: weight(x) * dist.pdf(x),
                a,
                b,
                epsabs=1e-13 * total,
                epsrel=1e-10,
                limit=200,
            )[0]
            total += piece
            if piece < 1e-12 * total:
                break
        return total

    for age, mean, median in zip(ages, means, medians, strict=True):
        if not np.isnan(median):
            assert mass(age, age + median) / mass(age, upper) == approx(0.5, rel=1e-6)
        if np.isinf(mean):
            assert not np.isfinite(dist.mean())
        elif not np.isnan(mean):
            assert mean == approx(
                mass(age, upper, lambda x, t=age: x - t) / mass(age, upper), rel=1e-6
            )


@pytest.mark.parametrize("shape", [0.1, 0.3, 1, 2.5, 30, 100])
def test_the_formulas_for_the_weibull_and_the_gamma_over_their_whole_range(shape):
    k = mp.mpf(shape)
    exact = {
        stats.weibull_min: lambda x: mp.gammainc(1 / k, x**k) / k * mp.exp(x**k),
        stats.gamma: lambda x: mp.gammainc(k + 1, x) / mp.gammainc(k, x) - x,
    }
    for family, mean in exact.items():
        t = np.append([0, 1e-200, 1e-5], family(shape).isf([0.99, 0.5, 0.011, 0.009, 1e-8, 2e-20]))
        with mp.workdps(40):
            expected = [float(mean(mp.mpf(x))) for x in t]
        assert rl.Continuous(family(shape)).mrl(t) == approx(expected, rel=1e-10, abs=0)
        moved = rl.Continuous(family(shape, 5, scale=3))
        assert moved.mrl([1, 5 + 3 * t[4]]) == approx([4 + 3 * expected[0], 3 * expected[4]])
