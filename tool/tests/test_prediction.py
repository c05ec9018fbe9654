"""`predict`: its sampler against quadrature, its arithmetic against closed forms, and its cases."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats

import residlife as rl
from residlife_tool.diagnosis.terms import terms_of
from residlife_tool.prediction.draws import DRAWS, Batch, Draws
from residlife_tool.prediction.forecast import Count, cumulants_of, quantiles
from residlife_tool.prediction.likelihood import Likelihood
from residlife_tool.prediction.models import WEIBULL, models_for
from residlife_tool.prediction.rounding import roundings
from residlife_tool.prediction.sampler import Posterior

pytestmark = pytest.mark.filterwarnings("ignore:With only")
MODELS = {model.name: model for model in models_for(1)}
seeded = settings(derandomize=True, deadline=None, max_examples=25, database=None)


def ended(failures, end, running):
    ones = [1] * len(failures)
    return rl.Empirical([*failures, end], [*ones, 0], count=[*ones, running])


def stopped(lives, end, **more):
    return rl.Empirical(np.minimum(lives, end), lives <= end, **more)


def likelihood_of(sample, oldest):
    terms = terms_of(sample)
    return Likelihood(roundings(terms)[0], terms.failed.counts, oldest)


def holds(limits, *values):
    return all(np.all((limits.low < value) & (value < limits.high)) for value in values)


FLEET = ended(
    [7400, 8250, 8500, 9600, 10100, 10450, 11100, 11150, 11300, 11400, 11500, 11500, 11600],
    12000,
    87,
)


@pytest.fixture(scope="module")
def fleet():
    return rl.predict(FLEET, rng=1)


@pytest.mark.parametrize("name", MODELS)
def test_the_sampler_agrees_with_brute_force(name):
    """Quasi-random points from the prior, weighted by the likelihood written out in full."""
    model, times = MODELS[name], np.array([0.02, 0.05, 0.4, 0.62, 0.8, 0.88, 0.93, 0.97])

    def cumulative(t, z):
        return model.cumulative(np.log(t)[:, None], *model.parameters(z.T, -1.5))

    with np.errstate(all="ignore"):
        prior = special.ndtri(stats.qmc.Sobol(model.deviates, rng=1).random(2**18))
        hazards = (cumulative(times * (1 + 1e-6), prior) - cumulative(times, prior)) / 1e-6
        lived = np.append(np.ones(8), 30) @ cumulative(np.append(times, 1), prior)
        # The sampler's likelihood is that of any unit at risk failing within 1e-5 of each time.
        hazards *= 38 - np.arange(8)[:, None]
        loglik = np.nan_to_num(np.log(2e-5 * hazards).sum(axis=0) - lived, nan=-np.inf)
        likelihood = likelihood_of(ended(times, 1, 30), 1)
        ages = np.exp(likelihood.log_ages[:, 0])
        rng = np.random.default_rng(0)
        runs = [
            Posterior(lambda z: likelihood(cumulative(ages, z)), model.deviates, rng)
            for _ in range(4)
        ]
        later = np.array([1.5])
        drawn = cumulative(later, np.concatenate([run.draws(2000) for run in runs]))[0]
        weighted = cumulative(later, prior)[0]
    evidence = special.logsumexp(loglik) - np.log(len(prior))
    assert np.mean([run.log_evidence for run in runs]) == approx(evidence, abs=0.15)
    below = [
        special.softmax(loglik) @ (weighted < q) for q in np.quantile(drawn, [0.025, 0.5, 0.975])
    ]
    assert (np.abs(np.subtract(below, [0.025, 0.5, 0.975])) < [0.01, 0.035, 0.01]).all(), below


@pytest.mark.parametrize(
    ("name", "scipys"),
    [
        ("lognormal", lambda z, sigma: stats.lognorm(sigma, scale=np.exp(-z * sigma))),
        ("log-logistic", lambda odds, slope: stats.fisk(slope, scale=np.exp(-odds / slope))),
    ],
)
def test_a_model_is_what_it_is_called_and_meets_the_weibull_at_the_oldest_age(name, scipys):
    z, x = np.array([[0.3], [-0.4]]), np.array([[-2], [0], [1e-7]])
    parameters = MODELS[name].parameters(z, -1)
    ours = MODELS[name].cumulative(x, *parameters)
    assert ours == approx(-scipys(*parameters).logsf(np.exp(x)))
    weibull = WEIBULL.cumulative(x, *WEIBULL.parameters(z, -1))
    assert ours[1] == approx(weibull[1])
    assert ours[2] - ours[1] == approx(weibull[2] - weibull[1], rel=1e-5)


@pytest.mark.parametrize("shape", [0.5, 6])
def test_a_levelling_weibull_turns_from_its_shape_to_a_constant_rate(shape):
    x = np.array([[-11], [-10], [0], [10], [11]])
    height = np.log(MODELS["levelling Weibull"].cumulative(x, -2, np.array([shape]), -np.ones(1)))[
        :, 0
    ]
    assert (height[1] - height[0], height[2], height[4] - height[3]) == approx((shape, -2, 1))


@pytest.mark.parametrize("name", MODELS)
def test_every_life_starts_new_and_never_regains_its_hazard(name):
    model, x = MODELS[name], np.append(-np.inf, np.linspace(-3, 0.2, 300))[:, None]
    z = np.random.default_rng(0).normal(size=(model.deviates, 500))
    with np.errstate(all="ignore"):
        cumulative_hazard = model.cumulative(x, *model.parameters(z, -1)).clip(max=1e6)
    assert (cumulative_hazard[0] == 0).all() and (
        cumulative_hazard[1:] >= cumulative_hazard[:-1] * (1 - 1e-9)
    ).all()


def test_ties_have_the_likelihood_of_their_bounds():
    counts, ends = [30, 200, 500, 70], np.array([1.0, 2, 3])
    terms = terms_of(rl.Empirical([*ends, 3], [1, 1, 1, 0], count=counts))
    (rounded_up,) = (spans for spans in roundings(terms) if spans.low[0] == 0)
    likelihood = Likelihood(rounded_up, terms.failed.counts, 3)
    scales, shapes = np.array([0.6, 0.8, 1]), np.array([3, 2, 1])
    ours = likelihood((np.exp(likelihood.log_ages) / scales) ** shapes)
    cells = np.diff(
        stats.weibull_min.cdf([[0], [1], [2], [3], [np.inf]], shapes, 0, 3 * scales), axis=0
    )
    assert np.diff(ours) == approx(np.diff(counts @ np.log(cells)), rel=1e-3)


def large_samples():
    rng, n = np.random.default_rng(0), 30_000
    lives, ends = 50 * rng.weibull(1.7, n), rng.uniform(10, 90, n)
    entry = rng.uniform(0, 60, n)
    later = 50 * ((entry / 50) ** 1.7 + rng.exponential(size=n)) ** (1 / 1.7)
    low = np.floor(lives / ends * 3) * ends / 3
    return {
        "censored": stopped(lives, ends),
        "short windows": stopped(later, entry + 2, entry=entry),
        "inspected": rl.Inspected(low, low + ends / 3),
    }


@pytest.mark.parametrize("kind", ["censored", "short windows", "inspected"])
def test_panels_barely_move_the_maximum_of_a_large_sample(kind):
    sample = large_samples()[kind]
    fit, oldest = rl.fit_distribution(sample, "weibull"), sample.times[-1]
    errors = np.reshape(np.meshgrid(*[np.linspace(-1, 1, 41)] * 2), (2, -1))
    scale, shape = (
        fit.params[k] + fit.stderr[k] * e for k, e in zip(fit.params, errors, strict=True)
    )
    likelihood = likelihood_of(sample, oldest)
    best = likelihood((np.exp(likelihood.log_ages) * oldest / scale) ** shape).argmax()
    assert np.abs(errors[:, best]).max() <= 0.3


@pytest.mark.parametrize("shape", [0.4, 1, 3, 40])
def test_each_lifes_answers_are_the_weibulls(shape):
    lives = np.full(DRAWS, -1.0), np.full(DRAWS, shape)
    draws = Draws([Batch(np.arange(DRAWS), WEIBULL, lives)], np.zeros(DRAWS))
    life = rl.Continuous(stats.weibull_min(shape, scale=np.exp(1 / shape)))
    ages = np.array([0, 0.3, 1, 1.1])
    for alpha in (1e-4, 0.5):
        assert draws.qrl(ages, -np.log1p(-alpha))[:, 0] == approx(
            life.qrl(ages, alpha), rel=1e-4, abs=0
        )
    assert draws.mrl(ages)[:, 0] == approx(life.mrl(ages), rel=0.01)
    chances = -np.expm1((ages**shape - (ages + 0.2) ** shape) / np.e)
    assert -np.expm1(-draws.increment(ages, 0.2)[:, 0]) == approx(chances, rel=1e-6, abs=0)


@seeded
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 60)), min_size=1, max_size=5))
def test_a_counts_limits_are_those_of_the_exact_convolution(rows):
    chances, units = map(np.array, zip(*rows, strict=True))
    chances, pmf = chances.round(4), [1]
    for chance, n in zip(chances, units, strict=True):
        pmf = np.convolve(pmf, stats.binom.pmf(np.arange(n + 1), n, chance))
    exact = np.searchsorted(np.cumsum(pmf), [0.0251, 0.9751])
    count = Count(cumulants_of(np.tile(chances[:, None], DRAWS), units), units.sum())
    ours = quantiles([count], [0.0251, 0.9751])
    assert np.abs(ours - exact).max() <= (len(rows) > 1)


def test_few_failures_do_not_force_the_exponential_and_nothing_jumps_at_the_fifth():
    with pytest.warns(rl.ResidualLifeWarning, match="only 4 failures"):
        four = rl.predict(ended([510, 620, 700, 790], 800, 16), rng=1)
    five = rl.predict(ended([510, 620, 700, 790, 795], 800, 15), rng=1)
    assert holds(four.qrl_interval(800), 262.7, 398.6)
    assert 1 < four.qrl(800) / five.qrl(800) < 2
    steep = ended([700, 850, 950], 1000, 97)
    three = rl.predict(steep, rng=1)
    at_a_constant_rate = np.log(2) * 99_500 / 3
    assert holds(three.qrl_interval(1000), 817) and three.qrl(1000) < at_a_constant_rate / 5
    wearing = rl.predict(steep, rng=1, wears_out=True)
    assert holds(wearing.qrl_interval(1000), 817) and 817 / 3 < wearing.qrl(1000) < 3 * 817


def test_b10_from_a_small_test():
    limits = rl.predict(ended([160, 178, 191], 200, 5), rng=1).qrl_interval(
        0, 0.1, confidence_level=0.8
    )
    assert 50 < limits.low < 147.1 and 168.5 < limits.high < 200


def test_failures_to_come(fleet):
    forecast = fleet.failures(12000, 1095, count=87)
    wearing = rl.predict(FLEET, rng=1, wears_out=True).failures(12000, 1095, count=87)
    # The best Weibull expects 8.55, and a rate that stayed at its last level about 5.
    assert holds(forecast, 5, 8.55) and 5 <= forecast.median <= forecast.expected
    assert holds(wearing, 8.55) and wearing.expected == approx(8.55, rel=0.25)
    assert forecast.expected == approx(87 * forecast.probability)
    assert forecast.probability_low < forecast.probability < forecast.probability_high
    each = fleet.failures(np.full(87, 12000), 1095)
    assert (each.low, each.high, each.probability.shape) == (forecast.low, forecast.high, (87,))
    for ages, period, count in ([], 5, None), ([9, 99], 0, None), ([9], 5, 0):
        nothing = fleet.failures(ages, period, count=count)
        assert (nothing.expected, nothing.low, nothing.high) == (0, 0, 0)
    assert fleet.failures([1e9, 1e12], 1e15).low == 2


def test_many_ages_are_interpolated_closely(fleet):
    ages = np.random.default_rng(0).uniform(0, 20_000, 50_000)
    assert fleet.failures(ages, 500).probability[:9] == approx(
        fleet.failures(ages[:9], 500).probability, rel=0.01
    )
    assert fleet.qrl(ages)[:9] == approx(fleet.qrl(ages[:9]), rel=0.01)


def test_answers_take_the_shape_of_the_ages(fleet):
    assert type(fleet.qrl(5)) is type(fleet.mrl(5)) is type(fleet.survival_interval(5).low) is float
    table = fleet.qrl([[0], [9000]], [0.1, 0.5, 0.9])
    assert table.shape == (2, 3) and table[1, 0] == fleet.qrl(9000, 0.1)
    assert (fleet.sf(0), fleet.sf(fleet.qrl(0, 0.1))) == approx((1, 0.9), abs=1e-3)
    assert holds(fleet.mrl_interval([0, 12000]), fleet.mrl([0, 12000]))
    assert sum(fleet.weights.values()) == approx(1)


@pytest.mark.parametrize("unit", [1e-9, 3600, 1e12])
def test_the_time_unit_changes_nothing_and_a_seed_repeats(fleet, unit):
    count = FLEET.failures + FLEET.table.censored
    scaled = rl.predict(rl.Empirical(FLEET.times * unit, FLEET.failures > 0, count=count), rng=1)
    assert scaled.weights == approx(fleet.weights)
    assert scaled.qrl_interval(9000 * unit).low == approx(fleet.qrl_interval(9000).low * unit)
    assert (
        scaled.failures(unit * 12000, unit * 900, count=87).high
        == fleet.failures(12000, 900, count=87).high
    )


def test_no_failure_gives_the_classical_limit_if_the_shape_is_known():
    sample = rl.Empirical([1000, 1500, 2500], [0, 0, 0], count=[12, 6, 2])
    with pytest.raises(ValueError, match="give shape="):
        rl.predict(sample)
    with pytest.warns(rl.ResidualLifeWarning, match="only a lower limit"):
        prediction = rl.predict(sample, shape=2)
    limits = prediction.qrl_interval(0, 1 - 1 / np.e, confidence_level=0.9)
    assert (limits.low, limits.high) == (approx(np.sqrt(38e6 / -np.log(0.05)), rel=1e-3), np.inf)
    assert (prediction.survival_interval(900).high, prediction.failures(0, 1e4, count=9).low) == (
        1,
        0,
    )


def test_a_known_shape_gives_nearly_the_conjugate_posterior():
    sample, exposure = ended([3, 5, 6, 8], 10, 40), 134 + 4000
    limits = rl.predict(sample, shape=2, rng=1).qrl_interval(0, 1 - 1 / np.e)
    assert [limits.high, limits.low] == approx(
        np.sqrt(exposure / np.array(stats.gamma.interval(0.95, 4.5))), rel=0.08
    )


def test_tied_failures_hold_no_shape():
    with pytest.warns(rl.ResidualLifeWarning, match="no shape"):
        prediction = rl.predict(rl.Empirical([500, 500], [1, 0], count=[6, 14]), rng=1)
    shapes = np.array([0.5, 1, 3])
    assert holds(
        prediction.qrl_interval(500), 500 * ((1 - np.log(2) / np.log(0.7)) ** (1 / shapes) - 1)
    )


@pytest.mark.parametrize("first_label", [1, 0], ids=["rounded up", "rounded down"])
def test_counts_per_period_are_neither_sudden_wear_out_nor_a_plateau(first_label):
    life = rl.Continuous(stats.weibull_min(2, scale=35))
    counts = np.append(-np.diff(life.sf(np.arange(13))), life.sf(12)) * 10_000
    sample = rl.Empirical(
        [*range(first_label, first_label + 12), 12], [1] * 12 + [0], count=counts.round()
    )
    prediction = rl.predict(sample, rng=1)
    assert prediction.qrl(12) == approx(life.qrl(12), rel=0.15)
    assert prediction.failures(12, 6, count=8889).expected == approx(1215, rel=0.1)
    assert "rounded either way" in repr(prediction)


@pytest.mark.filterwarnings("ignore:That shape fits")
def test_a_lone_tie_stays_near_its_age():
    tied, apart = (
        rl.predict(times, shape=3, rng=1) for times in ([100] * 20, np.linspace(99, 101, 20))
    )
    assert tied.qrl(0) == approx(apart.qrl(0), rel=0.03)
    assert rl.predict([500, 500, 2000], rng=1).qrl_interval(0, 0.1).low > 1


def test_inspections_go_by_their_likelihood():
    looks = [400, 1000, 1800, 2600, 3400, 4200]
    counts = [1, 4, 7, 9, 15, 22, 39, 46, 53, 31, 15, 13]
    once = rl.predict(rl.Inspected([0] * 6 + looks, looks + [np.inf] * 6, count=counts), rng=1)
    assert once.sf(4000) == approx(0.443, abs=0.03) and once.survival_interval(4000).high < 0.6


def test_recorded_modes_add_their_hazards_and_show_hidden_wear_out():
    rng = np.random.default_rng(0)
    lives = [10, 1.7] * rng.weibull([1, 5], (3000, 2))
    truth = rl.Continuous.from_hazard(lambda t: 0.1 + 5 * t**4 / 1.7**5)
    modes = np.array(["random", "wear"])[lives.argmin(axis=1)]
    pooled, apart = (
        rl.predict(stopped(lives.min(axis=1), 1, mode=m), rng=1) for m in (None, modes)
    )
    assert pooled.weights["Weibull"] + pooled.weights["lognormal"] < 0.01
    assert set(apart.weights_by_mode) == {"random", "wear"}
    for prediction in (pooled, apart):
        assert holds(prediction.qrl_interval(1), truth.qrl(1))
        assert truth.qrl(1) / 2 < prediction.qrl(1) < 2 * truth.qrl(1)
        assert prediction.sf(0.9) == approx(truth.sf(0.9), abs=0.015)
    for mode in (None, modes):
        wearing = rl.predict(stopped(lives.min(axis=1), 1, mode=mode), rng=1, wears_out=True)
        assert wearing.qrl(1) == approx(truth.qrl(1), rel=0.35)


def test_the_models_weights_are_the_modes_averaged_by_their_failures():
    rng = np.random.default_rng(0)
    times = np.append(rng.lognormal(0, 2, 90), 3 * rng.weibull(6, 10))
    prediction = rl.predict(rl.Empirical(times, mode=["a"] * 90 + ["b"] * 10), rng=1)
    a, b = (np.array(list(prediction.weights_by_mode[mode].values())) for mode in "ab")
    assert np.abs(a - b).max() > 0.1
    assert list(prediction.weights.values()) == approx(0.9 * a + 0.1 * b)


def test_more_modes_do_not_make_a_hidden_cause_likelier():
    """The odds that some mode has a compound life stay those of the manual: 7 to 15."""
    for modes in (1, 2, 4):
        odds = np.array([model.prior for model in models_for(modes)])
        assert modes * odds[4:].sum() / odds[:4].sum() == approx(7 / 15)


def test_rare_and_unknown_modes_are_taken_together():
    modes = ["a"] * 5 + ["b", "c", None, "b"]
    prediction = rl.predict(rl.Empirical(np.arange(1, 10), [1] * 9, mode=modes), rng=1)
    assert list(prediction.weights_by_mode) == ["a", "(other modes)"]


def test_a_plateau_is_named_and_promises_little():
    early = np.random.default_rng(0).exponential(10, 30)
    prediction = rl.predict(ended(early, 1000, 3000), rng=1)
    assert prediction.weights["weak subpopulation"] > 0.9
    assert "plateau" in repr(prediction)
    assert holds(prediction.qrl_interval(1000), 5000, 1e6)


def test_a_life_that_no_model_suits_is_said_to_fit_poorly_even_if_few_fail():
    rng = np.random.default_rng(0)
    waves = np.concatenate([rng.normal(centre, 3, 400) for centre in (20, 50, 80)])
    with pytest.warns(rl.ResidualLifeWarning, match="fits these data poorly"):
        rl.predict(ended(waves, 100, 120_000), rng=1)


def test_limits_beyond_the_data_keep_a_width_however_large_the_sample():
    lives = np.random.default_rng(0).weibull(1.5, 300_000)
    prediction = rl.predict(stopped(lives, 0.5), rng=1)
    inside, beyond = prediction.qrl_interval(0, 0.1), prediction.qrl_interval(0.5)
    assert inside.high / inside.low < 1.02 < 1.2 < beyond.high / beyond.low


@seeded
@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 1e-4, 1, 2, 2.5, 9, 1e3]),
            st.booleans(),
            st.sampled_from([1, 2, 500]),
        ),
        max_size=6,
    ),
    st.booleans(),
)
def test_any_sample_with_a_failure_gets_ordered_answers(rows, late):
    time, failed, count = map(np.array, zip((3, True, 1), *rows, strict=True))
    entry = np.where(time > 0, time / 2, -1) if late else None
    with warnings.catch_warnings(action="ignore", category=rl.ResidualLifeWarning):
        prediction = rl.predict(rl.Empirical(time, failed, count=count, entry=entry), rng=1)
    for estimate, interval in (
        (prediction.sf, prediction.survival_interval),
        (prediction.qrl, prediction.qrl_interval),
        (prediction.mrl, prediction.mrl_interval),
    ):
        values, limits = estimate([0, 3, 1e5]), interval([0, 3, 1e5])
        assert ((limits.low >= 0) & (limits.low <= values) & (values <= limits.high)).all()
    forecast = prediction.failures(time, 2, count=count)
    assert 0 <= forecast.low <= forecast.high <= count.sum()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: p.qrl(-1), "t must be finite and 0 or more"),
        (lambda p: p.qrl_interval(1, 50), "alpha must lie"),
        (lambda p: p.mrl_interval(1, confidence_level=95), "confidence_level must lie"),
        (lambda p: p.failures([1, np.nan], 5), r"ages\[1\] is nan"),
        (lambda p: p.failures([1], -5), "period must be"),
        (lambda p: p.failures([1, 2, 3], 5, count=[1, 2]), "count has 2 entries where 3"),
        (lambda p: p.failures([1], 5, count=0.5), "whole number"),
        (lambda p: p.failures([1], 5, until=np.nan), "until must be one age"),
        (lambda p: p.life_interval(1, confidence_level=0), "confidence_level must lie"),
        (lambda _: rl.predict([1, 2], shape=0), "shape must be a number above 0"),
        (lambda _: rl.predict([1, 2], shape=0.5, wears_out=True), "contradicts shape=0.5"),
        (lambda _: rl.predict([1, 2], wears_out="no"), "wears_out must be True or False"),
        (lambda _: rl.predict([-1, 2]), "negative"),
        (lambda _: rl.predict([0, 0]), "every time is 0"),
    ],
)
def test_bad_arguments_are_named(fleet, call, message):
    with pytest.raises(ValueError, match=message):
        call(fleet)


def test_forecasts_add():
    rng = np.random.default_rng(0)
    one, other = (rl.predict(scale * rng.weibull(2, 40), rng=rng) for scale in (1, 3))
    young, old = one.failures(0.2, 0.3, count=200), one.failures(1, 0.3, count=50)
    together, both = one.failures([0.2, 1], 0.3, count=[200, 50]), young + old
    assert (both.expected, both.low, both.high) == approx(
        (together.expected, together.low, together.high)
    )
    assert both.probability == approx(together.probability)

    apart = other.failures(2, 0.3, count=200)
    total = young + apart
    spreads = [forecast.high - forecast.low for forecast in (young, apart)]
    assert total.high - total.low == approx(np.hypot(*spreads), rel=0.1)
    with pytest.raises(ValueError, match="same confidence_level"):
        young + one.failures(1, 0.3, confidence_level=0.8)
