"""What copies of `your_data.ipynb` from commit 3eeff76 import. The report is in `tool/`."""

from residlife_tool.report.first_release import Report

__all__ = ["Report"]
