"""A model advises a reader only if it fits their sample. These hold the one against the other.

The tests that they use are in `tool/`, which a notebook loads only for a reader's file.
"""

from typing import Any

import numpy as np

import residlife as rl

from ..lives.base import Life
from ..lives.discrete import Discrete
from ..lives.empirical import Empirical
from ..methods.burnin import BurnIn
from .jumps import thinned
from .reach import FEWEST, too_few_units
from .wording import in_figures, p_value, percent

#: A hazard that varies by less than this share over all the data's ages is constant.
_LEVEL = 1e-3
_TRENDS = {
    "decreasing": "The failure rate rises with age ({p}): the units wear out.",
    "increasing": "The failure rate falls with age ({p}).",
    "bathtub": "The failure rate falls and then rises ({p}): a bathtub.",
    "hump": "The failure rate rises at first, and falls only later ({p}): a hump.",
    "none": "A test finds no trend in the failure rate ({p}).",
    "untested": "The failures are too few to test for a trend.",
}


def misfit(sample: Empirical, model: Any) -> str:
    """How a model's survival curve misses the sample's, at its worst. Empty if it fits."""
    if not rl.fits_poorly(sample, model):
        return ""
    ages = thinned(sample.times[sample.times <= sample.table.last_time_with(FEWEST)])
    first_watched = max(sample.entries.ages[0], 0) if sample.entries else 0
    fitted = model.sf(ages) / (model.sf(first_watched) if first_watched else 1)
    seen = sample.sf(ages)
    worst = np.argmax(np.abs(fitted - seen))
    return (
        f"it does not fit. By age {in_figures(ages[worst])} it has {percent(1 - fitted[worst])} "
        f"failed, and the sample has {percent(1 - seen[worst])}"
    )


def objection(
    sample: Empirical, model: Life, best: BurnIn, alpha: float = 0.5, by: str = "quantile"
) -> str:
    """Why `best`, a model's best age, is no advice for the sample's units. Empty if it is."""
    return disagreement(sample, model, best, alpha, by) or _unsupported(sample, best, alpha, by)


def disagreement(
    sample: Empirical, model: Life, best: BurnIn, alpha: float = 0.5, by: str = "quantile"
) -> str:
    """What the sample holds against a model, or against its best age. Empty if nothing."""
    if model is not sample and (fault := _at_its_edge(sample, model) or misfit(sample, model)):
        return fault
    if not best.helps or _unsupported(sample, best, alpha, by):
        return ""
    new, used = own_life_left(sample, best.age, alpha, by)
    if used > new:
        return ""
    return (
        f"the sample contradicts it. By its best age, {in_figures(best.age)}, the sample's own "
        f"life left has gone from {in_figures(new)} to {in_figures(used)}"
    )


def _at_its_edge(sample: Empirical, model: Life) -> str:
    ages = np.geomspace(1e-3, 1, 20) * sample.times[-1]
    hazards = model._hazard(np.ceil(ages) if isinstance(model, Discrete) else ages)
    is_level = np.ptp(hazards) <= _LEVEL * hazards.max()
    return "it has stopped at its edge, a constant hazard, and has no best age" if is_level else ""


def _unsupported(sample: Empirical, best: BurnIn, alpha: float, by: str) -> str:
    """The data must reach the end of the life left at the best age: the model's, and their own."""
    if by == "mean" and sample.censored_tail:
        return too_few_units(sample, np.inf)
    if too_few := too_few_units(sample, best.age + best.residual_life):
        return too_few
    _, used = own_life_left(sample, best.age, alpha, by)
    return too_few_units(sample, best.age + used)


def own_life_left(
    sample: Empirical, age: float, alpha: float = 0.5, by: str = "quantile"
) -> tuple[float, float]:
    """The sample's residual life when new, and at `age`. NaN is past the data."""
    new, used = sample.mrl([0, age]) if by == "mean" else sample.qrl([0, age], alpha)
    return float(new), float(used)


def model_verdict(name: str, sample: Empirical, model: Life, best: BurnIn, alpha: float) -> str:
    """A model's advice beside the sample's own figures, or why it gives none."""
    when_new = _side_by_side(sample, model, alpha)
    if fault := disagreement(sample, model, best, alpha):
        return f"**The {name} gives no advice:** {fault}. {when_new}".strip()
    if unsupported := _unsupported(sample, best, alpha, "quantile"):
        hint = f"Fewer than {percent(alpha)} are seen to fail, so try a smaller `alpha`."
        return f"**The {name} gives no advice:** {unsupported}. {when_new or hint}"
    if not best.helps:
        return f"**By the {name}:** {best.message} {when_new}"
    new, used = own_life_left(sample, best.age, alpha)
    return (
        f"**By the {name}:** {best.message} In the sample itself that goes from {in_figures(new)} "
        f"to {in_figures(used)}, and {percent(1 - sample.sf(best.age))} of the units fail first. "
        "Chance alone can make such a peak, so see whether the test agrees."
    )


def _side_by_side(sample: Empirical, model: Life, alpha: float) -> str:
    fitted, seen = model.qrl(0, alpha), sample.qrl(0, alpha)
    if np.isnan(seen):
        return ""
    return (
        f"It has {percent(alpha)} of new units failed by age {in_figures(fitted)}, and the sample "
        f"by {in_figures(seen)}."
    )


def tested_verdict(sample: Empirical, advice: "rl.BurnInAdvice | None") -> str:
    """What `burn_in_advice` says of a sample, and why."""
    if unseen := sample.entered_late and too_few_units(sample, 0):
        return f"**The data cannot say whether burn-in pays:** {unseen}."
    if advice is None:
        return _why_not(sample)
    seen = sample.qrl(advice.age, advice.alpha)
    gain = (
        f"A burn-in to {in_figures(advice.age)} destroys {percent(advice.lost)} of the units, and "
        f"lifts the {percent(advice.alpha)} point of the life left from "
        f"{in_figures(advice.before)} to {in_figures(seen) or 'past the end of the data'}."
    )
    at_least = "at least " if np.isnan(seen) else ""
    luck = "The best of many ages is partly luck. Corrected for that,"
    if not advice.after > advice.before:
        lead = "**Some units fail early, but no burn-in is shown to pay.**"
        return f"{lead} {gain} {luck} no gain is left."
    corrected = f"{luck} the second figure is {at_least}{in_figures(advice.after)}"
    doubt = "" if advice.clear_gain else ", and the gain could still be chance"
    return f"**The data show too many early failures.** {gain} {corrected}{doubt}."


def _why_not(sample: Empirical) -> str:
    verdict = rl.ageing_verdict(sample, rng=0)  # the seed does not touch the trend
    if verdict.trend == "untested":
        return f"**The data cannot say whether burn-in pays.** {_in_words(verdict)}"
    reason = {
        "none": "They show no clear excess of early failures that it would pay to remove.",
        "decreasing": _in_words(verdict),
        "hump": f"{_in_words(verdict)} So new units are not the weak ones.",
    }.get(verdict.trend, f"{_in_words(verdict)} But no age shows a clear gain.")
    return f"**These data do not justify a burn-in.** {reason}"


def direction_verdict(sample: Empirical, alpha: float, seed: int) -> str:
    """Which of the two monotone estimates, if either, the sample bears out."""
    verdict = rl.ageing_verdict(sample, alpha, rng=seed)
    if verdict.trend in ("none", "untested"):
        advice = "Use a monotone estimate only if you know its direction on other grounds."
    elif verdict.trend in ("bathtub", "hump"):
        advice = "Neither monotone estimate is sure to suit these data, so go by the plain one."
    elif verdict.monotone:
        advice = f"Of the two monotone estimates, only the {verdict.trend} one suits these data."
    else:
        advice = (
            f"Only the {verdict.trend} estimate has the right direction. At some ages it leaves "
            "the plain one's confidence band, so where they part, go by the plain one."
        )
    return f"{_in_words(verdict)} **{advice}**"


def trend_in_words(sample: Empirical) -> str:
    """What the tests of `ageing_verdict` make of the failure rate."""
    return _in_words(rl.ageing_verdict(sample, rng=0))


def _in_words(verdict: "rl.AgeingVerdict") -> str:
    return _TRENDS[verdict.trend].format(p=p_value(verdict.pvalue))
