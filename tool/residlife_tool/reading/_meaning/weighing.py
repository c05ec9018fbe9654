"""The one rule: the heaviest reading is the reading, a close rival a doubt, and a tie a stop."""

from collections.abc import Sequence
from typing import NamedTuple

from .._cells.columns import Table
from .._errors import listing
from .alarms import ALARMS
from .evidence import CLOSE, EVIDENCE, FLOOR, MISFITS
from .reading import Reading, Way, as_named
from .ways import PARTS, Step, codes, units, with_labels

#: This many ways to fill a part are followed to a whole reading.
_MOST_WAYS = 24


class Question(NamedTuple):
    """A part as it was filled, with the other ways to fill it that deserve a hearing."""

    chosen: Way
    rivals: list[Way]
    tied: list[Way]  # The rivals that weigh as much.
    alarms: list[str]
    lead: int  # Over the next way; an alarm counts as a distant rival.


def weigh(table: Table) -> tuple[Reading, list[Question]]:
    """The best reading of a table, and the questions that it leaves, the closest first."""
    reading, questions = as_named(table), list[Question]()
    for i, step in enumerate([*PARTS, codes, units], start=1):
        reading = with_labels(reading) if step is units else reading
        if question := _question(reading, step, PARTS[i:]):
            questions += [question] if question.rivals or question.alarms else []
            reading = question.chosen.reading
    return reading, sorted(questions, key=lambda question: question.lead)


def _question(reading: Reading, step: Step, later: Sequence[Step]) -> Question | None:
    """Judge each way to take a step by the whole reading that it leads to."""
    if not (weighed := _weighed(reading, step)[:_MOST_WAYS]):
        return None
    if len(weighed) > 1:
        weighed = [(weight + _to_come(way.reading, later), way) for weight, way in weighed]
    (most, chosen), *others = sorted(weighed, key=lambda pair: -pair[0])
    heard = [words for sign, words in ALARMS.get(chosen.kind, []) if chosen.shows(sign)]
    alarms = [words.format(listing(chosen.columns)) for words in heard if not chosen.stated]
    rivals = [way for weight, way in others if alarms or most - weight <= CLOSE]
    tied = [way for weight, way in others if weight == most]
    lead = most - others[0][0] if tied or (others and not alarms) else CLOSE
    return Question(chosen, rivals, tied, alarms, lead)


def _to_come(reading: Reading, steps: Sequence[Step]) -> int:
    """The most weight that these steps add, if each takes one of its two heaviest ways."""
    for i, step in enumerate(steps, start=1):
        if weighed := _weighed(reading, step)[:2]:
            return max(weight + _to_come(way.reading, steps[i:]) for weight, way in weighed)
    return 0


def _weighed(reading: Reading, step: Step) -> list[tuple[int, Way]]:
    """The ways that are worth a thought, the heaviest first. One that options state always is."""
    found = []
    for way in step(reading):
        if way.stated or not any(way.shows(sign) for (sign,) in MISFITS.get(way.kind, [])):
            weight = sum(points for points, sign in EVIDENCE.get(way.kind, []) if way.shows(sign))
            if weight > FLOOR or way.stated or not way.columns:
                found.append((weight, way))
    return sorted(found, key=lambda pair: -pair[0])
