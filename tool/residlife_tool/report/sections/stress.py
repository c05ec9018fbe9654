"""Life at the use stress, and the models behind it."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from residlife.inference.intervals import log_normal_limits, normal_deviate
from residlife.lives.modes import ONE_MODE

from ..analysis import Analysis
from ..cohorts import Cohort
from ..figures.canvas import MOST_LINES
from ..figures.stress import life_against_stress, proportionality
from ..inspections import InspectedCohort, cohort_of
from ..page import Cell, Page
from ..settings import Settings
from ..stress import AIC_MARGIN, StressStudy
from ..wording import (
    bracketed,
    capital,
    isolated,
    limits,
    listed,
    number,
    p_value,
    percent,
    quantile_name,
    rough,
)

_MOST_STUDIES = 16


def numbered(analysis: Analysis) -> Iterator[tuple[str, StressStudy]]:
    """The studies that the page has room for, each with the ending of its figures' names."""
    for k, study in enumerate(analysis.studies[:_MOST_STUDIES], 1):
        yield f"_{k}" * bool(study.name), study


def show(page: Page, analysis: Analysis) -> None:
    if not analysis.studies:
        return
    page.save("stress_fits", _stacked([study.parameters() for study in analysis.studies]))
    page.save("stress_life", _stacked([study.at_use for study in analysis.studies]))
    if not any(study.leaders for study in analysis.studies):
        return
    page.section("Life under stress")
    for suffix, study in numbered(analysis):
        if study.name:
            page.heading(isolated(study.name))
        if not study.leaders:
            page.paragraph("No model gives a life at the use stress.")
            continue
        page.paragraph(_account(study, analysis.settings))
        if study.name:  # the first screen has all the groups together
            page.figure(f"life_stress{suffix}", life_against_stress([study], analysis.settings))
        page.table(_at_use(study, analysis.settings), ["fit"])
    page.paragraph(
        "Ranges are Wald confidence intervals. Each assumes that its model, and the law of stress, "
        "are right. The lower a model's AIC, the better it fits.",
        kind="note",
    )


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """A group that no model fits has an empty table, whose lack of types pandas 2 warns of."""
    return pd.concat([table for table in tables if len(table)] or tables[:1])


def _account(study: StressStudy, settings: Settings) -> str:
    best, *rivals = study.leaders
    text = f"Life at {study.describe(study.use)} is that of the {best} model"
    text += ", the best for all the groups together" * bool(study.name and study.shared)
    if rivals:
        text += f", with an interval that spans those of the {listed(rivals)}, about as good a fit"
    text += f". It follows {study.law()} (see --stress-scale)."
    if share := study.on_arrival[0]:
        text += f" The {percent(share)} that failed at age 0 are not in the fits, but in the lives."
    if study.modes_pooled:
        text += " Some failure modes have too few failures to fit, so all are taken as one."
    with suppress(ValueError):
        use, test = study.transform(np.array([study.use, study.furthest]))
        found = study.fits[best].life_ratio(use, test, **settings.level)
        factor = bracketed(number(rough(found.ratio)), limits(rough(found.low), rough(found.high)))
        text += (
            f" By the {best} model, the median life there is {factor} times that at "
            f"{study.describe(study.furthest)}: the acceleration factor."
        )
    return text


def _at_use(study: StressStudy, settings: Settings) -> Iterator[dict[str, Cell]]:
    table = study.at_use
    for model in (name for name in study.by_aic if name != "PMRL" or name in study.leaders):
        gap = study.fits[model].aic - study.fits[study.leaders[0]].aic
        verdict = "worse" if gap >= AIC_MARGIN else "nearly as good" if gap >= 0 else "better here"
        row: dict[str, Cell] = {"model": model}
        row["fit"] = (verdict, f"AIC {gap:+.1f}") if model != study.leaders[0] else "used"
        for life in table[table["model"] == model].itertuples():
            name = settings.label(f"{quantile_name(life.alpha)} life")
            row[name] = number(rough(life.life)), limits(rough(life.low), rough(life.high))
        yield row


def show_fits(page: Page, analysis: Analysis) -> None:
    if not analysis.studies:
        return
    page.section("The stress models")
    page.paragraph(
        "Here z is the stress, its logarithm for a power law, or 1000/kelvin for Arrhenius's. The "
        "Weibull model has log scale = intercept + slope·z, and the lognormal has that for its log "
        "median. The proportional mean residual life (PMRL) model has exp(a + b·age + beta·z) for "
        "the mean life left. Cox's multiplies the hazard by exp(beta·z). Ranges are Wald "
        "confidence intervals; stress_fits.csv has the standard errors."
    )
    for suffix, study in numbered(analysis):
        if study.name:
            page.heading(isolated(study.name))
        if rows := list(_parameters(study, analysis.settings)):
            page.table(rows, ["parameter"])
        page.bullets(_checks(study, analysis.settings))
        if levels := _levels(analysis, study):
            exact = not any(isinstance(level, InspectedCohort) for level in levels)
            figure = proportionality(levels, for_pmrl=exact and "PMRL" in study.leaders)
            page.figure(f"proportionality{suffix}", figure, shown=exact and len(levels) > 1)


def _parameters(study: StressStudy, settings: Settings) -> Iterator[dict[str, Cell]]:
    table = study.parameters()
    if study.modes_pooled:
        table = table[table["mode"] == ONE_MODE]
    table = table[table["mode"].isin(table["mode"].unique()[:MOST_LINES])]
    for (model, name), rows in table.groupby(["model", "parameter"], sort=False):
        yield {"model": model, "parameter": name} | {
            f"estimate{_for_modes([row.mode])}": (
                number(row.estimate, 5),
                _wald_interval(name, row.estimate, row.stderr, settings.confidence_level),
            )
            for row in rows.itertuples()
        }


def _wald_interval(name: str, estimate: float, stderr: float, level: float) -> str:
    """A parameter that must be positive has its interval on the log scale."""
    if name in ("shape", "sigma"):
        interval = log_normal_limits(estimate, stderr / estimate, level)
        return limits(interval.low, interval.high)
    reach = normal_deviate(level) * stderr
    return limits(estimate - reach, estimate + reach)


def _for_modes(modes: Sequence[Hashable]) -> str:
    """Words to name the modes by, unless the file has none."""
    return "" if list(modes) == [ONE_MODE] else f" for {listed(list(map(isolated, modes)))}"


def _checks(study: StressStudy, settings: Settings) -> list[str]:
    notes = [f"No complete {name} model. {capital(why)}." for name, why in study.failures.items()]
    if "PMRL" in study.fits and "PMRL" not in study.leaders:
        gap = study.fits["PMRL"].aic - study.fits[study.by_aic[0]].aic
        why = f"its AIC is {gap:.1f} above the best"
        if "PMRL" not in study.usable:
            why = "its hazard would be negative there"
        notes.append(f"PMRL is not used for life at the use stress: {why}.")
    if "PMRL" in study.fits and (held := study.fits["PMRL"].at_boundary):
        notes.append(
            f"PMRL is at the edge of its range{_for_modes(held)}: it would need a "
            "negative hazard to fit better. Its standard errors are too small there."
        )
    for mode, fit in list(study.weibull_shapes.items())[:MOST_LINES]:
        if fit.tied:
            shape = bracketed(*fit.parts("shape", settings.confidence_level))
            notes.append(
                f"Some failure times{_for_modes([mode])} are tied, and the table takes them as "
                f"exact. Allowing for rounding, the Weibull shape is {shape}."
            )
    for mode in list(study.fits["Cox"].params)[:MOST_LINES] if "Cox" in study.fits else ():
        with suppress(ValueError):
            p = study.fits["Cox"].proportionality_test(mode).pvalue
            verdict = "does not clearly change with age"
            if p < settings.size:
                verdict = "changes with age, which Cox and Weibull do not allow"
            notes.append(
                f"The effect of stress on the hazard{_for_modes([mode])} {verdict} ({p_value(p)})."
            )
    return notes


def _levels(analysis: Analysis, study: StressStudy) -> list[Cohort]:
    """The study's levels of stress that have a curve to draw."""
    groups = study.table.groupby(study.columns)
    if groups.ngroups > MOST_LINES or not study.fits:
        return []
    own = {cohort.table.index[0]: cohort for cohort in analysis.parts if not analysis.whole}
    levels = []
    for place, (stress, rows) in enumerate(groups):
        name = study.describe(np.array(stress))
        level = own.get(rows.index[0]) or cohort_of(name, name, rows, analysis.settings)
        level.place = place if level.place is None else level.place
        levels.append(level)
    return list(filter(_has_curve, levels))


def _has_curve(level: Cohort) -> bool:
    """On log scales, that takes two ages above 0, and a cumulative hazard that is still finite."""
    ages = level.jumps[level.jumps > 0]
    return ages.size > 1 and bool(level.sf(ages[0]) > 0)
