"""The log-likelihood of competing failure modes, each with a parametric hazard."""

import numpy as np

from ..lives.base import Array
from ..methods.likelihood import Derivatives
from .data import StressData
from .hazards import Hazard


class CompetingLikelihood:
    """Σ log(hazards of the modes that a failure may be due to) − Σ cumulative hazards.

    The parameters are, mode after mode, the intercept, the slopes and s. `barrier` adds that many
    imaginary failures of each mode at age 0, spread over the stress levels. They keep the hazard
    positive there, and cease to matter as `barrier` shrinks.
    """

    def __init__(self, data: StressData, hazard: Hazard, unit: float, modes: list[int]) -> None:
        self._hazard, self.barrier = hazard, 0.0
        design = np.column_stack([np.ones(data.time.size), data.z])
        time, late = data.time / unit, data.entry > 0
        blamed = data.blamed[modes]
        failed = blamed.any(axis=0)
        self._failures = time[failed], design[failed], data.weight[failed]
        self._blamed = blamed[:, failed]
        self._watched = [
            (
                np.append(time[rows], data.entry[rows & late] / unit),
                np.vstack([design[rows], design[rows & late]]),
                np.append(data.weight[rows], -data.weight[rows & late]),
            )
            for rows in data.exposed[modes]
        ]
        extremes = design[[data.z[:, 0].argmin(), data.z[:, 0].argmax()]]
        #: The design rows at which the hazard must not be negative.
        self.levels = extremes if data.z.shape[1] == 1 else np.unique(design, axis=0)

    def __call__(self, x: Array) -> Derivatives:
        thetas = x.reshape(len(self._watched), -1)
        value, gradient, hessian = 0.0, np.zeros(thetas.shape), np.zeros((x.size, x.size))
        if self.barrier and any((self.rates_when_new(theta) <= 0).any() for theta in thetas):
            return -np.inf, gradient.ravel(), hessian
        time, design, weight = self._failures
        rates = [
            self._hazard.rate_terms(time, design @ theta[:-1], theta[-1]) * blamed
            for theta, blamed in zip(thetas, self._blamed, strict=True)
        ]
        total = sum(terms[0] for terms in rates)
        value += weight @ np.log(total)
        scores = np.hstack([_by_parameter(terms, design) for terms in rates]) / total[:, None]
        hessian -= scores.T @ (scores * weight[:, None])
        for j, theta in enumerate(thetas):
            block = slice(j * theta.size, (j + 1) * theta.size)
            ages, rows, counts = self._watched[j]
            spent = self._hazard.cumulative_terms(ages, rows @ theta[:-1], theta[-1]) * -counts
            value += spent[0].sum()
            terms, rows = [rates[j] * (weight / total), spent], np.vstack([design, rows])
            if self.barrier:
                share = self.barrier / len(self.levels)
                new = self._hazard.rate_terms(
                    np.zeros(len(self.levels)), self.levels @ theta[:-1], theta[-1]
                )
                value += share * np.log(new[0]).sum()
                new = new / new[0]
                pull = _by_parameter(new, self.levels)
                hessian[block, block] -= share * pull.T @ pull
                terms, rows = [*terms, share * new], np.vstack([rows, self.levels])
            _add_derivatives(np.hstack(terms), rows, gradient[j], hessian[block, block])
        return value, gradient.ravel(), hessian

    def rates_when_new(self, theta: Array) -> Array:
        """One mode's hazard at age 0, at each of `levels`."""
        return self._hazard.rate(np.zeros(1), self.levels @ theta[:-1], theta[-1])


def _by_parameter(terms: Array, design: Array) -> Array:
    """Each row's derivatives by one mode's parameters."""
    return np.column_stack([terms[1][:, None] * design, terms[2]])


def _add_derivatives(terms: Array, design: Array, gradient: Array, hessian: Array) -> None:
    sums, mixed = terms.sum(axis=1), terms @ design
    gradient[:-1] += mixed[1]
    gradient[-1] += sums[2]
    hessian[:-1, :-1] += design.T @ (design * terms[3][:, None])
    hessian[:-1, -1] += mixed[4]
    hessian[-1, :-1] += mixed[4]
    hessian[-1, -1] += sums[5]
