"""Measure the coverage of the intervals and the size of the tests; print Markdown tables."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, stats

import residlife as rl
from residlife.compendium.studies import replicate

SEED, REPLICATIONS = 20261218, 4000
#: Coverage is measured at the ages that these shares of units reach.
REACHED = np.linspace(1, 0.25, 16)
LIVES = {
    "Weibull 3": stats.weibull_min(3),
    "Weibull 1.5": stats.weibull_min(1.5),
    "exponential": stats.expon(),
    "Weibull 0.8": stats.weibull_min(0.8),
    "lognormal 0.8": stats.lognorm(0.8),
}


def censoring_mean(dist: Any, share: float) -> float:
    """The mean of the exponential censoring time that censors `share` of the units."""
    if share == 0:
        return np.inf
    return optimize.brentq(lambda c: dist.expect(lambda x: -np.expm1(-x / c)) - share, 0.1, 100)


def draw(dist: Any, n: int, censoring: float, rng: np.random.Generator) -> rl.Empirical:
    life, end = dist.rvs(n, random_state=rng), rng.exponential(censoring, n)
    return rl.Empirical(np.minimum(life, end), life <= end)


def covered(dist: Any, n: int, censoring: float, truth: dict[str, Any], rng: Any) -> np.ndarray:
    """Rows: each quantity. Columns: each age, and then the band over all of them."""
    sample, ages = draw(dist, n, censoring, rng), truth["ages"]
    last = sample.times[-1]
    horizon = min(dist.isf(0.1), last)
    lost = np.interp(horizon, *truth["beyond"]) / REACHED
    unseen = np.interp(last, *truth["beyond"]) / REACHED * sample.censored_tail
    methods = [
        (partial(rl.mrl_interval, sample, ages), (truth["mean"] - unseen).clip(0)),
        (partial(rl.mrl_interval, sample, ages, horizon=horizon), (truth["mean"] - lost).clip(0)),
        (partial(rl.qrl_interval, sample, ages, 0.5), truth["median"]),
        (partial(rl.qrl_interval, sample, ages, 0.1), truth["decile"]),
    ]
    rows = []
    for method, true in methods:
        point, band = method(), method(simultaneous=True, rng=rng)
        # After a censored last time the mean has no limits, and so no wrong ones.
        hits = [~((limits.low > true) | (true > limits.high)) for limits in (point, band)]
        rows.append(np.append(hits[0], hits[1].all()))
    return np.array(rows)


def quietly(*arguments: Any) -> np.ndarray:
    with warnings.catch_warnings(action="ignore", category=rl.ResidualLifeWarning):
        return covered(*arguments)


def coverage_table() -> None:
    print("| Units | Censored | Life | Kind | Mean | Restricted mean | Median | 10% quantile |")
    print("|---" * 8 + "|")
    for n, share in [(200, 0.3), (200, 0), (30, 0.3), (30, 0)]:
        for name, dist in LIVES.items():
            life, ages = rl.Continuous(dist), dist.isf(REACHED)
            far = np.linspace(0, dist.isf(1e-6), 20_001)
            truth = {
                "ages": ages,
                "beyond": (far, life.mrl(far) * life.sf(far)),
                "mean": life.mrl(ages),
                "median": life.qrl(ages),
                "decile": life.qrl(ages, 0.1),
            }
            trial = partial(quietly, dist, n, censoring_mean(dist, share), truth)
            rates = 100 * np.mean(replicate(trial, REPLICATIONS, SEED), axis=0)
            pointwise = [f"{r[:-1].min():.1f}–{r[:-1].max():.1f}%" for r in rates]
            band = [f"{r[-1]:.1f}%" for r in rates]
            for kind, cells in (("pointwise", pointwise), ("band", band)):
                print(f"| {n} | {share:.0%} | {name} | {kind} | {' | '.join(cells)} |", flush=True)


def rejections(n: int, rng: np.random.Generator) -> dict[str, bool]:
    complete, censored = (draw(stats.expon(), n, mean, rng) for mean in (np.inf, 7 / 3))
    turn = min(np.log(2), complete.times[-2])
    tests = {
        "`dmrl_test`, DMRL": rl.dmrl_test(complete),
        "`dmrl_test`, IMRL": rl.dmrl_test(complete, "IMRL"),
        "`nbue_test`, NBUE": rl.nbue_test(complete),
        "`trend_change_test` at the true median, IDMRL": rl.trend_change_test(complete, turn),
        "`trend_change_test` at the true median, DIMRL": rl.trend_change_test(
            complete, turn, "DIMRL"
        ),
        "`ttt_test`, IFR, 30% censored": rl.ttt_test(censored),
        "`ttt_test`, DFR, 30% censored": rl.ttt_test(censored, "DFR"),
        "`bathtub_test`, 30% censored": rl.bathtub_test(censored),
    }
    return {name: test.pvalue < 0.05 for name, test in tests.items()}


def size_table() -> None:
    runs = [replicate(partial(rejections, n), 10_000, SEED) for n in (30, 200)]
    print("\n| Test and alternative | n = 30 | n = 200 |\n|---|---|---|")
    for name in runs[0][0]:
        sizes = [f"{np.mean([result[name] for result in run]):.1%}" for run in runs]
        print(f"| {name} | {' | '.join(sizes)} |")


if __name__ == "__main__":
    coverage_table()
    size_table()
