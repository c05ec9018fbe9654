"""The lives that a prediction averages over, and their priors, which docs/prediction.md lists.

A model's parameters are made from independent standard normal deviates z, and that is its prior.
Ages are in units of the oldest, and x is their logarithm. A Weibull's `height` is its log
cumulative hazard at the oldest age. The `level` is that of the constant rate which fits the data;
priors are centred on it, so neither the time unit nor the size of the sample comes into them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from residlife.lives.base import Array

Parameters = tuple[Array, ...]


@dataclass(frozen=True)
class Model:
    """`parameters` maps z and the level to the arguments that `cumulative` takes after x."""

    name: str
    #: Its odds before the data are seen.
    prior: float
    deviates: int
    parameters: Callable[[Array, float], Parameters]
    cumulative: Callable[..., Array]


def _weibull_parameters(z: Array, level: float) -> Parameters:
    return level + 2 * z[0], np.exp(0.4 + np.sinh(0.8 * z[1]) / 0.8)


def _weibull(x: Array, height: Array, shape: Array) -> Array:
    logs = shape * x
    logs += height
    return np.exp(logs, out=logs)


def _lognormal_parameters(z: Array, level: float) -> Parameters:
    """The lognormal that has that Weibull's survival and hazard at the oldest age."""
    height, shape = _weibull_parameters(z, level)
    deviate = -special.ndtri_exp(-np.exp(height))
    normal_hazard = np.sqrt(2 / np.pi) / special.erfcx(deviate / np.sqrt(2))
    return deviate, normal_hazard / (np.exp(height) * shape)


def _lognormal(x: Array, deviate: Array, sigma: Array) -> Array:
    return -special.log_ndtr(-deviate - x / sigma)


def _log_logistic_parameters(z: Array, level: float) -> Parameters:
    """Likewise the log-logistic, by its log odds of having failed and their slope."""
    height, shape = _weibull_parameters(z, level)
    cumulative_hazard = np.exp(height)
    failed = -np.expm1(-cumulative_hazard)
    return cumulative_hazard + np.log(failed), shape * cumulative_hazard / failed


def _log_logistic(x: Array, log_odds: Array, slope: Array) -> Array:
    return _softplus(log_odds + slope * x)


def _levelling_parameters(z: Array, level: float) -> Parameters:
    height, shape = _weibull_parameters(z, level)
    return height, np.exp(0.8) * shape, -2 + 1.5 * z[2]


def _levelling(x: Array, height: Array, shape: Array, bend: Array) -> Array:
    """A Weibull whose slope on the probability plot bends to 1, a constant failure rate.

    The steeper the life, the sooner it can turn: the `bend` is at x = `bend` / `shape`.
    """
    pace = np.maximum(shape, 1)
    past_bend = (_softplus(2 * (pace * x - bend)) - _softplus(-2 * bend)) / (2 * pace)
    return np.exp(height + shape * x - (shape - 1) * past_bend)


def _softplus(v: Array) -> Array:
    """log(1 + e^v), several times as fast as `np.logaddexp`."""
    out = np.minimum(v, 40)  # beyond which it is v, to the last digit
    np.log1p(np.exp(out, out=out), out=out)
    return np.maximum(out, v, out=out)


def _competing_parameters(z: Array, level: float) -> Parameters:
    height, log_odds_of_wear = level + 2 * z[0], -1 + 2 * z[1]
    early = height + special.log_expit(-log_odds_of_wear), np.exp(0.6 * z[2])
    wear = height + special.log_expit(log_odds_of_wear), np.exp(1.4 + 0.5 * z[3])
    return *early, *wear


def _competing(x: Array, *parameters: Array) -> Array:
    return _weibull(x, *parameters[:2]) + _weibull(x, *parameters[2:])


def _burst_parameters(z: Array, level: float) -> Parameters:
    *steady, height, _ = _competing_parameters(z, level)
    steepness, onset = np.exp(3 + 1.2 * z[3]), 3 * z[4]
    # The longer it has lasted, the longer it may go on.
    end = (1 + _softplus(onset)) * np.sinh(1.5 + 1.5 * z[5])
    size = np.exp(height) / _softplus(onset + np.minimum(end, 0))
    return *steady, size, steepness, onset, end


def _with_burst(x: Array, *parameters: Array) -> Array:
    """Besides a Weibull life, a hazard that sets in steeply, holds its level, and ends."""
    size, steepness, onset, end = parameters[2:]
    return _weibull(x, *parameters[:2]) + size * _softplus(onset + np.minimum(steepness * x, end))


def _weak_parameters(z: Array, level: float) -> Parameters:
    share = special.expit(min(level, 0) - 0.7 + 1.5 * z[0])
    # Without a ceiling on their shape, the weak units could explain any chance cluster.
    shape, log_scale = 8 * special.expit(-1.7 + 0.7 * z[1]), -2.5 + 1.5 * z[2]
    sound = level - 1 + 2.5 * z[3], np.exp(0.8 + 0.7 * z[4])
    return share, -shape * log_scale, shape, *sound


def _with_weak_units(x: Array, share: Array, *parameters: Array) -> Array:
    """A `share` of the units has a flaw, besides the Weibull life that they all have."""
    failed_by_flaw = -share * np.expm1(-_weibull(x, *parameters[:2]))
    return _weibull(x, *parameters[2:]) - np.log1p(-failed_by_flaw)


def _makeham_parameters(z: Array, level: float) -> Parameters:
    total, share_of_wear = np.exp(level + 2 * z[0]), special.expit(0.5 + 2 * z[1])
    growth = np.exp(1.2 + 0.7 * z[2])
    return total * (1 - share_of_wear), total * share_of_wear / np.expm1(growth), growth


def _makeham(x: Array, rate: Array, wear: Array, growth: Array) -> Array:
    age = np.exp(x)
    return rate * age + wear * np.expm1(growth * age)


WEIBULL = Model("Weibull", 2, 2, _weibull_parameters, _weibull)
_SIMPLE = (
    WEIBULL,
    Model("lognormal", 6, 2, _lognormal_parameters, _lognormal),
    Model("log-logistic", 1, 2, _log_logistic_parameters, _log_logistic),
    Model("levelling Weibull", 6, 3, _levelling_parameters, _levelling),
)
_COMPOUND = (
    Model("competing Weibulls", 3, 4, _competing_parameters, _competing),
    Model("late burst", 1.5, 6, _burst_parameters, _with_burst),
    Model("weak subpopulation", 2, 5, _weak_parameters, _with_weak_units),
    Model("Gompertz–Makeham", 0.5, 3, _makeham_parameters, _makeham),
)


def models_for(modes: int) -> list[Model]:
    """The models of one of several modes. A hidden cause is no likelier for there being more."""
    return [*_SIMPLE, *(replace(model, prior=model.prior / modes) for model in _COMPOUND)]


def weibull_of_shape(shape: float) -> Model:
    """The only model when the shape is known.

    Its height is logistic, and so far above the level that there the prior is Jeffreys's.
    """

    def parameters(z: Array, level: float) -> Parameters:
        log_odds = special.log_ndtr(z[0]) - special.log_ndtr(-z[0])
        return level + 8 + 2 * log_odds, np.full_like(z[0], shape)

    return replace(WEIBULL, deviates=1, parameters=parameters)
