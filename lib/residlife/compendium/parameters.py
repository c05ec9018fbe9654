"""A notebook's parameters, read from its `parameters` cell without running it."""

import ast
import json
from typing import Any

from .paths import NOTEBOOKS


def defaults(notebook: str) -> dict[str, Any]:
    """The names that the cell assigns, with their values where those are literals."""
    cells = json.loads((NOTEBOOKS / f"{notebook}.ipynb").read_text(encoding="utf-8"))["cells"]
    source = next(c["source"] for c in cells if "parameters" in c["metadata"].get("tags", ()))
    found = {}
    for statement in ast.parse("".join(source)).body:
        if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name):
            try:
                found[statement.targets[0].id] = ast.literal_eval(statement.value)
            except ValueError:
                found[statement.targets[0].id] = None
    return found
