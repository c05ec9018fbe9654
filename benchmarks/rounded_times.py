"""Measure the false alarms and the power of every ageing verdict, when times are rounded."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

import residlife as rl
from residlife.compendium.studies import replicate
from residlife.inference.rounding import has_ties
from residlife_tool.diagnosis.rounded_fits import Parameter, Rows, spanning_interval, unrounded_fits

SEED = 20261221
SIZE = 0.05
#: The Weibull fits are slow, so they get fewer samples than the tests.
FOR_TESTS, FOR_FITS = 2000, 1000
ROUNDINGS = {"Up": np.ceil, "To the nearest": np.round, "Down": np.floor}
#: Steps in a mean life, and units. The last design has only a few ties.
DESIGNS = [*product((5, 12), (50, 200, 1000)), (50, 50)]
#: In mixed records this share of the times is recorded in days, and the rest in steps of a week.
IN_DAYS, DAYS = 0.1, 7
MIXED_DESIGNS = [(5, 50), (5, 200), (12, 200), (12, 1000)]
#: The turn is tested for at this share of the mean. It lies within a step, as a chosen age may.
TURN = 0.7

Rounding = Callable[[np.ndarray], np.ndarray]
Verdicts = Callable[[rl.Empirical, float], dict[str, bool]]


def by_tests(sample: rl.Empirical, mean: float) -> dict[str, bool]:
    turning = partial(rl.trend_change_test, age=TURN * mean)
    tests = {
        "dmrl_test": (rl.dmrl_test, "DMRL", "IMRL"),
        "nbue_test": (rl.nbue_test, "NBUE", "NWUE"),
        "trend_change_test": (turning, "IDMRL", "DIMRL"),
        "ttt_test": (rl.ttt_test, "IFR", "DFR"),
        "bathtub_test": (rl.bathtub_test, "bathtub", "hump"),
    }
    found = {
        f"`{name}`, {side}": test(sample, alternative=side).pvalue < SIZE
        for name, (test, *sides) in tests.items()
        for side in sides
    }
    found["`ageing_verdict` finds a trend"] = rl.ageing_verdict(sample, rng=1).trend != "none"
    return found


def by_fits(sample: rl.Empirical, _: float) -> dict[str, bool]:
    """The report fits no Weibull if a failure time is 0, and then makes no claim."""
    claims = False
    if sample.times[0] > 0:
        fits = [rl.fit_distribution(sample, "weibull")]
        if has_ties(sample):
            rows = Rows(sample.times, sample.failures > 0, sample.failures, 0 * sample.times)
            weibull = partial(rl.fit_distribution, family="weibull")
            fits = [found.fit for found in unrounded_fits(weibull, rows)]
        shapes = (Parameter(fit.params["shape"], fit.stderr["shape"]) for fit in fits)
        if fits:
            interval = spanning_interval(shapes, 1 - SIZE)
            claims = not interval.low <= 1 <= interval.high
    return {
        "The interval for the report's Weibull shape leaves out 1": claims,
        "`burn_in_advice` advises one": rl.burn_in_advice(sample, rng=1) is not None,
    }


def mixed(rounding: Rounding, weeks: np.ndarray) -> np.ndarray:
    """The lives come in random order, so the first few are a random choice."""
    in_days = np.arange(weeks.size) < IN_DAYS * weeks.size
    return np.where(in_days, rounding(DAYS * weeks) / DAYS, rounding(weeks))


def trial(
    verdicts: Verdicts,
    shape: float,
    rounding: Rounding,
    steps: int,
    units: int,
    rng: np.random.Generator,
) -> dict[str, bool]:
    lives = rng.weibull(shape, units) / math.gamma(1 + 1 / shape)  # of mean 1
    return verdicts(rl.Empirical(rounding(lives * steps)), steps)


def rates(
    verdicts: Verdicts, shape: float, rounding: Rounding, steps: int, units: int
) -> pd.Series:
    """How often each verdict is given."""
    one_sample = partial(trial, verdicts, shape, rounding, steps, units)
    samples = FOR_TESTS if verdicts is by_tests else FOR_FITS
    return pd.DataFrame(replicate(one_sample, samples, SEED)).mean()


def show(heading: str, table: pd.DataFrame) -> None:
    print(f"\n| {heading} | {' | '.join(table.columns)} |\n{'|---' * (table.shape[1] + 1)}|")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(f'{rate:.1%}' for rate in row)} |", flush=True)


def false_alarms(
    heading: str, roundings: dict[str, Rounding], designs: list[tuple[int, int]]
) -> None:
    worst = {}
    for name, rounding in roundings.items():
        worst[name] = pd.concat(
            pd.DataFrame([rates(verdicts, 1, rounding, *design) for design in designs]).max()
            for verdicts in (by_tests, by_fits)
        )
    show(f"False alarms, at worst, {heading}", pd.DataFrame(worst))


def power() -> None:
    roundings = {"Not rounded": np.positive} | ROUNDINGS
    found = pd.DataFrame(
        {name: rates(by_tests, 1.5, rounding, 12, 200) for name, rounding in roundings.items()}
    )
    show("Wear-out is found", found[found["Not rounded"] > SIZE])


if __name__ == "__main__":
    power()
    false_alarms("when rounded", ROUNDINGS, DESIGNS)
    in_two_units = {name: partial(mixed, rounding) for name, rounding in ROUNDINGS.items()}
    false_alarms("in mixed records", in_two_units, MIXED_DESIGNS)
