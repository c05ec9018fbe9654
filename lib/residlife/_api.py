"""The public names of the mathematics."""

from .accelerated.cox import CoxFit, fit_cox
from .accelerated.parametric import StressFit, fit_pmrl, fit_weibull_aft
from .lives.base import Life, ResidualLifeWarning
from .lives.continuous import Continuous
from .lives.discrete import Discrete
from .lives.empirical import Empirical
from .lives.grouped import Grouped
from .methods.ageing import Check, ageing_class
from .methods.ageing_tests import (
    AgeingTest,
    bathtub_test,
    dmrl_test,
    nbue_test,
    trend_change_test,
    ttt_test,
)
from .methods.burnin import BurnIn, Chord, burn_in, burn_in_alpha
from .methods.fitting import FAMILIES, DistributionFit, fit_distribution
from .methods.intervals import Interval, mrl_interval, qrl_interval, survival_interval
from .methods.likelihood import ConvergenceError
from .methods.monotone import monotone_mrl, monotone_qrl
from .methods.orders import proportional_hazards, stochastic_order

__all__ = [
    "FAMILIES",
    "AgeingTest",
    "BurnIn",
    "Check",
    "Chord",
    "Continuous",
    "ConvergenceError",
    "CoxFit",
    "Discrete",
    "DistributionFit",
    "Empirical",
    "Grouped",
    "Interval",
    "Life",
    "ResidualLifeWarning",
    "StressFit",
    "ageing_class",
    "bathtub_test",
    "burn_in",
    "burn_in_alpha",
    "dmrl_test",
    "fit_cox",
    "fit_distribution",
    "fit_pmrl",
    "fit_weibull_aft",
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
