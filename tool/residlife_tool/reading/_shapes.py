"""What numbers, dates and intervals look like, before anything is known of their column."""

import re

from ._headers import is_unit


def _number(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}'’\s]\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    digits = rf"(?:\d+|{grouped}|{lakhs})(?:[{decimal}．]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+−]?(?:{digits})(?:[eE][-+]?\d+)?")


NUMBER = {".": _number(".", ","), ",": _number(",", ".")}  # By decimal mark.
CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
DATE = re.compile(
    r"(?:[^\W\d]{2,9}\.?,? (?=\w+[-/., ]+\w+[-/., ]+\d+(?:$|[ ,])))?"  # A day of the week.
    r"(?P<a>\d{1,4}|[^\W\d]{3,10})(?:st|nd|rd|th|er)?(?P<mark>[-/., ]+|(?<=\d)(?=[^\W\d]))(?:de )?"
    r"(?P<b>\d{1,2}|[^\W\d]{3,10})(?:st|nd|rd|th)?(?:[-/., ]+|(?<=[^\W\d])(?=\d))(?:de )?"
    r"(?P<c>\d{1,4})(?:(?:T|,? +|:)(?P<clock>\d{1,2}:\d\d.*))?",
    re.IGNORECASE,
)
COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d")
_BOUND = r"\d[\d.,'’ \u00a0\u202f]{0,30}?"
_OPEN = r"\+?inf(?:inity)?|∞"
_INTERVALS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"[\[(\]]? *(?P<low>{_BOUND}) *(?:[-–—;]|\.\.|to|bis|à|a) *<? *"
        rf"(?:(?P<high>{_BOUND})|{_OPEN})? *[\])\[]?",
        rf"[\[(\]] *(?P<low>{_BOUND}), +(?:(?P<high>{_BOUND})|{_OPEN})? *[\])\[]",
        rf"[\[(\]] *(?P<low>[\d.]+) *,(?:(?P<high>[\d.]+)|{_OPEN})? *[\])\[]",
        rf"(?:>=?|≥|over|above|über) *(?P<low>{_BOUND})",
        rf"(?P<low>{_BOUND}) *(?:\+|and over|or more)",
        rf"(?:<=?|≤|under|below|up to) *(?P<high>{_BOUND})",
    )
]


class StoredNumber(str):
    """The digits of a number that a workbook stores as such, so that its point is a decimal."""


def split_censoring_mark(text: str) -> tuple[str, bool]:
    """A time without the mark of "120+", "120*" or ">120", and whether it had one."""
    if len(text) > 1 and text[-1] in "+*":
        return text[:-1].rstrip(), True
    if len(text) > 1 and text[0] == ">":
        return text[1:].lstrip(), True
    return text, False


def split_unit(text: str) -> tuple[str, str]:
    """The number and the unit of "120 h"; the unit is empty if there is none."""
    match = re.fullmatch(r"(.{0,40}\d)\s*(%|℃|[°º]? ?[^\W\d]{1,16}\.?)", text)
    return (match[1], match[2]) if match and (match[2] == "%" or is_unit(match[2])) else (text, "")


def split_interval(text: str) -> tuple[str, str] | None:
    """The bounds of "(0,1]", "0-100" or "100+". An open end is empty."""
    for pattern in _INTERVALS:
        if match := pattern.fullmatch(split_unit(text)[0]):
            bounds = match.groupdict("")
            return bounds.get("low", "").strip(), bounds.get("high", "").strip()
    return None


def is_number(text: str) -> bool:
    """Whether a text is a number by some convention, perhaps with a unit or a censoring mark."""
    digits = split_unit(split_censoring_mark(text)[0])[0]
    return any(pattern.fullmatch(digits) for pattern in (*NUMBER.values(), CLOCK))


def is_infinite(text: str) -> bool:
    return text.lower().lstrip("+") in ("inf", "infinity", "∞")


def is_date(text: str) -> bool:
    """Whether a text has the three parts of a date."""
    match = DATE.fullmatch(text)
    if match is None or is_number(text):
        return False
    if match["a"].isdigit() and match["b"].isdigit():
        return match["mark"].strip() in ("-", "/", ".") and "," not in text[: match.end("c")]
    return match["a"].isdigit() or match["b"].isdigit()


def is_value(text: str) -> bool:
    """Whether a cell holds a number, a date or an interval, as opposed to words."""
    return is_number(text) or is_date(text) or split_interval(text) is not None
