"""What people pass: the same data in any container gives the same answer, or a clear refusal."""

import dataclasses
import inspect
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import residlife as rl

CASES = Path(__file__).with_name("cases")
LOTS = pd.read_csv(CASES / "numbered_lots.csv")
VOLTS = pd.read_csv(CASES / "kelvin_and_volts.csv")
STRESS_FITS = rl.fit_weibull_aft, rl.fit_lognormal_aft, rl.fit_pmrl, rl.fit_cox
BATHTUB = rl.Continuous.from_hazard(lambda t: abs(t - 2))

#: Each holds any list of short decimals.
COLUMNS = {
    "tuple": tuple,
    "float32": np.float32,
    "longdouble": np.longdouble,
    "big-endian float32": lambda x: np.array(x, ">f4"),
    "objects": lambda x: np.array(x, object),
    "text": lambda x: np.array(x, str),
    "masked nowhere": lambda x: np.ma.array(x, mask=False, dtype="float32"),
    "pandas, shuffled index": lambda x: pd.Series(x, np.arange(len(x))[::-1]),
    "pandas Float32": lambda x: pd.Series(x, dtype="Float32"),
    "pandas Index": pd.Index,
    "polars": lambda x: pl.Series(x, dtype=pl.Float64),
    "polars Float32": lambda x: pl.Series(x, dtype=pl.Float32),
}
#: These hold whole numbers up to 127, whose sums and differences would overflow in them.
WHOLE_COLUMNS = {
    "int8": np.int8,
    "uint8": np.uint8,
    "float16": np.float16,
    "pandas Int8": lambda x: pd.Series(x, dtype="Int8"),
    "polars UInt8": lambda x: pl.Series(x, dtype=pl.UInt8),
}


@dataclasses.dataclass
class Data:
    time: object
    other: object
    event: object
    count: object
    stress: object
    ages: object
    edges: object

    @property
    def sample(self):
        return rl.Empirical(self.time, self.event, count=self.count, mode=self.stress)

    def held_in(self, container):
        return Data(*map(container, vars(self).values()))


def data_from(seed, whole):
    """Plain lists. Times are tied, and the ages fall on them, where a last digit would show."""
    rng = np.random.default_rng(seed)
    time, other = np.ceil(40 * rng.weibull(1.5, (2, 40))).clip(max=120).astype(int)
    ages, edges = np.sort(time)[[0, 9, 20]], np.array([0, np.sort(time)[20], time.max()])
    if not whole:
        time, other, ages, edges = time / 10, other / 10, ages / 10, edges / 10
    event, count = np.arange(40) % 5 > 0, rng.integers(1, 100, 40)
    columns = time, other, event * 1, count, np.arange(40) % 3, ages, edges
    return Data(*(column.tolist() for column in columns))


def curves(life, d):
    return life.sf(d.ages), life.qrl(d.ages), life.mrl(d.ages)


def predicted(d):
    prediction = rl.predict(d.time, shape=1.5, rng=1)
    return prediction.sf(d.ages), prediction.failures(d.time, 3, count=d.count)


def under_stress(fit):
    return lambda d: fit(d.time, d.event, None, d.stress, count=d.count).life(1).sf(d.ages)


#: A call of each public function that takes arrays, with every one of them from the data.
CALLS = {
    "Empirical": lambda d: (d.sample.table, curves(rl.Empirical(d.time), d)),
    "Inspected": lambda d: rl.Inspected(d.time, d.time, count=d.count).qrl(d.ages),
    "Continuous": lambda d: curves(rl.Continuous(stats.expon(scale=9)), d),
    "Discrete": lambda d: curves(rl.Discrete(d.edges, [0.2, 0.3, 0.5]), Data(*[d.edges] * 7)),
    "Grouped": lambda d: rl.Grouped.from_sample(d.sample, d.edges).rates,
    "ageing_class": lambda d: rl.ageing_class(d.sample, "DPRL", ages=d.edges),
    "stochastic_order": lambda d: rl.stochastic_order(d.sample, BATHTUB, "st", ages=d.edges),
    "monotone_qrl": lambda d: rl.monotone_qrl(d.time, d.ages, support=d.edges),
    "monotone_mrl": lambda d: rl.monotone_mrl(d.time, d.ages),
    "mrl_interval": lambda d: rl.mrl_interval(d.time, d.ages),
    "qrl_interval": lambda d: rl.qrl_interval(d.time, d.ages),
    "survival_interval": lambda d: rl.survival_interval(d.time, d.ages),
    "hazard_interval": lambda d: rl.hazard_interval(d.time, d.edges),
    "incidence_interval": lambda d: rl.incidence_interval(d.sample, d.ages, d.sample.modes[1]),
    "dmrl_test": lambda d: rl.dmrl_test(d.time),
    "nbue_test": lambda d: rl.nbue_test(d.time),
    "trend_change_test": lambda d: rl.trend_change_test(d.time, 1),
    "ttt_test": lambda d: rl.ttt_test(d.time),
    "bathtub_test": lambda d: rl.bathtub_test(d.time),
    "ageing_verdict": lambda d: rl.ageing_verdict(d.time, rng=1),
    "burn_in_advice": lambda d: rl.burn_in_advice(d.time, rng=1),
    "fit_distribution": lambda d: rl.fit_distribution(d.time, "exponential").params,
    "fits_poorly": lambda d: rl.fits_poorly(d.time, BATHTUB),
    "compare": lambda d: rl.compare(d.time, d.other),
    "predict": predicted,
    "summary": lambda d: rl.summary(d.time, d.ages).to_numpy().tolist(),
    "plot": lambda d: rl.plot(d.time, t=d.ages, ax=Figure().subplots()).lines[0].get_xydata(),
} | {fit.__name__: under_stress(fit) for fit in STRESS_FITS}
#: The same for those that take single numbers. The tenths are not exact in any float.
TENTHS = rl.Empirical([0.1, 0.1, 0.2, 0.7, 0.9, 3.3, 4.1])
NUMBER_CALLS = {
    "burn_in": lambda x: rl.burn_in(TENTHS, x(0.3), max_age=x(0.7)),
    "burn_in_alpha": lambda x: rl.burn_in_alpha(BATHTUB, x(0.7)),
    "proportional_hazards": lambda x: rl.proportional_hazards(TENTHS, x(0.7)).sf(x(0.7)),
    "mrl_interval": lambda x: rl.mrl_interval(TENTHS, x(0.7), horizon=x(3.3)),
    "qrl_interval": lambda x: rl.qrl_interval(TENTHS, 0, x(0.3), confidence_level=x(0.7)),
    "trend_change_test": lambda x: rl.trend_change_test(TENTHS, x(0.7)),
    "compare": lambda x: rl.compare(TENTHS, [0.7, 0.7, 1, 2], x(0.7)),
    "Continuous": lambda x: rl.Continuous.from_mrl(lambda t: (0.7 - t) / 2, upper=x(0.7)).sf(0.7),
}


def plain(result):
    """A result as nested lists and dicts, which can be compared exactly."""
    if dataclasses.is_dataclass(result):
        return {key: plain(value) for key, value in vars(result).items() if key[0] != "_"}
    return [plain(part) for part in result] if isinstance(result, tuple) else result


def test_every_public_function_is_tried():
    functions = {name for name in rl.__all__ if inspect.isfunction(getattr(rl, name))}
    assert functions - {*CALLS, *NUMBER_CALLS} == {"read_lifetimes", "sample_from"}


@pytest.mark.parametrize("name", CALLS)
@settings(derandomize=True, deadline=None, max_examples=2, database=None)
@given(seed=st.integers(0, 999))
def test_every_container_gives_the_answer_of_a_list(name, seed):
    for whole, containers in ((False, COLUMNS), (True, WHOLE_COLUMNS)):
        data = data_from(seed, whole)
        expected = plain(CALLS[name](data))
        for kind, container in containers.items():
            found = plain(CALLS[name](data.held_in(container)))
            np.testing.assert_equal(found, expected, err_msg=kind)


@pytest.mark.parametrize("name", NUMBER_CALLS)
@pytest.mark.parametrize("number", [np.float32, np.float16, np.array])
def test_every_kind_of_number_gives_the_answer_of_a_float(name, number):
    np.testing.assert_equal(plain(NUMBER_CALLS[name](number)), plain(NUMBER_CALLS[name](float)))


@pytest.mark.parametrize("name", [n for n in CALLS if n not in ("Continuous", "Discrete")])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda x: np.ma.array(x, mask=np.arange(40) == 2), r"\[2\] is masked"),
        (lambda x: pl.Series([None, *x[1:]]), r"\[0\] is nan"),
        (lambda x: pd.Series([None, *x[1:]], dtype="Int64"), r"\[0\] is nan"),
        (lambda x: pd.to_timedelta(x, "D"), "dates or durations"),
        (lambda x: pl.Series(x).cast(pl.Date), "dates or durations"),
        (lambda x: np.array(x, complex), "real numbers"),
        (lambda x: pl.DataFrame({"hours": x, "miles": x}), r"not of shape \(40, 2\)"),
    ],
)
def test_times_that_are_no_plain_numbers_are_refused_by_name(name, spoil, cause):
    data = data_from(0, whole=True)
    with pytest.raises(ValueError, match=f"(time|low).*{cause}"):
        CALLS[name](dataclasses.replace(data, time=spoil(data.time)))


def test_a_masked_age_has_no_answer_and_a_masked_mode_is_unknown():
    modes = np.ma.array(["seal", "seal", "shaft"], mask=[0, 1, 0])
    sample = rl.Empirical([1, 2, 4], [1] * 3, mode=modes)
    assert sample.failure_counts == {"seal": 1, "shaft": 1}
    np.testing.assert_equal(sample.mrl(np.ma.masked_equal([1, 2], 1)), [np.nan, 2])


@pytest.mark.parametrize(
    "ask",
    [
        lambda x, t: rl.Empirical(x).mrl(t),
        lambda x, t: rl.Empirical(x, [1, 1, 1, 1, 0]).mrl(0, horizon=t[-1]),
        lambda x, t: rl.Empirical(x, entry=[0, 0, 0, t[2], t[2]]).table.at_risk,
        lambda x, t: rl.Empirical([2] * 5, entry=x).at_risk(t),
        lambda x, t: rl.Discrete(x, [0.2] * 5).mrl(t),
        lambda x, t: rl.Inspected(x, x).sf(t),
        lambda x, t: rl.fit_cox(x, None, None, [1, 0, 1, 1, 0]).life(0).sf(t),
        lambda x, t: rl.fit_cox(x, None, None, [1, 0, 1, 1, 0], entry=[0, 0, 0, t[2], 0]).loglik,
    ],
)
def test_single_precision_times_tie_with_their_own_widened_values(ask):
    times = [0.1, 0.2, 0.7, 0.9, 1.1]
    single = np.float32(times)
    assert ask(single, single.tolist()) == approx(ask(times, times), abs=1e-7)


def test_an_age_that_is_merely_close_to_a_time_does_not_tie_with_it():
    assert rl.Empirical([0.5 + 1e-9, 1]).sf(0.5) == 1
    assert rl.Empirical([1_000_000_200, 2e9]).sf(1_000_000_192) == 1
    assert rl.Empirical(np.float32([1_000_000_192, 2e9])).sf(1_000_000_192) == 0.5


def test_single_precision_ties_with_the_decimal_that_it_prints_as():
    assert rl.Empirical(np.float32([0.1, 0.2, 0.3, 0.7])).mrl(0.1) == approx(0.3)


@pytest.mark.parametrize(
    "lots",
    [
        LOTS["lot"].astype("category"),
        pd.Categorical(LOTS["lot"], [3, 9, 1, 2], ordered=True),
        LOTS[["lot"]].astype(float).astype("category"),
        pl.Series(LOTS["lot"].astype(str).tolist(), dtype=pl.Categorical),
        pl.DataFrame({"lot": LOTS["lot"].astype(str).tolist()}, {"lot": pl.Enum(list("321"))}),
    ],
)
def test_numbered_lots_declared_as_categories_are_labels(lots):
    fit = rl.fit_weibull_aft(LOTS["hours"], None, None, lots)
    assert [name[-3:] for name in fit.covariates] == ["= 2", "= 3"]
    medians = [fit.life(lot).qrl(0) for lot in (1, 2.0, "3")]
    assert medians == approx([849, 221, 1017], abs=0.5)
    with pytest.raises(ValueError, match=r"no label 'new', only \['1', '2', '3'\]"):
        fit.life("new")
    with pytest.warns(rl.ResidualLifeWarning, match="levels 1, 2, 3, and not 1.5"):
        fit.life(1.5)


FRAMES = pd.DataFrame, pl.DataFrame


@pytest.mark.parametrize("fitted_on", FRAMES)
@pytest.mark.parametrize(
    "setting",
    [
        pl.DataFrame({"volts": [5], "kelvin": [350]}),
        pd.DataFrame({"volts": [5], "kelvin": [350]}),
        next(pd.DataFrame({"volts": [5], "kelvin": [350]}).itertuples(index=False)),
        pd.Series({"volts": 5, "kelvin": 350}),
        {"volts": 5, "kelvin": 350},
        pl.Series([350, 5]),
        pd.DataFrame([350, 5]),
        np.float32([[350, 5]]),
    ],
)
def test_a_setting_is_matched_by_name_in_any_frame(fitted_on, setting):
    stress = fitted_on(VOLTS[["kelvin", "volts"]].to_dict("list"))
    fit = rl.fit_weibull_aft(VOLTS["hours"], None, None, stress)
    assert fit.life(setting).qrl(0) == approx(642.77, abs=0.005)


@pytest.mark.parametrize("fit", STRESS_FITS)
@settings(derandomize=True, deadline=None, max_examples=5, database=None)
@given(order=st.permutations(["load", "maker", "lot"]), frame=st.sampled_from(FRAMES))
def test_a_frame_of_mixed_columns_gives_the_answer_of_a_list_of_rows(fit, order, frame):
    k = np.arange(40)
    columns = {"load": np.float32(k % 7 / 10), "maker": np.where(k % 2, "a", "b"), "lot": k % 3}
    rows = [[i % 7 / 10, "ba"[i % 2], i % 3] for i in range(40)]
    time = data_from(0, whole=True).time
    expected = fit(time, None, None, rows).life([0.1, "a", 2]).sf(20)
    fitted = fit(time, None, None, frame({name: columns[name] for name in order}))
    assert fitted.life(frame({"lot": [2], "maker": ["a"], "load": [0.1]})).sf(20) == approx(
        expected
    )


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("names", [["use"], ["K", "V"], ["kelvin", "V"]])
def test_other_names_go_by_position_as_in_the_first_releases(frame, names):
    fit = rl.fit_weibull_aft(VOLTS["hours"], None, None, VOLTS[["kelvin", "volts"][: len(names)]])
    values = [350, 5][: len(names)]
    with pytest.warns(rl.ResidualLifeWarning, match="taken in that order") as heard:
        life = fit.life(frame({name: [value] for name, value in zip(names, values, strict=True)}))
    assert life.qrl(0) == fit.life(values).qrl(0)
    assert heard[0].filename == __file__


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        (pl.DataFrame({"volts": [5], "K": [350]}), "the stresses are"),
        ({"K": 350, "V": 5}, "the stresses are"),
        (pd.DataFrame({"kelvin": [350, 380]}), "the stresses are"),
        (pd.DataFrame({"kelvin": [350, 380], "volts": [5, 5]}), "must be 2 finite"),
        (np.ma.masked_equal([350, 9999], 9999), "must be 2 finite"),
    ],
)
def test_an_unclear_setting_is_refused(setting, cause):
    fit = rl.fit_weibull_aft(VOLTS["hours"], None, None, VOLTS[["kelvin", "volts"]])
    with pytest.raises(ValueError, match=cause):
        fit.life(setting)


def test_a_masked_or_dated_stress_is_refused():
    with pytest.raises(ValueError, match="stress must be finite"):
        rl.fit_cox([1, 2, 3, 4], None, None, np.ma.masked_equal([1, 9999, 2, 1], 9999))
    dated = pl.DataFrame({"load": [1.0, 2, 2, 1], "built": pl.Series([1, 5, 2, 9]).cast(pl.Date)})
    with pytest.raises(ValueError, match="built holds dates"):
        rl.fit_cox([1, 2, 3, 4], None, None, dated)


@pytest.mark.parametrize("dist", [stats.poisson(5e6), stats.geom(1e-12)])
def test_a_life_too_long_to_tabulate_has_no_infinite_mean(dist):
    with pytest.warns(rl.ResidualLifeWarning, match="cannot be computed"):
        assert np.isnan(rl.Discrete.from_scipy(dist).mrl(1))


def test_a_life_that_some_never_end_keeps_its_infinite_mean():
    assert rl.Discrete.from_hazard(lambda i: 1e-3 * 0.5**i).mrl(0) == np.inf


@pytest.mark.parametrize("dist", [stats.Uniform(a=0, b=10), 2 * stats.Normal(), stats.expon()])
def test_a_continuous_distribution_is_no_discrete_life(dist):
    with pytest.raises(TypeError, match="for a continuous one, use Continuous"):
        rl.Discrete.from_scipy(dist)
