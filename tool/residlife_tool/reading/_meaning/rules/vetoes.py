"""What does not fit a part is not tried in it, unless an option says so."""

from ..._headers import EXACT, GAPS
from .. import relations, wide
from ..conditions import another, each, given, has, header, second, words
from ..relations import ascending
from .rule import DATES, LAYOUTS, SPANS, Veto
from .signs import (
    alike,
    alone,
    any_column,
    at_risk,
    constant,
    counting,
    crowds,
    dates,
    day_numbers,
    empty,
    ending,
    endpoint,
    entering,
    entry,
    failing,
    falling,
    flags,
    from_to,
    hiding,
    intervals,
    known_codes,
    label,
    last_seen,
    left,
    like_the_start,
    log,
    number_of,
    numbers,
    numeric,
    odd_codes,
    open_ended,
    other_part,
    paired,
    removals,
    settled,
    share,
    shows_survivors,
    sides,
    start_stop,
    starts_with_a_count,
    status_header,
    status_words,
    sure_status,
    survivors_named,
    time_and_time2,
    timed,
    unit_id,
    vouched,
    whole,
)

RULES = [
    Veto(
        "times are numbers",
        "A time is a column of numbers or intervals, unless its header is a sure one or it is "
        "the only column.",
        kinds="time",
        when=~(numeric | intervals | header("time", EXACT) | alone),
    ),
    Veto(
        "empty time column",
        "An empty column is not the time while another has numbers, whatever its header.",
        kinds="time",
        when=empty & ~alone & another(numeric),
    ),
    Veto(
        "run-outs are many",
        "Units are taken to have outlasted the test only if many share the last time, and no "
        "time is marked as censored.",
        kinds="run_outs",
        when=~relations.many_at_the_end | shows_survivors,
    ),
    Veto(
        "options settle the count",
        "Once options name the time and the status, a header that merely contains a word such "
        'as "count" is no count, unless the values look like one.',
        kinds="count",
        when=settled & ~(header("count") | number_of | crowds),
    ),
    Veto(
        "options settle the units at risk",
        'Once options say where the failures and the survivors are, only a header such as "at '
        'risk" adds numbers at risk.',
        kinds=LAYOUTS,
        when=settled
        & survivors_named
        & any_column
        & ~header("at_risk")
        & ~given("at_risk", "layout"),
    ),
    Veto(
        "time headed as another part",
        "A column headed as a status, group, stress, count, entry, mode or id is not the time, "
        "unless it is the only column, or is also headed as a time and is no status flag.",
        kinds="time",
        when=~alone & (status_header & flags | ~timed & (other_part | unit_id | sure_status)),
    ),
    Veto(
        "a span needs a pair",
        "Two columns of numbers span a life only if their headers pair up, or both are spare "
        "and the second is never less.",
        kinds=SPANS,
        when=~each(numbers) | ~(paired | start_stop | time_and_time2 | alike),
    ),
    Veto(
        "a start is a date",
        "A life starts in a column of dates, or of day numbers under a header such as "
        '"installed", and not under one such as "removed".',
        kinds=DATES,
        when=~(dates | header("start") & day_numbers) | header("end"),
    ),
    Veto(
        "an end is like its start",
        'A life ends in a column of the same kind as its start. Plain numbers under "from" and '
        '"to" are a span, and not dates.',
        kinds="dates",
        when=~second(dates & like_the_start | ending) | ~dates & (from_to | start_stop),
    ),
    Veto(
        "no end needs a last date",
        "Lives with no column of ends need a column that says when each unit was last seen.",
        kinds="no_end",
        when=~(has("last_seen") | another(last_seen)),
    ),
    Veto(
        "last seen is a date",
        "The date last seen is under such a header, or is any spare date if some lives have no "
        "end and --as-of is not given.",
        kinds="last_seen",
        when=~(last_seen | dates & has("end", open_ended) & ~given("as_of")),
    ),
    Veto(
        "modes are not endpoints",
        "Several pairs of time and status are not failure modes if a sure time is left over, or"
        " if they are clinical endpoints such as OS and PFS, which overlap.",
        kinds="modes",
        when=another(header("time", EXACT)) | ~each(~endpoint),
    ),
    Veto(
        "lists are not other parts",
        "Columns are not lists of lifetimes if one is headed as another part, unless all are "
        "headed as groups.",
        kinds="columns",
        when=~wide.groups & ~each(~other_part),
    ),
    Veto(
        "a mode needs its header",
        'Only a filled column with a header such as "cause" holds failure modes.',
        kinds="mode",
        when=~header("mode") | empty,
    ),
    Veto(
        "a status has codes",
        "A status has a fitting header, or cells that could be codes: known ones, a few odd "
        "ones, or just two values.",
        kinds="event",
        when=~(vouched | status_words | known_codes | odd_codes | sides),
    ),
    Veto(
        "status headed as another part",
        "A column headed as a group, stress, count, entry or mode is no status, unless its "
        "words or its header also say so.",
        kinds="event",
        when=(other_part | entry) & ~(vouched | status_words | sides),
    ),
    Veto(
        "a date is no status",
        "Where lives start at a date, a further column of dates is no status, even if it has gaps.",
        kinds="event",
        when=has("start") & (dates | day_numbers),
    ),
    Veto(
        "reversing needs a bare flag",
        "A flag is also offered the other way round only if neither its header nor an option "
        "says what it means.",
        kinds="reversed",
        when=~known_codes | vouched | other_part | given("failed", "censored"),
    ),
    Veto(
        "failures are headed so",
        "Numbers of failures have a header that says so, and are not percentages or times.",
        kinds="failures",
        when=~numeric | ~(header("failure_count") | failing) | share,
    ),
    Veto(
        "units left must fall",
        "Numbers of units left must not rise in the first three rows, and must be headed so or "
        "go with rising times.",
        kinds="units_left",
        when=~(left | falling & (given("layout") | ascending & (hiding | at_risk))),
    ),
    Veto(
        "removals are headed so",
        'Numbers of censored units have a header such as "suspensions".',
        kinds="censored_count",
        when=~removals,
    ),
    Veto(
        "numbers at risk look so",
        "Numbers at risk are headed so, or are whole numbers in a table that shows no other "
        "survivors.",
        kinds=LAYOUTS,
        when=has("at_risk") & ~(at_risk | left | hiding | given("at_risk")),
    ),
    Veto(
        "a total is constant",
        "The total number of units is one whole number above 0, the same in every row.",
        kinds="total",
        when=~starts_with_a_count | ~constant,
    ),
    Veto(
        "hidden survivors are spare",
        "Only spare whole numbers, in a table that shows no survivors, may be the survivors.",
        kinds="hidden",
        when=~hiding,
    ),
    Veto(
        "counts look like counts",
        "A count has a sure header, or has whole numbers and either a counting word or a few "
        "failures beside crowds of survivors.",
        kinds="count",
        when=~(header("count", EXACT) | whole & (header("count") | counting & ~label | crowds)),
    ),
    Veto(
        "an entry looks like one",
        'An age at entry is headed so, or has a word such as "start" and mostly comes before '
        "the time.",
        kinds="entry",
        when=~(entry | entering & relations.before_the_time & ~another(entry)),
    ),
    Veto(
        "words keep their meaning",
        'No choice takes a word such as "Failed" for its opposite, or drops a row\'s lower bound.',
        kinds="other_codes",
        when=relations.against_a_word | has("interval_start") & relations.drops_a_bound,
    ),
    Veto(
        "repeats need an id",
        "Rows are one unit's repeats only by an id or in the pattern of a repair log, and not "
        "if the times are already gaps between failures.",
        kinds="gaps first",
        when=has("time", words(GAPS)) | ~(unit_id | given("id") | log),
    ),
]
