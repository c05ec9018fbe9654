"""The mean residual life of the two commonest lives, by the incomplete gamma function."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from ..base import Array, Function

#: Outside these shapes, or below this survival, the formulas lose digits and quadrature takes over.
_SHAPES, _LEAST_SURVIVAL = (0.1, 100), 1e-20


def mean_formula(dist: Any) -> Function | None:
    """The formula for a frozen SciPy Weibull or gamma distribution, and None for any other."""
    family = getattr(dist, "dist", None)
    standard = _FORMULAS.get(type(family))
    if family is None or standard is None:
        return None
    given = dict(zip([family.shapes, "loc", "scale"], dist.args, strict=False)) | dist.kwds
    shape, start, scale = float(given[family.shapes]), given.get("loc", 0), given.get("scale", 1)
    if not _SHAPES[0] <= shape <= _SHAPES[1]:
        return None

    def mean(t: Array) -> Array:
        values, survival = standard(shape, np.maximum(t - start, 0) / scale)
        wait = np.maximum(start - t, 0)
        return np.where(survival > _LEAST_SURVIVAL, wait + scale * values, np.nan)

    return mean


def _weibull(shape: float, x: Array) -> tuple[Array, Array]:
    cumulative_hazard = x**shape
    survival = np.exp(-cumulative_hazard)
    # Where the cumulative hazard underflows, the area so far is the age itself.
    area = special.gamma(1 + 1 / shape) * _upper_gamma(1 / shape, cumulative_hazard)
    return np.where(cumulative_hazard > 1e-300, area, area - x) / survival, survival


def _gamma(shape: float, x: Array) -> tuple[Array, Array]:
    survival = _upper_gamma(shape, x)
    age_times_density = np.exp(special.xlogy(shape, x) - x - special.gammaln(shape))
    return shape - x + age_times_density / survival, survival


def _upper_gamma(a: float, x: Array) -> Array:
    """SciPy's `gammaincc`, taken from its far quicker complement wherever that costs no digits."""
    upper = 1 - special.gammainc(a, x)
    small = upper < 0.01
    upper[small] = special.gammaincc(a, x[small])
    return upper


#: Each takes a shape and ages at scale 1, and gives the mean residual life and the survival.
_FORMULAS: dict[type, Callable[[float, Array], tuple[Array, Array]]] = {
    type(stats.weibull_min): _weibull,
    type(stats.gamma): _gamma,
}
