"""The keywords of `read_lifetimes`, which are also flags of `residlife report`."""

from collections.abc import Mapping
from typing import NamedTuple


class Option(NamedTuple):
    """A line of help, whether the option may be repeated, and whether it takes no value."""

    help: str
    many: bool = False
    switch: bool = False


LAYOUTS = ("rows", "columns", "suspensions", "warranty", "cumulative", "survivors", "once")
OPTIONS: Mapping[str, Option] = {
    "time": Option("column of lifetimes, or of intervals such as 0-100"),
    "event": Option("column that says whether each unit failed or was censored"),
    "failed": Option("status code that means failed", many=True),
    "censored": Option(
        "status code that means censored (still running or removed); with no status, such a time",
        many=True,
    ),
    "count": Option("column with the number of units that each row stands for"),
    "entry": Option("column with the age or date at which each unit came under observation"),
    "group": Option("column of groups to compare"),
    "mode": Option("column of failure modes"),
    "stress": Option("column of a stress, such as temperature or voltage", many=True),
    "id": Option("column of serial numbers or patient ids"),
    "start": Option("column with the date on which each life began"),
    "end": Option("column with the date on which each life ended"),
    "last_seen": Option("column with the date on which a unit with no end date was last seen"),
    "as_of": Option("date on which the units with no end date were still running"),
    "interval_start": Option("column with the start of each interval of a life table"),
    "interval_end": Option("column with the end of each interval of a life table"),
    "failure_count": Option("column with the number of failures at each time or interval"),
    "censored_count": Option("column with the number of units removed at each time or interval"),
    "at_risk": Option("column with the number of units that reach each time or interval"),
    "total_units": Option("number of units in a life table, survivors included"),
    "sheet": Option("name or number of the sheet in a workbook"),
    "header_row": Option("number of the row that holds the headers, or none"),
    "encoding": Option("text encoding, such as utf-8, cp1250 or shift_jis"),
    "delimiter": Option("what separates the columns: a character, tab, space or none"),
    "decimal": Option("decimal mark: point or comma"),
    "date_order": Option("order of day, month and year in dates: dmy, mdy or ymd"),
    "layout": Option(f"how the table is laid out: {', '.join(LAYOUTS)}"),
    "repeats": Option("how to take several rows for one unit: separate, gaps or first"),
    "strict": Option("stop at a doubt about what a column means", switch=True),
    "left_censored": Option("status code that means had already failed by that time", many=True),
}
