"""A released import path. The reader is in `tool/`, and loads pandas only when it is asked for."""

from residlife_tool.reading import ReadError, __all__, __getattr__  # noqa: F401
