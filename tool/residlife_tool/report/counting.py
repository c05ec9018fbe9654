"""How many units a table holds, and what has become of them."""

import numpy as np
import pandas as pd


def running_in(table: pd.DataFrame) -> pd.Series:
    """In each row, the censored units that the file does not say were removed."""
    return table["count"] * ~table["event"] - table.get("removed", 0)


def unit_counts(table: pd.DataFrame) -> dict[str, int]:
    """The number of `units`, and of those `failed`, `removed` and `running`."""
    again = _counted_again(table)
    return {
        "units": table["count"].sum() - again,
        "failed": table["count"][table["event"]].sum(),
        "removed": np.sum(table.get("removed", 0)) - again,
        "running": running_in(table).sum(),
    }


def _counted_again(table: pd.DataFrame) -> int:
    """The units of start–stop rows that a later row of this table takes up again.

    The reader keeps such rows apart where a group or a stress changes, and marks them as removed.
    """
    if not table.attrs.get("_continued_rows"):
        return 0
    last_entry = table.groupby("id")["entry"].transform("max")
    return table["removed"][last_entry >= table["time"]].sum()
