"""The three forms of rule, and the strengths that evidence can have.

A rule is about some `kinds` of candidate, whose names `candidates.py` gives, and applies `when` its
condition holds. Its `reason` can be checked against the case that `tool/tests/reader_rules.toml`
has under its name.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..conditions import Condition

#: A rival that is at most this much lighter than the reading is a doubt.
CLOSE = 12
#: A candidate that weighs no more than this is not offered, even after an alarm.
FLOOR = -20

#: These change the reading, and by themselves leave its rival as a doubt.
HINT, SLIGHT, FAIR = 3, 6, CLOSE
#: This just settles a question.
CLEAR = 14
#: A header that names its part, which settles a question even against a clear sign.
SURE = 2 * CLEAR
#: These outweigh a sure header; two of them; and anything at all.
STRONG, OVERRIDING, CERTAIN = 45, 60, 150

#: Kinds of candidate that several rules are about.
SPANS = "bounds difference ages"  # two numbers: a failure's bounds, clock readings, entry and exit
DATES = "dates no_end"
LAYOUTS = "rows once cumulative survivors total"


@dataclass(frozen=True)
class Rule:
    name: str
    reason: str
    kinds: str
    when: Condition


@dataclass(frozen=True)
class Veto(Rule):
    """Such a candidate is not considered, unless the user's options state it."""


@dataclass(frozen=True)
class Weight(Rule):
    """Adds `points` to the whole reading. Only differences between readings count.

    Points are a plain number only where the strengths on either side of it would change how a
    released version reads some file.
    """

    points: int


@dataclass(frozen=True)
class Alarm(Rule):
    """Puts the chosen candidate in doubt, however light its rivals. The braces take its columns."""

    words: str


R = TypeVar("R", bound=Rule)


class Rules(Generic[R]):
    """Rules of one form, to be looked up by the kind of a candidate."""

    def __init__(self, rules: Iterable[R]) -> None:
        self.all = list(rules)
        self._by_kind: dict[str, list[R]] = {}
        for rule in self.all:
            for kind in rule.kinds.split():
                self._by_kind.setdefault(kind, []).append(rule)

    def about(self, kind: str) -> list[R]:
        return self._by_kind.get(kind, [])
