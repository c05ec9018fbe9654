"""What the columns mean: each case is read rightly, or says so and gives the option that does."""

import gzip
import io
import re
import subprocess
import tracemalloc
from pathlib import Path

import pandas as pd
import pytest

from following import by_following, lives, quietly, source
from helpers import RESIDLIFE
from residlife import ResidualLifeWarning
from residlife_tool.reading import ReadError, read_lifetimes

CASES = Path(__file__).with_name("reader_cases")
SUSPENDED = "120 260 300 450 610 500+ 500+ 650+"
RETURNS = "(0,1]×3 (1,2]×5 (2,3]×8 3+×984 (0,1]×4 (1,2]×6 2+×1190 (0,1]×2 1+×898"
#: Read with no option and no doubt.
PLAIN = {
    "bounds_by_suffix.csv": "(0,24]×2 (24,96]×3 96+×15",
    "bounds_l_u.csv": "(0,30] (10,45] (20,60] 50+ 70+",
    "broken.csv": "56+ 81 60+ 86",
    "crossover.csv": "10+ 10→60 7 20+ 20→90+",
    "failures_are_times.csv": "310 420 515 95 140 188",
    "l_and_r_censored.csv": "(0,24]×2 (24,96]×3 96+×15",
    "left_and_exact.csv": "(0,10] 14 22 (0,10] 35",
    "start_written_0.0.csv": "25 30+",
    "step_stress.csv": "100+ 100→160 70 100+ 100→200+",
    "t_e_and_a_covariate.csv": "5 8+ 12 20+",
    "column_per_supplier.csv": "120 260 300 450 340 410 520 95 180",
    "comment_like_a_header.csv": "120 260 410 500+ 640+ 700",
    "control_and_treatment.csv": "12 26 30 45 51 34 41 52 70 88",
    "cumulative_failures.csv": "(0,100]×2 (100,200]×3 (200,300]×6 (300,400]×9 400+×30",
    "day_numbers.csv": "428 1080+ 847 541+ 749",
    "empty_time_column.csv": "120 340+ 500",
    "failure_and_suspension_times.csv": SUSPENDED,
    "failures_and_suspensions.csv": SUSPENDED,
    "gap_in_a_covariate.csv": "30 400+ 12 700+",
    "inspected_once.csv": "500+×20 (0,1000]×3 1000+×22 (0,1500]×5 1500+×25 (0,2000]×8 2000+×12",
    "last_inspected_with_units.csv": "(0,100] (100,200] 250 300+",
    "left_interval_right.csv": "(0,10]×4 (10,20]×6 (20,30]×7 30+×83",
    "merged_group_cells.xlsx": "120 300+ 410 500 640+",
    "returns_by_months_in_service.csv": RETURNS,
    "returns_by_ship_month.csv": RETURNS,
    "right_means_censored.csv": "120 300+ 410",
    "start_stop_rows.csv": "10+ 10→25+ 25→40 15+ 15→50+",
    "survivors.csv": "(0,1]×60 (1,2]×90 (2,3]×250 (3,4]×400 4+×200",
    "time_to_failure_or_suspension.csv": "120 300 610 500+ 650+",
    "wrapped_list.csv": "120 340 560 800 910 1020 1100 1250 1300 1480 1500 1720 1900",
}
BOTH_COLUMNS = "120 260 300 450 610 500+ 500+ 650+ 700+ 800+"
#: What the reader goes on with (as release 0.1.0 did, unless plainly wrong), and what is right.
DOUBTFUL = {
    "censored_column_of_times.csv": (BOTH_COLUMNS, BOTH_COLUMNS),
    "age_is_a_covariate.csv": ("49+ 55 61 44+", "1800+ 400 950 2100+"),
    "ageentry.csv": ("340 580+ 425 760+", "300→340 520→580+ 410→425 700→760+"),
    "cens_means_failed.csv": ("5+ 8+ 12+ 20+ 30 30", "5 8 12 20 30+ 30+"),
    "installed_and_in_stock.csv": ("120+ 300 410 500", "120+ 300+ 410 500+"),
    "number_is_a_covariate.csv": ("10×3 24+ 7×5 31+ 15×2", "10 24+ 7 31+ 15"),
    "number_of_items.csv": ("120 300+ 410 500+", "120 300+×40 410×2 500+×200"),
    "odometer_start_and_end.csv": ("(1000,41000] 50000+ (30000,85000]", "40000 30000+ 55000"),
    "complete_with_a_covariate.csv": ("600 900 1500 40 75 90", "600 900 1500 40 75 90"),
    "like_units_share_an_id.csv": (
        "4100+ 2650 5200+ 900",
        "4100+ 4100+ 4100+ 2650 5200+ 5200+ 5200+ 900",
    ),
    "run_outs.csv": (
        "152000 240000 610000 1e+07 1e+07 1e+07 1e+07",
        "152000 240000 610000 1e+07+ 1e+07+ 1e+07+ 1e+07+",
    ),
    "status_in_tens.csv": ("120 340 455 610 780 905", "120 340+ 455 610 780+ 905+"),
    "persian_status.csv": ("120 300 410 500", "120 300+ 410 500+"),
    "repair_log.csv": ("400 900 1500 650 1400", "400 500 600 650 750"),
    "repair_log_dates.csv": ("100 200 300 200", "100 100 100 200"),
    "scheduled_removals.csv": ("366 731 182 731", "366 731+ 182 731+"),
}
#: One of the choices that the first doubt or stop prints gives this.
OFFERED = {
    "churn.csv": "3 24+ 11 40+ 0+ 9",
    "covariate_called_count.csv": "12 30+ 18 41+",
    "many_flags.csv": "4+ 9 13 20+ 26 31 38 44+ 52 52 52+ 52",
    "churned.csv": "3 7+ 9 12+",
    "count_beside_a_label.csv": "100+×5 200×2 300+×7 400×3",
    "count_beside_an_id.csv": "100+×5 200×2 300+×7 400×3",
    "count_in_pieces.csv": "100+×50 200×2 300+×70 400×3",
    "end_rows_count_zero.csv": "500 900+ 950+ 700 920+",
    "gaps_in_one_time_column.csv": "400 290 410+ 500+",
    "hr_is_heart_rate.csv": "410 1900+ 35 2100+",
    "last_contact.csv": "365+ 1095+ 183+",
    "left_as_a_number.csv": "(0,40]×9 (40,80]×5 80+×6",
    "time_of_a_visit.csv": "3000 8000+",
    "truncation_beside_bounds.csv": "5→(10,20]×3 5→(20,30]×4 5→30+×9",
}
STOPS = {
    "counts_named_by_options.csv": "Row 6",
    "failures_per_machine.csv": "repaired machines.*not handled",
    "one_blank_time.csv": r'Row 3, column "time": the empty cell .* would lose a unit\.$',
    "mixed_units.csv": 'Row 3, column "unit": "years" is not the unit',
    "placeholder_date.csv": '"9999-12-31" gives no end.*--as-of',
    "work_orders.csv": 'may not be in column "Downtime',
    "workbook.ods": "OpenDocument",
}


def test_every_case_is_tested():
    assert {path.name for path in CASES.iterdir()} == {*PLAIN, *DOUBTFUL, *OFFERED, *STOPS}


@pytest.mark.parametrize("name", PLAIN)
def test_a_plain_case_needs_no_option_and_raises_no_doubt(name):
    assert lives(read_lifetimes(CASES / name, strict=True)) == PLAIN[name]


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubt_warns_keeps_the_released_reading_and_leads_to_the_right_one(name):
    with pytest.warns(ResidualLifeWarning) as heard:
        frame = read_lifetimes(CASES / name)
    (released, right), doubts = DOUBTFUL[name], frame.attrs["doubts"]
    assert [str(warning.message) for warning in heard] == doubts
    assert lives(frame) == released
    as_read, *rivals = by_following(CASES / name, doubts[0])
    assert as_read == released and rivals and right in [as_read, *rivals]
    with pytest.raises(ReadError, match=re.escape(doubts[0])):
        read_lifetimes(CASES / name, strict=True)


@pytest.mark.parametrize("name", OFFERED)
def test_a_case_that_is_unclear_says_so_and_offers_the_right_reading(name):
    try:
        message = quietly(CASES / name).attrs["doubts"][0]
    except ReadError as stop:
        message = str(stop)
    assert OFFERED[name] in by_following(CASES / name, message)


@pytest.mark.parametrize("name", STOPS)
def test_a_case_that_cannot_be_read_says_why(name):
    with pytest.raises(ReadError, match=STOPS[name]):
        read_lifetimes(CASES / name, strict=True)


def test_a_doubt_gives_both_counts():
    (doubt,) = quietly(CASES / "cens_means_failed.csv").attrs["doubts"]
    assert "--failed 0 gives 2 of 6 failed" in doubt and "--failed 1 gives 4 of 6 failed" in doubt


def test_groups_dates_and_units_of_the_cases():
    def groups(name):
        return read_lifetimes(CASES / name)["group"].value_counts(sort=False).to_dict()

    assert groups("merged_group_cells.xlsx") == {"A": 3, "B": 2}
    assert groups("column_per_supplier.csv") == {"Supplier A": 4, "Supplier B": 3, "Supplier C": 2}
    assert groups("control_and_treatment.csv") == {"Control": 5, "Treatment": 5}
    assert (
        lives(read_lifetimes(CASES / "placeholder_date.csv", as_of="2022-01-01"))
        == "366 731+ 182 365+"
    )
    assert read_lifetimes(CASES / "failures_are_times.csv")["stress"].nunique() == 2
    assert groups("crossover.csv") == {"waiting": 3, "operated": 2}
    assert read_lifetimes(CASES / "step_stress.csv")["removed"].tolist() == [1, 0, 0, 1, 0]
    assert read_lifetimes(CASES / "returns_by_ship_month.csv").attrs["unit"] == "months"


def test_start_stop_rows_keep_a_stress_that_changes():
    steps = read_lifetimes(CASES / "start_stop_rows.csv")
    assert steps["stress"].tolist() == [5, 7, 9, 5, 6]
    assert steps["removed"].tolist() == [1, 1, 0, 1, 0]
    assert lives(read_lifetimes(CASES / "start_stop_rows.csv", stress="none")) == "40 50+"


@pytest.mark.parametrize(("way", "expected"), [("first", "5+ 5→9"), ("gaps", "5+ 5→9 3+ 3→11+")])
def test_a_repaired_units_stress_may_change_too(way, expected):
    log = "id,start,stop,event,load / 1,0,5,0,2 / 1,5,7,0,3 / 1,7,9,1,3 / 1,9,12,0,3 / 1,12,20,0,4"
    assert lives(read_lifetimes(source(log), repeats=way)) == expected


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("time,status / 5,1 / 6,2 / 7,1", "5 6+ 7"),
        ("age,futim,status / 50,9,1 / 60,12,0 / 41,30,1", "9 12+ 30"),
        ("t,d,cured / 5,1,0 / 6,0,1 / 7,1,1", "5+ 6 7"),
        ("hours,comment / 5, / 6,still going / 7,", "5 6+ 7"),
        ("hours,cause / 5,1 / 6,3 / 7,2 / 8,3", "5 6+ 7 8+"),
        ("start,stop,event / 10,15,1 / 12,30,0", "5 18+"),
        ("hours,failures,units / 10,2,9 / 20,3,9", "10×2 20×3 20+×4"),
        ("hours,failures,looked at / 10,2,9 / 20,3,15", "(0,10]×2 10+×7 (0,20]×3 20+×12"),
        ("hours,tested,failures / 10,9,2 / 20,7,3", "10×2 20×3 20+×4"),
        ("age,deaths,survivors / 0,0,50 / 1,5,45 / 2,15,30", "(0,1]×5 (1,2]×15 2+×30"),
        ("id,time,status / a,5,1 / a,9,1 / a,12,0 / b,7,0", "5 4 3+ 7+"),
        ("id,time,status / a,9,1 / a,5,1 / b,3,0 / b,7,0", "5 7+"),
        ("id,start,stop,event / 1,0,5,0 / 1,5,8,1 / 1,8,20,0", "8 12+"),
        ("hours,Dead/Alive / 5,1 / 6,0", "5 6+"),
        ("hours,runout flag / 5,1 / 6,0", "5+ 6"),
        ("time,type / 4,Left / 6,Right / 8,Left", "(0,4] 6+ (0,8]"),
        ("time,time2,event / 1,5,1 / 2,7,0", "1→5 2→7+"),
        ("age at inspection,failed / 100,no / 200,yes", "100+ (0,200]"),
        ("vehicle,miles,event / a,1,1 / a,3,1 / a,7,0 / b,3,1 / b,5,0", "1 2 4+ 3 2+"),
        ("hours,failures,survivors / 10,1,9 / 20,3,6", "(0,10] (10,20]×3 20+×6"),
        ("hours,cum failures,units on test / 10,1,9 / 20,4,6", "(0,10] (10,20]×3 20+×6"),
        ("hours,tested,failed / 10,9,2 / 20,9,5", "(0,10]×2 (10,20]×3 20+×4"),
        ("unit,failure time,suspended / a,5,9 / b,8,7", "5 8 9+ 7+"),
        ("month,sold,Feb,Mar / Jan,10,,2 / Feb,20,,3", "(1,2]×2 2+×8 (0,1]×3 1+×17"),
        ("id,installed,removed / a,2020-01-01,2021-01-01 / a,2021-01-01,2021-01-09", "366"),
        ("cycles,cause code / 11,1 / 35,15 / 250,0 / 90,1", "11 35 250+ 90"),
        ("_d,_t,_t0 / 1,12,0 / 0,30,4 / 1,22,10", "12 4→30+ 10→22"),
        ("machine,hours / M1,12 / M1,45 / M1,70 / M2,30 / M2,38 / M3,51", "12 33 25 30 8 51"),
        (
            "built,sold,claim,cost / 2019-11-01,2020-01-01,2020-01-31,200"
            " / 2019-12-05,2020-01-01,2020-03-01,340",
            "30 60",
        ),
        ("wear,size / 50,3 / 70,4 / 90,", "50 70 90"),
        ("hours,$sign! / 5,$a / 6,-b / 7,$a", "5+ 6 7+"),
    ],
)
def test_other_doubts_lead_to_the_right_reading(text, right):
    doubts = quietly(text).attrs["doubts"]
    assert right in by_following(text, doubts[0])


def test_a_time_that_is_named_does_not_take_anothers_status():
    text = "rtime,recur,dtime,death / 5,1,9,0 / 6,0,7,1"
    (doubt,) = quietly(text, time="rtime").attrs["doubts"]
    assert "--event recur" in doubt and not quietly(text, time="dtime").attrs["doubts"]


def test_a_rival_with_a_faulty_row_is_still_a_rival():
    (doubt,) = quietly("age,rfstime,status / 50,9,1 / 60,,0 / 41,30,1").attrs["doubts"]
    assert 'mending before column "rfstime" could be used' in doubt and "--time rfs" not in doubt


@pytest.mark.parametrize(
    ("text", "rights"),
    [
        ("time,status / 5,0 / 6,1 / 7,2", ["5+ 6+ 7", "5+ 6 7", "5+ 6 7+"]),
        ("time,status / 5,Failed / 6,Suspended / 7,Odd", ["5 6+ 7", "5 6+ 7+"]),
        ("time,status / 5,1 / 6, / 7,0", ["5 6 7+", "5 6+ 7+"]),
        ("time,status / 5,Red / 6,Green", ["5 6+", "5+ 6"]),
        ("time,sick,old / 5,1,0 / 6,0,1", ["5 6+", "5+ 6", "5 6"]),
        ("weeks,retained / 4,0 / 26,1", ["4+ 26", "4 26+"]),
        ("a,b,c / 2020-01-01,2020-01-11,2020-01-11 / 2020-01-01,,2020-01-31", ["10 30+"]),
        ("days to death,days to last visit,age / 32,,61 / ,120,55", ["32 120+"]),
        ("x,y / 30,7 / 40,9", ["30 40", "7 9", "30 40 7 9"]),
        ("start,end / 1,5 / 2,7", ["(1,5] (2,7]", "4 5", "1→5 2→7"]),
    ],
)
def test_a_question_offers_every_likely_answer(text, rights):
    with pytest.raises(ReadError) as stopped:
        quietly(text)
    found = by_following(text, str(stopped.value))
    assert set(rights) <= set(found)
    if "Failed" in text:  # no advice loses a failure that the file states
        assert all(reading.startswith("5 ") for reading in found)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("years,event,count / 1,Right,9 / 4,Left,2 / 3,Exact,1", {}, "1+×9 (0,4]×2 3"),
        ("lower,upper,event / 25,25,Left / 25,50,Interval / 50,,Right", {}, "(0,25] (25,50] 50+"),
        ("lower,upper / ,5 / 5,8 / 8,NA", {}, "(0,5] (5,8] 8+"),
        ("time,status,lower,upper / 5,1,0.2,0.9 / 6,0,0.1,0.8", {}, "5 6+"),
        ("hours tested,failed / 5,1 / 60,0", {}, "5 60+"),
        ("time,status,cumulative failures / 5,1,1 / 6,0,1 / 7,1,2", {}, "5 6+ 7"),
        ("time,status,side / 5,1,left / 6,0,right", {}, "5 6+"),
        ("Hours,Failed (yes/no) / 5,yes / 6,no", {}, "5 6+"),
        ("Hours,No. failed / 5,1 / 6,0", {}, "5 6+"),
        ("Hours,Status (1=failed; 0=running) / 5,1 / 6,0", {}, "5 6+"),
        ("Failures / 120 / 340", {}, "120 340"),
        ("Survival time,Deaths / 4,3 / 6,5", {}, "4×3 6×5"),
        ("Temp C,Product life / 150,20 / 125,31", {}, "20 31"),
        ("150C,175C / 1200,600 / 3400,", {}, "1200 3400 600"),
        ("time,status,center / 10,1,4 / 20,0,5", {}, "10 20+"),
        ("born,died / 1899-12-01,1900-01-01", {}, "31"),
        ("hours,cum failures,survivors / 10,1,9 / 20,4,6", {}, "(0,10] (10,20]×3 20+×6"),
        (
            "year,sold,12 months,24 months / 2020,10,1,2 / 2021,20,3,",
            {},
            "(0,12] (12,24]×2 24+×7 (0,12]×3 12+×17",
        ),
        ("lot,sold,cum 1,cum 2 / a,10,1,3 / b,20,3,", {}, "(0,1] (1,2]×2 2+×7 (0,1]×3 1+×17"),
        (
            "month,sold,Feb,Mar,total / Feb,20,,3,3 / Jan,10,1,2,3",
            {},
            "(0,1]×3 1+×17 (0,1] (1,2]×2 2+×7",
        ),
        ("id,start,stop,event,trt / 1,0,5,0,0 / 1,5,9,1,1 / 2,0,7,0,0", {}, "5+ 5→9 7+"),
        ("time,n / 5,3 / 6,1", {}, "5×3 6"),
        ("period,failures,suspensions / 1,4,3 / 2,5,6 / 3,7,8", {}, "1×4 1+×3 2×5 2+×6 3×7 3+×8"),
        ("id,group,time,status / 1,a,5,1 / 1,b,6,0", {}, "5 6+"),
        ("life,unit,status / 5,hours,F / 6,h,S", {}, "5 6+"),
        (
            "group,hours,cum failures,units / a,10,1,5 / b,10,2,4 / a,20,4,5",
            {},
            "(0,10] (0,10]×2 10+×2 (10,20]×3 20+",
        ),
        ("hours,cumulative failures / 10,2 / 20,5", {"total_units": 9}, "(0,10]×2 (10,20]×3 20+×4"),
        ("age,survivors / 60,10 / 70,6", {}, "60→(60,70]×4 60→70+×6"),
        (
            "a,b,c / 10,9,2 / 20,7,3",
            {"layout": "once", "time": "a", "at_risk": "b", "failure_count": "c"},
            "(0,10]×2 10+×7 (0,20]×3 20+×4",
        ),
        ("x,y / 30,7 / 40,9", {"layout": "suspensions"}, "30 40 7+ 9+"),
        ("11 12 13 / 14 15 16", {"layout": "columns"}, "11 12 13 14 15 16"),
        (
            "month,sold,1,2 / a,10,1,2 / b,20,3,0",
            {"layout": "warranty"},
            "(0,1] (1,2]×2 2+×7 (0,1]×3 1+×17",
        ),
        (
            "id,start,stop,event,load / 1,0,5,0,2 / 1,5,8,1,3",
            {"stress": "load", "repeats": "separate"},
            "5+ 5→8",
        ),
    ],
)
def test_layouts_and_their_lookalikes(text, options, expected):
    assert lives(read_lifetimes(source(text), strict=True, **options)) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("hours,cumulative failures / 10,2 / 20,5", {"strict": True}, "--total-units"),
        ("hours,cumulative failures,units / 10,5,9 / 20,2,9", {}, "Row 3.*moves the wrong way"),
        ("hours,tested,failures / 10,4,5 / 20,7,3", {}, "Row 2.*fewer than the units that failed"),
        ("time,event / 5,Interval / 6,Right", {}, "needs two bounds"),
        ("month,sold,1,2 / a,2,1,2 / b,20,3,", {}, "fewer than the units returned"),
        ("time / 5 / 6", {"layout": "warranty"}, "--layout warranty does not fit"),
        ("time / 5 / 6", {"layout": "once"}, "--layout once needs --failure-count"),
        ("time / 5 / 6", {"layout": "wide"}, "--layout takes rows, columns"),
        ("time / 5 / 6", {"repeats": "gaps"}, "Give --id"),
        ("id,time,status / a,5,0 / a,9,1", {"repeats": "gaps"}, "Row 2 is no failure"),
    ],
)
def test_a_layout_that_does_not_hold_is_refused(text, options, message):
    with pytest.raises(ReadError, match=message):
        read_lifetimes(source(text), **options)


TEXT = "hours,status,Größe\n1.5,F,a\n20,S,b\n"


def test_open_and_gzipped_files(tmp_path):
    (tmp_path / "lives.gz").write_bytes(packed := gzip.compress(TEXT.encode("cp1252")))
    for file in (
        io.StringIO(TEXT),
        io.BytesIO(TEXT.encode("utf-16")),
        io.BytesIO(packed),
        tmp_path / "lives.gz",
    ):
        frame = read_lifetimes(file, group="Größe")
        assert lives(frame) == "1.5 20+"
    with (CASES / "merged_group_cells.xlsx").open("rb") as workbook:
        assert len(read_lifetimes(workbook)) == 5 and not workbook.closed
    with pytest.raises(ReadError, match="damaged or cut short"):
        read_lifetimes(io.BytesIO(packed[:-9]))
    with pytest.raises(TypeError, match="not list"):
        read_lifetimes([1, 2])


def test_a_data_frame():
    frame = pd.DataFrame(
        {
            "installed": pd.to_datetime(["2024-01-01", "2024-01-03"]),
            "failure date": pd.to_datetime(["2024-01-11", None]),
            "count": pd.array([2, 3], "Int64"),
            "group": pd.Categorical(["007", "x"]),
        },
        pd.Index(["a", "b"], name="serial"),
    )
    read = read_lifetimes(frame, as_of="2024-02-01")
    assert (lives(read), read["row"].tolist()) == ("10×2 29+×3", [1, 2])
    assert (read["id"].tolist(), read["group"].tolist()) == (["a", "b"], ["007", "x"])
    assert (
        lives(read_lifetimes(pd.DataFrame({"time": [1.234, 950], "failed": [True, False]})))
        == "1.234 950+"
    )
    assert lives(read_lifetimes(pd.DataFrame([[5, 1], [6, 0]]))) == "5 6+"
    with pytest.raises(ReadError, match='Row 2, column "time": the empty cell'):
        read_lifetimes(pd.DataFrame({"time": [1, None], "failed": [1, 0]}))


@pytest.mark.parametrize(
    ("line", "limit"),
    [(b"1234567\n", "rows"), (b"1," * 999 + b"1\n", "cells"), (b"1 " * 999 + b"1\n", "cells")],
    ids=["rows", "commas", "spaces"],
)
def test_an_endless_file_is_refused_before_it_fills_memory(line, limit, monkeypatch):
    class Endless(io.RawIOBase):
        given = 0

        def read(self, size):
            self.given += size
            assert self.given < 200e6, "the reader goes on far past its limit"
            return line * (size // len(line))

    monkeypatch.setattr("residlife_tool.reading._limits.MAX_CELLS", 4 * 10**7)
    monkeypatch.setattr("residlife_tool.reading._cells.files._IN_MEMORY", 10**6)
    tracemalloc.start()
    with pytest.raises(ReadError, match=f"{limit}, which is the limit"):
        read_lifetimes(Endless())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6


def test_the_command_reads_standard_input_prints_a_doubt_and_opens_the_page_with_it(tmp_path):
    def report(*flags):
        data = (CASES / "cens_means_failed.csv").read_text()
        command = [RESIDLIFE, "report", "-", *flags]
        return subprocess.run(command, input=data, capture_output=True, text=True, cwd=tmp_path)

    stopped = report("--strict")
    assert (
        stopped.returncode == 1 and "--failed 1" in stopped.stderr and not list(tmp_path.iterdir())
    )
    done = report()
    assert done.returncode == 0 and done.stderr.startswith('residlife: doubt: Under column "cens"')
    page = (tmp_path / "stdin_report" / "report.html").read_text(encoding="utf-8")
    assert page.index("--failed 1 gives 4 of 6") < page.index("How the file was read")


@pytest.mark.parametrize(
    ("text", "options", "removed"),
    [
        ("hours,status,n\n5,failed,1\n6,withdrawn,4\n7,running,9", {"count": "n"}, [0, 4, 0]),
        ("hours,status\n5,F\n6,Removed from service\n7,Not removed", {"failed": "F"}, [0, 1, 0]),
        ("hours,failed,fate\n5,1,replaced\n6,0,sold\n7,0,seal replaced", {}, [0, 1, 0]),
        ("from,to,failures,removed\n0,5,2,3\n5,9,1,2", {"total_units": 20}, [0, 3, 0, 2, 0]),
        ("hours,at risk,failures,withdrawn\n5,10,1,2\n9,7,1,1", {}, [0, 2, 0, 1]),
        ("Failure hours,Removal hours\n5,7\n6,", {}, [0, 0, 1]),
        ("hours,failed,scrapped\n5,1,no\n6,0,yes\n7,0,no", {"event": "failed"}, [0, 1, 0]),
        ("hours,failed,group,shift\n5,1,a,AM\n6,0,a,PM\n7,0,a,PM", {}, None),
        ("hours,status\n5,F\n6,OK (seal replaced)", {"failed": "F"}, None),
        ("hours,status\n5,failed\n6,suspended\n7,running", {}, None),
        ("hours,failures,suspensions\n5,1,2\n9,1,1", {}, None),
    ],
)
def test_only_the_files_own_words_make_a_censored_unit_a_removed_one(text, options, removed):
    table = read_lifetimes(io.StringIO(text), **options)
    assert (table["removed"].tolist() if "removed" in table else None) == removed


def test_flags_for_failed_and_removed_do_not_lose_the_running_units_in_silence():
    text = "hours,failed,removed\n5,1,0\n6,0,1\n7,0,0\n8,1,0"
    with pytest.warns(ResidualLifeWarning, match="--event failed .*gives 2 of 4 failed"):
        assert len(read_lifetimes(io.StringIO(text))) == 3
    assert read_lifetimes(io.StringIO(text), event="failed")["removed"].tolist() == [0, 1, 0, 0]
    assert len(read_lifetimes(io.StringIO(text), failure_count="failed", strict=True)) == 3
