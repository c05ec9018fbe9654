"""Dates in the usual spellings, as days since 1970."""

import datetime as dt
import re
from collections.abc import Iterable

import numpy as np

from residlife.lives.base import Array

from .._cells.columns import Column, Table
from .._errors import ReadError, quote
from .._meaning.kinds import is_no_date
from .._shapes import DATE
from .._words import plain

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_FAR_FUTURE = np.datetime64("2099-01-01").astype(float)
#: Where databases and spreadsheets begin to count, and so what they show for an empty date.
_DAYS_ZERO = np.array(["0001", "1753", "1899-12-30", "1899-12-31", "1900"], "M8[D]").astype(float)
_CLOCK = re.compile(r"(\d+)(:[\d:.]+) ?(?:([ap])\.? ?m\.?)? ?(z|utc|[-+][\d:]+)?", re.IGNORECASE)
_SPELLINGS = [
    "jan january januar janner janv janvier ene enero",
    "feb february februar fev fevr fevrier febrero",
    "mar march mrz marz mars marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august aout ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember decembre dic diciembre",
]
_MONTHS = {word: i for i, words in enumerate(_SPELLINGS, start=1) for word in words.split()}
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}


def date_order(table: Table, columns: Iterable[Column]) -> str:
    """The order in which dates such as 01/02/2024 are written, from all the dates together."""
    order = table.settings.date_order
    doubtful = [
        (column, value, match)
        for column in columns
        for value in column.values
        if not value[:4].isdigit()
        and (match := DATE.fullmatch(value))
        and (match["a"] + match["b"]).isdigit()
    ]
    if not doubtful:
        return order or "dmy"
    for _, _, match in doubtful:
        if order is None and max(int(match["a"]), int(match["b"])) > 12:
            order = "dmy" if int(match["a"]) > 12 else "mdy"
    for column, value, match in doubtful:
        # Dates with points put the day first wherever they are written.
        if order is None and int(match["a"]) != int(match["b"]) and "." not in match["mark"]:
            advice = "Give --date-order dmy or --date-order mdy."
            column.reject(column.cells == value, f"may have the day or the month first. {advice}")
    order = order or "dmy"
    table.note(f"Dates like {quote(doubtful[0][1])} are read as {_ORDERS[order]} (--date-order).")
    return order


def read_dates(table: Table, column: Column, order: str, start: Array | None) -> Array:
    """A column's dates; NaN where there is none, or a word such as "running".

    With a `start` they are ends, where a database may put one such as 9999-12-31 for "not yet".
    """
    found = [_parse(value, order) for value in column.values]
    bad = [d is None and not is_no_date(v) for d, v in zip(found, column.values, strict=True)]
    problem = "is not a date. Write it like 2024-01-31, or check --date-order."
    column.reject(column.spread(bad, bool), problem)
    days = column.spread(found, float)
    if start is not None:
        placeholder = (days >= _FAR_FUTURE) | (np.isin(days, _DAYS_ZERO) & (days < start))
        if placeholder.any():
            table.note(f"In {column}, {quote(column.cells[placeholder][0])} stands for no date.")
        days[placeholder] = np.nan
    return days


def read_as_of(text: str, order: str | None, dated: bool) -> float:
    """The --as-of option: a date, or a number if the start and end are numbers."""
    if dated:
        found = {_parse(text, each) for each in ([order] if order else ["dmy", "mdy"])}
    else:
        found = {float(text) if text.replace(".", "", 1).isdecimal() else None}
    if len(days := [day for day in found if day is not None]) != 1:
        wanted = "a date written like 2024-01-31" if dated else "a number, like the start and end"
        raise ReadError(f"--as-of takes {wanted}, not {quote(text)}.")
    return days[0]


def _parse(text: str, order: str) -> float | None:
    try:
        moment = dt.datetime.fromisoformat(text)
    except ValueError:
        try:
            moment = dt.datetime.fromisoformat(_as_iso(text, order))
        except ValueError:
            return None
    return (moment.replace(tzinfo=moment.tzinfo or dt.UTC) - _EPOCH) / dt.timedelta(days=1)


def _as_iso(text: str, order: str) -> str:
    match = DATE.fullmatch(" ".join(text.split()))
    if match is None:
        raise ValueError(text)
    a, b, c = match.group("a", "b", "c")
    if not a.isdigit():
        order = "mdy"
    elif len(a) == 4:
        order = "ymd"
    elif not b.isdigit() and (order == "mdy" or len(c) == 4):
        order = "dmy"
    parts = dict(zip(order, (a, b, c), strict=True))
    year = dt.datetime.strptime(parts["y"], "%y" if len(parts["y"]) == 2 else "%Y").year
    month = int(_MONTHS.get(plain(parts["m"]), parts["m"]))
    date = f"{year:04}-{month:02}-{int(parts['d']):02}"
    if not match["clock"]:
        return date
    clock = _CLOCK.fullmatch(match["clock"])
    if clock is None:
        raise ValueError(text)
    hour, rest, half, zone = clock.groups("")
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
    return f"{date}T{hours:02}{rest}{zone if zone[:1] in '+-' else ''}"
