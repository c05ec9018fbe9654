"""A file's stresses: the scales on which they act, and their names in sentences."""

from typing import Any

import numpy as np
import pandas as pd

from residlife.compendium.errors import RunError
from residlife.lives.base import Array

from .settings import Settings
from .splitting import stress_columns
from .wording import isolated, listed

#: Kelvin is (temperature + offset) × factor.
_KELVIN = {"celsius": (273.15, 1.0), "kelvin": (0.0, 1.0), "fahrenheit": (459.67, 5 / 9)}


class Stresses:
    """The stress columns of a table, each with its header and its scale."""

    def __init__(self, table: pd.DataFrame, settings: Settings) -> None:
        self.columns = stress_columns(table)
        self.headers = [table.attrs["columns"].get(key, key) for key in self.columns]
        self._units = [settings.temperature_unit or unit for unit in table.attrs["stress_units"]]
        # Of several stresses, a unit given by option is taken to be for those headed "temp…".
        usual = [
            "arrhenius"
            if in_header or (unit and (len(self.headers) == 1 or "temp" in header.lower()))
            else "linear"
            for header, in_header, unit in zip(
                self.headers, table.attrs["stress_units"], self._units, strict=True
            )
        ]
        self.scales = self._one_each(settings.stress_scale or usual, "--stress-scale")

    def _one_each(self, values: list[Any], flag: str) -> list[Any]:
        if len(values) != len(self.columns):
            raise RunError(f"{flag} needs one value for each stress: {', '.join(self.headers)}")
        return values

    def transform(self, stress: Array) -> Array:
        """Put stresses, in the last axis, on the scale on which their effect is linear."""
        out = np.array(stress, float)
        for k, (scale, unit) in enumerate(zip(self.scales, self._units, strict=True)):
            if scale == "arrhenius":
                if unit is None:
                    raise RunError(f"give the unit of “{self.headers[k]}” with --temperature-unit")
                out[..., k] = (out[..., k] + _KELVIN[unit][0]) * _KELVIN[unit][1]
            if scale != "linear":
                if (out[..., k] <= 0).any():
                    floor = "0" if scale == "log" else "absolute zero"
                    raise RunError(
                        f"--stress-scale {scale} needs “{self.headers[k]}” above {floor}"
                    )
                out[..., k] = np.log(out[..., k]) if scale == "log" else 1000 / out[..., k]
        return out

    def absolute_zero(self, k: int) -> float:
        """In the unit of the k-th stress, which is a temperature."""
        return -_KELVIN[self._units[k]][0]

    def terms(self) -> list[str]:
        """What each transformed stress is."""
        forms = {"linear": "{}", "log": "log({})", "arrhenius": "1000/kelvin"}
        return [
            forms[scale].format(name) for scale, name in zip(self.scales, self.headers, strict=True)
        ]

    def law(self) -> str:
        """How life is taken to depend on the stresses, in words."""
        laws = {
            "linear": "an exponential law in {}",
            "log": "a power law in {}",
            "arrhenius": "Arrhenius's law in {}",
        }
        pairs = zip(self.scales, self.headers, strict=True)
        return listed([laws[scale].format(f"“{isolated(name)}”") for scale, name in pairs])

    def describe(self, stress: Array) -> str:
        """A stress setting in words."""
        return ", ".join(
            f"{isolated(name)} = {value:g}"
            for name, value in zip(self.headers, stress, strict=True)
        )
