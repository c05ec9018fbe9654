"""Cut real lives short, forecast the rest, and compare with what happened.

It runs on data sets that come with lifelines and SurPyval, and on each CSV file that it is given.
Such a file has the columns `set, low, high, count`: so many units of that set failed in
(low, high], at an exact age if the two are equal. A `high` of `inf` means still running at `low`.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import special

import residlife as rl
from residlife_tool.diagnosis.terms import Sample, terms_of
from residlife_tool.prediction.likelihood import Likelihood
from residlife_tool.prediction.rounding import roundings

SEED = 20261220
#: A set is cut at the ages by which these shares have failed.
SHARES = 0.1, 0.25, 0.5
#: A forecast is given by these quantiles. The first and last are its 95% limits.
LEVELS = np.linspace(0.025, 0.975, 39)
MIDDLE = LEVELS.size // 2
#: The counts are for these multiples of the age at the cut.
PERIODS = {"Count in a tenth as long again": 0.1, "Count in half as long again": 0.5}
LIFE, ONE_UNIT, OURS = "Median life left", "One unit's life", "`predict`"
WEARING = "`predict`, `wears_out`"
#: One unit's limits are judged only on studies that end with at most this share running.
NEARLY_NONE = 0.05
HEADS = (
    *("Question", "Method", "Cuts", "Coverage", "Dangerous misses", "Width"),
    *("Estimate/actual", "Interval score", "CRPS"),
)

Quantiles = dict[str, np.ndarray]


class Cut(NamedTuple):
    """What was known at an `age`, and the curve of the `whole` study."""

    age: float
    known: Sample
    running: int
    whole: Sample

    def share_failing(self, within: float) -> float:
        """Of the survivors; NaN if the study ended before then, or has no times so fine."""
        until, times = self.age + within, self.whole.times
        if (until > times[-1] and self.whole.censored_tail) or within < np.diff(times).min():
            return np.nan
        return 1 - self.whole.sf(until) / self.whole.sf(self.age)


def sample_of(low: np.ndarray, high: np.ndarray, count: np.ndarray) -> Sample:
    if ((low == high) | np.isinf(high)).all():
        return rl.Empirical(low, low == high, count=count)
    return rl.Inspected(low, high, count=count)


def cuts(rows: pd.DataFrame) -> Iterator[Cut]:
    """Where most units outlast the study, the shares are of those that fail in it."""
    low, high, count = (rows[column].to_numpy(float) for column in ("low", "high", "count"))
    whole, ends = sample_of(low, high, count), np.unique(high[np.isfinite(high)])
    failed = 1 - whole.sf(ends)
    shares = np.multiply(SHARES, 1 if failed[-1] > 0.5 else failed[-1])
    for age in np.unique(ends[np.searchsorted(failed, shares - 1e-12)]):
        running = int(count[(low >= age) & (high > age)].sum())
        if age > 0 and running:
            known = sample_of(low.clip(max=age), np.where(high > age, np.inf, high), count)
            yield Cut(age, known, running, whole)


def averaged(cut: Cut, prediction: rl.Prediction) -> Quantiles:
    # The middle quantile is a limit at a level of next to nothing.
    widths = np.maximum(1 - 2 * LEVELS[: MIDDLE + 1], 1e-9)
    found: dict[str, list] = {
        question: [
            prediction.failures(cut.age, share * cut.age, count=cut.running, confidence_level=w)
            for w in widths
        ]
        for question, share in PERIODS.items()
    }
    found[LIFE] = [prediction.qrl_interval(cut.age, confidence_level=w) for w in widths]
    return {
        question: np.array([each.low for each in limits] + [each.high for each in limits[-2::-1]])
        for question, limits in found.items()
    }


def weibull(cut: Cut, flat_prior: bool) -> Quantiles:
    """The best Weibull, or a posterior on a grid of the log shape and the log cumulative hazard."""
    rng, best = np.random.default_rng(SEED), rl.fit_distribution(cut.known, "weibull").params
    cumulative_hazard = np.full(4000, (cut.age / best["scale"]) ** best["shape"])
    shape = np.full(4000, best["shape"])
    if flat_prior:
        terms = terms_of(cut.known)
        likelihood = Likelihood(roundings(terms)[0], terms.failed.counts, cut.age)
        factors = np.exp(np.linspace(-1, 1, 201) * min(5, 7 / np.sqrt(cut.known.n_failed)))
        grid = np.reshape(np.meshgrid(cumulative_hazard[0] * factors, shape[0] * factors), (2, -1))
        weights = special.softmax(likelihood(grid[0] * np.exp(grid[1] * likelihood.log_ages)))
        cumulative_hazard, shape = rng.choice(grid, 4000, p=weights, axis=1)
    found = {
        question: rng.binomial(
            cut.running, -np.expm1(cumulative_hazard * (1 - (1 + share) ** shape))
        )
        for question, share in PERIODS.items()
    }
    found[LIFE] = cut.age * np.expm1(np.log1p(np.log(2) / cumulative_hazard) / shape)
    return {key: np.quantile(draws, LEVELS, method="inverted_cdf") for key, draws in found.items()}


def scores(quantiles: np.ndarray, actual: float, is_count: bool) -> dict[str, float]:
    """All but the coverage are on a log scale, on which a count is first raised by 1."""
    seen = round(actual) if is_count else actual
    covered = quantiles[0] <= seen <= quantiles[-1]
    # A miss is dangerous if more failed, or life was shorter, than the interval allowed.
    dangerous = seen > quantiles[-1] if is_count else seen < quantiles[0]
    errors = np.log(quantiles.clip(1e-30, 1e30) + is_count) - np.log(actual + is_count)
    losses = errors * ((errors > 0) - LEVELS)
    return {
        "covered": covered,
        "dangerous": dangerous,
        "width": errors[-1] - errors[0],
        "error": errors[MIDDLE],
        "interval score": (losses[0] + losses[-1]) / LEVELS[0],
        "CRPS": 2 * losses.mean(),
    }


def one_unit(cut: Cut, prediction: rl.Prediction) -> float:
    """The share of the survivors that were seen to fail within one unit's limits."""
    limits, end = prediction.life_interval(cut.age), cut.whole.times[-1]
    early, late = cut.whole.sf(np.minimum(cut.age + np.array([limits.low, limits.high]), end))
    return (early - late) / cut.whole.sf(cut.age)


def trial(cut: Cut) -> list[dict]:
    """A row for each method and each question that the whole study answers."""
    with warnings.catch_warnings(action="ignore"):
        prediction = rl.predict(cut.known, rng=SEED)
        wearing = rl.predict(cut.known, rng=SEED, wears_out=True)
        methods = {OURS: averaged(cut, prediction), WEARING: averaged(cut, wearing)}
        with suppress(rl.ConvergenceError):
            methods["Plug-in Weibull"] = weibull(cut, flat_prior=False)
            methods["Weibull, flat prior"] = weibull(cut, flat_prior=True)
        actual = {q: cut.running * cut.share_failing(s * cut.age) for q, s in PERIODS.items()}
        actual[LIFE] = cut.whole.qrl(cut.age)
    rows = [
        {"question": question, "method": method, **scores(found[question], value, question != LIFE)}
        for question, value in actual.items()
        if value >= 0
        for method, found in methods.items()
    ]
    if cut.whole.sf(cut.whole.times[-1]) <= NEARLY_NONE:
        for method, each in ((OURS, prediction), (WEARING, wearing)):
            rows.append({"question": ONE_UNIT, "method": method, "covered": one_unit(cut, each)})
    return rows


def table(title: str, sets: dict[str, pd.DataFrame]) -> None:
    trials = Parallel(-1)(delayed(trial)(cut) for rows in sets.values() for cut in cuts(rows))
    results = pd.DataFrame(chain.from_iterable(trials))
    print(f"\n{title}: {len(sets)} sets, {len(trials)} cuts\n")
    print(f"| {' | '.join(HEADS)} |\n{'|---' * len(HEADS)}|")
    for question in (*PERIODS, LIFE, ONE_UNIT):
        for method, rows in results[results["question"] == question].groupby("method", sort=False):
            print(f"| {question} | {method} | {len(rows)} | {cells(rows)} |")


def cells(rows: pd.DataFrame) -> str:
    """The width is the median of upper end over lower, and the ratio a geometric mean."""
    mean = rows.drop(columns=["question", "method"]).astype(float).mean()
    if np.isnan(mean["error"]):
        return f"{mean['covered']:.0%}" + " |" * 5
    return (
        f"{mean['covered']:.0%} | {mean['dangerous']:.0%} | {np.exp(rows['width'].median()):.1f} | "
        f"{np.exp(mean['error']):.2f} | {mean['interval score']:.2f} | {mean['CRPS']:.3f}"
    )


def packaged() -> dict[str, pd.DataFrame]:
    """Lives that come with lifelines and SurPyval, by their columns of times and of failures."""
    from lifelines import datasets as lifelines
    from surpyval import datasets as surpyval

    sources = {
        lifelines.load_gbsg2: ("time", "cens"),
        lifelines.load_kidney_transplant: ("time", "death"),
        lifelines.load_larynx: ("time", "death"),
        lifelines.load_lung: ("time", "status"),
        lifelines.load_rossi: ("week", "arrest"),
        lifelines.load_waltons: ("T", "E"),
        surpyval.load_mgus2: ("futime", "death"),
        surpyval.load_support2: ("d.time", "death"),
    }
    sets = {}
    for load, columns in sources.items():
        time, failed = load()[list(columns)].to_numpy(float).T
        high = np.where(failed == 1, time, np.inf)
        sets[load.__name__] = pd.DataFrame({"low": time, "high": high, "count": 1})
    return sets


if __name__ == "__main__":
    table("lifelines and SurPyval", packaged())
    for path in map(Path, sys.argv[1:]):
        table(path.name, dict(iter(pd.read_csv(path).groupby("set"))))
