"""The report, section by section, as `your_data.ipynb` calls it."""

from typing import Any, ClassVar

from residlife.compendium import destination
from residlife.compendium.parameters import parse_lists
from residlife.compendium.paths import DATA, SCRATCH, data_path
from residlife.compendium.style import use_theme

from ...reading import read_lifetimes
from ..analysis import Analysis
from ..cohorts import quietly
from ..page import Page
from ..settings import Settings
from . import ages, first_screen, groups, methods, models, modes, running, stress


class Report:
    """A file and its analysis. `namespace` is the notebook's `globals()`, with its parameters.

    `warranty` and `wears_out` come apart from them, because a copy of an older notebook may have
    its own variables of those names. With `digests`, nbval can check the example's saved numbers.
    """

    _with_headings: ClassVar[bool] = True

    def __init__(
        self,
        namespace: dict[str, Any],
        warranty: float | None = None,
        wears_out: bool = False,
        digests: bool = False,
    ) -> None:
        parse_lists("your_data", namespace)
        use_theme()
        example = not namespace["data_file"]
        path = data_path(namespace["data_file"] or DATA / "simulated_pumps.csv")
        with quietly():  # the page opens with the doubts
            #: The file as `read_lifetimes` gives it.
            self.table = read_lifetimes(path, **namespace["read_options"])
        apart = {"warranty": warranty, "wears_out": wears_out}
        settings = Settings.read(namespace | apart, self.table.attrs["unit"])
        self._analysis = Analysis(path, self.table, settings)
        folder = (destination.named_folder(namespace) or SCRATCH) / "your_data"
        folder = destination.prepare(folder, namespace, [] if example else ["data_file"])
        self._page = Page(folder, self._with_headings, digests and example)
        if example:
            self._page.paragraph("This is the example file. Its pumps are simulated.", kind="note")
        for doubt in self.table.attrs["doubts"]:
            self._page.paragraph(doubt, "Check this.", "caution")

    def findings(self) -> None:
        """The answers, which are also `summary.json`."""
        first_screen.show(self._page, self._analysis)

    def remaining_life(self) -> None:
        """The failures to come, and each running unit, which is also `remaining_life.csv`."""
        running.show(self._page, self._analysis)

    def stress(self) -> None:
        """Life at the use stress, if the file has a stress that varies."""
        stress.show(self._page, self._analysis)

    def groups(self) -> None:
        """The groups side by side, and their differences."""
        groups.show(self._page, self._analysis)

    def modes(self) -> None:
        """What the units fail by, if the file tells of several modes."""
        modes.show(self._page, self._analysis)

    def models(self) -> None:
        """The Weibull plot, and the models that the data support."""
        models.show(self._page, self._analysis)

    def residual_life(self) -> None:
        """Each cohort's curves and table, which are also `residual_life.csv`."""
        ages.show(self._page, self._analysis)

    def stress_fits(self) -> None:
        """The stress models' parameters, and the checks on them."""
        stress.show_fits(self._page, self._analysis)

    def ageing(self) -> None:
        """The tests behind the findings."""
        methods.show_tests(self._page, self._analysis)

    def reading(self) -> None:
        """How the file was read."""
        methods.show_reading(self._page, self._analysis)

    def methods(self) -> None:
        """Where the numbers come from, and what they assume."""
        methods.show_methods(self._page, self._analysis)

    def workbook(self) -> None:
        """Save the tables so far as `report_tables.xlsx`."""
        self._page.save_workbook("report_tables")
