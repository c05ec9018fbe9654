"""A released import path. The reader is in `tool/`."""

from residlife_tool.reading import ReadError, read_lifetimes

__all__ = ["ReadError", "read_lifetimes"]
