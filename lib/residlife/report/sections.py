"""The report, section by section, as `your_data.ipynb` calls it."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..compendium import destination
from ..compendium.parameters import parse_lists
from ..compendium.paths import DATA, SCRATCH
from ..compendium.style import use_theme
from ..reading import read_lifetimes
from . import figures, models_section, stress_section, verdicts
from .binning import BINS, MOST_EXACT_ROWS
from .cohorts import Cohort, quietly
from .inspections import InspectedCohort
from .page import Page, limits, number, quantile_name, rough
from .settings import Settings
from .splitting import MOST_COHORTS, split, stress_columns
from .stress import stress_studies

_MOST_FIGURES, _MOST_UNITS_SHOWN = 16, 25


class Report:
    """A file and its analysis. `namespace` is the notebook's `globals()`, with its parameters."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        parse_lists("your_data", namespace)
        use_theme()
        self._example = not namespace["data_file"]
        self._path = destination.data_path(namespace["data_file"] or DATA / "simulated_pumps.csv")
        #: The file as `read_lifetimes` gives it.
        self.table = _read(self._path, namespace["read_options"])
        self._settings = Settings.read(namespace, self.table.attrs["unit"])
        self._cohorts, self._how_split = split(self.table, self._settings)
        #: The cohorts that hold each unit once: without the pooled one, if there are groups.
        groups = [cohort for cohort in self._cohorts if cohort.table is not self.table]
        self._parts = groups or self._cohorts
        by_group = "group" in self.table and 1 < self.table["group"].nunique() <= MOST_COHORTS
        self._studies = stress_studies(self.table, self._settings, by_group)
        for cohort in self._parts:
            self._borrow_model(cohort)
        folder = (destination.chosen_folder(namespace) or SCRATCH) / "your_data"
        changed = [] if self._example else ["data_file"]
        self._page = Page(destination.prepare(folder, namespace, changed))
        for doubt in self.table.attrs["doubts"]:
            self._page.doubt(doubt)

    def _borrow_model(self, cohort: Cohort) -> None:
        for study in self._studies:
            stress = cohort.table[study.columns].drop_duplicates().to_numpy()
            in_study = cohort.table.index[0] in study.table.index
            if in_study and len(stress) == 1 and "Weibull" in study.fits:
                cohort.borrowed = study.fits["Weibull"].life(study.transform(stress[0]))

    def reading(self) -> None:
        """How the file was read."""
        counts, failed = self.table["count"], self.table["event"]
        self._page.paragraph(
            f"{counts.sum():,} units: {counts[failed].sum():,} failed and "
            f"{counts[~failed].sum():,} were censored (still running, or removed before failing).",
            self._path.name,
        )
        if self._example:
            self._page.paragraph("This is the example file. Its pumps are simulated.", caution=True)
        doubts = self.table.attrs["doubts"]
        notes = [note for note in self.table.attrs["notes"] if note not in doubts]
        if stress_columns(self.table) and not self._studies:
            notes.append(
                "The stress has only one level (in each group), so no stress model is fitted."
            )
        if self._how_split:
            notes.append(self._how_split)
        if any(isinstance(cohort, InspectedCohort) for cohort in self._cohorts):
            notes.append(
                "The analysis uses the bounds, never the midpoints. Survival is Turnbull's curve; "
                "residual life and the limits come from the models, with any failure modes pooled."
            )
        elif len(self.table) > MOST_EXACT_ROWS:
            notes.append(
                f"For speed, model fits and resampling use times merged into {BINS:,} narrow bins."
            )
        self._page.bullets(notes)

    def findings(self) -> None:
        """The results in plain sentences."""
        for study in self._studies:
            lead = f"Under stress, {study.name}" if study.name else "Under stress"
            self._page.paragraph(stress_section.use_sentence(study, self._settings), lead)
        for cohort in self._cohorts:
            sentences = [
                f"{cohort.sample.n_failed:,} of {cohort.sample.n:,} failed.",
                verdicts.life_sentence(cohort),
                verdicts.ageing_sentence(cohort),
                verdicts.burn_in_sentence(cohort),
            ]
            sentences += verdicts.cautions(cohort)
            self._page.paragraph(" ".join(sentences), self._title(cohort))

    def _title(self, cohort: Cohort) -> str:
        """A group's label is clearer with its column's name: "regimen 4.3"."""
        if "group" not in self.table or cohort.table is self.table:
            return cohort.name
        return f"{self.table.attrs['columns'].get('group', 'group')} {cohort.name}"

    def residual_life(self) -> None:
        """Each cohort's curves and table, which are also `residual_life.csv`."""
        page = self._page
        page.save("residual_life", pd.concat([cohort.estimates for cohort in self._cohorts]))
        page.paragraph(
            f"Bands and brackets are {self._settings.percent} intervals, each for one age. Values "
            "marked * are extrapolation by an average of models, where the data cannot say."
        )
        drawable = [cohort for cohort in self._parts if cohort.sample.times[-1] > 0]
        if 1 < len(drawable) <= figures.MOST_LINES:
            page.figure(
                "comparison", figures.comparison(drawable), "The groups' survival and residual life"
            )
        if len(self._cohorts) > _MOST_FIGURES:
            page.paragraph(
                f"The first {_MOST_FIGURES} groups follow; residual_life.csv has them all."
            )
        for k, cohort in enumerate(self._cohorts[:_MOST_FIGURES]):
            if len(self._cohorts) > 1:
                page.heading(self._title(cohort))
            if cohort.sample.n_failed and cohort.sample.times[-1] > 0:
                figure = figures.overview(cohort)
                page.figure(
                    f"residual_life_{k + 1}", figure, "Survival, hazard and residual life by age"
                )
            page.table(self._readable(cohort))

    def _readable(self, cohort: Cohort) -> dict[str, Any]:
        by_level = dict(list(cohort.estimates.groupby("alpha", sort=False)))
        first, label = by_level[self._settings.first_alpha], self._settings.label
        limit = "" if cohort.horizon is None else f" up to age {number(cohort.horizon)}"
        columns = {
            label("age"): [number(age, 10) for age in first["age"]],
            "at risk": [f"{units:,}" for units in first["at_risk"]],
            "survival": _cells(first, "survival", or_model=False),
            f"mean life left{limit}": _cells(first, "mrl", or_model=cohort.horizon is None),
        }
        if cohort.sample.censored_tail:
            columns["whole mean life left"] = [
                _cell(row, "mrl_extrapolated") for _, row in first.iterrows()
            ]
        for alpha, rows in by_level.items():
            columns[f"{quantile_name(alpha)} life left"] = _cells(rows, "qrl", or_model=True)
        return columns

    def ageing(self) -> None:
        """The tests behind the findings."""
        rows = []
        for cohort in self._cohorts:
            verdict = cohort.ageing
            monotone = verdict.trend if verdict.monotone else "not warranted"
            tests = {k: "< 0.001" if p < 0.001 else f"{p:.2g}" for k, p in verdict.pvalues.items()}
            rows.append({"units": self._title(cohort), "monotone estimate": monotone} | tests)
        self._page.table(rows)
        if any("NBUE or NWUE" not in cohort.ageing.pvalues for cohort in self._cohorts):
            self._page.paragraph(
                "Tests of the mean, that of --change-age among them, need at least five failures "
                "and no censoring or late entry, and are left out where that is not so."
            )
        if len(rows) > 3:
            self._page.paragraph(
                "With this many tests, expect a small p-value now and then by chance."
            )

    def remaining_life(self) -> None:
        """What is left to each censored unit, which is also `remaining_life.csv`."""
        if self.table["event"].all():
            return self._page.paragraph("Every unit in the file has failed.")
        table = pd.concat([cohort.remaining() for cohort in self._parts])
        table = table.sort_values("row", kind="stable")
        self._page.save("remaining_life", table)
        alpha = self._settings.first_alpha
        most_urgent = table.sort_values("remaining", kind="stable").head(_MOST_UNITS_SHOWN)
        text = f"The {quantile_name(alpha)} of the life left to each censored unit, shortest first."
        if len(table) > _MOST_UNITS_SHOWN:
            text += f" All {len(table):,} rows are in remaining_life.csv."
        if table["basis"].str.startswith("extrapolation").any():
            text += (
                " Where the data end too soon, or are too few, to set both limits, the models "
                "answer."
            )
        self._page.paragraph(text)
        self._page.table(
            {"file row": str(row.row)}
            | ({"id": row.id} if "id" in table else {})
            | ({"group": row.group} if len(self._parts) > 1 else {})
            | {
                self._settings.label("age"): number(row.age, 6),
                "units": f"{row.count:,}",
                "life left": rough(row.remaining),
                f"{self._settings.percent} interval": limits(
                    rough(row.remaining_low), rough(row.remaining_high)
                ),
                "basis": row.basis,
            }
            for row in most_urgent.itertuples()
        )

    def models(self) -> None:
        """The distributions behind any extrapolation, and each failure mode's own."""
        named = [(self._title(cohort), cohort) for cohort in self._cohorts]
        models_section.show_models(self._page, named)
        if not self._studies:
            models_section.show_modes(self._page, self.table)

    def stress(self) -> None:
        """The regression models, if the file has a stress that varies."""
        if not self._studies:
            return
        self._page.heading("Life under stress", 2)
        self._page.save("stress_fits", pd.concat([study.parameters() for study in self._studies]))
        self._page.save("stress_life", pd.concat([study.at_use.table for study in self._studies]))
        for k, study in enumerate(self._studies[:_MOST_FIGURES], 1):
            stress_section.show_study(
                self._page, study, self._settings, f"_{k}" if study.name else ""
            )


def _read(path: Path, options: dict[str, Any]) -> pd.DataFrame:
    with quietly():  # the page opens with the doubts
        return read_lifetimes(path, **options)


def _cells(rows: pd.DataFrame, name: str, or_model: bool) -> list[str]:
    """Each estimate with its limits, or where there is none the model's answer, if allowed."""
    return [
        _cell(row, f"{name}_extrapolated" if or_model and np.isnan(row[name]) else name)
        for _, row in rows.iterrows()
    ]


def _cell(row: pd.Series, name: str) -> str:
    value, low, high = (row[name + part] for part in ("", "_low", "_high"))
    if np.isnan(value):
        return "–"
    text = number(value)
    if name.endswith("extrapolated"):
        text, low, high = f"{number(rough(value))}*", rough(low), rough(high)
    return text if np.isnan(low) else f"{text} ({limits(low, high)})"
