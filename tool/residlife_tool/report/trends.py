"""Whether the file's units wear out, and whether burn-in pays, across its groups and modes.

Unlike units seem to improve with age when they are pooled, but they cannot seem to wear out.
"""

from collections.abc import Sequence

from . import verdicts
from .analysis import Analysis
from .cohorts import Cohort
from .verdicts import TRENDS, Answer
from .wording import CANNOT_SAY, bracketed, capital, listed, p_value

_WEARING = {"decreasing", "bathtub"}
#: Among more groups than this, one may well be advised a burn-in by chance.
_FEW_GROUPS = 4


def ageing(analysis: Analysis) -> Answer:
    """Do they wear out?"""
    if analysis.studies:
        untested = all(cohort.ageing.trend == "untested" for cohort in analysis.parts)
        if analysis.mixes_stresses or untested:
            return _by_shape(analysis)
    if len(analysis.parts) > 1:
        return _ageing_by_group(analysis)
    (cohort,) = analysis.parts
    wearing = [m.title for m in _beyond_chance(analysis.modes) if m.ageing.trend in _WEARING]
    if wearing and cohort.ageing.trend not in _WEARING:
        text = (
            f"Failures by {listed(wearing)} grow more frequent with age, though all modes "
            f"together show {TRENDS[cohort.ageing.trend].name}."
        )
        return Answer(f"Yes, by {'some modes' if wearing[1:] else 'one mode'}", "", (text,))
    return verdicts.ageing(cohort)


def _by_shape(analysis: Analysis) -> Answer:
    """Where no level of stress can be tested by itself, the Weibull stress model has a say."""
    level = analysis.settings.confidence_level
    fits = [fit for study in analysis.studies for fit in study.weibull_shapes.values()]
    shapes = [bracketed(*fit.parts("shape", level)) for fit in fits]
    text = "No level of stress can be tested by itself."
    if shapes:
        text += (
            f" The Weibull stress model has shape {listed(shapes)}. Wear-out is a shape whose "
            "whole confidence interval lies above 1."
        )
    return Answer("Not tested", "", (text,))


def _ageing_by_group(analysis: Analysis) -> Answer:
    parts, whole = analysis.parts, analysis.pooled
    by_trend = {trend: [c for c in parts if c.ageing.trend == trend] for trend in TRENDS}
    found = [f"{TRENDS[t].name} {analysis.where(some)}" for t, some in by_trend.items() if some]
    text = f"{capital('; '.join(found))}."
    tested = {cohort.ageing.trend for cohort in parts} - {"untested"}
    clear = {cohort.ageing.trend for cohort in _beyond_chance(parts)}
    together = whole.ageing.trend if whole else "untested"
    if whole and together not in ("none", "untested") and clear <= {together}:
        text += f" Together they show {TRENDS[together].name} ({p_value(whole.ageing.pvalue)})"
        if together != "increasing" or clear:
            return Answer(TRENDS[together].short, "", (f"{text}.",))
        text += ", which differences between the groups can cause."
    if clear and len(tested) == 1:
        short = TRENDS[tested.pop()].short
    elif clear:
        short = "Yes, some do" if clear & _WEARING else "It varies"
    elif tested - {"none"}:
        short = "Perhaps" if tested & _WEARING else TRENDS["none"].short
        text += " Among several tests, that could be chance."
    else:
        short = TRENDS["none"].short if tested or together != "untested" else "Not tested"
    return Answer(short, "", (text,))


def burn_in(analysis: Analysis) -> Answer:
    """Does burn-in pay?"""
    parts, whole = analysis.parts, analysis.pooled
    if analysis.mixes_stresses:
        return Answer("Not tested")
    if len(parts) == 1:
        return verdicts.burn_in(parts[0])
    if advised := [cohort for cohort in parts if verdicts.burn_in_advised(cohort)]:
        clear = any(cohort.burn_in and cohort.burn_in.clear_gain for cohort in advised)
        short = "Yes" if clear and len(parts) <= _FEW_GROUPS else "Perhaps"
        lines = [verdicts.burn_in(cohort).line(cohort.title) for cohort in advised[:2]]
        return Answer(f"{short}, {analysis.where(advised)}", "", tuple(lines))
    if whole and whole.burn_in:
        short, aside, (text,) = verdicts.burn_in(whole)
        differ = analysis.groups and analysis.groups.differ
        if not (differ or any(c.ageing.trend == "decreasing" for c in parts)):
            return Answer(short, aside, (f"{text} That is for all groups mixed.",))
        text = "All groups mixed seem to gain, but that may only weed out the weaker group."
        return Answer("No sign that it would", "", (text,))
    known = [cohort for cohort in parts if verdicts.why_burn_in_is_unknown(cohort) is None]
    if known == parts and len(found := set(map(verdicts.burn_in, parts))) == 1:
        return found.pop()
    if known:
        rest = f"That is {analysis.where(known)}; the rest cannot be judged."
        return Answer("No sign that it would", "", (rest,) * (known != parts))
    return verdicts.burn_in(whole) if whole else Answer(CANNOT_SAY)


def _beyond_chance(cohorts: Sequence[Cohort]) -> list[Cohort]:
    """Those whose trend stands although several were tested."""
    tested = [cohort for cohort in cohorts if cohort.ageing.trend != "untested"]
    return [c for c in tested if c.ageing.pvalue * len(tested) < c.settings.size]
