"""What `data/papers/` records about each paper: its settings, exhibits and statements."""

import tomllib
from dataclasses import dataclass
from typing import Any

from .paths import DATA

#: The `source` of a statement that is our own repair, and so is not counted as the paper's.
OURS = "our repair"


@dataclass(frozen=True)
class Statement:
    """Something that a paper says. Whether it holds is computed in the notebook, never stored."""

    text: str = ""
    source: str = "the authors"
    #: Added to the note whatever the verdict.
    remark: str = ""
    #: These three are quoted only if the statement fails.
    grade: str = ""
    instead: str = ""
    matters: str = ""


@dataclass(frozen=True)
class Paper:
    """One paper. `parameters` are those of the committed results, and `exhibits` their captions."""

    authors: str
    title: str
    parameters: dict[str, Any]
    exhibits: dict[str, str]
    statements: dict[str, Statement]
    #: Why some of its numbers cannot be reproduced.
    withheld: str = ""

    @property
    def published(self) -> dict[str, str]:
        """Every setting that affects the results, with the `repr` of its published value."""
        settings = self.parameters | {"data_file": None, "read_options": {}}
        return {name: repr(value) for name, value in settings.items()}


def read_paper(notebook: str) -> Paper:
    """The record of the paper that a notebook rebuilds."""
    record = tomllib.loads((DATA / "papers" / f"{notebook}.toml").read_text(encoding="utf-8"))
    stated = record.pop("statements", {})  # our own essay has none
    statements = {key: Statement(**entry) for key, entry in stated.items()}
    return Paper(**record, statements=statements)
