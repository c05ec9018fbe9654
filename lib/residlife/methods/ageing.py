"""Whether a life belongs to an ageing class, with the age that shows it does not."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..lives.arguments import increasing, one_of, one_probability
from ..lives.base import Array, Life, hazard_increment

#: Relative differences below this are put down to numerical error.
TOLERANCE = 1e-7


@dataclass(frozen=True)
class Check:
    """Whether a property held at every age examined. It is true or false as `holds` is.

    Attributes
    ----------
    holds, witness
        The verdict, and if it is False the first age at which the property failed.

    Examples
    --------
    >>> import residlife as rl
    >>> rl.ageing_class(rl.Discrete.from_hazard([0.1, 0.3, 0.2, 1]), "IFR")
    Check(holds=False, witness=2.0)
    """

    holds: bool
    witness: float | None = None

    def __bool__(self) -> bool:
        return self.holds


def verdict(broken: Any, ages: Array) -> Check:
    """The result of a check that is `broken` at some of the ages, or at none."""
    return Check(False, float(ages[np.argmax(broken)])) if broken.any() else Check(True)


def exceeds(values: Array, bound: Any) -> Any:
    """Where `values` are above `bound` by more than numerical error."""
    margin = TOLERANCE * np.minimum(np.abs(values), np.abs(bound))
    return (values > bound) & ~(values - bound <= np.where(np.isfinite(margin), margin, 0))


def _rises(values: Array) -> Any:
    """Where a sequence stands above an earlier value, so that slow drifts count too."""
    return exceeds(values, np.minimum.accumulate(values))


def _above_new(values: Array) -> Any:
    return exceeds(values, values[0])


def _no_peak(values: Array) -> Any:
    """Where a sequence fails to rise, perhaps not at all, and then fall."""
    falling = np.logical_or.accumulate(_rises(-values))
    if not falling.any():
        return (np.arange(values.size) == values.size - 1) & _rises(values).any()
    broken = np.zeros(values.size, bool)
    broken[falling] = _rises(values[falling])
    return broken


def _no_hump(values: Array) -> Any:
    """As `_no_peak`, but both the rise and the fall must be there."""
    broken = _no_peak(values)
    broken[0] |= not _rises(values).any()
    return broken


# class: (the function of age, the sign to give it, where it then breaks the rule)
_CLASSES = {
    "IFR": ("hazard", -1, _rises),
    "DFR": ("hazard", 1, _rises),
    "bathtub": ("hazard", -1, _no_hump),
    "hump": ("hazard", 1, _no_hump),
    # Franco-Pereira, Lillo & Shaked, section 2
    "DPRL": ("quantile", 1, _rises),
    "IPRL": ("quantile", -1, _rises),
    # Shrahili & Kayid, Definition 2
    "NBUQ": ("quantile", 1, _above_new),
    "NWUQ": ("quantile", -1, _above_new),
    # Guess & Proschan, Definitions 2.3, 2.4 and 2.5, each with its dual
    "DMRL": ("mean", 1, _rises),
    "IMRL": ("mean", -1, _rises),
    "NBUE": ("mean", 1, _above_new),
    "NWUE": ("mean", -1, _above_new),
    "IDMRL": ("mean", 1, _no_peak),
    "DIMRL": ("mean", -1, _no_peak),
}


def curve_of(life: Life, kind: str, ages: Array, alpha: float = 0.5) -> Array:
    """A life's "hazard", "quantile" or "mean" residual life at the ages."""
    if kind == "quantile":
        return life._qrl(ages, hazard_increment(one_probability(alpha, "alpha")))
    if kind == "mean":
        means = life._mrl(ages)
        if np.isinf(means).any():
            raise ValueError("the mean is infinite, so mean residual lives cannot be compared")
        return means
    return life._hazard(ages)


def ageing_class(
    life: Life, name: str, alpha: float = 0.5, *, ages: ArrayLike | None = None
) -> Check:
    """Whether a life belongs to an ageing class, with the age that shows it does not.

    ======================  ===============================================================
    IFR, DFR                the hazard rises; falls
    bathtub, hump           it falls and then rises; rises and then falls
    DPRL, IPRL              the `alpha` quantile of residual life falls; rises
    NBUQ, NWUQ              it is longest when new; shortest when new
    DMRL, IMRL, NBUE, NWUE  the same four for the mean
    IDMRL, DIMRL            the mean rises, perhaps not at all, and then falls; the reverse
    ======================  ===============================================================

    Rising and falling allow level stretches. This is a numerical check, not a proof. To judge the
    population behind a sample, use a test such as `dmrl_test`.

    Parameters
    ----------
    life
        Any life with exact times. The first four classes need a hazard, which a sample lacks.
    name
        One of the classes above, in any letter case.
    alpha
        The quantile level, for the four classes that have one.
    ages
        Where to look. By default: a discrete life's support, or 1,200 ages of a continuous one,
        out to a survival of 1e-12.

    Returns
    -------
    Check
        Whether it `holds`, and otherwise a `witness`.

    References
    ----------
    Guess & Proschan (1985), "Mean residual life: theory and applications", section 2.

    Franco-Pereira, Lillo & Shaked (2010), "The decreasing percentile residual life aging notion",
    section 2.

    Shrahili & Kayid (2024), "Physical aspects of quantile residual lifetime sequence",
    Definition 2.

    Examples
    --------
    A hazard that starts by falling can still give a median life left that only falls.

    >>> import residlife as rl
    >>> life = rl.Continuous.from_hazard(lambda t: abs(t - 0.5))
    >>> bool(rl.ageing_class(life, "IFR")), bool(rl.ageing_class(life, "DPRL", alpha=0.5))
    (False, True)
    """
    kind, sign, rule = _CLASSES[one_of(name, _CLASSES, "the ageing class")]
    with np.errstate(all="ignore"):
        at = life._landmarks() if ages is None else increasing(ages, "ages")
        values = curve_of(life, kind, at, alpha)
        known = ~np.isnan(values)
        if ages is None and kind == "hazard":  # a life that cannot fail yet has no trend
            known &= np.logical_or.accumulate(life._cumulative_hazard(at) + values > 0)
        if not known.any():
            raise ValueError(f"{name} cannot be checked: the {kind} is unknown at every age")
        return verdict(rule(sign * values[known]), at[known])
