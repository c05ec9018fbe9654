"""Numbers and labels as they appear in the report's sentences."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

#: Text between these two marks keeps its direction of writing to itself.
ISOLATE, END_ISOLATE = "\u2068", "\u2069"
RIGHT_TO_LEFT = (
    "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
)
DIRECTION_MARKS = "[\u200e\u200f\u202a-\u202e\u2066-\u2069]"
#: A long table shows this many rows, and the rest are a click away.
ROWS_SHOWN = 12
CANNOT_SAY = "The data cannot say"
STAR = "* From the models, as the data alone cannot say."
#: With limits further apart than this factor, a model's estimate would only mislead.
_TOO_WIDE = 300
#: A lower limit alone tells a reader nothing below these shares: of the median recorded age for a
#: life from new, and of a unit's own age for its life left.
NO_NEWS_FROM_NEW, NO_NEWS_LEFT = 0.05, 0.001


class Value(NamedTuple):
    """A time with its limits, and whether it comes from the `data` or else from which model."""

    estimate: float
    low: float
    high: float
    basis: str
    #: A lower limit below this is not worth telling by itself.
    no_news: float = 0

    @property
    def modelled(self) -> bool:
        return self.basis != "data"

    @property
    def only_a_floor(self) -> bool:
        """Whether nothing but the lower limit is worth telling."""
        vague = self.modelled and self.high > _TOO_WIDE * self.low
        return self.low > 0 and (np.isnan(self.estimate) or vague)

    @property
    def known(self) -> bool:
        """Whether there is anything to tell."""
        if self.only_a_floor:
            return self.low >= self.no_news
        return not np.isnan(self.estimate)

    def parts(self, unit: str = "", star: str = "*", in_full: bool = False) -> tuple[str, str]:
        """The estimate in words, and its limits. A model's answer is rounded and starred."""
        value, low, high = (rough(x) if self.modelled else x for x in self[:3])
        after = f" {isolated(unit)}".rstrip() + star * self.modelled
        if self.only_a_floor and not (in_full and np.isfinite(value + high)):
            return (f"at least {number(low)}{after}" if self.known else "–"), ""
        return ("–", "") if np.isnan(value) else (number(value) + after, limits(low, high))


def column(values: Sequence[Value], star: str = "*") -> list[tuple[str, str]]:
    """Values for a table. Lower limits stand alone only if all do, lest they pass for estimates."""
    in_full = not all(value.only_a_floor or np.isnan(value.low) for value in values)
    return [value.parts(star=star, in_full=in_full) for value in values]


def bracketed(main: str, aside: str) -> str:
    """An estimate, with any limits after it."""
    return f"{main} ({aside})" if aside else main


def number(value: float, digits: int = 3) -> str:
    """A number for reading: a few significant digits, and all those of a long whole number."""
    if not np.isfinite(value):
        return "–" if np.isnan(value) else "∞"
    if 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}"


def rough(value: float, digits: int = 3) -> float:
    """A model's answer, cut to the digits that it can hope to have."""
    return float(f"{value:.{digits}g}")


def limits(low: float, high: float) -> str:
    """An interval in words."""
    if np.isnan(low) or np.isnan(high):
        return ""
    if np.isinf(high):
        return f"at least {number(low)}" if low else "too few units for an interval"
    return f"{number(low)} to {number(high)}"


def percent(share: float) -> str:
    """A share or a chance, which is never rounded to a certainty."""
    if 0 < share < 0.0001:
        return "<0.01%"
    return ">99%" if 0.99 < share < 1 else f"{rough(100 * share, 2):g}%"


def p_number(p: float) -> str:
    """A p-value in a table."""
    return "–" if np.isnan(p) else "< 0.001" if p < 0.001 else f"{p:.2g}"


def p_value(p: float) -> str:
    """A p-value in a sentence."""
    return f"p {'' if p < 0.001 else '= '}{p_number(p)}"


def counted(count: float, noun: str) -> str:
    """A count with its noun, in the singular or plural."""
    return f"{count:,.0f} {noun}{'s' * bool(count != 1)}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """Names in a sentence, or the first few of many."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def capital(text: str) -> str:
    """Text that opens a sentence."""
    return text[:1].upper() + text[1:]


def isolated(label: object) -> str:
    """A label from the file. If it runs from right to left, it cannot move its neighbours."""
    text = re.sub(DIRECTION_MARKS, "", str(label))
    return f"{ISOLATE}{text}{END_ISOLATE}" if re.search(RIGHT_TO_LEFT, text) else text


def quantile_name(alpha: float) -> str:
    """What the report calls a quantile of the life left, or of life from new."""
    return "median" if alpha == 0.5 else f"B{100 * alpha:g}"
