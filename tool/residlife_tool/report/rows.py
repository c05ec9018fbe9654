"""A table's columns in the forms that the methods take."""

import numpy as np
import pandas as pd

from ..diagnosis.rounded_fits import Rows


def rows_of(table: pd.DataFrame) -> Rows:
    """The table's times, taken as exact."""
    return Rows(
        table["time"].to_numpy(float),
        table["event"].to_numpy(bool),
        table["count"].to_numpy(float),
        table["entry"].to_numpy(float) if "entry" in table else np.zeros(len(table)),
    )


def failed_at_zero(table: pd.DataFrame) -> pd.Series:
    """The rows of units that were dead on arrival."""
    return table["event"] & (table["time"] == 0) & (table["count"] > 0)


def entry_ages(table: pd.DataFrame) -> pd.Series | None:
    """The table's ages at entry, if it has any. A unit that failed at age 0 entered before it."""
    if "entry" not in table or not failed_at_zero(table).any():
        return table.get("entry")
    return table["entry"].where(table["entry"] > 0, -table["time"].max() - 1)
