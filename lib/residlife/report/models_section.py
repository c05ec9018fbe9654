"""What the report says about the models behind its extrapolations."""

from contextlib import suppress

import pandas as pd

from ..compendium.book import sample_of
from ..inference.fitting import fit_distribution
from ..inference.likelihood import ConvergenceError
from ..inference.misfit import fits_poorly
from .binning import binned
from .cohorts import Cohort
from .inspections import inspections_in
from .page import Page, number

_MOST_MODES = 20
#: A model with less weight than this is not named.
_WORTH_NAMING = 0.05


def show_models(page: Page, cohorts: list[tuple[str, Cohort]]) -> None:
    """Each named cohort's model weights, with a plain Weibull fit for reference."""
    rows = [
        {
            "units": name,
            "models that the data support": _supported(cohort.prediction.weights),
            "fit": "poor" if fits_poorly(cohort.sample, cohort.prediction) else "no clear misfit",
            "a plain Weibull fit (± standard error)": _weibull(binned(cohort.table)),
        }
        for name, cohort in cohorts
        if cohort.prediction
    ]
    if rows:
        page.table(rows)
    else:
        page.paragraph("With no failure, none can be fitted.")


def show_modes(page: Page, table: pd.DataFrame) -> None:
    """A Weibull fit to each failure mode, if there are several and their times are exact."""
    modes = sorted(table["mode"].dropna().unique()) if "mode" in table else []
    if not 1 < len(modes) <= _MOST_MODES or inspections_in(table):
        return
    page.heading("Each failure mode by itself")
    page.paragraph(
        "Other failures count as censored. A shape above 1 means wear-out, and below 1 early "
        "failure."
    )
    table, rows = binned(table), []
    for mode in modes:
        own = table["mode"].isin([mode])
        fit = _weibull(table.assign(event=own))
        rows.append(
            {"mode": mode, "failures": f"{table['count'][own].sum():,}", "Weibull fit": fit}
        )
    page.table(rows)


def _supported(weights: dict[str, float]) -> str:
    names = sorted(weights, key=weights.__getitem__, reverse=True)
    return ", ".join(
        f"{name} {weights[name]:.0%}" for name in names if weights[name] >= _WORTH_NAMING
    )


def _weibull(table: pd.DataFrame) -> str:
    with suppress(ConvergenceError, ValueError):
        fit = fit_distribution(inspections_in(table) or sample_of(table), "weibull")
        return ", ".join(
            f"{name} {number(value, 4)} ± {number(fit.stderr[name], 2)}"
            for name, value in fit.params.items()
        )
    return "cannot be fitted"
