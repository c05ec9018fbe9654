"""A stored notebook's code and parameters, read without running it."""

import ast
import json
from typing import Any, NamedTuple

from .errors import RunError
from .paths import NOTEBOOKS


class Cell(NamedTuple):
    """A code cell, as it is stored."""

    source: str
    tags: list[str]
    has_outputs: bool


def stored_code(notebook: str) -> list[Cell]:
    """A notebook's code cells."""
    cells = json.loads((NOTEBOOKS / f"{notebook}.ipynb").read_text(encoding="utf-8"))["cells"]
    return [
        Cell("".join(cell["source"]), cell["metadata"].get("tags", []), bool(cell["outputs"]))
        for cell in cells
        if cell["cell_type"] == "code"
    ]


def code_cells(notebook: str, tag: str | None = None) -> list[str]:
    """The source of each code cell, or of those with a tag."""
    return [cell.source for cell in stored_code(notebook) if tag is None or tag in cell.tags]


def parameter_names(notebook: str) -> set[str]:
    """The names that the `parameters` cell assigns."""
    return set(saved_parameters(notebook))


def saved_parameters(notebook: str) -> dict[str, str]:
    """The code that it assigns to each, spelt as Python's `repr` would spell a plain value."""
    return {
        statement.targets[0].id: ast.unparse(statement.value)
        for statement in ast.parse(code_cells(notebook, "parameters")[0]).body
        if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name)
    }


def parse_lists(notebook: str, namespace: dict[str, Any]) -> None:
    """Read a list or dict that was given as text, which is all that papermill's -p can pass."""
    for name in parameter_names(notebook) - {"data_file", "output_dir", "unit", "workers"}:
        value = namespace.get(name)
        if isinstance(value, str) and value.startswith(("[", "{")):
            try:
                namespace[name] = ast.literal_eval(value)
            except (ValueError, SyntaxError):
                raise RunError(f"{name} is not a valid list or dict: {value}") from None
