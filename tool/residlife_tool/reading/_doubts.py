"""Deciding what to ask: a tie stops the reader, and a close rival or an alarm is a doubt."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from ._cells.columns import Table
from ._errors import ReadError, listing
from ._headers import PARTIAL, rank
from ._meaning.reading import Candidate, Reading
from ._meaning.rules.unhandled import UNHANDLED
from ._meaning.weighing import Question, weigh
from ._questions import MOST_CHOICES, possibilities, put
from ._trials import Trial, answers_to, read, tried, with_options

#: A faulty row tells against a layout that was only a guess, but not against one of these columns.
_COLUMN_CHOICES = [{"time"}, {"event"}, {"entry"}, {"count"}]


@dataclass
class Asked:
    """A question whose rivals have been tried."""

    question: Question
    #: The rivals that give other lifetimes than the reading, or might once a row was mended.
    rivals: list[Candidate] = field(default_factory=list)
    #: What comes of those that can be read, the likeliest first; and those that cannot.
    choices: list[Trial] = field(default_factory=list)
    unreadable: list[Candidate] = field(default_factory=list)

    @property
    def is_tie(self) -> bool:
        return any(rival in self.question.tied for rival in self.rivals)

    @property
    def sentence(self) -> str:
        question = self.question
        if self.is_tie:
            return possibilities([question.chosen, *question.tied])
        return " ".join(question.alarms) or possibilities(self.rivals)


def read_or_ask(table: Table) -> tuple[pd.DataFrame, list[str]]:
    """The best reading's lifetimes, and its doubts. A tie or a fault is a `ReadError`."""
    notes_on_the_file = list(table.notes)
    reading, questions = weigh(table)
    result = read(reading, {})
    unhandled = _unhandled(reading)
    doubted = []
    for asked in _worth_asking(questions, table, result):
        if asked.is_tie and (asked.sentence or asked.choices):
            raise ReadError(_at_a_tie(asked, table, result, unhandled))
        doubted.append(asked)
    if result.frame is None:
        if _guessed_at_risk_is_at_fault(reading):
            frame, doubts = _read_without("at_risk", table, notes_on_the_file)
            return frame, [*doubts, f"{result.fault} As it is, {reading['at_risk']} is not used."]
        raise ReadError(_at_a_fault(doubted, result, unhandled))
    return result.frame, unhandled + _doubts(doubted, result)


def _guessed_at_risk_is_at_fault(reading: Reading) -> bool:
    """Once options name the time and the failures, guessed numbers at risk stop nothing.

    A faulty count or number of removals still does, since to go on would lose units.
    """
    settings = reading.table.settings
    guessed = "at_risk" in reading and "at_risk" not in settings.given
    if not (settings.name_time_and_outcome and guessed):
        return False
    weak = rank(reading["at_risk"].header, "at_risk") < PARTIAL
    return weak and tried({"at_risk": "none"}, reading.table).frame is not None


def _read_without(part: str, table: Table, notes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Start afresh with a part switched off. The table's notes on the first try are replaced."""
    afresh = with_options(table, {part: "none"})
    found = read_or_ask(afresh)
    table.notes[:] = notes + afresh.notes
    return found


def _unhandled(reading: Reading) -> list[str]:
    """A sentence on each kind of data in the table that we cannot analyse."""
    found = []
    for rule in UNHANDLED:
        if columns := [c for c in reading.table.columns if rule.when.holds(reading, c)]:
            found.append(rule.words.format(listing(columns, limit=3)))
    return found


def _worth_asking(questions: list[Question], table: Table, result: Trial) -> Iterator[Asked]:
    """The questions that have an alarm, or a rival which would change the lifetimes."""
    on_sample = tried({}, table.trial) if questions and table.trial.is_sample else result
    for question in questions:
        # Unknown modes are never read where the times tell which rows are censored.
        if question.chosen.kind == "codes" and question.tied and not result.fault:
            continue
        asked = _with_rivals_tried(question, table, on_sample, result)
        if asked.rivals or question.alarms:
            yield asked


def _with_rivals_tried(question: Question, table: Table, on_sample: Trial, result: Trial) -> Asked:
    asked = Asked(question)
    firm = [*_COLUMN_CHOICES, *(set(rival.choice) for rival in question.tied)]
    seen = {on_sample.fingerprint}
    for rival in question.rivals:
        if len(asked.choices) > MOST_CHOICES:
            break
        trial = tried(rival.choice, table.trial)
        if trial.fault:
            if set(rival.choice) in firm:
                asked.rivals.append(rival)
                asked.unreadable.append(rival)
        elif trial.fingerprint not in seen or _differs_beyond_sample(trial, on_sample, result):
            seen.add(trial.fingerprint)
            asked.rivals.append(rival)
            asked.choices += _with_two_codes_spelt_out(trial, question)
    return asked


def _differs_beyond_sample(rival: Trial, on_sample: Trial, result: Trial) -> bool:
    if on_sample is result or rival.fingerprint != on_sample.fingerprint:
        return False
    return tried(rival.choice, result.table).fingerprint != result.fingerprint


def _with_two_codes_spelt_out(trial: Trial, question: Question) -> list[Trial]:
    """A status and which of its two codes means failed are one question, if there is room."""
    then = trial.then
    of_two_codes = then and then.chosen.kind == "codes" and len(then.chosen.columns[0].values) == 2
    if not (then and of_two_codes and "event" in trial.choice) or len(question.rivals) > 2:
        return [trial]
    answers = answers_to(then, trial.choice, trial.table)
    return [answer for answer in answers if not answer.fault][:2]


def _at_a_tie(asked: Asked, table: Table, result: Trial, unhandled: list[str]) -> str:
    """The reading is only one of the choices. A tie among codes is told by the row at fault."""
    own = tried(asked.question.chosen.choice, table.trial)
    choices = asked.choices
    if own.choice and not own.fault:
        sampled = table.trial.is_sample  # Then like choices may yet differ.
        others = [trial for trial in choices if sampled or trial.fingerprint != own.fingerprint]
        choices = [*_with_two_codes_spelt_out(own, asked.question), *others]
    if not choices:
        return " ".join([result.fault or asked.sentence, *unhandled])
    opening = " ".join([asked.sentence or result.fault, *unhandled[:1]])
    return put(opening, choices, asked.unreadable)


def _at_a_fault(doubted: list[Asked], result: Trial, unhandled: list[str]) -> str:
    opening = " ".join([result.fault, *unhandled[:1]])
    if choices := next((asked.choices for asked in doubted if asked.choices), None):
        return put(f"{opening} Another reading may be right.", choices, [])
    return opening


def _doubts(doubted: list[Asked], result: Trial) -> list[str]:
    """The first question with its choices. The others are named, and asked once it is settled."""
    if not doubted:
        return []
    first, *later = doubted
    as_read = result._replace(choice=first.question.chosen.choice)
    question = put(first.sentence, [as_read, *first.choices], first.unreadable, first_as_read=True)
    others = dict.fromkeys(asked.sentence for asked in later if asked.sentence != first.sentence)
    return [question, *(f"{sentence} That is asked next." for sentence in others)]
