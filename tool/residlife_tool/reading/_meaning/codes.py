"""Status codes: those that speak for themselves, and what a column's codes mean or might mean."""

import difflib
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from .._cells.columns import Column
from .._headers import is_censoring_flag, legend
from .._shapes import is_value
from .._words import MISSING, NUMBERING, plain, vocabulary
from .reading import Choice, Reading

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
Meanings = dict[str, bool]  # Whether each code means failed.
MOST_CODES = 1000
_MOST_SINGLY = 6  # So many codes are offered one by one.


@lru_cache(maxsize=4096)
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


def side_codes(codes: set[str]) -> dict[str, str]:
    """Which codes name a kind of censoring. By itself, "Left" or "L" may mean anything."""
    found = {
        key: side
        for side in ("left", "interval", "right")
        for word in (side, side[0])
        for key in codes & {f"{word} censored", word if "r" in codes else side}
    }
    return {} if set(found) <= {"left", "r"} and "exact" not in codes else found


def known_codes(codes: set[str], inverse: bool) -> Meanings:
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
        if (word := NUMBERING.sub("", key)) in FAILED | CENSORED:
            known[key] = word in FAILED
    return known


@lru_cache(maxsize=4096)
def may_be_censored(key: str) -> bool:
    """Whether a code could end an observation without a failure."""
    misspelt = len(key) > 4 and difflib.get_close_matches(key, CENSORED, n=1, cutoff=0.8)
    return bool(misspelt or _DOUBTFUL.search(key))


def spellings(column: Column) -> dict[str, str]:
    """Each code of a column, as it is first typed."""
    found: dict[str, str] = {}
    for value in column.values[: MOST_CODES + 1]:
        found.setdefault(code(value), value)
    return found


def given_codes(texts: Iterable[str], column: Column) -> set[str]:
    """The codes that an option names."""
    keys, present = set(), column.fact(spellings)
    for text in texts:
        whole = code(text) in present and not re.fullmatch(r"\d+,\d+", text)
        keys |= {code(part.strip()) for part in ([text] if whole else text.split(","))}
    return {"" if key == "blank" and key not in present else key for key in keys}


def sides(reading: Reading, column: Column) -> dict[str, str]:
    """The codes that say "left", "interval" or "right" of how their rows are censored."""
    left = given_codes(reading.table.settings.left_censored, column)
    return side_codes(set(column.fact(spellings))) | dict.fromkeys(left, "left")


def meanings(reading: Reading, column: Column) -> Meanings:
    """Whether each code means failed, by the options, a legend or custom. Some may be unknown."""
    settings, inverse = reading.table.settings, is_censoring_flag(column.header)
    left = given_codes(settings.left_censored, column)
    codes, of_modes = set(column.fact(spellings)) - left, column is reading.columns.get("mode")
    if settings.failed or settings.censored:
        given = (given_codes(texts, column) for texts in (settings.failed, settings.censored))
        found = _as_given(codes, inverse, *given)
    else:
        found = _as_explained(column.header, codes, inverse) or _as_usual(codes, inverse, of_modes)
    return found | dict.fromkeys(left, True)


def code_choices(reading: Reading) -> Iterator[Choice]:
    """The options that state the meanings found, and then those for other meanings."""
    settings, columns = reading.table.settings, reading.statuses
    spelt = {key: text for column in columns for key, text in column.fact(spellings).items()}
    typed = {key: (text if text.isprintable() else key) or "blank" for key, text in spelt.items()}
    found = {key: failed for c in columns for key, failed in meanings(reading, c).items()}
    left = given_codes(settings.left_censored, columns[0])
    codes = sorted(set(typed) - left, key=lambda key: (not may_be_censored(key), key))
    failures, survivors, unknown = (
        [typed[key] for key in codes if found.get(key) is failed] for failed in (True, False, None)
    )
    if survivors and (not failures or len(failures) > _MOST_SINGLY):
        yield {"censored": survivors}
    else:
        yield {"failed": failures} if failures else {}
    # Among dates, or more numbers than codes would be, only 0 or a blank stands out.
    if columns[0].mostly(lambda text: is_value(text) and (len(text) > 3 or codes[_MOST_SINGLY:])):
        yield from ({"censored": [typed[key]]} for key in codes if key in ("", "0"))
        return
    if unknown and found:
        yield from ({"censored": settings.censored + unknown}, {"failed": failures + unknown})
        yield from ({"failed": [*failures, text]} for text in unknown[:_MOST_SINGLY])
    # Of several numbered causes, one is likelier to mean censored than to be the only failure.
    causes = len(codes) > 2 and columns[0].numeric and not unknown
    for option in ("censored", "failed") if causes else ("failed", "censored"):
        yield from ({option: [typed[key]]} for key in codes[:_MOST_SINGLY])
    for text in unknown[:_MOST_SINGLY]:
        rest = [other for other in unknown if other != text]
        # One more unknown code can be settled at the same time.
        both: list[Choice] = [{"failed": failures + rest}, {"censored": survivors + rest}]
        for choice in both if len(rest) == 1 else [{}]:
            yield {"left_censored": [*settings.left_censored, text]} | choice


def _as_explained(header: str, codes: set[str], inverse: bool) -> Meanings:
    """Whether each code means failed, by a legend in the header."""
    meanings = {code(key): code(meaning) for key, meaning in legend(header)}
    known = known_codes(set(meanings.values()), inverse)
    failed = {key: known[meaning] for key, meaning in meanings.items() if meaning in known}
    rest = {key for key in codes - set(failed) if plain(key) not in MISSING}
    if len(failed) == len(rest) == 1:  # "1=failed" explains the other code too.
        failed[rest.pop()] = not any(failed.values())
    return failed


def _as_usual(codes: set[str], inverse: bool, of_modes: bool) -> Meanings:
    """Whether each code that speaks for itself means failed."""
    filled = {key for key in codes if plain(key) not in MISSING or key == "+"}
    if of_modes:
        return _as_modes(codes, filled)
    if filled == {"1", "2"}:  # As in R. Under "censored", neither way round is usual.
        return {} if inverse else {"1": False, "2": True}
    if inverse and all(key.isdecimal() for key in filled):  # CDISC numbers its reasons from 1.
        return {key: key == "0" for key in filled}
    known = known_codes(filled, inverse)
    return known | dict.fromkeys(_modes_beside_censored(filled, known), True)


def _as_modes(codes: set[str], filled: set[str]) -> Meanings:
    """In a column of modes, a code is a failure unless it marks survivors, or might."""
    survivors = _survivors_among_modes(codes, filled)
    failures = {key for key in filled - survivors if not may_be_censored(key)}
    if (
        not {"a", "b"} & codes
    ):  # S or C may stand for a word; but beside A or B, it is one more mode.
        failures -= {"s", "c"}
    return dict.fromkeys(survivors, False) | dict.fromkeys(failures, True)


def _survivors_among_modes(codes: set[str], filled: set[str]) -> set[str]:
    """A word for censored, 0 or "none"; or else the partner of a lone F; or else an empty cell."""
    if worded := {key for key in codes if means_censored(key) or key in ("0", "none")}:
        return worded
    if filled in ({"f", "s"}, {"f", "c"}):
        return filled - {"f"}
    return codes & {"", "-"}


def _modes_beside_censored(filled: set[str], known: Meanings) -> set[str]:
    """Beside a word for censored and none for failed, the other words are the failure modes."""
    if any(known.values()) or not any(map(means_censored, known)):
        return set()
    unknown = filled - set(known) - UNKNOWN_MODE
    return {key for key in unknown if len(key) > 1 and not may_be_censored(key)}


def _as_given(codes: set[str], inverse: bool, failed: set[str], censored: set[str]) -> Meanings:
    """Whether each code means failed, by the options --failed and --censored."""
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
