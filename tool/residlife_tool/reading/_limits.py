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


def check_rows(count: int) -> None:
    """Refuse a file with too many rows."""
    if count > MAX_ROWS:
        raise ReadError(
            f"The file has more than {MAX_ROWS:,} rows, which is the limit. "
            "Merge equal rows and give their number in a count column."
        )


def check_cells(count: int) -> None:
    """Refuse a file with too many cells."""
    if count > MAX_CELLS:
        raise ReadError(
            f"The file has more than {MAX_CELLS:,} cells, which is the limit. "
            "Remove the columns that are not needed."
        )


def copy_within_limits(file: Any, copy: Any) -> int:
    """Count the bytes, rows and cells on the way in, so that too many never reach memory.

    Return the number of cells, which is 0 for a packed file.
    """
    rows, cells, size, packed = 0, 0, 0, False
    while block := file.read(_BLOCK):
        block = block.encode(errors="replace") if isinstance(block, str) else block
        packed = packed if size else block.startswith((ZIP, GZIP))
        if (size := size + len(block)) > MAX_BYTES:
            raise ReadError(
                f"The file is larger than {MAX_BYTES // 10**6:,} MB, which is the limit. "
                "Remove the columns that are not needed."
            )
        if not packed:
            lines = max(map(block.count, (b"\n", b"\r")))
            marks = max(map(block.count, (b",", b";", b"\t", b"|")))
            rows += lines
            cells += lines + marks if marks or b" " not in block else len(block.split())
            check_rows(rows - HEAD)  # With room for titles.
            check_cells(cells)
        copy.write(block)
    return cells


@contextmanager
def memory_for(cells: int) -> Iterator[None]:
    """Turn a lack of memory into advice. `cells` is 0 if their number is not known."""
    try:
        yield
    except MemoryError:
        need = f", or {cells * _BYTES_A_CELL / 1e9:.2g} GB for this file" * bool(cells)
        raise ReadError(
            f"There is not enough memory. Reading takes about {_BYTES_A_CELL} bytes a cell{need}. "
            "Remove the columns that are not needed, or merge equal rows and give their number "
            "in a count column."
        ) from None
