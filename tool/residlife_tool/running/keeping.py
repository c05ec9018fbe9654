"""Where a rerun agrees with the published results, it takes their bytes, so git sees no change."""

import json
import math
from base64 import b64decode
from pathlib import Path

from nbformat import NotebookNode

from residlife.compendium.agreement import (
    ABSOLUTE,
    RELATIVE,
    difference,
    keep_what_agrees,
    read_result,
)


def keep_files(new: Path, published: Path) -> None:
    """Do so for the files in a notebook's new folder."""

    def earlier(path: Path) -> Path:
        return published / path.relative_to(new)

    def earlier_bytes(path: Path) -> bytes:
        return earlier(path).read_bytes() if earlier(path).is_file() else b""

    for table in new.rglob("*.csv"):
        stem = table.with_suffix("")
        keep_what_agrees(stem, read_result(earlier(stem)))
    # The example report also has a summary, and a workbook of the tables beside it.
    for summary in new.glob("*.json"):
        if _same_json(summary.read_bytes(), earlier_bytes(summary)):
            summary.write_bytes(earlier_bytes(summary))
    if all(table.read_bytes() == earlier_bytes(table) for table in new.glob("*.csv")):
        for workbook in filter(earlier_bytes, new.glob("*.xlsx")):
            workbook.write_bytes(earlier_bytes(workbook))


def keep_images(new: NotebookNode, published: NotebookNode) -> None:
    """Do so for the images in a notebook. The rest of it is text, which comes back exactly."""
    earlier = _images(published)
    for caption, shown in _images(new).items():
        if caption in earlier:
            new_png, old_png = shown["image/png"], earlier[caption]["image/png"]
            if not difference(".png", b64decode(new_png), b64decode(old_png)):
                shown["image/png"] = old_png


def _images(notebook: NotebookNode) -> dict[str, NotebookNode]:
    """The `data` of each output that is an image, by its caption."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    images = [output for output in outputs if "image/png" in output.get("data", ())]
    return {image.metadata.get("image/png", {}).get("alt"): image.data for image in images}


class _Number(float):
    """Equal to any number that agrees with it."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, float):
            return False
        return math.isclose(self, other, rel_tol=RELATIVE, abs_tol=ABSOLUTE)


def _same_json(new: bytes, old: bytes) -> bool:
    try:
        return bool(json.loads(new, parse_float=_Number) == json.loads(old))
    except ValueError:  # the old one is missing or damaged
        return False
