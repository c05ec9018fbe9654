"""Why a prediction is unsure, in sentences."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..diagnosis.inspected import Inspected
from ..diagnosis.terms import Sample, terms_of
from .rounding import is_coarse

_FEW_FAILURES, _FEW_AGES = 5, 50
#: On a plateau, the later half of the ages holds less than this share of the hazard spent.
_PLATEAU = 0.2
#: It is worth saying if nobody was watched for this share of the ages.
_UNSEEN_START = 0.05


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
            "shape of the life, and the estimates rest largely on assumptions. Go by the limits."
        )
    if misfit:
        models = "Even the best of the models fits" if shape is None else "That shape fits"
        yield f"{models} these data poorly, so the truth may lie outside the limits."


def remarks_about(sample: Sample, sf: Callable[[Any], Any]) -> Iterator[str]:
    """What the data have not seen."""
    oldest = sample.times[-1]
    halfway, surviving = sf([oldest / 2, oldest])
    if sample.n_failed and surviving > 0.5:
        yield (
            f"The data end at age {oldest:,.6g}, before most units are likely to fail. Only the "
            "models speak for later ages."
        )
        if sample.n_failed >= _FEW_FAILURES and np.log(halfway) < (1 - _PLATEAU) * np.log(
            surviving
        ):
            yield (
                "The failures came early and then all but stopped: survival has reached a "
                "plateau, as it does when a few weak units are mixed with sound ones. The data "
                "cannot say when the sound ones will wear out."
            )
    if is_coarse(terms := terms_of(sample)) and terms.failed.ages.size <= _FEW_AGES:
        yield (
            "Most failure times are tied, and the models allow for their being rounded either way. "
            "If they are counts per period, giving each period's bounds is safer."
        )
    if (first := _first_watched(sample)) > _UNSEEN_START * oldest:
        yield f"The models run back from age {first:,.5g} to new, with no data to go by."


def _first_watched(sample: Sample) -> float:
    if isinstance(sample, Inspected):
        return sample.entry[sample.count > 0].min()
    return sample.entries.ages[sample.entries.counts > 0][0] if sample.entries else 0
