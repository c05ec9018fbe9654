"""The name under which release 0.1.0's notebook imports the report."""

from ...report.sections import Report

__all__ = ["Report"]
