"""A released import path. The report is in `tool/`."""
