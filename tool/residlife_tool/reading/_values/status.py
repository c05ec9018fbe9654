"""Reading a column of codes: which rows failed, how they are bounded, and by which mode."""

from itertools import combinations
from math import inf

import numpy as np
from numpy.typing import NDArray

from .._cells.columns import Column, Table
from .._errors import ReadError, flag, listing, quote, row_numbers
from .._headers import is_censoring_flag, legend
from .._meaning import codes
from .._meaning.codes import CENSORED, FAILED, NO, UNKNOWN_MODE, YES, code, sides, spellings
from .._meaning.reading import Reading
from .._settings import CODES
from .._words import MISSING, plain

_NO_STATUS = "gives no status. Fill it in, or say what it means."
_UNKNOWN = "may mean failed, censored, or already failed (left- or interval-censored). Codes: {}."
_OUTCOMES = ("failed", "had already failed", "censored")


def read_status(reading: Reading, column: Column) -> NDArray[np.bool_]:
    """Which rows failed."""
    table = reading.table
    if len(column.values) > codes.MOST_CODES:
        raise ReadError(
            f"There are {len(column.values):,} different values in {column}, too many for a "
            "status. Name the status with --event, or give --event none --mode none."
        )
    _check_options(table, column)
    failed, side = codes.meanings(reading, column), sides(reading, column)
    keys, spelt = [code(value) for value in column.values], column.fact(spellings)
    shown: dict[str, list[str]] = {word: [] for word in _OUTCOMES}
    for key, text in spelt.items():
        if key not in failed:
            held = listing(quote(text) for text in sorted(spelt.values()) if text)
            problem = _NO_STATUS if plain(key) in MISSING else _UNKNOWN.format(held)
            column.reject(column.spread([k == key for k in keys], bool), problem)
        word = _OUTCOMES[side.get(key) == "left"] if failed[key] else "censored"
        shown[word].append(quote(text) if key else "an empty cell")
    said = (
        f"{listing(k, most_words=inf)} mean{'s' * (len(k) == 1)} {word}"
        for word, k in shown.items()
        if k
    )
    source = " This follows the header." if legend(column.header) else ""
    table.note(f"In {column}, {'; '.join(said)}.{'' if CODES & table.settings.given else source}")
    return column.spread([failed[key] for key in keys], bool)


def _check_options(table: Table, column: Column) -> None:
    """Refuse a code that is given two meanings, and options that name no code of the column."""
    given = {name: codes.given_codes(getattr(table.settings, name), column) for name in CODES}
    for first, second in combinations(sorted(given), 2):
        if both := given[first] & given[second]:
            raise ReadError(f"{flag(first)} and {flag(second)} both name {quote(min(both))}.")
    for named in (given["failed"] | given["censored"], given["left_censored"]):
        if named and len(present := set(column.fact(spellings))) > 1 and not named & present:
            held = listing(map(quote, column.values))
            raise ReadError(f"There is no {quote(min(named))} in {column}, which holds {held}.")


def read_sides(reading: Reading) -> NDArray[np.str_] | None:
    """By row, "left", "interval", "right" or ""; None if the status has no such code."""
    if len(reading.statuses) != 1 or not (side := sides(reading, column := reading.statuses[0])):
        return None
    return column.spread([side.get(code(value), "") for value in column.values], str)


def read_modes(reading: Reading, event: NDArray[np.bool_]) -> NDArray[np.object_] | None:
    """Each failure's mode, if a column of modes or the status tells failures apart."""
    table = reading.table
    if column := reading.columns.get("mode"):
        if "event" in reading:
            _check_modes(table, column, event)
    elif "event" in reading and reading.is_open("mode"):
        column = reading["event"]
        keys = {code(value) for value in set(column.cells[event])} - set(sides(reading, column))
        lone = len(keys) == 1 and (table.settings.failed or not min(keys)[:1].isalpha())
        if keys <= FAILED | YES or lone or is_censoring_flag(column.header):
            return None
        table.note(f"The codes for failed in {column} are the failure modes.")
        event = column.spread([code(value) in keys for value in column.values], bool)
    else:
        return None
    blank = [plain(v) in UNKNOWN_MODE or (len(v) > 1 and code(v) in FAILED) for v in column.values]
    return np.where(event & ~column.spread(blank, bool), column.labels(), np.array(None))


def _check_modes(table: Table, column: Column, event: NDArray[np.bool_]) -> None:
    """Compare a column of modes with the status that another column gave."""
    censored = column.spread([code(v) in ("censored", "suspended") for v in column.values], bool)
    if not (table.settings.failed or table.settings.censored):
        problem = "contradicts the status, which says failed. Correct one, or give --mode none."
        column.reject(event & censored, problem)
    empty = [plain(v) in MISSING or code(v) in CENSORED | NO for v in column.values]
    if (unused := ~event & ~column.spread(empty, bool)).any():
        rows = row_numbers(column.rows[unused])
        table.note(f"The status says censored in {rows}, so the mode there is not used.")
