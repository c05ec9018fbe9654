"""Taking in a file or a DataFrame, and telling a file's format from its content."""

import gzip
import os
import re
import zipfile
import zlib
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any, TypeAlias

import pandas as pd

from .._errors import ReadError
from .._limits import GZIP, ZIP, copy_within_limits, memory_for
from .._settings import Settings
from .grid import Grid, grid_from_frame
from .text import read_text

Source: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.DataFrame

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"{\\rtf": "formatted text (RTF)",
}
#: A file waits on disk once it has passed this size.
_IN_MEMORY = 1 << 26


def read_grid(source: Source, settings: Settings, notes: list[str]) -> Grid:
    """The cells of a text file, a workbook or a DataFrame."""
    if isinstance(source, pd.DataFrame | pd.Series):
        with memory_for(source.size):
            return grid_from_frame(pd.DataFrame(source))
    with ExitStack() as stack:
        try:
            copy, cells, is_text = _take_in(source, stack)
        except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
            raise ReadError("The file is compressed, and is damaged or cut short.") from None
        except UnicodeError as error:
            raise ReadError(f"The file cannot be decoded ({error}). Open it as binary.") from None
        except OSError as error:
            raise ReadError(f"Cannot open {source}: {error.strerror or error}.") from None
        with memory_for(cells):
            settings = replace(settings, encoding="UTF-8") if is_text else settings
            return _parse(copy.read(), settings, notes)


def _parse(data: bytes, settings: Settings, notes: list[str]) -> Grid:
    if data.startswith(ZIP):
        # openpyxl is slow to import, and text files do not need it.
        from .workbook import read_workbook

        return read_workbook(data, settings.sheet, notes)
    for signature, name in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise ReadError(f"The file is {name}. Save it as .xlsx or CSV.")
    if settings.sheet is not None:
        raise ReadError("The file is text and has no sheets. Leave out --sheet.")
    return read_text(data, settings, notes)


def _take_in(source: Any, stack: ExitStack) -> tuple[IO[bytes], int, bool]:
    """The content, unpacked; the number of its cells; and whether it came already decoded."""
    if isinstance(source, str | os.PathLike):
        if (path := Path(os.path.expanduser(source))).is_dir():
            raise ReadError(f"{path} is a folder. Name a file in it.")
        source = stack.enter_context(path.open("rb"))
    elif not hasattr(source, "read"):
        kind = type(source).__name__
        raise TypeError(f"read_lifetimes takes a path, an open file or a DataFrame, not {kind}")
    is_text = isinstance(source.read(0), str)
    copy = stack.enter_context(SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115
    cells = copy_within_limits(source, copy)
    if packed := _packed_file(copy):
        copy = stack.enter_context(SpooledTemporaryFile(_IN_MEMORY))  # noqa: SIM115
        cells = copy_within_limits(stack.enter_context(packed), copy)
    copy.seek(0)
    return copy, cells, is_text


def _packed_file(file: Any) -> Any:
    """What is inside a gzip file, or a zip file that is no workbook."""
    file.seek(0)
    start = file.read(len(ZIP))
    file.seek(0)
    if start.startswith(GZIP):
        return gzip.GzipFile(fileobj=file, mode="rb")
    if start != ZIP or not zipfile.is_zipfile(file):
        return None
    archive = zipfile.ZipFile(file)
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)\.", name)]
    if any(name.endswith(".xml") for name in names):
        return None
    if len(names) != 1:
        raise ReadError(f"The zip file holds {len(names)} files. Unpack it, and name one of them.")
    try:
        return archive.open(names[0])
    except RuntimeError:  # which includes a method of packing that Python lacks
        raise ReadError("The zip file has a password, or an unusual packing. Unpack it.") from None
