"""Our own sentences, held against the library and the committed results.

The notebooks check the papers' claims. Each test here quotes one of ours, so it fails both when
the fact does and when the sentence is reworded without another look.
"""

import functools
import re

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

import residlife as rl
from helpers import cells
from residlife.compendium.papers import read_paper
from residlife.compendium.parameters import code_cells
from residlife.compendium.paths import DATA, FIGURES, NOTEBOOKS, ROOT, essays, paper_notebooks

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
    we_say(6, "214 cycles, or 248, or anything from 318 to 645, and a test", "last 3,636 more")
    assert [*APPLIANCES[[0, 9, -1]], np.diff(APPLIANCES)[-1]] == [14, 210, 9701, 3636]
    assert rl.Empirical(APPLIANCES).qrl(0) == 1649
    assert result(6, "answers")["age"].round().tolist() == [214, 248, 543, 318, 345, 645, 6065, 0]
    we_say(6, "all peak at 1,700 to 1,840 cycles left")
    assert result(6, "answers")["life left"][1:6].round().between(1700, 1840).all()


def test_the_methods_curves_lie_within_the_samples_limits():
    we_say(6, "all lie within the sample's confidence interval where the data are plentiful")
    curves = result(6, "all_methods").query("x < 2000 and series.str.contains('polygon|bathtub')")
    limits = rl.qrl_interval(APPLIANCES, curves["x"])
    assert curves["series"].nunique() == 6 and curves["y"].between(limits.low, limits.high).all()


def test_every_bathtub_of_paper_5s_form_destroys_a_ninth_or_more():
    we_say(6, "its median peaks only when the *model* has lost a ninth or more of its units")
    for b in (0.2, 0.5, 0.8, 0.97):
        life = rl.Continuous.from_survival(lambda t, b=b: 2.0 ** -(t**b + t ** (1 / b)))
        assert 1 - life.sf(rl.burn_in(life).age) > 0.11
    we_say(6, "multiply to $e^{-3}$. That gives $x = 0.085$")
    x = (np.sqrt(0.25 + 4 * np.exp(-3)) - 0.5) / 2
    assert (x, 1 - 4**-x) == approx((0.085, 1 / 9), abs=3e-4)
    assert rl.burn_in(life).age == approx(x, rel=0.01)  # at b = 0.97


def test_a_constant_rate_falls_just_short_of_the_early_failures():
    we_say(6, "falls just below the sample's confidence interval")
    t = np.arange(1, 2000)
    constant = np.exp(-t / APPLIANCES.mean())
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


def best_at_even_odds(price, warranty):
    """From the essay's premises alone: the age, and its expected saving in 100 appliances."""
    a, b, ages = 0.00031175, 0.59541, np.arange(1000)
    lives = [
        lambda t: 2.0 ** -((a * t) ** b + (a * t) ** (1 / b)),
        lambda t: np.exp(-t / APPLIANCES.mean()),
    ]
    cost = sum(50 * (1 / S(ages) + price * (1 - S(ages + warranty) / S(ages))) for S in lives)
    return cost.argmin(), cost[0] - cost.min()


def test_the_decision_is_the_best_at_even_odds_and_names_its_warranty():
    prices = result(6, "prices").set_index("price")
    for price, row in prices.iterrows():
        found = row["best burn-in"], row["expected saving"]
        assert found == approx(best_at_even_odds(price, 250), abs=0.002)
    for page in (6, "README.md"):
        we_say(
            page, "a 250-cycle warranty, even odds that there are weak units, and a burn-in that"
        )
    we_say(6, "no saving until a claim costs 1.4 appliances, and at two it is only 0.2 in 100")
    assert best_at_even_odds(1.35, 250)[1] == 0 < best_at_even_odds(1.45, 250)[1]
    assert best_at_even_odds(2, 250)[1] == approx(0.2, abs=0.05)
    we_say(6, "At five, 59 cycles save 4.1 in 100")
    assert best_at_even_odds(5, 250) == approx((59, 4.1), abs=0.05)
    we_say(6, "A warranty of 2,000 cycles makes burn-in worth less")
    assert all(best_at_even_odds(p, 2000)[1] < best_at_even_odds(p, 250)[1] for p in (2, 3, 5, 10))


def test_the_range_of_best_burn_ins_holds_every_model_that_fits():
    """The mixtures are fitted here by another search, from no start of ours."""

    def mixed(share, weak, sound, sound_shape, weak_shape=1):
        kinds = (
            stats.weibull_min(weak_shape, scale=weak),
            stats.weibull_min(sound_shape, scale=sound),
        )
        return lambda t: share * kinds[0].sf(t) + (1 - share) * kinds[1].sf(t)

    def loss(x):
        S = mixed(*x)
        return -np.log(np.maximum(S(APPLIANCES) - S(APPLIANCES + 1), 1e-300)).sum()

    def saving(S, price):
        cost = 100 * (1 / S(ages) + price * (1 - S(ages + 250) / S(ages)))
        return cost[0] - cost

    ages, constant = np.arange(401), stats.expon(scale=APPLIANCES.mean()).sf
    drawn = result(6, "savings").set_index(["panel", "series"]).sort_index()["y"]
    bounds = [(0.01, 0.5), (10, 1000), (1000, 5000), (0.5, 3), (0.5, 3)]
    for name, k, best in [
        ("exponential and Weibull, mixed", 4, 157),
        ("two Weibulls, mixed", 5, 172),
    ]:
        found = optimize.differential_evolution(loss, bounds[:k], popsize=5, tol=1e-6, rng=1)
        assert 1043.27 < 2 * found.fun + 2 * k < 1045.27  # the bathtub's AIC, and 2 more
        even = {p: (saving(mixed(*found.x), p) + saving(constant, p)) / 2 for p in (2, 5)}
        assert drawn[2, name].to_numpy() == approx(even[5], abs=0.1)
        assert drawn[2, name].argmax() == best and even[2].max() < 0.25
    we_say(6, "within 2 of each other in AIC", "from 59 cycles to 172", "save more than 0.2")
    for page in (6, "README.md"):
        we_say(page, "from about 60 to 170 cycles, and sampling error widens that range")
    we_say(6, "# → [ 10. 110.]", "between about 10 and 110")  # the folded answers are run elsewhere
    we_say(6, "at 100 cycles the expected saving is 3.7 to 9.9", "that burn-in loses 4.7")
    at_100 = result(6, "savings").query("x == 100")
    assert at_100.query("panel == 2")["y"].agg(["min", "max"]).tolist() == approx(
        [3.7, 9.9], abs=0.05
    )
    assert at_100["y"].min() == approx(-4.7, abs=0.05)


def test_the_early_failures_by_hand():
    we_say(6, "run 957 cycles between them, and the other fifty 10,500", "8.7% of the 131,582")
    assert (APPLIANCES[:10].sum(), 50 * APPLIANCES[9], APPLIANCES.sum()) == (957, 10_500, 131_582)
    we_say(6, "which gives p = 0.03")
    share = 11_457 / 131_582
    # Of 59 failures spread evenly over the time on test, ten or more come this early.
    assert (share, stats.binom.sf(9, 59, share)) == approx((0.087, 0.03), abs=0.002)
    assert rl.burn_in_advice(APPLIANCES, rng=1) is None


def test_no_paper_is_given_advice_that_it_never_gave():
    we_say(6, "Papers 1 and 5 propose to stop", "Papers 2 and 4 never mention it")
    we_say(6, "The sample's own maximum, which paper 1 argues against", "This advice is ours")
    assert "6,065" not in text("README.md") and "papers agree" not in text(6)


def test_how_often_paper_4s_fit_goes_wrong_depends_on_the_search():
    table = result(4, "at_use_stress").set_index("fit")
    near, far = table["between 0.4 and 0.6"], table["below 0.1"]
    stock = "summed hazards, by Nelder–Mead"
    for page in (4, "README.md"):
        we_say(page, "in 48 of", "a stock Nelder–Mead in 16", "We do not know")
    we_say("docs/audit.md", "depends on the search, and we do not know the authors'")
    assert (far["summed hazards"], far[stock]) == (48, 16)
    we_say(4, "Cox, the plain exponential and PMRL with the observed mode never go that wrong")
    assert far["Cox"] == far["exponential"] == far["observed mode"] == 0
    we_say(4, "a control, which a useful fit must")
    assert 3 * near["the start, which ignores stress"] < near.drop(table.index[-1]).min()


def test_every_summary_of_paper_4s_win_gives_the_exponentials_too():
    (cell,) = (
        cell
        for cell in cells(NOTEBOOKS / f"{essays()[3]}.ipynb")
        if "def exponential_error" in "".join(cell["source"])
    )
    *_, beats_cox, beats_pmrl = "".join(cell["outputs"][0]["data"]["text/plain"]).split()
    wins = result(4, "table_4")["PMRL wins"][0]
    assert int(beats_cox) > wins and int(beats_pmrl) > 60
    we_say(4, "It beats Cox more often than PMRL does, and usually beats PMRL too")
    for page in (4, "README.md", "docs/audit.md", "figures/README.md"):
        assert re.search(
            rf"{wins} of .{{0,80}} plain exponential fit .{{0,20}} {beats_cox}", text(page)
        )


def test_the_gallerys_notes_quote_the_results():
    gallery = "figures/README.md"
    ages = result(1, "optimum")["age"]
    we_say(
        gallery, f"Our chord starts at {ages[1]:.3f} and the paper's at {int(100 * ages[0]) / 100}"
    )
    marks = result(5, "figure_2").query("series.str.contains(' at ')")["x"]
    we_say(gallery, "We mark {:.0f} and {:.0f} where the paper has 776 and 234".format(*marks))
    life = rl.Discrete.from_survival(
        lambda i: 2.0 ** -((3.11e-4 * i) ** 0.5954 + (3.11e-4 * i) ** (1 / 0.5954))
    )
    best, safest = rl.burn_in(life), life.hazard(np.arange(2000)).argmin()
    we_say(gallery, f"give {safest},", f"a peak from {best.age:.0f} to {best.plateau_end:.0f}")
    we_say(gallery, "against K and M, PH wins in our run and PMRL in the paper's")
    we_say(gallery, f"against K and M, PMRL wins only {result(4, 'table_4')['PMRL wins'][1]}")
    fit = result(4, "table_1")["summed hazards"]  # a, β and b of each mode
    we_say(gallery, "in normal use it gives a reliability of 0 for a true 0.5")
    assert np.exp(-fit[3]) > 10  # mode 2's hazard in an hour, where the true median life is 226
    estimates = result(5, "claims").set_index("claim")["recomputed"].filter(like="estimate")
    we_say(gallery, "for our {:.5g} and {:.5g}".format(*estimates))
    for table in ("table_2", "table_3"):
        row = result(4, table).set_index("against").loc["Kaplan–Meier"]
        assert row["Cox"] < row["PMRL"] and row["printed, summed hazards"] < row["printed, Cox"]


def test_the_front_pages_say_who_judged_and_give_each_title():
    for page in ("README.md", "docs/audit.md"):
        we_say(
            page, "Language models read the papers, transcribed their numbers, and chose and graded"
        )
        we_say(
            page,
            "Code computes the verdicts",
            "not been checked by a person, or put to the authors",
        )
    for page in ("README.md", "index.md", "CITATION.cff"):
        we_say(page, *(read_paper(name).title for name in paper_notebooks()))


def test_a_mixtures_order_needs_every_pair():
    we_say(2, "If *every* life in one mixture is shorter than *every* life in another")
    first, second = (
        rl.Continuous.from_survival(lambda t, m=m: (np.exp(-t / m) + np.exp(-t / 10)) / 2)
        for m in (1, 2)
    )
    assert (first.qrl(2), second.qrl(2)) == approx((5.41, 4.07), abs=0.005)


def test_the_plain_estimate_jumps_at_only_some_failures():
    we_say(2, "jumps up at some failures")
    sample = rl.Empirical(pd.read_csv(DATA / "dprl_sample.csv")["time"])
    t = sample.times[:-1]
    assert ((sample.qrl(t, 0.8) > sample.qrl(t - 0.01, 0.8)).sum(), t.size) == (2, 8)


def test_credits_and_omissions():
    we_say(2, "Franco-Pereira, Lillo, Romo and Shaked showed that the small levels alone decide it")
    we_say(3, "We leave out four things", "isotonic estimators, and piecewise-linear MRLs")


def test_paper_5s_falling_estimate_is_notebook_2s_one_age_earlier():
    we_say(5, "It must be asked one age earlier")
    source = next(s for s in code_cells(essays()[4]) if "def falling_q(" in s)
    names = {"np": np, "rl": rl}
    exec(source.partition("\n\n\n")[0], names)
    assert names["falling_q"](range(1, 7), range(1, 7)).tolist() == [3, 3, 2, 2, 1, 1]


def test_paper_5s_sequence_by_hand_holds_far_into_the_tail():
    ages = np.arange(1, 80)
    assert set(written_out(5, "q_sequence")(ages, 0.5**ages, 0.9)[:60]) == {4}


@given(st.floats(0.05, 1))
def test_paper_5s_model_has_no_hump(b):
    we_say(5, "a bathtub, or a constant if $b = 1$")
    we_say("docs/audit.md", "suits hump-shaped hazards")
    x = np.geomspace(1e-4, 100, 200)
    log_hazard = np.log(b * x ** (b - 1) + x ** (1 / b - 1) / b)
    assert (np.diff(log_hazard, 2) > -1e-12).all()  # convex, so it never falls after rising
