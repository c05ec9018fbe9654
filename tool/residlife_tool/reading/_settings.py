"""Options, as Python or the command line gives them, checked and put in one form."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ._errors import ReadError, flag, quote
from .options import LAYOUTS, OPTIONS

_ROLES = (
    *("time", "event", "count", "entry", "group", "mode", "stress", "id"),
    *("start", "end", "last_seen", "interval_start", "interval_end"),
    *("failure_count", "censored_count", "at_risk"),
)
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_DECIMALS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


@dataclass(frozen=True)
class Settings:
    """What the user has settled. None, or an absent role, is left to the reader."""

    columns: Mapping[str, list[str]]  # An empty list switches the role off.
    failed: list[str]
    censored: list[str]
    as_of: str | None
    total_units: int | None
    sheet: str | None
    header_row: int | None  # 0 for a file without headers.
    encoding: str | None
    delimiter: str | None  # Empty for a plain list.
    decimal: str | None
    date_order: str | None
    layout: str | None
    repeats: str | None


def parse_settings(options: Mapping[str, Any]) -> Settings:
    """Check the keywords of `read_lifetimes`."""
    given = {name: _texts(name, options[name]) for name in OPTIONS}
    one = {name: texts[0] for name, texts in given.items() if texts}
    header_row = one.get("header_row")
    no_header = header_row is not None and header_row.lower() == "none"
    return Settings(
        columns={
            role: [name for name in given[role] if name.lower() != "none"]
            for role in _ROLES
            if given[role]
        },
        failed=given["failed"],
        censored=given["censored"],
        as_of=one.get("as_of"),
        total_units=_positive("total_units", one.get("total_units")),
        sheet=one.get("sheet"),
        header_row=0 if no_header else _positive("header_row", header_row),
        encoding=one.get("encoding"),
        delimiter=_delimiter(options["delimiter"]),
        decimal=_choice("decimal", one.get("decimal"), _DECIMALS, "point or comma"),
        date_order=_word("date_order", one, ("dmy", "mdy", "ymd")),
        layout=_word("layout", one, LAYOUTS),
        repeats=_word("repeats", one, ("separate", "gaps", "first")),
    )


def _texts(name: str, value: Any) -> list[str]:
    if value is None:
        return []
    several = isinstance(value, Iterable) and not isinstance(value, str)
    texts = [str(item).strip() for item in (value if several else [value])]
    if len(texts) > 1 and not OPTIONS[name].many:
        raise ReadError(f"{flag(name)} takes one value, not {len(texts)}.")
    return texts


def _positive(name: str, text: str | None) -> int | None:
    if text is None:
        return None
    if not text.isdecimal() or len(text) > 15 or int(text) == 0:
        raise ReadError(f"{flag(name)} takes a whole number from 1 up, not {quote(text)}.")
    return int(text)


def _choice(name: str, text: str | None, choices: Mapping[str, str], wanted: str) -> str | None:
    if text is None:
        return None
    if text.lower() not in choices:
        raise ReadError(f"{flag(name)} takes {wanted}, not {quote(text)}.")
    return choices[text.lower()]


def _word(name: str, given: Mapping[str, str], words: tuple[str, ...]) -> str | None:
    wanted = f"{', '.join(words[:-1])} or {words[-1]}"
    return _choice(name, given.get(name), {word: word for word in words}, wanted)


def _delimiter(text: str | None) -> str | None:
    if text is None or (len(text) == 1 and text not in '"\r\n\0'):
        return text
    names = {**DELIMITERS, "\\t": "\t", "none": ""}
    return _choice("delimiter", text, names, "one character, tab, space or none")
