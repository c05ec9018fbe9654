"""Putting a question to the user: each rival as options, with what the file would then say."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ._cells.columns import Column, Table
from ._errors import ReadError, flag, listing, quote
from ._meaning.alarms import RIVALS, UNHANDLED
from ._meaning.reading import Candidate, Choice, Reading
from ._meaning.weighing import weigh
from ._settings import parse_settings
from ._values.tidy import tidy

#: Up to this many choices are followed through the question that each leaves.
_FOLLOWED = 3
_KEPT = {"interval_end": "bounds", "entry": "late entry"}


class Trial(NamedTuple):
    """Some options and the lifetimes that they give: none at a fault, or at another question."""

    choice: Choice
    table: Table
    frame: pd.DataFrame | None = None
    fault: str = ""


def read_or_ask(table: Table) -> tuple[pd.DataFrame, list[str]]:
    """The best reading's lifetimes, and its doubts. A tie or a fault is a `ReadError`."""
    reading, questions = weigh(table)
    unhandled = [
        words.format(listing(columns, limit=3))
        for condition, words in UNHANDLED.items()
        if (columns := [column for column in table.columns if condition.holds(reading, column)])
    ]
    whole, doubts, offers = _read({}, reading), [], []
    own = next(_tried([{}], table.trial)) if questions and table.trial.is_sample else whole
    for question in questions:
        # Unknown modes are never read where the times tell which rows are censored.
        if question.chosen.kind == "codes" and question.tied and not whole.fault:
            continue
        # A faulty row tells against a layout that was only a guess, but not against a column.
        firm = [{"time"}, {"event"}, {"entry"}, {"count"}, *(set(w.choice) for w in question.tied)]
        tried = _tried([candidate.choice for candidate in question.rivals], table.trial)
        possible = (trial for trial in tried if not trial.fault or set(trial.choice) in firm)
        rivals = [trial for trial in possible if _differs(trial, own, whole)]
        made = [trial.choice.items() for trial in rivals]
        offered = [
            candidate
            for candidate in question.rivals
            if any(candidate.choice.items() <= c for c in made)
        ]
        offers += [trial for trial in rivals if trial.frame is not None]
        said = _possibilities([question.chosen, *question.tied])
        if (said or offers) and any(candidate in question.tied for candidate in offered):
            trials = [*_tried([question.chosen.choice], table.trial), *rivals]
            words = _in_words([trial for trial in trials if trial.choice])
            raise ReadError(" ".join([said or whole.fault, *unhandled, f"Choose one: {words}."]))
        if rivals or question.alarms:
            said = " ".join(question.alarms) or _possibilities(offered)
            words = _in_words([whole._replace(choice=question.chosen.choice), *rivals])
            words = words.replace("; --", ". Instead, --", 1)
            advice = "Give the option that is right" if rivals else "Give that option if it is so"
            doubts.append(f"{said} As read, {words}. {advice}.")
    if whole.frame is None:
        instead = f" Another reading may be right. Choose one: {_in_words(offers)}." * bool(offers)
        raise ReadError(" ".join([whole.fault, *unhandled]) + instead)
    return whole.frame, unhandled + doubts


def _differs(rival: Trial, own: Trial, whole: Trial) -> bool:
    """Whether a rival gives other lifetimes than the reading, if only beyond the trial rows."""
    if _lives(rival) != _lives(own):
        return True
    return own is not whole and _lives(next(_tried([rival.choice], whole.table))) != _lives(whole)


def _tried(choices: list[Choice], table: Table, deep: bool = False) -> Iterator[Trial]:
    """Read the table with each choice added to the options, just as the user would."""
    for choice in choices:
        named = {k: table.name_of(v) if isinstance(v, Column) else v for k, v in choice.items()}
        settings = parse_settings(table.settings.options | named)
        reading, questions = weigh(replace(table, settings=settings, notes=[], left_out=[]))
        if not (choice and questions and (tie := questions[0]).tied):
            yield _read(choice, reading)
        elif deep or len(choices) > _FOLLOWED:
            yield Trial(choice, table)
        else:
            further = [
                choice | candidate.choice
                for candidate in [tie.chosen, *tie.rivals]
                if candidate.choice
            ]
            yield from _tried(further, table, deep=True)


def _read(choice: Choice, reading: Reading) -> Trial:
    try:
        return Trial(choice, reading.table, tidy(reading))
    except ReadError as error:
        return Trial(choice, reading.table, fault=str(error))


def _lives(trial: Trial) -> int:
    """A number that is the same for the same lifetimes."""
    if (frame := trial.frame) is None:
        return id(trial)
    lives = frame[["time", "event", "count"]].assign(
        entry=frame.get("entry", 0.0),
        low=frame.get("interval_start", frame["time"]).where(frame["event"], 0),
        mode=frame["mode"] if list(trial.choice) == ["mode"] else 0,
    )
    return int(pd.util.hash_pandas_object(lives, index=False).sum())


def _possibilities(candidates: list[Candidate]) -> str:
    """A sentence on each kind of candidate among these."""
    said = []
    for kinds, words in RIVALS.items():
        if found := [candidate for candidate in candidates if candidate.kind in kinds.split()]:
            columns = dict.fromkeys(column for candidate in found for column in candidate.columns)
            said.append(words.format(listing(columns, limit=6)))
    return " ".join(said)


def _in_words(trials: list[Trial]) -> str:
    """Each different trial's options, what they give, and what they lose beside the others."""
    sampled = any(trial.table.is_sample for trial in trials)  # Then like ones may yet differ.
    lives = [id(trial) if sampled else _lives(trial) for trial in trials]
    frames = [trial.frame for trial in trials if trial.frame is not None]
    parts = {p for f in frames for p, n in _kept(f).items() if n and p in f.attrs["columns"]}
    kept = [trial for i, trial in enumerate(trials) if lives.index(lives[i]) == i]
    return "; ".join(f"{_typed(trial)} {_outcome(trial, parts)}" for trial in kept)


def _typed(trial: Trial) -> str:
    """The options as they are typed, and then a few cells of the column that they bring in."""
    flags = []
    for option, value in trial.choice.items():
        texts = trial.table.name_of(value) if isinstance(value, Column) else value
        flags += [flag(option, text) for text in ([texts] if isinstance(texts, str) else texts)]
    if len(flags) == 1 and isinstance(value, Column):
        shown = [quote(text).strip('"') for text in value.sample[:3]]
        flags.append(f"({', '.join(shown + ['…'] * (len(value.sample) > 3))})")
    return " ".join(flags)


def _kept(frame: pd.DataFrame) -> dict[str, int]:
    """The numbers of units that have bounds and late entry, by the parts that give them."""
    bounded = frame["event"] & (frame.get("interval_start", 0) != frame.get("interval_end", 0))
    late = frame.get("entry", 0) > 0
    return {"interval_end": frame["count"] @ bounded, "entry": (frame["count"] * late).sum()}


def _outcome(trial: Trial, parts: set[str]) -> str:
    if (frame := trial.frame) is None:
        return "meets a row that needs mending" if trial.fault else "leaves one more question"
    units, failed, kept = frame["count"], frame["event"], _kept(frame)
    words = f"gives {units[failed].sum():,} of {units.sum():,} failed"
    words += f" in a sample of {len(trial.table.rows):,} rows" * trial.table.is_sample
    words += "".join(f", {number:,} with {_KEPT[part]}" for part, number in kept.items() if number)
    times = frame["time"].mask(failed, frame.get("interval_end", frame["time"]))
    words += f", with times from {times.min():.6g} to {times.max():.6g}"
    lost = [f"the {_KEPT[part]}" for part in kept if part in parts and not kept[part]]
    if number := len(trial.table.left_out):
        lost.append(f"{number:,} {'row' if number == 1 else 'rows'}")
    return f"{words}, but leaves out {listing(lost)}" if lost else words
