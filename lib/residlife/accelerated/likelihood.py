"""The log-likelihood of competing failure modes, each with a parametric hazard."""

import numpy as np

from ..inference.maximising import Derivatives
from ..lives.base import Array
from .data import StressData
from .hazards import BY_ETA, BY_ETA_ETA, BY_ETA_S, BY_S, BY_S_S, SHAPE, VALUE, Hazard


class CompetingLikelihood:
    """Σ log(hazards of the modes that a failure may be due to) − Σ cumulative hazards.

    This is Peiravi & Dehqanmongabadi's equation 18, and with censoring their 23. Their studies
    fit it thousands of times, so it comes with its derivatives.

    The parameters are, mode after mode, the intercept, the slopes and s. `barrier` adds that many
    imaginary failures of each mode at age 0, spread over the stress levels. They keep the hazard
    positive there, and cease to matter as `barrier` shrinks.
    """

    def __init__(self, data: StressData, hazard: Hazard, modes: list[int]) -> None:
        self._hazard, self.barrier, unit = hazard, 0.0, data.unit
        design = np.column_stack([np.ones(data.time.size), data.z])
        levels = _stress_levels(design)
        causes, exposed = data.causes[modes], data.exposed[modes]

        # The failures: first the real ones, and then one imaginary one for each mode and level.
        failed = causes.any(axis=0) & ~data.bracketed
        imaginary = np.repeat(np.eye(len(modes), dtype=bool), len(levels), axis=1)
        self._real_weights, self._levels = data.weight[failed], len(levels)
        self._failure_ages = np.append(data.time[failed] / unit, np.zeros(imaginary.shape[1]))
        self._failure_design = np.vstack([design[failed], *[levels] * len(modes)])
        self._causes = np.hstack([causes[:, failed], imaginary])

        # The time at risk: up to each unit's last age, less that before it entered.
        watched = exposed.any(axis=0)
        late, counts = watched & (data.entry > 0), exposed * data.weight
        self._watched_ages = np.append(data.time[watched], data.entry[late]) / unit
        self._watched_design = np.vstack([design[watched], design[late]])
        self._watched_counts = np.hstack([counts[:, watched], -counts[:, late]])

        # Failures found by inspection, which come with one mode only.
        found = data.bracketed
        self._found_between = data.time[found] / unit, data.until[found] / unit
        self._found_design, self._found_counts = design[found], data.weight[found]

    def __call__(self, x: Array) -> Derivatives:
        thetas = x.reshape(len(self._causes), -1)
        coefficients, s = thetas[:, :SHAPE], thetas[:, SHAPE:]
        weights = self._real_weights
        if self.barrier:
            imaginary = np.full(len(thetas) * self._levels, self.barrier / self._levels)
            weights = np.append(weights, imaginary)
        ages, design = self._failure_ages[: weights.size], self._failure_design[: weights.size]

        # Terms are indexed by derivative, mode and row.
        rates = self._hazard.rate_terms(ages, coefficients @ design.T, s)
        rates *= self._causes[:, : weights.size]
        total = rates[VALUE].sum(axis=0)
        if not total.min(initial=1) > 0:
            return -np.inf, np.zeros(x.size), np.zeros((x.size, x.size))
        rates /= total
        eta = coefficients @ self._watched_design.T
        cumulative = (
            self._hazard.cumulative_terms(self._watched_ages, eta, s) * self._watched_counts
        )
        if self._found_counts.size:
            cumulative = np.concatenate([cumulative, -self._found(coefficients, s)], axis=2)

        gradient, blocks = _by_parameters(
            np.concatenate([rates * weights, -cumulative], axis=2),
            np.concatenate([design, self._watched_design, self._found_design]),
        )
        # The logarithm of a sum of hazards also ties the modes together.
        scores = np.concatenate([rates[BY_ETA][:, None] * design.T, rates[BY_S][:, None]], axis=1)
        scores = scores.reshape(x.size, -1)
        hessian = -(scores * weights) @ scores.T
        for j, block in enumerate(blocks):
            own = slice(j * len(block), (j + 1) * len(block))
            hessian[own, own] += block

        # (18)   log L = Σ log(λ₁ + λ₂ + …) − Σ ∫ (λ₁ + λ₂ + …)
        return weights @ np.log(total) - cumulative[VALUE].sum(), gradient.ravel(), hessian

    def _found(self, coefficients: Array, s: Array) -> Array:
        """The terms of the log chance that a unit, working at one look, has failed by the next."""
        eta = coefficients @ self._found_design.T
        before, after = (self._hazard.cumulative_terms(t, eta, s) for t in self._found_between)
        increment = after - before
        odds = 1 / np.expm1(increment[VALUE])
        terms, bend = odds * increment, odds * (1 + odds)
        terms[VALUE] = np.log(-np.expm1(-increment[VALUE]))
        terms[BY_ETA_ETA] -= bend * increment[BY_ETA] ** 2
        terms[BY_ETA_S] -= bend * increment[BY_ETA] * increment[BY_S]
        terms[BY_S_S] -= bend * increment[BY_S] ** 2
        return terms * self._found_counts


def _stress_levels(design: Array) -> Array:
    """The rows at which to keep the hazard positive. Of a single stress, the extremes will do."""
    if design.shape[1] > 2:
        return np.unique(design, axis=0)
    return design[[design[:, -1].argmin(), design[:, -1].argmax()]]


def _by_parameters(terms: Array, design: Array) -> tuple[Array, Array]:
    """Each mode's gradient and Hessian of a sum of terms, from their derivatives by η and s."""
    modes, size = terms.shape[1], design.shape[1] + 1
    sums = terms @ design  # the design's first column is all ones, and so gives the plain sums
    gradient, hessian = np.empty((modes, size)), np.empty((modes, size, size))
    gradient[:, :SHAPE], gradient[:, SHAPE] = sums[BY_ETA], sums[BY_S][:, 0]
    hessian[:, :SHAPE, :SHAPE] = (terms[BY_ETA_ETA][:, None] * design.T) @ design
    hessian[:, :SHAPE, SHAPE] = hessian[:, SHAPE, :SHAPE] = sums[BY_ETA_S]
    hessian[:, SHAPE, SHAPE] = sums[BY_S_S][:, 0]
    return gradient, hessian
