"""Continuous lives and life tables: known answers, functions as input, and refusals."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import residlife as rl
from residlife import Continuous


@pytest.mark.parametrize(
    ("dist", "age", "mean"),
    [
        (stats.weibull_min(2, scale=100), 600, "8.22210924"),
        (stats.weibull_min(2, scale=100), 3000, "1.66574228"),
        (stats.weibull_min(2, scale=1e6), 1e6, "378936.078"),
        (stats.lognorm(1), 1, "1.774286"),
        (stats.Normal(), 0, "0.797884561"),
        (stats.uniform(), -1, "1.50000000"),
    ],
)
def test_known_means(dist, age, mean):
    assert f"{Continuous(dist).mrl(age):.{len(mean.split('.')[1])}f}" == mean


@pytest.mark.parametrize(
    "life",
    [
        Continuous(stats.fisk(0.8)),
        Continuous(stats.fisk(1)),
        Continuous(stats.halfcauchy()),
        Continuous.from_hazard(lambda t: 1 / (1 + t)),
        Continuous.from_hazard(lambda t: 0.8 * t**-0.2 / (1 + t**0.8)),
        Continuous.from_survival(lambda t: 1 / (1 + t)),
        Continuous.from_survival(lambda t: 1 - 2 / np.pi * np.arctan(t)),
    ],
)
def test_an_infinite_mean_is_inf_and_its_median_is_finite(life):
    assert life.mrl([0, 5]).tolist() == [np.inf, np.inf]
    assert life.qrl(0) == approx(1)


def test_a_cured_fraction_makes_high_quantiles_infinite():
    life = Continuous.from_hazard(lambda t: np.exp(-t))
    assert life.qrl(0, [0.5, 0.7]) == approx([-np.log(1 - np.log(2)), np.inf])
    assert life.mrl(0) == np.inf


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("shape", [0.3, 1, 4])
def test_every_description_gives_the_same_life(shape, unit):
    def mrl(t):
        h = (t / unit) ** shape
        return unit * special.gamma(1 + 1 / shape) * special.gammaincc(1 / shape, h) * np.exp(h)

    def hazard(t):
        return shape / unit * (t / unit) ** (shape - 1)

    levels = np.array([0, 0.1, 3, 230])
    ages = unit * levels ** (1 / shape)
    for life in (
        Continuous.from_hazard(hazard),
        Continuous.from_survival(lambda t: np.exp(-((t / unit) ** shape))),
        Continuous.from_mrl(mrl),
    ):
        assert life.sf(ages) == approx(np.exp(-levels), rel=1e-10, abs=0)
        assert life.mrl(ages) == approx(mrl(ages), rel=1e-10, abs=0)
        assert life.qrl(ages) == approx(
            unit * (levels + np.log(2)) ** (1 / shape) - ages, rel=1e-10, abs=0
        )
        assert life.hazard(ages[1:]) == approx(hazard(ages[1:]), rel=1e-6, abs=0)


def test_functions_of_one_number_with_jumps():
    life = Continuous.from_hazard(lambda t: 1 if t < 3 else 2)
    assert life.mrl([0, 3]) == approx([1 - np.exp(-3) / 2, 0.5], rel=1e-10)
    assert Continuous.from_survival(lambda t: math.exp(-t)).mrl(2) == approx(1)


@pytest.mark.parametrize(
    "life",
    [
        Continuous(stats.uniform()),
        Continuous.from_survival(lambda t: 1 - t),
        Continuous.from_hazard(lambda t: 1 / (1 - t)),
        Continuous.from_mrl(lambda t: np.maximum(1 - t, 0) / 2),
        Continuous.from_mrl(lambda t: (1 - t) / 2, upper=1),
    ],
)
def test_the_end_of_a_bounded_life_is_found(life):
    assert life.mrl([0, 0.9, 1, 2]) == approx([0.5, 0.05, 0, 0])
    assert life.qrl([0, 0.9, 2]) == approx([0.5, 0.05, 0])
    assert life.sf([-1, 0.25, 2]) == approx([1, 0.75, 0])


def test_a_level_stretch_gives_the_left_end():
    life = Continuous.from_survival(lambda t: np.interp(t, [0, 1, 3, 4], [1, 0.5, 0.5, 0]))
    assert life.qrl(0) == approx(1)


@pytest.mark.parametrize(
    ("life", "age"),
    [
        (Continuous(stats.weibull_min(2)), 1e7),
        (Continuous.from_survival(lambda t: np.exp(-t)), 740),
        (Continuous.from_survival(lambda t: 1 - (1 - np.exp(-t))), 30),
    ],
)
def test_what_cannot_be_computed_is_nan_with_a_warning(life, age):
    for method in (life.mrl, life.qrl):
        with pytest.warns(rl.ResidualLifeWarning, match="1 of 2 ages"):
            assert np.isnan(method([1, age])).tolist() == [False, True]


def test_a_tail_that_cannot_be_told_is_not_guessed():
    life = Continuous.from_survival(lambda t: np.e / (np.e + t) / np.log(np.e + t) ** 2)
    with pytest.warns(rl.ResidualLifeWarning):
        assert np.isnan(life.mrl(0))


@pytest.mark.parametrize(
    ("build", "function", "message"),
    [
        (Continuous.from_mrl, lambda t: t, "condition ii"),
        (Continuous.from_mrl, lambda t: 1 - t / 2, "condition i\\)"),
        (Continuous.from_mrl, lambda t: 3 * np.exp(-t), "condition iv"),
        (Continuous.from_mrl, lambda t: 1 + t**2, "condition v"),
        (Continuous.from_mrl, lambda t: np.exp(7 + 1e-4 * t), "condition v"),
        (Continuous.from_mrl, lambda t: np.maximum(abs(t - 2) - 1, 0), "positive again"),
        (Continuous.from_hazard, lambda t: 1 - t, "negative"),
        (Continuous.from_hazard, lambda t: 1 / t, "cannot be integrated"),
        (Continuous.from_survival, lambda t: 2 * np.exp(-t), "exceeds 1"),
        (Continuous.from_survival, lambda t: 0.6 + 0.4 * np.cos(t), "rises"),
    ],
)
def test_bad_functions_are_refused(build, function, message):
    with pytest.raises(ValueError, match=message):
        build(function)


def test_bad_distributions_and_levels_are_refused():
    with pytest.raises(TypeError, match="from_scipy"):
        Continuous(stats.poisson(3))
    with pytest.raises(ValueError, match="parameters"):
        Continuous(stats.weibull_min(-1))
    with pytest.raises(ValueError, match="alpha must lie"):
        Continuous(stats.expon()).qrl(0, 50)


def test_proportional_hazards_of_a_weibull_is_a_weibull():
    stressed = rl.proportional_hazards(Continuous(stats.weibull_min(2)), 4)
    expected, ages = Continuous(stats.weibull_min(2, scale=0.5)), [0, 0.5, 3]
    for name in ("sf", "hazard", "mrl", "qrl"):
        assert getattr(stressed, name)(ages) == approx(
            getattr(expected, name)(ages), rel=1e-6, abs=0
        )


def test_a_life_table_is_its_hazard_polygon():
    table = rl.Grouped([0, 2, 4], [20, 32], 100)
    assert table.hazard([0, 1, 2, 3, 9]) == approx([0.1, 0.1, 0.15, 0.2, 0.2])
    assert table.sf(3) == approx(np.exp(-0.4))
    assert (table.mrl(3), table.qrl(3)) == approx((5, 5 * np.log(2)))
    assert rl.Grouped([0, 1, 2, 3], [5, 5, 0], 10).rates.tolist() == [0.5, 1]
    with pytest.raises(ValueError, match="cannot come from 10 units"):
        rl.Grouped([0, 1], [11], 10)


def test_a_life_table_from_a_sample_divides_by_time_on_test():
    sample = rl.Empirical([1, 2, 3, 4], [1, 0, 1, 1], count=[2, 1, 1, 1], entry=[0, 0, 0, 3])
    assert rl.Grouped.from_sample(sample, [0, 2, 4]).rates == approx([2 / 6, 2 / 2])


NORMAL, WEIBULL = stats.Normal(mu=5, sigma=2), stats.make_distribution(stats.weibull_min)(c=1.5)


@pytest.mark.parametrize(
    ("newer", "older"),
    [
        (stats.truncate(NORMAL, lb=0), stats.truncnorm(-2.5, np.inf, 5, 2)),
        (stats.truncate(NORMAL, lb=1, ub=7), stats.truncnorm(-2, 1, 5, 2)),
        (stats.exp(stats.Normal()), stats.lognorm(1)),
        (stats.log(20 * WEIBULL), stats.gumbel_l(np.log(20), 1 / 1.5)),
        (stats.abs(NORMAL), stats.foldnorm(2.5, scale=2)),
        (stats.order_statistic(stats.Uniform(a=0, b=4), r=3, n=4), stats.beta(3, 2, scale=4)),
        (3 * WEIBULL + 1, stats.weibull_min(1.5, 1, 3)),
        (10 - WEIBULL, stats.weibull_max(1.5, 10)),
        (WEIBULL**2, stats.weibull_min(0.75)),
        (1 / WEIBULL, stats.invweibull(1.5)),
    ],
    ids=lambda dist: getattr(getattr(dist, "dist", None), "name", ""),
)
def test_scipys_newer_distributions_agree_with_their_older_twins(newer, older):
    life, t = rl.Continuous(newer), older.ppf([0.1, 0.6, 0.99])
    with np.errstate(over="ignore"):
        means = [older.expect(lb=age, conditional=True) - age for age in t]
    assert life.mrl(t) == approx(means, rel=1e-6)
    assert life.qrl(t) == approx(older.isf(older.sf(t) / 2) - t)
    assert life.hazard(t) == approx(older.pdf(t) / older.sf(t))


def test_a_truncated_normal_a_lognormal_and_a_mixture_by_their_closed_forms():
    assert rl.Continuous(stats.truncate(NORMAL, lb=0)).mrl(1.5) == approx(3.679755491, abs=1e-9)
    assert rl.Continuous(stats.exp(stats.Normal())).mrl(1.5) == approx(1.984118479, abs=1e-9)
    apart = stats.Mixture([stats.Uniform(a=0, b=4), stats.Uniform(a=6, b=10)], weights=[0.5, 0.5])
    assert rl.Continuous(apart).mrl([0, 2, 5, 8]) == approx([5, 13 / 3, 3, 1])


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="SciPy 1.15 has none")
def test_a_newer_discrete_distribution_is_refused():
    with pytest.raises(TypeError, match=r"Discrete\.from_scipy"):
        rl.Continuous(stats.Binomial(n=5, p=0.3))
