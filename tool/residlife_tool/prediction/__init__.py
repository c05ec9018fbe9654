"""Beyond the data: the life left to a unit or a group, and the failures to come in a fleet."""

from .answers import Prediction, predict
from .comparing import Comparison, compare, ratio
from .forecast import Forecast, added

__all__ = [
    "Comparison",
    "Forecast",
    "Prediction",
    "added",
    "compare",
    "predict",
    "ratio",
]
