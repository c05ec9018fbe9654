"""Users' files into one tidy table of lifetimes."""

from typing import TYPE_CHECKING, Any

from ._errors import ReadError
from ._limits import copy_within_limits as copy_within_limits  # for the command, and not public

if TYPE_CHECKING:
    from ._lifetimes import read_lifetimes

__all__ = ["ReadError", "read_lifetimes"]


def __getattr__(name: str) -> Any:
    # The command line builds its flags from `options`, and should not wait for pandas to do so.
    if name == "read_lifetimes":
        from ._lifetimes import read_lifetimes

        return read_lifetimes
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
