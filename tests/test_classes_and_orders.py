import numpy as np
import pytest
from pytest import approx
from scipy import stats

import residlife as rl

FALLING, RISING = (
    {"IFR", "DPRL", "NBUQ", "DMRL", "NBUE", "IDMRL"},
    {"DFR", "IPRL", "NWUQ", "IMRL", "NWUE", "DIMRL"},
)


@pytest.mark.parametrize(
    ("life", "classes"),
    [
        (rl.Continuous(stats.weibull_min(2, scale=1e9)), FALLING),
        (rl.Continuous(stats.uniform(1, 2)), FALLING),
        (rl.Continuous(stats.weibull_min(0.6, scale=1e-6)), RISING),
        (rl.Continuous(stats.expon()), FALLING | RISING),
        (rl.Continuous.from_survival(lambda t: np.exp(-t)), FALLING | RISING),
        (rl.Continuous(stats.exponweib(0.25, 2)), {"bathtub", "IDMRL"}),
        (rl.Continuous(stats.lognorm(1)), {"hump", "DIMRL"}),
        (rl.Discrete.from_scipy(stats.poisson(5)), FALLING),
        (rl.Discrete.from_scipy(stats.geom(0.2)), FALLING | RISING),
    ],
)
def test_textbook_memberships(life, classes):
    assert {
        name for name in FALLING | RISING | {"bathtub", "hump"} if rl.ageing_class(life, name)
    } == classes


def test_a_failure_has_a_witness():
    vee = rl.Continuous.from_hazard(lambda t: np.abs(t - 2))
    assert rl.ageing_class(vee, "DFR").witness == approx(2, abs=0.15)
    assert rl.ageing_class(vee, "bathtub") == rl.Check(True, None)
    x, y = rl.Continuous(stats.expon()), rl.Continuous(stats.weibull_min(2))
    assert rl.stochastic_order(x, y, "st").witness == approx(1, abs=0.01)
    assert rl.stochastic_order(x, y, "hr").witness == approx(0.5, abs=0.01)


@pytest.mark.parametrize("order", ["st", "lr", "hr", "mrl", "qrl"])
@pytest.mark.parametrize(
    ("short", "long"),
    [
        (rl.Continuous(stats.gamma(2)), rl.Continuous(stats.gamma(3))),
        (rl.Continuous(stats.uniform()), rl.Continuous(stats.uniform(0.5, 2))),
        (rl.Discrete.from_scipy(stats.poisson(2)), rl.Discrete.from_scipy(stats.poisson(3))),
        (rl.Discrete([0, 1], [0.5, 0.5]), rl.Discrete([1, 2, 3], [0.2, 0.3, 0.5])),
    ],
)
def test_ordered_pairs(short, long, order):
    assert rl.stochastic_order(short, long, order)
    assert rl.stochastic_order(short, short, order)
    assert not rl.stochastic_order(long, short, order)


def test_the_orders_differ():
    x, y = rl.Discrete([0, 1, 2], [0.3, 0.4, 0.3]), rl.Discrete([0, 1, 2], [0.25, 0.25, 0.5])
    assert [bool(rl.stochastic_order(x, y, order)) for order in ("lr", "hr")] == [False, True]
    y = rl.Discrete([0, 1, 2], [0.1, 0.55, 0.35])
    assert [bool(rl.stochastic_order(x, y, order)) for order in ("hr", "st")] == [False, True]


def test_what_cannot_be_checked_is_refused():
    with pytest.raises(ValueError, match="mean is infinite"):
        rl.ageing_class(rl.Continuous(stats.halfcauchy()), "DMRL")
    with pytest.raises(ValueError, match="no hazard"):
        rl.ageing_class(rl.Empirical([1, 2]), "IFR")
    with pytest.raises(ValueError, match="must be one of"):
        rl.ageing_class(rl.Continuous(stats.expon()), "IFRA")
