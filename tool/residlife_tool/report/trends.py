"""Whether the file's units wear out, and whether burn-in pays, across its groups and modes.

Unlike units seem to improve with age when they are pooled, but they cannot seem to wear out.
"""

from collections.abc import Sequence

from . import verdicts
from .analysis import Analysis
from .cohorts import Cohort
from .verdicts import TRENDS, Answer
from .wording import CANNOT_SAY, capital, listed, number, p_value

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
    shapes = [
        f"{number(fit.params[mode]['shape'])} ± {number(fit.stderr[mode]['shape'], 2)}"
        for study in analysis.studies
        if (fit := study.fits.get("Weibull"))
        for mode in fit.params
    ]
    text = "No level of stress can be tested by itself."
    if shapes:
        text += (
            f" The Weibull stress model has shape {listed(shapes)}. Wear-out is a shape above 1 by "
            "more than twice that standard error."
        )
    return Answer("Not tested", "", (text,))


def _ageing_by_group(analysis: Analysis) -> Answer:
    parts, whole = analysis.parts, analysis.pooled
    by_trend = {trend: [c for c in parts if c.ageing.trend == trend] for trend in TRENDS}
    found = [f"{TRENDS[t].name} {_where(analysis, some)}" for t, some in by_trend.items() if some]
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
    found = {cohort: verdicts.burn_in(cohort) for cohort in parts}
    if advised := [cohort for cohort in parts if found[cohort].aside]:
        sure = len(parts) <= _FEW_GROUPS and any(found[c].short.startswith("Yes") for c in advised)
        lines = [found[cohort].line(cohort.title) for cohort in advised[:2]]
        short = f"{'Yes' if sure else 'Perhaps'}, {_where(analysis, advised)}"
        return Answer(short, "", tuple(lines))
    if whole and whole.burn_in:
        short, aside, (text,) = verdicts.burn_in(whole)
        if not (analysis.groups_differ or any(c.ageing.trend == "decreasing" for c in parts)):
            return Answer(short, aside, (f"{text} That is for all groups mixed.",))
        text = "All groups mixed seem to gain, but that may only weed out the weaker group."
        return Answer("No sign that it would", "", (text,))
    unknown = {answer for answer in found.values() if answer.short == CANNOT_SAY}
    known = [cohort for cohort in parts if found[cohort] not in unknown]
    if len(set(found.values())) == 1 and known:
        return found[known[0]]
    if known:
        rest = f"That is {_where(analysis, known)}; the rest cannot be judged."
        return Answer("No sign that it would", "", (rest,) if unknown else ())
    return verdicts.burn_in(whole) if whole else Answer(CANNOT_SAY)


def _where(analysis: Analysis, some: Sequence[Cohort]) -> str:
    """Some of the groups or levels, by name if that is short."""
    word, kind = ("in", "group") if analysis.whole else ("at", "level")
    titles = [cohort.title for cohort in some]
    if len(some) == len(analysis.parts):
        return f"{word} every {kind}"
    if len(some) <= 2 and "," not in "".join(titles):
        return f"{word} {listed(titles)}"
    return f"{word} {len(some)} of {len(analysis.parts)} {kind}s"


def _beyond_chance(cohorts: Sequence[Cohort]) -> list[Cohort]:
    """Those whose trend stands although several were tested."""
    tested = [cohort for cohort in cohorts if cohort.ageing.trend != "untested"]
    return [c for c in tested if c.ageing.pvalue * len(tested) < c.settings.size]
