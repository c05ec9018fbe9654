"""The public names of the shared library."""

from .accelerated.cox import CoxFit, fit_cox
from .accelerated.parametric import (
    LifeRatio,
    StressFit,
    fit_lognormal_aft,
    fit_pmrl,
    fit_weibull_aft,
)
from .inference.advice import BurnInAdvice, burn_in_advice
from .inference.ageing_tests import (
    AgeingTest,
    bathtub_test,
    dmrl_test,
    nbue_test,
    trend_change_test,
    ttt_test,
)
from .inference.comparison import Comparison, compare
from .inference.fitting import FAMILIES, DistributionFit, fit_distribution
from .inference.intervals import (
    Interval,
    hazard_interval,
    mrl_interval,
    qrl_interval,
    survival_interval,
)
from .inference.likelihood import ConvergenceError
from .inference.misfit import fits_poorly
from .inference.verdicts import (
    AgeingVerdict,
    ageing_verdict,
)
from .lives.base import Life, ResidualLifeWarning
from .lives.continuous import Continuous
from .lives.discrete import Discrete
from .lives.empirical import Empirical, RiskTable
from .lives.grouped import Grouped
from .lives.inspected import Inspected
from .methods.ageing import Check, ageing_class
from .methods.burnin import BurnIn, Chord, burn_in, burn_in_alpha
from .methods.monotone import monotone_mrl, monotone_qrl
from .methods.orders import proportional_hazards, stochastic_order

__all__ = [
    "FAMILIES",
    "AgeingTest",
    "AgeingVerdict",
    "BurnIn",
    "BurnInAdvice",
    "Check",
    "Chord",
    "Comparison",
    "Continuous",
    "ConvergenceError",
    "CoxFit",
    "Discrete",
    "DistributionFit",
    "Empirical",
    "Grouped",
    "Inspected",
    "Interval",
    "Life",
    "LifeRatio",
    "ResidualLifeWarning",
    "RiskTable",
    "StressFit",
    "ageing_class",
    "ageing_verdict",
    "bathtub_test",
    "burn_in",
    "burn_in_advice",
    "burn_in_alpha",
    "compare",
    "dmrl_test",
    "fit_cox",
    "fit_distribution",
    "fit_lognormal_aft",
    "fit_pmrl",
    "fit_weibull_aft",
    "fits_poorly",
    "hazard_interval",
    "monotone_mrl",
    "monotone_qrl",
    "mrl_interval",
    "nbue_test",
    "proportional_hazards",
    "qrl_interval",
    "stochastic_order",
    "survival_interval",
    "trend_change_test",
    "ttt_test",
]
