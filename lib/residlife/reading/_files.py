"""Opening a file and telling its format from its content, whatever its name."""

import os
from pathlib import Path

from residlife.reading._errors import ReadError
from residlife.reading._grid import MAX_BYTES, Grid
from residlife.reading._settings import Settings
from residlife.reading._text import read_text

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"{\\rtf": "formatted text (RTF)",
}


def read_grid(path: str | os.PathLike[str], settings: Settings, notes: list[str]) -> Grid:
    """The cells of a text file or a workbook."""
    data = _read_bytes(Path(os.path.expanduser(path)))
    if data.startswith(b"PK\x03\x04"):
        # openpyxl is slow to import, and text files do not need it.
        from residlife.reading._workbook import read_workbook

        return read_workbook(data, settings.sheet, notes)
    for signature, name in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise ReadError(f"The file is {name}. Save it as .xlsx or CSV.")
    if settings.sheet is not None:
        raise ReadError("The file is text and has no sheets. Leave out --sheet.")
    return read_text(data, settings, notes)


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise ReadError(f"{path} is a folder. Name a file in it.")
        if path.stat().st_size <= MAX_BYTES:
            data = bytearray()
            with path.open("rb") as file:  # A pipe does not know its size.
                while len(data) <= MAX_BYTES and (block := file.read(1 << 24)):
                    data += block
            if len(data) <= MAX_BYTES:
                return bytes(data)
    except OSError as error:
        raise ReadError(f"Cannot open {path}: {error.strerror or error}.") from None
    raise ReadError(
        f"The file is larger than {MAX_BYTES // 10**6:,} MB, which is the limit. "
        "Remove the columns that are not needed."
    )
