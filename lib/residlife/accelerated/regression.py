"""What every stress fit has: its data, its covariates, and a way to answer between its levels."""

import warnings
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Self

from ..lives.base import ResidualLifeWarning
from .data import StressData, StressSetting


class Regression(ABC):
    """The base of `StressFit` and `CoxFit`."""

    _data: StressData

    @property
    def covariates(self) -> tuple[str, ...]:
        """What each entry of `slope` or `beta` belongs to."""
        return self._data.covariates.names

    def _terms(self) -> list[tuple[str, str]]:
        """Each of those by the user's own name, with its reference level if it is a label's."""
        return self._data.covariates.terms

    @abstractmethod
    def _refitted(self, data: StressData) -> Self:
        """The same model, fitted to other data."""

    @cached_property
    def _with_slopes(self) -> Self:
        return self._refitted(self._data.with_slopes())

    def _stand_in(self, *settings: StressSetting) -> Self | None:
        """The fit that must answer, if a category of numbers is asked about another number."""
        for setting in settings:
            if between := self._data.covariates.between_levels(setting):
                warnings.warn(
                    f"{between}, so this answer comes from another fit, with one slope for each "
                    "category of numbers; for that fit throughout, give them as plain numbers",
                    ResidualLifeWarning,
                    stacklevel=3,
                )
                return self._with_slopes
        return None
