"""The coverage of a regression's interval for the life left, and of a difference in its mean."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, stats

import residlife as rl
from residlife.compendium.studies import replicate

SEED, REPLICATIONS = 20261225, 4000
UNITS, CENSORED = 200, 0.3
#: The stresses are standard normal, and the interval is for a unit at this one.
ASKED_AT = 1.0

#: A life's distribution at a stress. Each model is fitted to lives that follow it.
Law = Callable[[Any], Any]


def weibull(z: Any, shape: float = 1.5) -> Any:
    return stats.weibull_min(shape, scale=np.exp(-z / 2))


def lognormal(z: Any) -> Any:
    return stats.lognorm(0.8, scale=np.exp(-z / 2))


REGRESSIONS: dict[str, tuple[Callable[..., Any], Law]] = {
    "`fit_weibull_aft`, shape 1.5": (rl.fit_weibull_aft, weibull),
    "`fit_lognormal_aft`, σ = 0.8": (rl.fit_lognormal_aft, lognormal),
    "`fit_pmrl`, exponential": (rl.fit_pmrl, partial(weibull, shape=1)),
    "`fit_cox`, Weibull of shape 1.5": (rl.fit_cox, weibull),
    "`fit_cox`, Weibull of shape 0.8": (rl.fit_cox, partial(weibull, shape=0.8)),
}
#: Two groups of half the units each.
PAIRS = {
    '`compare(by="mean")`, Weibulls of shape 1.5': (weibull(0), weibull(0.6)),
    '`compare(by="mean")`, Weibull 0.8 and lognormal': (weibull(0, 0.8), lognormal(0)),
}


def mean_censoring_time(lives: np.ndarray) -> float:
    """Of exponential censoring times that censor the wanted share of such lives."""
    return optimize.brentq(lambda mean: 1 - np.exp(-lives / mean).mean() - CENSORED, 0.01, 100)


def censored(lives: np.ndarray, mean: float, rng: np.random.Generator) -> tuple[Any, Any]:
    end = rng.exponential(mean, lives.size)
    return np.minimum(lives, end), lives <= end


def regression_coverage(fit: Callable[..., Any], law: Law) -> np.ndarray:
    rng, life = np.random.default_rng(SEED), law(ASKED_AT)
    mean = mean_censoring_time(law(rng.normal(size=10**5)).rvs(random_state=rng))
    ages = np.array([0, life.ppf(0.25)])
    truth = life.isf(life.sf(ages) / 2) - ages

    def covers(rng: np.random.Generator) -> np.ndarray:
        z = rng.normal(size=UNITS)
        data = censored(law(z).rvs(random_state=rng), mean, rng)
        limits = fit(*data, stress=z).quantile_interval(ASKED_AT, t=ages)
        return (limits.low <= truth) & (truth <= limits.high)

    return np.mean(replicate(covers, REPLICATIONS, SEED), axis=0)


def difference_coverage(first: Any, second: Any) -> np.ndarray:
    """The horizon is the age that a fifth of the shorter-lived reach, if both samples do."""
    rng, laws = np.random.default_rng(SEED), (first, second)
    mean = mean_censoring_time(np.concatenate([law.rvs(10**5, random_state=rng) for law in laws]))
    planned = min(law.isf(0.2) for law in laws)

    def restricted_mean(law: Any, age: float, horizon: float) -> float:
        t = np.linspace(age, horizon, 2001)
        return np.trapezoid(law.sf(t), t) / law.sf(age)

    def covers(rng: np.random.Generator) -> list[bool]:
        lives = [law.rvs(UNITS // 2, random_state=rng) for law in laws]
        samples = [rl.Empirical(*censored(each, mean, rng)) for each in lives]
        horizon = min(planned, *(sample.times[-1] for sample in samples))
        held = []
        for age in (0, first.ppf(0.25)):
            truth = restricted_mean(first, age, horizon) - restricted_mean(second, age, horizon)
            found = rl.compare(*samples, age, by="mean", horizon=horizon)
            held.append(found.low <= truth <= found.high)
        return held

    return np.mean(replicate(covers, REPLICATIONS, SEED), axis=0)


if __name__ == "__main__":
    print("\n| Interval, and lives | At age 0 | At the first quartile |\n|---|---|---|")
    for coverage, designs in ((regression_coverage, REGRESSIONS), (difference_coverage, PAIRS)):
        for name, design in designs.items():
            new, used = coverage(*design)
            print(f"| {name} | {new:.1%} | {used:.1%} |", flush=True)
