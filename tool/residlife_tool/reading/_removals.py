"""Telling censored units that the file says were removed from those that may still be running."""

import re

import numpy as np
from numpy.typing import NDArray

from ._codes import YES, code, is_yes_or_no
from ._headers import is_censoring_flag
from ._roles import Roles
from ._table import Column
from ._words import plain, vocabulary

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


def _flags_removal(column: Column) -> bool:
    return plain(column.header) in _REMOVED - _OF_PARTS and all(map(is_yes_or_no, column.sample))


def removed_rows(roles: Roles) -> NDArray[np.bool_]:
    """The rows whose units were removed, if they did not fail."""
    removed = np.zeros(len(roles.table.rows), bool)
    for column in (roles[role] for role in ("event", "mode") if role in roles):
        flags = is_censoring_flag(column.header) and all(map(is_yes_or_no, column.sample))
        texts = [column.header] * len(column.values) if flags else list(column.values)
        removed |= column.spread([says_removed(text) for text in texts], bool)
    for column in roles.table.columns:  # under any other header, "PM" may be a shift
        if set(plain(column.header).split()) & _STATES:
            removed |= column.spread([plain(text) in _REMOVED for text in column.values], bool)
        elif column is not roles.columns.get("event") and _flags_removal(column):
            removed |= column.spread([code(text) in YES for text in column.values], bool)
    return removed
