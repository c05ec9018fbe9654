"""What a cohort's data say about ageing and burn-in, and the sentences that say it."""

from dataclasses import dataclass

import numpy as np

from ...lives.base import Array
from ...lives.steps import Steps
from ...methods import ageing_tests as tests
from ...methods.burnin import burn_in
from ...methods.monotone import monotone_qrl
from .cohorts import Cohort
from .page import limits, number, p_value, quantile_name, rough

_FEWEST_FAILURES, _RESAMPLES = 5, 400

_TRENDS = {
    "bathtub": "The failure rate falls and later rises, like a bathtub",
    "hump": "The failure rate rises and later falls",
    "decreasing": "On the whole the units wear out: the failure rate rises with age",
    "increasing": "On the whole the survivors improve: the failure rate falls with age",
    "none": "There is no clear sign of wear-out or of improvement with age",
}


@dataclass(frozen=True)
class Ageing:
    """`trend` is a key of `_TRENDS`, or "untested". `direction` is set if residual life can be
    estimated as monotone."""

    trend: str
    direction: str | None
    pvalues: dict[str, float]
    sentence: str


def ageing(cohort: Cohort) -> Ageing:
    """Test for a trend, and decide whether the monotone estimate is warranted."""
    sample, settings = cohort.sample, cohort.settings
    if sample.n_failed < _FEWEST_FAILURES or np.count_nonzero(sample.failures) < 3:
        return Ageing("untested", None, {}, "There are too few failures to test for wear-out.")
    trend, size = tests.ttt_test(sample, "two-sided"), 1 - settings.confidence_level
    pvalues = {"trend": trend.pvalue}
    pvalues |= {shape: tests.bathtub_test(sample, shape).pvalue for shape in ("bathtub", "hump")}
    if sample.complete and not np.any(cohort.table.get("entry", 0)):
        pvalues["DMRL or IMRL"] = tests.dmrl_test(sample, "two-sided").pvalue
        pvalues["NBUE or NWUE"] = tests.nbue_test(sample, "two-sided").pvalue
        if (age := settings.change_age) and age < sample.times[-1]:
            pvalues[f"turn at {age:g}"] = tests.trend_change_test(sample, age, "two-sided").pvalue
    shape = min(("bathtub", "hump"), key=pvalues.__getitem__)
    if pvalues[shape] < size:
        return Ageing(shape, None, pvalues, f"{_TRENDS[shape]} ({p_value(pvalues[shape])}).")
    found = "none" if trend.pvalue >= size else "decreasing" if trend.z > 0 else "increasing"
    sentence = f"{_TRENDS[found]} ({p_value(trend.pvalue)})."
    if found == "none":
        return Ageing(found, None, pvalues, sentence)
    ages, alpha = _searched_ages(cohort), settings.alpha[0]
    band = cohort.quantile(ages, alpha, simultaneous=True, rng=settings.seed)
    estimate = monotone_qrl(sample, ages, alpha, found)
    if ((estimate < band["low"]) | (estimate > band["high"])).any():
        return Ageing(found, None, pvalues, f"{sentence} But the trend does not hold at every age.")
    return Ageing(found, found, pvalues, sentence)


def _searched_ages(cohort: Cohort) -> Array:
    """The ages that a quarter of the units, and at least ten, were seen to reach."""
    return np.linspace(0, cohort.last_age_with(max(10, cohort.sample._risk.max() / 4)), 60)


def burn_in_sentence(cohort: Cohort, trend: str) -> str:
    """Advise burn-in only where a test or the band supports it: noise alone always has a peak."""
    sample, settings = cohort.sample, cohort.settings
    if trend == "untested":
        return "Burn-in cannot be judged."
    failed = 1 - sample.sf(sample.times[-1])
    levels = [settings.alpha[0], 0.25, 0.1, 0.05, 0.01, failed / 2]
    alpha = next(a for a in levels if a <= settings.alpha[0] and (a < 0.7 * failed or failed == 1))
    ages = _searched_ages(cohort)
    ages = ages[np.logical_and.accumulate(~np.isnan(sample.qrl(ages, alpha)))]
    best, name = burn_in(sample, alpha, max_age=ages[-1]), quantile_name(alpha)
    band = cohort.quantile(ages, alpha, simultaneous=True, rng=settings.seed)
    supported = trend in ("increasing", "bathtub") or (band["low"] > band["high"][0]).any()
    if not (best.helps and supported):
        if trend == "decreasing":
            return "Burn-in does not help."
        return "There is no evidence that burn-in would help."
    # Redraw the failures among those at risk at each time, which respects censoring and entry.
    rng, data = np.random.default_rng(settings.seed), cohort.coarse
    risk = np.maximum(data._risk, 1).astype(np.int64)
    optima, gains = [], []
    for _ in range(_RESAMPLES):
        again = Steps(data.times, 1 - rng.binomial(risk, data.failures / risk) / risk)
        optima.append(burn_in(again, alpha, max_age=ages[-1]).age)
        gains.append(np.diff(again.qrl([0, best.age], alpha))[0])
    tails = (1 + np.array([-1, 1]) * settings.confidence_level) / 2
    low, high = np.nanquantile(optima, tails)
    text = (
        f"Burn-in to {settings.with_unit(number(best.age))} ({settings.percent} interval "
        f"{limits(low, high)}) lifts the {name} of residual life from "
        f"{number(sample.qrl(0, alpha))} to {number(best.residual_life)}, "
        f"and loses {1 - sample.sf(best.age):.0%} of the units."
    )
    if not np.mean(np.array(gains) <= 0) < tails[0]:
        text += " That gain could be chance."
    if high > 0.9 * ages[-1]:
        text += f" The data thin out at {number(ages[-1])}, so a later age may be better."
    return text


def life_sentence(cohort: Cohort) -> str:
    """How long a new unit lasts, or why the data cannot say."""
    sample, settings = cohort.sample, cohort.settings
    alpha, last = settings.alpha[0], settings.with_unit(number(sample.times[-1]))
    new = {key: value[0] for key, value in cohort.quantile(np.zeros(1), alpha).items()}
    name = f"The {quantile_name(alpha)} life"
    if sample.times[-1] == 0:
        return "Every time is 0."
    if not np.isnan(new["estimate"]):
        doubt = f"{settings.percent} interval: {limits(new['low'], new['high'])}"
        return f"{name} is {settings.with_unit(number(new['estimate']))} ({doubt})."
    share = 1 - sample.sf(sample.times[-1])
    reason = f"only {100 * share:.2g}% had failed" if share else "no unit had failed"
    text = f"{name} is not reached: {reason} by {last}, where the data end."
    if cohort.model:
        guess = cohort.extrapolated(np.zeros(1), np.ones(1, bool), alpha)[0]
        text += f" By extrapolation, the {cohort.model[0]} model puts it at {number(rough(guess))}."
    rivals = [rough(fit.life.qrl(0, alpha)) for fit in cohort.rivals]
    if len(rivals) > 1:
        text += f" Models that fit about as well give {limits(min(rivals), max(rivals))}."
    return text


def cautions(cohort: Cohort) -> list[str]:
    """Reasons to doubt the cohort's other sentences."""
    found = []
    if cohort.sample.censored_tail and cohort.model_misses:
        found.append("Even the best model fits these data poorly, so distrust its extrapolations.")
    if (cohort.sample._factors[:-1] == 0).any():
        found.append(
            "At some age every unit under observation failed before others entered, so survival "
            "from new is unreliable. Residual life at later ages is not affected."
        )
    if (first := np.min(cohort.table.get("entry", 0))) > 0:
        found.append(
            f"No unit was watched before age {number(first)}; none is taken to fail earlier."
        )
    return found
