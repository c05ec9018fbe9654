import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import residlife as rl
from residlife.compendium.peaks import best_age

VEE = rl.Continuous.from_hazard(lambda t: np.abs(t - 2))


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9])
def test_the_optimum_and_its_inverse_on_a_v_shaped_hazard(alpha):
    half = np.sqrt(-np.log1p(-alpha))
    best, chord = rl.burn_in(VEE, alpha), rl.burn_in_alpha(VEE, 2 - half)
    assert (best.age, best.residual_life, best.plateau_end) == approx(
        (2 - half, 2 * half, 2 - half)
    )
    assert (chord.alpha, chord.end) == approx((alpha, 2 + half))


def test_by_the_mean():
    dist = stats.exponweib(0.25, 2, scale=3)
    found = optimize.minimize_scalar(
        lambda t: t - dist.expect(lb=t, conditional=True), bounds=(0.1, 1)
    )
    best = rl.burn_in(rl.Continuous(dist), by="mean")
    assert (best.age, best.residual_life) == approx((found.x, -found.fun), rel=1e-4)


@pytest.mark.parametrize(
    ("life", "age", "end"),
    [
        (rl.Continuous(stats.weibull_min(2)), 0, 0),
        (rl.Continuous(stats.expon()), 0, np.inf),
        (rl.Continuous(stats.gamma(0.5)), np.inf, np.inf),
        (rl.Continuous.from_survival(lambda t: (np.exp(-t) + np.exp(-5 * t)) / 2), np.inf, np.inf),
        (rl.Grouped.from_hazard([0, 1, 2], [3, 1]), 1.5, np.inf),
        (
            rl.Continuous.from_hazard(lambda t: np.interp(t, [0, 1, 4, 5], [3, 1, 1, 3])),
            1,
            4 - np.log(2),
        ),
        (rl.Discrete.from_hazard(lambda i: 0.3), 0, np.inf),
        (rl.Discrete.from_survival(lambda i: np.exp(-np.sqrt(i))), np.inf, np.inf),
    ],
)
def test_plateaus_and_missing_optima(life, age, end):
    best = rl.burn_in(life)
    assert (best.age, best.plateau_end) == approx((age, end), abs=1e-5)
    assert best.helps == (age > 0)
    assert ("no finite optimum" in best.message) == np.isinf(age)
    assert ("does not help" in best.message) == (age == 0)


def test_a_sample():
    sample = rl.Empirical([1, 1, 2, 10, 11, 12, 40])
    assert rl.burn_in(sample).age == 12
    assert rl.burn_in(sample, max_age=9).residual_life == 10
    assert rl.burn_in(sample, by="mean", horizon=12).age == 2
    assert "not reached" in rl.burn_in(rl.Empirical([1, 2, 3], [1, 0, 0])).message


def test_the_search_can_be_cut_short():
    best = rl.burn_in(rl.Continuous(stats.weibull_min(0.5)), max_age=3)
    assert best.age == 3
    assert "later age may be better" in best.message


def test_the_inverse_needs_a_chord():
    with pytest.raises(ValueError, match="not falling"):
        rl.burn_in_alpha(VEE, 3)
    with pytest.raises(ValueError, match="never climbs back"):
        rl.burn_in_alpha(rl.Continuous(stats.weibull_min(0.5)), 1)


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
@pytest.mark.parametrize(("alpha", "by"), [(0.25, "quantile"), (0.5, "quantile"), (0.5, "mean")])
def test_the_notebooks_quick_search_finds_what_burn_in_does(alpha, by, unit):
    life = rl.Continuous(stats.exponweib(0.25, 2, scale=3 * unit))
    for max_age in (0.1 * unit, 5 * unit):  # before the peak, and after it
        exact = rl.burn_in(life, alpha, by=by, max_age=max_age)
        age = best_age(life.sf, 6 * unit, max_age, alpha, by=by)
        left = life.mrl(age) if by == "mean" else life.qrl(age, alpha)
        assert age == approx(exact.age, rel=0.03)
        assert left == approx(exact.residual_life, rel=5e-5)


def test_the_quick_search_finds_the_chord_of_a_v_shaped_hazard():
    def survival(t):
        return np.exp(-2 - np.sign(t - 2) * (t - 2) ** 2 / 2)

    assert best_age(survival, 5, 2) == approx(2 - np.sqrt(np.log(2)), rel=0.01)
