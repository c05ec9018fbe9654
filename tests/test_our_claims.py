"""Our own sentences, held against the library and the committed results.

The notebooks check the papers' claims. Each test here quotes one of ours, so it fails both when
the fact does and when the sentence is reworded without another look.
"""

import functools

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import residlife as rl
from helpers import cells
from residlife.compendium.paths import DATA, FIGURES, NOTEBOOKS, ROOT, essays

APPLIANCES = pd.read_csv(DATA / "appliances.csv")["cycles"].to_numpy()
HAZARDS = st.lists(st.integers(1, 19).map(lambda k: k / 20), min_size=2, max_size=8)
LEVEL = st.floats(0.01, 0.99)


@functools.cache
def text(page):
    if isinstance(page, str):
        return " ".join((ROOT / page).read_text(encoding="utf-8").split())
    stored = cells(NOTEBOOKS / f"{essays()[page - 1]}.ipynb")
    return " ".join("".join(cell["source"]) for cell in stored if cell["cell_type"] == "markdown")


def we_say(page, *sentences):
    """`page` is a notebook's number, or a file."""
    assert [sentence for sentence in sentences if sentence not in text(page)] == []


def result(number, name):
    return pd.read_csv(FIGURES / essays()[number - 1] / f"{name}.csv")


def written_out(number, name):
    """What the cell that defines a function leaves behind."""
    sources = ("".join(c["source"]) for c in cells(NOTEBOOKS / f"{essays()[number - 1]}.ipynb"))
    namespace = {"np": np, "pd": pd, "rl": rl, "print": lambda *_: None}
    exec(next(source for source in sources if f"def {name}(" in source), namespace)
    return namespace[name]


def test_the_written_out_methods_agree_with_the_library_on_other_cases():
    launer, q_star, m_n, q_sequence = (
        written_out(*where)
        for where in [(1, "launer"), (2, "q_star"), (3, "m_n"), (5, "q_sequence")]
    )
    for number in (1, 2, 3, 5):
        we_say(number, "gives the same")
    rng, t = np.random.default_rng(0), np.linspace(1e-4, 8, 80_000)
    bathtub = rl.Continuous(stats.exponweib(0.25, 2, scale=3))
    for alpha in (0.25, 0.5, 0.7):
        best = rl.burn_in(bathtub, alpha)
        assert launer(t, bathtub.hazard(t), alpha) == approx(
            (best.age, best.residual_life), rel=2e-3
        )
        x, ages = rng.integers(-5, 20, 12), np.arange(-6, 21, 0.5)
        assert [q_star(x, age, alpha) for age in ages] == approx(rl.monotone_qrl(x, ages, alpha))
        assert [m_n(x, age) for age in ages] == approx(rl.Empirical(x).mrl(ages))
        support, p = np.cumsum(rng.integers(1, 5, 7)), rng.dirichlet(np.ones(7))
        assert q_sequence(support, p, alpha) == approx(rl.Discrete(support, p).qrl(support, alpha))


def test_a_narrow_window_fits_inside_a_flat_bottom():
    we_say(1, "here for $\\alpha$ up to 0.33, has no single best age")
    flat = rl.Continuous.from_hazard(lambda t: np.maximum(abs(t - 2) - 1, 0) + 0.2)
    narrow, wide = rl.burn_in(flat, 0.32), rl.burn_in(flat, 0.34)
    assert narrow.age == approx(1, abs=1e-5) and narrow.plateau_end > 1.05
    assert wide.age == wide.plateau_end < 1


def test_the_chord_is_steadier_but_not_by_much():
    table = result(1, "steadiness").set_index(["units", "life", "method"]).unstack()
    spread, missed = table["spread of the age"], table["life missed, %"]
    ratio = spread[["8 bars", "14 bars"]].div(spread["maximum"], axis=0)
    we_say(1, "With 100 units all three scatter almost alike, and 14 bars can be worse than none")
    assert abs(ratio.loc[100] - 1).max(axis=None) < 0.05 and ratio.loc[100, "14 bars"].max() > 1
    we_say(1, "the chord scatters less, on one life only half as much")
    assert ratio.loc[1000].max(axis=None) < 0.9 and ratio.min(axis=None) == approx(0.5, abs=0.05)
    we_say(1, "misses less of the best life, though by no more than about one point")
    for bars in ratio:
        assert (missed["maximum"] - missed[bars]).between(0, 1.1).all()


@given(st.lists(st.floats(0.01, 3), min_size=2, max_size=30), LEVEL)
def test_the_decreasing_estimates_largest_error_is_never_the_larger(lives, alpha):
    we_say(2, "in every sample the decreasing estimate's largest error is at most the plain one's")
    we_say("README.md", "worst error is never larger than the usual estimator's")
    sample, dist = rl.Empirical(lives), stats.weibull_min(1.5)
    t = np.concatenate([[0], sample.times, sample.times * (1 - 1e-9)])
    truth = dist.isf((1 - alpha) * dist.sf(t)) - t
    plain, decreasing = sample.qrl(t, alpha), rl.monotone_qrl(sample, t, alpha)
    assert abs(decreasing - truth).max() <= abs(plain - truth).max() + 1e-7
    assert (decreasing <= plain).all()


def test_at_one_age_its_error_can_be_the_larger():
    we_say(2, "its error there is the *larger*, by a tenth to a fifth")
    study = result(2, "monotone_study").query("life == 'exponential: constant'")
    error = study.pivot(index="n", columns="estimator", values="squared error mean") ** 0.5
    assert (error["decreasing"] / error["plain"]).between(1.1, 1.2).all()


@given(st.sets(st.integers(1, 30), min_size=2, max_size=9).map(sorted))
def test_the_decreasing_median_dies_with_the_last_unit_but_one(lives):
    we_say(2, "unless there are ties, the estimate dies with the last unit but one")
    assert rl.monotone_qrl(lives, lives[-2] - 0.01) > 0 == rl.monotone_qrl(lives, lives[-2])


def test_which_bound_is_the_best_ceiling():
    we_say(3, "From day 249 bound i is, and it becomes exact at day 522")
    table = pd.read_csv(DATA / "guinea_pigs.csv")
    days = np.repeat(table["day"], table["deaths"]).to_numpy(float)
    pigs, t = rl.Empirical(days), np.arange(100, days.max())
    first, third = days.max() - t, np.sqrt(np.mean(days**2) / pigs.sf(t)) - t
    assert np.array_equal(first < third, t >= 249)
    assert np.array_equal(np.isclose(first, pigs.mrl(t)), t >= 522)


def test_only_the_censored_estimate_stays_near_the_truth():
    we_say(3, "Counting them as deaths is too gloomy. So is dropping them")
    curves = result(3, "withdrawals").pivot(index="x", columns="series", values="y").loc[:1]
    errors = curves.div(curves["the truth"], axis=0) - 1
    assert errors[["counted as deaths", "dropped"]].max(axis=None) < -0.1
    assert errors["censored"].abs().max() < 0.1


def test_near_shape_1_the_ratio_of_mean_residual_lives_hardly_drifts():
    we_say(4, "at 1.1 the ratio drifts only from 2.0 to 2.1")
    we_say("docs/audit.md", "at shape 1.1 the ratio drifts only from 2.0 to 2.1")
    ratio = result(4, "proportionality").query("series == 'shape 1.1'")["y"]
    assert (ratio.min(), ratio.max()) == approx((2.0, 2.1), abs=0.01)


@given(st.lists(st.integers(1, 9), min_size=2, max_size=8), LEVEL)
def test_paper_5s_quantile_is_the_others_one_age_earlier(counts, alpha):
    we_say(5, "it is the other notebooks' quantile one age earlier")
    we_say("index.md", "its quantile is the others' one age earlier")
    t = np.arange(1, len(counts) + 1)
    counted = rl.Discrete(t, np.divide(counts, sum(counts)))
    assert counted.qrl(t, alpha) == approx(rl.Empirical(t, count=counts).qrl(t - 1, alpha))


def test_a_stressed_unit_has_less_left_but_more_than_it_had():
    we_say(5, "Stress shortens the life left at each of the first three ages, but least at age 2")
    we_say(5, "more to look forward to at age 2 than it had at age 1")
    we_say(5, "The same happens if the mean counts only the units that outlive each age")
    life, t = rl.Discrete.from_hazard([0.4, 0.5, 0.1, 1]), [0, 1, 2]
    stressed = rl.proportional_hazards(life, 2)
    lost = life.mrl(t) - stressed.mrl(t)
    assert lost.min() == lost[2] > 0 and stressed.mrl(2) > stressed.mrl(1)
    outliving = [
        rl.Empirical(range(4), count=np.round(-1e4 * np.diff(x.sf(range(5)))))
        for x in (life, stressed)
    ]
    assert [(np.diff(sample.mrl(t)) > 0).any() for sample in outliving] == [False, True]


@given(HAZARDS)
def test_the_hazard_is_the_largest_level_with_a_wait_of_one_step(hazards):
    we_say(5, "$h_i$ is the largest level at which $q$ is one step")
    life, t = rl.Discrete.from_hazard([*hazards, 1]), range(len(hazards))
    assert (life.qrl(t, hazards) == 1).all() and (life.qrl(t, np.add(hazards, 1e-6)) > 1).all()


@given(st.floats(0.6, 4), st.floats(0.05, 0.5), LEVEL)
def test_counting_in_steps_rounds_the_quantile_up(shape, step, alpha):
    we_say(5, r"q_{\alpha,i} = \big\lceil q\big((i-1)d\big)/d \big\rceil")
    dist, i = stats.weibull_min(shape), np.arange(1, 5)
    counted = rl.Discrete.from_survival(lambda i: dist.sf(step * (i - 1)))
    start = step * (i - 1)
    steps = (dist.isf((1 - alpha) * dist.sf(start)) - start) / step
    assert ((steps - 1e-6 <= counted.qrl(i, alpha)) & (counted.qrl(i, alpha) < steps + 1)).all()


def test_the_appliances_and_each_methods_answer():
    we_say(6, "after 14 to 9,701 cycles. Ten of them failed in the first 210", "about 1,650")
    we_say(6, "214 cycles, or 248, or anything from 318 to 645, or 6,065", "last 3,636 more")
    assert [*APPLIANCES[[0, 9, -1]], np.diff(APPLIANCES)[-1]] == [14, 210, 9701, 3636]
    assert rl.Empirical(APPLIANCES).qrl(0) == 1649
    assert result(6, "answers")["age"].round().tolist() == [214, 248, 543, 318, 345, 645, 6065, 0]
    we_say(6, "all peak at 1,700 to 1,840 cycles left")
    assert result(6, "answers")["life left"][1:6].round().between(1700, 1840).all()


def test_the_methods_curves_lie_within_the_samples_limits():
    we_say(6, "all lie within the sample's limits where the data are plentiful")
    curves = result(6, "all_methods").query("x < 2000 and series.str.contains('polygon|bathtub')")
    limits = rl.qrl_interval(APPLIANCES, curves["x"])
    assert curves["series"].nunique() == 6 and curves["y"].between(limits.low, limits.high).all()


def test_every_bathtub_of_paper_5s_form_destroys_a_ninth_or_more():
    we_say(6, "its median peaks only when the *model* has lost a ninth or more of its units")
    for b in (0.2, 0.5, 0.8, 0.97):
        life = rl.Continuous.from_survival(lambda t, b=b: 2.0 ** -(t**b + t ** (1 / b)))
        assert 1 - life.sf(rl.burn_in(life).age) > 0.11


def test_a_constant_rate_falls_just_short_of_the_early_failures():
    we_say(
        6, "where a constant rate would give five or six", "falls just below the sample's limits"
    )
    t = np.arange(1, 2000)
    constant = np.exp(-t / APPLIANCES.mean())
    assert 5 < 60 * (1 - constant[t == 210]) < 6
    excess = constant - rl.survival_interval(APPLIANCES, t).high
    assert 0 < excess.max() < 0.02 and t[excess > 0].max() < 250


def test_what_the_race_shows():
    race = result(6, "race_results").set_index(["method", "life", "n"]).sort_index()
    gain, destroyed = race["gain mean"], race["destroyed mean"]
    fitted, tested, own = "fitted bathtub, median", "test first", "sample's own maximum"
    tub, many, few = "the fitted bathtub", "one in five is weak", "one in twenty is weak"
    level, wear = "a constant rate", "wear-out only"
    share = gain.div(gain.groupby("life").max(), level="life")  # of the most that any method got

    we_say(6, "destroy 15% of the appliances to lengthen the others' median life by 9%")
    assert (destroyed[fitted, tub, 1000], gain[fitted, tub, 1000]) == approx((15, 9), abs=0.5)
    we_say(6, "nearly all of the gain on the first two lives from only 60 units")
    assert min(share[fitted, tub, 60], share[fitted, many, 60]) > 0.9
    we_say(6, "*loses* 5% of the life. It loses about as much under pure wear-out")
    assert [*gain[fitted, few], *gain[fitted, wear]] == approx([-5] * 6, abs=1.5)

    we_say(6, "two thirds of the gain on the first two from 60 units", "about nine tenths from 250")
    for life in (tub, many):
        assert share["chord", life, 60] == approx(2 / 3, abs=0.05)
        assert share["chord", life, 250] == approx(0.9, abs=0.05)
    we_say(6, "with 60 units it seldom advises any burn-in")
    assert destroyed["chord", few, 60] < destroyed["chord", few, 1000] / 10
    we_say(6, "with more it burns in too long and loses 2%")
    assert gain["chord", few][[250, 1000]].tolist() == approx([-2, -2], abs=0.5)

    we_say(6, "gains on all three bathtubs", "an eighth of the units for nothing, and the chord a")
    assert min(gain[own, life].min() for life in (tub, many, few)) > 1
    assert [destroyed[k, level].mean() for k in (own, "chord")] == approx([12.5, 10], abs=0.5)

    we_say(6, "it advised one for 2 of those 180 samples", "By 1,000 it has caught up on all three")
    # A mean equals its standard error just when all of the values but one are 0.
    harmed = race.loc[tested].loc[[level, wear]].query("`destroyed mean` > 0")
    assert len(harmed) == 2
    assert harmed["destroyed mean"].tolist() == approx(harmed["destroyed sem"].tolist())
    assert min(share[tested, life, 1000] for life in (tub, many, few)) > 0.9


def test_the_decision_follows_from_the_prices():
    prices = result(6, "prices").set_index("price")
    at_even_odds = prices[["saving if a bathtub", "saving if constant"]].mean(axis=1)
    we_say(6, "breaks even at a price of two, and saves 0.6 in 100 at three")
    assert at_even_odds[[2, 3]].tolist() == approx([0, 0.6], abs=0.05)
    we_say(6, "should be about 120 cycles", "Costlier claims call for longer")
    assert prices["best burn-in"][5] == approx(120, abs=5)
    assert prices["best burn-in"].is_monotonic_increasing
