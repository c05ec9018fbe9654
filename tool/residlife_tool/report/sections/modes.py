"""What the units fail by."""

from typing import Any

import numpy as np

from ..analysis import MOST_MODES, Analysis
from ..cohorts import Cohort
from ..figures.modes import incidence, incidence_under_stress
from ..page import Cell, Page
from ..stress import StressStudy
from ..verdicts import TRENDS
from ..wording import counted, isolated, number, percent
from .models import about_weibull_cells, weibull_cells
from .stress import numbered

_MOST_TABLED = 12


def show(page: Page, analysis: Analysis) -> None:
    counts, whole = analysis.mode_counts, analysis.whole
    if len(counts):
        page.section("Failure modes")
        _table(page, analysis)
    if analysis.modes and whole and whole.oldest:
        page.figure("modes", incidence(whole, [mode.name for mode in analysis.modes]))
    elif len(counts) and not any(map(_has_modes, analysis.studies)):
        reason = "Inspections do not tell when the modes struck"
        if analysis.studies:
            reason = "The stress models could not be fitted to each mode"
        page.paragraph(f"{reason}, so the rest of the report takes them together.")
    for suffix, study in numbered(analysis):
        _under_stress(page, analysis, study, suffix)


def _table(page: Page, analysis: Analysis) -> None:
    counts, table = analysis.mode_counts, analysis.table
    failures, studied = table["count"][table["event"]].sum(), {m.name: m for m in analysis.modes}
    rows: list[dict[str, Any]] = [
        {"mode": isolated(mode), "failures": (f"{count:,}", percent(count / failures))}
        | (_by_itself(analysis, studied[mode]) if mode in studied else {})
        for mode, count in counts.head(_MOST_TABLED).items()
    ]
    page.table(rows, ["ageing"])
    notes = []
    if studied:
        notes.append(
            "The modes are competing risks. A mode's share of units is its cumulative incidence, "
            "with a confidence interval. Its ageing and shape take other failures as censored. The "
            "shape assumes a Weibull; the test of ageing does not, and is slower to see a trend."
        )
        notes.append(about_weibull_cells(analysis.modes))
    if len(counts) > MOST_MODES:
        notes.append(f"Of {len(counts):,} modes, only the {MOST_MODES} largest are studied.")
    if "modes" in table.attrs:
        notes.append("The table counts each unit's first failure.")
    if unknown := failures - counts.sum():
        notes.append(f"No single mode is known for {counted(unknown, 'failure')}.")
    if notes:
        page.paragraph(" ".join(notes), kind="note")


def _by_itself(analysis: Analysis, mode: Cohort) -> dict[str, Cell]:
    whole = analysis.cohorts[0]
    share, low, high = map(
        percent, np.ravel(whole.share_failed_by(mode.name, whole.sample.times[-1:]))
    )
    return {
        f"share of units by age {number(whole.oldest)}": (share, f"{low} to {high}"),
        "ageing": TRENDS[mode.ageing.trend].name,
        **weibull_cells(mode),
    }


def _has_modes(study: StressStudy) -> bool:
    return any(len(fit.params) > 1 for fit in study.fits.values())


def _under_stress(page: Page, analysis: Analysis, study: StressStudy, suffix: str) -> None:
    """With one mode, the figure is only saved."""
    if not (study.leaders or "Cox" in study.fits):
        return
    fitted = study.fits[next(iter(study.leaders), "Cox")].params
    largest = [mode for mode in analysis.mode_counts.index if mode in fitted]
    modes = [*largest, *(mode for mode in fitted if mode not in largest)][:MOST_MODES]
    if shown := _has_modes(study):
        page.paragraph(
            "The share of units that each mode will have taken: its cumulative incidence. Each "
            "mode has its own stress model, so their order can change with the stress.",
            f"{isolated(study.name)}:" if study.name else "",
        )
    figure = incidence_under_stress(study, analysis.settings, modes)
    page.figure(f"cumulative_incidence{suffix}", figure, shown)
