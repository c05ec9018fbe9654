"""Encodings, delimiters, numbers, workbooks and limits."""

import csv
import datetime as dt
import io
import zipfile

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from residlife_tool.reading import ReadError, read_lifetimes

# test_reading_meaning.py listens for the doubts.
pytestmark = pytest.mark.filterwarnings("ignore::residlife.ResidualLifeWarning")
LIVES = [(1.5, True), (1200.0, False), (30.0, True)]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "lives.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_lifetimes(path, **options)

    return read


def lives(frame):
    return list(zip(frame["time"], frame["event"], strict=True))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "time,status\r\n1.5,F\r\n1200,S\r\n30,F",
        "time,status\r1.5,F\r1200,S\r30,F\r\x1a",
        "time;status\n1,5;F\n1.200;S\n30;F\n",
        "time\tstatus\n1,5\tF\n1\u202f200\tS\n30\tF\n",
        "time|status\n1.5|F\n1'200|S\n3e1|F\n",
        'time,status\n1.5,F\n"1,200",S\n30,F\n',
        'time,status\n"1,5",F\n1200,S\n30,F\n',
        "time   status\n 1.5   F\n1200   S\n  30   F\n",
        "# time status\n1.5 1\n1200 0\n30 1\n",
        '"time" "status"\n"1" 1.5 1\n"2" 1200 0\n"3" 30 1\n',
        "sep=;\ntime;status\n1.5;F\n1200;S\n30;F\n",
        " TIME , Status ,,\n\n 1.5 , f ,,\n,,,\n1200,s\n30,F,\n\n",
        "Pump test, 2024\nOperator:,Ann\nRig:,3\n\ntime,status\n1.5,F\n1200,S\n30,F\n",
        "Time to failure;\nZeit;Zustand\nh;-\n1,5;F\n1200;S\n30;F\n",
        "time,status\n1.5,F\n# rig moved\n1200,S\ntime,status\n30,F\nTotal,3\nSource: lab book\n",
        "group,time,status\na,1.5,F\na,1200,S\na,30,F\nMean,410.5,\nSD,684,\n",
        "time,status\n1.5 h,F\n1200h,S\n30 hours,F\n",
        "time,status\n1:30,F\n1200:00:00,S\n30:00,F\n",
        "time,status\n１．５,F\n１２００,S\n３０,F\n",
        "1.5,1\n1200,0\n30,1\n",
        "Pump test\n1,5;F\n1200;S\n30;F\n",
        "1,5\n1200+\n30\n",
        "Pump lives, 2024\nhours\n1,5\n1 200+\n30\n",
        "Time to failure\n1.5\n1,200+\n30\n",
        "1.5, 1200+, 30\n",
        "1.5 1200+ 30",
        "| time | status |\n|---|---|\n| 1.5 | F |\n| 1200 | S |\n| 30 | F |\n",
    ],
)
def test_the_same_lives_however_they_are_saved(read, text):
    assert lives(read(text)) == LIVES


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    frame = read("Durée;Groupe\n1,5;Müller\n".encode(encoding))
    assert (frame["time"][0], frame["group"][0]) == (1.5, "Müller")
    assert ("--encoding" in " ".join(frame.attrs["notes"])) == (encoding == "cp1252")


def test_a_named_encoding(read):
    assert (
        read("time,group\n1,Плзень\n".encode("cp1251"), encoding="cp1251")["group"][0] == "Плзень"
    )


def test_skipped_rows_are_noted_and_rows_keep_their_numbers(read):
    frame = read('My pumps\n\ntime,note\n5,"two\nlines"\n\n6,\nTotal,2\n')
    assert frame["row"].tolist() == [4, 7]
    notes = " ".join(frame.attrs["notes"])
    assert 'row 1 above the table: "My pumps"' in notes
    assert 'row 8 below the table: "Total 2"' in notes


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        ("time,status\n1.234,1\n950,1\n", {}, [1.234, 950]),
        ("time;status\n1,234;1\n2,500;1\n", {}, [1.234, 2.5]),
        ("time;status\n1.234;1\n950;1\n", {"decimal": "comma"}, [1234, 950]),
        ("time;load\n1.234;1,5\n950;2\n", {}, [1234, 950]),
        ("1,5\n2,7\n", {"delimiter": "none"}, [1.5, 2.7]),
        ("1,5\n2,7\n", {"decimal": ","}, [1.5, 2.7]),
        ("time\n12,0\n13,1\n", {}, [12, 13.1]),
        ("12,0\n13,1\n", {}, [12, 13]),
        ("a:b\n5:p\n", {"delimiter": ":", "time": "a"}, [5]),
        ("9;9\n2023;2024\n5;6\n", {"header_row": "2", "time": "2024"}, [6]),
        ("5;6\n7;8\n", {"header_row": "none", "time": 2}, [6, 8]),
    ],
)
def test_ambiguous_forms_that_context_or_an_option_settles(read, text, options, times):
    assert read(text, **options)["time"].tolist() == times


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time;status\n950;1\n1.234;1\n", 'Row 3, column "time".*--decimal'),
        ("time\n1,234\n950\n", "--decimal"),
        ("time;status\n1,5;1\n2.5;1\n", "Row 3.*decimal comma"),
        ("1,5\n2,7\n", "--delimiter"),
        ("3.5, 1200+,\n30\n", "--time"),
        ("12,F\n13\n14\n15\n", "Row 2, column 2"),
        ("12O\n13\n", "Row 1"),
        ("time,status\n1,5,F\n", "Row 2 has 3 cells"),
        ('time,group\n1,a\n2,"b\n3,c\n', "Row 3 has a quotation mark"),
        ("time,group\n1,éè\n".encode() + b"2,\xe9\n", "Row 3.*--encoding"),
        ("", "empty"),
        ("time,status\n", "no rows of data"),
        ('[{"time": 1}]', "JSON"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
        (b"PK\x03\x04broken", "damaged"),
        (bytes(range(256)), "not text"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(ReadError, match=message):
        read(content)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(ReadError, match="Cannot open"):
        read_lifetimes(tmp_path / "absent.csv")
    with pytest.raises(ReadError, match="is a folder"):
        read_lifetimes(tmp_path)


def test_workbook(tmp_path):
    path = workbook(
        tmp_path / "lives.xlsx",
        About=[["Tested in", 2024]],
        Pumps=[
            ["Pump test"],
            [],
            [None, "hours", "failed", "group", "mode"],
            [None, 1.234, True, 7907, 1],
            [None, "950,5", False, "007"],
            [None, dt.timedelta(hours=30, minutes=30), True, 4.3, 2],
        ],
        Dates=[["start", "end"], [dt.date(2024, 1, 1), dt.datetime(2024, 1, 3, 12)]],
    )
    frame = read_lifetimes(path)
    assert lives(frame) == [(1.234, True), (950.5, False), (30.5, True)]
    assert frame["group"].tolist() == ["7907", "007", "4.3"]
    assert {type(label) for label in [*frame["group"], *frame["mode"].dropna()]} == {str}
    assert frame["row"].tolist() == [4, 5, 6]
    assert lives(read_lifetimes(path, sheet="dates")) == [(2.5, True)]
    assert lives(read_lifetimes(path, sheet="3")) == [(2.5, True)]
    with pytest.raises(ReadError, match='no sheet "Fans"'):
        read_lifetimes(path, sheet="Fans")


def test_too_many_rows(read):
    with pytest.raises(ReadError, match="10,000,000 rows"):
        read(b"1\n" * 10_001_000)


def test_too_many_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr("residlife_tool.reading._limits.MAX_BYTES", 10)
    (tmp_path / "big.csv").write_text("1\n" * 6)
    with pytest.raises(ReadError, match="limit"):
        read_lifetimes(tmp_path / "big.csv")


@pytest.mark.parametrize("stage", ["_cells.files.read_text", "_lifetimes.find_table"])
def test_a_lack_of_memory_gets_advice(read, monkeypatch, stage):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(f"residlife_tool.reading.{stage}", exhausted)
    with pytest.raises(ReadError, match=r"0.05 GB for this file. Remove the columns"):
        read("1,2,3,4\n" * 100_000)


def zipped(**members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


def test_a_zipped_file_is_read_within_the_limits(read, monkeypatch):
    alone = zipped(**{"a/": "", "a/lives.csv": "hours\n5\n9\n", "__MACOSX/a/._lives.csv": "x"})
    assert read(alone)["time"].tolist() == [5, 9]
    with pytest.raises(ReadError, match="zip file holds 2 files"):
        read(zipped(one="1", two="2"))
    monkeypatch.setattr("residlife_tool.reading._limits.MAX_BYTES", 10**6)
    with pytest.raises(ReadError, match="larger than 1 MB"):
        read(zipped(bomb="1" * 2 * 10**6))


def test_too_many_cells(read):
    with pytest.raises(ReadError, match="cells"):
        read("," * 20_000 + "\n1" * 20_000, delimiter=",")


@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        ([["hours", "status"], [5, "F"], ["=A2*2", "F"], [9, "S"]], "cell A3 has"),
        ([["hours", "status"], [5, '=IF(A2<7,"F","S")'], [9, '=IF(A3<7,"F","S")']], "B2 and B3"),
        ([["hours"], [5], ["=A2*2"], [9]], "cell A3 has"),
        ([["=1+1"]], "cell A1 has"),
    ],
)
def test_a_formula_with_no_saved_value_is_named(rows, cells, tmp_path):
    with pytest.raises(ReadError, match=f"{cells}.* no saved value"):
        read_lifetimes(workbook(tmp_path / "lives.xlsx", Pumps=rows))


def test_such_a_formula_outside_the_data_is_a_doubt(tmp_path):
    rows = [["hours", "cost"], [5, "=A2*3"], [9, 4], ["=SUM(A2:A3)"]]
    frame = read_lifetimes(workbook(tmp_path / "lives.xlsx", Pumps=rows))
    assert frame["time"].tolist() == [5, 9]
    assert "B2 and A4 have no saved value" in frame.attrs["doubts"][0]
    with pytest.raises(ReadError, match='no column "huors"'):
        read_lifetimes(tmp_path / "lives.xlsx", time="huors")


def test_a_status_coded_1_and_2_is_a_doubt(read):
    assert "--failed 1" in read("time,status\n3,1\n5,2\n").attrs["doubts"][0]
    assert read("time,status\n3,1\n5,2\n", failed=1).attrs["doubts"] == []


def test_a_workbook_that_inflates(tmp_path, monkeypatch):
    monkeypatch.setattr("residlife_tool.reading._cells.workbook.MAX_WORKBOOK_BYTES", 10**6)
    path = workbook(tmp_path / "lives.xlsx", Pumps=[["time"], [1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 10**6)
    with pytest.raises(ReadError, match="unpacks"):
        read_lifetimes(path)


quick = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)


@quick
@given(
    rows=st.lists(
        st.tuples(
            st.floats(0, 1e12),
            st.booleans(),
            st.text('abNAé07=<$,;"| .+-', min_size=1, max_size=8).map(str.strip).filter(bool),
        ),
        min_size=1,
        max_size=8,
    ),
    delimiter=st.sampled_from(",;\t"),
    codes=st.sampled_from([("0", "1"), ("FALSE", "TRUE"), ("S", "F"), ("Censored", "failed")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.booleans(),
)
def test_round_trip(tmp_path, rows, delimiter, codes, encoding, title):
    path = tmp_path / "lives.csv"
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerows([["Field returns"], []] * title + [["Time", "Status", "Group"]])
        for time, event, group in rows:
            number = repr(time).replace(".", "," if delimiter == ";" else ".")
            writer.writerow([number, codes[event], group])
    frame = read_lifetimes(path)
    assert list(zip(frame["time"], frame["event"], frame["group"], strict=True)) == rows
