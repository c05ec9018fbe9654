"""The table of evidence, and the conditions that it is written in.

A row is about some kinds of candidate (see `candidates`), and adds its weight if its condition
holds. Only differences count. A sure header is worth 30, one that merely contains a fitting word
about half of that, and one that often means something else less again.
"""

from .._headers import EXACT, GAPS, PARTIAL, SUSPENSIONS, is_censoring_flag, is_cumulative, legend
from . import conditions, kinds, relations, wide
from .codes import side_codes
from .conditions import (
    Condition,
    after,
    another,
    asked,
    each,
    given,
    has,
    header,
    second,
    values,
    words,
)
from .kinds import codes_in, status_rank
from .relations import ascending, holds_given_code, some_censored, twins

#: A rival that is at most this much lighter than the reading is a doubt.
CLOSE = 12
#: A candidate that weighs no more than this is not offered, even after an alarm.
FLOOR = -20

always, alone = Condition(lambda *_: True), Condition(lambda r, _: len(r.table.columns) == 1)
empty, constant = values(lambda c: not c.sample), values(lambda c: len(c.sample) == 1)
numeric, numbers = values(lambda c: c.numeric), values(kinds.holds_numbers)
whole, intervals = values(kinds.holds_counts), values(kinds.holds_intervals)
flags, row_numbers = values(kinds.holds_flags), values(kinds.counts_rows)
zero_or_one, no_zero = values(lambda c: codes_in(c) <= {"0", "1"}), values(lambda c: c.rough.all())
unit_id = header("id") | words("id$")
label = header("id") | header("group") & values(kinds.can_group) | words(kinds.COVARIATE)
other_part = label | header("stress") | header("count", EXACT) | header("entry") | header("mode")

# A status
status_header, status_words = values(status_rank), values(kinds.holds_status_words)
sure_status = values(lambda c: status_rank(c) == EXACT)
fair_status = values(lambda c: status_rank(c) >= PARTIAL)
inverse = values(lambda c: is_censoring_flag(c.header))
sides, explained = values(lambda c: side_codes(codes_in(c))), values(lambda c: legend(c.header))
reasons = inverse & values(lambda c: codes_in(c) <= set("012345"))  # As CDISC files number them.
usual = flags | status_words
codes = usual | reasons | sure_status & (sides | explained | holds_given_code)
known_codes, odd_codes = values(kinds.may_be_status), values(kinds.may_be_codes)
odd_codes |= words(r"\b(cause|mode|code|reason)\b") & values(kinds.can_group) & ~constant
vouched = sure_status | status_header & codes
best_words = status_words & ~vouched & ~has("mode") & ~another(vouched)
a_status = has("event") | another(header("event", EXACT) & codes)

# Ages at entry, and ids
exit_age, dates = words("^(stop|exit)$"), values(kinds.holds_dates)
entry = header("entry") & (numeric | dates & has("start"))
entry |= header("interval_start") & numeric & has("time", exit_age)
entering = numeric & words("(?<!c)(entr[ye]|enter)|eintritt|start|begin|trun(?![kn])|^t(ime)? ?0$")
sure_id = (header("id", PARTIAL) | header("id") & ~has("count")) & values(kinds.names_units)
recurs = values(lambda c: len(c.values) < len(c.cells))
recurring_id = (given("id") | sure_id & ~words("subset")) & recurs & relations.several_lives
log = ~(other_part | flags) & relations.log_of_repairs

# The time
timed, is_time = header("time"), Condition(lambda r, c: c is r.columns.get("time"))
sure_time = header("time", PARTIAL) & numeric & numbers & ~(status_header & flags)
spare_time = numeric & ~(flags | row_numbers | other_part | unit_id)
from_to = header("interval_start") & second(header("interval_end"))
start_stop, paired = header("interval_start") & second(exit_age), from_to | twins
time_and_time2 = header("time", EXACT) & Condition(lambda _, a, b: b.header == f"{a.header}2")
alike = each(spare_time) & relations.equally_timed & relations.in_order
open_ended = values(kinds.shows_survivors)
shows_survivors = has("time", open_ended) | has("end", open_ended) | has("interval_end", open_ended)
day_numbers = values(kinds.holds_day_numbers) & ~sure_time
like_the_start = dates & has("start", dates) | empty | day_numbers & has("start", ~dates)
ending = (header("end") | header("last_seen")) & like_the_start
last_seen = header("last_seen") & like_the_start & ~empty

# Numbers of units
counting = words(r"^(number|no|n|num)\b|\b(count|qty|quantity|freq\w*|anzahl|items|weights)\b")
crowds = spare_time & no_zero & ~timed & (some_censored | ascending) & relations.like_counts
counted = another(numeric & (header("count") | header("failure_count")))
counted |= has("count") | has("failure_count")
failing = words(r"\b(failures|deaths|events|failed|dead|cracked|ausfalle)\b")
share = values(lambda c: "%" in c.header) | words("percent|prob") | timed
totals = has("failure_count", values(lambda c: is_cumulative(c.header)) & ~row_numbers)
totals &= ~asked("rows")
falling = values(kinds.falls)
left = falling & words(r"\b(survivors|surviving|alive|still running|units remaining|lx)\b")
tested = words("^((number|no|n|qty|of|units|items) )*(tested|inspected|examined|fired)$") & numeric
tested &= (~flags & asked(None) | asked("once", "cumulative")) & ~given("at_risk", "total_units")
subgroups = another(label | header("stress"))
_FLEET = "number|no|n|of|total|units|items|on|in|under|test|sample|size|population|fleet"
on_test = words(f"^(?!.*test no)(({_FLEET}) ?)+$") & (totals | asked("once", "cumulative"))
removals = numeric & header("censored_count")
at_risk = numeric & (header("at_risk") | on_test) | tested | left & totals
life_table = has("interval_start", header("interval_start")) | has("time", intervals)
life_table |= given("total_units", "interval_start") | has("at_risk") | has("censored_count")
life_table |= another(removals | at_risk)
#: Whole numbers may hide the survivors of a table that shows none.
hiding = whole & ~(at_risk | removals | label | header("stress") | another(removals | at_risk))
hiding &= ~(given("event", "total_units", "at_risk", "censored_count") | shows_survivors)
hiding &= ~has("censored_count", removals)

_SPANS, _DATES = "bounds difference ages", "dates no_end"
_LAYOUTS = "rows once cumulative survivors total"
#: What does not fit a part is not tried in it, unless an option says so.
VETOES = conditions.by_kind(
    ("time", ~(numeric | intervals | header("time", EXACT) | alone)),
    ("time", ~alone & (status_header & flags | ~timed & (other_part | unit_id | sure_status))),
    ("time", header("interval_start") & another(header("interval_end") & numbers)),
    ("time", header("interval_end") & another(header("interval_start") & numbers)),
    (_SPANS, ~each(numbers) | ~(paired | start_stop | time_and_time2 | alike)),
    (_DATES, ~(dates | header("start") & day_numbers) | header("end")),
    ("dates", ~second(dates & like_the_start | ending) | ~dates & (from_to | start_stop)),
    ("no_end", ~(has("last_seen") | another(last_seen))),
    ("last_seen", ~(last_seen | dates & has("end", open_ended) & ~given("as_of"))),
    # Clinical endpoints overlap, and do not compete as modes do.
    ("modes", another(header("time", EXACT)) | ~each(~words(r"\b(os|[pdre]fs|dss|[pd]fi|ttp)\b"))),
    ("columns", ~wide.groups & ~each(~other_part)),
    ("mode", ~header("mode") | empty),
    ("event", ~(vouched | status_words | known_codes | odd_codes | sides)),
    ("event", (other_part | entry) & ~(vouched | status_words | sides)),
    ("event", has("start") & (dates | day_numbers)),
    ("reversed", ~known_codes | vouched | other_part | given("failed", "censored")),
    ("failures", ~numeric | ~(header("failure_count") | failing) | share),
    ("units_left", ~(left | falling & (given("layout") | ascending & (hiding | at_risk)))),
    ("censored_count", ~removals),
    (_LAYOUTS, has("at_risk") & ~(at_risk | left | hiding | given("at_risk"))),
    ("total", ~values(lambda c: c.cells[0].isdecimal() and 0 < c.rough[0] < 1e15) | ~constant),
    ("hidden", ~hiding),
    ("count", ~(header("count", EXACT) | whole & (header("count") | counting & ~label | crowds))),
    ("entry", ~(entry | entering & relations.before_the_time & ~another(entry))),
    ("other_codes", relations.against_a_word | has("interval_start") & relations.drops_a_bound),
    ("gaps first", has("time", words(GAPS)) | ~(unit_id | given("id") | log)),
)
EVIDENCE = conditions.by_kind(
    # One column of lifetimes
    ("time", 15, header("time", EXACT)),
    ("time", 15, header("time", PARTIAL)),
    ("time", 10, timed & ~header("time", PARTIAL) & ~another(sure_time)),
    ("time", 5, ~timed & words("time")),
    ("time", -14, flags & ~header("time", EXACT)),
    ("time", -14, ~timed & ~flags & (row_numbers | removals | left | entering)),
    ("time", -29, header("time", EXACT) & ~(numbers | intervals)),
    ("time", 6, intervals),
    ("time", 6, intervals & ~a_status),
    # Two columns of numbers: bounds of a failure, readings of a clock, or ages at entry and exit
    (_SPANS, -3, always),
    (_SPANS, 7, alike & (timed | words("time")) & ~paired),
    (_SPANS, 50, from_to & (counted | ~another(sure_time))),
    ("bounds ages", 23, time_and_time2),
    ("bounds", 5, twins & ~from_to),
    ("bounds", 15, twins & ~from_to & header("time", PARTIAL)),
    ("bounds", 12, twins & ~from_to & relations.like_bounds),
    ("bounds", 13, from_to & words("^(lower|interval)")),
    ("bounds", 45, from_to & words("^last inspected")),
    ("bounds", 3, from_to & counted),
    ("bounds", 12, from_to & counted & ~a_status),
    ("bounds", 45, paired & (has("event", sides) | another(sure_status & sides))),
    ("difference", 28, start_stop & no_zero & ~given("entry")),  # Ages at entry usually include 0.
    # Two dates
    (_DATES, 15, always),
    (_DATES, 39, ~another(sure_time)),
    (_DATES, 31, ~another(sure_time) & (header("start") | header("entry") | ~another(dates))),
    (_DATES, -14, ~header("start")),
    (_DATES, -14, ~header("start") & ~header("entry")),
    ("dates", -14, ~second(header("end") & ~header("last_seen"))),
    ("dates", -14, ~second(ending) | second(empty) & another(header("end") & dates)),
    (
        "dates",
        -14,
        ~(header("start") | second(ending)) & Condition(lambda _, a, b: a.number > b.number),
    ),
    ("no_end", -30, always),
    ("last_seen no_last_seen", -14, ~last_seen & another(last_seen)),
    # Lifetimes in several columns
    ("modes", 65, always),
    ("warranty suspensions columns", -2, always),
    ("warranty", 200, wide.triangle),
    ("suspensions", 22, second(words(SUSPENSIONS) & no_zero) & ~another(spare_time)),
    ("suspensions", 150, wide.two_lists),
    ("columns", 150, wide.groups | wide.ragged),
    # A status
    ("no_mode", -50, another(header("mode") & ~empty)),
    ("event", 6, vouched | best_words),
    ("event", 11, vouched & fair_status),
    ("event", 13, sure_status),
    ("event", -14, sure_status & ~usual & (~codes | another(sure_status & usual))),
    ("event", -15, numeric & ~codes & (inverse | ~odd_codes)),
    ("event", -9, ~(vouched | fair_status | status_words | known_codes)),
    ("event", 8, status_words & flags & (best_words | vouched & ~fair_status)),
    ("event", 14, vouched & has("time") & relations.same_stem),
    ("event", 3, vouched & words("^.$") & has("time", words("^t$"))),
    ("event", 23, ~vouched & holds_given_code & ~another(vouched) & ~has("mode")),
    ("event", 14, known_codes & ~words(".")),
    # Where a file has several times, each is usually followed by its own status.
    ("event", 20, ~vouched & flags & after(is_time) & another(vouched & after(words("time")))),
    ("reversed", -7, always),
    ("no_event by_mode", -14, ~given("event") & another(vouched & codes | best_words)),
    ("no_event by_mode", 4, shows_survivors),
    ("by_mode", 3, always),
    ("by_mode", 10, some_censored | given("failed", "censored")),
    # Numbers of failures and survivors, in place of a status
    ("failures units_left", -100, a_status),
    ("failures", -14, zero_or_one),
    ("failures", -6, ~zero_or_one),
    ("failures", 12, header("failure_count") & ~zero_or_one & ~(sure_status & codes)),
    ("failures", 22, header("failure_count", EXACT) & ~zero_or_one),
    ("failures", 60, totals | another(tested | on_test) | header("failure_count") & life_table),
    ("failures", -12, zero_or_one & another(removals & zero_or_one)),
    ("failures", -26, ~another(always) & has("time", ~timed & values(kinds.can_group))),
    ("units_left hidden", -6, always),
    ("units_left", 26, left & ~another(failing | words("fail") | header("failure_count"))),
    ("censored_count", 2, header("censored_count", EXACT)),
    ("censored_count", 14, left),
    ("censored_count", -44, left & (totals | asked("survivors") | ~has("failure_count", failing))),
    ("no_censored_count", -14, another(removals & ~left)),
    (_LAYOUTS, 28, at_risk),
    (_LAYOUTS, 14, header("at_risk") | tested),
    (_LAYOUTS, -6, hiding & ~left),
    ("once cumulative survivors total", -14, always),
    ("once cumulative total", 12, ~totals & (tested | hiding & ~left)),
    ("once", 4, tested),
    ("once", 8, has("event") & has("time", words("inspect"))),
    ("rows", -30, totals | left),
    ("cumulative", 30, totals & ~left),
    ("survivors", 28, left),
    ("survivors", 26, totals & ~(constant | header("at_risk") | given("at_risk") | subgroups)),
    # The number of units in a row, and late entry
    ("count", -6, always),
    ("count", 12, header("count")),
    ("count", 24, header("count", EXACT)),
    ("count", 8, words("^(n|units)$") & ~has("id") & ~another(spare_time | header("id"))),
    ("no_count", 35, another(header("count") & relations.no_survivor) & another(log | unit_id)),
    ("entry", 13, header("entry") & numeric),
    ("entry", -6, ~entry),
    ("no_entry", -30, another(entry)),
    # What the codes mean: one that is unknown makes other meanings as likely. Then a unit's rows.
    ("codes", -14, relations.unknown_codes),
    ("other_codes", -14, always),
    ("gaps first", -18, always),
    ("gaps first", 12, recurring_id | log),
    ("first", 20, unit_id & has("event") & ~has("count") & relations.visits(is_time)),
)
