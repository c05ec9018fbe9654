"""The groups, or the levels of stress, side by side."""

from ..analysis import Analysis
from ..answers import count_words, period_words
from ..cohorts import Cohort
from ..comparisons import MOST_PAIRED, Groups
from ..figures.ages import comparison
from ..figures.canvas import MOST_LINES
from ..page import Cell, Page
from ..verdicts import TRENDS
from ..wording import listed, number, p_number, quantile_name


def show(page: Page, analysis: Analysis) -> None:
    if len(analysis.parts) > 1:
        page.section("The groups" if analysis.whole else "Each level by itself")
        page.table((_row(analysis, cohort) for cohort in analysis.parts), ["ageing"])
        page.paragraph(
            "Lives have confidence intervals, or if starred the model's intervals (see Life left "
            "by age). Counts have prediction intervals.",
            kind="note",
        )
        if borrowing := [c.title for c in analysis.parts if c.borrowed and not c.prediction]:
            text = f"With no failure at {listed(borrowing)}, the stress model answers there."
            page.paragraph(text, kind="note")
        drawable = [cohort for cohort in analysis.parts if cohort.oldest > 0]
        if 1 < len(drawable) <= MOST_LINES:
            page.figure("comparison", comparison(drawable))
    if analysis.groups:
        _differences(page, analysis, analysis.groups)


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
        heading = f"median {analysis.settings.failure}s in the next {period_words(analysis)}"
        row[heading] = count_words(analysis.fleet, of=cohort)
    return row


def _differences(page: Page, analysis: Analysis, groups: Groups) -> None:
    page.heading("Do the groups differ?")
    text = (
        "The test sets each group's observed failures against those expected if the groups were "
        "alike. It does so in all and in each third of the failures, so it sees failure rates that "
        "cross. The p-values allow for the number of tests."
    )
    titles, found = [group.title for group in groups.each], groups.found
    if len(titles) > MOST_PAIRED:
        page.table(
            {"group": title, "observed": f"{seen[0]:,.0f}", "expected": number(expected[0])}
            | {"p-value, against the rest": p_number(p)}
            for title, seen, expected, p in zip(
                titles, found.observed, found.expected, found.apart, strict=True
            )
        )
    else:
        page.table(
            {"groups": " over ".join(titles[k] for k in pair)}
            | {f"ratio of {quantile_name(a)} lives": _ratio(groups, pair, a) for a in (0.5, 0.1)}
            | {"p-value, for any difference": p_number(p)}
            for pair, p in groups.pairs().items()
        )
        text += (
            " The ratios' intervals do not. They combine those of the lives on the first screen, "
            "and are of the same kind."
        )
    if analysis.studies:
        text += (
            " The test is made within each level of stress; a ratio needs one --use-stress for all."
        )
    page.paragraph(text, kind="note")


def _ratio(groups: Groups, pair: tuple[int, int], alpha: float) -> Cell:
    return found.parts(in_full=True) if (found := groups.ratio(pair, alpha)) else "–"
