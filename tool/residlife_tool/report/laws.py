"""Choosing one accelerated failure time model for the whole file.

log life = a constant for the group + slopes · terms(stress) + a Weibull or lognormal error
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from residlife.accelerated.aft import fit_lognormal_aft, fit_weibull_aft
from residlife.accelerated.fitted import StressFit
from residlife.inference.maximising import ConvergenceError
from residlife.lives.base import Array
from residlife.lives.modes import ONE_MODE

from ..diagnosis.fitting import fit_distribution
from ..diagnosis.inspected import Inspected
from ..diagnosis.rounded_fits import as_intervals, unrounded_fits
from ..diagnosis.slope_errors import SlopeErrors
from ..diagnosis.terms import tally
from ..prediction.rounding import is_coarse
from ..showing.samples import failed_at_zero, inspections_in, sample_from
from .binning import binned, stresses_binned
from .rows import rows_of
from .scales import Stresses
from .stress import AIC_MARGIN

_FAMILIES: dict[str, Callable[..., StressFit]] = {
    "Weibull": fit_weibull_aft,
    "lognormal": fit_lognormal_aft,
}
#: Three bends let the law pass through the lives at five levels.
_MOST_BENDS = 3
#: The failures needed for each group's constant, and for each parameter of a law with more terms.
_FAILURES_A_GROUP, _FAILURES_A_TERM = 3, 5
#: Separate fits must lower the AIC by this much, as small samples overstate their gain.
_CLEARLY_UNLIKE = 1.5 * AIC_MARGIN
#: Rounding matters if it moves the Weibull's shape by this many standard errors.
_MOVED_BY_ROUNDING = 0.5


@dataclass(frozen=True)
class Law:
    """The terms of a model. With none of the options, each stress has one slope on its scale."""

    stresses: Stresses
    #: The groups that have a constant of their own. Those with no failure cannot.
    groups: tuple[str, ...] = ()
    #: Each bend, as the number of a stress and the value at which its slope changes.
    bends: tuple[tuple[int, float], ...] = ()
    #: Whether one stress's slope depends on another stress.
    products: bool = False

    def constants(self, table: pd.DataFrame) -> Array:
        """A column for each group but the first."""
        if not self.groups:
            return np.empty((len(table), 0))
        return np.array([table["group"] == name for name in self.groups], float)[1:].T

    def terms(self, table: pd.DataFrame) -> Array:
        z = self.stresses.transform(table[self.stresses.columns].to_numpy())
        columns = [*z.T, *(np.maximum(z[:, k] - knot, 0) for k, knot in self.bends)]
        if self.products:
            columns += [one * other for one, other in combinations(z.T, 2)]
        return np.column_stack(columns)


@dataclass(frozen=True)
class Fitted:
    """A law fitted to some rows. `used` are the terms that are no combination of the others."""

    law: Law
    family: str
    used: list[int]
    fit: StressFit
    failures: float

    @property
    def slopes(self) -> Array:
        return np.ravel(self.fit.params[ONE_MODE]["slope"])[: len(self.used)]

    @cached_property
    def errors(self) -> SlopeErrors:
        return SlopeErrors(self.fit, len(self.used), self.failures)

    def terms(self, table: pd.DataFrame) -> Array:
        return self.law.terms(table)[:, self.used]

    def design(self, table: pd.DataFrame) -> Array:
        return np.column_stack([self.terms(table), self.law.constants(table)])


def straight_law(table: pd.DataFrame, stresses: Stresses, by_group: bool) -> Law:
    """The law of `--stress-scale`, with constants for the groups if they have the failures."""
    return Law(stresses, _groups_with_constants(table) if by_group else ())


def simplest_that_suits(table: pd.DataFrame, straight: Law) -> Fitted | None:
    """That law, with any terms that clearly improve it; None if it cannot be fitted itself."""
    rows = _rows_to_fit(table, straight)
    if not (best := _best([straight], rows)):
        return None
    failures = _failures(rows)
    for richer in (_bent, _with_products):
        rival = _best(richer(best.law, rows), rows, most_parameters=failures / _FAILURES_A_TERM)
        if rival and rival.fit.aic < best.fit.aic - AIC_MARGIN:
            best = rival
    return best


def own_laws(table: pd.DataFrame, joint: Law) -> dict[str, Fitted]:
    """A law for each group that has the failures, if that is clearly better than one for all.

    One shape for unlike groups would bias the slopes, and not only the intervals.
    """
    found = {}
    for name, rows in table.groupby("group") if len(joint.groups) > 1 else ():
        enough = _failures(rows) >= _FAILURES_A_TERM
        if enough and (fitted := simplest_that_suits(rows, Law(joint.stresses))):
            found[str(name)] = fitted
    if len(found) < 2:
        return {}
    # The AICs must be of the same rows, which a large file's bins would not be.
    together = replace(joint, groups=tuple(found))
    rows = _rows_to_fit(table, together)
    shared = _best([together], rows)
    apart = [_best([found[str(name)].law], own) for name, own in rows.groupby("group")]
    aic = sum(each.fit.aic if each else np.inf for each in apart)
    return found if shared and aic < shared.fit.aic - _CLEARLY_UNLIKE else {}


def shapes_differ(bands: Sequence[pd.DataFrame], family: str) -> bool:
    """Whether these tables clearly need a shape each, and not only a scale each."""
    telling = (binned(band[~failed_at_zero(band)]) for band in bands)
    bands = [band for band in telling if _failures(band) >= _FAILURES_A_TERM]
    if len(bands) < 2:
        return False
    members = np.repeat(np.eye(len(bands)), [len(band) for band in bands], axis=0)
    try:
        shared = _fit(family, pd.concat(bands), members[:, 1:])
        apart = [fit_distribution(sample_from(band), family.lower()) for band in bands]
    except (ConvergenceError, ValueError):
        return False
    return sum(fit.aic for fit in apart) < shared.aic - _CLEARLY_UNLIKE


def _failures(rows: pd.DataFrame) -> float:
    return rows["count"] @ rows["event"]


def _groups_with_constants(table: pd.DataFrame) -> tuple[str, ...]:
    failures = table["count"][table["event"] & ~failed_at_zero(table)].groupby(table["group"]).sum()
    failures = failures[failures > 0]
    return tuple(failures.index) if failures.mean() >= _FAILURES_A_GROUP else ()


def _rows_to_fit(table: pd.DataFrame, law: Law) -> pd.DataFrame:
    """A failure at age 0 comes at any speed, and so tells nothing of it."""
    telling = ~failed_at_zero(table) & (table["count"] > 0)
    if law.groups:
        telling &= table["group"].isin(law.groups)
    rows = table[telling].drop(columns="mode", errors="ignore")
    return binned(stresses_binned(rows, law.stresses.columns))


def _bent(law: Law, rows: pd.DataFrame) -> Iterator[Law]:
    """Each stress's range is cut in two, three or four, at stresses that have had failures."""
    z = law.stresses.transform(rows.loc[rows["event"], law.stresses.columns].to_numpy())
    for k, levels in enumerate(map(np.unique, z.T)):
        for bends in range(1, min(_MOST_BENDS, levels.size - 2) + 1):
            knots = np.quantile(levels, np.arange(1, bends + 1) / (bends + 1), method="nearest")
            yield replace(law, bends=(*law.bends, *((k, knot) for knot in knots)))


def _with_products(law: Law, _: pd.DataFrame) -> Iterator[Law]:
    if len(law.stresses.columns) > 1:
        yield replace(law, products=True)


def _best(
    laws: Iterable[Law], rows: pd.DataFrame, most_parameters: float = np.inf
) -> Fitted | None:
    """Of these laws, each with either family of life, that with the least AIC."""
    found, failures = [], _failures(rows)
    for law in laws:
        terms, constants = law.terms(rows), law.constants(rows)
        used = _independent(terms)
        design = np.column_stack([terms[:, used], constants])
        for family in _FAMILIES if used and design.shape[1] + 2 <= most_parameters else ():
            with suppress(ConvergenceError, ValueError):
                found.append(Fitted(law, family, used, _fit(family, rows, design), failures))
    return min(found, key=lambda each: each.fit.aic, default=None)


def _fit(family: str, rows: pd.DataFrame, design: Array) -> StressFit:
    if inspections := inspections_in(rows):
        return _FAMILIES[family](inspections, None, None, design)
    weights = {"count": rows["count"], "entry": rows.get("entry")}
    return _FAMILIES[family](rows["time"], rows["event"], None, design, **weights)


def _independent(terms: Array) -> list[int]:
    """The columns that vary, and not merely in step with those before them."""
    used: list[int] = []
    for k in np.flatnonzero(np.ptp(terms, axis=0) > 0 if len(terms) else []).tolist():
        trial = terms[:, [*used, k]]
        standardised = (trial - trial.mean(axis=0)) / trial.std(axis=0)
        if np.linalg.matrix_rank(standardised, tol=1e-6) > len(used):
            used.append(k)
    return used


def unrounded(table: pd.DataFrame, law: Law) -> pd.DataFrame:
    """Coarsely rounded times as the intervals that they stand for, where that matters.

    Unlike speeds pull a tie apart, after which the tests of ageing could not see the rounding.
    """
    failures = table[table["event"]]
    by_age = tally(failures["time"].to_numpy(), failures["count"].to_numpy())
    if inspections_in(table) or not is_coarse(by_age):
        return table
    rows = binned(stresses_binned(table, law.stresses.columns))
    rows = rows[rows["group"].isin(law.groups)] if law.groups else rows
    if not (recorded := _best([law], _rows_to_fit(table, law))):
        return table

    def refit(intervals: Inspected) -> StressFit:
        return _FAMILIES[recorded.family](intervals, None, None, recorded.design(rows))

    if not (likely := unrounded_fits(refit, rows_of(rows))):
        return table
    way, fit = max(likely, key=lambda found: _shift(recorded.fit, found.fit))
    if _shift(recorded.fit, fit) < _MOVED_BY_ROUNDING:
        return table
    intervals = as_intervals(rows_of(table), way, censoring_rounded=False)
    middle = np.where(table["event"], (intervals.low + intervals.high) / 2, intervals.low)
    return table.assign(time=middle, interval_start=intervals.low, interval_end=intervals.high)


def _shift(recorded: StressFit, unrounded: StressFit) -> float:
    """How far apart two fits' shapes are, in standard errors."""
    (*_, name) = recorded.params[ONE_MODE]
    difference = recorded.params[ONE_MODE][name] - unrounded.params[ONE_MODE][name]
    return abs(difference) / unrounded.stderr[ONE_MODE][name]
