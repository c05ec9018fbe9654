"""The evidence on which column tells the failures, and on what its codes mean."""

from .. import relations
from ..conditions import after, another, given, has, header, words
from ..relations import holds_given_code, some_censored
from .rule import CLEAR, FAIR, HINT, SLIGHT, STRONG, SURE, Weight
from .signs import (
    always,
    best_words,
    codes,
    empty,
    fair_status,
    flags,
    inverse,
    is_time,
    known_codes,
    numeric,
    odd_codes,
    shows_survivors,
    status_words,
    sure_status,
    usual,
    vouched,
)

RULES = [
    Weight(
        "a mode is used",
        "A filled column headed as failure modes is not passed over.",
        kinds="no_mode",
        when=another(header("mode") & ~empty),
        points=-STRONG,
    ),
    Weight(
        "a likely status",
        "A column is a likely status if its header is sure, or its header and codes agree, or "
        'it has words such as "Failed" and no other has such a header.',
        kinds="event",
        when=vouched | best_words,
        points=SLIGHT,
    ),
    Weight(
        "status in the header",
        'That counts for more if the header has a word such as "status" or "dead".',
        kinds="event",
        when=vouched & fair_status,
        points=FAIR,
    ),
    Weight(
        "sure status header",
        "It counts for more again if that is the whole header.",
        kinds="event",
        when=sure_status,
        points=13,
    ),
    Weight(
        "status header with odd codes",
        "A sure header counts for less over codes that are unknown, or beside another sure one "
        "with the usual codes.",
        kinds="event",
        when=sure_status & ~usual & (~codes | another(sure_status & usual)),
        points=-CLEAR,
    ),
    Weight(
        "numbers that are no codes",
        'Numbers that are not the usual codes are seldom a status: under "suspended", they may '
        "be times.",
        kinds="event",
        when=numeric & ~codes & (inverse | ~odd_codes),
        points=-CLEAR,
    ),
    Weight(
        "status by shape alone",
        "A column with neither a header nor a code that we know is at most a rival to having no"
        " status.",
        kinds="event",
        when=~(vouched | fair_status | status_words | known_codes),
        points=-9,
    ),
    Weight(
        "words for failed and censored",
        'Words such as "Failed" and "Running" need no good header.',
        kinds="event",
        when=status_words & flags & (best_words | vouched & ~fair_status),
        points=8,
    ),
    Weight(
        "status named like the time",
        'The status of "pfs_months" is "pfs_event".',
        kinds="event",
        when=vouched & has("time") & relations.same_stem,
        points=CLEAR,
    ),
    Weight(
        "T and E",
        'Beside a time headed "T", a one-letter header such as "E" is the status, as in lifelines.',
        kinds="event",
        when=vouched & words("^.$") & has("time", words("^t$")),
        points=HINT,
    ),
    Weight(
        "status with the named code",
        "With no better status, it is the column that holds the code given as --failed or "
        "--censored.",
        kinds="event",
        when=~vouched & holds_given_code & ~another(vouched) & ~has("mode"),
        points=SURE,
    ),
    Weight(
        "flags without a header",
        "In a file with no headers, a column of known codes is the status.",
        kinds="event",
        when=known_codes & ~words("."),
        points=CLEAR,
    ),
    Weight(
        "status after its time",
        "Where a file has several times, each is usually followed by its own status.",
        kinds="event",
        when=~vouched & flags & after(is_time) & another(vouched & after(words("time"))),
        points=20,
    ),
    Weight(
        "1 means failed",
        "In a bare flag, 1 is likelier to mean failed than censored.",
        kinds="reversed",
        when=always,
        points=-SLIGHT,
    ),
    Weight(
        "run-outs are a guess",
        "Many units at the last time raise a doubt, but do not change the reading.",
        kinds="run_outs",
        when=always,
        points=-SLIGHT,
    ),
    Weight(
        "a status settles run-outs",
        "A likely status leaves no need to guess at run-outs.",
        kinds="run_outs",
        when=another(vouched & codes | best_words),
        points=-CLEAR,
    ),
    Weight(
        "a status is used",
        "Unless --event says so, a likely status is not passed over.",
        kinds="no_event by_mode",
        when=~given("event") & another(vouched & codes | best_words),
        points=-CLEAR,
    ),
    Weight(
        "times that show survivors",
        'Times that are marked or left open, as "120+" is, need no status.',
        kinds="no_event by_mode",
        when=shows_survivors,
        points=SLIGHT,
    ),
    Weight(
        "modes as the status",
        "A column of modes is a little likelier to tell the failures than a bare flag is.",
        kinds="by_mode",
        when=always,
        points=HINT,
    ),
    Weight(
        "modes that show survivors",
        'That holds all the more if a mode such as "Suspended", or an option, marks the survivors.',
        kinds="by_mode",
        when=some_censored | given("failed", "censored"),
        points=FAIR,
    ),
    Weight(
        "unknown codes",
        "If any code is unknown, the usual meanings are no likelier than others, so the reader "
        "asks.",
        kinds="codes",
        when=relations.unknown_codes,
        points=-CLEAR,
    ),
    Weight(
        "usual meanings",
        "Known codes have their usual meanings, unless an alarm doubts them.",
        kinds="other_codes",
        when=always,
        points=-CLEAR,
    ),
]
