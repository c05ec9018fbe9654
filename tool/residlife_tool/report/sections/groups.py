"""The groups, or the levels of stress, side by side."""

from collections.abc import Iterator

from ..analysis import Analysis
from ..answers import count_words, period_words
from ..cohorts import Cohort
from ..comparisons import MOST_PAIRED, Groups
from ..counting import unit_counts
from ..figures.ages import comparison
from ..figures.canvas import MOST_LINES
from ..page import Cell, Page
from ..splitting import stress_columns
from ..verdicts import TRENDS
from ..wording import counted, listed, number, p_number, p_value, quantile_name

_EQUAL_STRESS, _FOR_A_PAIR = "ratio of lives at equal stress", "p-value, for any difference"


def show(page: Page, analysis: Analysis) -> None:
    if len(analysis.parts) > 1:
        page.section("The groups" if analysis.whole else "Each level by itself")
        parts = analysis.in_order(analysis.parts)
        page.long_table((_row(analysis, cohort) for cohort in parts), ["ageing"])
        text = "The groups that fail most, for their ages, come first. " * (parts != analysis.parts)
        text += (
            "Lives have confidence intervals, or if starred the model's intervals (see Life left "
            "by age). Counts have prediction intervals."
        )
        if analysis.studies and analysis.whole:
            text += " Each group's lives are over its own mix of stresses."
        page.paragraph(text, kind="note")
        if borrowing := [c.title for c in analysis.parts if c.borrowed and not c.prediction]:
            text = f"With no failure at {listed(borrowing)}, the other levels answer there."
            page.paragraph(text, kind="note")
        drawable = [cohort for cohort in analysis.parts if cohort.oldest > 0]
        if 1 < len(drawable) <= MOST_LINES:
            page.figure("comparison", comparison(drawable))
    if analysis.groups:
        _differences(page, analysis, analysis.groups)


def _row(analysis: Analysis, cohort: Cohort) -> dict[str, Cell]:
    label, counts = analysis.settings.label, unit_counts(cohort.table)
    judged = analysis.without_stress(cohort)
    row: dict[str, Cell] = {
        "units": cohort.title,
        "failed": f"{counts['failed']:,} of {counts['units']:,}",
        label("median life"): cohort.life(0.5).parts(),
        label("B10 life"): cohort.life(0.1).parts(),
        "ageing": TRENDS[judged.ageing.trend if judged else "untested"].name,
    }
    if analysis.fleet.covered:
        heading = f"median {analysis.settings.failure}s in the next {period_words(analysis)}"
        row[heading] = count_words(analysis.fleet, of=cohort)
    return row


def _differences(page: Page, analysis: Analysis, groups: Groups) -> None:
    page.heading("Do the groups differ?")
    page.long_table(_observed_and_expected(groups))
    page.paragraph(_the_tests(analysis, groups))
    if len(groups.each) <= MOST_PAIRED:
        _pairs(page, groups)


def _observed_and_expected(groups: Groups) -> Iterator[dict[str, Cell]]:
    (observed, expected), apart = groups.found.totals, groups.found.apart
    for k in groups.worst_first:
        row: dict[str, Cell] = {
            "group": groups.each[k].title,
            "failures observed": f"{observed[k]:,.0f}",
            "expected, if the groups were alike": number(expected[k]),
        }
        if len(groups.each) > MOST_PAIRED:
            row["p-value, against the rest"] = p_number(apart[k])
        yield row


def _the_tests(analysis: Analysis, groups: Groups) -> str:
    statistic, freedom, pvalue = groups.found.log_rank_test
    if not freedom:
        return "No failure came while two groups could be compared, so no test can be made."
    text = (
        f"The log-rank test has chi-squared {number(statistic)} on {counted(freedom, 'degree')} of "
        f"freedom ({p_value(pvalue)}). The first screen goes by our own test "
        f"({p_value(groups.found.pvalue)}). That also compares each third of the failures, so it "
        "sees failure rates that cross, and it raises fewer false alarms when failures are few."
    )
    if not groups.stratified:
        text += (
            " Both use equivalent ages (see Methods), with their variances raised for the error in "
            "the effect of stress."
        )
    elif stress_columns(analysis.table):
        text += " Both are stratified: only units at the same stress are compared."
    return text


def _pairs(page: Page, groups: Groups) -> None:
    rows = []
    for pair, p in groups.pairs().items():
        ratios = {f"ratio of {quantile_name(a)} lives": groups.ratio(pair, a) for a in (0.5, 0.1)}
        ratios[_EQUAL_STRESS] = groups.ratio_at_equal_stress(pair)
        row: dict[str, Cell] = {"groups": " over ".join(groups.each[k].title for k in pair)}
        row |= {name: ratio.parts(in_full=True) for name, ratio in ratios.items() if ratio}
        rows.append(row | {_FOR_A_PAIR: p_number(p)})
    headings = dict.fromkeys(name for row in rows for name in row if name != _FOR_A_PAIR)
    page.table({name: row.get(name, "–") for name in [*headings, _FOR_A_PAIR]} for row in rows)
    text = "The p-values are our own test's, and allow for the number of pairs."
    if headings.keys() - {"groups", _EQUAL_STRESS}:
        text += (
            " The ratios of median and B10 lives are those of the lives on the first screen, with "
            "intervals of the same kind, which do not allow for it."
        )
    if groups.acceleration and _EQUAL_STRESS in headings:
        text += (
            f" The ratio at equal stress is from one {groups.acceleration.family} regression on "
            "stress and group, with a Wald confidence interval."
        )
    page.paragraph(text, kind="note")
