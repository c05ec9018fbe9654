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
