"""The choices that a doubt or a stop prints: what they give, what they lose, what they cost."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from following import by_following, lives, offered, quietly, said, source
from residlife_tool.reading import ReadError, _trials, read_lifetimes
from residlife_tool.reading._meaning.rules import ALARMS, EVIDENCE, VETOES
from residlife_tool.reading._questions import POSSIBILITIES


def test_the_tables_speak_of_the_same_kinds_of_candidate():
    worded = {kind for kinds in POSSIBILITIES for kind in kinds.split()}
    unworded = {"codes", "other_codes", "no_mode", "no_last_seen"}
    rules = [*EVIDENCE.all, *VETOES.all, *ALARMS.all]
    assert {kind for rule in rules for kind in rule.kinds.split()} - worded == unworded


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("hours,status / 10,2 / 14,1 / 30,0", {"left_censored": 2}, "(0,10] 14 30+"),
        (
            "hours,status / 10,b / 14,a / 30,c",
            {"left_censored": "b", "failed": "a"},
            "(0,10] 14 30+",
        ),
        ("hours,status / 10,1 / 30,0", {"left_censored": 1}, "(0,10] 30+"),
        ("hours,status / 10,7 / 12,8 / 30,S", {"left_censored": [7, 8]}, "(0,10] (0,12] 30+"),
        ("hours,status / 10, / 14,F", {"left_censored": "blank"}, "(0,10] 14"),
        (
            "hours,mode / 10,found / 14,Seal / 30,Suspended",
            {"left_censored": "found"},
            "(0,10] 14 30+",
        ),
        ("lower,upper,event / 9,,2 / 9,20,1 / 20,,0", {"left_censored": 2}, "(0,9] (9,20] 20+"),
        ("hours,xyz / 10,p / 14,q", {"left_censored": "p", "censored": "q"}, "(0,10] 14+"),
        (
            "installed,removed,status / 2024-01-01,2024-01-11,L / 2024-01-01,2024-01-21,F",
            {"left_censored": "L"},
            "(0,10] 20",
        ),
        ("entry,hours,status / 8,10,2 / 0,14,1", {"left_censored": 2}, "8→(0,10] 14"),
    ],
)
def test_any_code_can_mean_had_already_failed(text, options, expected):
    frame = read_lifetimes(source(text), strict=True, **options)
    assert lives(frame) == expected
    assert (frame["time"] > frame.get("entry", 0)).all()


def test_a_code_for_had_already_failed_is_noted_and_is_no_mode():
    frame = quietly("hours,status / 10,2 / 14,3 / 30,0", left_censored=2, failed=3)
    assert "mode" not in frame
    assert '"3" means failed; "2" means had already failed' in " ".join(frame.attrs["notes"])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("hours,status / 1,1 / 2,0", {"left_censored": 2}, 'no "2" in column "status"'),
        ("hours,status / 1,1 / 2,0", {"left_censored": 1, "failed": 1}, 'both name "1"'),
        ("hours / 1 / 2", {"left_censored": 1}, "--left-censored needs a column"),
    ],
)
def test_a_wrong_code_for_had_already_failed_is_refused(text, options, message):
    with pytest.raises(ReadError, match=message):
        read_lifetimes(source(text), **options)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start,end / 1,5 / 2,7", "--start start --end end gives 2 of 2 .*leaves out the bounds"),
        ("start,end / 1,5 / 2,7", "--interval-end end gives 2 of 2 failed, 2 with bounds"),
        ("start,end / 1,5 / 2,7", "--time end gives 2 of 2 failed, 2 with late entry"),
        ("id,time / a,5 / a,9 / b,7", "first gives 2 of 2 failed.*but leaves out 1 row"),
        ("time,status,trunc / 5,1,2 / 9,0,3", "--entry none .*leaves out the late entry"),
        ("time,status,count / 5,1,2 / 9,0,0 / 7,0,0", r"count .*leaves out 2 rows \(as read"),
    ],
)
def test_a_choice_shows_what_it_keeps_and_loses(text, words):
    assert re.search(words, said(text))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("hours,truntime / 5,100 / 9,100", "right truncation"),
        ("hours,status,trunc_type / 5,F,Right / 9,S,Left", "right truncation"),
        ("bus,miles,event / a,3,Start / a,8,Fail / a,9,End", "windows"),
        ("weeks,mode_a,mode_b / 5,1,0 / 9,0,1 / 12,0,0", "flag for each kind"),
        ("age,event,left_censored / 14,1,0 / 12,1,1 / 17,0,0", "flag for each kind"),
        ("hours,failures,removed,lost in transit / 5,2,3,4 / 9,3,0,2", "column of removals"),
        ("hours,wear / 0,.1 / 50,.3 / 0,.2 / 50,.5 / 0,.15 / 50,.4", "Degradation"),
    ],
)
def test_what_is_not_handled_is_named(text, reason):
    assert reason in said(text) and "not handled" in said(text)


def test_no_option_settles_right_truncation():
    assert "right truncation" in said("hours,truntime / 5,100 / 9,100", entry="none", event="none")


@pytest.mark.parametrize(
    "text",
    [
        "hours,status,truncation time / 50,F,10 / 90,S,0",
        "hours,status,trunk / 5,F,100 / 9,F,100",
        "kilocycles,operator / 23,Op1 / 54,Op1 / 72,Op2",
        "hr,status,cost / 8,1,500 / 900,0,20 / 3100,1,75",
        "hours,status,nodes / 80,1,4 / 900,0,2 / 310,1,9 / 50,0,1",
        "Time Failed (hr),Subset ID 1 / 16,1 / 34,1 / 75,2",
        "time,status,lipid / 5,1,3 / 6,0,3 / 9,1,4",
    ],
)
def test_a_covariate_raises_no_doubt(text):
    assert said(text) == ""


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,status,relapse / 5,1,0 / 9,0,1", {"event": "relapse", "censored": 0}),
        ("time,status,sex / 5,1,2 / 9,2,1", {"failed": 2}),
        ("hours,failures,units / 10,2,9 / 20,3,9", {"total_units": 9}),
        ("installed,last contact / 2020-01-01,2021-01-01", {"event": "none"}),
        ("hours,mode / 5+, / 7,Seal / 9,Removed for tests", {}),
    ],
)
def test_what_is_stated_is_not_doubted(text, options):
    assert said(text, **options) == ""


def test_a_column_that_counts_units_is_not_passed_over_in_silence():
    assert "--layout survivors" in said("hours,at risk / 12,300 / 27,294 / 40,250")
    assert "counts units" in said("hours,tested / 150,29 / 145,15")


def test_bounds_that_are_all_open_are_survivors():
    assert lives(read_lifetimes(source("lower,upper / 5, / 7,"), strict=True)) == "5+ 7+"


def test_an_end_that_is_missing_does_not_settle_what_two_columns_are():
    assert "three ways" in said("start,end / 2001,2005 / 2003,")


@pytest.fixture
def long():
    """More rows than are tried; row 700 is not among those."""
    return pd.DataFrame({"hours": np.arange(20_000) + 0.5, "status": np.arange(20_000) % 3 // 2})


def test_a_long_file_is_read_once_and_its_rivals_on_a_sample(long, monkeypatch):
    lengths, tidy = [], _trials.tidy
    monkeypatch.setattr(_trials, "tidy", lambda r: lengths.append(len(r.table.rows)) or tidy(r))
    doubt = said(long.rename(columns={"status": "cens"}))
    assert "--failed 0 gives 13,334 of 20,000 failed," in doubt
    assert re.search("--failed 1 gives [\\d,]+ of 5,000 failed in a sample of 5,000 rows", doubt)
    assert lengths.count(20_000) == 1


def test_a_rare_code_in_a_long_file_is_offered(long):
    long.loc[700, "status"] = 2
    assert "--failed 2 gives 1 of 5,001" in said(long)


def test_an_empty_count_beyond_the_sample_is_noted(long):
    table = long[["hours"]].assign(failures=2.0, suspensions=3.0)
    table.loc[700, "failures"] = np.nan
    assert 'Empty cells in column "failures" are read as 0.' in quietly(table).attrs["notes"]


def test_a_rival_that_differs_only_beyond_the_sample_is_still_a_rival(long):
    long["event"] = long["status"]
    assert said(long) == ""
    long.loc[700, "event"] = 1 - long.loc[700, "event"]
    assert "--event status" in said(long) and "--event event" in said(long)


NUMBERS = "time age x hr lower upper start stop entry n pieces failures removed tested id temp"
CODES = {"status": "012", "d": "01", "kind": "pq", "mode": ["Seal", "", "Suspended"]}


@st.composite
def tables(draw):
    rows = draw(st.integers(2, 6))
    headers = draw(
        st.lists(st.sampled_from([*NUMBERS.split(), *CODES]), min_size=1, max_size=4, unique=True)
    )
    cells = [
        st.sampled_from(CODES[h]) if h in CODES else st.integers(0, 40).map(str) for h in headers
    ]
    body = draw(st.lists(st.tuples(*cells), min_size=rows, max_size=rows))
    return " / ".join(",".join(line) for line in [headers, *body])


@settings(derandomize=True, database=None, deadline=None, max_examples=120)
@given(tables())
def test_every_choice_gives_what_it_says(text):
    pattern = r"((?:--[a-z-]+ [^\s;]+ )+)(?:\([^)]*\) )?gives ([\d,]+) of ([\d,]+) failed"
    for flags, failed, units in re.findall(pattern, said(text)):
        (options,) = offered(f"  {flags}")
        frame = quietly(text, **options)
        counts = frame["count"][frame["event"]].sum(), frame["count"].sum()
        assert [f"{number:,}" for number in counts] == [failed, units], flags


def assert_short(message):
    assert len(message.split()) <= 150 and len(list(offered(message))) <= 6, message


@settings(derandomize=True, database=None, deadline=None, max_examples=120)
@given(tables())
def test_one_short_question_is_asked_and_every_choice_can_be_read(text):
    try:
        messages = quietly(text).attrs["doubts"]
    except ReadError as stop:
        messages = [str(stop)]
    assert sum(bool(list(offered(message))) for message in messages) <= 1
    for message in messages:
        assert_short(message)
        for options in offered(message):
            assert reaches_lifetimes(text, options), options


def reaches_lifetimes(text, options):
    try:
        return len(quietly(text, **options)) > 0
    except ReadError as stop:
        further = [options | more for more in offered(str(stop))]
        return any(more != options and reaches_lifetimes(text, more) for more in further)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(tables())
def test_a_row_is_left_out_in_silence_only_if_the_file_says_that_it_has_no_units(text):
    try:
        frame = quietly(text)
    except ReadError:
        return
    rows = text.count(" / ")
    counted = {"censored_count", "at_risk", "interval_end"} & set(frame.attrs["columns"])
    assert frame["row"].nunique() == rows or frame.attrs["doubts"] or counted


def test_the_time_is_asked_before_the_status():
    file = Path(__file__).with_name("reader_cases") / "many_flags.csv"
    assert list(offered(said(file))) == [{"time": "week"}, {"time": "age"}]
    assert next(offered(said(file, time="week"))) == {"event": "relapse"}


def test_a_later_doubt_is_named_at_once_and_asked_in_its_turn():
    text = "age,lenfol,cens / 50,9,1 / 60,12,0 / 41,30,1"
    first, later = quietly(text).attrs["doubts"]
    assert "--time lenfol" in first and '"cens"' in later and not list(offered(later))
    assert "9 12+ 30" in by_following(text, first)


@pytest.mark.parametrize("header", ["v{}", "a header of many words, number {}, as surveys have"])
def test_a_message_on_a_wide_table_stays_short(header):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(0, 2 + np.arange(60) % 3 * 50, (12, 60)))
    table.columns = map(header.format, table)
    for options in ({}, {"time": 2}, {"time": "no such column"}):
        assert_short(message := said(table, **options))
        assert message


@pytest.mark.parametrize("codes", [("10", "20"), ("100", "0"), ("A", "B")])
@pytest.mark.parametrize("header", ["result", "disposition", "stat", "outcome_cd"])
def test_every_unit_is_not_called_failed_beside_a_column_that_could_be_a_status(header, codes):
    text = f"hours,{header} / 5,{{0}} / 8,{{1}} / 12,{{0}}".format(*codes)
    assert "5 8+ 12" in by_following(text, said(text))


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        (
            "counts_named_by_options",
            {"time": "hours", "failure_count": "dead", "censored_count": "censored"},
            "24×2 48×4 48+ 72×6 96×6 96+",
        ),
        ("covariate_called_count", {"time": "time", "event": "event"}, "12 30+ 18 41+"),
    ],
)
def test_options_settle(name, options, expected):
    file = Path(__file__).with_name("reader_cases") / f"{name}.csv"
    assert lives(read_lifetimes(file, strict=True, **options)) == expected


def test_a_guessed_part_that_cannot_be_read_is_a_doubt_once_options_name_the_rest():
    text = "hours,deaths,alive / 629,4,43 / 269,5,37 / 531,7,37"
    frame = quietly(text, time="hours", failure_count="deaths")
    assert lives(frame) == "629×4 269×5 531×7"
    assert '"alive" is not used' in frame.attrs["doubts"][-1]


@pytest.mark.parametrize("mark", ["", ".", " "])
def test_run_outs_are_doubted_however_thousands_are_set_off(mark):
    text = "lot;cycles / a;950 / b;2_400 / c;1_000_000 / d;1_000_000 / e;1_000_000".replace(
        "_", mark
    )
    assert "950 2400 1e+06+ 1e+06+ 1e+06+" in by_following(text, said(text))


def test_a_status_and_its_two_codes_are_one_question():
    choices = list(offered(said("cycles,pass/fail / 500,Pass / 320,Fail / 410,Fail")))
    assert {"event": "pass/fail", "failed": ["Fail"]} in choices


@pytest.mark.parametrize(
    "codes",
    [{"status": [f"fault {k}x" for k in range(199)] + ["Running"]}, {"cause": range(1, 201)}],
)
def test_a_doubt_about_very_many_codes_is_short_and_can_be_settled(codes):
    table = pd.DataFrame({"hours": np.arange(200) + 5.5, **codes})
    assert_short(message := said(table))
    assert said(table, **next(offered(message))) == ""


def test_numbers_at_risk_that_are_passed_over_hide_no_other_doubt():
    text = "hours,deaths,alive,t0 / 629,4,43,2 / 269,5,37,0 / 531,7,37,3"
    frame = quietly(text, time="hours", failure_count="deaths")
    *others, about_alive = frame.attrs["doubts"]
    assert "observation late" in " ".join(others) and '"alive" is not used' in about_alive
    assert not any("is the number at risk" in note for note in frame.attrs["notes"])


def test_a_blank_count_stops_the_reader_even_under_a_weak_header():
    with pytest.raises(ReadError, match='Row 3, column "n"'):
        quietly("time,status,n / 5,1,3 / 6,0, / 9,1,1", time="time", event="status")
