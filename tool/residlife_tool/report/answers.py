"""The first screen's words: what was read, and the answers for the whole file."""

from itertools import permutations, product

import numpy as np

from ..showing.samples import failed_at_zero
from . import trends
from .analysis import Analysis
from .cohorts import Cohort
from .comparisons import Groups
from .counting import unit_counts
from .fleet import Fleet
from .splitting import stress_columns
from .verdicts import Answer
from .wording import (
    CANNOT_SAY,
    STAR,
    Value,
    bracketed,
    capital,
    counted,
    isolated,
    listed,
    number,
    p_value,
    quantile_name,
    rough,
)

_MOST_LINES, _UNKNOWN = 4, CANNOT_SAY.lower()
#: In all the failures, and in each third of them.
_WHEN = "", " early on", " in mid-life", " late on"
#: Limits further apart than this factor are the answer, and the estimate only an aside.
_VAGUE = 20


def answers(analysis: Analysis) -> dict[str, Answer]:
    """Each question that applies to the file, with its answer."""
    uses = {study.describe(study.use) for study in analysis.studies}
    at = f" at {uses.pop()}" if len(uses) == 1 else " at each group's lowest stress" * bool(uses)
    found = {
        f"Typical life{at}, by which half have failed": _life(analysis, 0.5),
        f"B10 life{at}, by which 10% have failed": _life(analysis, 0.1),
        "Do they wear out?": trends.ageing(analysis),
        "Does burn-in pay?": _burn_in(analysis),
    }
    if analysis.groups:
        found["Do the groups differ?"] = _difference(analysis, analysis.groups)
    if analysis.fleet.units:
        counted_as = capital(analysis.settings.failure)
        found[f"{counted_as}s in the next {period_words(analysis)}"] = _to_come(analysis)
    return found


def what_was_read(analysis: Analysis) -> str:
    """One line on the units, and on where their ages came from."""
    table, headers = analysis.table, analysis.table.attrs["columns"]
    units, failed, removed, running = unit_counts(table).values()
    states = {"failed": failed, "been removed": removed, "not failed yet": running}
    counts = listed([f"{n:,} had {state}" for state, n in states.items() if n])
    counts = {units: "all failed", 0: "none failed"}.get(failed, f"of which {counts}")
    counts += f", {removed:,} removed" * bool(removed and not failed)
    sources = {
        "ages": ("time", "interval_start", "interval_end", "start", "end", "last_seen"),
        "status": ("event",),
        "groups": ("group",),
        "modes": ("mode",),
        "stress": stress_columns(table),
    }
    named = {
        part: listed([f"“{isolated(headers[role])}”" for role in roles if role in headers])
        for part, roles in sources.items()
    }
    source = "; ".join(f"{part} from {names}" for part, names in named.items() if names)
    return f"{counted(units, 'unit')}, {counts}. {capital(source)}{'.' * bool(source)}".strip()


def period_words(analysis: Analysis, periods: float = 1) -> str:
    """The length of the forecast."""
    length = number(periods * analysis.fleet.period, 6)
    return (
        analysis.settings.with_unit(length)
        if analysis.settings.unit
        else f"{length} time unit{'s' * (length != '1')}"
    )


def count_words(
    fleet: Fleet, periods: float = 1, of: Cohort | None = None, replace: bool = False
) -> tuple[str, str]:
    """The middle number of failures in one of the fleet's forecasts, and its limits."""
    if not (forecast := fleet.forecast(periods, of, replace)):
        return "–", ""
    if not fleet.has_failure(of):
        return f"at most {forecast.high:,}", ""
    if forecast.low == forecast.high:
        return f"almost surely {forecast.low:,}", ""
    return f"{forecast.median:,}", f"{forecast.low:,} to {forecast.high:,}"


def lives(analysis: Analysis, alpha: float) -> tuple[Value | None, dict[str, Value]]:
    """Life from new for the whole file, if one figure can stand for it, and for each group."""
    if studies := analysis.studies:
        one_use = len({tuple(study.use) for study in studies}) == 1
        at_use = {}
        for study in studies:
            at = "" if one_use else f" at {study.describe(study.use)}"
            at_use[isolated(study.name) + at] = study.in_use(alpha)
        return at_use.pop("", None), at_use
    parts = [cohort for cohort in analysis.parts if cohort is not analysis.whole]
    parts = parts if len(parts) <= _MOST_LINES or not analysis.whole else []
    whole = analysis.whole.life(alpha) if analysis.whole else None
    return whole, {cohort.title: cohort.life(alpha) for cohort in parts}


def _life(analysis: Analysis, alpha: float) -> Answer:
    (whole, by_group), unit = lives(analysis, alpha), analysis.settings.unit
    lines = [
        f"{name}: {bracketed(*life.parts('' if whole else unit)) if life.known else _UNKNOWN}."
        for name, life in by_group.items()
    ]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"The other {len(lines) - _MOST_LINES + 1} are below."]
    if whole is None:
        models = sorted({study.leaders[0] for study in analysis.studies if study.leaders})
        model = f"{listed(models)} model, fitted to each" * bool(models)
        return Answer("By group", model, tuple(lines))
    if analysis.studies:
        lines += _tested_in_use(analysis, alpha)
    if not whole.known:
        return Answer(CANNOT_SAY, "", tuple(lines))
    short, aside, details = _with_due_doubt(analysis, whole, alpha)
    if at_once := analysis.table["count"] @ failed_at_zero(analysis.table):
        details += (f"That counts the {at_once:,} that failed at age 0.",)
    if len(analysis.parts) > 1 and not analysis.studies:
        aside = f"{aside}; all groups together".removeprefix("; ")
    return Answer(short, aside, (*details, *lines))


def _burn_in(analysis: Analysis) -> Answer:
    answer = trends.burn_in(analysis)
    if failed_at_zero(analysis.table).any():
        return answer.adding("A test at age 0 would in any case catch the units that fail then.")
    return answer


def _with_due_doubt(analysis: Analysis, life: Value, alpha: float) -> Answer:
    """The less that is known, the less of it goes in large type."""
    settings, whole = analysis.settings, analysis.pooled
    short, aside = life.parts(settings.unit)
    if life.only_a_floor:
        seen = whole.quantile(np.zeros(1), alpha).low[0] if whole and not settings.shape else 0
        if 0 < seen < life.low:
            text = f"The data show no more. The models' lower limit is {number(rough(life.low))}*."
            return Answer(f"At least {settings.with_unit(number(seen))}", "", (text,))
        return Answer(capital(short), "", ("That is a lower limit; no useful upper one is known.",))
    if life.modelled and life.high > _VAGUE * life.low:
        return Answer(f"{settings.with_unit(aside)}*", f"best guess {number(rough(life.estimate))}")
    return Answer(short, aside)


def _tested_in_use(analysis: Analysis, alpha: float) -> list[str]:
    """If units were tested at the use stress, their own figure checks the model's."""
    (study,) = analysis.studies
    return [
        f"The {unit_counts(cohort.table)['units']:,} units tested there, by themselves: "
        f"{bracketed(*own.parts())}."
        for cohort in analysis.parts
        if (cohort.table[study.columns] == study.use).all(axis=None) and cohort.sample.n_failed
        if not (own := cohort.life(alpha)).modelled
    ]


def _difference(analysis: Analysis, groups: Groups) -> Answer:
    """By the test. Limits that are apart above it are never met with "no clear sign"."""
    where, found = "At equal stress, " if analysis.studies else "At equal ages, ", groups.found
    if groups.differ:
        text = f"{where}{_how_they_differ(groups)} ({p_value(found.pvalue)})."
        return Answer("Yes", "", (text, *_how_much_longer(groups)))
    short = "No clear sign"
    text = f"{where}their failures could be alike ({p_value(found.pvalue)})."
    if groups.confounded:
        short = CANNOT_SAY
        text = "The groups ran at such unlike stresses that the two effects cannot be told apart."
    if np.isnan(found.pvalue):
        alike = "at the same age" + " and stress" * bool(stress_columns(analysis.table))
        short = "No test can be made"
        text = f"No failure came while two groups were watched {alike}."
    shown = groups.each[:_MOST_LINES] if lives(analysis, 0.5)[1] else []
    for alpha, ((name, one), (other, two)) in product((0.5, 0.1), permutations(shown, 2)):
        if one and two and one(alpha).low > two(alpha).high:
            but = f"But the intervals for the {quantile_name(alpha)} life put {name} above {other}."
            return Answer("Perhaps", "", (text, but))
    return Answer(short, "", (text,))


def _how_they_differ(groups: Groups) -> str:
    (k, part), titles = groups.found.clearest, [group.title for group in groups.each]
    one, rest = titles[k], titles[1 - k] if len(titles) == 2 else "the rest"
    if first := groups.found.cross(k, groups.size):
        early, late = (one, rest) if first > 0 else (rest, one)
        return (
            f"the failure rates cross: that of {early} is higher early on, and that of {late} later"
        )
    seen, expected = (column[k] for column in groups.found.totals)
    failures = counted(seen, "failure")
    if part:
        seen, expected = groups.found.observed[k, part], groups.found.expected[k, part]
        failures = f"{seen:,.0f} of its {failures} then,"
    return (
        f"{one} fails {'more' if seen > expected else 'less'} often than {rest}{_WHEN[part]}, with "
        f"{failures} where {number(expected)} were expected"
    )


def _how_much_longer(groups: Groups) -> list[str]:
    """Of two groups under stress, if one factor can describe them."""
    if len(groups.each) > 2 or groups.found.cross(0, groups.size):
        return []
    for longer, shorter in ((0, 1), (1, 0)):
        if (ratio := groups.ratio_at_equal_stress((longer, shorter))) and ratio.low > 1:
            factor, interval = ratio.parts(star="")
            one, other = groups.each[longer].title, groups.each[shorter].title
            return [f"{one} lasts {factor}* times as long as {other} ({interval})."]
    return []


def _to_come(analysis: Analysis) -> Answer:
    fleet, settings = analysis.fleet, analysis.settings
    if not (forecast := fleet.forecast()):
        return Answer(CANNOT_SAY)
    short, aside = count_words(fleet)
    text = f"Among {counted(fleet.covered, 'unit')} taken to be running, each used for that long"
    text += " at its own stress." if analysis.studies else "."
    if settings.warranty:
        young = fleet.younger_than(settings.warranty)
        text += f" A claim is a failure by age {settings.with_unit(number(settings.warranty, 6))}."
        text += (
            f" Of these units, {young:,} are under that age." if young else " All are past that."
        )
    if fleet.uncovered:
        left_out = f"{fleet.units - fleet.covered:,} {analysis.split.where(fleet.uncovered)}"
        text += f" That leaves out {left_out}, with no failure to go by."
    if fleet.guided:
        text += (
            f" With too few failures of their own, units {analysis.split.where(fleet.guided)} are "
            "forecast from all the groups together."
        )
    spares = bracketed(*count_words(fleet, replace=True))
    spares = f"Spares needed, if each is replaced by a new unit that can fail too: {spares}."
    if aside:
        short = f"about {short}" if forecast.median else "probably none"
    return Answer(capital(short), aside, (text, spares))


def footnote(analysis: Analysis) -> str:
    """Which kind of interval each range is, and what the stars mean."""
    shown: list[Value | None] = []
    for alpha in (0.5, 0.1):
        whole, by_group = lives(analysis, alpha)
        shown += [whole, *by_group.values()]
    text = f"Ranges are {analysis.settings.percent} confidence intervals"
    if analysis.fleet.forecast():
        text += ", or for counts prediction intervals"
    text += "."
    if any(life and life.modelled and life.basis != "unknown" for life in shown):
        text += f" {STAR}"
        if not analysis.studies:  # whose fits are by maximum likelihood
            text += " Those are Bayesian, and have credible intervals."
    if analysis.settings.wears_out:
        text += " The predictions take it that the units wear out, as you declared."
    return text
