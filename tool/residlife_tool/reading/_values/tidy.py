"""The steps from a reading to its table of lifetimes, and the account of what they did."""

from math import inf

import pandas as pd

from .._cells.columns import Column
from .._cells.grid import no_saved_value
from .._errors import ReadError, flag, listing, quote, row_numbers
from .._headers import temperature_unit, time_unit, worded
from .._meaning.kinds import holds_dates
from .._meaning.reading import Reading
from .._meaning.wide import LAYOUTS
from .._words import TIME_UNITS, plain
from .counts import apply_counts
from .layouts import Fields, read_layout
from .numbers import cell_unit, read_numbers
from .repeats import apply_repeats
from .reshaping import life_table, stacked

_FIRST = ("time", "event", "count", "row", "entry", "group", "mode")
#: A part or a layout, and the parts or layouts of which it needs one.
_NEEDS = [
    ("last_seen end", "start"),
    ("start", "end last_seen"),
    ("interval_start", "interval_end"),
    ("interval_end", "interval_start"),
    ("censored_count at_risk cumulative once", "failure_count survivors"),
    ("once survivors", "at_risk"),
]
_UNITS = r"\b(avalu|units?|uom|einheit)\b"
_PARTS = {"event": "status", "last_seen": "date last seen", "at_risk": "number at risk"}


def tidy(reading: Reading) -> pd.DataFrame:
    """Reshape the table, read its parts, count the units, and join each unit's rows."""
    _check_whole(reading)
    first_note = len(reading.table.notes)
    if reading.spread:
        reading = life_table(reading) if reading.layout == "warranty" else stacked(reading)
    table, parts = reading.table, dict(sorted(reading.columns.items(), key=lambda p: _place(p[0])))
    stresses = {role: column for role, column in parts.items() if role.startswith("stress")}
    fields = {**read_layout(reading), "row": table.rows, **_labels(reading)}
    for name, column in stresses.items():
        fields[name] = read_numbers(table, column, missing="Fill it in, or give --stress none.")
    frame = apply_repeats(reading, apply_counts(reading, pd.DataFrame(fields)))
    continued = frame["removed"] * frame.get("continued", False)
    if removed := (frame["removed"] - continued).sum():
        table.note(f"Of the censored units, the file says that {removed:,} had been removed.")
    unwanted = ["since", "continued"] + ["removed"] * (not frame["removed"].any())
    frame = frame[sorted(frame.columns.drop(unwanted, errors="ignore"), key=_place)]

    if said := [f"{c} is the {_part(role)}" for role, c in parts.items() if c.number]:
        table.notes.insert(first_note, f"C{listing(said, len(said), inf)[1:]}.")
    if reading.unused:
        table.note(f"Not used: {listing(reading.unused, 30, inf)}.")
    frame.attrs = {
        "columns": {role: column.header or str(column) for role, column in parts.items()},
        "unit": _unit(reading),
        "stress_units": [temperature_unit(cell_unit(c) or c.header) for c in stresses.values()],
    }
    if reading.modes:
        frame.attrs["modes"] = reading.modes
    # These two are for the report alone.
    if reading.layout == "warranty":
        frame.attrs["_warranty_chart"] = True
    if continued.any():
        frame.attrs["_continued_rows"] = True
    return frame


def _check_whole(reading: Reading) -> None:
    """Refuse a reading that lacks a column, or that would leave a named one unread."""
    table, layout = reading.table, flag("layout", reading.layout)
    used = {column.number for column in table.columns if column not in reading.unused}
    if any(c.column in used and table.rows[0] <= c.row <= table.rows[-1] for c in table.unsaved):
        raise ReadError(no_saved_value(table.unsaved))
    if reading.layout in LAYOUTS and not reading.spread:
        raise ReadError(f"{layout} does not fit {listing(table.columns)}.")
    found = {*reading.columns, "" if "event" in reading else reading.layout or ""}
    for names, needed in _NEEDS:
        if (asked := found & {*names.split()}) and not found & {*needed.split()}:
            option = flag(min(asked)) if min(asked) in reading else layout
            raise ReadError(f"{option} needs {flag(needed.split()[0])} as well.")
    if not (reading.spread or reading.modes or {"time", "start", "interval_end"} & found):
        raise ReadError(
            f"No column of lifetimes was found among {listing(table.columns)}. Name it with "
            "--time, or two columns of dates with --start and --end. If the columns were not split "
            "rightly, give --delimiter or --header-row."
        )
    for role in ("event", "count"):
        if role in reading and "failure_count" in reading:
            raise ReadError(f"{flag(role)} and --failure-count do not go together. Give one.")


def _place(name: str) -> int:
    """The order of the result's columns: these, the stresses, any others, and `removed`."""
    later = len(_FIRST) + (not name.startswith("stress")) + (name == "removed")
    return _FIRST.index(name) if name in _FIRST else later


def _part(role: str) -> str:
    """A role in the words of a note."""
    kind, _, mode = role.partition(":")
    return _PARTS.get(kind, kind.replace("_", " ")) + f" of mode {mode}" * bool(mode)


def _labels(reading: Reading) -> Fields:
    fields: Fields = {role: reading[role].labels() for role in ("group", "id") if role in reading}
    if "group" in fields and (blank := fields["group"] == "").any():
        fields["group"][blank] = "(blank)"
        rows = row_numbers(reading.table.rows[blank])
        reading.table.note(f'The group is empty in {rows}, and is called "(blank)" there.')
    if "id" in fields:
        fields["id"][fields["id"] == ""] = None
    for column in (reading[role] for role in ("group", "mode") if role in reading):
        first: dict[str, str] = {}
        pairs = ((first.setdefault(" ".join(v.casefold().split()), v), v) for v in column.values)
        if alike := next((pair for pair in pairs if pair[0] != pair[1]), None):
            both = f"{listing(map(quote, alike))} in {column}"
            reading.table.note(f"{both} are kept apart. If they are the same, spell them alike.")
    return fields


def _unit(reading: Reading) -> str | None:
    """The unit of time: that of dates, of the times' cells or header, or in a column of its own."""
    own = [_only_unit(c) for c in reading.table.columns if worded(c.header, _UNITS)]
    if "start" in reading and holds_dates(reading["start"]):
        return "days"
    roles = ["time", "interval_end", "end", *(f"time:{mode}" for mode in reading.modes)]
    columns = [reading[role] for role in roles if role in reading]
    units = [TIME_UNITS.get(plain(cell_unit(c))) or time_unit(c.header) for c in columns]
    return next(filter(None, units + own), None)


def _only_unit(column: Column) -> str | None:
    """The unit of time that a column gives for every row. Items may be named D, H and S."""
    units = [TIME_UNITS.get(plain(value)) for value in column.sample]
    if not (units and all(units) and (len(set(units)) == 1 or max(map(len, column.sample)) > 1)):
        return None
    other = [TIME_UNITS.get(plain(value), units[0]) != units[0] for value in column.values]
    advice = "Convert all the times to one unit."
    column.reject(column.spread(other, bool), f"is not the unit of the rows above. {advice}")
    return units[0]
