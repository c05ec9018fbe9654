"""Residual life: how much longer will something last, given that it has lasted this long?

`lib/README.md` maps each paper's equations to these names. A name is imported when it is first
used, so the command starts without SciPy, and the papers' notebooks never load the own-data tool.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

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
    "inference.intervals": ("mrl_interval", "Interval"),
    "inference.likelihood": ("ConvergenceError",),
    "accelerated.cox": ("fit_cox", "CoxFit"),
    "accelerated.parametric": (
        "fit_pmrl",
        "fit_weibull_aft",
        "fit_lognormal_aft",
        "StressFit",
        "LifeRatio",
    ),
    # These two only pass on the tool's names, at the paths that releases gave them.
    "reading": ("read_lifetimes", "ReadError"),
    "prediction": ("predict", "Prediction", "Forecast"),
}
_TOOL = {
    "diagnosis.advice": ("burn_in_advice", "BurnInAdvice"),
    "diagnosis.comparison": ("compare", "Comparison"),
    "diagnosis.fitting": ("fit_distribution", "DistributionFit", "FAMILIES"),
    "diagnosis.inspected": ("Inspected",),
    "diagnosis.intervals": ("qrl_interval", "survival_interval", "hazard_interval"),
    "diagnosis.misfit": ("fits_poorly",),
    "diagnosis.trend_tests": ("ttt_test", "bathtub_test"),
    "diagnosis.verdicts": ("ageing_verdict", "AgeingVerdict"),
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
