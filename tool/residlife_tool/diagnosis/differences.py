"""Derivatives by central differences, for fits that have no formulas for them."""

from collections.abc import Callable

import numpy as np

from residlife.inference.maximising import Derivatives
from residlife.lives.base import Array


def differenced(function: Callable[[Array], float]) -> Callable[[Array], Derivatives]:
    """Supply the derivatives of a function of a few parameters by central differences.

    They are skipped at points clearly below the best so far, which a search will reject anyway.
    """
    best = -np.inf

    def objective(x: Array) -> Derivatives:
        nonlocal best
        value, h = function(x), 1e-3
        gradient, hessian = np.zeros(x.size), np.zeros((x.size, x.size))
        if not np.isfinite(value) or value < best - 1e-12 * (1 + abs(best)):
            return -np.inf, gradient, hessian
        best = max(best, value)
        moves = h * np.eye(x.size)
        for i, u in enumerate(moves):
            ahead, back, far_ahead, far_back = (function(x + k * u) for k in (1, -1, 2, -2))
            gradient[i] = (8 * (ahead - back) - (far_ahead - far_back)) / (12 * h)
            hessian[i, i] = (ahead - 2 * value + back) / h**2
            for j, v in enumerate(moves[:i]):
                along = (function(x + u + v) - 2 * value + function(x - u - v)) / h**2
                hessian[i, j] = hessian[j, i] = (along - hessian[i, i] - hessian[j, j]) / 2
        return value, gradient, hessian

    return objective


def jacobian(function: Callable[[Array], Array], x: Array) -> Array:
    """The slopes of a function's values by parameters of order 1, which lie along the last axis."""
    step = 1e-5
    changes = [function(x + move) - function(x - move) for move in step * np.eye(x.size)]
    return np.stack(changes, axis=-1) / (2 * step)
