"""The verdicts that the report's sentences rest on."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import residlife as rl
from residlife_tool.diagnosis import advice


def with_weak_units(n, seed=0):
    """30% last about 0.01, and the others wear out at about 1."""
    rng = np.random.default_rng(seed)
    return np.where(rng.random(n) < 0.3, rng.exponential(0.01, n), rng.weibull(3, n))


@pytest.mark.parametrize(
    ("lives", "trend", "monotone", "advised"),
    [
        (np.random.default_rng(0).weibull(2.5, 300), "decreasing", True, False),
        (np.random.default_rng(0).weibull(0.5, 300), "increasing", True, True),
        (np.random.default_rng(0).exponential(1, 300), "none", False, False),
        (with_weak_units(300), "bathtub", False, True),
        ([1, 2, 3, 4], "untested", False, False),
    ],
)
def test_the_verdict_and_the_advice_follow_the_hazard(lives, trend, monotone, advised):
    verdict = rl.ageing_verdict(lives, rng=1)
    assert (verdict.trend, verdict.monotone) == (trend, monotone)
    assert (rl.burn_in_advice(lives, rng=1) is not None) == advised


def test_the_advice_brackets_the_true_optimum_and_repeats_for_a_seed():
    truth = rl.Continuous.from_survival(lambda t: 0.3 * np.exp(-100 * t) + 0.7 * np.exp(-(t**3)))
    best, advice = rl.burn_in(truth), rl.burn_in_advice(with_weak_units(2000), rng=1)
    assert advice.limits.low < best.age < advice.limits.high
    assert (advice.before, advice.after) == approx((truth.qrl(0), best.residual_life), rel=0.05)
    assert (advice.lost, advice.clear_gain) == (approx(0.3, abs=0.03), True)
    assert advice == rl.burn_in_advice(with_weak_units(2000), rng=1)


def test_merging_a_large_samples_steps_barely_moves_the_limits(monkeypatch):
    lives = with_weak_units(25_000)
    merged = rl.burn_in_advice(lives, rng=1).limits
    monkeypatch.setattr(advice, "_MOST_EXACT_STEPS", np.inf)
    exact = rl.burn_in_advice(lives, rng=1).limits
    assert (merged.low, merged.high) == approx((exact.low, exact.high), rel=0.08)


def test_a_wrong_model_fits_poorly_and_the_true_one_does_not():
    lives = np.random.default_rng(0).weibull(2.5, 300)
    assert rl.fits_poorly(lives, rl.fit_distribution(lives, "exponential").life)
    assert not rl.fits_poorly(lives, rl.Continuous(stats.weibull_min(2.5)))


def test_a_misfit_shows_when_only_one_in_a_hundred_has_failed():
    lives = 10 * np.random.default_rng(0).weibull(2, 20_000)
    sample = rl.Empirical(lives.clip(max=1), lives <= 1)
    assert rl.fits_poorly(sample, rl.fit_distribution(sample, "exponential").life)
    assert not rl.fits_poorly(sample, rl.fit_distribution(sample, "weibull").life)


@pytest.mark.parametrize("rounding", [np.floor, np.round, np.ceil])
def test_rounding_is_neither_early_failure_nor_misfit(rounding):
    lives = rounding(np.random.default_rng(0).exponential(6, 5000))
    assert rl.burn_in_advice(lives, rng=1) is None
    assert not rl.fits_poorly(lives, rl.Continuous(stats.expon(scale=6)))


def test_a_few_weak_units_are_found_and_their_gain_is_not_inflated():
    rng, quoted, real = np.random.default_rng(0), [], []
    truth = rl.Continuous.from_survival(lambda t: 0.1 * np.exp(-t / 20) + 0.9 * np.exp(-t / 1000))
    for _ in range(60):
        advice = rl.burn_in_advice(
            rng.exponential(np.where(rng.random(200) < 0.1, 20, 1000)), rng=1
        )
        if advice:
            quoted.append(advice.after - advice.before)
            real.append(truth.qrl(advice.age) - truth.qrl(0))
    assert len(quoted) > 50
    assert np.mean(quoted) == approx(np.mean(real), rel=0.35)
    assert (
        sum(rl.burn_in_advice(rng.exponential(size=200), rng=1) is not None for _ in range(150))
        < 10
    )


def test_on_a_plateau_burn_in_takes_most_of_the_weak_units():
    early = np.random.default_rng(0).exponential(10, 30)
    sample = rl.Empirical([*early, 1000], [1] * 30 + [0], count=[1] * 30 + [4000])
    advice = rl.burn_in_advice(sample, rng=1)
    assert advice.lost > 0.8 * 30 / 4030 and advice.clear_gain
    assert advice.before < 20 and 800 < advice.after < 1000


def test_a_rate_that_rises_from_zero_before_it_falls_gets_no_burn_in():
    assert rl.burn_in_advice(np.random.default_rng(0).lognormal(0, 1, 500), rng=1) is None
