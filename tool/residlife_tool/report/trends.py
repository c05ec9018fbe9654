"""Whether the file's units wear out, and whether burn-in pays, across its groups and modes.

Unlike units seem to improve with age when they are pooled, but they cannot seem to wear out.
"""

from collections.abc import Sequence

from . import verdicts
from .analysis import Analysis
from .cohorts import Cohort
from .inspections import InspectedCohort
from .splitting import Split
from .verdicts import TRENDS, Answer
from .wording import CANNOT_SAY, capital, listed, p_value

_WEARING = {"decreasing", "bathtub"}
#: Among more groups than this, one may well be advised a burn-in by chance.
_FEW_GROUPS = 4
_NO_STRESS_MODEL = Answer(CANNOT_SAY, "", ("No model of the stress could be fitted.",))


def ageing(analysis: Analysis) -> Answer:
    """Do they wear out?"""
    if not analysis.alike.parts:
        return _NO_STRESS_MODEL
    if len(analysis.alike.parts) > 1:
        answer = _ageing_by_group(analysis.alike)
    else:
        answer = _ageing_of_one(analysis)
    if analysis.by_equivalent_ages and analysis.by_equivalent_ages.whole.ageing.pvalues:
        return answer.adding("That allows for the stress.")
    return answer


def _ageing_of_one(analysis: Analysis) -> Answer:
    (cohort,) = analysis.alike.parts
    wearing = [m.title for m in _beyond_chance(analysis.modes) if m.ageing.trend in _WEARING]
    if wearing and cohort.ageing.trend not in _WEARING:
        text = (
            f"Failures by {listed(wearing)} grow more frequent with age, though all modes "
            f"together show {TRENDS[cohort.ageing.trend].name}."
        )
        return Answer(f"Yes, by {'some modes' if wearing[1:] else 'one mode'}", "", (text,))
    return verdicts.ageing(cohort)


def _ageing_by_group(alike: Split) -> Answer:
    parts, whole = alike.parts, alike.whole
    by_trend = {trend: [c for c in parts if c.ageing.trend == trend] for trend in TRENDS}
    found = [f"{TRENDS[t].name} {alike.where(some)}" for t, some in by_trend.items() if some]
    text = f"{capital('; '.join(found))}."
    tested = {cohort.ageing.trend for cohort in parts} - {"untested"}
    if not tested:
        text = f"No {'level' if alike.by_stress else 'group'} has failures enough for its own test."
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
    if not analysis.alike.parts:
        return _NO_STRESS_MODEL
    equivalent = analysis.by_equivalent_ages
    if not equivalent:
        return _burn_in(analysis, analysis.alike)
    if analysis.split.by_stress and isinstance(equivalent.whole, InspectedCohort):
        # Rounded times have become intervals, but a level's own can still be judged.
        return _burn_in(analysis, analysis.split)
    answer = _burn_in(analysis, equivalent.split)
    if any(cohort.burn_in for cohort in (equivalent.whole, *equivalent.split.parts)):
        return answer.adding(f"Ages are those at {equivalent.acceleration.describe_reference()}.")
    return answer


def _burn_in(analysis: Analysis, alike: Split) -> Answer:
    parts, whole = alike.parts, alike.whole
    if len(parts) == 1:
        return verdicts.burn_in(parts[0])
    if advised := [cohort for cohort in parts if verdicts.burn_in_advised(cohort)]:
        clear = any(cohort.burn_in and cohort.burn_in.clear_gain for cohort in advised)
        short = "Yes" if clear and len(parts) <= _FEW_GROUPS else "Perhaps"
        lines = [verdicts.burn_in(cohort).line(cohort.title) for cohort in advised[:2]]
        return Answer(f"{short}, {alike.where(advised)}", "", tuple(lines))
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
        rest = f"That is {alike.where(known)}; the rest cannot be judged."
        return Answer("No sign that it would", "", (rest,) * (known != parts))
    return verdicts.burn_in(whole) if whole else Answer(CANNOT_SAY)


def _beyond_chance(cohorts: Sequence[Cohort]) -> list[Cohort]:
    """Those whose trend stands although several were tested."""
    tested = [cohort for cohort in cohorts if cohort.ageing.trend != "untested"]
    return [c for c in tested if c.ageing.pvalue * len(tested) < c.settings.size]
