"""The gallery and the notebooks quote the papers digit for digit, with our numbers beside."""

import csv
import re
from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import cells
from residlife.compendium.papers import read_paper
from residlife.compendium.paths import DATA, FIGURES, NOTEBOOKS, essays
from residlife.compendium.printed_tables import written_like

GALLERY = (FIGURES / "README.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^### (.*)\n((?:(?!#).*\n)*)", GALLERY, re.M))
COMPARED = [(1, "2"), (3, "3.1"), (4, "1"), (4, "2"), (4, "3"), (4, "4")]


def shown(paper, table):
    """The gallery's table, as texts."""
    lines = re.findall(r"^\| (.*) \|$", SECTIONS[f"Paper {paper}, Table {table}"], re.M)
    header, _, *rows = (line.split(" | ") for line in lines)
    return pd.DataFrame(rows, columns=header)


def beside_each_other(paper, table):
    """Each printed text and ours, row by row."""
    rows = shown(paper, table)
    printed, ours = (
        rows.filter(like=whose).to_numpy().ravel() for whose in (", printed", ", ours")
    )
    pairs = zip(printed, ours, strict=True)
    return [(theirs.rstrip("%"), ours.rstrip("%")) for theirs, ours in pairs if theirs != "–"]


def claims_in(path, table):
    with path.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["place"] == f"Table {table}"]
    return [row for row in rows if not row["claim"].startswith("day of")]  # which a note gives


@pytest.mark.parametrize(("paper", "table"), COMPARED)
def test_printed_values_stand_as_printed(paper, table):
    claims = claims_in(DATA / "printed" / f"{essays()[paper - 1]}.csv", table)
    assert [theirs for theirs, _ in beside_each_other(paper, table)] == [
        claim["printed"] for claim in claims
    ]


@pytest.mark.parametrize(("paper", "table"), COMPARED)
def test_ours_are_the_audited_numbers_to_the_same_decimals(paper, table):
    claims = claims_in(FIGURES / essays()[paper - 1] / "claims.csv", table)
    for (theirs, ours), claim in zip(beside_each_other(paper, table), claims, strict=True):
        last_digit = Decimal(ours).as_tuple().exponent
        assert abs(Decimal(ours) - Decimal(claim["recomputed"])) <= Decimal(10) ** last_digit / 2
        if "E" in theirs:
            assert re.fullmatch(r"-?0\.\d{5}E[-+]\d\d", ours)
        else:
            assert last_digit == Decimal(theirs).as_tuple().exponent


@pytest.mark.parametrize(("paper", "table", "differing"), [(1, "2", 2), (3, "3.1", 3)])
def test_a_row_says_why_just_if_its_digits_differ(paper, table, differing):
    rows = shown(paper, table)
    differs = rows.iloc[:, -3] != rows.iloc[:, -2]
    assert differs.sum() == differing
    assert (rows["Note"] != "").equals(differs)
    assert "not known" not in " ".join(rows["Note"])


def test_the_papers_data_stand_as_in_data():
    failures = pd.read_csv(DATA / "launer_failures.csv")["failures"]
    assert list(map(int, shown(1, "1")["Failures"])) == list(failures)
    pigs = pd.read_csv(DATA / "guinea_pigs.csv", dtype=str)[["deaths", "day"]]
    assert shown(3, "3.1").iloc[:, :2].to_numpy().tolist() == [
        ["0", "0"],
        *pigs.to_numpy().tolist(),
    ]
    cycles = [int(text.replace(",", "")) for text in shown(5, "1").to_numpy().ravel()]
    assert cycles == list(pd.read_csv(DATA / "appliances.csv")["cycles"])


def test_the_papers_exhibits_come_first_and_each_table_is_whole_in_its_notebook_too():
    assert [heading.startswith("Paper ") for heading in SECTIONS].index(False) == 16 + 8
    for heading, section in list(SECTIONS.items())[:24]:
        assert "<details>" not in section
        if table := "\n".join(re.findall(r"^\|.*", section, re.M)):
            stored = cells(NOTEBOOKS / f"{essays()[int(heading[6]) - 1]}.ipynb")
            outputs = [output for cell in stored for output in cell.get("outputs", ())]
            assert any(
                table in "".join(o.get("data", {}).get("text/markdown", "")) for o in outputs
            )


@pytest.mark.parametrize("name", essays())
def test_every_exhibit_has_a_heading_in_words_and_one_cell_to_link_to(name):
    outputs = [o for cell in cells(NOTEBOOKS / f"{name}.ipynb") for o in cell.get("outputs", ())]
    made = [output.get("metadata", {}).get("exhibit") for output in outputs]
    for stem, exhibit in read_paper(name).exhibits.items():
        assert made.count(stem) == GALLERY.count(f"(../notebooks/{name}.ipynb#{stem})") == 1
        assert exhibit.heading in SECTIONS or re.fullmatch(r"(figure|table)_[\d_]+", stem)


def test_what_differs_or_rests_on_our_data_says_so_and_links_to_the_audit():
    differing = ["1, Table 2", "1, Figure 3", "2, Figure 1", "3, Table 3.1", "5, Figure 2"]
    simulated = [heading for heading in SECTIONS if heading.startswith("Paper 4")]
    for heading in [*(f"Paper {label}" for label in differing), *simulated]:
        assert "[audit](../docs/audit.md#" in SECTIONS[heading]
    assert len(simulated) == 9 and all("our own" in SECTIONS[heading] for heading in simulated)


def test_paper_4s_model_goes_by_its_own_name_on_view_and_by_the_released_one_in_files():
    assert "summed hazards" not in GALLERY
    assert "summed hazards" in pd.read_csv(FIGURES / essays()[3] / "table_1.csv")


@given(st.floats(1e-30, 1e30), st.sampled_from([-1, 1]))
def test_a_number_in_the_papers_notation_keeps_five_digits(size, sign):
    written = written_like("0.61352715321E+01", sign * size)
    assert re.fullmatch(r"-?0\.[1-9]\d{4}E[-+]\d\d", written)
    assert float(written) == pytest.approx(sign * size, rel=5.1e-5, abs=0)
