"""The step from a table of lifetimes to the sample that the methods take."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from residlife.lives.empirical import Empirical

from ..diagnosis.inspected import Inspected
from ..diagnosis.terms import Sample

#: The unit of time of each sample whose table named one, for the axes of its plots.
UNITS: WeakKeyDictionary[Sample, str] = WeakKeyDictionary()


def sample_from(table: pd.DataFrame) -> Empirical | Inspected:
    """The sample in a table from `read_lifetimes`, with its counts, entry ages and failure modes.

    Groups and stresses are pooled, so to keep them apart, pass the rows of one at a time.

    Parameters
    ----------
    table
        What `read_lifetimes` gave, or some of its rows.

    Returns
    -------
    Empirical or Inspected
        An `Inspected`, which has no modes, if any of these failures is known only to an interval.

    Examples
    --------
    >>> import pandas as pd
    >>> import residlife as rl
    >>> seals = pd.DataFrame({"hours": [120, 340, 560], "failed": [1, 1, 0], "count": [1, 2, 7]})
    >>> rl.sample_from(rl.read_lifetimes(seals))
    Empirical(10 units, 3 failed)
    """
    if not isinstance(table, pd.DataFrame) or not {"time", "event", "count"} <= {*table.columns}:
        raise TypeError(
            "sample_from needs a table with the columns time, event and count, as read_lifetimes "
            "gives: use sample_from(read_lifetimes(your_table))"
        )
    if table.empty:
        raise ValueError("the table has no rows")
    sample = inspections_in(table) or exact_times_in(table)
    if unit := table.attrs.get("unit"):
        UNITS[sample] = unit
    return sample


def inspections_in(table: pd.DataFrame) -> Inspected | None:
    """A table's units as inspections, unless it has no intervals or they are all exact times."""
    if "interval_start" not in table:
        return None
    failed, entry = table["event"], table.get("entry")
    low = table["interval_start"].where(failed, table["time"])
    high = table["interval_end"].where(failed, np.inf)
    if (low == high)[failed].all():
        return None
    return Inspected(low.clip(lower=entry), high, count=table["count"], entry=entry)


def exact_times_in(table: pd.DataFrame) -> Empirical:
    """A table's units, with its times taken as exact."""
    entry = table.get("entry")
    if entry is not None and failed_at_zero(table).any():  # such a unit entered before age 0
        entry = entry.where(entry > 0, -table["time"].max() - 1)
    count, mode = table["count"], table.get("mode")
    return Empirical(table["time"], table["event"], count=count, entry=entry, mode=mode)


def failed_at_zero(table: pd.DataFrame) -> pd.Series:
    """The rows of units that were dead on arrival."""
    return table["event"] & (table["time"] == 0) & (table["count"] > 0)
