"""What puts a reading in doubt, however light its rivals are."""

from ..._headers import EXACT, names_a_group
from .. import kinds, relations, wide
from ..conditions import Condition, another, each, given, has, header, second, values, words
from ..relations import some_censored, visits
from .rule import Alarm
from .signs import (
    always,
    codes,
    explained,
    inverse,
    is_time,
    left,
    life_table,
    no_zero,
    numeric,
    removals,
    shows_survivors,
    spare_time,
    status_words,
    tested,
    totals,
    unit_id,
    vouched,
)

_not_a_life = words(
    r"\b(down|repair|labou?r|wait|delay|outage|warranty|diag|rated|design|nominal|expected"
    r"|remaining)"
)
_any_gap = values(lambda column: kinds.has_gaps(column.trial))
_gaps = values(kinds.has_many_gaps) | _any_gap & ~header("time", EXACT)
_heart_rate = words("^(hr|h|min|std|mo|mi|ms|sec)$") & values(kinds.is_bunched)
_visit = another(unit_id & visits(numeric & words("time")) & ~visits(is_time))
_no_status = ~given("event") & ~another(vouched | status_words | header("mode"))
_contact = second(header("last_seen") & ~header("end")) & _no_status
_groups = Condition(lambda reading, *_: all(map(names_a_group, reading.modes)))
_bare_numbers = ~words(".") & Condition(lambda reading, *_: reading.table.delimiter != " ")
_measured = has("time") & another(spare_time & relations.measured)
_table = another(removals | tested | header("at_risk") | words("on test")) & ~some_censored
_no_survivors = ~(has("at_risk") | has("censored_count") | given("total_units"))
_only_failures = ~(life_table | totals | another(left) | has("interval_end") | shows_survivors)
_machines = _only_failures & (~no_zero | another(values(kinds.names_each_row)))
_mode = Condition(lambda reading, column: column is reading.columns.get("mode"))
_cens = relations.yes_or_no & words(r"\b(cens|censor|censoring|censur[ea]|zensur|zensierung)\b")
_both = relations.yes_or_no & values(kinds.named_both_ways)
_states = _mode & numeric & ~some_censored | ~(_mode | numeric) & relations.guessed_modes


def _guessed(condition: Condition) -> Condition:
    """The condition holds for a status that neither the file nor an option explains."""
    return ~(given("failed", "censored") | shows_survivors | each(explained | ~condition))


RULES = [
    Alarm(
        "not a lifetime",
        'A header such as "downtime", or gaps in the column, tell against it. A sure header is '
        "doubted only for many gaps.",
        kinds="time",
        when=_not_a_life | _gaps,
        words="The lifetimes may not be in {}.",
    ),
    Alarm(
        "heart rate",
        '"hr" and other short units may mean something else, if the values hardly vary and '
        "other numbers are spare.",
        kinds="time",
        when=_heart_rate & another(spare_time),
        words="The values in {} hardly vary, unlike lives.",
    ),
    Alarm(
        "times of visits",
        "If each unit has several rows and another time that is the same in all, that one may "
        "be its life.",
        kinds="time",
        when=_visit,
        words="The times in {} may be those of a unit's visits.",
    ),
    Alarm(
        "not an end of life",
        "A date headed as a warranty's or a repair's may not end a life.",
        kinds="dates",
        when=second(_not_a_life) & ~given("end"),
        words="Life may not run between {}.",
    ),
    Alarm(
        "last seen is no failure",
        "With no status, a date of last contact would count as a failure.",
        kinds="dates",
        when=_contact,
        words="Every unit is taken to have failed, but being last seen is no failure.",
    ),
    Alarm(
        "modes named as groups",
        'Pairs of columns named "control" and "treated" may be groups side by side.',
        kinds="modes",
        when=_groups,
        words="The names in {} are taken for modes of one unit. They may be groups.",
    ),
    Alarm(
        "untidy chart",
        "A warranty chart has empty cells exactly where a shipment had not yet been sold or seen.",
        kinds="warranty",
        when=~wide.tidy_triangle,
        words="The empty cells make no clean warranty chart.",
    ),
    Alarm(
        "two full columns",
        "Two columns with no gap may be two facts about one unit, and not two lists.",
        kinds="suspensions",
        when=~wide.with_gaps,
        words="Each row may be one unit.",
    ),
    Alarm(
        "lists with other headers",
        "Columns of unequal length that are not headed as groups may be one time and its "
        "covariates.",
        kinds="columns",
        when=words(".") & ~wide.groups,
        words="Only one column may hold lifetimes.",
    ),
    Alarm(
        "lists without headers",
        "Delimited numbers with no header may have a first row that names groups, such as "
        "stresses.",
        kinds="columns",
        when=_bare_numbers,
        words="If some of the numbers head groups, give --header-row.",
    ),
    Alarm(
        "times under a status header",
        'Under "suspended" or "censored", numbers other than codes may be times.',
        kinds="event",
        when=inverse & numeric & ~codes,
        words="The numbers in {} may be times, and not codes.",
    ),
    Alarm(
        "degradation",
        "With no status, a few set times and a measurement at each may be a test of wear.",
        kinds="no_event",
        when=_measured,
        words="The rows may measure wear at set times. Degradation is not handled.",
    ),
    Alarm(
        "units that are not counted",
        'With no status, a column such as "tested" or "at risk" shows that a row is not one '
        "failure.",
        kinds="no_event",
        when=_table,
        words="Each row is taken for one failure, though a column counts units.",
    ),
    Alarm(
        "totals without survivors",
        "Running totals of failures rarely take in every unit.",
        kinds="cumulative",
        when=_no_survivors,
        words="No survivors are shown. If there were any, give --total-units.",
    ),
    Alarm(
        "failures of each machine",
        "Counts of failures with no survivors, where a row has none or each row has a name, may"
        " be repairs.",
        kinds="failures",
        when=_machines,
        words="Every unit is taken to have failed, and the numbers in {} to count units. If "
        "the rows are repaired machines, that is wrong, and such counts are not handled.",
    ),
    Alarm(
        "zeros under a weak count header",
        'Rows are not dropped in silence on the word of a header such as "n".',
        kinds="count",
        when=~no_zero & ~header("count", EXACT) & ~relations.no_survivor,
        words="The rows with 0 in {} are left out.",
    ),
    Alarm(
        "visits are left out",
        "Rows are not dropped in silence as visits, since like units may share an id.",
        kinds="first",
        when=always,
        words="Rows that repeat an id in {} are left out, as visits to one unit.",
    ),
    Alarm(
        "no censored unit is counted",
        "A count of 0 in every censored row would lose all the survivors.",
        kinds="count",
        when=relations.no_survivor,
        words="Every censored row has 0 in {}, and is left out.",
    ),
    Alarm(
        "R's 1 and 2",
        "R has 2 for failed, and other programs have 1.",
        kinds="codes",
        when=_guessed(relations.r_codes),
        words="In {}, 2 means failed in R, but 1 does elsewhere.",
    ),
    Alarm(
        "cens",
        'Under "cens", the header says that 1 is censored, but many textbook files have 1 for '
        "failed.",
        kinds="codes",
        when=_guessed(_cens),
        words="Under {}, 1 or true is read as censored, but mostly means failed.",
    ),
    Alarm(
        "header for both outcomes",
        'A header such as "Dead/Alive" does not say which of them 1 is.',
        kinds="codes",
        when=_guessed(_both),
        words="Under {}, 1 or true may mean failed or censored.",
    ),
    Alarm(
        "modes or states",
        'Numbered causes with no survivor, or unknown words beside "Running", may not all be '
        "failures.",
        kinds="codes",
        when=_guessed(_states),
        words="Codes in {} are taken for modes. They may be other states.",
    ),
]
