"""The life left at each age, for each cohort."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .. import cautions, verdicts
from ..analysis import Analysis
from ..cohorts import Cohort
from ..figures.ages import overview
from ..page import Cell, Page
from ..tables import residual_life, table_ages
from ..wording import Value, column, number, percent, quantile_name

#: Figures are saved for the first so many cohorts, and shown if there are no more than the second.
_MOST_SAVED, _MOST_SHOWN = 16, 5


def show(page: Page, analysis: Analysis) -> None:
    cohorts = analysis.cohorts
    page.save("residual_life", pd.concat(map(residual_life, cohorts)))
    page.section("Life left by age")
    text = (
        "The life left is that of a unit which has reached the age. Trust a curve less where few "
        "units were at risk (running and watched). Ranges and bands are pointwise "
        f"{analysis.settings.percent} intervals: confidence intervals for the data's own "
        "estimates, and credible intervals for the Bayesian model's, which are starred or dashed."
    )
    if any(cohort.borrowed and not cohort.prediction for cohort in cohorts):
        text += " Where no unit failed, the model is that of the other levels of stress."
    if analysis.studies and analysis.whole:
        text += " These curves are of the ages as recorded, and so mix the stresses."
    if len(cohorts) > 1:
        text += " Each group is tested as if it were the only one."
    page.paragraph(text)
    telling = [cohort for cohort in cohorts if cohort.sample.n_failed or not cohort.borrowed]
    if len(telling) > _MOST_SHOWN:
        page.paragraph(
            "The groups are too many for this page. residual_life.csv has all their numbers, and "
            f"figures/ has the curves of the first {min(len(cohorts), _MOST_SAVED)} in that file."
        )
        telling = [cohort for cohort in telling if cohort is analysis.whole]
    for k, cohort in enumerate(cohorts[:_MOST_SAVED], 1):
        shown = cohort in telling
        if shown and len(cohorts) > 1:
            page.heading(cohort.title)
            if analysis.split.by_stress or not analysis.studies:  # a mixture's ageing misleads
                _findings(page, cohort)
        if cohort.sample.n_failed and cohort.oldest > 0:
            page.figure(f"residual_life_{k}", overview(cohort), shown)
        if shown:
            page.table(_rows(cohort))


def _findings(page: Page, cohort: Cohort) -> None:
    if cohort.place is None:
        return page.paragraph("Mixing unlike groups can make the survivors seem to improve.")
    ageing = verdicts.ageing(cohort).line("Do they wear out?")
    burn_in = verdicts.burn_in(cohort).line("Does burn-in pay?")
    page.bullets([ageing, burn_in, *cautions.about_cohort(cohort)])


def _rows(cohort: Cohort) -> Iterator[dict[str, Cell]]:
    ages, settings = table_ages(cohort), cohort.settings
    columns = {f"{quantile_name(a)} life left": cohort.best(ages, a) for a in settings.alpha}
    if settings.horizon and cohort.horizon:
        restricted = list(map(Value, *cohort.mean(ages), ["data"] * ages.size))
        columns[f"mean life left up to age {number(cohort.horizon)}"] = restricted
    elif cohort.prediction:
        modelled = [value.modelled for value in next(iter(columns.values()))]
        columns["mean life left"] = cohort.best(ages, None, modelled)
    cells = {name: column(values) for name, values in columns.items()}
    failed, least, most = cohort.share_failed(ages)
    star = "*" * (cohort.basis != "data")
    share = (
        f"share failed since age {number(cohort.start)}"
        if cohort.start and not star
        else "share failed"
    )
    for k, (age, units) in enumerate(zip(ages, cohort.at_risk(ages), strict=True)):
        band = "" if np.isnan(most[k]) or not age else f"{percent(least[k])} to {percent(most[k])}"
        yield {
            settings.label("age"): number(age, 10),
            "at risk": f"{units:,.0f}",
            share: "–" if np.isnan(failed[k]) else (percent(failed[k]) + star, band),
            **{name: values[k] for name, values in cells.items()},
        }
