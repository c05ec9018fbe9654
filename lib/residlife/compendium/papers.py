"""What `data/papers/` records about each paper: its settings, exhibits and statements."""

import tomllib
from dataclasses import dataclass, field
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
class Exhibit:
    """A figure or a table that a notebook saves."""

    caption: str
    #: In the gallery, for one of our additions. A paper's own goes by its number.
    heading: str = ""
    #: For the gallery, in Markdown: how it differs from the paper's, or what we had to choose.
    note: str = ""
    #: For each row or column that has another name in its CSV file, that name.
    names_in_file: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Paper:
    """One paper. `parameters` are those of the committed results."""

    authors: str
    title: str
    parameters: dict[str, Any]
    exhibits: dict[str, Exhibit]
    statements: dict[str, Statement]
    #: Why some of its numbers cannot be reproduced.
    withheld: str = ""
    #: What a reader of its exhibits needs first, such as the meaning of the paper's names.
    key: str = ""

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
    exhibits = {name: Exhibit(**entry) for name, entry in record.pop("exhibits").items()}
    return Paper(**record, exhibits=exhibits, statements=statements)
