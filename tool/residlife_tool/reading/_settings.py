"""Options, as Python or the command line gives them, checked and put in one form."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ._errors import ReadError, flag, quote
from .options import LAYOUTS, OPTIONS

_ROLES = (
    *("time", "event", "count", "entry", "group", "mode", "stress", "id"),
    *("start", "end", "last_seen", "interval_start", "interval_end"),
    *("failure_count", "censored_count", "at_risk"),
)
CODES = frozenset({"failed", "censored", "left_censored"})
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_DECIMALS = {"point": ".", "comma": ",", "dot": ".", ".": ".", ",": ","}


@dataclass(frozen=True)
class Settings:
    """What the user has settled. None, or an absent role, is left to the reader."""

    options: dict[str, Any]  # As they came.
    given: frozenset[str]  # The names of the options that have a value.
    columns: Mapping[str, list[str]]  # An empty list switches the role off.
    failed: list[str]
    censored: list[str]
    left_censored: list[str]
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

    @property
    def name_time_and_outcome(self) -> bool:
        """Whether the user has said where the time is, and the status or the failures."""
        timed = self.given & {"time", "start", "interval_end"}
        return bool(timed and self.given & {"event", "failure_count"})


def parse_settings(options: Mapping[str, Any]) -> Settings:
    """Check the keywords of `read_lifetimes`."""
    given = {name: _texts(name, options[name]) for name in OPTIONS}
    one = {name: texts[0] for name, texts in given.items() if texts}
    no_header = one.get("header_row", "").lower() == "none"
    named = {role: [name for name in given[role] if name.lower() != "none"] for role in _ROLES}
    return Settings(
        options=dict(options),
        given=frozenset(one),
        columns={role: names for role, names in named.items() if role in one},
        failed=given["failed"],
        censored=given["censored"],
        left_censored=given["left_censored"],
        as_of=one.get("as_of"),
        total_units=_positive("total_units", one.get("total_units")),
        sheet=one.get("sheet"),
        header_row=0 if no_header else _positive("header_row", one.get("header_row")),
        encoding=one.get("encoding"),
        delimiter=_delimiter(options["delimiter"]),
        decimal=_DECIMALS.get(_word("decimal", one, list(_DECIMALS), "point or comma") or ""),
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


def _word(name: str, given: dict[str, str], words: Sequence[str], wanted: str = "") -> str | None:
    if name in given and given[name].lower() not in words:
        wanted = wanted or f"{', '.join(words[:-1])} or {words[-1]}"
        raise ReadError(f"{flag(name)} takes {wanted}, not {quote(given[name])}.")
    return given[name].lower() if name in given else None


def _delimiter(text: str | None) -> str | None:
    if text is None or (len(text) == 1 and text not in '"\r\n\0'):
        return text
    names, wanted = {**DELIMITERS, "\\t": "\t", "none": ""}, "one character, tab, space or none"
    return names.get(_word("delimiter", {"delimiter": text}, list(names), wanted) or "")
