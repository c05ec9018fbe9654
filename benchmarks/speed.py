"""Time the library beside its peers in one run, and print the ratios as a Markdown table.

- "Sample curves" builds an `Empirical` and gives the mean and median residual life at every
  distinct time. SciPy gives only survival, and lifelines survival and the median.
- Our MRL times include building the life. SciPy, and SurPyval except for the Weibull, are timed at
  every fiftieth age and scaled up.
- Our regression fits cover two modes, and lifelines' one.
- Memory is the peak that `tracemalloc` sees.
"""

import platform
import tracemalloc
import warnings
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import lifelines
import numpy as np
import pandas as pd
import surpyval
from matplotlib.figure import Figure
from relife import lifetime_models as relife
from scipy import stats

import residlife as rl
from timing import HEADER, race, row


def censored_sample(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Weibull lives, about 30% of them censored."""
    rng = np.random.default_rng(n)
    life, end = rng.weibull(1.5, n), rng.exponential(2.4, n)
    return np.minimum(life, end), life <= end


def curves(time: np.ndarray, event: np.ndarray) -> Any:
    sample = rl.Empirical(time, event)
    return sample.mrl(sample.times, horizon=sample.times[-1]), sample.qrl(sample.times)


def peak_bytes(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def samples() -> None:
    small, large, huge = (censored_sample(n) for n in (10**4, 10**6, 10**7))
    data = stats.CensoredData.right_censored(large[0], ~large[1])
    ours, scipy = race(lambda: curves(*large), lambda: stats.ecdf(data), rounds=7)
    row("Sample curves, n = 1e6, against `scipy.stats.ecdf`", ours, scipy, 1)
    used = peak_bytes(lambda: curves(*large)) / 1e6
    print(f"| Their peak memory | {used:.0f} bytes a row | | | under 200 | {used < 200} |")
    ours, peer = race(
        lambda: [curves(*small) for _ in range(100)],
        lambda: lifelines.KaplanMeierFitter().fit(*small).conditional_time_to_event_,
    )
    row("Sample curves, n = 1e4, against lifelines", ours / 100, peer, 1000)
    row(
        "Sample curves, n = 1e7, against n = 1e6",
        *race(lambda: curves(*huge), lambda: curves(*large)),
        1 / 20,
    )


def tables_and_plots() -> None:
    """Each round gets a sample that was built beforehand, and that has answered nothing yet."""
    data, rounds = censored_sample(10**6), 5
    works = {"`summary`": rl.summary}
    for kind in ("qrl", "mrl", "sf"):
        works[f'`plot`, "{kind}"'] = lambda sample, k=kind: rl.plot(sample, k, ax=Figure().gca())
    for name, work in works.items():
        unused = [rl.Empirical(*data) for _ in range(rounds)]
        times = race(lambda w=work, u=unused: w(u.pop()), lambda: curves(*data), rounds=rounds)
        row(f"{name}, n = 1e6, against building the sample and its curves", *times, 1 / 3)


def distributions() -> None:
    families = {
        "Weibull": (stats.weibull_min(1.5, scale=100), surpyval.Weibull.from_params([100, 1.5])),
        "gamma": (stats.gamma(2.5, scale=40), surpyval.Gamma.from_params([2.5, 1 / 40])),
        "lognormal": (
            stats.lognorm(0.8, scale=100),
            surpyval.LogNormal.from_params([np.log(100), 0.8]),
        ),
    }
    for name, (dist, peer) in families.items():
        ages = dist.ppf(np.linspace(0.001, 0.999, 1000))
        few = ages if name == "Weibull" else ages[25::50]
        ours, theirs, scipy = race(
            lambda d=dist, t=ages: rl.Continuous(d).mrl(t),
            lambda p=peer, t=few: p.mrl(t),
            lambda d=dist, t=ages: [
                d.expect(lambda x, a=a: x - a, lb=a, conditional=True) for a in t[25::50]
            ],
        )
        row(f"MRL at 1,000 ages, {name}, against surpyval", ours, theirs * 1000 / few.size, 1)
        row(f"MRL at 1,000 ages, {name}, against SciPy's `expect`", ours, scipy * 50, 100)


def formulas() -> None:
    families = {
        "Weibull": (stats.weibull_min(1.5, scale=100), relife.Weibull(1.5, 1 / 100)),
        "gamma": (stats.gamma(2.5, scale=40), relife.Gamma(2.5, 1 / 40)),
    }
    for name, (dist, peer) in families.items():
        ages = dist.ppf(np.linspace(0.001, 0.999, 10_000))
        ours, theirs = race(
            lambda d=dist, t=ages: rl.Continuous(d).mrl(t),
            lambda p=peer, t=ages: p.mrl(t),
            rounds=30,
        )
        row(f"MRL at 10,000 ages, {name}, against relife", ours, theirs, 1)


def regressions() -> None:
    rng, z = np.random.default_rng(1), np.repeat([100.0, 200.0], 100)
    latent = np.array(
        [
            m * np.exp(s * z) * rng.weibull(k, 200)
            for m, s, k in [(462, -0.0037, 1.1), (1084, -0.0014, 0.9)]
        ]
    )
    time, mode = latent.min(axis=0), latent.argmin(axis=0)
    frame = pd.DataFrame({"time": time, "event": mode == 0, "z": z})
    pmrl, cox, peer = race(
        lambda: rl.fit_pmrl(time, None, mode, z),
        lambda: rl.fit_cox(time, None, mode, z),
        lambda: lifelines.CoxPHFitter().fit(frame, "time", "event"),
        rounds=30,
    )
    row("Two-mode PMRL fit, n = 200, against one lifelines Cox fit", pmrl, peer, 1)
    row("Two-mode Cox fit, n = 200, against one lifelines Cox fit", cox, peer, 20)


def predictions() -> None:
    def forecast(time: np.ndarray, event: np.ndarray, mode: Any = None) -> Any:
        prediction = rl.predict(rl.Empirical(time, event, mode=mode), rng=1)
        return prediction.failures(time[~event], 0.5)

    small, large = censored_sample(200), censored_sample(10**6)
    labels = np.arange(200) % 2
    frame = pd.DataFrame({"time": small[0], "event": small[1], "z": labels})
    ours, with_modes, peer = race(
        lambda: forecast(*small),
        lambda: forecast(*small, labels),
        lambda: lifelines.CoxPHFitter().fit(frame, "time", "event"),
        rounds=15,
    )
    row("`predict` and a forecast, n = 200, against one lifelines Cox fit", ours, peer, 1 / 10)
    row("The same with two recorded modes", with_modes, peer, 1 / 10)
    row(
        "`predict` and a forecast, n = 1e6, against n = 200",
        *race(lambda: forecast(*large), lambda: forecast(*small)),
        1 / 20,
    )


def bands() -> None:
    data = censored_sample(10**4)
    sample = rl.Empirical(*data)
    ages, end = sample.times, sample.times[-1]
    for name, band in {
        "mean": lambda draws: rl.mrl_interval(
            sample, ages, simultaneous=True, rng=1, horizon=end, n_resamples=draws
        ),
        "median": lambda draws: rl.qrl_interval(
            sample, ages, simultaneous=True, rng=1, n_resamples=draws
        ),
    }.items():
        ours, one = race(lambda b=band: b(1000), lambda: [curves(*data) for _ in range(100)])
        row(
            f"1,000-draw band for the {name} at every time, n = 1e4, against one fit",
            ours,
            one / 100,
            1 / 1000,
        )
        usual, more = (peak_bytes(lambda b=band, d=d: b(d)) / 1e6 for d in (1000, 4000))
        print(
            f"| Its peak memory, against 4,000 draws | {usual:.1f} MB | {more:.1f} MB | "
            f"| no growth | {more < 1.1 * usual} |"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the peers' own
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "scipy", "lifelines", "surpyval", "relife")
    )
    print(f"Python {platform.python_version()}, {packages}\n\n{HEADER}")
    samples()
    tables_and_plots()
    distributions()
    formulas()
    regressions()
    predictions()
    bands()
