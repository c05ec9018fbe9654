"""The rules by which a notebook holds a model against a reader's sample."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import residlife as rl
from residlife.compendium.advising import misfit, model_verdict, objection
from residlife.compendium.advising import tested_verdict as verdict_of_the_test
from residlife.compendium.jumps import thinned
from residlife.compendium.reach import too_few_units, unreached_levels, why_unreached
from residlife.compendium.stresses import ends_of
from residlife.compendium.wording import in_figures, percent

SHARES = (np.arange(400) + 0.5) / 400
BATHTUB = stats.exponweib(0.25, 2, scale=3)


def objection_to(distribution, lives):
    life = rl.Continuous(distribution)
    return objection(rl.Empirical(lives), life, rl.burn_in(life))


def test_a_model_that_fits_advises_beside_the_samples_own_figures():
    lives, life = BATHTUB.ppf(SHARES), rl.Continuous(BATHTUB)
    best = rl.burn_in(life)
    left = np.quantile(lives[lives > best.age], 0.5, method="inverted_cdf") - best.age
    text = model_verdict("bathtub", rl.Empirical(lives), life, best, 0.5)
    assert best.message in text and f"goes from {lives[199]:.4g} to {left:.4g}" in text


def test_each_objection_names_its_reason():
    assert "does not fit" in objection_to(BATHTUB, stats.weibull_min(3).ppf(SHARES))
    assert "its edge" in objection_to(stats.expon(), stats.expon.ppf(SHARES))
    # Too few to show a misfit, but none fails before the model's best age.
    few = np.linspace(0.7, 2.9, 10)
    life = rl.Continuous(stats.exponweib(0.45, 2, scale=2.2))
    assert rl.burn_in(life).helps and not misfit(rl.Empirical(few), life)
    assert "the sample contradicts it" in objection(rl.Empirical(few), life, rl.burn_in(life))


def test_an_answer_needs_five_units_at_risk_at_every_age_that_it_rests_on():
    sample = rl.Empirical(np.arange(1, 11))  # six are at risk at age 5, and five at age 6
    assert too_few_units(sample, 6) == ""
    assert "only 4 units were at risk" in too_few_units(sample, 6.5)
    assert "only 1 unit was" in too_few_units(sample, 10)
    assert "the data end at 10" in too_few_units(sample, 11)
    late = rl.Empirical(np.arange(11, 31), entry=[0] * 4 + [10] * 16)
    assert "watched from age 0" in too_few_units(late, 12)
    assert "cannot say" in verdict_of_the_test(late, rl.burn_in_advice(late, rng=1))


def test_a_gain_that_is_all_luck_is_not_called_a_gain():
    sample = rl.Empirical(BATHTUB.ppf(SHARES))
    before = sample.qrl(0)
    advice = rl.BurnInAdvice(0.5, rl.Interval(0, 1), 0.5, before, before, 0.4, False, 2)
    text = verdict_of_the_test(sample, advice)
    assert "no burn-in is shown to pay" in text and "no gain is left" in text
    assert f"to {sample.qrl(0.5):.4g}." in text


@given(st.integers(1, 2000), st.integers(1, 10**6))
def test_the_level_that_is_offered_is_reached(failed, running):
    sample = rl.Empirical([1, 2], [1, 0], count=[failed, running])
    offered = float(why_unreached(sample, [0.9]).split()[-3])
    assert 0.9 * failed / (failed + running) < offered
    assert unreached_levels(sample, [offered, 0.9999]) == [0.9999]


@given(st.integers(1, 3000), st.integers(0, 2**32))
def test_thinning_keeps_the_ends_and_a_small_samples_every_age(n, seed):
    ages = np.random.default_rng(seed).lognormal(0, 2, n)
    kept = thinned(ages)
    assert np.isin(kept, ages).all() and (np.diff(kept) > 0).all()
    assert (kept[0], kept[-1]) == (ages.min(), ages.max())
    assert kept.size == n if n <= 1000 else 500 <= kept.size <= 1000


def test_a_level_of_stress_stands_alone_only_with_five_units():
    table = pd.DataFrame({"stress": [1, 2, 3, 4, 5], "count": [2, 4, 4, 15, 5]})
    spans = [(span, units["count"].sum()) for span, units in ends_of(table, "stress")]
    assert spans == [("1 to 3", 10), ("5", 5)]


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (0.047, "4.7%"), (0.5, "50%"), (0.9984, "99.84%"), (1, "100%")]
)
def test_only_all_is_100_percent(share, text):
    assert percent(share) == text


def test_figures_keep_their_digits_at_any_size():
    numbers = [2.7104e-5, 80.0, 1234567.8, np.nan]
    assert list(map(in_figures, numbers)) == ["2.71e-05", "80", "1,234,568", ""]
