"""Beyond the data: the life left to a unit, and the failures to come in a fleet."""

from .answers import Prediction, predict
from .forecast import Forecast, added

__all__ = ["Forecast", "Prediction", "added", "predict"]
