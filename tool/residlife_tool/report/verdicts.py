"""Whether one cohort wears out, and whether burn-in would pay, in sentences."""

from typing import NamedTuple

import numpy as np

from ..diagnosis.verdicts import FEWEST_FAILURES
from .cohorts import Cohort
from .inspections import InspectedCohort
from .wording import CANNOT_SAY, bracketed, limits, number, p_value, percent, quantile_name, rough

#: A limit past this share of the searched ages suggests that the search ended too soon.
_NEAR_THE_END = 0.9
#: A burn-in that would destroy more than this share is not advised, whatever the survivors gain.
_TOO_COSTLY = 0.5


class Answer(NamedTuple):
    """A few words, any limits, and sentences that explain them."""

    short: str
    aside: str = ""
    details: tuple[str, ...] = ()

    def adding(self, sentence: str) -> "Answer":
        return self._replace(details=(*self.details, sentence))

    def line(self, question: str) -> str:
        """The question and the whole answer as plain text."""
        opening = question if question.endswith("?") else f"{question}:"
        return " ".join([opening, f"{bracketed(self.short, self.aside)}.", *self.details])


class Trend(NamedTuple):
    """Whether the units wear out, the reason in a sentence, and the trend's name in a table."""

    short: str
    reason: str
    name: str


TRENDS = {
    "decreasing": Trend("Yes", "On the whole the failure rate rises with age", "wear-out"),
    "bathtub": Trend(
        "Yes, after early failures",
        "The failure rate falls and later rises, like a bathtub",
        "a bathtub",
    ),
    "hump": Trend("Only at first", "The failure rate rises and later falls", "a rise, then a fall"),
    "increasing": Trend(
        "Not so far", "On the whole the failure rate falls with age", "a falling failure rate"
    ),
    "none": Trend("No clear sign", "The failure rate shows no clear trend", "no clear trend"),
    "untested": Trend(CANNOT_SAY, "", "too little to test"),
}


def ageing(cohort: Cohort) -> Answer:
    """Whether the units wear out."""
    verdict, inspected = cohort.ageing, isinstance(cohort, InspectedCohort)
    trend = TRENDS[verdict.trend]
    if verdict.trend == "untested":
        few = "inspections" if inspected else "different ages of failure"
        few = few if cohort.sample.n_failed >= FEWEST_FAILURES else "failures"
        return Answer(trend.short, "", (f"There are too few {few} to test.",))
    text = f"{trend.reason} ({p_value(verdict.pvalue)})."
    if verdict.trend in ("decreasing", "increasing") and not (verdict.monotone or inspected):
        text += " That does not hold at every age."
    if verdict.trend == "none" and (least := min(verdict.pvalues.values())) < cohort.settings.size:
        text += f" A test of the mean life left does find one ({p_value(least)})."
    elif verdict.trend in ("none", "increasing") and cohort.sample.censored_tail:
        text += " Wear-out may yet come."
    return Answer(trend.short, "", (text,))


def burn_in(cohort: Cohort) -> Answer:
    """Whether burn-in pays."""
    settings, advice = cohort.settings, cohort.burn_in
    if advice is None:
        return _no_burn_in(cohort)
    age, lost = settings.with_unit(number(advice.age)), percent(advice.lost)
    if not burn_in_advised(cohort):
        return Answer("Hardly", "", (f"At its best, age {age}, it would use up {lost} of units.",))
    life = f"the survivors' {quantile_name(advice.alpha)} life"
    if advice.alpha not in (0.5, 0.1):
        life = f"the time in which {percent(advice.alpha)} of the survivors fail"
    text = "" if cohort.ageing.trend in ("bathtub", "increasing") else "Too many units fail early. "
    text += f"It would use up {lost} of the units, and "
    if rough(advice.after) == rough(advice.before):
        text += f"not clearly lift {life}."
    else:
        about = "over" if np.isnan(cohort.sample.qrl(advice.age, advice.alpha)) else "about"
        text += f"lift {life} from {number(advice.before)} to {about} {number(rough(advice.after))}"
        text += "." if advice.clear_gain else ", a gain that could be chance."
    if advice.limits.high > _NEAR_THE_END * advice.searched_to:
        text += " A later age may be better, but the data cannot show it."
    short = f"{'Yes' if advice.clear_gain else 'Perhaps'}, to age {age}"
    return Answer(short, limits(advice.limits.low, advice.limits.high), (text,))


def burn_in_advised(cohort: Cohort) -> bool:
    """Whether a burn-in may gain, and would not use up too many units."""
    return cohort.burn_in is not None and cohort.burn_in.lost <= _TOO_COSTLY


def why_burn_in_is_unknown(cohort: Cohort) -> tuple[str, ...] | None:
    """None if burn-in can be judged; otherwise any reason that is not plain from the page."""
    if cohort.burn_in is not None:
        return None
    if cohort.ageing.trend == "untested":
        return ()
    if not cohort.seen_from_new:
        return ("No unit was watched from new.",)
    if isinstance(cohort, InspectedCohort) and cohort.ageing.trend != "decreasing":
        return ("That needs exact failure times.",)
    return None


def _no_burn_in(cohort: Cohort) -> Answer:
    if (why := why_burn_in_is_unknown(cohort)) is not None:
        return Answer(CANNOT_SAY, "", why)
    trend = cohort.ageing.trend
    if trend == "decreasing" and not isinstance(cohort, InspectedCohort):
        return Answer("No", "", ("It would only use up life.",))
    if trend in ("none", "hump", "decreasing"):
        return Answer("No sign that it would")
    return Answer("Not clearly", "", ("Some units fail early, but no burn-in shows a gain.",))
