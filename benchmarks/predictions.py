"""Measure `predict` on simulated lives, beside a plain Weibull fit."""

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

import residlife as rl
from fleets import MORE, TEN, Fleet, Watched
from residlife.compendium.studies import replicate
from residlife_tool.diagnosis.differences import differenced

SEED = 20261219
NONE = (np.nan,) * 3
HEADS = (
    *("Life", "Units", "Failed", "Method"),
    *("Life left: coverage", "Life left: width", "Life left: ratio"),
    *("Count: coverage", "Count: width in units", "Count: ratio"),
)


class Answer(NamedTuple):
    """The estimate and the limits of the median life left, and of the failures to come."""

    life: tuple[float, float, float] = NONE
    count: tuple[float, float, float] = NONE


def ours(
    fleet: Fleet, units: Watched, running: int, rng: np.random.Generator, wears_out: bool = False
) -> Answer:
    prediction = rl.predict(fleet.sample(units), rng=rng, wears_out=wears_out)
    limits = prediction.qrl_interval(fleet.end)
    forecast = prediction.failures(fleet.end, fleet.end / 2, count=running)
    return Answer(
        (prediction.qrl(fleet.end), limits.low, limits.high),
        (forecast.median, forecast.low, forecast.high),
    )


def wald(fleet: Fleet, units: Watched, running: int, rng: np.random.Generator) -> Answer:
    """Delta-method limits for the logarithms, with binomial noise added to the count."""
    try:
        params = rl.fit_distribution(fleet.sample(units), "weibull").params
    except rl.ConvergenceError:
        return Answer()

    def cumulative_hazard(x: np.ndarray, t: np.ndarray | float) -> np.ndarray:
        return np.exp(x[0]) * (t / fleet.end) ** np.exp(x[1])

    def loglik(x: np.ndarray) -> float:
        low, high = cumulative_hazard(x, units.low), cumulative_hazard(x, units.high)
        failing = np.where(units.low == units.high, np.exp(x[1]) * low, -np.expm1(low - high))
        return np.sum(np.log(failing) - low + cumulative_hazard(x, units.entry))

    def log_answers(x: np.ndarray) -> np.ndarray:
        median = fleet.end * np.expm1(np.log1p(np.log(2) / np.exp(x[0])) / np.exp(x[1]))
        return np.log(
            [median, cumulative_hazard(x, 1.5 * fleet.end) - cumulative_hazard(x, fleet.end)]
        )

    best = np.array(
        [params["shape"] * np.log(fleet.end / params["scale"]), np.log(params["shape"])]
    )
    covariance = np.linalg.inv(-differenced(loglik)(best)[2])
    slopes = (
        np.array([log_answers(best + h) - log_answers(best - h) for h in 1e-5 * np.eye(2)]) / 2e-5
    )
    (median, hazard), errors = (
        np.exp(log_answers(best)),
        np.sqrt(np.diag(slopes.T @ covariance @ slopes)),
    )
    if not np.isfinite(errors).all():
        return Answer()
    counts = rng.binomial(running, -np.expm1(-hazard * rng.lognormal(0, errors[1], 4000)))
    return Answer(
        tuple(median * np.exp(np.array([0, -1.96, 1.96]) * errors[0])),
        (-running * np.expm1(-hazard), *np.quantile(counts, [0.025, 0.975], method="inverted_cdf")),
    )


Methods = Mapping[str, Callable[..., Answer]]
METHODS = {"`predict`": ours, "Weibull, Wald": wald}
WEARING = {"`predict`, `wears_out`": partial(ours, wears_out=True)}


def trial(fleet: Fleet, methods: Methods, rng: np.random.Generator) -> np.ndarray:
    """Rows: the methods. Columns: covered, width and estimate over truth, for life and count."""
    units = fleet.watch(rng)
    while np.isinf(units.high).all():  # no method answers without a failure
        units = fleet.watch(rng)
    running, rows = int(np.isinf(units.high).sum()), []
    to_come = rng.binomial(running, fleet.chance)
    for method in methods.values():
        with warnings.catch_warnings(action="ignore"):
            (life, short, long), (count, few, many) = method(fleet, units, running, rng)
            rows.append(
                [short <= fleet.median_left <= long, long / short, life / fleet.median_left]
            )
        rows[-1] += [few <= to_come <= many, many - few, count / (running * fleet.chance)]
    return np.array(rows, float)


def cells(results: np.ndarray) -> list[str]:
    """One method's coverage, typical width and typical estimate over the truth, twice."""
    with warnings.catch_warnings(action="ignore"):
        covered = results.mean(axis=0)
        typical = np.nanmedian(results, axis=0)
    life = f"{covered[0]:.0%}", f"{typical[1]:,.{int(typical[1] < 10)}f}", f"{typical[2]:.2f}"
    count = f"{covered[3]:.0%}", f"{typical[4]:,.0f}", f"{typical[5]:.2f}"
    return [*life, *count]


def table(fleets: list[Fleet], methods: Methods, replications: int) -> None:
    print(f"\n| {' | '.join(HEADS)} |\n{'|---' * len(HEADS)}|")
    for fleet in fleets:
        results = np.array(replicate(partial(trial, fleet, methods), replications, SEED))
        design = f"{fleet.name} | {fleet.units:,} | {100 * fleet.failed:g}%"
        for k, method in enumerate(methods):
            print(f"| {design} | {method} | {' | '.join(cells(results[:, k]))} |", flush=True)


if __name__ == "__main__":
    table(TEN, METHODS, 400)
    table(MORE, METHODS, 200)
    table([fleet for fleet in TEN + MORE if fleet.wears_out], WEARING, 100)
