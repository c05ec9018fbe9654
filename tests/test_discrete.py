"""Discrete lives, against fractions and closed forms."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats

import residlife as rl
from residlife import Discrete


@given(
    st.lists(st.tuples(st.integers(1, 5), st.integers(1, 6)), min_size=2, max_size=9),
    st.sampled_from([Fraction(1, 2), Fraction(1, 3), Fraction(9, 10)]),
)
def test_each_constructor_equals_the_definition_in_fractions(rows, alpha):
    gaps, weights = zip(*rows, strict=True)
    ages = np.cumsum([*gaps, gaps[-1]]).tolist()
    pmf = [Fraction(w, sum(weights)) for w in weights]
    reliability = [sum(pmf[i:]) for i in range(len(ages))]
    hazards = [float(p / r) for p, r in zip(pmf, reliability, strict=False)]
    for life in (
        Discrete(ages[:-1], np.array(pmf, float)),
        Discrete.from_survival(np.array(reliability[:-1], float), ages[:-1]),
        Discrete.from_hazard(hazards, ages[:-1]),
    ):
        for i, age in enumerate(ages[:-1]):
            mean = (
                sum((t - age) * p for t, p in zip(ages[i:], pmf[i:], strict=False)) / reliability[i]
            )
            end = next(
                t
                for t, r in zip(ages, reliability, strict=True)
                if r <= (1 - alpha) * reliability[i]
            )
            assert (life.sf(age), life.hazard(age)) == approx((float(reliability[i]), hazards[i]))
            assert life.mrl(age) == approx(float(mean))
            assert life.qrl(age, float(alpha)) == end - age
        assert (life.sf(ages[-1]), life.mrl(ages[-1]), life.qrl(ages[-1])) == (0, 0, 0)


@pytest.mark.parametrize(
    "life",
    [
        Discrete.from_scipy(stats.geom(0.01, loc=-1)),
        Discrete.from_hazard(lambda i: 0.01),
        Discrete.from_survival(lambda i: 0.99**i),
    ],
)
def test_an_unbounded_life_has_no_last_age(life):
    ages = [0, 7, 20_000]
    assert life.mrl(ages) == approx([99] * 3)
    assert life.qrl(ages).tolist() == [69] * 3
    assert life.hazard(ages) == approx([0.01] * 3)


def test_an_unbounded_uneven_support():
    life = Discrete.from_hazard(lambda t: 0.5, support=lambda i: i**2)
    assert life.qrl([0, 1, 9]).tolist() == [1, 3, 7]
    assert life.mrl(0) == approx(3)


def test_scipy_distributions():
    assert Discrete.from_scipy(stats.poisson(1000)).mrl(0) == approx(1000)
    assert Discrete.from_scipy(stats.binom(10, 0.3)).mrl([0, 10, 11]) == approx([3, 0, 0])
    listed = stats.rv_discrete(values=([1, 5], [0.5, 0.5]))
    assert Discrete.from_scipy(listed).mrl(1) == approx(2)


def test_heavy_tails():
    assert Discrete.from_survival(lambda i: 1 / (1 + i)).mrl(0) == np.inf
    assert Discrete.from_survival(lambda i: (1 + i) ** -2.0).mrl(0) == approx(special.zeta(2) - 1)


def test_ages_past_underflow_are_nan_with_a_warning():
    with pytest.warns(rl.ResidualLifeWarning):
        assert np.isnan(Discrete.from_survival(lambda i: 0.9**i).mrl(8000))


def test_ages_near_the_end_of_the_longest_table_are_not_guessed():
    life = Discrete.from_scipy(stats.geom(1e-5))
    assert life.hazard(1000) == approx(1e-5, rel=1e-8)
    with pytest.warns(rl.ResidualLifeWarning):
        assert np.isnan(life.hazard(2_090_000))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Discrete([1, 2], [0.5, 0.4]), "sum to 1"),
        (lambda: Discrete([2, 1], [0.5, 0.5]), "strictly increasing"),
        (lambda: Discrete([1, 3], [0.5, 0.5]).qrl(2), "support points"),
        (lambda: Discrete.from_hazard([0.5, 0.5]), "last hazard"),
        (lambda: Discrete.from_hazard([1.5, 1]), "between 0 and 1"),
        (lambda: Discrete.from_survival([0.9, 0.5]), "start at 1"),
        (lambda: Discrete.from_survival([1, 0.5, 0.6]), "non-increasing"),
    ],
)
def test_bad_input_names_the_cause(build, message):
    with pytest.raises(ValueError, match=message):
        build()
