"""A saved table or figure as a few characters of text, since text is all that nbval compares."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd
from IPython.display import display

#: Numbers are rounded to steps of this share of their size, so one that moves by 1% takes a step.
#: The edges between steps are irrational, so round numbers such as 0.125 do not lie on them.
STEP = 0.009
#: Below this size the steps stop shrinking, so that rounding noise around 0 counts as 0.
SMALL = 1e-6


def digest(table: pd.DataFrame) -> str:
    """A hash of a table's text and of its numbers, rounded far above a processor's last bits."""
    rounded = table.copy()
    for name in table.select_dtypes("number"):
        logarithms = np.arcsinh(table[name] / SMALL)  # log(2x) for large x, but odd, and 0 at 0
        rounded[name] = np.round(logarithms / STEP) + 0  # adding 0 turns −0 into 0
    text = rounded.to_csv(index=False, lineterminator="\n")
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def with_digest(text: str, stem: Path) -> str:
    """`text`, followed by the digest of the CSV file at `stem`."""
    return f"{text} (digest {digest(pd.read_csv(f'{stem}.csv'))})"


def show_digest(stem: Path) -> None:
    """An output that only nbval reads: a page prefers the HTML, which is empty."""
    text = with_digest(f"{stem.name}.csv", stem)
    unseen = {"text/html": "<!-- a digest for nbval -->", "text/plain": f"<{text}>"}
    display(unseen, metadata={"exhibit": stem.name}, raw=True)
