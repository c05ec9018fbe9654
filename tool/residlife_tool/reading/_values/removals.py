"""Telling censored units that the file says were removed from those that may still be running."""

import re

import numpy as np
from numpy.typing import NDArray

from .._headers import is_censoring_flag
from .._meaning.codes import NO, YES, code
from .._meaning.kinds import codes_in
from .._meaning.reading import Reading
from .._words import plain, vocabulary

_REMOVED = vocabulary(
    """removed, removal, removals, withdrawn, withdrawal, withdrawals, retired, scrapped, sold,
    replaced, decommissioned, discarded, lost, losses, ltfu, preventive, preventative, pm,
    ausgebaut, ersetzt, getauscht, verschrottet, retire, retiree, remplace, remplacee, retirado,
    retirada, reemplazado, reemplazada"""
)
#: Beside one of these, the word is denied, or is about a part and not the unit.
_HEDGES = vocabulary(
    "not, no, never, or, be, nicht, non, pas, running, working, ok, service, use, due, after, done"
)
#: As the header of a flag, these may tell of work on a unit that went on running.
_OF_PARTS = vocabulary("pm, preventive, preventative")
_STATES = vocabulary("status, state, fate, reason, outcome, disposition, condition, grund, zustand")


def says_removed(text: str) -> bool:
    """Whether a status code or a header says that its units were taken out of use."""
    words = set(re.split(r"\b(from|due to)\b", plain(text))[0].split())
    return bool(words & _REMOVED) and not words & _HEDGES


def removed_rows(reading: Reading) -> NDArray[np.bool_]:
    """The rows whose units were removed, if they did not fail."""
    removed, status = np.zeros(len(reading.table.rows), bool), reading.columns.get("event")
    for column in reading.table.columns:
        header, flags = plain(column.header), codes_in(column) <= YES | NO | {"2"}
        if column in (status, reading.columns.get("mode")):
            named = flags and is_censoring_flag(column.header)
            texts = [header] * len(column.values) if named else column.values
            removed |= column.spread([says_removed(text) for text in texts], bool)
        if set(header.split()) & _STATES:  # under any other header, "PM" may be a shift
            removed |= column.spread([plain(text) in _REMOVED for text in column.values], bool)
        elif column is not status and flags and header in _REMOVED - _OF_PARTS:
            removed |= column.spread([code(text) in YES for text in column.values], bool)
    return removed
