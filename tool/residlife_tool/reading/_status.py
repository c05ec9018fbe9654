"""Reading a column of codes: which rows failed, and by which mode."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ._codes import (
    CENSORED,
    FAILED,
    NO,
    UNKNOWN_MODE,
    YES,
    code,
    known_codes,
    may_be_censored,
    means_censored,
    side_codes,
)
from ._errors import Choice, ReadError, flag, listing, quote, row_numbers
from ._headers import is_censoring_flag, is_negated, legend
from ._table import Column, Table
from ._words import MISSING, plain, vocabulary

_MAX_CODES = 1000
_MOST_REASONS = 5  # For being censored, as CDISC files number them.
# Beside these, other words are surely failure modes; beside "Running" they may be other states.
_TERMS_OF_ART = re.compile("[cz]ens|susp")
# Under these headers, public files more often than not have 1 for a failure.
_EITHER_WAY = vocabulary("cens, censor, censoring, censure, censura, zensur, zensierung")


def read_status(table: Table, column: Column, *, of_modes: bool = False) -> NDArray[np.bool_]:
    """Which rows failed. With `of_modes`, the column is known to name failure modes."""
    if len(column.values) > _MAX_CODES:
        raise ReadError(
            f"There are {len(column.values):,} different values in {column}, too many for a "
            "status. Name the status with --event, or give --event none --mode none."
        )
    codes = [code(value) for value in column.values]
    spelling = {key: column.values[codes.index(key)] for key in codes}
    present = set(codes)
    inverse = is_censoring_flag(column.header)
    if table.settings.failed or table.settings.censored:
        failed, remark = _as_given(table, column, present, inverse), ""
    elif explained := _as_explained(column.header, present, inverse):
        failed, remark = explained, " This follows the header."
    else:
        failed, remark = _as_usual(present, inverse, of_modes), ""
        if set(failed) >= present:
            _doubt_codes(table, column, failed, spelling, of_modes)

    for key in codes:
        if key not in failed:
            rows = column.spread([k == key for k in codes], bool)
            column.reject(rows, _problem(spelling, key), _choices(table, column, failed, spelling))

    def meaning(outcome: bool, word: str) -> list[str]:
        keys = [key for key in dict.fromkeys(codes) if failed[key] == outcome]
        shown = [quote(spelling[key]) if key else "an empty cell" for key in keys]
        return [f"{listing(shown)} {'mean' if keys[1:] else 'means'} {word}"] if keys else []

    readings = "; ".join(meaning(True, "failed") + meaning(False, "censored"))
    table.note(f"In {column}, {readings}.{remark}")
    return column.spread([failed[key] for key in codes], bool)


def modes_in_status(
    table: Table, column: Column, event: NDArray[np.bool_]
) -> NDArray[np.object_] | None:
    """The modes of a status column that tells failures apart, or None if it does not."""
    codes = {code(value) for value in set(column.cells[event])}
    if codes <= FAILED | YES | set(side_codes(set(map(code, column.values)))) or is_censoring_flag(
        column.header
    ):
        return None
    if len(codes) == 1 and (table.settings.failed or not min(codes)[:1].isalpha()):
        return None
    return read_modes(column, event)


def read_modes(column: Column, event: NDArray[np.bool_]) -> NDArray[np.object_]:
    """Each failure's mode; None for censored rows and for failures of unknown mode."""
    unknown = [
        plain(value) in UNKNOWN_MODE or (len(value) > 1 and code(value) in FAILED)
        for value in column.values
    ]
    return np.where(event & ~column.spread(unknown, bool), column.labels(), np.array(None))


def check_modes(table: Table, column: Column, event: NDArray[np.bool_]) -> None:
    """Compare a column of modes with the status that another column gave."""
    censored = column.spread([code(v) in ("censored", "suspended") for v in column.values], bool)
    if not (table.settings.failed or table.settings.censored):
        column.reject(
            event & censored,
            "contradicts the status, which says failed. Correct one, or give --mode none.",
        )
    empty = [plain(v) in MISSING or code(v) in CENSORED | NO for v in column.values]
    if (unused := ~event & ~column.spread(empty, bool)).any():
        rows = row_numbers(column.rows[unused])
        table.note(f"The status says censored in {rows}, so the mode there is not used.")


def _as_explained(header: str, codes: set[str], inverse: bool) -> dict[str, bool]:
    """Whether each code means failed, by a legend in the header."""
    meanings = {code(key): code(meaning) for key, meaning in legend(header)}
    known = known_codes(set(meanings.values()), inverse)
    failed = {key: known[meaning] for key, meaning in meanings.items() if meaning in known}
    rest = {key for key in codes - set(failed) if plain(key) not in MISSING}
    if len(failed) == len(rest) == 1:  # "1=failed" explains the other code too.
        failed[rest.pop()] = not any(failed.values())
    return failed


def _as_usual(codes: set[str], inverse: bool, of_modes: bool) -> dict[str, bool]:
    """Whether each code that speaks for itself means failed."""
    filled = {key for key in codes if plain(key) not in MISSING or key == "+"}
    numeric = all(key.isdecimal() for key in filled)
    if of_modes:
        failed = {key: False for key in codes if means_censored(key) or key in ("0", "none")}
        if not failed and filled <= {"f", "s", "c"} and "f" in filled and len(filled) == 2:
            failed = {key: key == "f" for key in filled}
        if not failed:
            failed = {key: False for key in codes if key in ("", "-")}
        failed |= {key: True for key in filled - set(failed) if not may_be_censored(key)}
        if not {"a", "b"} & codes:  # Among modes A and B, C is one more.
            failed = {k: v for k, v in failed.items() if not (v and k in ("s", "c"))}
        return failed
    if filled == {"1", "2"}:
        return {} if inverse else {"1": False, "2": True}
    if inverse and numeric:
        return {key: key == "0" for key in filled}

    failed = known_codes(filled, inverse)
    unknown = filled - set(failed)
    # Beside a word for censored and none for failed, the other words are the failure modes.
    if unknown and not any(failed.values()) and any(map(means_censored, failed)):
        unknown -= UNKNOWN_MODE
        failed |= {key: True for key in unknown if len(key) > 1 and not may_be_censored(key)}
    return failed


def _doubt_codes(
    table: Table, column: Column, failed: dict[str, bool], spelling: dict[str, str], of_modes: bool
) -> None:
    """Record the usual readings that files often mean otherwise."""
    failures, others = (
        [spelling[k] or "blank" for k in spelling if failed[k] == f] for f in (True, False)
    )
    guessed = [
        spelling[key]
        for key in spelling
        if failed[key] and key not in known_codes(set(failed), False)
    ]
    as_read: Choice = {"failed": failures} if failures else {"censored": others}
    reverse: Choice = {"failed": others} if others else {"censored": failures}
    if of_modes:
        return
    if set(failed) == {"1", "2"}:
        table.doubt(f"In {column}, 2 means failed in R, but 1 does elsewhere.", as_read, [reverse])
    elif _EITHER_WAY & set(plain(column.header).split()) and set(failed) <= YES | NO:
        table.doubt(
            f"Under {column}, 1 or true means censored in some files, and failed in most.",
            as_read,
            [reverse],
        )
    elif (
        set(failed) <= YES | NO
        and not is_negated(column.header)
        and _names_both_ways(column.header)
    ):
        table.doubt(f"Under {column}, 1 or true may mean failed or censored.", as_read, [reverse])
    elif all(map(str.isdecimal, failed)) and max(map(int, failed)) > _MOST_REASONS:
        question = f"The numbers in {column} may be times, and not codes."
        table.doubt(question, as_read, [{"layout": "suspensions"}], regardless=True)
    elif guessed and not any(_TERMS_OF_ART.match(key) for key in failed):
        question = (
            f"In {column}, {listing(map(quote, guessed))} may be failure modes, or other states."
        )
        rivals: list[Choice] = [
            {option: word} for option in ("failed", "censored") for word in guessed[:4]
        ]
        table.doubt(question, as_read, rivals)


def _names_both_ways(header: str) -> bool:
    """Whether a header has a word for censored, yet also one for failed or is read as failed."""
    words = {word for word in plain(header).split() if len(word) > 2}
    return bool(words & CENSORED) and (bool(words & FAILED) or not is_censoring_flag(header))


def _as_given(table: Table, column: Column, codes: set[str], inverse: bool) -> dict[str, bool]:
    """Whether each code means failed, by the options --failed and --censored."""
    failed = _given_codes(table.settings.failed, codes)
    censored = _given_codes(table.settings.censored, codes)
    if both := failed & censored:
        raise ReadError(f"--failed and --censored both name {quote(min(both))}.")
    if not (failed | censored) & codes and len(codes) > 1:
        option = "failed" if failed else "censored"
        raise ReadError(
            f"{flag(option)}: there is no {quote(min(failed or censored))} in {column}, "
            f"which holds {listing(map(quote, column.values))}."
        )
    rest = {key for key in codes - failed - censored if plain(key) not in MISSING}
    usual = known_codes(codes, inverse)
    agrees = not any(usual.get(key) for key in censored) and all(usual.get(k, True) for k in failed)
    if failed and censored:
        others = {key: usual[key] for key in rest if agrees and key in usual}
    elif failed:
        others = dict.fromkeys(rest, False)
    else:
        # Naming one more code for censored leaves "Suspended" or 0 with its usual meaning.
        others = {key: usual.get(key, True) or not agrees for key in rest}
        if len(rest) == 1 and not any(map(means_censored, rest)):
            others = dict.fromkeys(rest, True)
    return others | dict.fromkeys(failed, True) | dict.fromkeys(censored, False)


def _given_codes(texts: Iterable[str], present: set[str]) -> set[str]:
    keys = set()
    for text in texts:
        whole = code(text) in present and not re.fullmatch(r"\d+,\d+", text)
        keys |= {code(part.strip()) for part in ([text] if whole else text.split(","))}
    return {"" if key == "blank" and key not in present else key for key in keys}


def _problem(spelling: dict[str, str], key: str) -> str:
    if key in ("l", "i"):
        return 'may mean left- or interval-censored. If so, spell it "Left censored" or "Interval".'
    if plain(key) in MISSING:
        return "gives no status. Fill it in, or say what it means."
    found = listing(quote(text) for text in sorted(spelling.values()) if text)
    return (
        f"may mean failed or censored; the column holds {found}. Name every code for failed with "
        "--failed, or those for censored with --censored."
    )


def _choices(
    table: Table, column: Column, failed: dict[str, bool], spelling: dict[str, str]
) -> list[Choice]:
    """Ways to settle the unknown codes. None of them loses a code that is known to be a failure."""
    typed = {key: spelling[key] or "blank" for key in sorted(spelling)}
    failures = [typed[key] for key in typed if failed.get(key)]
    unknown = [typed[key] for key in typed if key not in failed]
    choices: list[Choice] = []
    if column.numeric and len(typed) > 5:
        return [{"failure_count": table.name_of(column)}]
    if failed:
        choices += [{"censored": table.settings.censored + unknown}, {"failed": failures + unknown}]
        choices += [{"failed": [*failures, text]} for text in unknown]
    # Of numbers such as 0, 1 and 2, even 1 need not be the failure that is meant.
    if not failed or (column.numeric and "" not in typed):
        choices += [{option: text} for option in ("failed", "censored") for text in typed.values()]
    return choices
