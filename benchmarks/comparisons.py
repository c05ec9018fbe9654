"""How often the test for any difference among groups finds one, beside the log-rank."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

import residlife as rl
from residlife.compendium.studies import replicate
from residlife_tool.diagnosis.groups import observed_expected
from residlife_tool.diagnosis.terms import Sample

SEED, REPLICATIONS = 20261220, 4000
Group = Callable[[np.random.Generator], Sample]


def lives(rng: np.random.Generator, n: int, shape: float = 1, rate: float = 1) -> np.ndarray:
    """Weibull lives whose median is 1, unless their hazard is multiplied by `rate`."""
    return (rng.exponential(size=n) / np.log(2) / rate) ** (1 / shape)


def timed(n: int, failed: float = 1, shape: float = 1, rate: float = 1) -> Group:
    """Watched until that share would have failed at a `shape` and `rate` of 1."""
    end = np.inf if failed == 1 else -np.log2(1 - failed)

    def draw(rng: np.random.Generator) -> Sample:
        times = lives(rng, n, shape, rate)
        return rl.Empirical(np.minimum(times, end), times <= end)

    return draw


def inspected(n: int, step: float, looks: int, rate: float = 1, own: bool = False) -> Group:
    """Looked at after equal steps. A unit's `own` step is from half to 1.5 times the usual."""

    def draw(rng: np.random.Generator) -> Sample:
        steps = step * (rng.uniform(0.5, 1.5, n) if own else 1)
        passed = np.minimum(lives(rng, n, rate=rate) // steps, looks)
        return rl.Inspected(passed * steps, np.where(passed < looks, (passed + 1) * steps, np.inf))

    return draw


#: Each design is a list of strata, each with its groups.
ALIKE: dict[str, list[list[Group]]] = {
    "10 against 500, 1% failing": [[timed(10, 0.01), timed(500, 0.01)]],
    "200 against 200, 1% failing": [[timed(200, 0.01)] * 2],
    "200 against 200, half failing": [[timed(200, 0.5)] * 2],
    "200 against 200, all failing": [[timed(200)] * 2],
    "3 against 300, all failing": [[timed(3), timed(300)]],
    "4 against 4, all failing": [[timed(4)] * 2],
    "Five groups of 40, half failing": [[timed(40, 0.5)] * 5],
    "Five groups of 10 to 500, 3% failing": [[timed(n, 0.03) for n in (10, 20, 50, 100, 500)]],
    "Inspections: 100 against 100, four common inspections": [[inspected(100, 0.4, 4)] * 2],
    "Inspections: 10 against 500, 99% failed at one inspection": [
        [inspected(n, 6.6, 1) for n in (10, 500)]
    ],
    "Inspections: each unit at its own ages": [[inspected(60, 0.5, 3, own=True)] * 2],
    "Inspections: each group at its own ages": [[inspected(100, 0.2, 8), inspected(100, 0.7, 3)]],
    "Two stresses, with most of one group at the higher": [
        [timed(40, 0.3), timed(10, 0.3)],
        [timed(10, 0.3, rate=8), timed(40, 0.3, rate=8)],
    ],
}
UNLIKE: dict[str, list[list[Group]]] = {
    "Weibull shapes 0.8 and 3.5, one median, 80 each": [
        [timed(80, shape=0.8), timed(80, shape=3.5)]
    ],
    "The same, watched to 1.3 medians": [[timed(80, 0.6, shape) for shape in (0.8, 3.5)]],
    "Hazard ratio 1.4, 80 each, all failing": [[timed(80), timed(80, rate=1.4)]],
    "Hazard ratio 2, 50 each, 40% failing": [[timed(50, 0.4), timed(50, 0.4, rate=2)]],
    "Hazard ratio 3, 200 each, 2% failing": [[timed(200, 0.02), timed(200, 0.02, rate=3)]],
    "Five groups of 40, hazards 1 to 2": [[timed(40, rate=r) for r in np.geomspace(1, 2, 5)]],
    "Five groups of 40, one hazard of 1.7": [[timed(40, rate=r) for r in (1, 1, 1, 1, 1.7)]],
    "Hazard ratio 1.5, 100 each, four common inspections": [
        [inspected(100, 0.4, 4, r) for r in (1, 1.5)]
    ],
}


def trial(design: list[list[Group]], rng: np.random.Generator) -> list[float]:
    found = observed_expected([[group(rng) for group in stratum] for stratum in design])
    # Exactly the log-rank for two groups, and very nearly for more
    expected = found.expected[:, 0]
    statistic = found.log_rank[:, 0] ** 2 @ (1 - expected / (expected.sum() or 1))
    return [found.pvalue, special.chdtrc(expected.size - 1, statistic)]


def table(title: str, designs: dict[str, list[list[Group]]]) -> None:
    print(f"\n| {title} | Overall test | Log-rank |\n|---|---|---|")
    for name, design in designs.items():
        pvalues = np.array(replicate(partial(trial, design), REPLICATIONS, SEED))
        ours, log_rank = (f"{share:.1%}" for share in (pvalues < 0.05).mean(axis=0))
        print(f"| {name} | {ours} | {log_rank} |", flush=True)


if __name__ == "__main__":
    table("No difference", ALIKE)
    table("A difference", UNLIKE)
