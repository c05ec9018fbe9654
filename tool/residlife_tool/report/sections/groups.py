"""The groups, or the levels of stress, side by side."""

from ..analysis import Analysis
from ..answers import contrast_words, count_words, period_words
from ..cohorts import Cohort
from ..comparisons import MOST_PAIRED
from ..figures.ages import comparison
from ..figures.canvas import MOST_LINES
from ..page import Cell, Page
from ..verdicts import TRENDS
from ..wording import listed, p_number


def show(page: Page, analysis: Analysis) -> None:
    if len(analysis.parts) > 1:
        page.section("The groups" if analysis.whole else "Each level by itself")
        page.table((_row(analysis, cohort) for cohort in analysis.parts), ["ageing"])
        if borrowing := [c.title for c in analysis.parts if c.borrowed and not c.prediction]:
            text = f"With no failure at {listed(borrowing)}, the stress model answers there."
            page.paragraph(text, kind="note")
        drawable = [cohort for cohort in analysis.parts if cohort.oldest > 0]
        if 1 < len(drawable) <= MOST_LINES:
            page.figure("comparison", comparison(drawable))
    if analysis.contrasts:
        _contrasts(page, analysis)


def _row(analysis: Analysis, cohort: Cohort) -> dict[str, Cell]:
    label = analysis.settings.label
    row: dict[str, Cell] = {
        "units": cohort.title,
        "failed": f"{cohort.sample.n_failed:,} of {cohort.sample.n:,}",
        label("median life"): cohort.life(0.5).parts(),
        label("B10 life"): cohort.life(0.1).parts(),
        "ageing": TRENDS[cohort.ageing.trend].name,
    }
    if analysis.fleet.covered:
        heading = f"{analysis.settings.failure}s in the next {period_words(analysis)}"
        row[heading] = count_words(analysis.fleet, of=cohort)
    return row


def _contrasts(page: Page, analysis: Analysis) -> None:
    found, settings = analysis.contrasts, analysis.settings
    page.heading("Do the groups differ?")
    by_model = found[0].alpha is None
    size = "the first has" if by_model else settings.label("difference, first minus second")
    page.table(
        (
            {
                "groups": f"{contrast.first.title} against {contrast.second.title}",
                size: contrast_words(contrast),
                "p-value": p_number(contrast.pvalue),
                "beyond chance?": _verdict(contrast.pvalue, settings.size),
            }
            for contrast in found
        ),
    )
    if by_model:
        text = "The ratio and its test come from a Weibull fit with one shape for both groups"
        text += ", at equal stress." if analysis.studies else "."
    else:
        text = (
            "The size is given at a share failed that the data reach. The log-rank test weighs the "
            "whole of both curves, so it need not agree with the limits for that one share; it is "
            "weak where the curves cross."
        )
    if len(found) > 1:
        text += f" The p-values allow for there being {len(found)} comparisons; the limits do not."
    if analysis.table["group"].nunique() > MOST_PAIRED:
        text += " Each group is compared with the one that has most failures."
    page.paragraph(text, kind="note")


def _verdict(pvalue: float, size: float) -> str:
    return "yes" if pvalue < size else "not clearly" if pvalue >= size else "cannot be tested"
