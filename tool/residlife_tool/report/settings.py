"""The user's choices for a report, checked before any work is done."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from residlife.compendium.errors import RunError

from .wording import isolated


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
    period: float | None
    shape: float | None
    warranty: float | None
    wears_out: bool

    @staticmethod
    def read(namespace: Mapping[str, Any], file_unit: str | None) -> "Settings":
        """Take the parameters from a notebook's variables. A lone value counts as a list of one."""

        def listed(name: str, valid: Any, rule: str) -> list[Any]:
            values = [] if namespace.get(name) is None else np.ravel(namespace[name]).tolist()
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
        settings = Settings(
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
            period=single("period", age[0], "a time above 0"),
            shape=single("shape", age[0], "a number above 0"),
            warranty=single("warranty", *age),
            wears_out=single("wears_out", lambda v: isinstance(v, bool), "True or False", False),
        )
        if settings.wears_out and (settings.shape or 1) < 1:
            raise RunError("--wears-out contradicts a --shape below 1, whose failure rate falls")
        return settings

    @property
    def first_alpha(self) -> float:
        """The level for burn-in and for each unit's remaining life."""
        return self.alpha[0]

    @property
    def percent(self) -> str:
        """The confidence level, for sentences."""
        return f"{100 * self.confidence_level:g}%"

    @property
    def failure(self) -> str:
        """What the forecasts count."""
        return "claim" if self.warranty else "failure"

    @property
    def size(self) -> float:
        """A p-value below this counts as evidence."""
        return 1 - self.confidence_level

    @property
    def level(self) -> dict[str, Any]:
        """The keyword that the library's intervals take."""
        return {"confidence_level": self.confidence_level}

    def with_unit(self, text: str) -> str:
        """A time followed by its unit, if that is known."""
        unit = self.unit.removesuffix("s") if text == "1" and len(self.unit) > 3 else self.unit
        return f"{text} {isolated(unit)}".strip()

    def label(self, text: str) -> str:
        """An axis or column label with the time unit, if that is known."""
        return f"{text} ({self.unit})" if self.unit else text
