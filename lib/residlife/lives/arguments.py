"""How a user's lists, arrays, Series and frames become NumPy arrays, or are refused by name.

Every public function reads its arguments through `numbers` or `labels`, or a check built on them.
A plain `np.asarray` would drop a mask, and widen a float32 0.1 to 0.10000000149.
"""

from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats = NDArray[np.float64]


def numbers(values: ArrayLike, name: str) -> _Floats:
    """Floats in the shape of `values`. A masked or missing entry becomes NaN."""
    if columns := columns_of(values):  # one by one, as a whole frame would be cast to one type
        return np.column_stack([numbers(cells, name) for _, cells in columns])
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind in "mM":  # their numeric value hides an arbitrary unit
        raise ValueError(f"{name} holds dates or durations; give numbers in a unit of your choice")
    if array.dtype.kind == "c":
        raise ValueError(f"{name} must hold real numbers, not complex ones")
    if array.dtype.type in (np.float16, np.float32):
        # Read them as the decimals that they print as, so that their 0.1 ties with Python's.
        # Whole numbers stay as they are, though a large one prints with its last digits as 0.
        array = np.where(array == np.floor(array), array, array.astype("S24").astype(float))
    try:
        return _without_masked(values, array).astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from None


def labels(values: Any) -> NDArray[np.object_]:
    """The entries as they are, text or not. A masked one becomes None."""
    return _without_masked(values, np.asarray(values, dtype=object))


def _without_masked(values: Any, array: NDArray[Any]) -> NDArray[Any]:
    """The `array` that was made of `values`, with None wherever they were masked."""
    if not isinstance(values, np.ma.MaskedArray):
        return array
    unmasked = array.astype(object)
    unmasked[np.ma.getmaskarray(values)] = None
    return unmasked


def columns_of(table: Any) -> list[tuple[Hashable, Any]]:
    """A pandas, polars or Arrow frame's columns with their names; none for anything else."""
    if not hasattr(table, "columns"):
        return []
    if hasattr(table, "items"):  # pandas, where two columns may have one name
        return list(table.items())
    return [(name, table[name]) for name in getattr(table, "column_names", table.columns)]


def is_categorical(values: Any) -> bool:
    """Whether a column is declared to hold categories, by pandas, polars or Arrow."""
    declared = getattr(values, "dtype", None) or getattr(values, "type", "")
    return str(declared).lower().startswith(("categor", "enum", "dictionary"))


def number(value: ArrayLike, name: str) -> float:
    """One number, which may be infinite."""
    array = numbers(value, name)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, not {array.size}")
    if np.isnan(array).all():
        raise ValueError(f"{name} must be a number, not NaN")
    return array.item()


def column(values: ArrayLike, name: str, size: int | None = None) -> _Floats:
    """A non-empty, one-dimensional, finite float array, of `size` entries if given."""
    array = numbers(values, name)
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be a non-empty list of numbers, not of shape {array.shape}")
    if size is not None and array.size != size:
        raise ValueError(f"{name} has {array.size} entries where {size} are needed")
    if np.ma.is_masked(values):
        at = np.argmax(np.isnan(array))
        raise ValueError(f"{name}[{at}] is masked or missing; drop that row from every column")
    require(np.isfinite(array), array, name, "finite")
    return array


def increasing(values: ArrayLike, name: str, size: int | None = None) -> _Floats:
    """A copy of a column that must be strictly increasing."""
    array = column(values, name, size).copy()
    require(np.diff(array, prepend=-np.inf) > 0, array, name, "strictly increasing")
    return array


def probability(value: ArrayLike, name: str) -> _Floats:
    """A level, or an array of them, strictly between 0 and 1."""
    level = numbers(value, name)
    if not np.all((level > 0) & (level < 1)):
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {level}")
    return level


def one_probability(value: ArrayLike, name: str) -> float:
    """One level strictly between 0 and 1."""
    return number(probability(value, name), name)


def one_of(value: str, choices: Collection[str], name: str) -> str:
    """The choice that `value` spells, in any letter case."""
    for choice in choices:
        if str(value).lower() == choice.lower():
            return choice
    raise ValueError(f"{name} must be one of {', '.join(choices)}; got {value!r}")


def require(valid: NDArray[np.bool_], values: NDArray[Any], name: str, rule: str) -> None:
    """Raise an error that names the first entry of `values` that is not `valid`."""
    if not valid.all():
        at = int(np.argmin(valid))
        raise ValueError(f"{name} must be {rule}, but {name}[{at}] is {values[at]}")
