"""A cohort's findings in sentences."""

import warnings

import numpy as np

from ..inference.advice import burn_in_advice
from ..inference.intervals import qrl_interval
from .cohorts import Cohort
from .inspections import InspectedCohort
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


def ageing_sentence(cohort: Cohort) -> str:
    """Whether the units wear out."""
    verdict, inspected = cohort.ageing, isinstance(cohort, InspectedCohort)
    if verdict.trend == "untested":
        return f"There are too few failures{', or inspections,' * inspected} to test for wear-out."
    text = f"{_TRENDS[verdict.trend]} ({p_value(verdict.pvalue)})."
    if verdict.trend in ("decreasing", "increasing") and not (verdict.monotone or inspected):
        text += " But the trend does not hold at every age."
    return text


def burn_in_sentence(cohort: Cohort) -> str:
    """Whether burn-in pays."""
    settings, trend = cohort.settings, cohort.ageing.trend
    advice = (
        None
        if isinstance(cohort, InspectedCohort)
        else burn_in_advice(
            cohort.sample,
            settings.first_alpha,
            confidence_level=settings.confidence_level,
            rng=settings.seed,
        )
    )
    if advice is None:
        if trend == "decreasing":
            return "Burn-in does not help."
        if trend == "untested" or isinstance(cohort, InspectedCohort):
            return "Burn-in cannot be judged."
        amount = "no" if trend in ("none", "hump") else "too little"
        return f"There is {amount} evidence that burn-in would help."
    text = (
        "But too many fail early for a constant rate. " if trend in ("none", "decreasing") else ""
    )
    text += (
        f"Burn-in to {settings.with_unit(number(advice.age))} ({settings.percent} interval for the "
        f"best age: {limits(advice.limits.low, advice.limits.high)}) loses "
        f"{100 * advice.lost:.2g}% of the units, and "
    )
    life = f"the {quantile_name(advice.alpha)} of residual life"
    if number(advice.after) == number(advice.before):
        return f"{text}does not clearly lift {life}."
    about = "over" if np.isnan(cohort.sample.qrl(advice.age, advice.alpha)) else "about"
    text += f"lifts {life} from {number(advice.before)} to {about} {number(rough(advice.after))}."
    if not advice.clear_gain:
        text += " That gain could be chance."
    if advice.limits.high > _NEAR_THE_END * advice.searched_to:
        text += " A later age may be better, but the data cannot show it."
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
    share = cohort.share_failed
    reason = f"only {100 * share:.2g}% had failed" if share else "no unit had failed"
    text = f"{name} is not reached: {reason} by {last}, where the data end."
    guess, low, high = (
        rough(part.item()) for part in cohort.modelled(np.zeros(1), np.ones(1, bool), alpha)
    )
    if cohort.prediction:
        doubt = f"{settings.percent} interval: {limits(low, high)}"
        text += f" By extrapolation it is {number(guess)} ({doubt})."
    elif cohort.borrowed:
        text += f" By extrapolation, the Weibull stress model puts it at {number(guess)}."
    return text


def cautions(cohort: Cohort) -> list[str]:
    """Reasons to doubt the cohort's other sentences."""
    inspected = isinstance(cohort, InspectedCohort)
    found: list[str] = []
    extrapolated = cohort.estimates.filter(like="extrapolated").notna().any(axis=None)
    if cohort.prediction and (inspected or extrapolated or not cohort.table["event"].all()):
        found += cohort.prediction.cautions
    if (first := np.min(cohort.table.get("entry", 0))) > 0:
        found.append(
            f"No unit was watched before age {number(first)}; the survival curve takes none to "
            "fail earlier."
        )
    if inspected:
        return found
    if (cohort.sample.table.survival[:-1] == 0).any():
        found.append(
            "At some age every unit under observation failed before others entered, so survival "
            "from new is unreliable. Residual life at later ages is not affected."
        )
    elif _thin_from_new(cohort):
        found.append(
            "Because of late entry, few units were at risk at some early ages, and failures there "
            "could have gone unseen. Life from new may be shorter than these limits allow."
        )
    return found


def _thin_from_new(cohort: Cohort) -> bool:
    with warnings.catch_warnings(record=True, action="always") as heard:
        qrl_interval(cohort.sample, 0, cohort.settings.first_alpha)
    return bool(heard)
