"""A cohort's rows of `residual_life.csv` and `remaining_life.csv`."""

import numpy as np
import pandas as pd

from residlife.inference.intervals import Interval
from residlife.lives.base import Array

from ..showing.curves import Estimate
from ..showing.tables import round_ages
from .cohorts import Cohort, quietly
from .outlooks import Outlook


def table_ages(cohort: Cohort) -> Array:
    """The user's ages, or a few round ones up to the last that 2% of units, and three, reach."""
    end = cohort.last_time_with(max(3, cohort.sample.n / 50))
    return np.array(cohort.settings.ages or round_ages(0, end), float)


def residual_life(cohort: Cohort) -> pd.DataFrame:
    """One row for each age and level."""
    ages = table_ages(cohort)
    mean = cohort.mean(ages)
    unsure = ~cohort.is_firm(ages, mean) | (cohort.horizon is not None)
    whole_mean = cohort.modelled(ages, None, unsure)
    common = {
        "group": cohort.name,
        "age": ages,
        "at_risk": cohort.at_risk(ages).astype(int),
        **cohort.survival(ages).columns("survival"),
        **mean.columns("mrl"),
        "mrl_horizon": cohort.horizon or np.nan,
        "mrl_extrapolated": whole_mean.value,
    }
    parts = []
    for alpha in cohort.settings.alpha:
        quantile = cohort.quantile(ages, alpha)
        beyond = cohort.modelled(ages, alpha, ~cohort.is_firm(ages, quantile))
        own = {
            "alpha": alpha,
            **quantile.columns("qrl"),
            "qrl_extrapolated": beyond.value,
            "model": cohort.model_name,
            **whole_mean.columns("mrl_extrapolated"),
            **beyond.columns("qrl_extrapolated"),
        }
        parts.append(pd.DataFrame(common | own))
    return pd.concat(parts, ignore_index=True)


def remaining_life(outlook: Outlook, period: float) -> pd.DataFrame:
    """One row for each of a cohort's censored rows."""
    rows, alpha = outlook.rows, outlook.settings.first_alpha
    left, basis = outlook.life_left(alpha)
    chance = Estimate(*np.full((3, len(rows)), np.nan))
    own_life = Interval(np.nan, np.nan)
    if outlook.prediction:
        with quietly():
            found = outlook.failures(period)
        chance = Estimate(found.probability, found.probability_low, found.probability_high)
        own_life = outlook.life_interval()
    return rows.filter(["row", "id"]).assign(
        group=outlook.cohort.name,
        age=outlook.ages,
        count=rows["count"],
        alpha=alpha,
        **left.columns("remaining"),
        basis=basis,
        removed=rows.get("removed", 0),
        period=period,
        **chance.where(outlook.running > 0).columns("probability"),
        life_low=own_life.low,
        life_high=own_life.high,
    )
