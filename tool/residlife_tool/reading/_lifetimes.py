"""`read_lifetimes`: a file goes through `_cells`, `_meaning` and `_values`, in that order."""

import datetime as dt
import warnings
from collections.abc import Sequence

import pandas as pd

from residlife.lives.base import ResidualLifeWarning

from ._cells.files import Source, read_grid
from ._cells.grid import no_saved_value
from ._cells.table import find_table
from ._doubts import read_or_ask
from ._errors import ReadError
from ._limits import memory_for
from ._settings import parse_settings


def read_lifetimes(
    path: Source,
    *,
    time: str | int | None = None,
    event: str | int | None = None,
    failed: str | int | Sequence[str | int] | None = None,
    censored: str | int | Sequence[str | int] | None = None,
    count: str | int | None = None,
    entry: str | int | None = None,
    group: str | int | None = None,
    mode: str | int | None = None,
    stress: str | int | Sequence[str | int] | None = None,
    id: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    last_seen: str | int | None = None,
    as_of: str | float | dt.date | None = None,
    interval_start: str | int | None = None,
    interval_end: str | int | None = None,
    failure_count: str | int | None = None,
    censored_count: str | int | None = None,
    at_risk: str | int | None = None,
    total_units: str | int | None = None,
    sheet: str | int | None = None,
    header_row: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    layout: str | None = None,
    repeats: str | None = None,
    strict: bool = False,
    left_censored: str | int | Sequence[str | int] | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, plain list, .xlsx file or DataFrame of lifetimes into one tidy table.

    An ordinary file needs no options. Those that name a column take its header in any letter
    case, its number from 1, or "none" to switch off a column that would be detected.

    Parameters
    ----------
    path
        A path or an open file, perhaps gzipped, or a DataFrame.
    time, event, count, entry, group, mode, stress, id
        The columns of lifetimes, status codes, numbers of units, ages at entry, groups, failure
        modes, stresses (one or several) and serial numbers.
    failed, censored, left_censored
        The status codes, one or several, that mean failed, censored, and had already failed at
        some age before the row's time; "blank" is an empty cell.
    start, end, last_seen, as_of
        Columns of dates in place of lifetimes. A unit with no end is censored at its date in the
        column `last_seen`, or else at the date `as_of`.
    interval_start, interval_end, failure_count, censored_count, at_risk, total_units
        The columns of a life table, and the number of its units with the survivors.
    sheet, header_row, encoding, delimiter, decimal, date_order
        How the file is written, where that cannot be told from its content.
    layout
        "columns" for a column of lifetimes for each group, "suspensions" for failure times beside
        suspension times, "warranty" for a Nevada chart, "cumulative" or "survivors" for running
        totals, "once" for units inspected once, or "rows" for none of these.
    repeats
        For several rows with one id: "separate" lives, the "gaps" between repairs, or the "first".
    strict
        Whether a doubt is an error. Otherwise it is a `ResidualLifeWarning`.

    Returns
    -------
    DataFrame
        `time`, `event` (True = failed), `count` and `row` (in the file, from 1), and where present
        `entry`, `group`, `mode`, `stress`, `stress_2`, ..., `id`, `interval_start`,
        `interval_end`, `time:<mode>`, `event:<mode>` and `removed` (how many of the row's censored
        units the file says were taken out of use). Its `attrs` hold `notes` (sentences on how
        the file was read), `doubts` (each guess that has a rival), `columns`,
        `unit`, `stress_units` and perhaps `modes`.

    Raises
    ------
    ReadError
        If the file is unreadable, too large, invalid or ambiguous. The message names the option
        that settles it as a flag: `--date-order` is the keyword `date_order`.

    Examples
    --------
    >>> import io
    >>> import residlife as rl
    >>> table = rl.read_lifetimes(io.StringIO("hours,status\\n120,failed\\n340,running"))
    >>> table[["time", "event"]]
        time  event
    0  120.0   True
    1  340.0  False
    """
    settings = parse_settings(locals())
    notes: list[str] = []
    grid = read_grid(path, settings, notes)
    try:
        with memory_for(grid.cells.size):
            frame, doubts = read_or_ask(find_table(grid, settings, notes))
    except ReadError as error:
        if not grid.unsaved:
            raise
        # A complaint about those very cells would call them empty, or repeat the hint.
        hint = no_saved_value(grid.unsaved)
        about_them = "empty" in str(error) or hint in str(error)
        raise ReadError(hint if about_them else f"{error} {hint}") from None
    if grid.unsaved:
        doubts.insert(0, f"{no_saved_value(grid.unsaved)} The table was read without them.")
    if strict and doubts:
        raise ReadError(doubts[0])
    frame.attrs |= {"notes": notes + doubts, "doubts": doubts}
    for doubt in doubts:
        warnings.warn(doubt, ResidualLifeWarning, stacklevel=2)
    return frame
