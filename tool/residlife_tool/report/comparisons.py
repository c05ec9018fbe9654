"""The groups set against each other: all together first, and then in pairs."""

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..diagnosis.groups import observed_expected
from ..prediction import ratio
from .binning import binned
from .inspections import sample_of
from .splitting import stress_columns
from .wording import Value

#: Up to this many groups, every pair is compared too.
MOST_PAIRED = 4


class Group(NamedTuple):
    """Its name in sentences, and its life from new at any level, as the page gives that."""

    title: str
    life: Callable[[float], Value] | None


class Groups:
    """Exact times and inspections are tested alike, within each level of any stress."""

    def __init__(self, table: pd.DataFrame, by_label: Mapping[str, Group], size: float) -> None:
        self.each, self.size = list(by_label.values()), size
        table = binned(table)
        self._strata: list[list[Any]] = [[None] * len(by_label)]  # in case no level is shared
        for _, level in table.groupby(stress_columns(table) or np.zeros(len(table))):
            if len(rows := dict(iter(level.groupby("group")))) > 1:
                self._strata.append([sample_of(rows[k]) if k in rows else None for k in by_label])
        self.found = observed_expected(self._strata)
        self.differ = self.found.pvalue < size
        #: The labels of those that the data set apart from the rest.
        self.apart = {k for k, p in zip(by_label, self.found.apart, strict=True) if p < size}

    def pairs(self) -> dict[tuple[int, int], float]:
        """Each pair's p-value, which allows for their number and is no less than that for all."""
        pairs = list(combinations(range(len(self.each)), 2))
        found = (observed_expected([[s[i], s[j]] for s in self._strata]) for i, j in pairs)
        pvalues = np.clip([each.pvalue * len(pairs) for each in found], self.found.pvalue, 1)
        return dict(zip(pairs, pvalues, strict=True))

    def ratio(self, pair: tuple[int, int], alpha: float) -> Value | None:
        """The first one's life over the second's, if the page has an estimate of both."""
        lives = [life(alpha) for k in pair if (life := self.each[k].life)]
        if len(lives) < 2 or any(life.only_a_floor or not life.low > 0 for life in lives):
            return None
        basis = next((life.basis for life in lives if life.modelled), "data")
        return Value(*ratio(*(life[:3] for life in lives)), basis)
