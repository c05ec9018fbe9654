"""How large a file may be, and what to do about one that is larger."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ._errors import ReadError

MAX_ROWS = 10_000_000
MAX_CELLS = 100_000_000
MAX_BYTES = 1_000_000_000
MAX_WORKBOOK_BYTES = 500_000_000  # Once unpacked.
HEAD = 100  # The rows that are searched for the header.
ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
_BLOCK = 1 << 20
#: Reading takes about this much memory for each short cell, whether it is used or not.
_BYTES_A_CELL = 125
_MERGE = "Merge equal rows and give their number in a count column."
_REMOVE = "Remove the columns that are not needed."


def check_size(rows: int = 0, cells: int = 0, size: int = 0) -> None:
    """Refuse a file with too many rows, cells or bytes."""
    if rows > MAX_ROWS:
        raise ReadError(f"The file has more than {MAX_ROWS:,} rows, which is the limit. {_MERGE}")
    if cells > MAX_CELLS:
        raise ReadError(f"The file has over {MAX_CELLS:,} cells, which is the limit. {_REMOVE}")
    if size > MAX_BYTES:
        megabytes = MAX_BYTES // 10**6
        raise ReadError(f"The file is larger than {megabytes:,} MB, which is the limit. {_REMOVE}")


def copy_within_limits(file: Any, copy: Any) -> int:
    """Count the bytes, rows and cells on the way in, so that too many never reach memory.

    Return the number of cells, which is 0 for a packed file.
    """
    rows, cells, size, packed = 0, 0, 0, False
    while block := file.read(_BLOCK):
        block = block.encode(errors="replace") if isinstance(block, str) else block
        packed = packed if size else block.startswith((ZIP, GZIP))
        size += len(block)
        if not packed:
            lines = max(map(block.count, (b"\n", b"\r")))
            marks = max(map(block.count, (b",", b";", b"\t", b"|")))
            rows += lines
            cells += lines + marks if marks or b" " not in block else len(block.split())
        check_size(rows - HEAD, cells, size)  # With room for titles.
        copy.write(block)
    return cells


@contextmanager
def memory_for(cells: int) -> Iterator[None]:
    """Turn a lack of memory into advice. `cells` is 0 if their number is not known."""
    try:
        yield
    except MemoryError:
        need = f", or {cells * _BYTES_A_CELL / 1e9:.2g} GB for this file" * bool(cells)
        rate = f"Reading takes about {_BYTES_A_CELL} bytes a cell{need}."
        raise ReadError(f"There is not enough memory. {rate} {_REMOVE} {_MERGE}") from None
