"""A cohort's findings in sentences."""

import numpy as np

from ..inference.verdicts import AgeingVerdict, burn_in_advice
from .cohorts import Cohort
from .page import limits, number, p_value, quantile_name, rough

#: A limit past this share of the searched ages suggests that the search ended too soon.
_NEAR_THE_END = 0.9

_TRENDS = {
    "bathtub": "The failure rate falls and later rises, like a bathtub",
    "hump": "The failure rate rises and later falls",
    "decreasing": "On the whole the units wear out: the failure rate rises with age",
    "increasing": "On the whole the survivors improve: the failure rate falls with age",
    "none": "There is no clear sign of wear-out or of improvement with age",
}


def ageing_sentence(verdict: AgeingVerdict) -> str:
    """Whether the units wear out."""
    if verdict.trend == "untested":
        return "There are too few failures to test for wear-out."
    text = f"{_TRENDS[verdict.trend]} ({p_value(verdict.pvalue)})."
    if verdict.trend in ("decreasing", "increasing") and not verdict.monotone:
        text += " But the trend does not hold at every age."
    return text


def burn_in_sentence(cohort: Cohort) -> str:
    """Whether burn-in pays."""
    settings, trend = cohort.settings, cohort.ageing.trend
    advice = burn_in_advice(
        cohort.sample,
        settings.first_alpha,
        confidence_level=settings.confidence_level,
        rng=settings.seed,
    )
    if advice is None:
        plain = {"untested": "Burn-in cannot be judged.", "decreasing": "Burn-in does not help."}
        return plain.get(trend, "There is no evidence that burn-in would help.")
    text = (
        f"Burn-in to {settings.with_unit(number(advice.age))} ({settings.percent} interval "
        f"{limits(advice.limits.low, advice.limits.high)}) lifts the {quantile_name(advice.alpha)} "
        f"of residual life from {number(advice.before)} to {number(advice.after)}, "
        f"and loses {advice.lost:.0%} of the units."
    )
    if not advice.clear_gain:
        text += " That gain could be chance."
    if advice.limits.high > _NEAR_THE_END * advice.searched_to:
        text += f" The data thin out at {number(advice.searched_to)}, so a later age may be better."
    return text


def life_sentence(cohort: Cohort) -> str:
    """How long a new unit lasts, or why the data cannot say."""
    sample, settings = cohort.sample, cohort.settings
    alpha, last = settings.first_alpha, settings.with_unit(number(sample.times[-1]))
    life, low, high = (part.item() for part in cohort.quantile(np.zeros(1), alpha))
    name = f"The {quantile_name(alpha)} life"
    if sample.times[-1] == 0:
        return "Every time is 0."
    if not np.isnan(life):
        doubt = f"{settings.percent} interval: {limits(low, high)}"
        return f"{name} is {settings.with_unit(number(life))} ({doubt})."
    share = 1 - sample.sf(sample.times[-1])
    reason = f"only {100 * share:.2g}% had failed" if share else "no unit had failed"
    text = f"{name} is not reached: {reason} by {last}, where the data end."
    if cohort.model:
        guess = cohort.extrapolated(np.zeros(1), np.ones(1, bool), alpha)[0]
        text += (
            f" By extrapolation, the {cohort.model.name} model puts it at {number(rough(guess))}."
        )
    rivals = [rough(fit.life.qrl(0, alpha)) for fit in cohort.rivals]
    if len(rivals) > 1:
        text += f" Models that fit about as well give {limits(min(rivals), max(rivals))}."
    return text


def cautions(cohort: Cohort) -> list[str]:
    """Reasons to doubt the cohort's other sentences."""
    found = []
    if cohort.sample.censored_tail and cohort.model_misses:
        found.append("Even the best model fits these data poorly, so distrust its extrapolations.")
    if (cohort.sample.table.survival[:-1] == 0).any():
        found.append(
            "At some age every unit under observation failed before others entered, so survival "
            "from new is unreliable. Residual life at later ages is not affected."
        )
    if (first := np.min(cohort.table.get("entry", 0))) > 0:
        found.append(
            f"No unit was watched before age {number(first)}; none is taken to fail earlier."
        )
    return found
