"""The status codes that speak for themselves, and the columns that hold them."""

import difflib
import re

import numpy as np
from numpy.typing import NDArray

from ._table import Column
from ._words import plain, vocabulary

FAILED = vocabulary(
    """f, d, e, fail, fails, failed, failure, event, dead, death, died, deceased, broken, broke,
    defective, faulty, observed, exact, complete, uncensored, not censored, ausfall, ausgefallen,
    defekt, tot, verstorben, gestorben, ereignis, panne, en panne, defaillance, defaillant,
    defaillante, echec, deces, decede, decedee, mort, falla, fallo, fallado, fallada, fallido,
    averia, averiado, muerto, muerte, fallecido"""
)
CENSORED = vocabulary(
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
YES = vocabulary("1, true, t, yes, y, x, wahr, ja, j, vrai, oui, verdadero, si")
NO = vocabulary("0, false, no, n, falsch, nein, faux, non, falso")
# Initials whose meaning depends on their partner: F beside T is false, and S beside N is sí.
_INITIALS = (("t", "f"), ("w", "f"), ("v", "f"), ("s", "n"), ("o", "n"))
UNKNOWN_MODE = vocabulary(", unknown, unk, undetermined, unbekannt, inconnu, desconocido")
# Words that may end an observation without a failure, and so never pass as a mode unasked.
_DOUBTFUL = re.compile(
    r"\b(cens|zens|susp|surviv|withdr|remov|replac|retir|scrap|sold|transf|transpl|prevent|plann"
    r"|schedul|maint|overhaul|decommis|discontin|drop|moved|pend|stopp|terminat|complet|finish"
    r"|spare|standby|still|runn|alive|pass|unfail|ausgebaut|ersetzt|getauscht|wartung|rempla"
    r"|reempla|healthy|good|fine\b|normal|intact|working|operating|operational|function"
    r"|(pm|no|not|non|none|ok|end|lost|kein|nicht|sin|service|left|interval)\b)"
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
    return len(text) > 1 and code(text) in CENSORED


def is_code(text: str) -> bool:
    """Whether a text is a status code of a known kind."""
    key = code(text)
    return key == "2" or any(key in words for words in (FAILED, CENSORED, YES, NO))


def is_yes_or_no(text: str) -> bool:
    """Whether a text is a code that means nothing without its header."""
    return code(text) in YES | NO | {"2"}


def holds_flags(column: Column) -> bool:
    """Whether a column has nothing but status codes."""
    return bool(column.sample) and all(map(is_code, column.sample))


def holds_status_words(column: Column) -> bool:
    """Whether a column's cells show it to be a status, whatever its header."""
    codes = {_without_number(code(value)) for value in column.sample}
    if codes in ({"f", "s"}, {"f", "c"}):
        return True
    words = {key for key in codes if len(key) > 2}
    return bool(words & CENSORED and len(codes) <= 20) or bool(words and codes <= FAILED)


def may_be_status(column: Column) -> bool:
    """Whether a column's cells could be telling failed units from others."""
    codes = set(map(code, column.sample))
    if any(len(key) > 2 and key in FAILED | CENSORED for key in codes):
        return len(codes) <= 20
    if not holds_flags(column) or (len(codes) > 2 and not all(map(str.isdecimal, codes))):
        return False
    return (
        "" in column.values
        or codes == {"1", "2"}
        or not all(known_codes(codes, inverse=False).values())
    )


def sides(column: Column) -> NDArray[np.str_] | None:
    """For a status such as Left, Interval and Right: those words by row, and "" for the rest."""
    names = side_codes(set(map(code, column.sample)))
    return (
        column.spread([names.get(code(value), "") for value in column.values], str)
        if names
        else None
    )


def side_codes(codes: set[str]) -> dict[str, str]:
    """Which codes name a kind of censoring. By itself, "Left" or "L" may mean anything."""
    found = {
        key: side
        for side in ("left", "interval", "right")
        for key in codes & {side, f"{side} censored", side[0] if "r" in codes else side}
    }
    return {} if set(found) <= {"left", "r"} else found


def known_codes(codes: set[str], inverse: bool) -> dict[str, bool]:
    """Whether each code of a known kind means failed. With `inverse`, true means censored."""
    for yes, no in _INITIALS:
        if codes == {yes, no}:
            return {yes: not inverse, no: inverse}
    if codes == {"a", "d"}:
        return {"a": False, "d": True}
    meanings = ((FAILED, True), (CENSORED, False), (YES, not inverse), (NO, inverse))
    known = {key: outcome for words, outcome in meanings for key in codes & words}
    known |= {key: side != "right" for key, side in side_codes(codes).items()}
    for key in codes - set(known):
        if (word := _without_number(key)) in FAILED | CENSORED:
            known[key] = word in FAILED
    return known


def _without_number(key: str) -> str:
    """The word of a code such as "1:DECEASED"."""
    return re.sub(r"^[012] ", "", key)


def may_be_censored(key: str) -> bool:
    """Whether a code could end an observation without a failure."""
    misspelt = len(key) > 4 and difflib.get_close_matches(key, CENSORED, n=1, cutoff=0.8)
    return bool(misspelt or _DOUBTFUL.search(key))
