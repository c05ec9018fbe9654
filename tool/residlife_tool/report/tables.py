"""A cohort's rows of `residual_life.csv` and `remaining_life.csv`."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from residlife.lives.base import Array

from .cohorts import Cohort, Estimate, quietly


def table_ages(cohort: Cohort) -> Array:
    """The user's ages, or a few round ones up to the last that 2% of units, and three, reach."""
    end = cohort.last_time_with(max(3, cohort.sample.n / 50))
    ticks = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(0, end or 1)
    round_ages = [float(f"{age:.12g}") for age in ticks if age < end]
    return np.array(cohort.settings.ages or round_ages or [0], float)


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


def remaining_life(group: Cohort, cohort: Cohort, period: float) -> pd.DataFrame:
    """One row for each of a group's censored rows, by the estimates of `cohort`.

    A sample's own curve jumps from age to age, so the models answer unless they fit poorly.
    """
    rows, alpha = group.table[~group.table["event"]], cohort.settings.first_alpha
    ages, removed = rows["time"].to_numpy(), rows.get("removed", 0)
    left, firm = cohort.modelled(ages, alpha), np.zeros(ages.size, bool)
    if cohort.misfit:
        own = cohort.quantile(ages, alpha)
        firm = cohort.is_firm(ages, own) & np.isfinite(own.high)
        left = Estimate(*np.where(firm, own, left))
    chance = Estimate(*np.full((3, ages.size), np.nan))
    level, until = cohort.settings.level, cohort.settings.warranty
    if cohort.model:
        with quietly():
            found = cohort.model.failures(ages, period, until=until, **level)
        chance = Estimate(found.probability, found.probability_low, found.probability_high)
    own_life = cohort.prediction and cohort.prediction.life_interval(ages, **level)
    return rows.filter(["row", "id"]).assign(
        group=group.name,
        age=ages,
        count=rows["count"],
        alpha=alpha,
        **left.columns("remaining"),
        basis=cohort.bases(ages, left.value, firm),
        removed=removed,
        period=period,
        **chance.where(rows["count"] > removed).columns("probability"),
        life_low=own_life.low if own_life else np.nan,
        life_high=own_life.high if own_life else np.nan,
    )
