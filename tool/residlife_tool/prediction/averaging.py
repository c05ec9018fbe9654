"""Weighing the models against each other on a sample, and drawing lives from them."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from residlife.lives.base import Array
from residlife.lives.modes import ONE_MODE

from ..diagnosis.inspected import Inspected
from ..diagnosis.terms import Sample, Terms, terms_of
from .draws import DRAWS, LEVELS, Batch, Draws, Floor
from .likelihood import Likelihood
from .models import WEIBULL, Model, Parameters, models_for, weibull_of_shape
from .rounding import roundings
from .sampler import PARTICLES, Posterior, systematic

#: Modes beyond the largest few, or with too few failures, are taken together under this name.
_MOST_MODES, _FEWEST_FAILURES, _OTHERS = 4, 3, "(other modes)"
#: Each mode takes as long as a whole sample, and their sampling errors partly cancel.
_PARTICLES_A_MODE = 480


class Average(NamedTuple):
    """One mode's number of failures, each model's probability, and the lives drawn."""

    failures: float
    weights: dict[str, float]
    batches: list[Batch]


def averages(
    sample: Sample, shape: float | None, lives: int, rng: np.random.Generator
) -> dict[Hashable, Average]:
    """The lives for each mode. The likelihood is a product over the modes, so each stands alone."""
    whole, oldest = terms_of(sample), float(sample.times[-1])
    if shape is not None and sample.n_failed == 0:
        return {ONE_MODE: _without_failures(whole, oldest, shape)}
    parts = (shape is None and _by_mode(sample)) or {ONE_MODE: whole.failed.counts}
    models = models_for(len(parts)) if shape is None else [weibull_of_shape(shape)]
    readings, particles = roundings(whole), PARTICLES if len(parts) == 1 else _PARTICLES_A_MODE
    return {
        mode: _averaged(
            [Likelihood(spans, own, oldest) for spans in readings], models, particles, lives, rng
        )
        for mode, own in parts.items()
    }


def draws_of(by_mode: dict[Hashable, Average], drift: Array, floor: Floor | None = None) -> Draws:
    """The lives that have all these modes."""
    batches = [batch for average in by_mode.values() for batch in average.batches]
    return Draws(batches, drift, floor)


def _by_mode(sample: Sample) -> dict[Hashable, Array]:
    """Each mode's failures at the ages of failure; none if no mode stands apart."""
    if isinstance(sample, Inspected):
        return {}
    counts = sample.failure_counts
    largest = sorted(counts, key=counts.__getitem__, reverse=True)[:_MOST_MODES]
    failures = {m: sample.failures_by(m) for m in largest if counts[m] >= _FEWEST_FAILURES}
    if (rest := sample.failures - sum(failures.values())).any():
        failures[_OTHERS] = rest
    if len(failures) == 1:
        return {}
    return {mode: own[sample.failures > 0] for mode, own in failures.items()}


def _averaged(
    likelihoods: list[Likelihood],
    models: Sequence[Model],
    particles: int,
    lives: int,
    rng: np.random.Generator,
) -> Average:
    """Try every model under every reading of the times."""
    failures = likelihoods[0].failures
    level = np.log(failures / likelihoods[0].exposure)

    def parameters(model: Model, deviates: Array) -> Parameters:
        return model.parameters(deviates.T, level)

    def loglik(model: Model, likelihood: Likelihood, deviates: Array) -> Array:
        return likelihood(model.cumulative(likelihood.log_ages, *parameters(model, deviates)))

    with np.errstate(all="ignore"):
        fits = [
            (model, Posterior(partial(loglik, model, likelihood), model.deviates, rng, particles))
            for model in models
            for likelihood in likelihoods
        ]
        weights = special.softmax([np.log(model.prior) + fit.log_evidence for model, fit in fits])
        chosen, batches = rng.permutation(systematic(weights, lives, rng)), []
        for k in np.unique(chosen):
            places, (model, fit) = np.flatnonzero(chosen == k), fits[k]
            batches.append(Batch(places, model, parameters(model, fit.draws(places.size))))
    by_model = weights.reshape(len(models), -1).sum(axis=1).tolist()
    return Average(failures, {m.name: w for m, w in zip(models, by_model, strict=True)}, batches)


def _without_failures(terms: Terms, oldest: float, shape: float) -> Average:
    """Lives that give the classical confidence bounds: the total cumulative hazard is Exp(1)."""
    until, since = (
        counts @ (ages / oldest) ** shape for ages, counts in (terms.survived, terms.entered)
    )
    if not until > since:
        raise ValueError("no unit was watched for any time, so nothing can be predicted")
    cumulative_hazard = -np.log(LEVELS)
    lives = np.log(cumulative_hazard / (until - since)), np.full(DRAWS, shape)
    return Average(0, {WEIBULL.name: 1.0}, [Batch(np.arange(DRAWS), WEIBULL, lives)])
