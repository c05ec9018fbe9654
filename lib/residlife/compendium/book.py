"""What a paper's notebook uses to save its results and to compare them with the paper."""

import os
from base64 import b64encode
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from ..lives.empirical import Empirical
from . import claims, destination, pages
from .agreement import keep_what_agrees, read_result
from .digests import show_digest, with_digest
from .errors import RunError
from .papers import OURS, Statement, read_paper
from .parameters import parse_lists
from .paths import DATA, FIGURES, FIGURES_VARIABLE, data_path
from .printed_tables import as_printed
from .reach import cautions_on_reach
from .saving import save_figure, save_table
from .style import use_theme
from .whose import cautions_on_pooling, label_cells, only_for_examples
from .wording import in_figures, say

__all__ = ["Book", "read_data", "sample_of", "say"]

#: By notebook. They outlive a `Book`, so that running its cell again forgets no later check.
_CHECKS: dict[str, claims.Checks] = {}


def read_data(name: str) -> pd.DataFrame:
    """One of the papers' data files."""
    return pd.read_csv(DATA / name)


def sample_of(table: pd.DataFrame) -> Empirical:
    """The sample in a table from `read_lifetimes`."""
    return Empirical(table["time"], table["event"], count=table["count"], entry=table.get("entry"))


class Book:
    """The results of one notebook. `namespace` is its `globals()`, which hold its parameters.

    A reader may change one at any time, so the folder is chosen afresh for every file, by the rules
    in `destination`. With `digests`, nbval can check the numbers that no output shows as text.
    An output names its exhibit in its metadata, so that the site can link to the cell.
    """

    def __init__(self, name: str, namespace: dict[str, Any], digests: bool = False) -> None:
        parse_lists(name, namespace)
        use_theme()
        label_cells(name, namespace)
        pd.set_option("display.max_rows", 200, "display.max_columns", 40, "display.width", 120)
        self._name, self._namespace, self._paper = name, namespace, read_paper(name)
        self._digests = digests
        self._checks = _CHECKS.setdefault(name, {})
        self._announced = self._changed()
        if self._announced:
            self._announce()

    @property
    def folder(self) -> Path:
        """The folder for the next file."""
        if self._changed() != self._announced:
            self._announce()
        return destination.prepare(self._target(), self._namespace, self._changed())

    def figure(self, name: str, figure: Figure) -> None:
        """Save a figure with its numbers, and show it."""
        stem = self._save(save_figure, figure, name)
        recorded = self._paper.exhibits.get(name) if self._on_paper() else None
        caption = recorded.caption if recorded else name.replace("_", " ")
        text = with_digest(caption, stem) if self._digests else caption
        image = b64encode(Path(f"{stem}.png").read_bytes()).decode()
        look = {"alt": caption, "width": round(100 * figure.get_figwidth())}
        metadata = {"image/png": look, "exhibit": name}
        display({"image/png": image, "text/plain": f"<{text}>"}, metadata=metadata, raw=True)
        plt.close(figure)

    def no_figure(self, name: str) -> None:
        """In place of a figure with nothing to show: its CSV, with no rows, and no image."""
        stem = self._save(save_table, pd.DataFrame(columns=["panel", "series", "x", "y"]), name)
        for suffix in (".png", ".pdf"):  # from a run with other parameters
            Path(f"{stem}{suffix}").unlink(missing_ok=True)

    def own_table(self, name: str, table: pd.DataFrame) -> None:
        """Save a table of a reader's numbers, and show them to four digits whatever their size."""
        self.table(name, table, digits=None)
        if table.empty:
            return
        with pd.option_context("display.max_colwidth", None):
            display(table.map(lambda cell: in_figures(cell) if isinstance(cell, float) else cell))

    def table(self, name: str, table: pd.DataFrame, digits: int | None = 3) -> None:
        """Save a table, and show it rounded to `digits` unless that is None."""
        recorded = self._paper.exhibits.get(name)
        names = recorded.names_in_file if recorded else {}
        stem = self._save(save_table, table.rename(index=names, columns=names), name)
        if digits is not None:
            shown = table.round(digits)
            # Noise around 0 rounds to −0 on one processor and 0 on another. Adding 0 makes both 0.
            shown[shown.select_dtypes(float).columns] += 0
            display(shown, metadata={"exhibit": name})
        elif self._digests:
            show_digest(stem)

    def as_printed(self, name: str) -> None:
        """Show a saved table as the paper lays it out, with our digits beside the printed ones."""
        table = as_printed(self._name, self.folder / f"{name}.csv")
        if len(table) > pages.MOST_ROWS_IN_VIEW:
            say(pages.markdown_table(table.head()))
        say(pages.folded_if_long(table))

    def own_data(self, uses: Collection[str] = ()) -> pd.DataFrame:
        """Read `data_file` with `read_options`, and say how it was read.

        `uses` names those of "group", "mode" and "stress" that the notebook does not pool.
        """
        from .. import read_lifetimes  # the tool is loaded only for a reader's file

        path = data_path(self._namespace["data_file"])
        table = read_lifetimes(path, **self._namespace["read_options"])
        sample = sample_of(table)
        if not sample.n_failed:
            raise RunError(
                f"no unit in {path.name} has failed, and the papers' methods need failures; "
                "`residlife report` says what such data can show"
            )
        print(*table.attrs["notes"], sample, sep="\n")
        for caution in (*cautions_on_reach(sample), *cautions_on_pooling(table, uses)):
            print(f"CAUTION: {caution}")
        if "interval_start" in table:
            print(
                "CAUTION: this paper's methods need exact times, and get those midpoints. Trust no "
                "interval or test below; `residlife report` and rl.Inspected use the intervals."
            )
        return table

    def was_changed(self, parameter: str) -> bool:
        """Whether a parameter has another value than the published one."""
        return parameter in self._changed()

    def printed(self, prefix: str) -> pd.Series:
        """The printed values of the claims that start with `prefix`, for comparison."""
        values = claims.printed_claims(self._name)["printed"]
        return values[values.index.str.startswith(prefix)].astype(float)

    def record(self, statement: str, holds: Any, otherwise: str = "") -> None:
        """Note whether a statement in `data/papers/` held. `otherwise` is the counterexample."""
        self._checks[statement] = bool(holds), otherwise

    def check(self, statement: str, holds: Any, otherwise: str = "") -> None:
        """Record a statement, and show its verdict in a line."""
        self.record(statement, holds, otherwise)
        if self._on_paper():
            judged = claims.judge_statements(self._paper, {statement: self._checks[statement]})
            instead = self._paper.statements.get(statement, Statement()).instead
            say(pages.verdict_line(judged.iloc[0], instead))

    def audit(self, recomputed: Mapping[str, float]) -> None:
        """Judge every printed number, then save and show all the verdicts."""
        if not self._on_paper():
            return
        numbers = claims.judge(claims.printed_claims(self._name), recomputed)
        statements = claims.judge_statements(self._paper, self._checks)
        self.table("claims", numbers, digits=None)
        self.table("theorems", statements[statements["source"] != OURS], digits=None)
        say(pages.closing_verdicts(self._paper, numbers, statements))

    def _save(self, save: Callable[[Any, Path], None], result: Any, name: str) -> Path:
        """Return the files' stem. A published result that comes back the same keeps its bytes."""
        stem = self.folder / name
        published = read_result(stem) if stem.is_relative_to(FIGURES) else {}
        save(result, stem)
        keep_what_agrees(stem, published)
        return stem

    def _on_paper(self) -> bool:
        return not self._namespace.get("data_file")

    def _changed(self) -> list[str]:
        now, published = self._namespace, self._paper.published
        return [name for name in published if name in now and repr(now[name]) != published[name]]

    def _target(self) -> Path:
        named = destination.named_folder(self._namespace)
        return (named or destination.default_folder(self._name, self._changed())) / self._name

    def _announce(self) -> None:
        """Only a changed run speaks, so that the published outputs are the same whoever runs it."""
        changed = self._changed()
        if not self._on_paper():
            say("**This run is on your file.** Each result says if it is yours or an example's.")
            if unused := only_for_examples(self._name, changed):
                say(f"Setting `{'`, `'.join(unused)}` changes only the examples.")
        elif changed:
            say(
                f"**This run changes `{'`, `'.join(changed)}`.** The outputs follow the new "
                "values; the text between them was written for the published ones."
            )
        if FIGURES_VARIABLE not in os.environ:  # the runner's folder is only a stop on the way
            print(f"Figures and tables go to {self._target()}")
