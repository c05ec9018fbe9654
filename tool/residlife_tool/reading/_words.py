"""Words and units as they are typed in English, German, French and Spanish."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: "Durée_de vie" is "duree de vie"."""
    letters = unicodedata.normalize("NFKD", text[:200].replace("º", "°").casefold())
    bare = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare))


def vocabulary(entries: str) -> frozenset[str]:
    """The entries of a comma-separated list."""
    return frozenset(" ".join(entry.split()) for entry in entries.split(","))


def by_spelling(**spellings: str) -> dict[str, str]:
    """Turn names with their space-separated spellings into a look-up by spelling."""
    return {word: name for name, words in spellings.items() for word in words.split()}


TIME_UNITS = by_spelling(
    milliseconds="milliseconds ms",
    seconds="seconds second secs sec s sekunden secondes segundos",
    minutes="minutes minute mins min minuten minutos",
    hours="hours hour hrs hr h stunden std betriebsstunden heures horas",
    days="days day d tage tagen jours dias",
    weeks="weeks week wks wk wochen semaines semanas",
    months="months month mos mo monate monaten mois meses",
    years="years year yrs yr y jahre jahren ans annees anos",
    km="km kms kilometers kilometres kilometer kilometros",
    miles="miles mi meilen millas",
    cycles="cycles cycle zyklen lastwechsel lastspiele ciclos",
    kilocycles="kilocycles kcycles",
    megacycles="megacycles",
    revolutions="revolutions revs umdrehungen",
    operations="operations actuations schaltspiele",
)
TEMPERATURE_UNITS = by_spelling(
    celsius="celsius centigrade c degc tempc",
    kelvin="kelvin kelvins k degk tempk",
    fahrenheit="fahrenheit f degf tempf",
)
OTHER_STRESS_UNITS = vocabulary("v, kv, mv, volt, volts, ma, mpa, kpa, psi, ksi, bar, kn, rpm, rh")

# What stands in a cell that has no value, after `plain`, which leaves nothing of "-", "*" or "?".
MISSING = vocabulary(", na, n a, nan, nat, null, none, missing, nv, k a")
NUMBERING = re.compile("^[012] ")  # As in "1:DECEASED".
