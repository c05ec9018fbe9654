"""Measure a sample's limits and verdicts on the designs that are hardest for them."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy import integrate, optimize, stats

import residlife as rl
from residlife.compendium.studies import replicate

SEED, REPLICATIONS, UNITS = 20261219, 1000, 200


def with_weak(share: float, weak: Any, sound: Any) -> rl.Continuous:
    return rl.Continuous.from_survival(lambda t: share * weak.sf(t) + (1 - share) * sound.sf(t))


class Source:
    """Draws lives by inverting a table of the cumulative hazard."""

    def __init__(self, life: rl.Continuous) -> None:
        self.life, self.ages = life, np.append(0, np.geomspace(1e-9, 1e7, 20_000))
        self.survival = life.sf(self.ages)
        self.cumulative_hazard = -np.log(self.survival.clip(1e-300))
        self.lived = integrate.cumulative_trapezoid(self.survival, self.ages, initial=0)

    def draw(self, rng: np.random.Generator, entry: Any = 0, n: int = UNITS) -> np.ndarray:
        cumulative_hazard = np.interp(entry, self.ages, self.cumulative_hazard) + rng.exponential(
            size=n
        )
        return np.interp(cumulative_hazard, self.cumulative_hazard, self.ages)

    def quantile(self, alpha: float, t: float = 0) -> float:
        cumulative_hazard = np.interp(t, self.ages, self.cumulative_hazard) - np.log1p(-alpha)
        return np.interp(cumulative_hazard, self.cumulative_hazard, self.ages) - t

    def censoring_mean(self, share: float) -> float:
        """That of the exponential time which censors this share."""
        lives = np.interp(
            -np.log(np.linspace(1e-4, 1 - 1e-4, 5000)), self.cumulative_hazard, self.ages
        )
        return optimize.brentq(lambda c: np.mean(-np.expm1(-lives / c)) - share, 1e-4, 1e6)


def fixed_end(share: float, source: Source, rng: np.random.Generator) -> rl.Empirical:
    lives, end = source.draw(rng), source.quantile(1 - share)
    return rl.Empirical(lives.clip(max=end), lives <= end)


def at_random(share: float, source: Source, rng: np.random.Generator) -> rl.Empirical:
    lives = source.draw(rng)
    ends = rng.exponential(source.censoring_mean(share), UNITS) if share else np.inf
    return rl.Empirical(np.minimum(lives, ends), lives <= ends)


def rounded(rule: Any, source: Source, rng: np.random.Generator) -> rl.Empirical:
    step = source.quantile(0.5) / 2
    return rl.Empirical(rule(source.draw(rng) / step) * step)


def late(share: float, source: Source, rng: np.random.Generator) -> rl.Empirical:
    entry = rng.uniform(0, source.quantile(0.5), UNITS) * (rng.random(UNITS) < share)
    return rl.Empirical(source.draw(rng, entry), entry=entry)


def hits(design: Any, source: Source, alphas: list[Any], rng: np.random.Generator) -> list[Any]:
    """Whether the limits hold the mean (None) or each quantile, and whether they warn of entry."""
    sample, out = design(source, rng), []
    for alpha in alphas:
        with warnings.catch_warnings(record=True, action="always") as heard:
            limits = rl.qrl_interval(sample, 0, alpha) if alpha else rl.mrl_interval(sample, 0)
        horizon = sample.times[-1] if sample.censored_tail else np.inf
        truth = source.quantile(alpha) if alpha else np.interp(horizon, source.ages, source.lived)
        out.append(
            [limits.low <= truth <= limits.high, any("late" in str(w.message) for w in heard)]
        )
    return out


def limits_table() -> None:
    lognormal, loglogistic = rl.Continuous(stats.lognorm(1.3)), rl.Continuous(stats.fisk(2.5))
    weibull, exponential = rl.Continuous(stats.weibull_min(1.5)), rl.Continuous(stats.expon())
    weak = with_weak(0.3, stats.expon(scale=0.05), stats.weibull_min(3))
    bathtub = with_weak(0.2, stats.weibull_min(0.7, scale=0.03), stats.weibull_min(3))
    mean, quantiles = [None], [0.5, 0.1]
    rows = [
        (
            "Lognormal 2, ends with 70% running",
            partial(fixed_end, 0.7),
            rl.Continuous(stats.lognorm(2)),
            mean,
        ),
        ("30% weak units, ends with 80% running", partial(fixed_end, 0.8), weak, mean),
        ("Lognormal 1.3, 70% censored at random", partial(at_random, 0.7), lognormal, mean),
        ("Log-logistic 2.5, 70% censored at random", partial(at_random, 0.7), loglogistic, mean),
        ("Lognormal 1.3, complete", partial(at_random, 0), lognormal, mean),
        ("Log-logistic 2.5, complete", partial(at_random, 0), loglogistic, mean),
        ("Weibull 1.5, 90% censored at random", partial(at_random, 0.9), weibull, quantiles),
        ("Exponential, 90% censored at random", partial(at_random, 0.9), exponential, quantiles),
        ("Weibull 1.5, rounded to half the median", partial(rounded, np.round), weibull, quantiles),
        ("Exponential, rounded up likewise", partial(rounded, np.ceil), exponential, quantiles),
        ("Bathtub, all enter late", partial(late, 1), bathtub, mean + quantiles),
        ("Bathtub, 90% enter late", partial(late, 0.9), bathtub, mean + quantiles),
        ("Bathtub, 70% enter late", partial(late, 0.7), bathtub, mean + quantiles),
    ]
    print("\n| Design | Mean | Median | 10% quantile |\n|---|---|---|---|")
    for name, design, life, alphas in rows:
        rates = np.mean(
            replicate(partial(hits, design, Source(life), alphas), REPLICATIONS, SEED), 0
        )
        cells = {
            alpha: f"{held:.1%}" + (f" ({warned:.0%} warned)" if warned else "")
            for alpha, (held, warned) in zip(alphas, rates, strict=True)
        }
        print(f"| {name} | {' | '.join(cells.get(a, '') for a in mean + quantiles)} |", flush=True)


def inspected(lives: np.ndarray, schedule: str, rng: np.random.Generator) -> rl.Inspected:
    if schedule == "one inspection each":
        look = rng.uniform(0, 2, lives.size)
        return rl.Inspected(np.where(lives < look, 0, look), np.where(lives < look, look, np.inf))
    step = 0.5 if schedule == "four common inspections" else rng.uniform(0.2, 1, lives.size)
    looks, last = np.floor(lives / step), np.floor(2 / step)
    return rl.Inspected(
        np.minimum(looks, last) * step, np.where(looks < last, (looks + 1) * step, np.inf)
    )


def trend(shape: float, n: int, schedule: str, rng: np.random.Generator) -> str:
    return rl.ageing_verdict(inspected(rng.weibull(shape, n), schedule, rng)).trend


def inspections_table() -> None:
    print("\n| Inspections | False verdicts, n = 200 | n = 30 | Weibull 1.5 found to wear out |")
    print("|---|---|---|---|")
    for schedule in ("four common inspections", "own schedules", "one inspection each"):
        large, small, wearing = (
            np.array(replicate(partial(trend, shape, n, schedule), times, SEED))
            for shape, n, times in ((1, 200, 2000), (1, 30, 2000), (1.5, 200, 200))
        )
        power = np.mean(wearing == "decreasing")
        false = (
            f"{1 - np.isin(found, ['none', 'untested']).mean():.1%}" for found in (large, small)
        )
        print(f"| {schedule.capitalize()} | {' | '.join(false)} | {power:.0%} |", flush=True)


def advised(source: Source, rng: np.random.Generator) -> list[float]:
    """The gain quoted, the real gain at the age advised, and the share of units lost."""
    advice = rl.burn_in_advice(source.draw(rng), rng=rng)
    if advice is None:
        return [np.nan] * 3
    real = source.quantile(0.5, advice.age) - source.quantile(0.5)
    return [advice.after - advice.before, real, advice.lost]


def burn_in_table() -> None:
    print(
        "\n| Weak units | Advised | Gain quoted | Real gain | Units lost |\n|---|---|---|---|---|"
    )
    for share, times in ((0, 4000), (0.05, 400), (0.1, 400), (0.2, 400)):
        source = Source(with_weak(share, stats.expon(scale=20), stats.expon(scale=1000)))
        results = np.array(replicate(partial(advised, source), times, SEED))
        quoted, real, lost = np.nanmean(results, axis=0)
        rate = 1 - np.isnan(results[:, 0]).mean()
        print(
            f"| {share:.0%} | {rate:.1%} | {quoted:.0f} | {abs(real):.0f} | {lost:.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    limits_table()
    inspections_table()
    burn_in_table()
