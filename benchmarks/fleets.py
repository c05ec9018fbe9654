"""The lives on which predictions are measured, and how their units are watched.

Choose no prior or constant of `predict` by these: tune on real lives, and on lives drawn at random.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

import residlife as rl

#: A cumulative hazard.
Hazard = Callable[[np.ndarray], np.ndarray]


def weibull(shape: float, scale: float = 1) -> Hazard:
    return lambda t: (t / scale) ** shape


def mixed(share: float, weak: Hazard, sound: Hazard) -> Hazard:
    return lambda t: -np.logaddexp(np.log(share) - weak(t), np.log1p(-share) - sound(t))


class Watched(NamedTuple):
    """Each unit failed in (low, high], and was watched from `entry`."""

    low: np.ndarray
    high: np.ndarray
    entry: np.ndarray
    mode: np.ndarray | None


@dataclass(frozen=True)
class Fleet:
    """Units with competing `causes`, watched until the age by which the share `failed` would."""

    name: str
    causes: list[Hazard]
    units: int
    failed: float
    modes_recorded: bool = False
    inspections: int = 0
    #: Whether a failure is recorded as if it came at the inspection that found it.
    rounded_up: bool = False
    late_entry: bool = False

    def cumulative_hazard(self, t: float) -> float:
        return sum(cause(t) for cause in self.causes)

    def age_at(self, cumulative_hazard: float) -> float:
        return np.exp(
            optimize.brentq(
                lambda x: min(self.cumulative_hazard(np.exp(x)), 9) - cumulative_hazard, -9, 10
            )
        )

    @cached_property
    def end(self) -> float:
        with np.errstate(over="ignore", divide="ignore"):
            return self.age_at(-np.log1p(-self.failed))

    @cached_property
    def median_left(self) -> float:
        with np.errstate(over="ignore", divide="ignore"):
            return self.age_at(self.cumulative_hazard(self.end) + np.log(2)) - self.end

    @property
    def chance(self) -> float:
        """That a survivor fails in half as long again."""
        return -np.expm1(self.cumulative_hazard(self.end) - self.cumulative_hazard(1.5 * self.end))

    @property
    def wears_out(self) -> bool:
        """Whether the hazard rises from the `end` of the study, as far as ten medians beyond it."""
        ages = self.end + np.linspace(0, 10 * self.median_left, 50)
        with np.errstate(all="ignore"):
            hazard = np.diff([self.cumulative_hazard(age) for age in ages])
        return bool((hazard[1:] > 1.001 * hazard[0]).all())

    def watch(self, rng: np.random.Generator) -> Watched:
        entry = rng.uniform(0, 0.8 * self.end * self.late_entry, self.units)
        ages = np.geomspace(1e-12, 1, 20_000) * self.end
        lives = np.array(
            [
                np.interp(
                    cause(entry) + rng.exponential(size=self.units), cause(ages), ages, right=np.inf
                )
                for cause in self.causes
            ]
        )
        low = high = lives.min(axis=0)
        if self.inspections:
            looks = np.append(np.linspace(0, self.end, self.inspections + 1), np.inf)
            after = np.searchsorted(looks, high)
            low, high = looks[after - (not self.rounded_up)], looks[after]
        mode = lives.argmin(axis=0) if self.modes_recorded else None
        return Watched(np.minimum(low, self.end), high, entry, mode)

    def sample(self, units: Watched) -> rl.Empirical | rl.Inspected:
        if self.inspections and not self.rounded_up:
            return rl.Inspected(units.low, units.high)
        return rl.Empirical(units.low, units.high < np.inf, entry=units.entry, mode=units.mode)


def cumulative(dist: stats.rv_continuous) -> Hazard:
    return lambda t: -dist.logsf(t)


TWO_MODES = [weibull(1, 10), weibull(5, 1.7)]
TEN = [
    Fleet("W(2, 1)", [weibull(2)], 100, 0.1),
    Fleet("W(3, 1)", [weibull(3)], 100, 0.03),
    Fleet("Exponential", [weibull(1)], 200, 0.1),
    Fleet("Lognormal 0.8", [cumulative(stats.lognorm(0.8))], 200, 0.1),
    Fleet("Gompertz", [lambda t: 0.05 * np.expm1(3 * t)], 200, 0.2),
    Fleet("W(1, 10) and W(5, 1.7)", TWO_MODES, 300, 0.15),
    Fleet("The same, modes recorded", TWO_MODES, 300, 0.15, modes_recorded=True),
    Fleet("W(0.6, 25) and W(4, 1.9)", [weibull(0.6, 25), weibull(4, 1.9)], 200, 0.2),
    Fleet(
        "20% W(0.9, 400) in W(3, 9000)", [mixed(0.2, weibull(0.9, 400), weibull(3, 9000))], 150, 0.4
    ),
    Fleet(
        "Plateau: 3% W(1, 0.15) in W(3, 8)",
        [mixed(0.03, weibull(1, 0.15), weibull(3, 8))],
        1000,
        0.032,
    ),
]
MORE = [
    Fleet("Gamma 3", [cumulative(stats.gamma(3))], 150, 0.3),
    Fleet("Log-logistic 2.5", [cumulative(stats.fisk(2.5))], 200, 0.25),
    Fleet("W(0.7, 1)", [weibull(0.7)], 400, 0.08),
    Fleet("W(1, 10) and Gompertz", [weibull(1, 10), lambda t: 0.002 * np.expm1(4 * t)], 2000, 0.25),
    Fleet("W(2.5, 1), four inspections", [weibull(2.5)], 120, 0.2, inspections=4),
    Fleet("W(4, 1), late entry", [weibull(4)], 300, 0.1, late_entry=True),
    Fleet(
        "W(0.5, 400), W(1, 15) and W(6, 2)",
        [weibull(0.5, 400), weibull(1, 15), weibull(6, 2)],
        500,
        0.18,
    ),
    Fleet("W(1.5, 1)", [weibull(1.5)], 20_000, 0.05),
    Fleet("Gamma 4", [cumulative(stats.gamma(4))], 30_000, 0.35),
    Fleet("W(9, 1)", [weibull(9)], 20, 0.2),
    Fleet(
        "W(2.2, 1), rounded up to twelfths",
        [weibull(2.2)],
        10_000,
        0.1,
        inspections=12,
        rounded_up=True,
    ),
]
