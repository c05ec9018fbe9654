"""No result turns on a last bit. Here we move that bit ourselves, as another processor would."""

import ast

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize

import residlife as rl
from residlife.compendium.book import Book
from residlife.compendium.parameters import code_cells
from residlife.compendium.paths import DATA, FIGURES, essays
from residlife.compendium.peaks import best_age, first_peak, sharpen

APPLIANCES = pd.read_csv(DATA / "appliances.csv")["cycles"]


def functions_of(number, **names):
    """A notebook's functions, with these names for what its other code would define."""
    names = {"np": np, "pd": pd, "rl": rl, "optimize": optimize} | names
    names |= {"sharpen": sharpen}
    for source in code_cells(essays()[number - 1]):
        functions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
        exec(compile(ast.Module(functions, []), "notebook", "exec"), names)
    return names


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=20), st.integers(0, 2**32))
def test_of_equal_peaks_the_first_is_taken_whatever_the_noise(heights, seed):
    noise = 1 + 1e-13 * np.random.default_rng(seed).normal(size=len(heights))
    assert first_peak(heights * noise) == heights.index(max(heights))


def test_a_peak_that_is_really_higher_is_taken():
    assert first_peak([1e-20, 1.0000001e-20]) == 1
    assert first_peak([1, 1.0000001], within=1e-5) == 0


@given(st.floats(-1e-5, 1e-5), st.floats(-1e-5, 1e-5))
def test_a_sharpened_optimum_does_not_depend_on_where_the_search_stopped(one, other):
    def loss(x):
        return np.exp(x[0]) - 3 * x[0] + np.cosh(x[1] - x[0] / 2)

    exact = np.log(3) * np.array([1, 0.5])
    assert sharpen(loss, exact + np.array([one, other])) == approx(exact, rel=1e-12)


def test_a_point_on_a_slope_is_left_alone():
    assert sharpen(lambda x: np.exp(-x[0]), np.array([30.0])).tolist() == [30]


@pytest.fixture(scope="module")
def exact_fit():
    """Paper 5's a and b for the appliances, by mpmath."""

    def log_likelihood(log_a, b):
        def survival(t):
            x = mpmath.exp(log_a) * t
            return 2 ** -(x**b + x ** (1 / b))

        return sum(mpmath.log(survival(t) - survival(t + 1)) for t in APPLIANCES.tolist())

    def score(*x):
        return [mpmath.diff(log_likelihood, x, order) for order in ((1, 0), (0, 1))]

    with mpmath.workdps(25):
        log_a, b = mpmath.findroot(score, (-8.0733, 0.5954))
        return float(mpmath.exp(log_a)), float(b)


def test_the_bathtub_of_notebooks_5_and_6_is_fitted_to_its_last_digits(exact_fit):
    claims = pd.read_csv(FIGURES / essays()[4] / "claims.csv", index_col=0)["recomputed"]
    assert claims[["estimate of a", "estimate of b"]].tolist() == approx(exact_fit, rel=2e-8, abs=0)
    names, t = functions_of(6), np.array([10.0, 1000, 10_000])
    fitted = names["fit_bathtub"](rl.Empirical(APPLIANCES))
    assert fitted(t) == approx(names["bathtub"](*exact_fit)(t), rel=1e-11, abs=0)


def test_the_quick_search_always_tries_its_last_age_and_ignores_noise_on_a_plateau():
    improving = rl.Continuous.from_survival(lambda t: (1 + t) ** -2.0)
    level = rl.Grouped.from_hazard([0, 1], [1.0])
    for last in np.random.default_rng(1).uniform(1, 2, 100):
        assert best_age(improving.sf, last, last) == last
        assert best_age(level.sf, 10 * last, last) == best_age(level.sf, 10, last, by="mean") == 0


def test_in_notebook_6s_race_one_changed_sample_changes_no_other():
    def samples(first_life):
        """The first life has weak units or none, so its advice draws many numbers or none."""
        drawn = []
        names = functions_of(6, lives=[first_life, "level"], sizes=[200])
        names["age_reached_by"] = lambda shares, life: (
            -np.log(shares) * np.where((life == "weak") & (shares > 0.7), 50, 5000)
        )
        names["chosen_ages"] = lambda units: drawn.append(units.times.tolist()) or {}
        names["outcome"] = lambda life, age: {"age": age}
        advised = names["one_round"](np.random.default_rng(1))["age"]
        return advised[0] > 0, drawn[1]

    (with_weak, after_weak), (with_none, after_none) = samples("weak"), samples("level")
    assert with_weak and not with_none
    assert after_weak == after_none


def test_a_table_shows_no_minus_sign_on_noise(tmp_path, monkeypatch):
    shown = []
    monkeypatch.setattr("residlife.compendium.book.display", lambda table, **_: shown.append(table))
    monkeypatch.setattr("residlife.compendium.book.use_theme", lambda: None)
    monkeypatch.setattr(pd, "set_option", lambda *_: None)
    book = Book(essays()[0], {"output_dir": tmp_path})
    book.table("noise", pd.DataFrame({"gain": [-1e-16, -1.0], "helps": [False, True]}))
    assert shown[0].to_csv(index=False).split() == ["gain,helps", "0.0,False", "-1.0,True"]
