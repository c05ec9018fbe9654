"""Residual life: how much longer will something last, given that it has lasted this long?

`lib/README.md` maps each paper's equations to these names. A name is imported when it is first
used, so the command starts without SciPy, and the own-data tool loads only when it is needed.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # for editors, which cannot follow the tables below
    from residlife_tool.diagnosis.advice import BurnInAdvice, burn_in_advice
    from residlife_tool.diagnosis.curve_limits import (
        hazard_interval,
        incidence_interval,
        survival_interval,
    )
    from residlife_tool.diagnosis.fitting import FAMILIES, DistributionFit, fit_distribution
    from residlife_tool.diagnosis.inspected import Inspected
    from residlife_tool.diagnosis.misfit import fits_poorly
    from residlife_tool.diagnosis.qrl_limits import qrl_interval
    from residlife_tool.diagnosis.trend_tests import bathtub_test, ttt_test
    from residlife_tool.diagnosis.verdicts import AgeingVerdict, ageing_verdict
    from residlife_tool.prediction import Comparison, Forecast, Prediction, compare, predict
    from residlife_tool.reading import ReadError, read_lifetimes
    from residlife_tool.showing.plots import plot
    from residlife_tool.showing.samples import sample_from
    from residlife_tool.showing.tables import summary

    from .accelerated.aft import fit_lognormal_aft, fit_weibull_aft
    from .accelerated.cox import CoxFit, fit_cox
    from .accelerated.fitted import LifeRatio, StressFit
    from .accelerated.pmrl import fit_pmrl
    from .inference.ageing_tests import AgeingTest, dmrl_test, nbue_test, trend_change_test
    from .inference.intervals import Interval
    from .inference.maximising import ConvergenceError
    from .inference.mrl_limits import mrl_interval
    from .lives.base import Life, ResidualLifeWarning
    from .lives.continuous import Continuous
    from .lives.discrete import Discrete
    from .lives.empirical import Empirical, RiskTable
    from .lives.grouped import Grouped
    from .methods.ageing import Check, ageing_class
    from .methods.burnin import BurnIn, Chord, burn_in, burn_in_alpha
    from .methods.monotone import monotone_mrl, monotone_qrl
    from .methods.orders import proportional_hazards, stochastic_order

__version__ = "0.5.0"

_LIBRARY = {
    "lives.base": ("Life", "ResidualLifeWarning"),
    "lives.continuous": ("Continuous",),
    "lives.discrete": ("Discrete",),
    "lives.empirical": ("Empirical", "RiskTable"),
    "lives.grouped": ("Grouped",),
    "methods.ageing": ("ageing_class", "Check"),
    "methods.burnin": ("burn_in", "BurnIn", "burn_in_alpha", "Chord"),
    "methods.monotone": ("monotone_qrl", "monotone_mrl"),
    "methods.orders": ("stochastic_order", "proportional_hazards"),
    "inference.ageing_tests": ("dmrl_test", "nbue_test", "trend_change_test", "AgeingTest"),
    "inference.intervals": ("Interval",),
    "inference.mrl_limits": ("mrl_interval",),
    "inference.maximising": ("ConvergenceError",),
    "accelerated.cox": ("fit_cox", "CoxFit"),
    "accelerated.pmrl": ("fit_pmrl",),
    "accelerated.aft": ("fit_weibull_aft", "fit_lognormal_aft"),
    "accelerated.fitted": ("StressFit", "LifeRatio"),
    # These two only pass on the tool's names, at the paths that releases gave them.
    "reading": ("read_lifetimes", "ReadError"),
    "prediction": ("predict", "Prediction", "Forecast"),
}
_TOOL = {
    "diagnosis.advice": ("burn_in_advice", "BurnInAdvice"),
    "prediction.comparing": ("compare", "Comparison"),
    "diagnosis.fitting": ("fit_distribution", "DistributionFit", "FAMILIES"),
    "diagnosis.inspected": ("Inspected",),
    "diagnosis.qrl_limits": ("qrl_interval",),
    "diagnosis.curve_limits": ("survival_interval", "hazard_interval", "incidence_interval"),
    "diagnosis.misfit": ("fits_poorly",),
    "diagnosis.trend_tests": ("ttt_test", "bathtub_test"),
    "diagnosis.verdicts": ("ageing_verdict", "AgeingVerdict"),
    "showing.samples": ("sample_from",),
    "showing.tables": ("summary",),
    "showing.plots": ("plot",),
}
_MODULE_OF = {
    name: f"{package}.{module}"
    for package, table in (("residlife", _LIBRARY), ("residlife_tool", _TOOL))
    for module, names in table.items()
    for name in names
}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'residlife' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULE_OF[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
