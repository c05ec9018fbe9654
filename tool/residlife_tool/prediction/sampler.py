"""Tempered sequential Monte Carlo: draws from a posterior, and the evidence for its model."""

from collections.abc import Callable

import numpy as np

from residlife.inference.maximising import ConvergenceError
from residlife.lives.base import Array, Index

#: For each model. `docs/prediction.md` says how far another seed then moves an answer.
PARTICLES = 700
#: Each step takes in as much of the likelihood as leaves this share of the particles effective.
_EFFECTIVE = 0.3
#: The degrees of freedom of the proposals, whose tails must be heavier than the posterior's.
_FREEDOM = 5
_MOST_STEPS = 200


class Posterior:
    """The posterior of standard normal deviates, given their log-likelihood, one row a particle."""

    def __init__(
        self,
        loglik: Callable[[Array], Array],
        size: int,
        rng: np.random.Generator,
        particles: int = PARTICLES,
    ) -> None:
        self._loglik, self._rng, self._power = loglik, rng, 0.0
        self._points = rng.standard_normal((particles, size))
        self._values = loglik(self._points)
        #: The logarithm of the likelihood's average over the prior.
        self.log_evidence = 0.0
        for _ in range(_MOST_STEPS):
            if np.isneginf(self._values).all():
                break
            self._temper()
            for _ in range(max(size // 2, 1)):
                self._move()
            if self._power == 1:
                return
        raise ConvergenceError("no life that was tried comes near these data")

    def draws(self, number: int) -> Array:
        """This many points. The particles move on between one batch of them and the next."""
        particles = len(self._points)
        batches = [self._points[self._rng.permutation(particles)]]
        while len(batches) * particles < number:
            self._move()
            batches.append(self._points[self._rng.permutation(particles)])
        return np.concatenate(batches)[:number]

    def _temper(self) -> None:
        """Raise the power of the likelihood, and resample the particles to match."""
        best = self._values.max()
        gaps, rest = self._values - best, 1 - self._power
        wanted = _EFFECTIVE * np.isfinite(gaps).sum()
        step, weights = rest, np.exp(rest * gaps)
        while weights.sum() ** 2 < wanted * (weights @ weights):
            step *= 0.7
            weights = np.exp(step * gaps)
        self._power = 1.0 if step == rest else self._power + step
        self.log_evidence += step * best + np.log(weights.mean())
        chosen = systematic(weights, weights.size, self._rng)
        self._points, self._values = self._points[chosen], self._values[chosen]

    def _move(self) -> None:
        """One jump to anywhere in the cloud, and one step along a line between two particles."""
        rng, (number, size) = self._rng, self._points.shape
        centre = self._points.mean(axis=0)
        offsets = self._points - centre
        root = np.linalg.cholesky(offsets.T @ offsets / number + 1e-14 * np.eye(size))
        fresh = rng.standard_normal((number, size))
        fresh /= np.sqrt(rng.chisquare(_FREEDOM, (number, 1)) / _FREEDOM)
        present = offsets @ np.linalg.inv(root).T
        here, there = (np.log1p(_squared(v) / _FREEDOM) for v in (present, fresh))
        self._consider(centre + fresh @ root.T, (_FREEDOM + size) / 2 * (there - here))
        one, other = self._points[rng.integers(number, size=(2, number))]
        self._consider(self._points + np.exp(rng.uniform(-2.5, 0, (number, 1))) * (one - other), 0)

    def _consider(self, proposed: Array, correction: Array | float) -> None:
        """Metropolis and Hastings' rule."""
        values = self._loglik(proposed)
        by_prior = (_squared(self._points) - _squared(proposed)) / 2
        odds = self._power * (values - self._values) + by_prior + correction
        taken = odds > -self._rng.exponential(size=values.size)
        np.copyto(self._points, proposed, where=taken[:, None])
        np.copyto(self._values, values, where=taken)


def _squared(points: Array) -> Array:
    """Each one's distance from the origin, squared."""
    return np.einsum("ij,ij->i", points, points)


def systematic(weights: Array, number: int, rng: np.random.Generator) -> Index:
    """Choose `number` indices, each as nearly as can be in proportion to its weight."""
    marks = (np.arange(number) + rng.random()) / number * weights.sum()
    return np.searchsorted(np.cumsum(weights), marks).clip(max=weights.size - 1)
