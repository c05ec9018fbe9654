"""Every rule by which the reader judges a candidate."""

from . import alarms, counts, statuses, times, vetoes
from .rule import Rules

VETOES = Rules(vetoes.RULES)
EVIDENCE = Rules([*times.RULES, *statuses.RULES, *counts.RULES])
ALARMS = Rules(alarms.RULES)
