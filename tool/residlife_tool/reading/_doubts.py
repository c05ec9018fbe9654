"""Putting a question to the user: each choice as an option, with what the file then says."""

from collections.abc import Callable, Iterable

import pandas as pd

from ._errors import Choice, Question, ReadError, flag, quote
from ._table import Doubt, Table

#: Reads the table again, with a choice added to the options.
Reader = Callable[[Choice], pd.DataFrame]
#: This many choices are offered, and as many of them tried as have this many rows in all.
_MOST_CHOICES, _MOST_ROWS = 20, 3_000_000
#: A faulty row does not show that a column is the wrong one for these.
_MAIN_PARTS = [{"time"}, {"event"}, {"entry"}, {"count"}]


def doubt_in_words(doubt: Doubt, table: Table, frame: pd.DataFrame, read: Reader) -> str | None:
    """The doubt with both readings' counts, or None if no rival gives other lifetimes."""
    rivals = _tried(doubt.rivals, table, read, frame)
    if doubt.rivals and not rivals and not doubt.regardless:
        return None
    if not doubt.as_read:
        return doubt.question
    as_read = f"As read, {_typed(doubt.as_read, table)} gives {_outcome(frame)}."
    instead = f" Instead, {'; '.join(rivals)}." if rivals else ""
    return f"{doubt.question} {as_read}{instead} Give the option that is right."


def question_in_words(question: Question, table: Table, read: Reader) -> str:
    """The question with those of its choices that may be right."""
    choices = _tried(question.choices, table, read, None)
    return f"{question} Choose one: {'; '.join(choices)}." if choices else str(question)


def _tried(
    choices: Iterable[Choice], table: Table, read: Reader, known: pd.DataFrame | None
) -> list[str]:
    """Words for the choices that can be read, and that differ from those before them."""
    seen, words = set() if known is None else {_fingerprint(known)}, []
    for tried, choice in enumerate(list(choices)[:_MOST_CHOICES]):
        if tried * len(table.rows) > _MOST_ROWS:
            words.append(f"{_typed(choice, table)} is not tried here")
            continue
        try:
            frame = read(choice)
        except Question:
            if "layout" not in choice:
                words.append(f"{_typed(choice, table)} leaves one more question")
        except ReadError:
            if set(choice) in _MAIN_PARTS:
                words.append(f"{_typed(choice, table)} meets a row that needs mending")
        else:
            if (fingerprint := _fingerprint(frame)) not in seen:
                seen.add(fingerprint)
                words.append(f"{_typed(choice, table)} gives {_outcome(frame)}")
    return words


def _fingerprint(frame: pd.DataFrame) -> int:
    lives = frame.filter(["time", "event", "count", "entry", "interval_start"])
    return int(pd.util.hash_pandas_object(lives, index=False).sum())


def _typed(choice: Choice, table: Table) -> str:
    """The options as they are typed, and then a few cells of the column that they bring in."""
    flags, cells = [], ""
    for option, value in choice.items():
        flags += [flag(option, text) for text in ([value] if isinstance(value, str) else value)]
        column = next((c for c in table.columns if table.name_of(c) == value), None)
        if column and len(choice) == 1:
            shown = [quote(text).strip('"') for text in column.sample[:3]]
            cells = f" ({', '.join(shown + ['…'] * (len(column.sample) > 3))})"
    return " ".join(flags) + cells


def _outcome(frame: pd.DataFrame) -> str:
    units, times = frame["count"], frame["time"]
    if "interval_end" in frame:
        times = times.where(~frame["event"], frame["interval_end"])
    words = f"{units[frame['event']].sum():,} of {units.sum():,} failed"
    if "entry" in frame and (late := units[frame["entry"] > 0].sum()):
        words += f" and {late:,} entered late"
    return f"{words}, with times from {times.min():.6g} to {times.max():.6g}"
