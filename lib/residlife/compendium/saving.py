"""Figures and tables as files that come out byte for byte the same on every run."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import ft2font, rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

#: An artist whose id starts with this has the rest as its name in the CSV, whatever its legend.
SERIES = "series: "
#: Noted in every PNG, since another version of either may draw the same figure with other pixels.
DRAWN_BY = f"matplotlib {matplotlib.__version__} with FreeType {ft2font.__freetype_version__}"
_DPI = 130
#: matplotlib's default is Type 3 fonts, which some publishers refuse.
_TRUETYPE = 42


def save_figure(figure: Figure, stem: Path) -> None:
    """Write the PNG, the PDF, and a CSV of the numbers read back from what was drawn."""
    _save_images(figure, stem)
    series = [
        pd.DataFrame({"panel": panel, "series": name, **columns}).dropna(subset="y")
        for panel, ax in enumerate(figure.axes, 1)
        if ax.get_label() != "<colorbar>"
        for name, columns in _drawn(ax)
    ]
    save_table(pd.concat(series), stem)


def _save_images(figure: Figure, stem: Path) -> None:
    """Solve the layout once, and drop its engine: with one, each file costs a second drawing."""
    if engine := figure.get_layout_engine():
        figure.set_dpi(_DPI)
        engine.execute(figure)
    with rc_context({"figure.constrained_layout.use": False, "pdf.fonttype": _TRUETYPE}):
        figure.set_layout_engine(None)
        figure.savefig(f"{stem}.png", dpi=_DPI, metadata={"Software": DRAWN_BY})
        unstamped = dict.fromkeys(["CreationDate", "Creator", "Producer"])
        figure.savefig(f"{stem}.pdf", metadata=unstamped)


def _drawn(ax: Axes) -> Iterator[tuple[str, dict[str, Any]]]:
    """Every line, band, bar and heat map. Lines with the id "guide" only lead the eye."""

    def name(artist: Any, default: str) -> str:
        if isinstance(artist, Artist) and (gid := artist.get_gid()):
            return gid.removeprefix(SERIES)
        label = artist.get_label() or "_"
        return default if label.startswith("_") else label

    for line in ax.lines:
        if line.get_gid() != "guide" and line.get_transform() == ax.transData:
            x, y = np.transpose(line.get_xydata())
            yield name(line, "line"), {"x": x, "y": y}
    for shape in ax.collections:
        if isinstance(shape, QuadMesh):
            cells: Any = np.ma.array(shape.get_array()).filled(np.nan)
            y, x = np.indices(cells.shape)
            yield "cell", {"x": x.ravel(), "y": y.ravel(), "value": cells.ravel()}
        else:
            for path in shape.get_paths():
                yield (
                    name(shape, "outline"),
                    dict(zip("xy", np.transpose(path.vertices), strict=True)),
                )
    for bars in ax.containers:
        if patches := getattr(bars, "patches", None):
            x, y = np.transpose([(bar.get_center()[0], bar.get_height()) for bar in patches])
            yield name(bars, "bars"), {"x": x, "y": y}


def save_table(table: pd.DataFrame, stem: Path, digits: int = 8) -> None:
    """Write a CSV. A named index becomes a column."""
    flat = table.reset_index(drop=not any(table.index.names))
    for name in flat.columns:
        if pd.api.types.is_float_dtype(flat[name]):  # several times as fast as `float_format`
            codes, values = pd.factorize(flat[name])
            texts = [f"{value:.{digits}g}" for value in values.tolist()]
            flat[name] = pd.Series(np.array([*texts, ""], object)[codes], dtype=object)
        elif not pd.api.types.is_numeric_dtype(flat[name]):
            flat[name] = flat[name].map({value: _as_text(value) for value in flat[name].unique()})
    flat.columns = [_as_text(name) for name in flat.columns]
    flat.to_csv(f"{stem}.csv", index=False, lineterminator="\n", encoding="utf-8")


def _as_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.8g}"
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky and not re.fullmatch(r"-[\d.]+([eE][-+]?\d+)?", value) else value
