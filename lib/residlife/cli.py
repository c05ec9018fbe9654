"""A released import path. The command is in `tool/`."""

from residlife_tool.cli import main

__all__ = ["main"]
