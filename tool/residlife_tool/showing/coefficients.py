"""A regression's estimates as a table, with the ratios that they mean."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from residlife.accelerated.cox import CoxFit
from residlife.accelerated.fitted import StressFit
from residlife.inference.intervals import normal_deviate


def coefficients(fit: StressFit | CoxFit, confidence_level: float) -> pd.DataFrame:
    """A row for each mode and term. Only a stress's coefficient is the logarithm of a ratio."""
    table = pd.DataFrame([row for mode in fit.params for row in _rows(fit, mode)])
    log_ratio, error = table["estimate"].where(table["ratio_of"] != ""), table["stderr"]
    margin = normal_deviate(confidence_level) * error
    with np.errstate(over="ignore"):  # as for a whole unit of 1/kelvin
        table["ratio"] = np.exp(log_ratio)
        table["ratio_low"] = np.exp(log_ratio - margin)
        table["ratio_high"] = np.exp(log_ratio + margin)
    table["pvalue"] = 2 * special.ndtr(-abs(log_ratio / error))
    return table


def _rows(fit: StressFit | CoxFit, mode: Hashable) -> Iterator[dict[str, Any]]:
    for name, estimates in fit.params[mode].items():
        ratio_of = _ratio_of(fit, name)
        terms = fit._terms() if ratio_of else [(name, "")]
        values = zip(np.ravel(estimates), np.ravel(fit.stderr[mode][name]), strict=True)
        for (term, reference), (estimate, stderr) in zip(terms, values, strict=True):
            labels = {"mode": mode, "term": term, "reference": reference}
            yield labels | {"estimate": estimate, "stderr": stderr, "ratio_of": ratio_of}


def _ratio_of(fit: StressFit | CoxFit, parameter: str) -> str:
    """What a unit more of a stress multiplies. Empty for a parameter that belongs to no stress."""
    if isinstance(fit, CoxFit):
        return "hazard"
    return {"slope": "life", "beta": "mean residual life"}.get(parameter, "")
