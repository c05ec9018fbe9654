"""In a run on a reader's file: which results are theirs, and what of theirs goes unused."""

import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import pandas as pd
from IPython import get_ipython

from .parameters import stored_code
from .wording import say

#: The tag of a cell that works on the reader's file, if there is one.
ON_THE_DATA = "data"
YOURS, NOT_YOURS = "**From your data:**", "*This cell runs on an example, and not on your data.*"


class _Labeller(NamedTuple):
    """Called before each cell. A kernel is not told of tags, so it knows a cell by its code."""

    labels: dict[str, str]
    namespace: dict[str, Any]

    def __call__(self, cell: Any) -> None:
        label = self.labels.get(cell.raw_cell.strip())
        if label and self.namespace.get("data_file"):
            say(label)


def label_cells(notebook: str, namespace: dict[str, Any]) -> None:
    """While a reader's file is set, open each cell's results with whose data they come from."""
    shell: Any = get_ipython()
    if shell is None:
        return
    labels = {}
    for cell in stored_code(notebook):
        if ON_THE_DATA in cell.tags:
            labels[cell.source.strip()] = YOURS
        elif cell.has_outputs and "Book(" not in cell.source:
            labels[cell.source.strip()] = NOT_YOURS
    for earlier in list(shell.events.callbacks["pre_run_cell"]):
        if isinstance(earlier, _Labeller):
            shell.events.unregister("pre_run_cell", earlier)
    shell.events.register("pre_run_cell", _Labeller(labels, namespace))


def only_for_examples(notebook: str, parameters: Collection[str]) -> list[str]:
    """Those of the parameters that only the paper's cells use."""
    cells = [cell for cell in stored_code(notebook) if not {"paper", "parameters"} & {*cell.tags}]
    code = "\n".join(cell.source for cell in cells)
    used = {"data_file", "read_options", *re.findall(r"\w+", code)}
    return [name for name in parameters if name not in used]


def cautions_on_pooling(table: pd.DataFrame, uses: Collection[str]) -> Iterator[str]:
    """The columns of a reader's table that tell units apart, and that the notebook does not use."""
    for role, kind in {"group": "groups", "stress": "stresses", "mode": "failure modes"}.items():
        columns = table.filter(regex=f"^{role}")
        if role not in uses and (columns.nunique() > 1).any():
            yield f"this notebook pools the file's {kind}. `residlife report` keeps them apart."


def unit_of(table: pd.DataFrame) -> str:
    """What follows "age" on an axis: " (hours)", or nothing if the file does not say."""
    unit = table.attrs.get("unit")
    return f" ({unit})" if unit else ""
