"""The one rule: the heaviest reading is the reading, a close rival a doubt, and a tie a stop."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from .._cells.columns import Column, Table
from .._errors import listing
from .._headers import names_a_role
from .candidates import ASKED_IN_ORDER, PARTS, Step, codes, units, with_labels
from .kinds import holds_status_words
from .reading import Candidate, Reading, as_named
from .rules import ALARMS, EVIDENCE, VETOES
from .rules.rule import CLOSE, FLOOR

#: This many candidates for a part are followed to a whole reading.
_MOST_CANDIDATES = 24
#: In looking ahead, this many of a wide table's columns are seen, besides any that stand out.
_MOST_PLAIN_COLUMNS = 24


class Question(NamedTuple):
    """A part as it was filled, with the other candidates that deserve a hearing."""

    chosen: Candidate
    rivals: list[Candidate]
    tied: list[Candidate]  # The rivals that weigh as much.
    alarms: list[str]


class _Weighed(NamedTuple):
    weight: int
    candidate: Candidate


def weigh(table: Table) -> tuple[Reading, list[Question]]:
    """The best reading of a table, and the questions that it leaves, in the order of asking."""
    reading, questions = as_named(table), {}
    for done, step in enumerate([*PARTS, codes, units], start=1):
        if step is units:
            reading = with_labels(reading)
        if question := _question(reading, step, PARTS[done:]):
            reading = question.chosen.reading
            if question.rivals or question.alarms:
                questions[step] = question
    return reading, [questions[step] for step in ASKED_IN_ORDER if step in questions]


def _question(reading: Reading, step: Step, later: Sequence[Step]) -> Question | None:
    """Judge each candidate for a step by the whole reading that it leads to."""
    weighed = _weighed(reading, step)[:_MOST_CANDIDATES]
    if not weighed:
        return None
    if len(weighed) > 1:
        weighed = _looking_ahead(weighed, later)
    (most, chosen), *others = weighed
    alarms = _alarms(chosen)
    rivals = [candidate for weight, candidate in others if alarms or most - weight <= CLOSE]
    tied = [candidate for weight, candidate in others if weight == most]
    return Question(chosen, rivals, tied, alarms)


def _alarms(chosen: Candidate) -> list[str]:
    if chosen.stated:
        return []
    raised = (alarm for alarm in ALARMS.about(chosen.kind) if chosen.shows(alarm.when))
    return [alarm.words.format(listing(chosen.columns)) for alarm in raised]


def _looking_ahead(weighed: list[_Weighed], later: Sequence[Step]) -> list[_Weighed]:
    shortlist = _shortlist(weighed[0].candidate.reading.table)
    totals = []
    for weight, candidate in weighed:
        to_come = _to_come(replace(candidate.reading, shortlist=shortlist), later)
        totals.append(_Weighed(weight + to_come, candidate))
    return _heaviest_first(totals)


def _shortlist(table: Table) -> tuple[Column, ...]:
    def stands_out(column: Column) -> bool:
        return names_a_role(column.header) or column.fact(holds_status_words)

    first, later = table.columns[:_MOST_PLAIN_COLUMNS], table.columns[_MOST_PLAIN_COLUMNS:]
    return (*first, *filter(stands_out, later))


def _to_come(reading: Reading, steps: Sequence[Step]) -> int:
    """The most weight that these steps add, if each takes one of its two heaviest candidates."""
    for done, step in enumerate(steps, start=1):
        if weighed := _weighed(reading, step)[:2]:
            return max(weight + _to_come(each.reading, steps[done:]) for weight, each in weighed)
    return 0


def _weighed(reading: Reading, step: Step) -> list[_Weighed]:
    """The candidates worth a thought, the heaviest first. One that options state always is."""
    found = []
    for candidate in step(reading):
        vetoes = () if candidate.stated else VETOES.about(candidate.kind)
        if any(candidate.shows(veto.when) for veto in vetoes):
            continue
        rules = EVIDENCE.about(candidate.kind)
        weight = sum(rule.points for rule in rules if candidate.shows(rule.when))
        if weight > FLOOR or candidate.stated or not candidate.columns:
            found.append(_Weighed(weight, candidate))
    return _heaviest_first(found)


def _heaviest_first(weighed: list[_Weighed]) -> list[_Weighed]:
    return sorted(weighed, key=lambda each: -each.weight)
