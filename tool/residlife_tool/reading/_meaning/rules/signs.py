"""The signs that the rules are written in. Each is about a candidate's first column unless it says
otherwise: `second`, `has` and `another` turn to the second, a part already read, or a spare column.
"""

from ..._headers import EXACT, PARTIAL, is_censoring_flag, is_cumulative, legend
from .. import kinds, relations
from ..codes import side_codes
from ..conditions import Condition, another, asked, each, given, has, header, second, values, words
from ..kinds import codes_in, status_rank

always = Condition(lambda *_: True)
any_column = values(lambda _: True)
alone = Condition(lambda reading, _: len(reading.table.columns) == 1)
right_to_left = Condition(lambda _, first, second: first.number > second.number)
#: The user's options name the time, and the status or the failures.
settled = Condition(lambda reading, *_: reading.table.settings.name_time_and_outcome)
survivors_named = given("event", "censored_count", "total_units")

# What a column holds
empty = values(lambda column: not column.sample)
constant = values(lambda column: len(column.sample) == 1)
numeric = values(lambda column: column.numeric)
numbers = values(kinds.holds_numbers)  # and no dates
whole = values(kinds.holds_counts)
starts_with_a_count = values(lambda c: c.cells[0].isdecimal() and 0 < c.rough[0] < 1e15)
intervals = values(kinds.holds_intervals)
dates = values(kinds.holds_dates)
flags = values(kinds.holds_flags)
zero_or_one = values(lambda column: codes_in(column) <= {"0", "1"})
no_zero = values(lambda column: column.rough.all())
row_numbers = values(kinds.counts_rows)
falling = values(kinds.falls)

# What its header says
timed = header("time")
unit_id = header("id") | words("id$")
label = header("id") | header("group") & values(kinds.can_group) | words(kinds.COVARIATE)
other_part = label | header("stress") | header("count", EXACT) | header("entry") | header("mode")
#: Overall survival, progression-free survival and the like.
endpoint = words(r"\b(os|[pdre]fs|dss|[pd]fi|ttp)\b")

# A status, by its header
status_header = values(status_rank)
fair_status = values(lambda column: status_rank(column) >= PARTIAL)
sure_status = values(lambda column: status_rank(column) == EXACT)
#: True means censored.
inverse = values(lambda column: is_censoring_flag(column.header))
#: The header has a legend, such as "(1=failed)".
explained = values(lambda column: legend(column.header))

# A status, by its cells
status_words = values(kinds.holds_status_words)
usual = flags | status_words
sides = values(lambda column: side_codes(codes_in(column)))  # Left, Interval, Right
#: Reasons for censoring, as CDISC files number them.
reasons = inverse & values(lambda column: codes_in(column) <= set("012345"))
codes = usual | reasons | sure_status & (sides | explained | relations.holds_given_code)
known_codes = values(kinds.may_be_status)
_few_causes = words(r"\b(cause|mode|code|reason)\b") & values(kinds.can_group) & ~constant
odd_codes = values(kinds.may_be_codes) | _few_causes | values(kinds.has_two_values) & ~timed

# A status, by both
vouched = sure_status | status_header & codes
#: It has words such as "Failed", and no column has a better claim.
best_words = status_words & ~vouched & ~has("mode") & ~another(vouched)
#: The table has a sure status.
a_status = has("event") | another(header("event", EXACT) & codes)

# Ages at entry
exit_age = words("^(stop|exit)$")
_start_before_stop = header("interval_start") & numeric & has("time", exit_age)
entry = header("entry") & (numeric | dates & has("start")) | _start_before_stop
#: Its header only hints at an entry, as "ageentry" and "t0" do.
entering = numeric & words("(?<!c)(entr[ye]|enter)|eintritt|start|begin|trun(?![kn])|^t(ime)? ?0$")

# Ids
_sure_id = (header("id", PARTIAL) | header("id") & ~has("count")) & values(kinds.names_units)
_recurs = values(lambda column: len(column.values) < len(column.cells))
recurring_id = (given("id") | _sure_id & ~words("subset")) & _recurs & relations.several_lives
log = ~(other_part | flags) & relations.log_of_repairs

# The time, in one column or two
is_time = Condition(lambda reading, column: column is reading.columns.get("time"))
sure_time = header("time", PARTIAL) & numeric & numbers & ~(status_header & flags)
#: Numbers that no header claims for another part.
spare_time = numeric & ~(flags | row_numbers | other_part | unit_id)
from_to = header("interval_start") & second(header("interval_end"))
start_stop = header("interval_start") & second(exit_age)
paired = from_to | relations.twins
time_and_time2 = header("time", EXACT) & Condition(lambda _, a, b: b.header == f"{a.header}2")
#: Two spare columns with equally good headers, of which the second is never less.
alike = each(spare_time) & relations.equally_timed & relations.in_order
open_ended = values(kinds.shows_survivors)
shows_survivors = has("time", open_ended) | has("end", open_ended) | has("interval_end", open_ended)

# Dates
day_numbers = values(kinds.holds_day_numbers) & ~sure_time
like_the_start = dates & has("start", dates) | empty | day_numbers & has("start", ~dates)
ending = (header("end") | header("last_seen")) & like_the_start
last_seen = header("last_seen") & like_the_start & ~empty

# The number of units in a row
number_of = words(r"^(number|no|n|num)\b")
counting = number_of | words(r"\b(count|qty|quantity|freq\w*|anzahl|items|weights)\b")
_table_of_counts = relations.some_censored | relations.ascending
#: Its values look like counts: a few failures at a time, and survivors in crowds.
crowds = spare_time & no_zero & ~timed & _table_of_counts & relations.like_counts
#: The table counts units in some column.
counted = (
    another(numeric & (header("count") | header("failure_count")))
    | has("count")
    | has("failure_count")
)

# Life tables
failing = words(r"\b(failures|deaths|events|failed|dead|cracked|ausfalle)\b")
#: A percentage, or a time to failure.
share = values(lambda column: "%" in column.header) | words("percent|prob") | timed
_cumulative = values(lambda column: is_cumulative(column.header)) & ~row_numbers
#: The table's failures are running totals.
totals = has("failure_count", _cumulative) & ~asked("rows")
#: The numbers of units left.
left = falling & words(r"\b(survivors|surviving|alive|still running|units remaining|lx)\b")
tested = (
    words("^((number|no|n|qty|of|units|items) )*(tested|inspected|examined|fired)$")
    & numeric
    & (~flags & asked(None) | asked("once", "cumulative"))
    & ~given("at_risk", "total_units")
)
_FLEET = "number|no|n|of|total|units|items|on|in|under|test|sample|size|population|fleet"
on_test = words(f"^(?!.*test no)(({_FLEET}) ?)+$") & (totals | asked("once", "cumulative"))
removals = numeric & header("censored_count")
at_risk = numeric & (header("at_risk") | on_test) | tested | left & totals
#: The table has groups or stresses.
subgroups = another(label | header("stress"))
#: The table has intervals, numbers at risk or removals.
life_table = (
    has("interval_start", header("interval_start"))
    | has("time", intervals)
    | given("total_units", "interval_start")
    | has("at_risk")
    | has("censored_count")
    | another(removals | at_risk)
)
_survivors_are_known = (
    given("event", "total_units", "at_risk", "censored_count")
    | shows_survivors
    | has("censored_count", removals)
    | another(removals | at_risk)
)
#: Spare whole numbers, which may be the survivors of a table that shows none.
hiding = whole & ~(at_risk | removals | label | header("stress") | _survivors_are_known)
