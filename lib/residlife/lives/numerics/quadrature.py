"""Adaptive integration of many intervals at once, with an error estimate for each.

SciPy's vectorised `tanhsinh` needs a smooth integrand: at a corner, which survival curves have, it
is a million times less exact. This is Clenshaw–Curtis with bisection. Its nodes include both ends
of a panel, so the fall of a monotone integrand cannot hide between them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..base import EPS, Array, Index

#: Takes ages of shape (panels, nodes) and the interval that each panel belongs to.
Integrand = Callable[[Array, Index], Array]

#: A panel is halved while its error is above this share of its interval's integral.
TOLERANCE = 1e-12
#: Halving cannot cure a noisy integrand. So it stops if more than `_FEW_PANELS` of an interval have
#: an error that is `_FAINT` beside their area, or if more than `_MOST_PANELS` have any.
_FAINT, _FEW_PANELS, _MOST_PANELS = 1e-9, 4, 512
#: This many intervals are held in memory at once.
_BATCH = 2048
#: Each panel gets a polynomial of this degree, whose last three coefficients show its error.
_DEGREE = 24
_POINTS = chebyshev.chebpts2(_DEGREE + 1)
_NODES = (_POINTS + 1) / 2
_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE))
_WEIGHTS = 1 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2) @ _COEFFICIENTS[::2]


class Panels(NamedTuple):
    """The pieces that intervals were cut into, in no particular order."""

    owner: Index
    left: Array
    area: Array
    error: Array


def subdivide(integrand: Integrand, a: Array, b: Array) -> Panels:
    """Halve each interval [a, b] until a polynomial fits the integrand on every piece."""
    size = a.size
    owner, settled, pieces = np.arange(size), np.zeros(size), []
    while owner.size:
        width = b - a
        x = a[:, None] + width[:, None] * _NODES
        x[:, -1] = b
        y = integrand(x, owner)
        area = width * (y @ _WEIGHTS)
        error = width * np.abs(y @ _COEFFICIENTS[-3:].T).sum(axis=1)
        # The nodes are rounded to floats, and no halving removes that error.
        rounding = EPS * np.maximum(np.abs(a), np.abs(b)) * np.ptp(y, axis=1)
        total = settled + np.bincount(owner, area, size)
        split = error > TOLERANCE * total[owner] + 4 * rounding
        faint = split & (error < _FAINT * area)
        split &= ~(faint & (np.bincount(owner, faint, size) > _FEW_PANELS)[owner])
        split &= (np.bincount(owner, split, size) <= _MOST_PANELS)[owner] & (width > 1e-300)
        done = ~split
        pieces.append((owner[done], a[done], area[done], (error + rounding / 2)[done]))
        settled += np.bincount(owner[done], area[done], size)
        middle = (a + width / 2)[split]
        a, b = np.append(a[split], middle), np.append(middle, b[split])
        owner = np.tile(owner[split], 2)
    return Panels(*map(np.concatenate, zip(*pieces, strict=True)))


def integrate(integrand: Integrand, a: Array, b: Array) -> tuple[Array, Array]:
    """The integral of a non-negative function over each [a, b], and its estimated error."""
    area, error = np.zeros(a.size), np.zeros(a.size)
    for first in range(0, a.size, _BATCH):
        part = slice(first, first + _BATCH)

        def shifted(x: Array, owner: Index, first: int = first) -> Array:
            return integrand(x, owner + first)

        panels = subdivide(shifted, a[part], b[part])
        area[part] = np.bincount(panels.owner, panels.area)
        error[part] = np.bincount(panels.owner, panels.error)
    return area, error
