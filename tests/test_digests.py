"""A digest changes with a result, and not with a processor, so nbval alone sees a wrong figure."""

import json
import re
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import cells, copy_checkout, run, succeed, user_environment
from residlife.compendium.digests import digest
from residlife.compendium.paths import FIGURES, NOTEBOOKS, ROOT, essays

SIZES = st.floats(1e-5, 1e15)
NUMBERS = st.lists(SIZES | SIZES.map(lambda x: -x), min_size=1, max_size=20)


@given(NUMBERS, st.sampled_from([0.99, 1.01]), st.data())
def test_any_one_number_that_moves_by_1_percent_changes_the_digest(values, factor, data):
    table = pd.DataFrame({"y": values})
    moved = table.copy()
    moved.loc[data.draw(st.integers(0, len(values) - 1)), "y"] *= factor
    assert digest(moved) != digest(table)


@pytest.mark.parametrize("name", essays())
def test_so_does_any_published_curve(name):
    for png in (FIGURES / name).glob("*.png"):
        table = pd.read_csv(png.with_suffix(".csv"))
        height = "value" if "value" in table else "y"
        for key, curve in table.groupby(["panel", "series"], dropna=False):
            if curve[height].abs().max() > 1e-10:  # 1% of 0 is no move
                moved = curve.assign(**{height: 1.01 * curve[height]})
                assert digest(moved) != digest(curve.astype({height: float})), (png.name, key)


@pytest.mark.parametrize("bit", [-1, 1])
def test_last_bits_change_nothing_even_at_round_numbers_and_at_0(bit):
    """Rounding to decimals would put many of these on an edge, such as 0.125 or 99.95."""
    exact = np.outer(10.0 ** np.arange(-6, 6), np.arange(2001) / 2).ravel()
    noisy = exact * (1 + bit * 1e-12) + bit * 1e-10 * (exact == 0)
    assert digest(pd.DataFrame({"y": noisy})) == digest(pd.DataFrame({"y": exact}))


def test_names_order_gaps_and_signs_count_but_not_the_type_of_a_number():
    table = pd.DataFrame({"series": ["a", "b"], "y": [1.0, 2.0]})
    others = [table.assign(series=["b", "a"]), table[::-1], table.rename(columns={"y": "x"})]
    others += [table.assign(y=[1, last]) for last in (-2, 0, np.nan, np.inf)]
    assert len({digest(other) for other in [table, *others]}) == 1 + len(others)
    assert digest(table.astype({"y": int})) == digest(table)


@pytest.mark.parametrize("name", [*essays(), "your_data"])
def test_every_figure_and_every_table_that_is_not_shown_has_its_digest_in_the_notebook(name):
    folder = FIGURES / name if name in essays() else ROOT / "docs" / "example_report"
    stored = cells(NOTEBOOKS / f"{name}.ipynb")
    outputs = [out["data"] for cell in stored for out in cell.get("outputs", ()) if "data" in out]
    texts = ["".join(data["text/plain"]) for data in outputs]
    code = "".join("".join(cell["source"]) for cell in stored)
    for path in folder.rglob("*.csv"):
        found = [text for text in texts if f"(digest {digest(pd.read_csv(path))})" in text]
        shown_whole = re.search(rf'book\.table\(\s*"{path.stem}"(?!.*digits=None)', code)
        assert found or shown_whole, path.name
    for data, text in zip(outputs, texts, strict=True):
        if "(digest " in text and "image/png" not in data:  # what a page shows in its place
            assert re.fullmatch("<!--.*-->", "".join(data["text/html"]))


@pytest.mark.slow
def test_nbval_alone_sees_a_plotted_14_become_11(tmp_path):
    environment = copy_checkout(tmp_path)
    module = tmp_path / "lib" / "residlife" / "methods" / "monotone.py"
    source = module.read_text(encoding="utf-8")
    assert source.count("most_so_far[passed]") == 1
    module.write_text(source.replace("most_so_far[passed]", "most_so_far[passed - 1]"), "utf-8")
    nbval = sys.executable, "-m", "pytest", "--nbval", "-W", "default", "--exitfirst"
    done = run(*nbval, f"notebooks/{essays()[1]}.ipynb", cwd=tmp_path, env=environment)
    right = digest(pd.read_csv(FIGURES / essays()[1] / "increasing_twin.csv"))
    assert done.returncode == 1 and f"(digest {right})" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", [essays()[4], "your_data"])
def test_a_readers_copy_of_a_released_notebook_shows_no_digest(name, tmp_path):
    released = ROOT / "tests" / "released" / "f8cf2b9" / f"{name}.ipynb"
    papermill = sys.executable, "-m", "papermill", released, "out.ipynb"
    succeed(*papermill, "-p", "output_dir", "mine", cwd=tmp_path, env=user_environment())
    shown = json.dumps([cell.get("outputs") for cell in cells(tmp_path / "out.ipynb")])
    assert "image/png" in shown and "digest" not in shown
