"""The Weibull plot, and the models that the data support."""

from collections.abc import Mapping, Sequence

from ...diagnosis.misfit import fits_poorly
from ..analysis import Analysis
from ..cohorts import Cohort
from ..figures.canvas import MOST_LINES
from ..figures.probability import MOST_BANDS, points, weibull_plot
from ..page import Cell, Page
from ..wording import bracketed, capital, isolated

#: A model with less weight than this is not named.
_WORTH_NAMING = 0.05
#: A Weibull starts with a weight of about a tenth. Below this, the data speak against it.
_OUTWEIGHED = 0.01
_FEW_FAILURES = 10
_FIT_HEADING = "how a single Weibull fits"
_PARAMETERS = "shape", "scale"
#: Verdicts on a single Weibull, for a table and as sentences.
_FITS = {
    "–": "No Weibull can be fitted to these data.",
    "poor": "It is clearly off the points, so do not plan by a single Weibull.",
    "others are better": "Other models explain the points far better, so do not plan by it.",
    "ignores the modes": "It ignores the failure modes, which the predictions do not.",
    "too few to tell": "So few failures cannot show whether a Weibull is right.",
    "not clearly off": "The points give no clear reason to doubt it.",
}


def show(page: Page, analysis: Analysis) -> None:
    # Measured stresses are taken out first, as a mixture of them says nothing of the model.
    measured = bool(analysis.studies) and not analysis.split.by_stress
    split = analysis.alike if measured else analysis.split
    parts = [cohort for cohort in split.parts if cohort.sample.n_failed and cohort.prediction]
    if not any(cohort.weibull or cohort.jumps.size > 1 for cohort in parts):
        return
    page.section("Which models fit?")
    drawn = parts if len(parts) <= MOST_LINES else list(filter(None, [split.whole]))
    if drawn := [cohort for cohort in drawn if points(cohort)[0].size]:
        text = "On these scales, the failures of a Weibull life lie along a straight line."
        text += " Bands are the lines' confidence intervals." * (1 < len(drawn) <= MOST_BANDS)
        if drawn[0] is split.whole and len(parts) > 1:
            text += " The groups are too many to draw, so this is all units together."
        if measured and analysis.equivalent:
            reference = analysis.equivalent.acceleration.describe_reference()
            text += f" The ages are converted to equivalent ages at {reference}."
        page.paragraph(f"{text} {_verdict(parts[0])}" if len(split.parts) == 1 else text)
        page.figure("weibull_plot", weibull_plot(drawn))
    if len(split.parts) == 1:
        _one(page, parts[0])
    else:
        page.long_table(
            map(_row, analysis.in_order(parts)), [_FIT_HEADING, "models that the data support"]
        )
        page.paragraph(about_weibull_cells(parts), kind="note")
    if not analysis.settings.shape:
        page.paragraph(
            f"{'Within a level, the' if split.by_stress else 'The'} predictions are a Bayesian "
            "average of eight kinds of life, each weighted by its posterior probability. A "
            "levelling Weibull turns to a steady rate at some age, competing Weibulls make a "
            "bathtub, a late burst is a sudden rise that may pass, a weak subpopulation is a few "
            "flawed units among sound ones, and Gompertz–Makeham is a steady rate with wear-out "
            "on top.",
            kind="note",
        )


def weibull_cells(cohort: Cohort) -> dict[str, Cell]:
    """A plain Weibull fit's parameters, with their confidence intervals."""
    fit = cohort.quoted_weibull
    level = cohort.settings.confidence_level
    return {f"Weibull {name}": fit.parts(name, level) if fit else "–" for name in _PARAMETERS}


def about_weibull_cells(cohorts: Sequence[Cohort]) -> str:
    """What the ranges in those cells are."""
    text = "The Weibull's ranges are confidence intervals."
    if any(cohort.quoted_weibull and cohort.quoted_weibull.tied for cohort in cohorts):
        text += " Where failure times are tied, the fit allows for their having been rounded."
    return text


def _weibull_fit(cohort: Cohort) -> str:
    """One of the keys of `_FITS`."""
    if not (cohort.weibull and cohort.prediction):
        return "–"
    if fits_poorly(cohort.sample, cohort.weibull.life):
        return "poor"
    if len(cohort.prediction.weights_by_mode) > 1:
        return "ignores the modes"
    if cohort.prediction.weights["Weibull"] < _OUTWEIGHED:
        return "others are better"
    return "too few to tell" if cohort.sample.n_failed < _FEW_FAILURES else "not clearly off"


def _verdict(cohort: Cohort) -> str:
    verdict = _FITS[_weibull_fit(cohort)]
    if not (fit := cohort.quoted_weibull):
        return verdict
    settings = cohort.settings
    shape, scale = (bracketed(*fit.parts(name, settings.confidence_level)) for name in _PARAMETERS)
    line = (
        f"The best line has shape {shape} and scale {scale}, with {settings.percent} confidence "
        "intervals."
    )
    return f"{line} {verdict} {fit.about_ties()}".strip()


def _one(page: Page, cohort: Cohort) -> None:
    assert cohort.prediction
    by_mode = cohort.prediction.weights_by_mode
    if cohort.settings.shape:
        page.paragraph(f"The predictions use the {cohort.model_name}, as asked, and no other life.")
    elif len(by_mode) > 1:
        heading = "models that the data support"
        rows = ({"mode": isolated(m), heading: _supported(w)} for m, w in by_mode.items())
        page.table(rows, [heading])
    else:
        ranked = sorted(cohort.prediction.weights.items(), key=lambda item: -item[1])
        page.table({"model": capital(name), "weight": _weight(w)} for name, w in ranked)
    if cohort.misfit:
        text = f"The {cohort.model_name} is clearly off the data, and its intervals may be too."
        page.paragraph(text, "Misfit.", "caution")


def _row(cohort: Cohort) -> dict[str, Cell]:
    assert cohort.prediction
    supported = _supported(cohort.prediction.weights) + "; but all fit poorly" * cohort.misfit
    return {
        "units": cohort.title,
        **weibull_cells(cohort),
        _FIT_HEADING: _weibull_fit(cohort),
    } | ({} if cohort.settings.shape else {"models that the data support": supported})


def _weight(weight: float) -> str:
    return "<1%" if weight < 0.01 else ">99%" if weight > 0.99 else f"{weight:.0%}"


def _supported(weights: Mapping[str, float]) -> str:
    names = sorted(weights, key=weights.__getitem__, reverse=True)
    named = (name for name in names if weights[name] >= _WORTH_NAMING)
    return ", ".join(f"{name} {_weight(weights[name])}" for name in named)
