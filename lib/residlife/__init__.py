"""Residual life: how much longer will something last, given that it has lasted this long?

Names are imported when first used, so that the command line starts without SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._api import *  # noqa: F403
    from .prediction import *  # noqa: F403

__version__ = "0.1.0"

#: The own-data tool's names. The papers' notebooks do without its rooms, and without waiting.
_APART = {
    "read_lifetimes": ".reading",
    "ReadError": ".reading",
    "predict": ".prediction",
    "Prediction": ".prediction",
    "Forecast": ".prediction",
}


def __getattr__(name: str) -> Any:
    if name in _APART:
        return getattr(import_module(_APART[name], __name__), name)
    if name == "__all__":
        return [*import_module("._api", __name__).__all__, *_APART]
    if name.startswith("_") or name not in (api := import_module("._api", __name__)).__all__:
        raise AttributeError(f"module 'residlife' has no attribute {name!r}")
    globals()[name] = getattr(api, name)
    return globals()[name]


def __dir__() -> list[str]:
    return __getattr__("__all__")
