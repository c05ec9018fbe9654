"""The stress models, against R's survival package, statsmodels and direct maximisation."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, optimize, special, stats
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.tools.numdiff import approx_hess

import residlife as rl

FITS = [rl.fit_pmrl, rl.fit_weibull_aft, rl.fit_cox]


def simulated(seed=0, n=240, shapes=(1.3, 0.8), stresses=1, unknown=0.0):
    """Two modes, with censoring, counts and late entry."""
    rng = np.random.default_rng(seed)
    z = rng.integers(0, 3, (n, stresses)).astype(float)
    latent = np.array(
        [np.exp(0.3 * j - 0.5 * z.sum(1)) * rng.weibull(k, n) for j, k in enumerate(shapes)]
    )
    mode = np.array(["a", "b"], object)[latent.argmin(0)]
    mode[rng.random(n) < unknown] = None
    time, end = latent.min(0), rng.exponential(2, n)
    return {
        "time": np.minimum(time, end),
        "event": time <= end,
        "mode": mode,
        "stress": z[:, 0] if stresses == 1 else z,
        "count": rng.integers(1, 3, n),
        "entry": np.minimum(time, end) * rng.random(n) * (rng.random(n) < 0.1),
    }


def test_badly_scaled_stress_and_a_level_with_no_failure():
    time, kelvin = [900, 1500, 2100, 200, 350, 520, 40, 75, 110], np.repeat([350, 380, 410], 3)
    fit = rl.fit_weibull_aft(time, None, None, 1 / kelvin)
    assert (fit.params["all"]["slope"], fit.params["all"]["shape"], fit.loglik) == approx(
        (7066.824, 2.994802, -56.18299)
    )
    fit = rl.fit_weibull_aft(
        [*time, 3000], [1] * 9 + [0], None, 1 / np.append(kelvin, 320), count=[1] * 9 + [5]
    )
    assert (fit.params["all"]["slope"], fit.params["all"]["shape"]) == approx((7118.896, 3.062143))


def pmrl_hazards(t, eta, b):
    return b + np.exp(-eta - b * t), b * t + np.exp(-eta) * t * special.exprel(-b * t)


def weibull_hazards(t, eta, k):
    cumulative = (t / np.exp(eta)) ** k
    return k * cumulative / np.maximum(t, 1e-300), cumulative


def direct_loglik(x, data, hazards):
    z, rate, cumulative_hazard = data["stress"].reshape(len(data["time"]), -1), 0, 0
    for name, (intercept, *slopes, s) in zip("ab", x.reshape(2, -1), strict=True):
        (r, h), (_, h0) = (hazards(data[t], intercept + z @ slopes, s) for t in ("time", "entry"))
        if hazards is pmrl_hazards and (hazards(0, intercept + z @ slopes, s)[0] < -1e-6).any():
            return -1e9
        rate, cumulative_hazard = (
            rate + r * [m in (name, None) for m in data["mode"]],
            cumulative_hazard + h - h0,
        )
    return data["count"] @ (np.log(np.where(data["event"], rate, 1)) - cumulative_hazard)


def flat(values):
    return np.hstack([value for mode in values.values() for value in mode.values()])


@pytest.mark.parametrize(
    ("fit", "hazards"), [(rl.fit_pmrl, pmrl_hazards), (rl.fit_weibull_aft, weibull_hazards)]
)
@pytest.mark.parametrize("options", [{}, {"stresses": 2}, {"unknown": 0.3}])
def test_estimates_and_errors_are_those_of_the_written_likelihood(fit, hazards, options):
    data = simulated(shapes=(1.05, 0.9), **options)
    result = fit(**data)
    x = flat(result.params)
    assert result.at_boundary == ()
    assert result.loglik == approx(direct_loglik(x, data, hazards))
    with np.errstate(all="ignore"):
        other = optimize.minimize(lambda x: -direct_loglik(x, data, hazards), x + 0.02)
    assert x == approx(other.x, abs=1e-3)
    information = -approx_hess(x, direct_loglik, args=(data, hazards))
    assert flat(result.stderr) == approx(np.sqrt(np.diag(np.linalg.inv(information))), rel=2e-3)


def test_the_summed_likelihood_ignores_the_modes():
    data = simulated(n=1500, shapes=(2, 0.7))
    summed, observed = rl.fit_pmrl(**data, use_mode=False), rl.fit_pmrl(**data)
    blind = data | {"mode": [None] * 1500}
    assert summed.loglik == approx(direct_loglik(flat(summed.params), blind, pmrl_hazards))
    assert summed.loglik > direct_loglik(flat(observed.params), blind, pmrl_hazards)


def test_the_papers_search_certifies_a_real_maximum():
    data = simulated(shapes=(1.05, 0.9))
    strict, kept = rl.fit_pmrl(**data), rl.fit_pmrl(**data, certify=False)
    assert strict.certified and kept.certified
    assert flat(kept.params) == approx(flat(strict.params), abs=1e-6)
    assert flat(kept.stderr) == approx(flat(strict.stderr), rel=1e-5)


def test_the_papers_search_keeps_and_flags_a_point_that_is_no_maximum():
    """A positive b is a floor under the hazard. A stress with no failure sends beta to infinity."""
    truth = rl.Continuous.from_hazard(lambda t: 0.5 + 2 * np.exp(-t / 2))
    failed = np.arange(401) < 400
    data = np.append(truth.qrl(0, (np.arange(400) + 0.5) / 400), 0.5), failed, None, failed
    with pytest.raises(rl.ConvergenceError):
        rl.fit_pmrl(*data)
    kept = rl.fit_pmrl(*data, certify=False)
    assert not kept.certified
    assert np.isnan(flat(kept.stderr)).all()
    assert kept.life(1).sf([0.2, 1]) == approx(truth.sf([0.2, 1]), abs=0.005)
    assert kept.life(0).hazard(0) == approx(kept.params["all"]["b"], rel=0.02)
    with pytest.raises(rl.ConvergenceError, match="no certified maximum"):
        kept.quantile_interval(1)


@pytest.mark.parametrize("seed", range(8))
def test_the_papers_search_ends_on_level_ground_whatever_the_units(seed):
    data = simulated(seed, n=80, shapes=(1.1, 0.9))
    kept = rl.fit_pmrl(**data, use_mode=False, certify=False)
    blind, x = data | {"mode": [None] * 80}, flat(kept.params)
    assert kept.loglik == approx(direct_loglik(x, blind, pmrl_hazards))
    nearby = x + np.random.default_rng(seed).normal(0, 0.01, (50, 6))
    assert max(direct_loglik(y, blind, pmrl_hazards) for y in nearby) < kept.loglik + 0.005
    rescaled = data | {"time": 1e3 * data["time"], "entry": 1e3 * data["entry"]}
    again = rl.fit_pmrl(**rescaled, use_mode=False, certify=False)
    assert again.certified == kept.certified
    assert again.life(1).sf(500) == approx(kept.life(1).sf(0.5), rel=1e-5)


def test_pmrl_keeps_its_hazard_non_negative_and_refuses_where_it_cannot():
    data = simulated(shapes=(3, 3))
    fit = rl.fit_pmrl(**data)
    assert fit.at_boundary == ("a", "b")
    assert fit.life(0).hazard(0) == approx(0, abs=1e-6)
    positive = {"type": "ineq", "fun": lambda x: x[2::3] + np.exp(-x[::3])}
    with np.errstate(all="ignore"):
        other = optimize.minimize(
            lambda x: -direct_loglik(x, data, pmrl_hazards) / 240,
            0.95 * flat(fit.params),
            constraints=positive,
            tol=1e-12,
        )
    assert fit.loglik == approx(-240 * other.fun, abs=1e-5)
    with pytest.raises(ValueError, match="negative at early ages"):
        fit.life(-1)
    a, beta, b = fit.params["a"].values()
    assert fit.life(1, "a").mrl([0, 0.5]) == approx(np.exp(a + beta + b * np.array([0, 0.5])))


@pytest.mark.parametrize("digits", [1, 12])
def test_cox_equals_statsmodels(digits):
    data = simulated(stresses=2)
    data["time"] = data["time"].round(digits) + 0.1
    fit, total = rl.fit_cox(**data), 0
    rows = {name: np.repeat(column, data["count"], axis=0) for name, column in data.items()}
    for mode in "ab":
        failed = rows["event"] & (rows["mode"] == mode)
        theirs = PHReg(
            rows["time"], rows["stress"], failed, entry=rows["entry"], ties="efron"
        ).fit()
        assert fit.params[mode]["beta"] == approx(theirs.params, abs=1e-6)
        assert fit.stderr[mode]["beta"] == approx(theirs.bse, rel=1e-5)
        total += theirs.llf
    assert fit.loglik == approx(total)


def test_coxs_curve_is_breslows():
    time, z = np.array([1, 2, 3, 4, 5]), np.array([1, 0, 1, 0, 0.5])
    fit = rl.fit_cox(time, None, None, z)
    risk = np.exp(fit.params["all"]["beta"] * z)
    assert fit.life(1).sf(time) == approx(
        np.exp(-risk[0] * np.cumsum(1 / np.cumsum(risk[::-1])[::-1]))
    )


def test_cox_makes_room_for_unknown_modes():
    known, masked = (rl.fit_cox(**simulated(n=6000, unknown=share)) for share in (0, 0.4))
    assert masked.life(1).sf([0.2, 0.6]) == approx(known.life(1).sf([0.2, 0.6]), abs=0.02)


def test_the_proportionality_test_has_size_and_power():
    rng, z = np.random.default_rng(0), np.repeat([0, 1], 50)

    def pvalue(shapes):
        return (
            rl.fit_cox(np.exp(-z / 2) * rng.weibull(shapes, 100), None, None, z)
            .proportionality_test()
            .pvalue
        )

    assert stats.kstest([pvalue(2) for _ in range(300)], "uniform").pvalue > 0.01
    assert pvalue(1 + 3 * z) < 0.001


@pytest.mark.parametrize("fit", FITS)
def test_no_fit_depends_on_the_units(fit):
    data = simulated(unknown=0.1)
    other = data | {
        "time": data["time"] * 1e7,
        "entry": data["entry"] * 1e7,
        "stress": 3e-3 - 1e-5 * data["stress"],
    }
    assert fit(**other).life(3e-3 - 1e-5).qrl(0) == approx(
        1e7 * fit(**data).life(1).qrl(0), rel=1e-6
    )


@pytest.mark.parametrize("fit", FITS)
def test_a_time_for_each_mode_equals_a_mode_column(fit):
    data = simulated()
    wide = {
        "time": dict.fromkeys("ab", data["time"]),
        "event": {m: data["event"] & (data["mode"] == m) for m in "ab"},
        "mode": None,
    }
    assert flat(fit(**data | wide).params) == approx(flat(fit(**data).params))


@pytest.mark.parametrize("fit", FITS)
def test_incidences_add_up_to_the_share_failed(fit):
    result, ages = fit(**simulated()), np.array([0, 0.01, 0.3, 1])
    total = sum(result.cumulative_incidence(ages, 1, mode) for mode in "ab")
    assert total == approx(1 - result.life(1).sf(ages), abs=1e-9)


def test_incidence_and_limits_of_a_weibull_fit():
    fit = rl.fit_weibull_aft(**simulated())
    expected = integrate.quad(lambda t: fit.life(1, "b").hazard(t) * fit.life(1).sf(t), 0, 0.5)[0]
    assert fit.cumulative_incidence(0.5, 1, "b") == approx(expected)
    # At stress 0, the quantile 1 − 1/e of a single mode is exp(intercept).
    single = rl.fit_weibull_aft(**simulated() | {"mode": None})
    limits = single.quantile_interval(0, -np.expm1(-1))
    centre, error = single.params["all"]["intercept"], single.stderr["all"]["intercept"]
    assert np.log([limits.low, limits.high]) == approx(stats.norm.interval(0.95, centre, error))


@pytest.mark.parametrize("fit", FITS)
def test_failures_at_one_stress_only_do_not_converge(fit):
    with pytest.raises(rl.ConvergenceError, match="did not converge"):
        fit([1, 2, 40, 90, 90, 90], [1, 1, 1, 0, 0, 0], None, [1, 1, 1, 0, 0, 0])


def test_labels_of_any_kind():
    data = simulated(unknown=0.2)
    expected = rl.fit_weibull_aft(**data).loglik
    for labels in (
        pd.Series(data["mode"], dtype="string"),
        pd.Series(data["mode"]).map({"a": 1, "b": 2}),
    ):
        assert rl.fit_weibull_aft(**data | {"mode": labels}).loglik == approx(expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stress": np.ones(240)}, "only one level"),
        ({"stress": np.ones(3)}, "one row for each"),
        ({"stress": np.tile(np.arange(240), (2, 1)).T}, "move together"),
        ({"event": np.zeros(240)}, "no unit failed"),
        ({"mode": [None] * 240}, "no failure has a known mode"),
    ],
)
def test_bad_data_name_the_cause(change, message):
    with pytest.raises(ValueError, match=message):
        rl.fit_pmrl(**simulated() | change)
