"""The statements of paper 5, as repaired, on random lives. Each is checked, none is proved."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import residlife as rl
from residlife import ageing_class, stochastic_order

HAZARD = st.integers(1, 19).map(lambda k: k / 20)
HAZARDS = st.lists(HAZARD, min_size=2, max_size=8)
PAIRS = st.lists(st.tuples(HAZARD, HAZARD), min_size=2, max_size=6).map(np.transpose)
THETA = st.sampled_from([0.5, 2, 3])


def bounded(hazards, support=None):
    return rl.Discrete.from_hazard([*hazards, 1], support)


def unbounded(hazards):
    return rl.Discrete.from_hazard(lambda i: np.interp(i, range(len(hazards)), hazards))


@given(HAZARDS, st.lists(st.integers(1, 9), min_size=9, max_size=9), HAZARD)
def test_equations_5_and_6_on_any_support(hazards, gaps, alpha):
    t = np.cumsum(gaps[: len(hazards) + 1])
    life = bounded(hazards, t)
    m, r = life.mrl(t), life.sf(t)
    assert m[0] == approx(np.diff(t) @ r[1:])
    assert m[1:] == approx(m[:-1] / (1 - np.array(hazards)) - np.diff(t), abs=1e-9)
    assert (np.diff(life.qrl(t, alpha)) >= -np.diff(t)).all()


@given(HAZARDS, HAZARD)
def test_theorem_1_on_an_even_support(hazards, alpha):
    rising, falling = bounded(sorted(hazards)), unbounded(sorted(hazards, reverse=True))
    assert all(ageing_class(rising, name, alpha) for name in ("DPRL", "NBUQ", "DMRL"))
    assert all(ageing_class(falling, name, alpha) for name in ("IPRL", "NWUQ", "IMRL"))


@given(HAZARDS, HAZARDS, HAZARD)
def test_theorem_2_on_an_even_support(early, late, alpha):
    tub = [*sorted(early, reverse=True), *sorted(late)]
    bottom, life = int(np.argmin(tub)), bounded(tub)
    assert ageing_class(life, "DPRL", alpha, ages=range(bottom, len(tub) + 1))
    assert rl.burn_in(life, alpha).age <= bottom
    assert ageing_class(life, "IDMRL")
    assert ageing_class(unbounded(1 - np.array(tub)), "IPRL", alpha, ages=range(bottom, 30))


@given(HAZARDS)
def test_theorem_3_is_empty_and_its_repair_holds(hazards):
    life = bounded(hazards)
    changes = np.diff(life.qrl(range(len(hazards) + 1), np.array(hazards)[:, None]))
    assert not (changes < 0).all()
    assert (changes <= 0).all() == bool(ageing_class(life, "IFR"))


@given(PAIRS, HAZARD)
def test_theorem_4_and_the_chain_of_orders(pairs, alpha):
    x, y = bounded(pairs.max(axis=0)), bounded(pairs.min(axis=0))
    assert all(stochastic_order(x, y, order, alpha) for order in ("hr", "qrl", "st", "mrl"))
    x, y = map(bounded, pairs)
    assert stochastic_order(x, y, "hr") or not stochastic_order(x, y, "lr")


@given(PAIRS)
def test_theorem_5_with_the_second_lifes_hazards(pairs):
    x, y = map(bounded, pairs)
    assert all(stochastic_order(x, y, "qrl", h) for h in pairs[1]) == bool(
        stochastic_order(x, y, "hr")
    )


@given(PAIRS, HAZARD, THETA)
def test_corollaries_1_and_2(pairs, alpha, theta):
    x, y = map(bounded, pairs)
    xs, ys = (rl.proportional_hazards(life, theta) for life in (x, y))
    beta, ages = 1 - (1 - alpha) ** theta, range(pairs.shape[1] + 1)
    assert np.array_equal(x.qrl(ages, alpha), xs.qrl(ages, beta))
    for name in ("DPRL", "IPRL", "NBUQ", "NWUQ", "IFR"):
        assert ageing_class(x, name, alpha) == ageing_class(xs, name, beta)
    assert stochastic_order(x, y, "qrl", alpha) == stochastic_order(xs, ys, "qrl", beta)


@given(st.integers(-40, 20).map(lambda k: k / 10), st.integers(3, 40))
def test_example_1_is_a_bathtub_exactly_when_it_starts_by_falling(a, n):
    ages = np.arange(1.0, n + 1)
    life = rl.Discrete(ages, ages**a / np.sum(ages**a))
    falls = 2**a < 1 - life.hazard(1)
    assert ageing_class(life, "bathtub" if falls else "IFR")
