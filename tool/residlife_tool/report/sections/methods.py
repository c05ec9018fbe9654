"""The tests, how the file was read, and how the numbers were made."""

from residlife import __version__

from ..analysis import Analysis
from ..binning import BINS, MOST_EXACT_ROWS
from ..cohorts import Cohort
from ..inspections import InspectedCohort
from ..page import Page
from ..splitting import stress_columns
from ..wording import ROWS_SHOWN, p_number

#: For each of the library's tests, its question in short and in full.
_TESTS = {
    "trend": ("rate rises or falls", "On the whole, does the failure rate rise or fall?"),
    "bathtub": ("falls, then rises", "Does it fall and then rise?"),
    "hump": ("rises, then falls", "Does it rise and then fall?"),
    "DMRL or IMRL": ("mean left drifts", "On the whole, does the mean life left fall or rise?"),
    "NBUE or NWUE": (
        "new is unlike used",
        "Does a used unit have less, or more, left than a new one?",
    ),
}
_KAPLAN_MEIER = (
    "The data's own curve is Kaplan and Meier's. It counts a censored unit, one that had not "
    "failed, for as long as it was watched. Its confidence intervals assume no model."
)
_INSPECTIONS = (
    "The failures are interval-censored: they are known only to lie between inspections. Every "
    "estimate uses those bounds; their midpoint only fills the table's column of times. The data's "
    "own curve is Turnbull's. The life left and its credible intervals come from the models."
)
_PREDICTION = (
    "Predictions are Bayesian. Each is the median of 2,000 posterior draws of the survival curve, "
    "and its credible interval is their spread. A model that fits the data can still be wrong "
    "beyond them."
)
_EQUIVALENT_AGES = (
    "Stress is taken to speed up ageing, by a factor from a {family} accelerated failure time "
    "model. That turns each age into an equivalent age at {reference}. The tests of ageing and the "
    "running units' outlooks use those ages, and allow for the error in the factor. But a set "
    "level with five failures or more is forecast from its own units."
)
_COUNTS = (
    " A count has a prediction interval, which also allows for chance. Its estimate is a median, "
    "and medians need not add up."
)
_TIME_ON_TEST = (
    "The tests ask whether failures come evenly over the total time on test. They take tied "
    "failure times as rounded, and allow for that."
)
_LIKELIHOOD_TESTS = (
    "The tests ask whether a changing failure rate explains the data clearly better."
)
_BURN_IN = (
    "Burn-in is a run before service, to weed out weak units. It is advised only if too many fail "
    "early, and its gain is marked down for the luck of picking the best age. That age has a "
    "bootstrap confidence interval. Costs are ignored."
)
_ASSUMPTIONS = (
    "Everything assumes that units fail independently, that none was taken out because it was "
    "about to fail, and that they will be used as they have been."
)


def show_tests(page: Page, analysis: Analysis) -> None:
    whole, parts = analysis.alike.whole, analysis.alike.parts
    cohorts = list(dict.fromkeys(filter(None, [whole, *parts])))
    tested = [cohort for cohort in cohorts if cohort.ageing.pvalues]
    if not tested:
        return
    page.section("The tests")
    size = analysis.settings.size
    text = (
        "A p-value is the chance of evidence this strong if the answer were no. One below "
        f"{size:.3g} counts as yes. A turn in the failure rate takes precedence over a trend."
    )
    if analysis.by_equivalent_ages:
        text += " The ages are equivalent ages (see Methods)."
    if len(cohorts) > 1:
        page.paragraph(f"{text} Among so many tests, a few may be small by chance.")
        if len(tested) > ROWS_SHOWN:
            tested.sort(key=lambda cohort: (cohort is not whole, cohort.ageing.pvalue))
        page.long_table(
            {"units": cohort.title}
            | {_words(test)[0]: p_number(p) for test, p in cohort.ageing.pvalues.items()}
            for cohort in tested
        )
    else:
        page.paragraph(text)
        page.table(
            {
                "question": _words(test)[1],
                "p-value": p_number(p),
                "answer": _answer(tested[0], test),
            }
            for test, p in tested[0].ageing.pvalues.items()
        )
    if analysis.settings.change_age and any(len(c.ageing.pvalues) <= len(_TESTS) for c in tested):
        page.paragraph(
            "The test at --change-age needs exact times of failure for every unit, watched from "
            "new, and some beyond that age. It is left out where that is not so."
        )


def _words(test: str) -> tuple[str, str]:
    return _TESTS.get(test, (f"mean left: {test}", f"Does the mean life left {test}?"))


def _answer(cohort: Cohort, test: str) -> str:
    way = {"decreasing": ": it rises", "increasing": ": it falls"}.get(cohort.ageing.trend, "")
    found = cohort.ageing.pvalues[test] < cohort.settings.size
    return "yes" + way * (test == "trend") if found else "not clearly"


def show_reading(page: Page, analysis: Analysis) -> None:
    table = analysis.table
    page.section("How the file was read")
    notes = [note for note in table.attrs["notes"] if note not in table.attrs["doubts"]]
    if stress_columns(table) and not analysis.studies:
        notes.append(
            "The stress has only one level (in each group), so no life at another is given."
        )
    page.bullets(notes + [analysis.split.account] * bool(analysis.split.account))


def show_methods(page: Page, analysis: Analysis) -> None:
    page.section("Methods")
    inspected = any(isinstance(cohort, InspectedCohort) for cohort in analysis.cohorts)
    notes = [_INSPECTIONS if inspected else _KAPLAN_MEIER]
    if analysis.equivalent:
        acceleration = analysis.equivalent.acceleration
        reference = acceleration.describe_reference()
        notes.append(_EQUIVALENT_AGES.format(family=acceleration.family, reference=reference))
    if any(cohort.prediction for cohort in analysis.cohorts):
        notes.append(_PREDICTION + _COUNTS * bool(analysis.fleet.covered))
    if any(cohort.ageing.pvalues for cohort in analysis.alike.parts):
        notes += [_LIKELIHOOD_TESTS] if inspected else [_TIME_ON_TEST, _BURN_IN]
    if len(analysis.table) > MOST_EXACT_ROWS and not inspected:
        notes.append(f"For speed, some fits use times merged into {BINS:,} narrow bins.")
    page.bullets([*notes, _ASSUMPTIONS])
    page.paragraph(f"Made by residlife {__version__}.", kind="note")
