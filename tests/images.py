"""Comparing images as a reader would see them, and leaving a picture of any difference."""

import sys
from base64 import b64decode
from importlib.metadata import version

import numpy as np
import pytest
from matplotlib.image import imsave

from helpers import cells, locked_versions
from residlife.compendium.paths import ROOT, SCRATCH
from residlife_tool.running.agreement import changed_pixels, on_one_canvas

DIFFERENCES = ROOT / SCRATCH / "differences"
#: Another version of one of these may draw the same figure with other pixels.
DRAWN_BY = ("matplotlib", "seaborn", "numpy", "scipy", "pandas")


def skip_unless_locked():
    locked = locked_versions()
    if others := [f"{name} {version(name)}" for name in DRAWN_BY if version(name) != locked[name]]:
        pytest.skip(f"the images were drawn with the locked versions, not {', '.join(others)}")
    if sys.platform != "linux":
        pytest.skip("the images were drawn on Linux, and other systems' pixels are not known")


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
