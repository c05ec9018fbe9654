"""Merging the rows of a very large file, so that models can be fitted quickly."""

import numpy as np
import pandas as pd

from residlife.lives.base import Array

#: Above this many rows, models are fitted to times merged into `BINS` narrow bins.
MOST_EXACT_ROWS, BINS = 20_000, 4000
#: For equivalent ages, such a table's measured stresses get this many bins, or no rows would merge.
_STRESS_BINS = 200


def binned(table: pd.DataFrame) -> pd.DataFrame:
    """The table itself, or for a large one its rows merged on a fine grid of times."""
    if len(table) <= MOST_EXACT_ROWS:
        return table
    table = table.drop(columns=["row", "id", "removed"], errors="ignore")
    if "interval_start" in table:  # bounds stay as they are, and only like rows merge
        return _merged(table)
    ages = [name for name in table if name.split(":")[0] in ("time", "entry")]
    merged = table.assign(**{name: _bin_means(table[name].to_numpy()) for name in ages})
    if "entry" in table:  # a unit that would lose its time at risk keeps its exact ages
        squeezed = merged["entry"] >= merged[[name for name in ages if name != "entry"]].min(axis=1)
        merged.loc[squeezed, ages] = table.loc[squeezed, ages]
    return _merged(merged)


def stresses_binned(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """The table itself, or for a large one its measured stresses rounded, so that rows merge."""
    if len(table) <= MOST_EXACT_ROWS:
        return table
    measured = (name for name in columns if table[name].nunique() > _STRESS_BINS)
    return table.assign(**{k: _bin_means(table[k].to_numpy(), _STRESS_BINS) for k in measured})


def _merged(table: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in table if name != "count"]
    return table.groupby(keys, dropna=False, as_index=False)["count"].sum()


def _bin_means(values: Array, count: int = BINS) -> Array:
    """Replace each value by the mean of its bin. Bins shrink to single values in both tails."""
    ordered = np.sort(values)
    reach = np.log(values.size)
    shares = 1 / (1 + np.exp(-np.linspace(-reach, reach, count)))
    ranks = (shares * (values.size - 1)).astype(int)
    bins = np.searchsorted(np.unique(ordered[ranks]), values)
    return (np.bincount(bins, values) / np.maximum(np.bincount(bins), 1))[bins]
