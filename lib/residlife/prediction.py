"""A released import path. Prediction is in `tool/`."""

from residlife_tool.prediction import Forecast, Prediction, predict

__all__ = ["Forecast", "Prediction", "predict"]
