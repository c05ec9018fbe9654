"""What the report says about life under stress."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from ..lives.modes import ONE_MODE
from . import figures
from .cohorts import Cohort
from .inspections import inspections_in
from .page import Page, limits, number, p_value, quantile_name, rough
from .settings import Settings
from .splitting import MOST_LEVELS
from .stress import StressStudy

#: The data cannot tell apart fits whose AIC differs by less than this.
_AIC_MARGIN = 4
_PARAMETRIC = ("Weibull", "lognormal", "PMRL")
_NEGATIVE = (
    "At this stress PMRL's hazard would be negative at early ages, so that model gives no number."
)


def use_sentence(study: StressStudy, settings: Settings) -> str:
    """Life at the use stress by the best of the parametric models that are valid there."""
    table, invalid = study.at_use
    usable = [name for name in _by_aic(study) if name not in invalid]
    note = f" {_NEGATIVE}" if invalid else ""
    if not usable:
        return f"No model of stress gives a life at {study.describe(study.use)}.{note}"
    model, rows = usable[0], table.drop_duplicates("model").set_index("model")
    row = rows.loc[model]
    for rival in usable[1:]:
        if study.fits[rival].aic < study.fits[model].aic + _AIC_MARGIN:
            note = (
                f" The {rival} model fits about as well, and gives {_life(rows.loc[rival])}.{note}"
            )
    outside = ((study.use < study.tested[0]) | (study.use > study.tested[1])).any()
    where = "outside the tested range" if outside else "within the tested range"
    if not settings.use_stress:
        where = "the lowest tested; choose another with --use-stress"
    beyond = outside or row["life"] > study.table["time"].max()
    return (
        f"At {study.describe(study.use)} ({where}), the {model} model puts the "
        f"{quantile_name(row['alpha'])} life at {settings.with_unit(number(rough(row['life'])))} "
        f"({settings.percent} interval {limits(rough(row['low']), rough(row['high']))})."
        f"{' This is extrapolation.' if beyond else ''}{note}"
    )


def _life(row: Any) -> str:
    return f"{number(rough(row['life']))} ({limits(rough(row['low']), rough(row['high']))})"


def _by_aic(study: StressStudy) -> list[str]:
    """The parametric models that were fitted, best first."""
    return sorted(study.fits.keys() & _PARAMETRIC, key=lambda name: (study.fits[name].aic, name))


def show_study(page: Page, study: StressStudy, settings: Settings, suffix: str) -> None:
    """The fits, the checks on them, and what they give at the use stress."""
    page.heading(f"The fits: {study.name}" if study.name else "The fits")
    page.paragraph(
        f"Stress enters as {' and '.join(study.terms())} (see --stress-scale), and "
        "each failure mode has a model of its own. With z for that stress, the Weibull model has "
        "log scale = intercept + slope·z, and the lognormal has that for its log median. "
        "The proportional mean residual life (PMRL) model has "
        "exp(a + b·age + beta·z) for that mean. Cox's model multiplies the hazard by exp(beta·z)."
    )
    for model, reason in study.failures.items():
        page.paragraph(
            f"{reason[0].upper()}{reason[1:]}.", f"No complete {model} model", caution=True
        )
    table = study.parameters()
    if len(table):
        table["cell"] = [
            f"{number(v, 5)} ± {number(e, 2)}"
            for v, e in zip(table["estimate"], table["stderr"], strict=True)
        ]
        page.table(
            {"model": model, "parameter (± standard error)": name}
            | {
                f"estimate{_for_modes([mode])}": cell
                for mode, cell in zip(rows["mode"], rows["cell"], strict=True)
            }
            for (model, name), rows in table.groupby(["model", "parameter"], sort=False)
        )
    if not study.fits:
        return
    _checks(page, study, settings, suffix)
    _at_use(page, study, settings)
    _incidence(page, study, settings, suffix)


def _for_modes(modes: Sequence[Hashable]) -> str:
    """Words to name the modes by, unless the file has none."""
    return "" if list(modes) == [ONE_MODE] else f" for {', '.join(map(str, modes))}"


def _checks(page: Page, study: StressStudy, settings: Settings, suffix: str) -> None:
    page.heading("Do the models suit the data?")
    notes = []
    for best, other in product(_by_aic(study)[:1], _by_aic(study)[1:]):
        gap = study.fits[other].aic - study.fits[best].aic
        verdict = "fits worse than" if gap > _AIC_MARGIN else "fits about as well as"
        notes.append(f"The {other} model {verdict} the {best}: their AIC differs by {gap:.1f}.")
    if "PMRL" in study.fits and (held := study.fits["PMRL"].at_boundary):
        notes.append(
            f"PMRL is at the edge of its range{_for_modes(held)}: it would need a "
            "negative hazard to fit better. Its standard errors are too small there."
        )
    for mode in study.fits["Cox"].params if "Cox" in study.fits else ():
        with suppress(ValueError):
            p = study.fits["Cox"].proportionality_test(mode).pvalue
            doubt = p < 1 - settings.confidence_level
            verdict = (
                "changes with age, which Cox and Weibull do not allow"
                if doubt
                else "looks proportional"
            )
            notes.append(
                f"The effect of stress on the hazard{_for_modes([mode])} {verdict} ({p_value(p)})."
            )
    page.bullets(notes)
    groups = study.table.groupby(study.columns)
    if groups.ngroups <= min(MOST_LEVELS, figures.MOST_LINES) and not inspections_in(study.table):
        levels = [Cohort(study.describe(np.array(z)), rows, settings) for z, rows in groups]
        if levels := [
            c for c in levels if np.count_nonzero(c.sample.failures[c.sample.times > 0]) > 1
        ]:
            about = "Cumulative hazard and mean residual life at each stress, on log scales"
            page.figure(f"proportionality{suffix}", figures.proportionality(levels), about)


def _at_use(page: Page, study: StressStudy, settings: Settings) -> None:
    page.heading(f"Life at {study.describe(study.use)}")
    table, invalid = study.at_use
    if len(table):
        page.table(
            {
                "model": row.model,
                "quantile": quantile_name(row.alpha),
                settings.label("life"): "not reached" if np.isnan(row.life) else rough(row.life),
                f"{settings.percent} interval": limits(rough(row.low), rough(row.high)),
            }
            for row in table.itertuples()
        )
    if invalid:
        page.paragraph(_NEGATIVE, caution=True)
    page.paragraph(
        "The intervals take the model and the stress scale to be right. Cox's model knows nothing "
        "past the longest time in the file, and is given no interval."
    )


def _incidence(page: Page, study: StressStudy, settings: Settings, suffix: str) -> None:
    fit = study.fits.get("Weibull") or study.fits.get("Cox")
    if fit is None:
        return
    page.heading("Cumulative incidence")
    page.paragraph(
        "The share of units that each mode will have taken by each age, with the modes competing."
    )
    panels = {}
    for stress in (study.use, *study.tested):
        end = fit.life(study.transform(stress)).qrl(0, 0.95)
        panels[study.describe(stress)] = (
            stress,
            end if np.isfinite(end) else study.table["time"].max(),
        )
    figure = figures.incidence(study, panels, settings.label("age"))
    page.figure(
        f"cumulative_incidence{suffix}", figure, "Cumulative incidence of each failure mode"
    )
