"""When two tables, or two images, are the same result. The tests go by this rule too."""

import io
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd

from residlife.lives.base import Array, Mask

#: Numbers may differ in the sixth digit, or by rounding noise around 0.
RELATIVE, ABSOLUTE = 1e-5, 1e-10
#: Rounding can shade an edge a little differently. A pixel has changed if by more than this.
FAINT = 0.05


def table_difference(new: Path, old: Path) -> str:
    """How one CSV file differs from another, in a few words. Empty if they agree."""
    new_table = pd.read_csv(new)
    old_table = pd.read_csv(old)
    if list(new_table) != list(old_table):
        return "it has other columns"
    if len(new_table) != len(old_table):
        return f"it has {len(new_table)} rows, and had {len(old_table)}"
    for name in old_table:
        now, before = new_table[name], old_table[name]
        if now.dtype.kind in "if" and before.dtype.kind in "if":
            same = np.isclose(now, before, rtol=RELATIVE, atol=ABSOLUTE, equal_nan=True)
        else:
            same = (now == before) | (now.isna() & before.isna())
        if not same.all():
            row = int(np.argmin(same))
            return f"in row {row + 1}, {name} is {_short(now[row])}, and was {_short(before[row])}"
    return ""


def _short(cell: object) -> str:
    return textwrap.shorten(str(cell), 40, placeholder="…")


def on_one_canvas(*pngs: bytes) -> list[Array]:
    """The images' colours, padded with black to one size, so that a change of size shows."""
    from matplotlib.image import imread  # slow to load, and most runs change no image

    images = [imread(io.BytesIO(png))[..., :3] for png in pngs]
    height, width, _ = np.max([image.shape for image in images], axis=0)
    return [
        np.pad(image, [(0, height - image.shape[0]), (0, width - image.shape[1]), (0, 0)])
        for image in images
    ]


def changed_pixels(new: Array, old: Array) -> Mask:
    """Where two images of one size differ visibly."""
    return np.abs(new - old).max(axis=2) > FAINT
