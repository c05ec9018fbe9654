"""Answers for units that a stress makes age faster or slower than those a prediction was made for.

A unit of speed s and age t is like one of age s·t at speed 1. The speeds are themselves estimates,
so each of the prediction's lives gets its own draw of them.
"""

import warnings
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from residlife.inference.intervals import Interval
from residlife.lives.base import Array, Index, Mask, ResidualLifeWarning, hazard_increment

from .answers import Prediction, sides_of, times_from_logs
from .cautions import about_rate
from .draws import DRAWS
from .forecast import Forecast, count_of, forecast_of
from .replacing import failures_in_turn

#: Up to so many kinds of unit are worked out exactly. More are sorted into as many cells,
#: whose units share their posterior draws. That saves time, and can move an answer a few percent.
_SPEED_CELLS, _AGE_CELLS = 12, 24
_MOST_KINDS = _SPEED_CELLS * _AGE_CELLS
#: The median life's cumulative hazard is tabled at this many ages.
_TABLED_AGES = 400
#: Keeps logarithms finite.
_TINY = 1e-300


class Speeds(NamedTuple):
    """For each unit, log speed = `log_estimate` + `leverage` @ `errors`, with a column a life."""

    log_estimate: Array
    leverage: Array
    errors: Array

    def drawn(self) -> Array:
        return np.exp(self.log_estimate[:, None] + self.leverage @ self.errors)


def at_speed(prediction: Prediction, speeds: Speeds) -> Prediction:
    """The prediction for units that all have the first of these speeds."""
    moved = copy(prediction)
    moved._draws = replace(prediction._draws, speed=speeds.drawn()[0])
    moved._highest_rate = np.inf  # the data's rates were seen at other speeds
    return moved


class StressedUnits:
    """`count` units at each of some ages and speeds. Failures count up to the age `until`.

    Where units share a cell, each gets the cell's answer, times the ratio of its own answer to the
    cell's under the median life alone.
    """

    def __init__(
        self, prediction: Prediction, ages: Array, count: Array, speeds: Speeds, until: float
    ) -> None:
        self._prediction, self._count = prediction, count
        self._unit = prediction._oldest
        self._ages, self._until = ages / self._unit, until / self._unit
        self._speed = np.exp(speeds.log_estimate)

        described = np.column_stack([self._ages, speeds.log_estimate, speeds.leverage])
        self._cell, self._exact = _cells(described, self._ages >= self._until)
        means = np.column_stack([self._mean_by_cell(column) for column in described.T])
        self._cell_ages = means[:, 0]
        self._cell_speed = np.exp(means[:, 1])
        self._drawn_speeds = Speeds(means[:, 1], means[:, 2:], speeds.errors).drawn()
        self._draws = replace(prediction._draws, speed=self._drawn_speeds)

    def life_left(self, alpha: float, confidence_level: float) -> Array:
        """Three rows: that quantile of each unit's life left, and its credible interval."""
        times = self._draws.qrl(self._cell_ages, float(hazard_increment(alpha)))
        logs = np.log(times.clip(_TINY, 1 / _TINY))
        found = np.quantile(logs, [0.5, *sides_of(confidence_level)], axis=1, method="hazen")
        estimate, *ends = self._each_units_time(found, alpha)
        interval = self._prediction._interval(ends, np.inf)
        return np.array([estimate, interval.low, interval.high])

    def life_interval(self, confidence_level: float) -> Interval:
        """A prediction interval for each unit's own life left."""
        ends = []
        for side in sides_of(confidence_level):
            times = self._draws.one_units_qrl(self._cell_ages, float(hazard_increment(side)))
            ends.append(self._each_units_time(np.log(times[:, 0]), side))
        return self._prediction._interval(ends, np.inf)

    def failures(self, period: float, confidence_level: float, replaced: bool) -> Forecast:
        """As `Prediction.failures`."""
        period, sides = period / self._unit, sides_of(confidence_level)
        increments = self._draws.increment(self._cell_ages, period, self._until)
        ratios = self._hazard_ratios(period)
        units = np.bincount(self._cell, self._count).astype(float)
        cell_ratios = np.bincount(self._cell, self._count * ratios) / np.maximum(units, 1)
        cell_ratios[cell_ratios == 0] = 1  # such a cell has nothing at stake
        chances = -np.expm1(-increments * cell_ratios[:, None])

        by_cell = np.array([chances.mean(axis=1), *np.quantile(chances, sides, axis=1)])
        no_failure = self._prediction._no_failure
        by_cell[1] *= not no_failure
        with np.errstate(divide="ignore"):
            log_surviving = np.log1p(-by_cell[:, self._cell])
        each = -np.expm1(log_surviving * (ratios / cell_ratios[self._cell]).clip(_TINY))
        in_turn = self._in_turn(period, units) if replaced else None
        self._warn_of_rate(period)
        total = count_of(chances, units, in_turn, self._prediction._source, no_failure)
        return forecast_of([total], each * (ratios > 0), sides)

    def _mean_by_cell(self, values: Array) -> Array:
        return np.bincount(self._cell, values) / np.bincount(self._cell)

    def _each_units_time(self, logs_by_cell: Array, alpha: float) -> Array:
        times = times_from_logs(logs_by_cell)[..., self._cell] * self._unit
        if self._exact:
            return times
        increment = hazard_increment(alpha)
        own = self._median_time(self._ages, self._speed, increment)
        cells = self._median_time(self._cell_ages, self._cell_speed, increment)
        return times * own / cells[self._cell]

    def _hazard_ratios(self, period: float) -> Array:
        if self._exact:
            return np.ones(self._ages.size)
        own = self._median_increment(self._ages, self._speed, period)
        cells = self._median_increment(self._cell_ages, self._cell_speed, period)[self._cell]
        return np.divide(own, cells, out=np.ones_like(own), where=cells > 0)

    @cached_property
    def _median_life(self) -> tuple[Array, Array]:
        """Log ages at speed 1, closest around the oldest, and their log cumulative hazards."""
        log_ages = 0.2 * np.sinh(np.linspace(-5.5, 5.5, _TABLED_AGES))
        hazards = np.median(self._prediction._draws.cumulative_hazard(np.exp(log_ages)), axis=1)
        return log_ages, np.log(hazards.clip(_TINY, 1 / _TINY))

    def _median_hazard(self, equivalent_ages: Array) -> Array:
        return np.exp(np.interp(np.log(equivalent_ages.clip(_TINY)), *self._median_life))

    def _median_increment(self, ages: Array, speed: Array, period: float) -> Array:
        start, end = ages.clip(max=self._until), (ages + period).clip(max=self._until)
        return self._median_hazard(end * speed) - self._median_hazard(start * speed)

    def _median_time(self, ages: Array, speed: Array, increment: Array) -> Array:
        log_ages, log_hazards = self._median_life
        reached = np.log(self._median_hazard(ages * speed) + increment)
        end = np.exp(np.interp(reached, log_hazards, log_ages)) / speed
        return np.maximum(end - ages, 1e-9 * end)  # a life that is long over rounds to no time

    def _in_turn(self, period: float, units: Array) -> Array:
        """A replacement works at the stress of the unit that it replaces, in a band of speeds."""
        band = _bands(np.log(self._cell_speed), _SPEED_CELLS)
        cumulants = np.empty((3, band.size, DRAWS))
        for cells in (np.flatnonzero(band == each) for each in np.unique(band)):
            cells = cells[np.argsort(self._cell_ages[cells])]
            speed = np.average(self._drawn_speeds[cells], axis=0, weights=units[cells].clip(1))
            draws = replace(self._draws, speed=speed)
            ages = self._cell_ages[cells]
            cumulants[:, cells] = failures_in_turn(draws, ages, period, self._until)
        return cumulants

    def _warn_of_rate(self, period: float) -> None:
        """By the unit that will reach the greatest equivalent age."""
        counted = (self._count > 0) & (self._ages < self._until)
        k = np.argmax(counted * self._speed * (self._ages + period).clip(max=self._until))
        age, span, until = self._speed[k] * np.array([self._ages[k], period, self._until])
        draws, highest = self._prediction._draws, self._prediction._highest_rate
        if counted[k] and (caution := about_rate(draws, np.array([age]), span, until, highest)):
            warnings.warn(caution, ResidualLifeWarning, stacklevel=2)


def _cells(described: Array, out_of_count: Mask) -> tuple[Index, bool]:
    """Each unit's cell, and whether the units in every cell are quite alike."""
    ages, log_speed = described[:, 0], described[:, 1]
    if np.unique(ages + 1j * log_speed).size <= _MOST_KINDS:
        return np.unique(described, axis=0, return_inverse=True)[1].ravel(), True
    equivalent = ages * np.exp(log_speed)
    # The cells are finest for the oldest units, which are the ones that people act on.
    edges = np.quantile(equivalent, 1 - (np.arange(_AGE_CELLS - 1, 0, -1) / _AGE_CELLS) ** 2)
    cell = np.searchsorted(edges, equivalent) * _SPEED_CELLS + _bands(log_speed, _SPEED_CELLS)
    return np.unique(np.where(out_of_count, -1 - cell, cell), return_inverse=True)[1], False


def _bands(values: Array, most: int) -> Index:
    """Number the values by bands of equal width."""
    place = (values - values.min()) / (np.ptp(values) or 1)
    return np.minimum(place * most, most - 1).astype(np.intp)
