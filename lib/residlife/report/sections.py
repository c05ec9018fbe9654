"""What `your_data.ipynb` imports. The report is in `tool/`."""

from residlife_tool.report.sections import Report

__all__ = ["Report"]
