"""Taking in a file or a DataFrame, and telling a file's format from its content."""

import gzip
import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any, TypeAlias

import pandas as pd

from ._errors import ReadError
from ._grid import HEAD, MAX_BYTES, Grid, check_cells, check_rows, grid_from_frame
from ._settings import Settings
from ._text import read_text

Source: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.DataFrame

_ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"{\\rtf": "formatted text (RTF)",
}
#: A file is taken in blocks of the first size, and waits on disk once it has passed the second.
_BLOCK, _IN_MEMORY = 1 << 20, 1 << 26


def read_grid(source: Source, settings: Settings, notes: list[str]) -> Grid:
    """The cells of a text file, a workbook or a DataFrame."""
    if isinstance(source, pd.DataFrame | pd.Series):
        return grid_from_frame(pd.DataFrame(source))
    try:
        data, is_text = _read_bytes(source)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise ReadError("The file is compressed with gzip, and is damaged or cut short.") from None
    except UnicodeError as error:
        raise ReadError(f"The open file cannot be decoded ({error}). Open it as binary.") from None
    except OSError as error:
        raise ReadError(f"Cannot open {source}: {error.strerror or error}.") from None
    if data.startswith(_ZIP):
        # openpyxl is slow to import, and text files do not need it.
        from ._workbook import read_workbook

        return read_workbook(data, settings.sheet, notes)
    for signature, name in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise ReadError(f"The file is {name}. Save it as .xlsx or CSV.")
    if settings.sheet is not None:
        raise ReadError("The file is text and has no sheets. Leave out --sheet.")
    return read_text(data, replace(settings, encoding="UTF-8") if is_text else settings, notes)


def _read_bytes(source: Any) -> tuple[bytes, bool]:
    """The content, unpacked if it is gzipped, and whether it came already decoded."""
    with ExitStack() as stack:
        if isinstance(source, str | os.PathLike):
            if (path := Path(os.path.expanduser(source))).is_dir():
                raise ReadError(f"{path} is a folder. Name a file in it.")
            source = stack.enter_context(path.open("rb"))
        elif not hasattr(source, "read"):
            kind = type(source).__name__
            raise TypeError(f"read_lifetimes takes a path, an open file or a DataFrame, not {kind}")
        is_text = isinstance(source.read(0), str)
        copy = _checked_copy(source, stack)
        if copy.read(2) == _GZIP:
            copy.seek(0)
            copy = _checked_copy(gzip.GzipFile(fileobj=copy, mode="rb"), stack)
        copy.seek(0)
        return copy.read(), is_text


def _checked_copy(file: Any, stack: ExitStack) -> Any:
    """Count the bytes, rows and cells on the way in, so that too many never reach memory."""
    copy = stack.enter_context(SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115
    rows, cells, packed = 0, 0, False
    for block in _blocks(file):
        packed = packed if copy.tell() else block.startswith((_ZIP, _GZIP))
        if copy.tell() + len(block) > MAX_BYTES:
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
    copy.seek(0)
    return copy


def _blocks(file: Any) -> Iterator[bytes]:
    while block := file.read(_BLOCK):
        yield block.encode(errors="replace") if isinstance(block, str) else block
