"""`sample_from`, `summary`, `plot`, and the difference in means. R's answers are stored here."""

import io
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import residlife as rl
from residlife.compendium.paths import DATA, ROOT

TRIAL = pd.read_csv(DATA / "simulated_trial.csv")
LIVES = rl.read_lifetimes(TRIAL, group="sex", strict=True)
ARMS = {sex: rl.sample_from(rows) for sex, rows in LIVES.groupby("group")}
OPEN = rl.Empirical([3, 5, 8, 11, 14, 20], [1, 1, 0, 1, 0, 0])


def plotted(*arguments, **options):
    return rl.plot(*arguments, **options, ax=Figure().subplots())


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_sample_keeps_its_tables_counts_entries_and_modes():
    text = "entry,hours,failed,count,mode\n0,5,1,2,seal\n4,9,1,1,shaft\n6,12,0,3,\n"
    sample = rl.sample_from(rl.read_lifetimes(io.StringIO(text)))
    assert sample.failure_counts == {"seal": 2, "shaft": 1}
    assert sample.table.at_risk.tolist() == [3, 4, 3]


def test_intervals_make_an_inspected_sample():
    text = "from,to,failed,censored\n0,50,3,0\n50,100,2,5\n"
    sample = rl.sample_from(rl.read_lifetimes(io.StringIO(text)))
    assert isinstance(sample, rl.Inspected)
    with pytest.warns(rl.ResidualLifeWarning, match="no intervals"):
        table = rl.summary(sample, [0, 50, 200])
    np.testing.assert_allclose(table["survival"], [1, 0.7, np.nan])
    assert table["at_risk"].tolist() == [10, 7, 0] and table.filter(like="_low").isna().all(
        axis=None
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rl.sample_from(TRIAL), "read_lifetimes"),
        (lambda: rl.sample_from(LIVES.iloc[:0]), "no rows"),
        (lambda: rl.summary(LIVES), "sample_from"),
        (lambda: rl.summary({}), "no samples"),
        (lambda: rl.plot(rl.fit_distribution(OPEN, "weibull")), "the fit's life"),
        (lambda: rl.plot(OPEN, "hazard"), "kind must be one of"),
        (lambda: rl.plot(rl.Continuous(stats.expon()), "mrl", horizon=3), "horizon restricts"),
        (lambda: rl.summary(rl.fit_cox(TRIAL.days, stress=TRIAL.age), t=5), "no ages"),
        (lambda: rl.compare(OPEN, OPEN, horizon=9), 'by="mean"'),
        (lambda: rl.compare(OPEN, OPEN, 9, by="mean", horizon=9), "after the age"),
        (lambda: rl.compare(OPEN, OPEN, by="mean", horizon=21), "beyond the last time"),
        (lambda: rl.compare(OPEN, rl.Inspected([1], [2]), by="mean"), "exact times"),
    ],
)
def test_a_mistake_is_named(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


def test_the_table_by_sex_is_rs():
    """R gives the men's median as 365.5, the middle of a step on which survival is just a half."""
    table = rl.summary(ARMS, t=[0, 180, 365], horizon=1000).set_index(["age", "group"])
    later = table.loc[[180, 365]].sort_index(level="group")
    assert later["survival"].tolist() == approx([0.821782178, 0.564356436, 0.777777778, 0.5])
    assert later["survival_low"].tolist() == approx([0.76166252, 0.49311335, 0.7132163, 0.42852023])
    assert later["survival_high"].tolist() == approx([0.8680482, 0.62946855, 0.82954571, 0.5672464])
    early = table.loc[[0, 180]]
    assert early["at_risk"].tolist() == [202, 198, 166, 154]
    assert early["qrl"].tolist() == [418, 364, 364, 286]
    assert early["mrl"].tolist() == approx([488.409781, 413.346900, 393.402264, 324.744716])


@pytest.mark.parametrize(
    ("t", "difference", "errors"),
    [(0, 488.409781 - 413.3469, (22.43553, 20.61877)), (180, 68.657548, (22.30702, 21.2861))],
)
def test_the_difference_in_restricted_means_is_rs_with_a_slightly_wider_interval(
    t, difference, errors
):
    found = rl.compare(*ARMS.values(), t, by="mean", horizon=1000)
    assert found.difference == approx(difference)
    assert 1 < (found.high - found.low) / (2 * 1.96 * np.hypot(*errors)) < 1.05


def test_groups_share_the_earliest_censored_last_time_as_their_horizon():
    groups = {"open": OPEN, "longer": rl.Empirical([4, 30], [1, 0]), "whole": [2, 9, 50]}
    with pytest.warns(rl.ResidualLifeWarning, match="the sample open ends .* at 20, so every mean"):
        table = rl.summary(groups, t=0)
    assert table["mrl_horizon"].tolist() == [20] * 3
    assert table["mrl"].tolist()[1:] == approx([12, 31 / 3])
    with pytest.warns(rl.ResidualLifeWarning, match="restricted to age 20"):
        assert rl.compare([2, 9, 50], OPEN, by="mean").difference == approx(
            31 / 3 - table["mrl"][0]
        )
    assert rl.compare([2, 9, 49], [1, 5], by="mean").difference == approx(17)
    assert rl.summary([2, 9, 49], t=0)["mrl_horizon"].isna().all()


def test_what_the_data_cannot_fill_is_empty():
    table = rl.summary(OPEN, t=[0, 12, 20, 1000]).set_index("age")
    assert table["qrl"].isna().tolist() == [False, True, True, True]
    assert table["mrl"].isna().tolist() == [False, False, True, True]
    assert table.loc[1000].drop(["at_risk", "mrl_horizon"]).isna().all()
    with pytest.warns(rl.ResidualLifeWarning, match="no mean up to this horizon"):
        assert rl.summary(OPEN, horizon=21).filter(regex="mrl(_low|_high)?$").isna().all(axis=None)
    late = rl.Empirical(np.arange(31, 90), entry=np.full(59, 30))
    with pytest.warns(rl.ResidualLifeWarning, match="^survival: because of late entry") as heard:
        assert rl.summary(late, t=[0, 30])["survival"].isna().tolist() == [True, False]
        assert rl.summary(late)["age"].tolist() == [30, 40, 50, 60, 70, 80]
    assert {warning.filename for warning in heard} == {__file__}


@pytest.mark.filterwarnings("ignore::residlife.ResidualLifeWarning")
@given(st.lists(st.tuples(st.integers(0, 12), st.booleans()), min_size=1, max_size=15))
def test_any_small_sample_gives_the_librarys_numbers_and_no_curve_past_its_data(rows):
    sample = rl.Empirical(*zip(*rows, strict=True))
    table = rl.summary(sample, alpha=0.3, confidence_level=0.8).dropna(subset="qrl")
    limits = rl.qrl_interval(sample, table["age"], 0.3, confidence_level=0.8)
    assert table["qrl"].tolist() == sample.qrl(table["age"], 0.3).tolist()
    assert table["qrl_high"].tolist() == limits.high.tolist()
    x, y = plotted(sample, alpha=0.3, t=50).lines[0].get_data()
    known = ~np.isnan(y)
    assert (x[known] < sample.times[-1]).all()
    assert y[known] == approx(sample.qrl(x[known], 0.3))


def test_a_prediction_has_its_own_credible_intervals_beyond_the_data():
    prediction = rl.predict(ARMS["male"], shape=1.3, rng=1)
    row = rl.summary(prediction, t=5000).iloc[0]
    assert (
        row["qrl"] == prediction.qrl(5000) and row["mrl_low"] == prediction.mrl_interval(5000).low
    )
    ax = plotted({"data": ARMS["male"], "model": prediction}, "sf", t=5000)
    assert [np.nanmax(line.get_xdata()[~np.isnan(line.get_ydata())]) for line in ax.lines] == [
        1540,
        5000,
    ]
    assert legend(ax)[2:] == [
        f"95% pointwise {kind} interval" for kind in ("confidence", "credible")
    ]


def test_coxs_table_is_rs():
    table = rl.summary(rl.fit_cox(TRIAL.days, TRIAL.dead, stress=TRIAL[["age", "sex"]]))
    assert table[["term", "reference", "ratio_of"]].to_numpy().tolist() == [
        ["age", "", "hazard"],
        ["sex = male", "female", "hazard"],
    ]
    assert table.select_dtypes("number").to_numpy().ravel() == approx(
        [
            *(0.0310898613, 0.00694528809, 1.0315782, 1.01763097, 1.04571658, 7.59135438e-06),
            *(0.2751341641, 0.11021660164, 1.31670732, 1.06089575, 1.6342022, 1.25494934e-02),
        ]
    )


def test_a_fits_table_has_each_mode_and_a_ratio_only_for_a_stress():
    mode, arm = np.arange(400) % 2, pd.Categorical(TRIAL.sex, ["male", "female"])
    fit = rl.fit_weibull_aft(TRIAL.days, TRIAL.dead, mode, pd.Series(arm, name="arm"))
    table = rl.summary(fit).set_index(["mode", "term"])
    assert table.loc[1].index.tolist() == ["intercept", "arm = male", "shape"]
    assert table.loc[1, "reference"].tolist() == ["", "female", ""]
    assert table.loc[1, "ratio"].notna().tolist() == [False, True, False]
    lives = [fit.life(sex, mode=1).qrl(0) for sex in ("male", "female")]
    assert table.loc[(1, "arm = male"), "ratio"] == approx(lives[0] / lives[1])


def test_jumps_are_drawn_as_jumps_and_the_band_is_the_librarys():
    sample = rl.Empirical([1, 2, 4, 8, 16])
    ax = plotted(sample, "mrl", t=8)
    solid, dotted, *_ = ax.lines
    slopes = np.diff(solid.get_ydata()) / np.diff(solid.get_xdata())
    assert slopes[~np.isnan(slopes)] == approx([-1] * 4)
    assert np.nanmax(np.diff(dotted.get_xdata())) < 1e-6 and dotted.get_linestyle() == ":"
    at_0 = [y for x, y in ax.collections[0].get_paths()[0].vertices if x == 0]
    limits = rl.mrl_interval(sample, 0)
    assert (min(at_0), max(at_0)) == approx((limits.low, limits.high))


def test_a_plot_names_its_axes_and_keeps_labels_as_text_and_the_style_as_it_was():
    before = dict(matplotlib.rcParams)
    ax = plotted({"_a": ARMS["male"], r"$\frac{$": ARMS["female"]}, "mrl", confidence_level=0.9)
    ax.figure.savefig(io.BytesIO())
    assert [entry.strip() for entry in legend(ax)] == [
        "_a",
        r"\$\frac{\$",
        "90% pointwise confidence interval",
    ]
    assert ax.get_xlabel() == "Time survived (days)"
    assert ax.get_ylabel() == "Mean residual life (days),\nrestricted to time 1,540"
    assert dict(matplotlib.rcParams) == before


def test_a_quantile_that_is_never_reached_is_said_to_be_so():
    with pytest.warns(rl.ResidualLifeWarning, match="try a lower alpha"):
        assert legend(plotted({"new": OPEN}, alpha=0.9))[0] == "new: not reached"


def test_an_interval_with_no_upper_end_is_drawn_as_its_lower_end():
    ax = plotted(ARMS["female"], t=1000)
    x, y = next(line for line in ax.lines if line.get_linestyle() == "--").get_data()
    limits = rl.qrl_interval(ARMS["female"], x)
    np.testing.assert_equal(y, np.where(np.isinf(limits.high), limits.low, np.nan))
    assert legend(ax)[-1] == "Its lower end, where it has no upper"


def test_a_plot_keeps_what_is_on_shared_axes_in_view_and_the_users_labels():
    left, right = Figure().subplots(1, 2, sharey=True)
    right.set_xlabel("Mine")
    rl.plot(range(1000, 1100), ax=left)
    assert rl.plot(range(1, 100), ax=right).get_ylim()[1] > 1050 and right.get_xlabel() == "Mine"


def test_a_large_sample_is_thinned_and_a_known_life_has_no_band():
    assert plotted(np.random.default_rng(0).weibull(2, 10**5)).lines[0].get_xdata().size < 3100
    for life in (rl.Continuous(stats.weibull_min(2)), rl.Discrete.from_hazard([0.2, 0.4, 1])):
        ax = plotted(life)
        x, y = ax.lines[0].get_data()
        assert y == approx(life.qrl(x)) and not ax.collections


def test_the_manual_opens_with_the_readmes_example():
    readme, manual = (
        re.search(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)[1]
        for page in ("README.md", "docs/library.md")
    )
    assert readme == manual and "rl.plot(arms)" in readme
