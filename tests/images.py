"""Comparing images as a reader would see them, and leaving a picture of any difference."""

import sys
from base64 import b64decode
from contextlib import contextmanager

import numpy as np
import pytest
from matplotlib.image import imsave

from helpers import cells
from residlife.compendium.agreement import changed_pixels, drawn_by, on_one_canvas
from residlife.compendium.paths import FIGURES, ROOT, SCRATCH
from residlife.compendium.saving import DRAWN_BY

DIFFERENCES = ROOT / SCRATCH / "differences"


@contextmanager
def excusing_other_versions():
    """Images are always compared. If they differ, and so does what drew them, that is a skip."""
    try:
        yield
    except AssertionError:
        committed = {drawn_by(path.read_bytes()) for path in FIGURES.glob("*/*.png")}
        if others := committed - {DRAWN_BY}:
            pytest.skip(f"{DRAWN_BY} draws other pixels than {min(others)}, which drew figures/")
        if sys.platform != "linux":
            pytest.skip("this system draws other pixels than Linux, which drew figures/")
        raise


def stored_images(notebook):
    """The PNGs among a notebook's outputs, by their captions."""
    outputs = [out for cell in cells(notebook) for out in cell.get("outputs", ())]
    return {
        out["metadata"]["image/png"]["alt"]: b64decode("".join(out["data"]["image/png"]))
        for out in outputs
        if "image/png" in out.get("data", {})
    }


def image_pairs(new, old):
    """Each PNG below the folder `old` with its counterpart below `new`, by name."""
    return {
        f"{old.name}_{path.stem}": ((new / path.relative_to(old)).read_bytes(), path.read_bytes())
        for path in old.rglob("*.png")
    }


def assert_same_images(pairs, folder=DIFFERENCES):
    """Each picture of a difference has the committed image, the new one, and the changes in red."""
    assert pairs
    pictures = []
    for name, pair in pairs.items():
        picture = folder / f"{name}.png"
        picture.unlink(missing_ok=True)
        new, old = on_one_canvas(*pair)
        changed = changed_pixels(new, old)
        if changed.any():
            marked = np.where(changed[..., None], [1, 0, 0], 0.8 + 0.2 * old).clip(0, 1)
            folder.mkdir(parents=True, exist_ok=True)
            imsave(picture, np.vstack([old, new, marked]))
            pictures.append(f"{changed.sum()} pixels differ: see {picture}")
    assert not pictures, "\n".join(pictures)
