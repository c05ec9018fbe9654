"""The statements of papers 1 to 4 on seeded random lives. Each is checked, none is proved."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats
from scipy.differentiate import derivative

import residlife as rl
from residlife import Continuous, ageing_class, stochastic_order

AGES = np.linspace(0, 6, 121)


@pytest.fixture(params=range(20))
def rng(request):
    return np.random.default_rng(request.param)


def polygon(rates):
    return rl.Grouped.from_hazard(np.linspace(0, 4, len(rates) + 1), rates)


def rough(rng):
    """A hazard that trends upwards, with enough noise to be in each class some of the time."""
    return polygon(np.linspace(0.3, 1.5, 8) * rng.lognormal(0, rng.choice([0.05, 0.3, 0.6]), 8))


def smooth(rng):
    return stats.exponweib(rng.uniform(0.3, 3), rng.uniform(0.7, 3), scale=rng.uniform(0.5, 2))


def bathtub(rng):
    shape = rng.uniform(1.3, 3)
    return Continuous(stats.exponweib(rng.uniform(0.3, 0.9) / shape, shape))


def dprl_life(rng):
    """A life and a level at which it is DPRL; many of these are not IFR."""
    for _ in range(100):
        if ageing_class(life := rough(rng), "DPRL", alpha := rng.uniform(0.3, 0.9)):
            return life, alpha
    pytest.fail("none of 100 lives is DPRL")


def mixture(life, shifts):
    return Continuous.from_survival(lambda t: np.mean([life.sf(t - z) for z in shifts], axis=0))


def shorter(x, y, alpha, ages=AGES):
    return bool(stochastic_order(x, y, "qrl", alpha, ages=ages))


def slope(function, t):
    return derivative(function, t, initial_step=np.min(t) / 4).df


def test_launer_theorem_1(rng):
    dist, alpha = smooth(rng), rng.uniform(0.1, 0.9)
    life, t = Continuous(dist), dist.ppf(rng.uniform(0.1, 0.9, 3))
    end = t + life.qrl(t, alpha)
    assert integrate.tanhsinh(life.hazard, t, end).integral == approx(-np.log1p(-alpha))
    assert slope(lambda t: life.qrl(t, alpha), t) + 1 == approx(life.hazard(t) / life.hazard(end))


def test_launer_theorem_2(rng):
    life, alpha = bathtub(rng), rng.uniform(0.1, 0.6)
    best = rl.burn_in(life, alpha)
    ends = np.array([best.age, best.age + best.residual_life])
    assert life.hazard(ends[0]) == approx(life.hazard(ends[1]))
    left, right = (slope(life.hazard, t) for t in ends)
    assert left < 0 < right  # so the peak comes before the hazard's minimum
    assert best.residual_life >= life.qrl(AGES, alpha).max()


def test_launer_figure_1(rng):
    life = polygon([*rng.uniform(0.1, 1, 4), 1, *np.sort(rng.uniform(1, 3, 3))])
    assert ageing_class(life, "DPRL", rng.uniform(1 - life.sf(life.midpoints[4]), 1))


def test_dprl_proposition_2_1(rng):
    life, alpha = rough(rng), rng.uniform(0.05, 0.9)
    p = np.linspace(0.9995, 0.001, 3000)
    t, end = life.qrl(0, 1 - p), life.qrl(0, 1 - (1 - alpha) * p)
    by_density = (1 - alpha) * life.hazard(t) * life.sf(t) <= life.hazard(end) * life.sf(end) * (
        1 + 1e-9
    )
    by_hazard = life.hazard(t) <= life.hazard(t + life.qrl(t, alpha)) * (1 + 1e-9)
    assert bool(ageing_class(life, "DPRL", alpha)) == by_density.all() == by_hazard.all()


def test_dprl_example_3_1_has_the_threshold_one_minus_epsilon(rng):
    epsilon = rng.uniform(0.05, 0.9)
    life = Continuous.from_hazard(lambda t: np.abs(t - np.sqrt(-np.log(epsilon))))
    assert ageing_class(life, "DPRL", 1 - epsilon)
    assert not ageing_class(life, "DPRL", 0.99 - epsilon)


def test_dprl_example_3_2(rng):
    alpha = rng.uniform(0.2, 0.8)
    area = -np.log1p(-alpha)
    theta = rng.uniform(1.1, 2) * 1.5 * area / np.log(1 + 4 * np.pi / area)
    s = np.exp(-1.5 * area / theta)
    low, high = area * (1 - s) / (2 * np.pi * (1 + s)), area / (area + 2 * np.pi)
    assert low < high
    ripple = low + rng.uniform(0.3, 1) * (high - low)
    life = Continuous.from_survival(
        lambda t: (1 - t) ** theta * (1 - ripple * np.sin(2 * np.pi * theta * np.log1p(-t) / area)),
        upper=1,
    )
    assert ageing_class(life, "DPRL", alpha)
    assert not ageing_class(life, "DPRL", 1 - (1 - alpha) ** 1.5)


def test_dprl_proposition_3_3(rng):
    for _ in range(100):
        k, dip, alpha = rng.uniform(1, 8), rng.uniform(0.05, 0.4), rng.uniform(0.2, 0.7)
        area = np.polynomial.Polynomial([1 + 3 * k * dip**2, -6 * k * dip, 3 * k]).integ()
        life = Continuous.from_survival(lambda t, f=area: 1 - f(t) / f(1), upper=1)
        if life.qrl(0, alpha) > dip and ageing_class(life, "DPRL", alpha):
            break
    else:
        pytest.fail("none of 100 lives meets the premise")
    assert ageing_class(life, "DPRL", rng.uniform(alpha, 1))


def test_dprl_theorem_4_1(rng):
    life, alpha = rough(rng), rng.uniform(0.05, 0.9)
    member = ageing_class(life, "DPRL", alpha)
    step = rng.uniform(0.1, 1) if member else 1e-3
    ages = AGES if member else np.linspace(0, 4, 2001)
    used = Continuous.from_survival(lambda t: life.sf(t + step) / life.sf(step))
    assert (
        shorter(used, life, alpha, ages)
        == shorter(life, mixture(life, [step]), alpha, ages)
        == member.holds
    )


def test_dprl_proposition_4_2(rng):
    life = rough(rng)
    assert (
        bool(ageing_class(life, "DPRL", 1e-3))
        == bool(ageing_class(life, "IFR"))
        == all(np.diff(life.rates) >= 0)
    )


def test_dprl_theorems_5_1_and_5_4(rng):
    (life, alpha), factor = dprl_life(rng), rng.uniform(1, 3)
    assert shorter(life, Continuous.from_survival(lambda t: life.sf(t / factor)), alpha)
    assert shorter(life, mixture(life, rng.exponential(size=8)), alpha)


def test_dprl_example_5_2(rng):
    alpha, a = rng.uniform(0.1, 0.9), rng.uniform(1.05, 2.5)
    life = Continuous.from_survival(
        lambda t: np.interp(t, [0, 0.5 / a, 1], [1, (1 - alpha) / 2, 0])
    )
    t = 1 / (2 * (1 + alpha))
    wide, narrow = alpha * (1 + 2 * alpha), 2 * (a**2 + 1) * (1 + alpha) / a - 3 * alpha - 4
    assert life.qrl(t, alpha) == approx(t * (wide if a >= 1 + alpha else narrow))
    assert life.qrl(t, alpha) > a * life.qrl(t / a, alpha) == approx(alpha * t)


def test_dprl_proposition_5_3_and_theorem_5_5(rng):
    (x, alpha), shifts = dprl_life(rng), rng.uniform(0, 1, 4)
    y = Continuous.from_survival(lambda t: x.sf((t - 1) / 1.5))
    assert shorter(mixture(x, [1]), y, alpha)
    assert shorter(mixture(x, shifts), mixture(y, shifts), alpha)


def test_dprl_theorem_6_2(rng):
    dist, alpha = stats.truncexpon(rng.uniform(0.5, 2)), rng.uniform(0.2, 0.8)
    t = np.linspace(*dist.support(), 500)
    truth = Continuous(dist).qrl(t, alpha)
    small, large = (
        np.abs(rl.monotone_qrl(dist.rvs(n, random_state=rng), t, alpha) - truth).max()
        for n in (50, 50_000)
    )
    assert large < small / 4


def test_mrl_identities(rng):
    dist = smooth(rng)
    life, t = Continuous(dist), dist.ppf(rng.uniform(0.1, 0.9, 3))
    m, mean = life.mrl(t), life.mrl(0)
    assert slope(life.mrl, t) + 1 == approx(m * life.hazard(t))
    assert mean / m * np.exp(
        -integrate.tanhsinh(lambda u: 1 / life.mrl(u), 0, t, maxlevel=4).integral
    ) == approx(dist.sf(t))
    assert -slope(lambda t: np.log(life.mrl(t) * life.sf(t)), t) == approx(1 / m)


def test_mrl_theorem_2_1(rng):
    """A broken line is an MRL exactly when no slope is below −1."""
    knots, values = np.arange(5.0), rng.uniform(0.3, 2, 5)
    if np.diff(values).min() < -1:
        with pytest.raises(ValueError, match="condition iv"):
            Continuous.from_mrl(lambda t: np.interp(t, knots, values))
    else:
        assert Continuous.from_mrl(lambda t: np.interp(t, knots, values)).mrl(knots) == approx(
            values
        )


def test_mrl_theorem_2_2(rng):
    lives, r = rng.integers(1, 30, 12), rng.uniform(1.1, 4)
    sample, t = rl.Empirical(lives), np.arange(0, lives.max(), 0.5)
    m, s, mean, moment = sample.mrl(t), sample.sf(t), lives.mean(), np.mean(lives**r)
    upper = [lives.max() - t, mean / s - t, (moment / s) ** (1 / r) - t]
    lower = [
        (mean - t).clip(0) / s,
        (mean - (1 - s) ** (1 - 1 / r) * moment ** (1 / r)) / s - t,
        (mean - t).clip(0),
    ]
    assert (np.max(lower, axis=0) - 1e-9 <= m).all() and (m <= np.min(upper, axis=0) + 1e-9).all()
    assert np.array_equal(np.isclose(m, lower[0]), t <= lives.min())  # F(t−) = 0, not F(t) = 0
    assert np.array_equal(np.isclose(m, upper[1]), t < lives.min())


def test_mrl_classes_are_nested(rng):
    life = rough(rng)
    mean = life.mrl(0)
    t = np.linspace(0, 60, 6001)
    low_variation = 2 * integrate.simpson(t * life.sf(t), x=t) <= 2 * mean**2
    chain = [bool(ageing_class(life, name)) for name in ("IFR", "DMRL", "NBUE")] + [low_variation]
    assert chain == sorted(chain)
    assert ageing_class(polygon(np.sort(life.rates)[::-1]), "IMRL")
    assert ageing_class(bathtub(rng), "IDMRL")
    assert ageing_class(Continuous(stats.lognorm(rng.uniform(0.5, 2))), "DIMRL")


def test_yangs_bias_exactly(rng):
    """Sum over every sample of three from a life with four values."""
    values, p = np.sort(rng.uniform(0, 10, 4)), rng.dirichlet(np.ones(4))
    t = rng.uniform(values[0], values[-1])
    expected = sum(
        p[list(i)].prod() * rl.Empirical(values[list(i)]).mrl(t) for i in np.ndindex(4, 4, 4)
    )
    alive = p @ (values > t)
    assert expected == approx(p @ (values - t).clip(0) / alive * (1 - (1 - alive) ** 3))


def test_pmrl_formula_is_an_mrl_only_for_falling_b(rng):
    a, theta = rng.uniform(-1, 7), rng.uniform(0.2, 1)
    b = rng.uniform(0.05, 1) * np.exp(-a)
    base, scaled = (Continuous.from_mrl(lambda t, k=k: k * np.exp(a - b * t)) for k in (1, theta))
    t = np.exp(a) * np.array([0.1, 0.5, 1])
    assert base.hazard(t) == approx(-b + np.exp(-a + b * t))
    assert scaled.sf(t) == approx(
        base.sf(t) * (base.mrl(t) * base.sf(t) / np.exp(a)) ** (1 / theta - 1)
    )
    with pytest.raises(ValueError, match="condition v"):
        Continuous.from_mrl(lambda t: np.exp(a + b * t))
