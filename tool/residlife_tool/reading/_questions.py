"""A question in words: a sentence, and then a line for each choice with what it would give."""

import pandas as pd

from ._cells.columns import Column
from ._errors import flag, listing, quote
from ._meaning.reading import Candidate
from ._trials import Trial

#: A question is kept short enough to read: it offers at most this many choices, likeliest first.
MOST_CHOICES, MOST_WORDS = 6, 150
#: What to say of some kinds of candidate. The braces take their columns.
POSSIBILITIES = {
    "time": "The lifetimes may be in {}.",
    "bounds difference ages": "The numbers in {} can be read in three ways: as bounds of a "
    "failure, as a start and an end, or as ages at entry and exit.",
    "dates no_end": "The lifetime may run between two dates.",
    "last_seen": "Units with no end may have been last seen as in {}. If not, give --as-of.",
    "warranty suspensions columns modes": "The lifetimes may be spread over {}.",
    "mode": "The failure modes may be in {}.",
    "event reversed by_mode": "The status may be in {}.",
    "no_event": "Perhaps there is no status.",
    "run_outs": "The many units at the last time may have outlasted the test.",
    "failures units_left censored_count hidden count": "The numbers in {} may count units.",
    "no_censored_count rows once cumulative survivors total": "The counts may be of another kind.",
    "no_count": "Each row may be one unit.",
    "entry no_entry": "Units may have come under observation late.",
    "lives gaps first": "Several rows may be one unit's repairs or visits, or lives of their own.",
}
#: The parts that a choice may keep or lose.
_KEPT = {"interval_end": "bounds", "entry": "late entry"}


def possibilities(candidates: list[Candidate]) -> str:
    """A sentence on each of the two likeliest kinds of candidate among these."""
    said: dict[str, dict[Column, None]] = {}
    for candidate in candidates:
        for kinds, words in POSSIBILITIES.items():
            if candidate.kind in kinds.split():
                said.setdefault(words, {}).update(dict.fromkeys(candidate.columns))
    return " ".join(words.format(listing(said[words], limit=4)) for words in list(said)[:2])


def put(
    opening: str, choices: list[Trial], unreadable: list[Candidate], first_as_read: bool = False
) -> str:
    """The whole message, without its least likely choices if they are too many or too long."""
    if columns := dict.fromkeys(column for rival in unreadable for column in rival.columns):
        opening += f" A row would need mending before {listing(columns, limit=2)} could be used."
    parts = {part for trial in choices for part in _parts_kept(trial)}
    lines = [f"{_typed(trial)} {_outcome(trial, parts)}" for trial in choices]
    if first_as_read:
        lines[0] += " (as read)"
    prompt = "Choose one:" if len(lines) > 1 else "If this is right, say so:"
    for shown in range(min(len(lines), MOST_CHOICES), 0, -1):
        rest = ["Or give other options of the same kind."] * (shown < len(lines))
        message = "\n  ".join([f"{opening} {prompt}", *lines[:shown], *rest])
        if len(message.split()) <= MOST_WORDS:
            break
    return message


def _typed(trial: Trial) -> str:
    """The options as they are typed, and then a few cells of the column that they bring in."""
    flags = []
    for option, value in trial.choice.items():
        texts = trial.table.name_of(value) if isinstance(value, Column) else value
        texts = [texts] if isinstance(texts, str) else texts
        if len(texts) > MOST_CHOICES and all(map(str.isalnum, texts)):  # an option takes a list
            texts = [",".join(texts)]
        flags += [flag(option, text) for text in texts]
    if len(flags) == 1 and isinstance(value, Column):
        shown = [quote(text[:20]).strip('"') for text in value.sample[:3]]
        flags.append(f"({', '.join(shown + ['…'] * (len(value.sample) > 3))})")
    return " ".join(flags)


def _kept(frame: pd.DataFrame) -> dict[str, int]:
    """The numbers of units that have bounds and late entry, by the parts that give them."""
    bounded = frame["event"] & (frame.get("interval_start", 0) != frame.get("interval_end", 0))
    late = frame.get("entry", 0) > 0
    return {"interval_end": frame["count"] @ bounded, "entry": (frame["count"] * late).sum()}


def _parts_kept(trial: Trial) -> list[str]:
    if (frame := trial.frame) is None:
        return []
    return [
        part for part, units in _kept(frame).items() if units and part in frame.attrs["columns"]
    ]


def _outcome(trial: Trial, parts: set[str]) -> str:
    """What a choice gives, and which of the `parts` that others keep it leaves out."""
    if (frame := trial.frame) is None:
        return "leads to one more question"
    units, failed, kept = frame["count"], frame["event"], _kept(frame)
    words = f"gives {units[failed].sum():,} of {units.sum():,} failed"
    words += f" in a sample of {len(trial.table.rows):,} rows" * trial.table.is_sample
    words += "".join(f", {number:,} with {_KEPT[part]}" for part, number in kept.items() if number)
    times = frame["time"].mask(failed, frame.get("interval_end", frame["time"]))
    words += f", times {times.min():.6g} to {times.max():.6g}"
    lost = [f"the {_KEPT[part]}" for part in kept if part in parts and not kept[part]]
    if number := len(trial.table.left_out):
        lost.append(f"{number:,} {'row' if number == 1 else 'rows'}")
    return f"{words}, but leaves out {listing(lost)}" if lost else words
