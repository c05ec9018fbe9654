"""Why a prediction is unsure, in sentences."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from residlife.lives.base import Array

from ..diagnosis.inspected import Inspected
from ..diagnosis.terms import Sample, terms_of
from ..diagnosis.verdicts import trend_of
from .draws import Draws
from .rounding import is_coarse

_FEW_FAILURES, _FEW_AGES = 5, 50
#: On a plateau, the later half of the ages holds less than this share of the cumulative hazard.
_PLATEAU = 0.2
#: A failure rate is "many times" another at this factor.
_MANY = 5
#: A burst is sought in the last twentieth of the ages, against the three twentieths before it.
_BURST_AGES = np.array([0.8, 0.95, 1])
#: The data's failure rate is taken over this many equal parts of their ages.
_PARTS = 10
#: It is worth saying if nobody was watched for this share of the ages.
_UNSEEN_START = 0.05
#: The trends that speak against wear-out. The first is named for the life left.
FALLING = {"increasing": "falls with age", "hump": "rises and later falls"}


def warnings_about(sample: Sample, shape: float | None, misfit: bool) -> Iterator[str]:
    """Reasons for which the answers rest more on the models than on the data."""
    failures, terms = sample.n_failed, terms_of(sample)
    in_one_place = terms.failed.ages.size + terms.brackets.low.size == 1
    if failures == 0:
        yield (
            "No unit has failed, so the data set only a lower limit to life. The estimates "
            "lean to the short side, and all of it rests on the shape given."
        )
    elif shape is None and failures > 1 and in_one_place:
        yield (
            f"All {failures:,} failures were recorded at one age, so the data hold no shape: they "
            "cannot tell wear-out from early failure. Assumptions stand in for it."
        )
    elif shape is None and failures < _FEW_FAILURES:
        yield (
            f"With only {failures} failure{'s' * (failures > 1)}, the data say little about the "
            "shape of the life, and the estimates rest largely on assumptions. Go by the interval."
        )
    if misfit:
        models = "Even the best of the models fits" if shape is None else "That shape fits"
        yield f"{models} these data poorly, so the truth may lie outside the intervals."


def against_wear_out(sample: Sample) -> Iterator[str]:
    """A warning if the tests of ageing find a failure rate that falls, in all or after a rise."""
    trend, pvalue, _ = trend_of(sample, confidence_level=0.95)
    if trend in FALLING:
        evidence = "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.2g}"
        yield (
            "The units were declared to wear out, but the data speak against it: their failure "
            f"rate {FALLING[trend]} ({evidence}). If it goes on falling, they will last longer "
            "than the intervals allow."
        )


def remarks_about(sample: Sample, sf: Callable[[Any], Any]) -> Iterator[str]:
    """What the data have not seen."""
    oldest = sample.times[-1]
    halfway, *at_the_end = sf(oldest * np.append(0.5, _BURST_AGES))
    surviving = at_the_end[-1]
    if sample.n_failed and surviving > 0.5:
        yield (
            f"The data end at age {oldest:,.6g}, before most units are likely to fail. Only the "
            "models speak for later ages."
        )
        if sample.n_failed >= _FEW_FAILURES and halfway < surviving ** (1 - _PLATEAU):
            yield (
                "The failures came early and then all but stopped: survival has reached a "
                "plateau, as it does when a few weak units are mixed with sound ones. The data "
                "cannot say when the sound ones will wear out."
            )
    with np.errstate(divide="ignore", invalid="ignore"):
        before, lately = -np.diff(np.log(at_the_end)) / np.diff(_BURST_AGES)
    if sample.n_failed and sample.censored_tail and np.inf > lately > _MANY * before:
        yield (
            f"A burst of failures came just before the data end, at age {oldest:,.6g}. The data "
            "cannot say whether it will pass, go on or grow, and every forecast rests on that."
        )
    if is_coarse(failed := terms_of(sample).failed) and failed.ages.size <= _FEW_AGES:
        yield (
            "Most failure times are tied, and the models allow for their being rounded either way. "
            "If they are counts per period, giving each period's bounds is safer."
        )
    if (first := _first_watched(sample)) > _UNSEEN_START * oldest:
        yield f"The models run back from age {first:,.5g} to new, with no data to go by."


def highest_rate(sample: Sample) -> float:
    """The highest failure rate in any tenth of the data's ages, in units of the oldest age."""
    if isinstance(sample, Inspected) and sample.degenerate:
        return np.inf
    ages = np.linspace(0, sample.times[-1], _PARTS + 1)
    surviving = np.append(1, sample.sf(ages[1:]))
    # Where the last units fail, the rate has no bound.
    return -_PARTS * np.diff(np.log(surviving)).min() if surviving[-1] > 0 else np.inf


def about_rate(draws: Draws, ages: Array, period: float, until: float, highest: float) -> str:
    """A caution if, beyond the data, the oldest of the `ages` fails far faster than `highest`."""
    oldest = ages[ages < until].max(initial=-np.inf)
    start, end = max(oldest, 1), min(oldest + period, until)
    if end <= start or not highest > 0:
        return ""
    if np.median(draws.increment(np.array([start]), end - start)) <= _MANY * highest * (
        end - start
    ):
        return ""
    return (
        f"The forecast has the oldest units fail at over {_MANY} times any rate seen in the data. "
        "That rests on the models' rising rate, carried on to ages that no unit has reached."
    )


def _first_watched(sample: Sample) -> float:
    if isinstance(sample, Inspected):
        return sample.entry[sample.count > 0].min()
    return sample.entries.ages[sample.entries.counts > 0][0] if sample.entries else 0
