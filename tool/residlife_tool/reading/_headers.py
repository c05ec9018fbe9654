"""What a header says about its column."""

import re
from functools import lru_cache

from ._words import OTHER_STRESS_UNITS, TEMPERATURE_UNITS, TIME_UNITS, plain, vocabulary

EXACT, PARTIAL, WEAK = 3, 2, 1

# Whole headers, once any unit is taken off.
_SURE = {
    "time": """time, times, lifetime, lifetimes, life time, life, duration, ttf, tte, tbf, aval,
        futime, stime, survtime, survival, survival time, time to failure, time to event,
        failure time, failure times, event time, time failed, state end time, time to f or s,
        follow up, followup, age at failure, runtime, run time, operating time, stop, tstop, exit,
        exit age, exit time, age at exit, zeit, dauer, lebensdauer, laufzeit, betriebszeit,
        betriebsdauer, ausfallzeit, standzeit, uberlebenszeit, temps, duree, duree de vie, tiempo,
        duracion, tiempo de vida""",
    "event": """status, event, state, failed, failure, fail, dead, death, died, delta, fustat,
        outcome, f s, f or s, state f or s, observed, event observed, uncensored, zustand, ereignis,
        ausfall, ausgefallen, etat, statut, evenement, defaillance, panne, deces, estado, evento,
        falla, fallo, muerte""",
    "censoring": """censored, cnsr, cens, censor, censoring, suspended, suspension, alive, survived,
        running, runout, run out, in service, zensiert, zensur, zensierung, censure, censuree,
        censurado, censura""",
    "count": """count, counts, qty, quantity, freq, frequency, number in state, number of units,
        no of units, n units, num units, unit count, anzahl, haufigkeit, stuckzahl, menge, effectif,
        quantite, frequence, cantidad, frecuencia""",
    "entry": """entry, enter, entry time, entry age, age at entry, time at entry, age entry, tstart,
        truncation, truncation time, left truncation, late entry, delayed entry, entry date,
        observed from, eintritt, eintrittsalter, entree, entrada""",
    "group": """group, groups, grp, arm, treatment, trt, trtp, trta, trt01p, trt01a, rx, treat,
        regimen, cohort, strata, stratum, subset, subset id, gruppe, behandlung, groupe, traitement,
        grupo, tratamiento""",
    "mode": """mode, failure mode, fail mode, mode of failure, cause, failure cause,
        cause of failure, cause of death, failure type, failure mechanism, mechanism,
        failure reason, ausfallart, ausfallursache, ausfallmodus, fehlerart, ursache,
        mode de defaillance, modo, modo de falla, modo de fallo, causa""",
    "id": """id, usubjid, serial, serial number, serial no, sn, s n, patient, subject, subjid,
        asset, specimen, seriennummer, numero de serie""",
    "interval_start": """from, start, lower, left, begin, interval start, start time, time from,
        from time, age from, lower bound, last inspected, von, beginn, de, debut, desde, inicio""",
    "interval_end": """to, end, upper, right, until, interval end, end time, time to, to time,
        age to, upper bound, state end time, bis, ende, a, fin, hasta""",
    "failure_count": """failures, deaths, events, number failed, number of failures,
        number of deaths, number of events, no of failures, no failed, n failed, n failures,
        n event, n events, num failed, num failures, failure count, failed count, units failed,
        qty failed, quantity failed, ausfalle, anzahl ausfalle, defaillances, pannes, fallas,
        fallos""",
    "censored_count": """suspensions, removals, withdrawals, losses, survivors, number censored,
        number suspended, number removed, number withdrawn, number of suspensions,
        number of removals, n censored, n censor, n suspended, num censored, censored count,
        units suspended, qty suspended, quantity suspended, zensierungen, censures, retraits,
        suspensiones, censurados""",
    "at_risk": "at risk, number at risk, no at risk, n at risk, n risk, entering, number entering",
}
# Words within a longer header.
_WITHIN = {
    "time": """time, times, lifetime, life, duration, ttf, runtime, mileage, odometer, distance,
        zeit, dauer, lebensdauer, laufzeit, laufleistung, temps, duree, kilometrage, tiempo,
        duracion, vida""",
    "event": """status, event, state, failed, failure, fail, dead, death, died, flag, indicator,
        zustand, ereignis, etat, statut, estado, evento""",
    "censoring": """censored, cnsr, cens, censor, censoring, suspended, alive, zensiert, censure,
        censurado""",
    "group": "group, treatment, gruppe, groupe, grupo",
    "stress": """stress, stresses, temperature, temp, celsius, kelvin, fahrenheit, degc, tempc,
        tempk, tempf, voltage, volts, volt, kv, load, pressure, humidity, rh, mpa, temperatur,
        spannung, druck, belastung, feuchte, tension, contrainte, pression, humidite, temperatura,
        voltaje, carga, presion, humedad""",
    "id": "id, serial",
    "start": """start, started, startdt, begin, installed, install, installation, commissioned,
        commissioning, service, enrolled, enrolment, enrollment, randomized, randomised, diagnosis,
        beginn, startdatum, einbau, einbaudatum, inbetriebnahme, debut, inicio, instalacion""",
    "end": """end, ended, stop, exit, failure, failed, fail, death, died, event, removed, removal,
        replaced, retired, adt, ende, enddatum, ausfall, ausfalldatum, ausbau, ausbaudatum, fin,
        panne, defaillance, deces, falla, fallo""",
    "last_seen": "last, censored, censor, censoring, follow, followup, letzte",
    "shipped": "quantity, qty, units, shipped, shipments, sold, sales, produced, volume",
}
# Whole headers that often mean something else.
_DOUBTFUL = {
    "time": "t, age, alter, edad, tenure",
    "event": """d, e, result, condition, type, ergebnis, resultat, resultado, failures, deaths,
        events, broken, broke, defective, faulty, deceased, defekt, verstorben""",
    "count": "n, number, num, units, nombre",
    "group": """aircraft, type, model, batch, lot, site, plant, supplier, vendor, manufacturer,
        brand, design, material, product, fleet, category, variant, dose, typ, modell, charge,
        hersteller, standort, modele, fabricant, tipo, modelo, lote, fabricante""",
    "id": "unit, item, name, no, nr, tag, sample, unit no, unit number",
    "failure_count": "failed, fail, died, dead, ausgefallen, deces",
    "censored_count": "censored, suspended, removed, withdrawn, lost, zensiert",
}
SUSPENSIONS = r"\b(susp|[cz]ens[ou]r|zensier|run ?out|unfail)"
GAPS = r"\b(tbf|between|gap)\b"  # Times between failures.
_VOCABULARY = {
    role: [vocabulary(names.get(role, "")) - {""} for names in (_SURE, _WITHIN, _DOUBTFUL)]
    for role in _SURE | _WITHIN
}
_CALENDAR = vocabulary("day, week, month, year, hour, cycle")
_IN_USE = vocabulary(", operating, operation, service, time service, run, running, to failure")
_NOT_A_LIFETIME = vocabulary("age, alter, edad, date, datum, fecha, stamp, unit, per, id")
_LEGEND = re.compile(r"\b(\w{1,9}) ?= ?([^\W\d]+(?:[ -][^\W\d]+\b(?! ?=))*|\d\b)")


@lru_cache(maxsize=4096)
def _words(header: str) -> tuple[str, ...]:
    name = _LEGEND.sub(" ", header[:200])
    return tuple(plain(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)).split())


def legend(header: str) -> list[tuple[str, str]]:
    """The codes and meanings in a header such as "Status (1=failed, 0=running)"."""
    pairs = _LEGEND.findall(header[:200])
    return [(right, left) if right.isdigit() else (left, right) for left, right in pairs]


def is_censoring_flag(header: str) -> bool:
    """Whether true under a header means censored, as under "CNSR" and "not failed"."""
    return bool(rank(header, "censoring")) != is_negated(header)


def is_negated(header: str) -> bool:
    """Whether a header is one such as "not failed" or "event-free", and not "Failed (yes/no)"."""
    *leading, last = _words(re.sub(r"(?i)[(\[].*|\bno\.|\b(yes|oui).no?n?\b", " ", header)) or [""]
    return last == "free" or worded(" ".join(leading), r"\b(not?|non|free|nicht|kein|sin)\b")


def names_a_group(header: str) -> bool:
    """Whether a header could be one group's name, as "Supplier A" and "Control" could."""
    label = worded(header, r"\b(control|placebo|treated|untreated|old|new)\b|. [a-e]$")
    return not rank(header, "stress") and (label or any(rank(w, "group") for w in _words(header)))


def is_cumulative(header: str) -> bool:
    """Whether a header says that its counts are running totals."""
    return worded(" ".join(_words(header)), r"\b([ck]um(ul\w*)?|acumulad\w+|to date|so far)\b")


@lru_cache(maxsize=4096)
def time_unit(header: str) -> str | None:
    """The unit of time or use that a header names."""
    words = _words(header)
    if {"thousand", "thousands", "million", "millions", "1000", "000", "k"} & set(words):
        return None
    # A single letter counts at the end only, as in "time (h)", and the "s" of "F or S" never does.
    lettered = len(words) > 1 and "f" not in words
    units = [
        TIME_UNITS[word]
        for word in words
        if word in TIME_UNITS and (len(word) > 1 or (lettered and word == words[-1]))
    ]
    return units[-1] if units else ("hours" if words == ("h",) else None)


def temperature_unit(header: str) -> str | None:
    """The temperature scale that a header names; none for a reciprocal such as 1000/K."""
    words = _words(header)
    if {"1", "1000", "11605", "inverse", "inv", "log", "ln"} & set(words):
        return None
    return next((TEMPERATURE_UNITS[w] for w in reversed(words) if w in TEMPERATURE_UNITS), None)


def is_unit(text: str) -> bool:
    """Whether a text is a unit and nothing else."""
    word = plain(text)
    return word in TIME_UNITS or word in TEMPERATURE_UNITS or word in OTHER_STRESS_UNITS


def worded(header: str, pattern: str) -> bool:
    """Whether a header's plain words fit a pattern."""
    return bool(re.search(pattern, plain(header)))


@lru_cache(maxsize=65536)
def rank(header: str, role: str) -> int:
    """How surely a header names a role: EXACT, PARTIAL, WEAK or 0."""
    whole, within, doubtful = _VOCABULARY[role]
    words = _words(header)
    unit = time_unit(header)
    bare = " ".join(w for w in words if w not in TIME_UNITS and w not in ("in", "en"))
    forms = {plain(header), " ".join(words), bare if unit else " ".join(words)}
    if forms & whole:
        return EXACT
    if forms & doubtful:
        return WEAK
    if role == "time":
        if _NOT_A_LIFETIME.intersection(words):
            return WEAK if unit or "age" in words else 0
        if unit and bare in _IN_USE:
            return WEAK if forms & _CALENDAR else EXACT
        if unit:
            return WEAK if _CALENDAR.intersection(words) else PARTIAL
    if role == "stress" and re.search("[°º] ?[CF]|℃", header, re.IGNORECASE):
        return PARTIAL
    return PARTIAL if within.intersection(words) else 0


def names_a_role(header: str) -> bool:
    """Whether a text is a header of any known kind."""
    return any(rank(header, role) for role in _VOCABULARY)


def names_a_time(header: str) -> bool:
    """Whether a text heads lifetimes, or the dates or intervals that stand for them."""
    return any(rank(header, role) for role in ("time", "start", "interval_start"))


@lru_cache(maxsize=4096)
def stem(header: str) -> str:
    """What is left of a header without its words for time and status: "turn" of "turn_hours"."""
    parts = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|\d)", " ", header))
    generic = {"to", "in"}.union(*(_VOCABULARY[r][1] for r in ("time", "event", "censoring")))
    unit = time_unit(header)
    return " ".join(
        part
        for part in parts
        if plain(part) not in generic and not (unit and TIME_UNITS.get(plain(part)) == unit)
    )
