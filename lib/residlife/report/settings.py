"""The user's choices for a report, checked before any work is done."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..compendium.errors import RunError


@dataclass(frozen=True)
class Settings:
    """The parameters of `your_data.ipynb`, which are also flags of `residlife report`."""

    ages: list[float]
    alpha: list[float]
    confidence_level: float
    horizon: float | None
    change_age: float | None
    use_stress: list[float]
    stress_scale: list[str]
    temperature_unit: str | None
    unit: str
    seed: int

    @staticmethod
    def read(namespace: Mapping[str, Any], file_unit: str | None) -> "Settings":
        """Take the parameters from a notebook's variables. A lone value counts as a list of one."""

        def listed(name: str, valid: Any, rule: str) -> list[Any]:
            values = [] if namespace[name] is None else np.ravel(namespace[name]).tolist()
            for value in values:
                try:
                    accepted = valid(value)
                except TypeError:
                    accepted = False
                if not accepted:
                    raise RunError(f"--{name.replace('_', '-')} must be {rule}, not {value!r}")
            return values

        def single(name: str, valid: Any, rule: str, default: Any = None) -> Any:
            return next(iter(listed(name, valid, rule)), default)

        level = (lambda v: 0 < v < 1), "between 0 and 1, such as 0.9"
        age = (lambda v: 0 < v < np.inf), "an age above 0"
        scales, units = ("linear", "log", "arrhenius"), ("celsius", "kelvin", "fahrenheit")
        return Settings(
            ages=sorted(set(listed("ages", lambda v: 0 <= v < np.inf, "0 or more"))),
            alpha=list(dict.fromkeys(listed("alpha", *level))) or [0.5],
            confidence_level=single("confidence_level", *level, 0.95),
            horizon=single("horizon", *age),
            change_age=single("change_age", *age),
            use_stress=listed("use_stress", np.isfinite, "a number"),
            stress_scale=listed("stress_scale", scales.__contains__, " or ".join(scales)),
            temperature_unit=single("temperature_unit", units.__contains__, " or ".join(units)),
            unit=str(namespace["unit"] or file_unit or ""),
            seed=single("seed", lambda v: isinstance(v, int) and v >= 0, "0 or more", 1),
        )

    @property
    def first_alpha(self) -> float:
        """The level for burn-in and for each unit's remaining life."""
        return self.alpha[0]

    @property
    def percent(self) -> str:
        """The confidence level, for sentences."""
        return f"{100 * self.confidence_level:g}%"

    def with_unit(self, text: str) -> str:
        """A time followed by its unit, if that is known."""
        return f"{text} {self.unit}".strip()

    def label(self, text: str) -> str:
        """An axis or column label with the time unit, if that is known."""
        return f"{text} ({self.unit})" if self.unit else text
