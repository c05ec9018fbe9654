"""Labels of failure modes, which samples and regression fits read alike."""

import re
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .arguments import labels
from .base import Index, Mask, ResidualLifeWarning

#: The name of the only mode when none is given.
ONE_MODE = "all"
#: The code of a failure that has no label.
UNKNOWN = -1
#: What a column of causes usually has for a unit that has not failed, unless it is blank there.
_NOT_FAILED = re.compile(
    r".*(censor|suspen|surviv|running|working|alive|in.service|no.(failure|event)).*"
    r"|0|0\.0|false|cens|none|ok",
    re.IGNORECASE,
)


def coded_modes(mode: Any, failed: Mask) -> tuple[tuple[Hashable, ...], Index]:
    """The modes seen among the failures, in order, and each failure's place among them."""
    if mode is None:
        return (ONE_MODE,), np.zeros(np.count_nonzero(failed), np.intp)
    given = labels(mode)
    if given.shape != failed.shape:
        raise ValueError(f"mode must be one column of {failed.size} labels, not {given.shape}")
    seen = given[failed].tolist()
    modes = [label for label in set(seen) if is_label(label)]
    modes.sort(key=lambda label: (isinstance(label, str), label))
    position = {label: j for j, label in enumerate(modes)}
    return tuple(modes), np.array([position.get(label, UNKNOWN) for label in seen], np.intp)


def warn_if_status(mode: Any, event: Any, stacklevel: int) -> None:
    """Without `event` every unit has failed, which is seldom meant if a label says otherwise."""
    if mode is None or event is not None:
        return
    found = set(labels(mode).flat)
    doubtful = sorted(repr(x) for x in found if is_label(x) and _NOT_FAILED.fullmatch(str(x)))
    if doubtful:
        case, mend = f"whose mode is {doubtful[0]}", f"event=(mode != {doubtful[0]})"
    elif not all(map(is_label, found)):
        case, mend = "whose mode is blank", "an event that is False for them"
    else:
        return
    warnings.warn(
        f"no event was given, so every unit counts as failed, even those {case}. If they are "
        f"censored, pass {mend}; if not, an event that is True for all",
        ResidualLifeWarning,
        stacklevel=stacklevel,
    )


def mode_place(modes: Sequence[Hashable], mode: Hashable) -> int:
    """Where a mode that a user names is among `modes`."""
    if mode not in modes:
        raise ValueError(f"there is no mode {mode!r}; the modes are {list(modes)}")
    return modes.index(mode)


def is_label(value: Any) -> bool:
    """False for None, "", NaN and pandas' NA, which refuses to be compared."""
    try:
        return value is not None and bool(value == value and value != "")
    except TypeError:
        return False
