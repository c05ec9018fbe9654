"""Kinds of data that we cannot analyse. They are named wherever a column shows them."""

from dataclasses import dataclass

from .. import kinds, relations
from ..conditions import (
    Condition,
    after,
    given,
    has,
    values,
    words,
)
from ..relations import some_censored
from .signs import (
    sure_status,
    whole,
    zero_or_one,
)

_right = values(lambda column: "right" in kinds.codes_in(column))
_ends_every_life = relations.after_the_time & ~some_censored
_unused = Condition(lambda reading, column: column in reading.unused)
_one_mode = words("mode|cause") & zero_or_one & ~given("event") & ~has("event", sure_status)
_losses = words("lost|withdr|remov|susp|cens") & ~words("cum|total") & whole


@dataclass(frozen=True)
class Unhandled:
    """No option settles it. The braces in its `words` take the columns that show it."""

    when: Condition
    words: str


UNHANDLED = [
    Unhandled(
        words("trun(?![kn])") & (_right | _ends_every_life),
        "By {}, units are listed only if they failed by some age. Such right truncation is not "
        "handled, and makes lives seem too short. SurPyval handles it.",
    ),
    Unhandled(
        sure_status & values(lambda column: {"start", "end"} <= kinds.codes_in(column)),
        '"Start" and "End" in {} mark the windows in which repaired systems were watched. Such '
        "logs are not handled: give each life a row of its own.",
    ),
    Unhandled(
        _one_mode & after(_one_mode) | words("left ?cens") & zero_or_one & _unused,
        "A flag for each kind of failure, as in {}, is not handled. Use one column of codes.",
    ),
    Unhandled(
        _losses & _unused & has("censored_count") & ~has("at_risk"),
        "More than one column of removals is not handled, so {} is left out. Add them up.",
    ),
]
