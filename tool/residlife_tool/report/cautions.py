"""What a reader must know before acting on the answers."""

from collections.abc import Iterator

from ..diagnosis.misfit import fits_poorly
from ..diagnosis.qrl_limits import qrl_interval
from ..prediction.cautions import FALLING
from .analysis import Analysis
from .cohorts import Cohort, warnings_of
from .inspections import InspectedCohort
from .second_opinion import second_opinion
from .stress import StressStudy
from .wording import capital, isolated, listed, number

#: It is worth telling if the prediction outlasts a plain Weibull fit by this factor.
_MORE_HOPEFUL = 1.3
_FEW_AGES = 5


def about_file(analysis: Analysis) -> list[str]:
    """The cautions for the first screen."""
    found = [text for study in analysis.studies for text in _about_stress(analysis, study)]
    if unfitted := [isolated(study.name) for study in analysis.studies if not study.leaders]:
        of = f" for {listed(unfitted)}" if any(unfitted) else ""
        found.append(
            f"No model of stress gives a life at the use stress{of}; see The stress models."
        )
    found += _about_equivalent_ages(analysis)
    if analysis.whole and len(analysis.parts) == 1 and analysis.split.account:
        found.append(f"{analysis.split.account} That can make survivors seem to improve with age.")
    studied = {study.name for study in analysis.studies} - {""}
    if studied and (others := sorted(set(analysis.table["group"].unique()) - studied)):
        names = listed(list(map(isolated, others)))
        found.append(f"There is only one stress for {names}, and so no life at the use stress.")
    found += second_opinion(analysis)
    if analysis.pooled:
        found += about_cohort(analysis.pooled)
    found += _about_parts(analysis)
    found += analysis.fleet.cautions()
    if analysis.table.attrs.get("_warranty_chart") and not analysis.settings.warranty:
        found.append(
            "This is a warranty chart, and the forecast counts failures at any age. To count only "
            "claims, give the length of the warranty as --warranty."
        )
    return list(dict.fromkeys(found))


def _about_parts(analysis: Analysis) -> Iterator[str]:
    """What the cautions for all the units together leave unsaid."""
    alike, split = analysis.alike, analysis.split
    if alike.parts == [analysis.pooled]:
        return
    predicting = dict.fromkeys([*(split.parts if split.by_stress else []), *alike.parts])
    if poor := [cohort for cohort in predicting if cohort.misfit]:
        which = (
            listed([cohort.title for cohort in poor if cohort is not alike.whole]) or "these data"
        )
        yield (
            f"Even the best of the models fits {which} poorly, so the truth there may lie outside "
            "the intervals."
        )
    falling = [cohort for cohort in alike.parts if cohort.ageing.trend in FALLING]
    if falling and analysis.settings.wears_out:
        where = f" {alike.where(falling)}" * (len(alike.parts) > 1)
        yield (
            f"The units were declared to wear out, but the data speak against it{where}: the "
            "failure rate falls. If it goes on falling, they will last longer than the intervals "
            "allow."
        )
    late = [cohort for cohort in split.parts if not cohort.seen_from_new]
    if late and len(split.parts) > 1 and not (analysis.pooled and analysis.pooled.start):
        first = number(min(cohort.start for cohort in late), 5)
        yield (
            f"{capital(split.where(late))}, no unit was watched before age {first}, so the data "
            "cannot tell how many fail early. Life from new may be shorter there than it seems."
        )


def _about_equivalent_ages(analysis: Analysis) -> Iterator[str]:
    if analysis.lacks_stress_model and analysis.fleet.units:
        each = " Each level answers for itself." * analysis.split.by_stress
        yield f"No model of the stress could be fitted, so the running units are not ranked.{each}"
    if not (analysis.equivalent and analysis.studies):
        return
    acceleration, misfits = analysis.equivalent.acceleration, analysis.equivalent.misfits
    if acceleration.bends and not misfits:
        yield (
            f"The lives do not quite follow {acceleration.stresses.law()}, on which life at the "
            "use stress rests; try another --stress-scale. Equivalent ages use a law that bends."
        )
    if acceleration.own and analysis.groups and not analysis.groups.stratified:
        yield (
            "The groups differ in the shape of their lives or in the effect of stress. They are "
            f"compared at {acceleration.describe_reference()}, and may rank otherwise elsewhere."
        )
    if misfits:
        groups = analysis.equivalent.split
        where = f" {groups.where(misfits)}" * (len(groups.parts) > 1)
        outcome = "The outlooks assume that it does, so the truth may lie outside their intervals."
        if analysis.misfit_levels:
            outcome = "So each level is tested and forecast by itself."
        if not all(level.sample.n_failed for level in analysis.misfit_levels):
            outcome += " One with no failure cannot be, and its intervals may miss the truth."
        yield f"The stress does not simply speed up ageing{where}. {outcome}"


def about_cohort(cohort: Cohort) -> list[str]:
    """Reasons to doubt a cohort's other sentences."""
    if cohort.oldest == 0:
        return ["Every time is 0."]
    if cohort.prediction:
        found = list(cohort.prediction.cautions)
    elif cohort.borrowed:
        found = ["No unit failed, so the prediction is that of the other levels, at this stress."]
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
        return
    if not analysis.settings.use_stress:
        yield "Life is given at the lowest stress tested. Choose another with --use-stress."
    if analysis.settings.shape:
        yield "Life at the use stress comes from models that fit their own shapes, and not --shape."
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
    if missed := [c.title for c, level in levels if level and fits_poorly(c.sample, level)]:
        yield (
            f"The {study.leaders[0]} stress model fits the data at {listed(missed)} poorly, so the "
            "truth may lie outside the intervals."
        )
