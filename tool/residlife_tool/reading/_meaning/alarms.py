"""What puts a reading in doubt however light its rivals are, and what to say of a rival."""

from .._headers import names_a_group
from . import evidence as e
from . import kinds, relations, wide
from .conditions import (
    Condition,
    after,
    another,
    by_kind,
    each,
    given,
    has,
    header,
    second,
    values,
    words,
)
from .relations import some_censored, visits

_not_a_life = words(r"\b(down|repair|labou?r|wait|delay|outage|warranty|diag|rated|design|nominal)")
_not_a_life |= words(r"\b(expected|remaining)")
_gaps = values(lambda c: kinds.has_gaps(c.trial))
_heart_rate = words("^(hr|h|min|std|mo|mi|ms|sec)$") & values(kinds.is_bunched)
_visit = another(e.unit_id & visits(e.numeric & words("time")) & ~visits(e.is_time))
_no_status = ~given("event") & ~another(e.vouched | e.status_words | header("mode"))
_contact = second(header("last_seen") & ~header("end")) & _no_status
_groups = Condition(lambda r, *_: all(map(names_a_group, r.modes)))
_bare_numbers = ~words(".") & Condition(lambda r, *_: r.table.delimiter != " ")
_measured = has("time") & another(e.spare_time & relations.measured)
_table = another(e.removals | e.tested | header("at_risk") | words("on test")) & ~some_censored
_no_survivors = ~(has("at_risk") | has("censored_count") | given("total_units"))
_mode = Condition(lambda r, c: c is r.columns.get("mode"))
_cens = relations.yes_or_no & words(r"\b(cens|censor|censoring|censur[ea]|zensur|zensierung)\b")
_both = relations.yes_or_no & values(kinds.named_both_ways)
_states = _mode & e.numeric & ~some_censored | ~(_mode | e.numeric) & relations.guessed_modes


def _guessed(condition: Condition) -> Condition:
    """The condition holds for a status that neither the file nor an option explains."""
    return ~(given("failed", "censored") | e.shows_survivors | each(e.explained | ~condition))


ALARMS = by_kind(
    ("time", _not_a_life | _gaps, "The lifetimes may not be in {}."),
    ("time", _heart_rate & another(e.spare_time), "The values in {} hardly vary, unlike lives."),
    ("time", _visit, "The times in {} may be those of a unit's visits."),
    ("dates", second(_not_a_life) & ~given("end"), "Life may not run between {}."),
    ("dates", _contact, "Every unit is taken to have failed, but being last seen is no failure."),
    ("modes", _groups, "The names in {} are taken for modes of one unit. They may be groups."),
    ("warranty", ~wide.tidy_triangle, "The empty cells make no clean warranty chart."),
    ("suspensions", ~wide.with_gaps, "Each row may be one unit."),
    ("columns", words(".") & ~wide.groups, "Only one column may hold lifetimes."),
    ("columns", _bare_numbers, "If some of the numbers head groups, give --header-row."),
    ("event", e.inverse & e.numeric & ~e.codes, "The numbers in {} may be times, and not codes."),
    ("no_event", _measured, "The rows may measure wear at set times. Degradation is not handled."),
    ("no_event", _table, "Each row is taken for one failure, though a column counts units."),
    ("cumulative", _no_survivors, "No survivors are shown. If there were any, give --total-units."),
    ("count", relations.no_survivor, "Every censored row has 0 in {}, and is left out."),
    ("codes", _guessed(relations.r_codes), "In {}, 2 means failed in R, but 1 does elsewhere."),
    ("codes", _guessed(_cens), "Under {}, 1 or true is read as censored, but mostly means failed."),
    ("codes", _guessed(_both), "Under {}, 1 or true may mean failed or censored."),
    ("codes", _guessed(_states), "Codes in {} are taken for modes. They may be other states."),
)

_right = values(lambda c: "right" in kinds.codes_in(c)) | relations.after_the_time & ~some_censored
_windows = e.sure_status & values(lambda c: {"start", "end"} <= kinds.codes_in(c))
_unused = Condition(lambda r, c: c in r.unused)
_one_mode = words("mode|cause") & e.zero_or_one & ~given("event") & ~has("event", e.sure_status)
_flag = _one_mode & after(_one_mode) | words("left ?cens") & e.zero_or_one & _unused
_losses = words("lost|withdr|remov|susp|cens") & ~words("cum|total") & e.whole
_more = _losses & _unused & has("censored_count") & ~has("at_risk")
#: These are said of any column, and no option settles them.
UNHANDLED = {
    words("trun(?![kn])") & _right: "By {}, units are listed only if they failed by some age. Such "
    "right truncation is not handled, and makes lives seem too short. SurPyval handles it.",
    _windows: '"Start" and "End" in {} mark the windows in which repaired systems were watched. '
    "Such logs are not handled: give each life a row of its own.",
    _flag: "A flag for each kind of failure, as in {}, is not handled. Use one column of codes.",
    _more: "More than one column of removals is not handled, so {} is left out. Add them up.",
}

RIVALS = {
    "time": "The lifetimes may be in {}.",
    "bounds difference ages": "The numbers in {} can be read in three ways: as bounds of a "
    "failure, as a start and an end, or as ages at entry and exit.",
    "dates no_end": "The lifetime may run between two dates.",
    "last_seen": "Units with no end may have been last seen as in {}. If not, give --as-of.",
    "warranty suspensions columns modes": "The lifetimes may be spread over {}.",
    "mode": "The failure modes may be in {}.",
    "event reversed by_mode": "The status may be in {}.",
    "no_event": "Perhaps there is no status.",
    "failures units_left censored_count hidden count": "The numbers in {} may count units.",
    "no_censored_count rows once cumulative survivors total": "The counts may be of another kind.",
    "no_count": "Each row may be one unit.",
    "entry no_entry": "Units may have come under observation late.",
    "lives gaps first": "Several rows may be one unit's repairs or visits, or lives of their own.",
}
