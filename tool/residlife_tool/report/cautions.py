"""What a reader must know before acting on the answers."""

from collections.abc import Iterator

from ..diagnosis.misfit import fits_poorly
from ..diagnosis.qrl_limits import qrl_interval
from .analysis import Analysis
from .cohorts import Cohort, warnings_of
from .inspections import InspectedCohort
from .stress import StressStudy
from .wording import isolated, listed, number

#: It is worth telling if the prediction outlasts a plain Weibull fit by this factor.
_MORE_HOPEFUL = 1.3
_FEW_AGES = 5


def about_file(analysis: Analysis) -> list[str]:
    """The cautions for the first screen."""
    found = [text for study in analysis.studies for text in _about_stress(analysis, study)]
    if analysis.mixes_stresses:
        found.append(
            "The stresses are too many to study one by one. Only life under stress allows for "
            "them; elsewhere, mixing them can make survivors seem to improve with age."
        )
    elif analysis.whole and len(analysis.parts) == 1 and analysis.how_split:
        found.append(f"{analysis.how_split} That can make survivors seem to improve with age.")
    studied = {study.name for study in analysis.studies} - {""}
    if studied and (others := sorted(set(analysis.table["group"].unique()) - studied)):
        names = listed(list(map(isolated, others)))
        found.append(f"There is only one stress for {names}, and so no life at the use stress.")
    if analysis.pooled:
        found += about_cohort(analysis.pooled)
    if len(analysis.parts) > 1 and (poor := [c.title for c in analysis.parts if c.misfit]):
        found.append(
            f"Even the best of the models fits {listed(poor)} poorly, so the truth there may lie "
            "outside the intervals."
        )
    found += analysis.fleet.cautions()
    if analysis.table.attrs.get("_warranty_chart") and not analysis.settings.warranty:
        found.append(
            "This is a warranty chart, and the forecast counts failures at any age. To count only "
            "claims, give the length of the warranty as --warranty."
        )
    return list(dict.fromkeys(found))


def about_cohort(cohort: Cohort) -> list[str]:
    """Reasons to doubt a cohort's other sentences."""
    if cohort.oldest == 0:
        return ["Every time is 0."]
    if cohort.prediction:
        found = list(cohort.prediction.cautions)
    elif cohort.borrowed:
        found = [f"No unit failed, so the {cohort.borrowed.name} stress model answers."]
    else:
        found = [
            "No unit has failed, so the data can set only lower limits to life. For a forecast, "
            "give a Weibull shape from experience as --shape (1 for a constant failure rate)."
        ]
    return [*found, *_about_b10(cohort), *_about_late_entry(cohort)]


def _about_b10(cohort: Cohort) -> Iterator[str]:
    b10, fit = cohort.life(0.1), cohort.weibull
    if not (cohort.prediction and b10.modelled):
        return
    if isinstance(cohort, InspectedCohort) and b10.estimate < (first := cohort.sample.times[0]):
        yield (
            f"Over a tenth failed before the first inspection, at age {number(first)}. When they "
            "did, and so the B10 life, is known only from the models' shapes."
        )
    elif fit and b10.estimate > max(cohort.oldest, _MORE_HOPEFUL * fit.life.qrl(0, 0.1)):
        yield (
            f"A single Weibull is less hopeful, with a B10 life of {number(fit.life.qrl(0, 0.1))}. "
            "If a failure is costly, plan by the lower limits."
        )


def _about_late_entry(cohort: Cohort) -> list[str]:
    exact = not isinstance(cohort, InspectedCohort)
    if cohort.degenerate:
        later = "The life left at later ages is not affected." if exact else "The models answer."
        return [
            "The data's own curve is degenerate: at some age every unit under observation failed "
            f"before others entered, so its survival from new is unreliable. {later}"
        ]
    if cohort.start > 0:
        return [
            f"No unit was watched before age {number(cohort.start, 5)}, so life from new may be "
            "shorter than it seems. In the figures, the data start from a model's share there."
        ]
    late = exact and cohort.sample.entered_late
    if late and warnings_of(lambda: qrl_interval(cohort.sample, 0))[1]:
        return [
            "Because of late entry (left truncation), few units were at risk at some early ages, "
            "and failures there could have gone unseen. Life from new may be shorter than its "
            "interval allows."
        ]
    return []


def _about_stress(analysis: Analysis, study: StressStudy) -> Iterator[str]:
    if not study.leaders:
        of = f" for {isolated(study.name)}" if study.name else ""
        yield f"No model of stress gives a life at the use stress{of}; see The stress models."
        return
    if not analysis.settings.use_stress:
        yield "Life is given at the lowest stress tested. Choose another with --use-stress."
    if analysis.settings.shape:
        yield "The stress models fit their own shapes; --shape applies only within a level."
    failures = study.table[study.table["event"]]
    failed = failures[study.columns]
    if len(failures.drop_duplicates(["time", *study.columns])) < _FEW_AGES + len(study.columns):
        yield "With so few ages of failure, a stress model's intervals may be far too narrow."
    if ((study.use < failed.min()) | (study.use > failed.max())).any():
        yield (
            "Life is extrapolated to a stress at which no failure was seen. That holds only if "
            f"units fail there as they did in the test, and by {study.law()}."
        )
    levels = ((cohort, study.at_level(cohort)) for cohort in analysis.parts)
    if missed := [c.title for c, level in levels if level and fits_poorly(c.sample, level.life)]:
        yield (
            f"The {study.leaders[0]} stress model fits the data at {listed(missed)} poorly, so the "
            "truth may lie outside the intervals."
        )
