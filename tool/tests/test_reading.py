"""Layouts, columns and status codes, on small files."""

import datetime as dt
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from residlife_tool.reading import ReadError, read_lifetimes
from residlife_tool.reading.options import OPTIONS

# test_reading_meaning.py listens for the doubts.
pytestmark = pytest.mark.filterwarnings("ignore::residlife.ResidualLifeWarning")
T, F = True, False


@pytest.fixture
def read(tmp_path):
    """Read a file whose lines are separated by " / "."""

    def read(text, **options):
        path = tmp_path / "lives.csv"
        path.write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return read_lifetimes(path, **options)

    return read


def values(frame, *names):
    columns = [[None if v != v else v for v in frame[name].tolist()] for name in names]
    return columns[0] if len(names) == 1 else list(zip(*columns, strict=True))


def notes(frame):
    return " ".join(frame.attrs["notes"])


def coded(header, codes):
    return " / ".join(
        [f"time,{header}", *(f"{i + 10},{c}" for i, c in enumerate(codes.split(",")))]
    )


def test_an_ordinary_file(read):
    frame = read(
        "Serial,Hours,Status,Qty,Group,Failure mode,Temp (°C),Voltage,Entry,Operator"
        " / 007,120.5,Failed,1,4.30,Seal,85,10,0,Ann / 008,0,Suspended,3,NA,,105,20,0,Bo"
    )
    assert list(frame) == (
        ["time", "event", "count", "row", "entry", "group", "mode", "stress", "stress_2", "id"]
    )
    assert values(frame, *frame) == [
        (120.5, T, 1, 2, 0, "4.30", "Seal", 85, 10, "007"),
        (0, F, 3, 3, 0, "NA", None, 105, 20, "008"),
    ]
    assert [frame[name].dtype.kind for name in ("time", "event", "count", "row")] == list("fbii")
    assert type(frame.index).__name__ == "RangeIndex"
    assert json.loads(json.dumps(frame.attrs)) == frame.attrs
    assert frame.attrs["unit"] == "hours"
    assert frame.attrs["stress_units"] == ["celsius", None]
    assert frame.attrs["columns"]["stress"] == "Temp (°C)"
    assert '"Failed" means failed; "Suspended" means censored' in notes(frame)
    assert 'Not used: column "Operator"' in notes(frame)


def test_options_are_the_keywords_and_are_documented():
    assert list(inspect.signature(read_lifetimes).parameters)[1:] == list(OPTIONS)
    manual = (Path(__file__).parents[2] / "docs" / "files.md").read_text(encoding="utf-8")
    assert [name for name in OPTIONS if f"`--{name.replace('_', '-')}`" not in manual] == []


def test_options_load_without_numpy():
    code = "import sys, residlife.reading.options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("header", "codes", "expected"),
    [
        ("status", "1,0", [T, F]),
        ("status", "1.0,0.0", [T, F]),
        ("status", "1,1,2", [F, F, T]),
        ("EVENT", "TRUE,false", [T, F]),
        ("status", "F,s", [T, F]),
        ("status", "F,T", [F, T]),
        ("status", "D,A", [T, F]),
        ("failed", "yes,No", [T, F]),
        ("vital_status", "Dead,Alive,Lost to follow-up", [T, F, F]),
        ("OS_STATUS", "1:DECEASED,0:LIVING", [T, F]),
        ("Zustand", "ausgefallen,läuft", [T, F]),
        ("Ausfall", "WAHR,FALSCH", [T, F]),
        ("État", "Défaillance,Censuré", [T, F]),
        ("falla", "S,N", [T, F]),
        ("whatever", "Failed,Still running", [T, F]),
        ("censored", "1,1,0", [F, F, T]),
        ("CNSR", "0,1,2", [T, F, F]),
        ("is_censored", "true,false", [F, T]),
        ("Censor", "F,C", [T, F]),
        ("failures", "1,0", [T, F]),
        ('"Status (1=failed, 0=censored)"', "1,0", [T, F]),
        ("Status (0 = dead 1 = still alive)", "1,0", [F, T]),
        ("status (failed=1)", "1,2", [T, F]),
        ("censored (0=yes)", "1,0", [T, F]),
        ("event_free", "1,0", [F, T]),
        ("not censored", "1,0", [T, F]),
        ("runout", "1,0", [F, T]),
        ("cause", "0,1,2", [F, T, T]),
        ("failure mode", "Seal,,Shaft", [T, F, T]),
    ],
)
def test_status_codes(read, header, codes, expected):
    assert values(read(coded(header, codes)), "event") == expected


def test_status_1_and_2_is_stated_and_can_be_reversed(read):
    assert "--failed 1" in notes(read(coded("status", "1,2")))
    assert values(read(coded("status", "1,2"), failed="1"), "event") == [T, F]


@pytest.mark.parametrize(
    ("header", "codes", "options", "expected"),
    [
        ("status", "0,1,2", {"failed": 2}, [F, F, T]),
        ("status", "0,1,2", {"failed": "1,2"}, [F, T, T]),
        ("status", "0,1,2", {"censored": ["0"]}, [F, T, T]),
        ("status", "0,1,9", {"censored": "9"}, [F, T, F]),
        ("status", "0,1", {"censored": "1"}, [T, F]),
        ("status", "F,S", {"censored": "F"}, [F, T]),
        ("status", "-1,1", {"censored": "-1"}, [F, T]),
        ("status", "x,", {"censored": "blank"}, [T, F]),
        ("status", "Seal,Sold,Suspended", {"censored": "sold"}, [T, F, F]),
        ("cens", "1,0", {"censored": "0"}, [T, F]),
        ("censored", "1,2", {"censored": "2"}, [T, F]),
        ("mode", "Seal,Shaft,Suspended", {"failed": "Seal"}, [T, F, F]),
        ("xyz", "p,q", {"failed": "q"}, [F, T]),
        ("status", "0,1", {"event": "none"}, [T, T]),
    ],
)
def test_codes_given_by_the_user(read, header, codes, options, expected):
    assert values(read(coded(header, codes), **options), "event") == expected


@pytest.mark.parametrize(
    ("header", "codes", "message"),
    [
        ("status", "0,1,2", 'Row 4, column "status": "2" may mean.*--failed 2'),
        ("status", "2,2", "--failed"),
        ("status", "1,,0", "Row 3.*--censored blank"),
        ("status", "Failed,Suspended,Odd", 'Row 4.*"Odd"'),
        ("status", "Seal,Suspended,Replaced", 'Row 4.*"Replaced"'),
        ("status", "Seal,Suspended,Supsended", "Row 4"),
        ("status", "Red,Green", "--failed"),
        ("status", "F,S,L", "left- or interval-censored"),
        ("mode", "Seal,Shaft,Removed for overhaul", "Row 4"),
        ("mode", "Seal,Suspended,", "Row 4"),
        ("mode", "Seal,Shaft,S", "Row 4"),
        ("mode", "Seal,Shaft,Good condition", "Row 4"),
        ("status", "Seal,Censored,Unknown", "Row 4"),
        ("censored", "1,2", "--failed"),
        ("relapse", "1,0", "--event relapse.*--event none"),
        ("verdict", "Pass,Fail", "--event verdict"),
    ],
)
def test_doubtful_codes_are_asked_about(read, header, codes, message):
    with pytest.raises(ReadError, match=f"(?s){message}"):
        read(coded(header, codes))


@pytest.mark.parametrize("header", ["mode", "event"])
def test_one_column_for_mode_or_censored(read, header):
    frame = read(coded(header, "Surge,Suspended,Wear"))
    assert values(frame, "event", "mode") == [(T, "Surge"), (F, None), (T, "Wear")]


def test_a_lone_mode_in_the_status_is_kept(read):
    assert values(read(coded("event", "Surge,Suspended")), "mode") == ["Surge", None]


def test_mode_beside_status(read):
    frame = read("km,mode,event / 5,A,Failure / 6,Censored,Censored / 7,,Failure")
    assert values(frame, "event", "mode") == [(T, "A"), (F, None), (T, None)]
    assert "unknown in row 4" in notes(frame)


def test_marks_for_censored(read):
    assert values(read("3 / 4+ / 5.5 + / >6"), "time", "event") == [
        (3, T),
        (4, F),
        (5.5, F),
        (6, F),
    ]


def test_time_and_flag_for_each_mode(read):
    frame = read(
        "celsius,seal_hours,seal_event,Shaft hours,Shaft event"
        " / 90,5,Fail,7,Fail / 90,8,Fail,8,Fail / 95,9,Censor,4,Fail / 95,3,Censor,6,Fail"
    )
    assert values(frame, "time", "event", "mode") == (
        [(5, T, "seal"), (8, T, None), (4, T, "Shaft"), (3, F, None)]
    )
    assert values(frame, "time:seal", "event:seal") == [(5, T), (8, T), (9, F), (3, F)]
    assert (frame.attrs["modes"], frame.attrs["unit"]) == (["seal", "Shaft"], "hours")
    assert "tie for the first failure in 1 of 4" in notes(frame)


def test_clinical_endpoints_are_not_modes(read):
    text = "os_months,os_event,pfs_months,pfs_event / 9,0,4,1 / 8,1,8,1"
    with pytest.raises(ReadError, match="--time os_months"):
        read(text)
    assert values(read(text, time="PFS_months"), "time", "event") == [(4, T), (8, T)]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (
            '"","inst","time","status","age","sex" / "1",3,30,2,74,1 / "2",NA,45,1,68,2',
            {"time": "time", "event": "status"},
        ),
        (
            "trt,celltype,time,status,karno,diagtime,age / 1,a,72,1,60,7,69 / 2,b,41,0,70,5,64",
            {"time": "time", "event": "status", "group": "trt"},
        ),
        (
            "USUBJID,PARAMCD,TRTP,STARTDT,ADT,AVAL,CNSR,EVNTDESC"
            " / 1,OS,A,2020-01-01,2020-01-09,9,0,Death / 2,OS,B,2020-01-01,2020-01-05,5,1,Alive",
            {"time": "AVAL", "event": "CNSR", "group": "TRTP", "id": "USUBJID"},
        ),
        (
            "PARAMCD,TRTP,AVAL,CNSR / OS,A,9,0 / PFS,A,5,1",
            {"time": "AVAL", "event": "CNSR", "group": "PARAMCD"},
        ),
        (
            "Number in State,State F or S,State End Time (hr),Subset ID / 2,F,10,a / 5,S,20,a",
            {"time": "State End Time (hr)", "event": "State F or S"}
            | {"count": "Number in State", "group": "Subset ID"},
        ),
        (
            "Nr;Betriebsstunden;Zustand;Anzahl / 1;10;defekt;2 / 2;20;intakt;1",
            {"time": "Betriebsstunden", "event": "Zustand", "count": "Anzahl", "id": "Nr"},
        ),
        ("n,life / 1,50 / 2,70 / 3,60", {"time": "life"}),
        ("Number,life / 1,50 / 2,70 / 4,60 / 5,65 / 6,10 / 7,11", {"time": "life"}),
        ("start,stop,event / 0,5,1 / 2,6,0", {"entry": "start", "time": "stop", "event": "event"}),
        ("time,status,censored / 5,1,0 / 6,0,1", {"time": "time", "event": "status"}),
        ("pump,wear / x,50 / x,70 / y,60", {"time": "wear", "group": "pump"}),
        ("time,region / 5,N / 6,S / 7,E / 8,N", {"time": "time", "group": "region"}),
        (
            "50,F,x / 70,S,y / 60,F,x",
            {"time": "column 1", "event": "column 2", "group": "column 3"},
        ),
    ],
)
def test_columns_are_recognised(read, text, columns):
    assert read(text).attrs["columns"] == columns


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Time (h)", "hours"),
        ("timeInDays", "days"),
        ("Durée en mois", "months"),
        ("kilocycles", "kilocycles"),
        ("Time to F or S", None),
        ("thousand cycles", None),
    ],
)
def test_time_unit(read, header, unit):
    assert read(f"{header} / 5 / 6").attrs["unit"] == unit


def test_columns_by_name_number_and_none(read):
    frame = read(
        "a,B,group,Temp K,volts / 5,1,x,300,2 / 6,0,y,350,3",
        time="1",
        event="b",
        group="None",
        stress=["volts", 4],
    )
    assert values(frame, "time", "event", "stress", "stress_2") == [(5, T, 2, 300), (6, F, 3, 350)]
    assert frame.attrs["stress_units"] == [None, "kelvin"]
    assert "group" not in frame


@pytest.mark.parametrize(
    ("start", "end", "options"),
    [
        ("2024-01-02", "2024-03-04", {}),
        ("2024/1/2", "2024/3/4", {}),
        ("20240102", "20240304", {}),
        ("02.01.2024", "04.03.24", {}),
        ("13/01/2024", "15/03/2024", {}),
        ("1/13/2024 1:30 PM", "3/15/2024 13:30", {}),
        ("02/01/2024", "04/03/2024", {"date_order": "dmy"}),
        ("2-Jan-24", "4 März 2024", {}),
        ('"Jan 2, 2024"', "04MAR2024", {}),
        ("2024-01-02T01:00:00+01:00", "2024-03-04T00:00:00Z", {}),
        ("45293", "45355", {}),
    ],
)
def test_dates(read, start, end, options):
    assert values(read(f"installed,removed / {start},{end}", **options), "time") == [62]


@pytest.mark.parametrize("as_of", ["2024-02-01", dt.date(2024, 2, 1)])
def test_units_with_no_end_are_censored_as_of_a_date(read, as_of):
    frame = read(
        "In service date,Failure date / 2024-01-01,2024-01-11 / 2024-01-02, / 2024-01-03,running",
        as_of=as_of,
    )
    assert values(frame, "time", "event") == [(10, T), (30, F), (29, F)]
    assert frame.attrs["unit"] == "days"


def test_last_seen_and_entry_dates(read):
    frame = read(
        "start,entry date,death date,last contact"
        " / 2024-01-01,2024-01-03,2024-01-11, / 2024-01-02,2023-12-01,,2024-01-07"
    )
    assert values(frame, "entry", "time", "event") == [(2, 10, T), (0, 5, F)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to,failures,removed / 0,10,3,1 / 10,20,2,0 / 20,,4,0", {}),
        ("from,to,failures,removed / 0,10,3,1 / 10,20,2, / 20,Inf,,4", {}),
        ("hours,failed,suspended / 0-10,3,1 / 10 – 20,2,0 / 20+,0,4", {}),
        ('interval,deaths,lost / "(0,10]",3,1 / "(10,20]",2,0 / "(20,Inf)",4,0', {}),
        ("interval,deaths,lost / (0,10],3,1 / (10,20],2,0 / (20,Inf),4,0", {}),
        ("from,to,failures,removed / 0,10,3,1 / 10,20,2,0", {"total_units": "10"}),
        ("from,to,at risk,deaths / 0,10,10,3 / 10,20,6,2", {}),
        ("Start,End,Frequency / *,10,3 / 10,*,1 / 10,20,2 / 20,*,4", {}),
        (
            "a,b,c,d / 0,10,3,1 / 10,20,2,4",
            {"interval_start": 1, "interval_end": 2, "failure_count": 3, "censored_count": 4},
        ),
    ],
)
def test_counts_per_interval(read, text, options):
    frame = read(text, **options)
    assert values(frame, "time", "event", "count") == [
        (5, T, 3),
        (10, F, 1),
        (15, T, 2),
        (20, F, 4),
    ]
    assert values(frame[frame["event"]], "interval_start", "interval_end") == [(0, 10), (10, 20)]
    assert "midpoint" in notes(frame)


def test_an_open_interval_has_no_end(read):
    frame = read("days,count / <10,3 / 10-20,2 / >20,4")
    assert values(frame, "time", "event", "interval_end") == [
        (5, T, 10),
        (15, T, 20),
        (20, F, np.inf),
    ]


def test_counts_of_failures_and_suspensions(read):
    frame = read("hours,failures,suspensions / 10,2,1 / 20,0,0 / 30,0,5")
    assert values(frame, "time", "event", "count", "row") == (
        [(10, T, 2, 2), (10, F, 1, 2), (30, F, 5, 4)]
    )
    assert "no units in row 3" in notes(frame)


def test_numbers_at_risk_by_group(read):
    frame = read("group,time,n.risk,n.event / a,1,5,1 / a,2,3,3 / b,1,4,2")
    assert values(frame, "group", "time", "event", "count") == (
        [("a", 1, T, 1), ("a", 1, F, 1), ("a", 2, T, 3), ("b", 1, T, 2), ("b", 1, F, 2)]
    )


def test_labels_stay_as_typed(read):
    labels = ["007", "=1+1", "<b>", "NA", "$x$", "a", "A", "1e3"]
    frame = read(" / ".join(["time,group", *(f"5, {label} " for label in labels), "6,"]))
    assert values(frame, "group") == [*labels, "(blank)"]
    assert '"a" and "A"' in notes(frame)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time / -2 / 3 / 5", {}, 'Row 2, column "time": "-2" is negative'),
        ("time,status / 3,1 /  / ,0", {}, 'Row 4, column "time": the empty cell'),
        ("time,status / NA,1 / 3,0", {}, 'Row 2, column "time": "NA"'),
        ("NA,F / 3,S / 4,F", {}, 'Row 1, column 1: "NA"'),
        ("time / 3 / 1O / 5", {}, 'Row 3, column "time": "1O" is not a number'),
        ("time / 3 / 1e999", {}, "Row 3"),
        ("time / 3 h / 4 days", {}, "Row 3, column"),
        ("time,status / 3+,1 / 4,0", {}, "the status says failed"),
        ("time,count / 3,1.5", {}, 'Row 2, column "count"'),
        ("time,count / 3,0", {}, "no units"),
        ("entry,time / 5,5", {}, "--entry none"),
        ("time,temp / 5,80 / 6,", {"stress": "temp"}, "--stress none"),
        ("time,mode,status / 5,Censored,1", {}, "contradicts"),
        ("hours,km / 3,40 / 4,50", {}, "--time hours"),
        ("start,end,warranty months / 2024-01-01,2024-02-01,24", {}, "between two dates"),
        ("id,time / A,5 / Pump no 7,", {}, 'Row 3, column "time"'),
        ("name,colour / a,b", {}, "--time"),
        ("time / 2024-01-01", {}, "--start"),
        ("start,end / 1,5 / 2,7", {}, "three ways"),
        ("start,end / 01/02/2024,03/04/2024", {}, "--date-order dmy"),
        ("start,end / 2024-01-01,2024-02-30", {}, 'Row 2, column "end": "2024-02-30"'),
        ("start,end / 2024-01-05,2024-01-01", {}, "before the start"),
        ("start,end / 2024-01-01,2024-01-05 / 2024-01-01,", {}, "Row 3, column"),
        ("start,end / 2024-01-01,", {"as_of": "soon"}, "--as-of"),
        ("from,to,failures / 5,1,2", {}, "before its start"),
        ("from,to,failures / 0,1,5", {"total_units": 3}, "--total-units 3"),
        ("time / 3", {"time": "hours"}, 'no column "hours"'),
        ("time / 3", {"failed": "1"}, "--event"),
        ("time / 3", {"decimal": "x"}, "--decimal takes"),
        ("time / 3", {"header_row": "x"}, "--header-row takes"),
        ("time,status / 3,F / 4,S", {"failed": "broke"}, 'no "broke"'),
        ("time,status / 3,1 / 4,0", {"time": 1, "event": "time"}, "two parts"),
    ],
)
def test_errors_name_the_place_and_the_fix(read, text, options, message):
    with pytest.raises(ReadError, match=re.escape(message)):
        read(text, **options)
