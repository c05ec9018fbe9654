"""The committed notebooks, results, records and audit agree with each other."""

import pandas as pd
import pytest
from pytest import approx

from helpers import cells, defaults
from residlife.compendium import claims, pages
from residlife.compendium.papers import OURS, read_paper
from residlife.compendium.paths import NOTEBOOKS, ROOT, essays, paper_notebooks
from residlife_tool.running.audit import all_verdicts, audit_page
from residlife_tool.running.gallery import gallery_page

PAPERS, FIGURES = paper_notebooks(), ROOT / "figures"
FOLDERS = {name: FIGURES / name for name in PAPERS}
STATEMENTS, NUMBERS = (all_verdicts(FOLDERS, kind) for kind in ("theorems", "claims"))


@pytest.mark.parametrize("name", [*essays(), "your_data"])
def test_a_notebook_is_stored_with_its_outputs_and_hides_none(name):
    code = [cell for cell in cells(NOTEBOOKS / f"{name}.ipynb") if cell["cell_type"] == "code"]
    counts = [cell["execution_count"] for cell in code]
    first = counts[0]  # above 1 after Run All in a kernel that was already in use
    assert counts == list(range(first, first + len(code)))
    outputs = [output for cell in code for output in cell["outputs"]]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(output.get("name") == "stderr" or "ename" in output for output in outputs)
    for cell in code:
        source = "".join(cell["source"])
        assert "NBVAL" not in source
        assert cell["outputs"] or not any(
            line.startswith(("book.figure", "book.check", "book.audit")) for line in cell["source"]
        )
    tags = [tag for cell in code for tag in cell["metadata"].get("tags", ())]
    assert set(tags) <= {"parameters", "paper", "data"}
    assert tags.count("parameters") == 1


def test_all_16_figures_and_8_tables_are_there():
    tables = [["1", "2"], [], ["3_1"], ["1", "2", "3", "4"], ["1"]]
    for name, figures, numbers in zip(PAPERS, (3, 6, 0, 5, 2), tables, strict=True):
        expected = {
            f"figure_{k + 1}.{kind}" for k in range(figures) for kind in ("png", "pdf", "csv")
        }
        assert {p.name for p in (FIGURES / name).glob("[ft][ia][gb]*_[0-9]*")} == expected | {
            f"table_{k}.csv" for k in numbers
        }


def test_every_pdf_embeds_truetype_fonts():
    pdfs = [*FIGURES.glob("*/*.pdf"), *(ROOT / "docs").rglob("*.pdf")]
    assert len(pdfs) > 16
    for path in pdfs:
        assert b"/FontFile2" in path.read_bytes() and b"/Type3" not in path.read_bytes(), path


def test_results_agree_with_a_separate_calculation():
    def table(number, name):
        return pd.read_csv(FIGURES / PAPERS[number - 1] / f"{name}.csv", index_col=0)

    assert table(1, "peaks").to_numpy().ravel() == approx(
        [0.83567, 0.458989, 0.60580, 1.092066, 0.35988, 2.099939], abs=1e-5
    )
    assert table(1, "optimum").to_numpy().ravel() == approx([3.277, 6.822, 3.699, 6.929], abs=5e-4)
    assert table(1, "inverse_problem").iloc[0].tolist() == approx(
        [3, 10.25, 0.7498, 0.5275], abs=1e-4
    )
    assert table(3, "table_3_1").loc[[43, 121, 174], "MRL"].tolist() == approx(
        [100.24, 112.67, 132], abs=5e-3
    )
    assert table(4, "not_an_mrl").query("x == 20000")["y"].round().tolist()[:2] == [10486, 5961]
    assert table(5, "example_1")[["age", "plateau_end"]].to_numpy().tolist() == [
        [5, 7],
        [6, 13],
        [6, 15],
    ]
    fitted = table(5, "claims").loc[["estimate of a", "estimate of b", "hazard minimum of the fit"]]
    assert fitted["recomputed"].tolist() == approx([0.00031175, 0.59541, 765], rel=2e-5)


def test_the_audit_the_gallery_and_the_readme_follow_the_results():
    assert (ROOT / "docs" / "audit.md").read_text(encoding="utf-8") == audit_page(FOLDERS)
    gallery = gallery_page({name: FIGURES / name for name in essays()})
    assert (FIGURES / "README.md").read_text(encoding="utf-8") == gallery
    assert gallery.count("![") == len(list(FIGURES.glob("*/*.png")))
    tables = {path.with_suffix("") for path in FIGURES.glob("*/*.csv")}
    tables -= {path.with_suffix("") for path in FIGURES.glob("*/*.png")}
    headings = [line for line in gallery.splitlines() if line.startswith("### ")]
    assert len(set(headings)) == gallery.count("![") + gallery.count("\n| --- |")
    assert gallery.count("\n| --- |") == len(tables) - 2 * len(PAPERS)  # all but the verdicts
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert pages.headline(NUMBERS, STATEMENTS) in readme


def test_the_audit_leads_with_the_errors_and_explains_withheld_inputs_once():
    page = audit_page(FOLDERS)
    first_section = page.split("\n## ")[1]
    assert first_section.startswith("Errors of substance")
    assert first_section.count("\n- ") == 4
    assert page.count("does not give") == 1


def test_every_fault_is_graded_and_explained():
    for table, verdict in ((STATEMENTS, "fails"), (NUMBERS, "differs")):
        faults, rest = table[table["verdict"] == verdict], table[table["verdict"] != verdict]
        assert set(faults["grade"]) <= set(pages.GRADES)
        assert faults["note"].str.len().min() > 30
        assert set(rest["grade"]) == {""}
    assert STATEMENTS.query("verdict == 'fails'")[["source", "matters"]].all(axis=None)
    assert set(NUMBERS["independent"]) == {"True", "False"}


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_record_matches_its_notebook(name):
    paper, stored = read_paper(name), cells(NOTEBOOKS / f"{name}.ipynb")
    ours = [key for key, about in paper.statements.items() if about.source == OURS]
    theirs = [f"{key}: {about.text}" for key, about in paper.statements.items() if key not in ours]
    assert pd.read_csv(FIGURES / name / "theorems.csv")["statement"].tolist() == theirs
    closing = "".join(stored[-2]["outputs"][-1]["data"]["text/markdown"])
    assert [key for key in ours if f"✓ Our repair holds | {key}:" not in closing] == []
    folded = [c["source"][0] for c in stored if c["metadata"].get("jp-MarkdownHeadingCollapsed")]
    assert folded == ["## Appendix: routine checks\n"]


@pytest.mark.parametrize("name", essays())
def test_an_essay_has_its_recorded_exhibits_and_parameters_and_ends_with_references(name):
    record, settings = read_paper(name), defaults(name)
    files = {path.stem for path in (FIGURES / name).iterdir()}
    assert files == {*record.exhibits, *(["claims", "theorems"] if name in PAPERS else [])}
    for key in ("workers", "data_file", "read_options", "output_dir"):
        settings.pop(key, None)
    assert repr(settings) == repr(record.parameters)
    assert cells(NOTEBOOKS / f"{name}.ipynb")[-1]["source"][0] == "## References\n"


def test_a_grade_is_quoted_only_if_the_statement_fails():
    paper = read_paper(PAPERS[4])
    held, failed = (
        claims.judge_statements(paper, {"Theorem 5": (holds, "Here is why.")}).iloc[0]
        for holds in (True, False)
    )
    assert held[["verdict", "grade", "note", "matters"]].tolist() == ["checked", "", "", ""]
    assert (failed["verdict"], failed["grade"]) == ("fails", "error")
    assert failed["note"].startswith("Here is why. It holds with")


@pytest.mark.parametrize(
    ("printed", "value", "same"),
    [
        ("3.27", 3.277, True),
        ("6.83", 6.822, True),
        ("3.27", 3.281, False),
        ("8", 9, False),
        ("0.10", 0.111, False),
        ("0.6E+01", 6.9, True),
        ("1", float("nan"), False),
    ],
)
def test_agreement_is_to_the_last_printed_digit(printed, value, same):
    assert claims.agrees(printed, value) == same


def test_verdicts_are_computed_and_no_claim_is_left_out():
    printed = claims.printed_claims(PAPERS[0]).loc[["rate on (10, 11]"]]
    assert [claims.judge(printed, {"rate on (10, 11]": k / 27})["verdict"][0] for k in (3, 4)] == [
        "differs",
        "reproduced",
    ]
    with pytest.raises(ValueError, match="not both printed and recomputed"):
        claims.judge(printed, {})
