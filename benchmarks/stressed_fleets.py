"""Measure the report's answers under stress, on fleets from known lives."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import residlife as rl
from residlife.compendium.studies import replicate
from residlife_tool.report import trends
from residlife_tool.report.analysis import Analysis
from residlife_tool.report.settings import Settings

SEED = 20261221
#: Each unit's stress lies between 0 and 1, and at 1 life is this many times shorter.
ACCELERATION = 20
HEADS = (
    *("Fleet", "Wear-out found", "Groups differ", "Doubted"),
    *("Chance: coverage", "Life left: coverage", "Count: coverage"),
)
EXPONENTIAL, WEARING = stats.expon(), stats.weibull_min(3)
Stress = Callable[[np.random.Generator, np.ndarray], np.ndarray]


def measured(rng: np.random.Generator, second: np.ndarray) -> np.ndarray:
    return rng.random(second.size)


def three_levels(rng: np.random.Generator, second: np.ndarray) -> np.ndarray:
    return np.arange(second.size) % 3 / 2


def second_group_hotter(rng: np.random.Generator, second: np.ndarray) -> np.ndarray:
    return 0.55 * rng.random(second.size) + 0.45 * second


def levels_unevenly_shared(rng: np.random.Generator, second: np.ndarray) -> np.ndarray:
    """The second group is mostly at the middle level, where a straight law is furthest off."""
    return np.where(rng.random(second.size) < 0.7 * second, 0.5, three_levels(rng, second))


@dataclass(frozen=True)
class Fleet:
    """Units of two groups, watched for the time by which about the share `failed` have."""

    name: str
    life: stats.rv_continuous
    units: int
    failed: float
    stress: Stress = measured
    #: How many times as long the second group lasts. With None, the file names no groups.
    ratio: float | None = None
    #: The log of life is linear in the stress to this power.
    bend: float = 1
    #: Times are rounded up to this share of the time watched.
    step: float = 0

    def scale(self, stress: np.ndarray, second: np.ndarray) -> np.ndarray:
        return ACCELERATION ** -(stress**self.bend) * np.where(second, self.ratio or 1, 1)

    def lives(self, rng: np.random.Generator, units: int) -> pd.DataFrame:
        second = np.arange(units) >= units / 2
        stress = self.stress(rng, second)
        scale = self.scale(stress, second)
        life = scale * self.life.rvs(units, random_state=rng)
        return pd.DataFrame({"life": life, "scale": scale, "load": stress, "second": second})


def analysis_of(fleet: Fleet, units: pd.DataFrame, end: float) -> Analysis:
    time = units["life"].clip(upper=end)
    if fleet.step:
        time = np.ceil(time / (fleet.step * end) - 1e-9) * fleet.step * end
    file = pd.DataFrame({"time": time, "failed": (units["life"] <= end) * 1, "load": units["load"]})
    if fleet.ratio:
        file["group"] = np.where(units["second"], "b", "a")
    table = rl.read_lifetimes(file, time="time", event="failed", stress="load")
    return Analysis(Path(fleet.name), table, Settings.read({"unit": "", "period": end / 2}, None))


def coverage(fleet: Fleet, units: pd.DataFrame, analysis: Analysis, end: float) -> list[float]:
    """Of the running units' chances and median lives left, and of the failures to come."""
    if not (forecast := analysis.fleet.forecast()):
        return [np.nan] * 3
    chances, lives, to_come = [], [], 0
    for outlook in analysis.fleet.predicted.values():
        running = units.loc[outlook.rows.index]
        life = fleet.life.dist(*fleet.life.args, scale=running["scale"].to_numpy())
        chance = -np.expm1(life.logsf(1.5 * end) - life.logsf(end))
        left = life.isf(life.sf(end) / 2) - end
        found, (said, _) = outlook.failures(end / 2), outlook.life_left(0.5)
        chances += [(found.probability_low <= chance) & (chance <= found.probability_high)]
        lives += [(said.low <= left) & (left <= said.high)]
        to_come += (running["life"] <= 1.5 * end).sum()
    shares = [np.concatenate(covered).mean() for covered in (chances, lives)]
    return [*shares, forecast.low <= to_come <= forecast.high]


def trial(fleet: Fleet, rng: np.random.Generator) -> list[float]:
    end = fleet.lives(np.random.default_rng(SEED), 10_000)["life"].quantile(fleet.failed)
    units = fleet.lives(rng, fleet.units)
    with warnings.catch_warnings(action="ignore", category=rl.ResidualLifeWarning):
        analysis = analysis_of(fleet, units, end)
        wear_out = trends.ageing(analysis).short.startswith("Yes")
        differ = analysis.groups.differ if analysis.groups else np.nan
        doubted = not analysis.equivalent or bool(analysis.equivalent.misfits)
        return [wear_out, differ, doubted, *coverage(fleet, units, analysis, end)]


FLEETS = [
    Fleet("Exponential, 12 units, 90% failed", EXPONENTIAL, 12, 0.9),
    Fleet("Exponential, 200 units, 15% failed", EXPONENTIAL, 200, 0.15),
    Fleet("The same at three levels", EXPONENTIAL, 200, 0.15, three_levels),
    Fleet("Exponential, 600 units, rounded up to twelfths", EXPONENTIAL, 600, 0.6, step=1 / 12),
    Fleet("W(3), 20 units, 80% failed", WEARING, 20, 0.8),
    Fleet("W(3), 200 units, 15% failed", WEARING, 200, 0.15),
    Fleet("The same at three levels, 45% failed", WEARING, 200, 0.45, three_levels),
    Fleet("Lognormal 0.8, 100 units, 40% failed", stats.lognorm(0.8), 100, 0.4),
    Fleet("W(3), 100 units, a bent law", WEARING, 100, 0.6, bend=0.5),
    Fleet("Three levels, 70% failed, a slight bend", WEARING, 60, 0.7, three_levels, bend=0.85),
    Fleet("Like groups, one hotter", WEARING, 80, 0.7, second_group_hotter, ratio=1),
    Fleet(
        "Like groups, uneven levels, a bent law", WEARING, 90, 0.8, levels_unevenly_shared, 1, 0.5
    ),
    Fleet("The hotter group lasts twice as long", WEARING, 80, 0.7, second_group_hotter, ratio=2),
]


def table(fleets: list[Fleet], replications: int) -> None:
    print(f"| {' | '.join(HEADS)} |\n{'|---' * len(HEADS)}|")
    for fleet in fleets:
        shares = pd.DataFrame(
            replicate(partial(trial, fleet), replications, SEED), dtype=float
        ).mean()
        cells = ("" if np.isnan(share) else f"{share:.0%}" for share in shares)
        print(f"| {fleet.name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    table(FLEETS, 100)
