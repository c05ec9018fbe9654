"""What a column's values fit, whatever the other columns hold."""

import re
from string import ascii_uppercase

import numpy as np
from numpy.typing import NDArray

from .._cells.columns import Column
from .._headers import EXACT, is_censoring_flag, is_negated, is_unit, rank, time_unit, worded
from .._shapes import (
    COMPACT_DATE,
    is_date,
    is_infinite,
    is_value,
    split_censoring_mark,
    split_interval,
)
from .._words import MISSING, NUMBERING, plain
from .codes import CENSORED, FAILED, NO, YES, code, known_codes, may_be_censored, means_censored

#: A column with more labels than this is no status and no group, unless its header says so.
MOST_LABELS = 20
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d*)?")
COVARIATE = r"\b(sex|gender|male|female|geschlecht|sexe|sexo|smoking|marital)\b"


def codes_in(column: Column) -> set[str]:
    return column.fact(_codes_in)


def _codes_in(column: Column) -> set[str]:
    return set(map(code, column.sample))


def status_rank(column: Column) -> int:
    """How surely a header names a status, either way round."""
    ranks = (rank(column.header, role) for role in ("event", "censoring"))
    return 0 if worded(column.header, COVARIATE) else max(ranks)


def named_both_ways(column: Column) -> bool:
    """Whether a header has a word for censored, yet also one for failed or is read as failed."""
    words = {word for word in plain(column.header).split() if len(word) > 2}
    both = words & CENSORED and (words & FAILED or not is_censoring_flag(column.header))
    return bool(both) and not is_negated(column.header)


def holds_flags(column: Column) -> bool:
    """Whether a column has nothing but status codes."""
    return bool(column.sample) and codes_in(column) <= FAILED | CENSORED | YES | NO | {"2"}


def holds_status_words(column: Column) -> bool:
    """Whether a column's cells show it to be a status, whatever its header."""
    codes = {NUMBERING.sub("", key) for key in codes_in(column)}
    if codes in ({"f", "s"}, {"f", "c"}):
        return True
    words = {key for key in codes if len(key) > 2}
    return bool(words & CENSORED and len(codes) <= MOST_LABELS) or bool(words and codes <= FAILED)


def may_be_status(column: Column) -> bool:
    """Whether known codes in a column could be telling failed units from others."""
    codes = codes_in(column)
    if any(len(key) > 2 and key in FAILED | CENSORED for key in codes):
        return len(codes) <= MOST_LABELS
    if not holds_flags(column) or (len(codes) > 2 and not all(map(str.isdecimal, codes))):
        return False
    some_censored = codes == {"1", "2"} or not all(known_codes(codes, inverse=False).values())
    return some_censored or "" in column.values


def may_be_codes(column: Column) -> bool:
    """Whether unknown values could be codes: blanks, digits, or words unlike A, B and B1, B2."""
    texts = set(column.sample)
    if not 1 < len(texts) <= MOST_LABELS or "" in column.values or counts_rows(column):
        return bool(texts) and "" in column.trial.values
    if column.numeric or holds_dates(column):
        return len(texts) <= 6 and all(re.fullmatch(r"-?\d|99", key) for key in codes_in(column))
    numbered = len({text.rstrip("0123456789") for text in texts}) == 1
    labels = numbered or texts == set(ascii_uppercase[: len(texts)])
    repeated = len(codes_in(column)) < max(len(column.cells), 3)
    return (repeated and not labels) or any(map(may_be_censored, codes_in(column)))


def has_two_values(column: Column) -> bool:
    """Whether a column splits the rows in two, and not by numbered labels such as Op1 and Op2."""
    if len(column.values) != 2 or len(column.cells) < 3:
        return False
    stems = {text.rstrip("0123456789") for text in column.values}
    return column.numeric or len(stems) > 1


def names_each_row(column: Column) -> bool:
    """Whether a column has a different name in every row, as a list of machines does."""
    names = not (column.mostly(is_value) or holds_intervals(column))
    return names and len(column.values) == len(column.cells) > 1


def holds_numbers(column: Column) -> bool:
    """Whether a column has numbers that are not dates, or leaves every interval open."""
    return (column.numeric or all(map(is_infinite, column.sample))) and not column.fact(holds_dates)


def holds_intervals(column: Column) -> bool:
    """Whether a column has cells such as "0-100"."""
    if all(map(_PLAIN_NUMBER.fullmatch, column.sample)):  # which is much quicker to see
        return False
    bounded = any(all(split_interval(text) or [""]) for text in column.sample)
    return bounded and column.mostly(split_interval)


def holds_dates(column: Column) -> bool:
    """Whether a column is one of dates, 20240131 included."""
    dated = [text for text in column.sample if is_date(text) or COMPACT_DATE.fullmatch(text)]
    if not dated:  # as in most columns, whose cells then need no second look
        return False
    meant, dates = (sum(not is_no_date(text) for text in texts) for texts in (column.sample, dated))
    return 0 < meant <= 2 * dates


def holds_day_numbers(column: Column) -> bool:
    """Whether a column may give dates as calendar years, or as a spreadsheet's numbers."""
    return column.mostly(lambda text: text.isdecimal() and 1800 < float(text) < 80_000)


def is_no_date(text: str) -> bool:
    return plain(text) in MISSING or means_censored(text) or not text.strip("0-/.: ")


def has_gaps(column: Column) -> bool:
    return any(not text[-1:].isdigit() and plain(text) in MISSING for text in column.values)


def has_many_gaps(column: Column) -> bool:
    """Whether the cells that are missing are too many to be slips: several, and over a third."""
    cells = column.trial.cells
    missing = has_gaps(column.trial) * sum(plain(text) in MISSING for text in cells)
    return missing > max(1, len(cells) / 3)


def shows_survivors(column: Column) -> bool:
    """Whether a column of times or ends has marks for censored, or is left open."""
    marked = (split_censoring_mark(text)[1] or is_infinite(text) for text in column.sample)
    return has_gaps(column.trial) or any(marked)


def counts_rows(column: Column) -> bool:
    """Whether a column merely numbers the rows."""
    head = list(column.cells[:100])
    return len(head) > 2 and any(head == [str(i + k) for i in range(len(head))] for k in (0, 1))


def sizes(column: Column) -> NDArray[np.float64]:
    """Its `rough` numbers, or if all are written as in "1,000,000", those."""
    cells = column.trial.cells
    if all(re.fullmatch(r"\d{1,3}([.,'’\s]\d{3})*", text) for text in cells):
        return np.array([float(re.sub(r"\D", "", text)) for text in cells])
    return column.rough


def holds_counts(column: Column) -> bool:
    """Whether a column has whole numbers, which do not merely rise as serial numbers do."""
    whole = column.mostly(re.compile(r"\d+([.,'’\s]\d{3})*([.,]0*)?").fullmatch)
    rising = whole and len(column.cells) > 3 and (np.diff(column.rough[:100]) > 0).all()
    return whole and not rising and not counts_rows(column)


def falls(column: Column) -> bool:
    """Whether numbers fall at first, as the number of survivors would."""
    head = [int(re.sub(r"\D", "", text)[:18] or 0) for text in column.cells[:3]]
    return column.numeric and not holds_flags(column) and head == sorted(head, reverse=True)


def is_bunched(column: Column) -> bool:
    """Whether the quartiles are closer than those of a Weibull life of shape 3.3."""
    low, high = np.quantile(np.unique(np.nan_to_num(column.rough)), [0.25, 0.75])
    return high < 1.6 * low


def can_group(column: Column) -> bool:
    most = min(MOST_LABELS, len(column.cells) - 1)
    few = len(column.sample) <= most and len(column.values) <= most
    return (few or rank(column.header, "group") == EXACT) and any(column.cells)


def names_units(column: Column) -> bool:
    """Whether a column headed as ids has them, and is no "unit" such as hours or "sample year"."""
    return not time_unit(column.header) and not all(map(is_unit, column.sample))
