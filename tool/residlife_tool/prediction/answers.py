"""`predict`, and the questions that its result answers."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from residlife.inference.intervals import Interval, checked_level
from residlife.lives.arguments import numbers
from residlife.lives.base import Array, Function, ResidualLifeWarning, Seed, hazard_increment

from ..diagnosis.misfit import fits_poorly
from ..diagnosis.terms import Sample, any_sample
from .ages import Ages, plain
from .averaging import Average, averages, draws_of
from .cautions import about_rate, against_wear_out, highest_rate, remarks_about, warnings_about
from .draws import DRAWS, drifts
from .forecast import Forecast, count_of, forecast_of
from .replacing import failures_in_turn
from .wear_out import CANDIDATES, given_wear_out

#: A time left of this many times the oldest age is reported as infinite.
_ENDLESS = 1e20
_TINY = 1e-300


def predict(
    sample: Sample | ArrayLike,
    *,
    shape: float | None = None,
    rng: Seed = None,
    wears_out: bool = False,
) -> Prediction:
    """Bayesian model averaging, to answer beyond a sample's last age.

    Eight lifetime models are weighted by their posterior probabilities, and 2,000 lives are drawn
    from the posterior by sequential Monte Carlo. The result gives credible intervals and prediction
    intervals, not confidence intervals. `docs/prediction.md` has the priors, which are our own.

    Parameters
    ----------
    sample
        An `Empirical`, an `Inspected`, or a list of failure times. Recorded modes each get lives
        of their own, whose hazards add.
    shape
        A Weibull shape known from experience. It is then the only model, and the sample needs no
        failure.
    rng
        A seed or a generator, for the same answers every time.
    wears_out
        You know that these units wear out: past the data, the hazard never falls below its value
        at the oldest age. Only such lives are kept, which shortens the upper limits of life. It
        warns if the data speak against that.

    Returns
    -------
    Prediction
        It gives the life left at any age, and the failures to come.

    References
    ----------
    Hoeting, Madigan, Raftery & Volinsky (1999), "Bayesian model averaging: a tutorial", Statistical
    Science 14.

    Examples
    --------
    Six seals failed, and 60 are running at 1,000 hours. The data alone give no median.

    >>> import residlife as rl
    >>> hours, failed = [310, 540, 660, 790, 880, 950, 1000], [1, 1, 1, 1, 1, 1, 0]
    >>> seals = rl.Empirical(hours, failed, count=[1, 1, 1, 1, 1, 1, 60])
    >>> median = rl.predict(seals, rng=1).qrl_interval(0)
    >>> print(seals.qrl(0), 1000 < median.low < median.high)
    nan True
    """
    data = any_sample(sample)
    if not isinstance(wears_out, bool | np.bool_):
        raise ValueError(f"wears_out must be True or False, not {wears_out!r}")
    if shape is not None:
        known = numbers(shape, "shape")
        if known.ndim or not 0 < known < np.inf:
            raise ValueError(f"shape must be a number above 0, not {shape}")
        shape = float(known)
        if wears_out and shape < 1:
            raise ValueError(f"wears_out contradicts shape={shape:g}, whose failure rate falls")
    elif data.n_failed == 0:
        raise ValueError(
            "no unit failed, so the data hold no shape; give shape=, a Weibull shape known from "
            "experience (1 for a constant failure rate), to get a lower limit to life"
        )
    if data.times[-1] == 0:
        raise ValueError("every time is 0, so nothing can be predicted")
    generator = np.random.default_rng(rng)
    conditioned = wears_out and shape is None  # a shape of 1 or more wears out already
    lives = CANDIDATES if conditioned else DRAWS
    drift = drifts(generator, lives) if shape is None else np.zeros(lives)
    by_mode = averages(data, shape, lives, generator)
    floor = None
    if conditioned:
        by_mode, drift, floor = given_wear_out(by_mode, drift)
    prediction = Prediction(data, by_mode, drift)
    # The constructor's arguments are public, and the floor is not.
    prediction._draws = draws_of(by_mode, drift, floor)  # noqa: SLF001
    grave = list(warnings_about(data, shape, fits_poorly(data, prediction)))
    if wears_out:
        grave += against_wear_out(data)
    prediction.cautions = (*grave, *remarks_about(data, prediction.sf))
    for caution in grave:
        warnings.warn(caution, ResidualLifeWarning, stacklevel=2)
    return prediction


class Prediction:
    """Posterior draws of a life, from `predict`. Estimates are posterior medians.

    Attributes
    ----------
    weights
        Each model's posterior probability. With modes, it is their average by failures.
    weights_by_mode
        Those probabilities for each mode that was modelled.
    cautions
        Sentences on why the intervals are wide, or may not be wide enough.

    Examples
    --------
    At one failure in each 100 hours, the median life left is 100·log 2 at any age.

    >>> import residlife as rl
    >>> from scipy import stats
    >>> lives = stats.expon(scale=100).rvs(2000, random_state=1)
    >>> print(round(rl.predict(lives, shape=1, rng=1).qrl(5000), -1))
    70.0
    """

    def __init__(self, sample: Sample, by_mode: dict[Hashable, Average], drift: Array) -> None:
        parts = by_mode.values()
        self.weights_by_mode = {mode: part.weights for mode, part in by_mode.items()}
        shares = [part.failures or 1 for part in parts]
        self.weights: dict[str, float] = {
            name: float(np.average([part.weights[name] for part in parts], weights=shares))
            for name in next(iter(parts)).weights
        }
        self.cautions: tuple[str, ...] = ()
        self._draws = draws_of(by_mode, drift)
        self._oldest, self._no_failure = float(sample.times[-1]), sample.n_failed == 0
        self._highest_rate = highest_rate(sample)
        self._source: object = self._draws

    def __repr__(self) -> str:
        weights = ", ".join(f"{name} {weight:.0%}" for name, weight in self.weights.items())
        return "\n".join([f"Prediction({weights})", *self.cautions])

    def sf(self, t: ArrayLike) -> Any:
        """The probability of surviving age `t`."""
        return self._quantiles(self._survival, t, [0.5])[0]

    def mrl(self, t: ArrayLike) -> Any:
        """The mean time left at age `t`. It rests on the far tail, and may be infinite."""
        return self._time_left(self._draws.mrl, t, [0.5])[0]

    def qrl(self, t: ArrayLike, alpha: ArrayLike = 0.5) -> Any:
        """The time in which a fraction `alpha` of survivors fail. `qrl(0, 0.1)` is the B10 life."""
        return self._qrl(t, alpha, [0.5])[0]

    def survival_interval(self, t: ArrayLike, *, confidence_level: float = 0.95) -> Interval:
        """A credible interval for `sf(t)`: equal-tailed quantiles of the posterior draws."""
        return self._interval(self._quantiles(self._survival, t, sides_of(confidence_level)), 1.0)

    def mrl_interval(self, t: ArrayLike, *, confidence_level: float = 0.95) -> Interval:
        """A credible interval for `mrl(t)`: equal-tailed quantiles of the posterior draws."""
        return self._interval(
            self._time_left(self._draws.mrl, t, sides_of(confidence_level)), np.inf
        )

    def qrl_interval(
        self, t: ArrayLike, alpha: ArrayLike = 0.5, *, confidence_level: float = 0.95
    ) -> Interval:
        """A credible interval for `qrl(t, alpha)`: equal-tailed quantiles of the posterior."""
        return self._interval(self._qrl(t, alpha, sides_of(confidence_level)), np.inf)

    def life_interval(self, t: ArrayLike, *, confidence_level: float = 0.95) -> Interval:
        """A prediction interval for the life left to *one* unit of age `t`.

        Its ends are quantiles of the posterior predictive distribution, so it allows both for the
        unit's luck and for uncertainty about the population.
        """
        increments = hazard_increment(sides_of(confidence_level))
        questions = (
            partial(self._draws.one_units_qrl, increment=increment) for increment in increments
        )
        return self._interval([self._time_left(q, t, [0.5])[0] for q in questions], np.inf)

    def failures(
        self,
        ages: ArrayLike,
        period: float,
        *,
        count: ArrayLike | None = None,
        confidence_level: float = 0.95,
        until: float | None = None,
        replace: bool = False,
    ) -> Forecast:
        """Of `count` units now at each of the `ages`, how many fail within `period` more.

        The count comes with a prediction interval, from its posterior predictive distribution.

        With `until`, such as the end of a warranty, a unit leaves the count at that age. With
        `replace`, each failure that is counted brings in a new unit, which can fail too; a unit's
        `probability` is still that of its own failure.

        It warns if the forecast has a failure rate far above any in the data.
        """
        sides, length = sides_of(confidence_level), numbers(period, "period")
        if length.ndim or not 0 <= length < np.inf:
            raise ValueError(f"period must be one finite time of 0 or more, not {period}")
        last = numbers(np.inf if until is None else until, "until")
        if last.ndim or not last >= 0:
            raise ValueError(f"until must be one age of 0 or more, not {until}")
        now = Ages(ages, "ages", self._oldest, float(last))
        units = now.units_on_grid(1 if count is None else count)
        span = float(length) / self._oldest, float(last) / self._oldest
        chances = -np.expm1(-self._draws.increment(now.grid, *span))
        in_turn = failures_in_turn(self._draws, now.grid, *span) if replace else None
        total = count_of(chances, units, in_turn, self._source, self._no_failure)
        low, high = np.quantile(chances, sides, axis=1)
        each = map(now.spread, (chances.mean(axis=1), low * (not self._no_failure), high))
        if caution := about_rate(self._draws, now.grid[units > 0], *span, self._highest_rate):
            warnings.warn(caution, ResidualLifeWarning, stacklevel=2)
        return forecast_of([total], each, sides)

    def _survival(self, t: Array) -> Array:
        return np.exp(-self._draws.cumulative_hazard(t))

    def _qrl(self, t: ArrayLike, alpha: ArrayLike, levels: list[float]) -> list[Any]:
        ages, increments = np.broadcast_arrays(numbers(t, "t"), hazard_increment(alpha))
        out = np.empty((len(levels), *ages.shape))
        for increment in np.unique(increments):
            question = partial(self._draws.qrl, increment=increment)
            out[:, increments == increment] = self._time_left(
                question, ages[increments == increment], levels
            )
        return [plain(values) for values in out]

    def _time_left(self, question: Function, t: ArrayLike, levels: list[float]) -> list[Any]:
        def logs(ages: Array) -> Array:
            return np.log(question(ages).clip(_TINY, 1 / _TINY))

        times = times_from_logs(np.array(self._quantiles(logs, t, levels)))
        return [plain(row) for row in times * self._oldest]

    def _quantiles(self, question: Function, t: ArrayLike, levels: list[float]) -> list[Any]:
        """Quantiles over the lives of their answers at each age, in the shape of `t`."""
        ages = Ages(t, "t", self._oldest)
        quantiles = np.quantile(question(ages.grid), levels, axis=1, method="hazen")
        return [ages.spread(values) for values in quantiles]

    def _interval(self, limits: list[Any], without_failure: float) -> Interval:
        low, high = limits
        return Interval(
            low, plain(np.full_like(high, without_failure)) if self._no_failure else high
        )


def times_from_logs(logs: Array) -> Array:
    """Times left in units of the oldest age, which are infinite if they are absurdly long."""
    times = np.exp(logs)
    return np.where(times > _ENDLESS, np.inf, times)


def sides_of(confidence_level: float) -> list[float]:
    """The probabilities below the two ends of an equal-tailed interval."""
    level = checked_level(confidence_level)
    return [(1 - level) / 2, (1 + level) / 2]
