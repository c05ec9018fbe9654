"""A released import path. The reader is in `tool/`."""

from residlife_tool.reading.options import OPTIONS, Option

__all__ = ["OPTIONS", "Option"]
