"""The report as the notebook of commit 3eeff76 calls it: in fewer sections, with no headings."""

from typing import Any

from . import sections


class Report(sections.Report):
    """That notebook has no parameters `period` and `shape`, so any such variables are not ours."""

    _with_headings = False

    def __init__(self, namespace: dict[str, Any]) -> None:
        super().__init__(namespace | {"period": None, "shape": None})

    def stress(self) -> None:
        super().stress()
        self.stress_fits()

    def residual_life(self) -> None:
        self.groups()
        super().residual_life()

    def models(self) -> None:
        super().models()
        self.modes()
