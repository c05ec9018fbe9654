"""On awkward lives a notebook shows what they can say, and a model advises only if it fits."""

import re

import numpy as np
import pandas as pd
import pytest

from helpers import user_environment
from lab import QUICK, kernel
from residlife.compendium.parameters import code_cells
from residlife.compendium.paths import essays
from residlife.compendium.whose import NOT_YOURS

pytestmark = pytest.mark.slow


def table(lives, ends=np.inf, **columns):
    """In whole hours for notebook 5, and with a stress for notebook 4."""
    hours, volts = np.ceil(np.minimum(lives, ends)), np.arange(lives.size) % 3
    failed = (lives <= ends).astype(int)
    return pd.DataFrame({"hours": hours, "failed": failed, "voltage": volts, **columns})


def late_entry(rng):
    lives, entry = 1000 * rng.weibull(1.5, 200), rng.integers(100, 900, 200)
    return table(lives[lives > entry], entry=entry[lives > entry])


def smooth_bathtub(rng):
    """Paper 5's model with b = 0.55: the first of an early and a late cause."""
    early, late = (rng.exponential(1 / np.log(2), 300) ** power for power in (1 / 0.55, 0.55))
    return table(3000 * np.minimum(early, late))


KINDS = {
    "heavily censored": lambda rng: table(2e4 * rng.weibull(1.2, 300), rng.uniform(0, 6000, 300)),
    "a plateau": lambda rng: table(np.append(20 * rng.weibull(0.5, 30), np.full(4000, 1e9)), 1400),
    "pure wear-out": lambda rng: table(1000 * rng.weibull(4, 80)),
    "few units": lambda rng: table(100 * rng.weibull(2, 6)),
    "two failures": lambda rng: table(np.append([5, 40], [1e9] * 20), rng.uniform(50, 99, 22)),
    "many ties": lambda rng: table(3 * rng.weibull(1.2, 300)),
    "late entry": late_entry,
    "a hump": lambda rng: table(100 * rng.lognormal(0, 1, 800), rng.uniform(0, 2000, 800)),
    "weak units": lambda rng: table(np.append(rng.exponential(30, 90), 3000 * rng.weibull(2, 210))),
    "a smooth bathtub": smooth_bathtub,
}
#: The essay says at its top that it needs ten failures, among units watched from age 0.
REFUSED = {(6, "few units"), (6, "two failures"), (6, "late entry")}
#: Words that a notebook must show for a kind of life, and words that it must not.
EXPECTED = {
    (1, "pure wear-out"): ("the units wear out", "Burn-in to age"),
    (1, "late entry"): ("fewer than 5 were watched from age 0", "Burn-in to age"),
    (1, "weak units"): ("too many early failures", "do not justify"),
    (1, "a smooth bathtub"): ("In the sample itself that goes from", "gives no advice"),
    (5, "a smooth bathtub"): ("In the sample itself that goes from", "gives no advice"),
    (2, "heavily censored"): ("never reach α = 0.333, 0.5, 0.8", "<figure 3"),
    (2, "pure wear-out"): ("the units wear out", "never reach"),
    (3, "heavily censored"): ("no sign of wear-out", "91.9"),
    (3, "pure wear-out"): ("set `turning_age`", "91.9"),
    (4, "pure wear-out"): ("PMRL", "observed mode"),
    (5, "pure wear-out"): ("gives no advice:** it does not fit", "Burn-in to age"),
    (5, "a hump"): ("gives no advice", "Burn-in to age"),
    (6, "pure wear-out"): ("withheld: it does not fit", "The bathtub leads"),
    (6, "a hump"): ("a hump. So new units are not the weak ones", "no clear excess"),
    (6, "weak units"): ("Corrected for that, the second figure", "do not justify"),
}


def as_text(shown):
    return shown if isinstance(shown, str) else shown.get("text/plain", "")


@pytest.fixture
def notebook(tmp_path):
    """Runs a notebook on lives. Gives the text of its results on them, and their folder."""
    with kernel(tmp_path, user_environment()) as run_cell:

        def run(number, lives, settings=""):
            name, label = essays()[number - 1], str(len(list(tmp_path.iterdir())))
            lives.to_csv(tmp_path / f"{label}.csv", index=False)
            first, *rest = (s for s in code_cells(name) if s not in code_cells(name, "paper"))
            run_cell(f"{first}{QUICK}\ndata_file, output_dir = '{label}.csv', '{label}'")
            run_cell(settings)
            texts = [list(map(as_text, run_cell(source))) for source in rest]
            own = [text for cell in texts if cell[:1] != [NOT_YOURS] for text in cell]
            return "\n".join(own), tmp_path / label / name

        yield run


@pytest.mark.parametrize("number", range(1, 7))
def test_no_crash_no_empty_figure_no_nan_and_nothing_of_the_papers(number, notebook):
    for seed, (kind, make) in enumerate(KINDS.items()):
        lives = make(np.random.default_rng(seed))
        if (number, kind) in REFUSED:
            with pytest.raises(RuntimeError, match="ValueError: this essay needs ten failures"):
                notebook(number, lives)
            continue
        text, folder = notebook(number, lives)
        stray = re.findall(r"(?i)\b(?:nan|inf|appliances?|guinea)\b|Warning|\b0\.0000\b", text)
        assert not stray, (kind, text)
        drawn = [path for path in folder.glob("*.png") if path.stem not in ("window", "the_model")]
        assert drawn, kind
        for path in drawn:
            curves = pd.read_csv(path.with_suffix(".csv"))
            curves = curves[~curves["series"].str.contains("rests on|past the data")]
            assert np.isfinite(curves["y"].astype(float)).sum() > 1, (kind, path.name)
        if (number, kind) in EXPECTED:
            wanted, unwanted = EXPECTED[number, kind]
            assert wanted in text and unwanted not in text, (kind, text)


def test_notebook_2_draws_a_level_that_is_reached_and_notebook_3_marks_no_horizon(notebook):
    lives = KINDS["heavily censored"](np.random.default_rng(0))
    text, folder = notebook(2, lives)
    assert pd.read_csv(folder / "figure_3.csv").empty and not (folder / "figure_3.png").exists()
    assert (folder / "lower_level.png").exists()
    offered = re.search(r"Any level up to ([\d.]+) is reached", text)[1]
    text, folder = notebook(2, lives, f"levels, alpha = [{offered}], {offered}")
    assert "never reach" not in text and (folder / "figure_3.png").exists()
    _, folder = notebook(3, lives)
    assert not pd.read_csv(folder / "mrl_plot.csv")["series"].str.contains("lowest").any()


def test_nothing_that_the_reader_names_is_ignored_in_silence(notebook):
    rng = np.random.default_rng(1)
    lives = table(1000 * rng.weibull(2, 90), group=["a", "b"] * 45)
    text, folder = notebook(3, lives, "turning_age, sizes = 500, [4]")
    assert "Setting `sizes`, `replications` changes only the examples" in text
    assert "pools the file's groups" in text and "pools the file's stresses" in text
    tests = pd.read_csv(folder / "ageing_tests.csv")
    assert tests["evidence_for"].tolist() == ["DMRL", "NBUE", "DIMRL, turning at 500"]
    assert "A turn at 1000000 cannot be tested" in notebook(3, lives, "turning_age = 1000000")[0]


def test_notebook_4_fits_every_stress_and_draws_no_panel_from_two_units(notebook):
    rng = np.random.default_rng(1)
    volts, load = rng.integers(3, size=300), rng.uniform(0, 2, 300).round(4)
    lives = table(1e4 * np.exp(-0.5 * volts - load) * rng.weibull(3, 300))
    lives = lives.assign(voltage=volts, load=load, pounds=2.2 * load)
    text, folder = notebook(4, lives, "read_options = {'stress': ['voltage', 'load', 'pounds']}")
    fits = pd.read_csv(folder / "own_fits.csv").set_index(["model", "parameter"])["estimate"]
    slopes = fits["Weibull"][["slope: voltage", "slope: load"]]
    assert slopes.tolist() == pytest.approx([-0.5, -1], abs=0.1)
    assert '"pounds" is left out' in text
    assert "Do not rely on PMRL" in text and "Do not rely on Weibull" not in text
    drawn = pd.read_csv(folder / "own_survival.csv").query("series == 'Kaplan–Meier'")
    steps = drawn.groupby("panel")["y"].nunique()
    assert len(steps) == 4 and steps.min() > 30


@pytest.mark.parametrize("number", [2, 3])
def test_a_large_files_results_are_no_larger_than_a_picture_needs(number, notebook):
    lives = pd.DataFrame({"hours": 1000 * np.random.default_rng(1).weibull(2, 300_000)})
    _, folder = notebook(number, lives)
    assert sum(path.stat().st_size for path in folder.iterdir()) < 3e6
    if number == 3:
        listed = pd.read_csv(folder / "table_3_1.csv")
        assert listed["deaths"].sum() == len(lives)
        age, mrl = listed.loc[len(listed) // 2, ["age", "MRL"]]
        assert mrl == pytest.approx((lives["hours"][lives["hours"] > age] - age).mean(), rel=1e-4)
