"""The uncertainty in a stress model's slopes, for methods that would take them as known."""

from dataclasses import replace

import numpy as np
from scipy import special

from residlife.accelerated.fitted import StressFit
from residlife.inference.intervals import normal_deviate
from residlife.lives.base import Array

from .verdicts import AgeingVerdict

#: The errors are Student's t. With fewer degrees of freedom, it would have no variance.
_LEAST_FREEDOM = 3
_MARGIN_LEVEL = 0.95
#: A margin of error is taken to be this many standard errors of a normal law.
ERRORS_IN_A_MARGIN = normal_deviate(_MARGIN_LEVEL)


class SlopeErrors:
    """Those of the first `size` slopes of a fit to so many `failures`, by one mode."""

    def __init__(self, fit: StressFit, size: int, failures: float) -> None:
        with_shape = fit._covariance_of_slopes_and_shape()
        covariance, shape_variance = with_shape[:size, :size], with_shape[-1, -1]

        # Maximum likelihood understates the scatter of few lives, as dividing by n does a variance.
        parameters = len(with_shape)
        self._freedom = max(failures - parameters, _LEAST_FREEDOM)
        variances, axes = np.linalg.eigh(covariance * (1 + parameters / self._freedom))
        self._standard_errors = axes * np.sqrt(variances.clip(0))

        # The shape's standard error, over what it would be if the slopes were known
        shared = with_shape[-1, :size] @ np.linalg.solve(covariance, with_shape[-1, :size])
        self._shape_error_factor = (1 - shared / shape_variance) ** -0.5
        # Each fitted slope raises the log shape by about 1/2n. This is their sum, in its errors.
        self._overfit = size / (2 * self._freedom) / np.sqrt(shape_variance)

    @property
    def margins(self) -> Array:
        """Rows: independent changes to the slopes, each to the end of its confidence interval."""
        return self._standard_errors.T * special.stdtrit(self._freedom, (1 + _MARGIN_LEVEL) / 2)

    def draws(self, number: int, rng: np.random.Generator) -> Array:
        """A column of errors for each draw."""
        normal = rng.standard_normal((len(self._standard_errors), number))
        student = normal / np.sqrt(rng.chisquare(self._freedom, number) / self._freedom)
        return self._standard_errors @ student

    def discounted(self, verdict: AgeingVerdict, size: float) -> AgeingVerdict:
        """A verdict on ages that were scaled by the slopes, with its evidence cut back for that."""
        if verdict.trend == "untested":
            return verdict
        pvalues = {test: self._raised(pvalue) for test, pvalue in verdict.pvalues.items()}
        if verdict.trend == "decreasing":  # fitted slopes make lives too alike, as wear-out does
            pvalues["trend"] = self._raised(verdict.pvalue, self._overfit)
        deciding = verdict.trend if verdict.trend in ("bathtub", "hump") else "trend"
        if pvalues[deciding] < size:
            return replace(verdict, pvalue=pvalues[deciding], pvalues=pvalues)
        return AgeingVerdict("none", pvalues[deciding], pvalues, monotone=False)

    def _raised(self, pvalue: float, bias: float = 0) -> float:
        deviate = max(-special.ndtri(pvalue / 2) - bias, 0) / self._shape_error_factor
        return float(2 * special.ndtr(-deviate))
