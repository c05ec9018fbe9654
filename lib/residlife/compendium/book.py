"""What a paper's notebook uses to save its results and to compare them with the paper."""

import os
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from ..lives.empirical import Empirical
from . import claims
from .parameters import defaults
from .paths import DATA, FIGURES_VARIABLE, INSTALLED, ROOT, SCRATCH
from .saving import save_figure, save_table
from .style import use_theme


def say(text: str) -> None:
    """Show a sentence whose numbers were computed."""
    display({"text/markdown": text, "text/plain": text}, raw=True)


def show_figure(figure: Figure, stem: Path, description: str) -> None:
    """Save a figure with its numbers, and show the saved image."""
    save_figure(figure, stem)
    image = b64encode(Path(f"{stem}.png").read_bytes()).decode()
    metadata = {"image/png": {"alt": description, "width": round(100 * figure.get_figwidth())}}
    display({"image/png": image, "text/plain": f"<{description}>"}, metadata=metadata, raw=True)
    plt.close(figure)


def read_data(name: str) -> pd.DataFrame:
    """One of the papers' data files."""
    return pd.read_csv(DATA / name)


def sample_of(table: pd.DataFrame) -> Empirical:
    """The sample in a table from `read_lifetimes`."""
    return Empirical(table["time"], table["event"], count=table["count"], entry=table.get("entry"))


def results_folder(name: str, output_dir: str | None, usual: Path) -> Path:
    """Make the folder for a notebook's files: the user's choice, the runner's, or the usual one."""
    folder = Path(output_dir or os.getenv(FIGURES_VARIABLE) or usual) / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


class Book:
    """The results of one notebook. `namespace` is its `globals()`, which hold its parameters.

    Only a run with the stored parameters writes to the checkout's `figures/`.
    """

    def __init__(self, name: str, namespace: Mapping[str, Any]) -> None:
        use_theme()
        pd.set_option("display.max_rows", 200, "display.max_columns", 40, "display.width", 120)
        self._name, self._namespace = name, namespace
        self._theorems: dict[str, tuple[str, str]] = {}
        self._on_paper = not namespace.get("data_file")
        changed = [
            key
            for key, value in defaults(name).items()
            if key not in ("workers", "output_dir") and repr(namespace.get(key)) != repr(value)
        ]
        usual = SCRATCH / "figures" if changed or INSTALLED else ROOT / "figures"
        self.folder = results_folder(name, namespace.get("output_dir"), usual)
        if changed:
            say(
                f"**This run changes `{'`, `'.join(changed)}`.** The outputs follow the new "
                "values; the text between them was written for the stored ones."
            )

    def figure(self, name: str, figure: Figure) -> None:
        """Save a figure with its numbers, and show it."""
        show_figure(figure, self.folder / name, name.replace("_", " "))

    def table(self, name: str, table: pd.DataFrame, digits: int | None = 3) -> None:
        """Save a table, and show it rounded to `digits` unless that is None."""
        save_table(table, self.folder / name)
        if digits is not None:
            display(table.round(digits))

    def own_data(self) -> pd.DataFrame:
        """Read `data_file` with `read_options`, and say how it was read."""
        from ..reading import read_lifetimes

        table = read_lifetimes(self._namespace["data_file"], **self._namespace["read_options"])
        print(*table.attrs["notes"], sample_of(table), sep="\n")
        return table

    def printed(self, prefix: str) -> pd.Series:
        """The printed values of the claims that start with `prefix`, for comparison."""
        values = claims.printed_claims(self._name)["printed"]
        return values[values.index.str.startswith(prefix)].astype(float)

    def check(self, statement: str, holds: Any, otherwise: str = "") -> None:
        """Record whether a statement of the paper held. `otherwise` says what does, if not."""
        verdict, note = ("checked", "") if holds else ("fails", otherwise)
        self._theorems[statement] = verdict, note
        if self._on_paper:
            say(f"**{'✓ Checked' if holds else '✗ Fails'}:** {statement}. {note}".strip())

    def audit(self, recomputed: Mapping[str, float]) -> None:
        """Judge every printed number, save the verdicts, and show the numbers not reproduced."""
        if not self._on_paper:
            return
        table = claims.judge(claims.printed_claims(self._name), recomputed)
        save_table(table, self.folder / "claims")
        rows = [(statement, *result) for statement, result in self._theorems.items()]
        theorems = pd.DataFrame(rows, columns=["statement", "verdict", "note"])
        save_table(theorems, self.folder / "theorems")
        text = claims.headline(table, theorems)
        rest = table[table["verdict"] != "reproduced"].drop(columns="place")
        say(f"{text}\n\n{claims.markdown_table(rest)}" if len(rest) else text)
