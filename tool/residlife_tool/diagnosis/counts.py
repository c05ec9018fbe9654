"""The chance that a count is at most some number, from its first three cumulants."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from residlife.lives.base import Array


def at_most(count: ArrayLike, cumulants: Array) -> Array:
    """By the shifted binomial with these cumulants, or a Poisson if none is skewed enough."""
    mean, variance, third = cumulants
    variance = np.maximum(variance, 1e-300)
    chance = ((1 - third.clip(-variance, variance) / variance) / 2).clip(1e-12, 1 - 1e-12)
    trials = variance / (chance * (1 - chance))
    excess = count - mean
    k = excess + trials * chance
    near = (k > -1) & (k < trials) & (np.abs(excess) <= reach(cumulants))
    out = (excess >= 0).astype(float)
    out[near] = special.betainc((trials - k)[near], k[near] + 1, 1 - chance[near])
    return out


def reach(cumulants: Array) -> Array:
    """Next to no count lies further than this from its mean."""
    return 6 * np.sqrt(np.abs(cumulants[1])) + 6
