"""Which codes mean failed, which mean censored, and which name a failure mode."""

import difflib
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from residlife.reading._errors import ReadError, flag, listing, quote, row_numbers
from residlife.reading._headers import is_censoring_flag, legend
from residlife.reading._table import Column, Table
from residlife.reading._words import MISSING, plain, vocabulary

_FAILED = vocabulary(
    """f, d, e, fail, fails, failed, failure, event, dead, death, died, deceased, broken, broke,
    defective, faulty, observed, exact, complete, uncensored, not censored, ausfall, ausgefallen,
    defekt, tot, verstorben, gestorben, ereignis, panne, en panne, defaillance, defaillant,
    defaillante, echec, deces, decede, decedee, mort, falla, fallo, fallado, fallada, fallido,
    averia, averiado, muerto, muerte, fallecido"""
)
_CENSORED = vocabulary(
    """s, c, rc, +, censored, censor, cens, right censored, suspended, suspension, suspend, susp,
    running, still running, working, still working, operating, operational, in service,
    still in service, in use, in operation, active, ongoing, ok, good, intact, alive, still alive,
    living, survived, survivor, surviving, runout, run out, unfailed, not failed, no failure,
    no fail, non failure, did not fail, no event, event free, withdrawn, lost, lost to follow up,
    ltfu, end of test, end of study, zensiert, suspendiert, lauft, lauft noch, in betrieb, intakt,
    kein ausfall, nicht ausgefallen, durchlaufer, lebt, lebend, uberlebt, censure, censuree,
    suspendu, suspendue, en service, en marche, en fonctionnement, vivant, vivante, censurado,
    censurada, censura, suspendido, suspendida, en servicio, funcionando, operativo, activo, vivo,
    viva, sin falla, sin fallo"""
)
_YES = vocabulary("1, true, t, yes, y, x, wahr, ja, j, vrai, oui, verdadero, si")
_NO = vocabulary("0, false, no, n, falsch, nein, faux, non, falso")
# Initials whose meaning depends on their partner: F beside T is false, and S beside N is sí.
_INITIALS = (("t", "f"), ("w", "f"), ("v", "f"), ("s", "n"), ("o", "n"))
_UNKNOWN_MODE = vocabulary(", unknown, unk, undetermined, unbekannt, inconnu, desconocido")
# Words that may end an observation without a failure, and so never pass as a mode unasked.
_DOUBTFUL = re.compile(
    r"\b(cens|zens|susp|surviv|withdr|remov|replac|retir|scrap|sold|transf|transpl|prevent|plann"
    r"|schedul|maint|overhaul|decommis|discontin|drop|moved|pend|stopp|terminat|complet|finish"
    r"|spare|standby|still|runn|alive|pass|unfail|ausgebaut|ersetzt|getauscht|wartung|rempla"
    r"|reempla|healthy|good|fine\b|normal|intact|working|operating|operational|function"
    r"|(pm|no|not|non|none|ok|end|lost|kein|nicht|sin|service|left|interval)\b)"
)
_MAX_CODES = 1000
_AS_IN_R = (
    " CHECK THIS: it is R's reading of a status coded 1 and 2."
    " If 1 means failed in this file, give --failed 1."
)


def code(text: str) -> str:
    """The form in which status codes are compared: "1.0" is "1", and "FAILED." is "failed"."""
    if match := re.fullmatch(r"([-+]?\d{1,15})(?:[.,]0*)?", text):
        return str(int(match[1]))
    if re.fullmatch(r"[-+]?[\d.,]+", text):
        return text
    return plain(text) or text


def means_censored(text: str) -> bool:
    """Whether a text is a whole word or phrase for censored."""
    return len(text) > 1 and code(text) in _CENSORED


def is_code(text: str) -> bool:
    """Whether a text is a status code of a known kind."""
    key = code(text)
    return key == "2" or any(key in words for words in (_FAILED, _CENSORED, _YES, _NO))


def holds_flags(column: Column) -> bool:
    """Whether a column has nothing but status codes."""
    return bool(column.sample) and all(map(is_code, column.sample))


def holds_status_words(column: Column) -> bool:
    """Whether a column's cells show it to be a status, whatever its header."""
    codes = {_without_number(code(value)) for value in column.sample}
    if codes in ({"f", "s"}, {"f", "c"}):
        return True
    words = {key for key in codes if len(key) > 2}
    return bool(words & _CENSORED and len(codes) <= 20) or bool(words and codes <= _FAILED)


def may_be_status(column: Column) -> bool:
    """Whether a column's cells could be telling failed units from others."""
    codes = set(map(code, column.sample))
    if any(len(key) > 2 and key in _FAILED | _CENSORED for key in codes):
        return len(codes) <= 20
    if not holds_flags(column) or (len(codes) > 2 and not all(map(str.isdecimal, codes))):
        return False
    return (
        "" in column.values or codes == {"1", "2"} or not all(_known(codes, inverse=False).values())
    )


def read_status(table: Table, column: Column, *, of_modes: bool = False) -> NDArray[np.bool_]:
    """Which rows failed. With `of_modes`, the column is known to name failure modes."""
    if len(column.values) > _MAX_CODES:
        raise ReadError(
            f"There are {len(column.values):,} different values in {column}, too many for a "
            "status. Name the status with --event, or give --event none --mode none."
        )
    codes = [code(value) for value in column.values]
    spelling = dict(zip(reversed(codes), reversed(column.values), strict=True))
    present = set(codes)
    inverse = is_censoring_flag(column.header)
    if table.settings.failed or table.settings.censored:
        failed, remark = _as_given(table, column, present, inverse), ""
    elif explained := _as_explained(column.header, present, inverse):
        failed, remark = explained, " This follows the header."
    else:
        failed, remark = _as_usual(present, inverse, of_modes)

    for key in codes:
        if key not in failed:
            column.reject(column.spread([k == key for k in codes], bool), _advice(spelling, key))

    def meaning(outcome: bool, word: str) -> list[str]:
        keys = [key for key in dict.fromkeys(codes) if failed[key] == outcome]
        shown = [quote(spelling[key]) if key else "an empty cell" for key in keys]
        return [f"{listing(shown)} {'mean' if keys[1:] else 'means'} {word}"] if keys else []

    readings = "; ".join(meaning(True, "failed") + meaning(False, "censored"))
    table.note(f"In {column}, {readings}.{remark}", doubt=remark == _AS_IN_R)
    return column.spread([failed[key] for key in codes], bool)


def modes_in_status(
    table: Table, column: Column, event: NDArray[np.bool_]
) -> NDArray[np.object_] | None:
    """The modes of a status column that tells failures apart, or None if it does not."""
    codes = {code(value) for value in set(column.cells[event])}
    if codes <= _FAILED | _YES or is_censoring_flag(column.header):
        return None
    if len(codes) == 1 and (table.settings.failed or not min(codes)[:1].isalpha()):
        return None
    return read_modes(column, event)


def read_modes(column: Column, event: NDArray[np.bool_]) -> NDArray[np.object_]:
    """Each failure's mode; None for censored rows and for failures of unknown mode."""
    unknown = [
        plain(value) in _UNKNOWN_MODE or (len(value) > 1 and code(value) in _FAILED)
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
    empty = [plain(v) in MISSING or code(v) in _CENSORED | _NO for v in column.values]
    if (unused := ~event & ~column.spread(empty, bool)).any():
        rows = row_numbers(column.rows[unused])
        table.note(f"The status says censored in {rows}, so the mode there is not used.")


def _as_explained(header: str, codes: set[str], inverse: bool) -> dict[str, bool]:
    """Whether each code means failed, by a legend in the header."""
    meanings = {code(key): code(meaning) for key, meaning in legend(header)}
    known = _known(set(meanings.values()), inverse)
    failed = {key: known[meaning] for key, meaning in meanings.items() if meaning in known}
    rest = {key for key in codes - set(failed) if plain(key) not in MISSING}
    if len(failed) == len(rest) == 1:  # "1=failed" explains the other code too.
        failed[rest.pop()] = not any(failed.values())
    return failed


def _as_usual(codes: set[str], inverse: bool, of_modes: bool) -> tuple[dict[str, bool], str]:
    """Whether each code that speaks for itself means failed, and a remark on that reading."""
    filled = {key for key in codes if plain(key) not in MISSING or key == "+"}
    numeric = all(key.isdecimal() for key in filled)
    if of_modes:
        failed = {key: False for key in codes if means_censored(key) or key in ("0", "none")}
        if not failed and filled <= {"f", "s", "c"} and "f" in filled and len(filled) == 2:
            failed = {key: key == "f" for key in filled}
        if not failed:
            failed = {key: False for key in codes if key in ("", "-")}
        failed |= {key: True for key in filled - set(failed) if not _may_be_censored(key)}
        if not {"a", "b"} & codes:  # Among modes A and B, C is one more.
            failed = {k: v for k, v in failed.items() if not (v and k in ("s", "c"))}
        return failed, " If another of these is not a failure, name it with --censored."
    if filled == {"1", "2"}:
        return ({}, "") if inverse else ({"1": False, "2": True}, _AS_IN_R)
    if inverse and numeric:
        remark = " This follows the header. If the file has it the other way, give --censored 0."
        return {key: key == "0" for key in filled}, remark

    failed = _known(filled, inverse)
    unknown = filled - set(failed)
    # Beside a word for censored and none for failed, the other words are the failure modes.
    if unknown and not any(failed.values()) and any(map(means_censored, failed)):
        unknown -= _UNKNOWN_MODE
        failed |= {key: True for key in unknown if len(key) > 1 and not _may_be_censored(key)}
        return failed, " If another of these is not a failure, name it with --censored."
    return failed, ""


def _known(codes: set[str], inverse: bool) -> dict[str, bool]:
    for yes, no in _INITIALS:
        if codes == {yes, no}:
            return {yes: not inverse, no: inverse}
    if codes == {"a", "d"}:
        return {"a": False, "d": True}
    meanings = ((_FAILED, True), (_CENSORED, False), (_YES, not inverse), (_NO, inverse))
    known = {key: outcome for words, outcome in meanings for key in codes & words}
    for key in codes - set(known):
        if (word := _without_number(key)) in _FAILED | _CENSORED:
            known[key] = word in _FAILED
    return known


def _without_number(key: str) -> str:
    """The word of a code such as "1:DECEASED"."""
    return re.sub(r"^[012] ", "", key)


def _may_be_censored(key: str) -> bool:
    misspelt = len(key) > 4 and difflib.get_close_matches(key, _CENSORED, n=1, cutoff=0.8)
    return bool(misspelt or _DOUBTFUL.search(key))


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
    usual = _known(codes, inverse)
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


def _advice(spelling: dict[str, str], key: str) -> str:
    value = spelling[key] or "blank"
    if key in ("l", "i") or re.match("(left|interval) cens", key):
        return (
            "may mean left- or interval-censored, which a single time cannot express. Give such "
            "rows as intervals (--interval-start, --interval-end), or say what the codes mean "
            "with --failed and --censored."
        )
    if plain(key) in MISSING:
        return (
            f"gives no status. Fill it in, or give {flag('censored', value)} or "
            f"{flag('failed', value)} to say what it means."
        )
    found = listing(quote(text) for text in sorted(spelling.values()) if text)
    return (
        f"may mean failed or censored; the column holds {found}. Name every code for failed with "
        f"--failed (such as {flag('failed', value)}), or those for censored with --censored."
    )
