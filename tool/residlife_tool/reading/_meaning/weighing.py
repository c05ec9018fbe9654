"""The one rule: the heaviest reading is the reading, a close rival a doubt, and a tie a stop."""

from collections.abc import Sequence
from typing import NamedTuple

from .._cells.columns import Table
from .._errors import listing
from .alarms import ALARMS
from .candidates import PARTS, Step, codes, units, with_labels
from .evidence import CLOSE, EVIDENCE, FLOOR, VETOES
from .reading import Candidate, Reading, as_named

#: This many candidates for a part are followed to a whole reading.
_MOST_CANDIDATES = 24


class Question(NamedTuple):
    """A part as it was filled, with the other candidates that deserve a hearing."""

    chosen: Candidate
    rivals: list[Candidate]
    tied: list[Candidate]  # The rivals that weigh as much.
    alarms: list[str]
    lead: int  # Over the next candidate; an alarm counts as a distant rival.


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
    """Judge each candidate for a step by the whole reading that it leads to."""
    if not (weighed := _weighed(reading, step)[:_MOST_CANDIDATES]):
        return None
    if len(weighed) > 1:
        weighed = [
            (weight + _to_come(candidate.reading, later), candidate)
            for weight, candidate in weighed
        ]
    (most, chosen), *others = sorted(weighed, key=lambda pair: -pair[0])
    heard = [words for condition, words in ALARMS.get(chosen.kind, []) if chosen.shows(condition)]
    alarms = [words.format(listing(chosen.columns)) for words in heard if not chosen.stated]
    rivals = [candidate for weight, candidate in others if alarms or most - weight <= CLOSE]
    tied = [candidate for weight, candidate in others if weight == most]
    lead = most - others[0][0] if tied or (others and not alarms) else CLOSE
    return Question(chosen, rivals, tied, alarms, lead)


def _to_come(reading: Reading, steps: Sequence[Step]) -> int:
    """The most weight that these steps add, if each takes one of its two heaviest candidates."""
    for i, step in enumerate(steps, start=1):
        if weighed := _weighed(reading, step)[:2]:
            return max(
                weight + _to_come(candidate.reading, steps[i:]) for weight, candidate in weighed
            )
    return 0


def _weighed(reading: Reading, step: Step) -> list[tuple[int, Candidate]]:
    """The candidates worth a thought, the heaviest first. One that options state always is."""
    found = []
    for candidate in step(reading):
        if candidate.stated or not any(
            candidate.shows(condition) for (condition,) in VETOES.get(candidate.kind, [])
        ):
            weight = sum(
                points
                for points, condition in EVIDENCE.get(candidate.kind, [])
                if candidate.shows(condition)
            )
            if weight > FLOOR or candidate.stated or not candidate.columns:
                found.append((weight, candidate))
    return sorted(found, key=lambda pair: -pair[0])
