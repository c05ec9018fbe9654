"""Forecasts are never certain without cause, and answer the questions that people plan by."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import residlife as rl
from residlife_tool.prediction.draws import DRAWS, Batch, Draws
from residlife_tool.prediction.models import WEIBULL
from residlife_tool.prediction.replacing import failures_in_turn

pytestmark = pytest.mark.filterwarnings("ignore::residlife.ResidualLifeWarning")
seeded = settings(derandomize=True, deadline=None, max_examples=12, database=None)


def ended(failures, end, running, count=1):
    counts = [*np.broadcast_to(count, len(failures)), running]
    return rl.Empirical([*failures, end], [1] * len(failures) + [0], count=counts)


def forecast(sample, period, rng=1, **options):
    """For the units that were running at the end."""
    prediction = rl.predict(sample, rng=rng, **options)
    return prediction.failures(sample.times[-1], period, count=sample.n - sample.n_failed)


def triple(found):
    return found.median, found.low, found.high


@st.composite
def experiences(draw):
    """Failure times from a Weibull life, the whole number of periods watched, and the survivors."""
    shape, periods = draw(st.sampled_from([0.6, 1, 2, 4])), draw(st.sampled_from([4, 6, 12]))
    share, failures = (
        draw(st.sampled_from([0.004, 0.1, 0.6])),
        draw(st.sampled_from([12, 90, 2000])),
    )
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    cumulative_hazard = rng.exponential(size=int(failures / share)) / -np.log1p(-share)
    return (
        periods * cumulative_hazard[cumulative_hazard <= 1] ** (1 / shape),
        periods,
        int((cumulative_hazard > 1).sum()),
    )


@seeded
@given(experiences())
def test_however_it_is_typed_an_experience_gives_one_forecast_and_the_share_counted(experience):
    times, end, running = experience
    ends, counts = np.unique(np.ceil(times), return_counts=True)
    bounds = rl.Inspected([*(ends - 1), end], [*ends, np.inf], count=[*counts, running])
    typed = [times, np.ceil(10 * times) / 10, *(np.ceil(times) - back for back in (0, 0.5, 1))]
    reference, units = forecast(bounds, 1), bounds.n
    for sample in (bounds, *(ended(each, end, running) for each in typed)):
        prediction = rl.predict(sample, rng=2)
        found = prediction.failures(end, 1, count=running)
        assert abs(found.median - reference.median) <= 1 + (reference.high - reference.low) / 5
        assert found.low <= reference.median <= found.high
        assert prediction.sf(end) * units == approx(running, abs=np.sqrt(times.size))


@seeded
@given(experiences(), st.booleans())
def test_a_nudge_or_another_seed_moves_a_figure_by_a_small_part_of_its_limits(experience, tied):
    times, end, running = experience
    times = np.sort(np.ceil(4 * times) / 4 if tied else times)
    nudged = np.append(times[:-1], 0.999 * times[-1])

    def figures(times, seed):
        prediction = rl.predict(ended(times, end, running), rng=seed)
        rows = [triple(prediction.failures(end, end / 10, count=running))]
        for alpha in (0.1, 0.5):
            limits = prediction.qrl_interval(0, alpha)
            rows.append(np.log([prediction.qrl(0, alpha), limits.low, limits.high]))
        return np.array(rows)

    first = figures(times, 1)
    widths, whole_units = first[:, 2:] - first[:, 1:2], np.array([[1], [0], [0]])
    for other in (figures(nudged, 1), figures(times, 2)):
        assert (np.abs(other - first) <= widths * [0.1, 0.25, 0.25] + whole_units).all()


@seeded
@given(experiences(), st.sampled_from([0.1, 1, 10, 100]))
def test_a_rate_far_above_any_seen_comes_with_a_caution(experience, periods):
    times, end, running = experience
    prediction = rl.predict(ended(times, end, running), rng=1)
    with warnings.catch_warnings(record=True, action="always") as heard:
        prediction.failures(end, periods * end, count=running)
    in_tenths = np.histogram(times, 10, (0, end))[0]
    seen = 10 * np.max(in_tenths / (running + times.size - np.cumsum(in_tenths - 0.5)))
    now, later = prediction.sf([end, end + periods * end])
    rate = np.log(now / max(later, 1e-300)) / periods
    if not 3 < rate / seen < 8 and (later > 0 or rate > 8 * seen):
        assert any("any rate seen" in str(each.message) for each in heard) == (rate > 5 * seen)


def test_the_caution_about_the_rate_is_for_units_that_reach_such_ages():
    steep = rl.predict(ended(np.linspace(0.1, 1, 300) ** (1 / 6), 1, 30_000), rng=1)
    with pytest.warns(rl.ResidualLifeWarning, match="5 times any rate seen.*rests on"):
        steep.failures(1, 3)
    with warnings.catch_warnings(action="error"):
        steep.failures(1, 0.05)
        steep.failures(1, 3, until=1.05)
        steep.failures([0.1, 5], 0.5, count=[9, 0])


@pytest.mark.parametrize("stragglers", [0, 1])
def test_counts_typed_at_mid_month_are_no_cliff(stragglers):
    counts = [7, 20, 33, 45, 55, 62, 778, stragglers]
    sample = rl.Empirical([*np.arange(0.5, 6), 6, 9], [1] * 6 + [0, 0], count=counts)
    found = rl.predict(sample, rng=1).failures(6, 1, count=778)
    assert found.median == approx(67, rel=0.06) and found.high < 2 * 67


def test_staggered_cohorts_at_mid_month_give_their_constant_rate():
    """Units that leave within a span must not make a wrong rounding look right."""
    months = np.arange(1, 13)
    at_risk = 10_000 * (13 - months) * 0.98 ** (months - 1)
    counts = np.append(0.02 * at_risk, 10_000 * 0.98**months).round()
    sample = rl.Empirical([*(months - 0.5), *months], [1] * 12 + [0] * 12, count=counts)
    assert rl.predict(sample, rng=1).failures([0, 11], 1).probability == approx(0.02, rel=0.04)


def test_two_ties_forecast_as_if_they_were_an_hour_apart():
    tied = forecast(ended([100, 200, 500, 900], 1000, 4994, [2, 1, 1, 2]), 100)
    apart = forecast(ended([100, 101, 200, 500, 900, 901], 1000, 4994), 100)
    assert triple(tied) == approx((0, 0, 3), abs=1) and triple(tied) == approx(triple(apart), abs=1)


@pytest.mark.parametrize(
    ("sample", "period", "at_the_earlier_rate"),
    [
        (ended(range(1, 62), 61, 1892, [1] * 60 + [28]), 30, 29),
        (ended([300, 520, 700, 850, *np.linspace(981, 999, 13)], 1000, 400), 500, 2),
        (ended(np.linspace(981, 999, 13), 1000, 400), 500, 0),
    ],
)
def test_a_late_burst_may_pass_or_be_a_cliff(sample, period, at_the_earlier_rate):
    found, running = forecast(sample, period), sample.n - sample.n_failed
    assert found.low == approx(at_the_earlier_rate, abs=10) and found.high > running / 2
    assert "burst" in " ".join(rl.predict(sample, rng=1).cautions)


def test_steady_wear_out_is_no_burst():
    lives = np.random.default_rng(0).weibull(5, 400)
    assert not rl.predict(ended(lives[lives < 1], 1, (lives >= 1).sum()), rng=1).cautions


def test_the_median_is_not_made_by_a_few_wild_lives():
    sample = ended(np.linspace(25, 975, 20), 1000, 99_980)
    assert [forecast(sample, 1000, seed).median for seed in range(4)] == approx([22] * 4, abs=3)


def test_separate_predictions_add_as_independent_whatever_their_seeds():
    site = ended([500, 1000, 1300, 1600, 2800, 2900], 3000, 300)
    sites = [forecast(site, 6000, shape=1) for _ in range(8)]
    # With Jeffreys's prior each rate is a gamma, and each count very nearly negative binomial.
    rng = np.random.default_rng(0)
    rates = rng.gamma(6.5, 1 / 910_100, (50_000, 8))
    totals = rng.binomial(300, -np.expm1(-6000 * rates)).sum(axis=1)
    expected = np.quantile(totals, [0.5, 0.025, 0.975])
    assert triple(sum(sites[1:], sites[0])) == approx(expected, rel=0.04)


def test_a_fleet_with_no_failure_adds_nothing_to_the_lower_limit():
    sound = forecast(rl.Empirical([100], [0], count=[500]), 5000, shape=1)
    failing = forecast(ended(np.arange(1, 100), 100, 500), 50)
    assert (sound + sound).low == 0 and (sound + failing).low == failing.low
    assert (sound + failing).high > failing.high


def test_one_units_life_is_a_lomax_if_the_rate_is_constant():
    sample = ended([200, 400, 600], 900, 2)
    limits = rl.predict(sample, shape=1, rng=1).life_interval([900, 0])
    low, high = stats.lomax(3.5, scale=3000).interval(0.95)
    assert limits.low == approx([low] * 2, rel=0.05) and limits.high == approx([high] * 2, rel=0.08)


def test_one_units_limits_are_where_its_chance_of_failing_says():
    prediction = rl.predict(ended(np.random.default_rng(0).weibull(2, 30), 3, 5), rng=1)
    limits = prediction.life_interval(1, confidence_level=0.8)
    chances = [prediction.failures(1, time).probability for time in (limits.low, limits.high)]
    assert chances == approx([0.1, 0.9], rel=1e-3)
    assert rl.predict(rl.Empirical([9], [0]), shape=1).life_interval(9).high == np.inf


def test_until_counts_only_failures_up_to_that_age():
    prediction = rl.predict(np.random.default_rng(0).weibull(2, 50), rng=1)
    claims = prediction.failures([0.2, 0.9, 1, 1.5], 0.3, count=100, until=1)
    young, nearly_out = (prediction.failures(*pair, count=100) for pair in ((0.2, 0.3), (0.9, 0.1)))
    assert claims.probability == approx([young.probability, nearly_out.probability, 0, 0])
    assert triple(claims) == triple(young + nearly_out)
    many = np.linspace(0, 2, 5000)
    assert not prediction.failures(many, 0.3, until=1).probability[many >= 1].any()


@pytest.mark.parametrize("period", [300, 20_000, 2_000_000])
def test_spares_at_a_constant_rate_are_negative_binomial(period):
    sample = ended([310, 820, 1250, 1700, 2300, 2900], 3000, 20)
    spares = rl.predict(sample, shape=1, rng=1).failures(3000, period, count=20, replace=True)
    law = stats.nbinom(6.5, 69_280 / (69_280 + 20 * period))
    assert triple(spares) == approx(law.ppf([0.5, 0.025, 0.975]), rel=0.08, abs=1)
    assert spares.expected == approx(law.mean(), rel=0.04)


@seeded
@given(st.sampled_from([0.2, 0.35, 1, 4]), st.integers(0, 99), st.sampled_from([0.1, 3, 30]))
def test_spares_are_never_fewer_than_failures(shape, seed, periods):
    lives = np.random.default_rng(seed).weibull(shape, 10)
    prediction, end = rl.predict(ended(lives, lives.max(), 6), rng=1), lives.max()
    failures, spares = (
        prediction.failures(end, periods * end, count=6, replace=way) for way in (False, True)
    )
    assert (np.array(triple(spares)) >= triple(failures)).all()
    assert (np.array(triple(spares + spares)) >= triple(failures + failures)).all()


@pytest.mark.parametrize(
    ("shape", "period", "until"), [(0.5, 2, np.inf), (3, 0.6, np.inf), (3, 4, np.inf), (2, 3, 1)]
)
def test_failures_in_turn_agree_with_simulated_renewals(shape, period, until):
    lives = np.zeros(DRAWS), np.full(DRAWS, shape)
    draws = Draws([Batch(np.arange(DRAWS), WEIBULL, lives)], np.zeros(DRAWS))
    ages, rng = np.linspace(0, 0.9, 30), np.random.default_rng(0)
    ours = failures_in_turn(draws, ages, period, until)[:, 20, 0]
    cumulative_hazard = rng.exponential(size=(200_000, 30))
    cumulative_hazard[:, 0] += ages[20] ** shape
    at_failure = cumulative_hazard ** (1 / shape)
    times = np.cumsum(np.where(at_failure <= until, at_failure, np.inf), axis=1) - ages[20]
    counts = (times <= period).sum(axis=1)
    counts = counts[counts > 0]
    assert ours[0] == approx(counts.mean(), rel=0.01)
    assert ours[1:] == approx(stats.moment(counts, [2, 3]), rel=0.05, abs=0.02)


@pytest.mark.parametrize(("shape", "finite"), [(0.9, False), (3, True)])
def test_a_mean_that_may_be_infinite_has_no_upper_limit(shape, finite):
    life = stats.fisk(shape)
    limits = rl.predict(life.ppf((np.arange(2000) + 0.5) / 2000), rng=1).mrl_interval(0)
    assert limits.low < life.mean() < limits.high < np.inf if finite else limits.high == np.inf
