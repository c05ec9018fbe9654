"""Forecasts from a life that was fitted elsewhere, such as a stress model's at one level."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from residlife.lives.base import Array
from residlife.lives.continuous import Continuous

from .answers import Prediction
from .draws import DRAWS, LEVELS, Batch, Draws
from .models import Model


class Stretched(Prediction):
    """The life, and others like it that are longer or shorter by a factor.

    The factor has the limits of one `quantile`, which is given with its limits at that `level`.
    Forecasts with the same `source` share their doubt.
    """

    def __init__(
        self, life: Continuous, quantile: Sequence[float], level: float, source: object
    ) -> None:
        middle, low, high = np.log(np.clip(quantile, 1e-100, 1e100))
        z = special.ndtri(LEVELS) / special.ndtri((1 + level) / 2)
        stretch = z * np.where(z < 0, middle - low, high - middle)
        unit = float(np.exp(middle))

        def cumulative(x: Array, stretch: Array) -> Array:
            ages = (unit * np.exp(x - stretch)).clip(max=1e300)
            return life._cumulative_hazard(ages.ravel()).reshape(ages.shape)

        model = Model("stretched", 1, 1, lambda z, _: (z,), cumulative)
        self._draws = Draws([Batch(np.arange(DRAWS), model, (stretch,))], np.zeros(DRAWS))
        self._oldest, self._source = unit, source
        self._no_failure, self._highest_rate = False, np.inf
        self.weights, self.weights_by_mode, self.cautions = {}, {}, ()
