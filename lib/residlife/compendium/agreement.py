"""When two tables, or two images, are the same result. The tests go by this rule too."""

import io
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd

from ..lives.base import Array, Mask

#: Numbers may differ in the sixth digit, or by rounding noise around 0.
RELATIVE, ABSOLUTE = 1e-5, 1e-10
#: Rounding can shade an edge a little differently. A pixel has changed if by more than this.
FAINT = 0.05

#: The files of one result, by suffix. A table is a CSV, and a figure adds a PNG and a PDF.
Files = dict[str, bytes]


def read_result(stem: Path) -> Files:
    """Those of a result's files that exist."""
    paths = {suffix: Path(f"{stem}{suffix}") for suffix in (".csv", ".png", ".pdf")}
    return {suffix: path.read_bytes() for suffix, path in paths.items() if path.is_file()}


def keep_what_agrees(stem: Path, earlier: Files) -> None:
    """Give a new result's files their earlier bytes where the two agree, so git sees no change."""
    new = read_result(stem)
    compared = (new.keys() & earlier.keys()) - {".pdf"}
    kept = {suffix for suffix in compared if not difference(suffix, new[suffix], earlier[suffix])}
    if kept == {".csv", ".png"} and ".pdf" in earlier:  # it shows the same numbers in the same way
        kept.add(".pdf")
    for suffix in kept:
        Path(f"{stem}{suffix}").write_bytes(earlier[suffix])


def difference(suffix: str, new: bytes, old: bytes) -> str:
    """How one CSV or PNG differs from another, in a few words. Empty if they agree."""
    if new == old:
        return ""
    try:
        return _table_difference(new, old) if suffix == ".csv" else _image_difference(new, old)
    except (ValueError, OSError, SyntaxError):  # Pillow raises the last for a file that is no PNG
        return f"its earlier {suffix} file could not be read"


def _table_difference(new: bytes, old: bytes) -> str:
    new_table = pd.read_csv(io.BytesIO(new))
    old_table = pd.read_csv(io.BytesIO(old))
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


def _image_difference(new: bytes, old: bytes) -> str:
    pixels = changed_pixels(*on_one_canvas(new, old)).sum()
    return f"{pixels:,} of its pixels have changed" if pixels else ""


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


def drawn_by(png: bytes) -> str:
    """The versions that drew an image, as `save_figure` notes them. Empty if it does not say."""
    from PIL import Image

    try:
        return str(Image.open(io.BytesIO(png)).info.get("Software", ""))
    except OSError:
        return ""
