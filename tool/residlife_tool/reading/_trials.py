"""Reading a table with further options, just as the user would after a question."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ._cells.columns import Column, Table
from ._errors import ReadError
from ._meaning.reading import Choice, Reading
from ._meaning.weighing import Question, weigh
from ._settings import parse_settings
from ._values.tidy import tidy

#: A choice is followed through this many further questions, to see whether it can be read at all.
_MOST_QUESTIONS = 3
#: Of each of those, this many answers are tried.
_MOST_ANSWERS = 4


class Trial(NamedTuple):
    """Some options, and what comes of them: lifetimes, a fault, or `then` another question."""

    choice: Choice
    table: Table
    frame: pd.DataFrame | None = None
    fault: str = ""
    then: Question | None = None

    @property
    def fingerprint(self) -> object:
        """Equal for trials that give the same lifetimes."""
        if (frame := self.frame) is None:
            return repr(self.choice), self.fault
        lives = frame[["time", "event", "count"]].assign(
            entry=frame.get("entry", 0.0),
            low=frame.get("interval_start", frame["time"]).where(frame["event"], 0),
            mode=frame.get("mode", 0) if list(self.choice) == ["mode"] else 0,
        )
        return int(pd.util.hash_pandas_object(lives, index=False).sum())


def read(reading: Reading, choice: Choice) -> Trial:
    """The lifetimes that a reading gives, or its fault."""
    try:
        return Trial(choice, reading.table, tidy(reading))
    except ReadError as error:
        return Trial(choice, reading.table, fault=str(error))


def with_options(table: Table, choice: Choice) -> Table:
    """The table as if the user had given a choice too, with nothing yet noted or left out."""
    named = {k: table.name_of(v) if isinstance(v, Column) else v for k, v in choice.items()}
    settings = parse_settings(table.settings.options | named)
    return replace(table, settings=settings, notes=[], left_out=[])


def tried(choice: Choice, table: Table, questions_left: int = _MOST_QUESTIONS) -> Trial:
    """What comes of adding a choice to the options."""
    reading, questions = weigh(with_options(table, choice))
    tie = next((question for question in questions if question.tied), None)
    if not (choice and tie):
        return read(reading, choice)
    asked_again = tie.chosen.kind == "codes" and choice.keys() & {"failed", "censored"}
    goes_on = questions_left and not asked_again
    further = answers_to(tie, choice, table, questions_left - 1) if goes_on else ()
    if any(not trial.fault for trial in further):
        return Trial(choice, table, then=tie)
    return Trial(choice, table, fault="No answer to the next question can be read.")


def answers_to(
    question: Question, choice: Choice, table: Table, questions_left: int = _MOST_QUESTIONS
) -> Iterator[Trial]:
    """The choice, together with each of the likeliest answers to the question that it leaves."""
    answers = [each.choice for each in (question.chosen, *question.rivals) if each.choice]
    for answer in answers[:_MOST_ANSWERS]:
        yield tried(choice | answer, table, questions_left)
