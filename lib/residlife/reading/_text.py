"""Delimited text and plain lists, from bytes to cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from residlife.reading._errors import ReadError, quote, row_numbers
from residlife.reading._grid import HEAD, Grid, check_rows, make_grid
from residlife.reading._headers import names_a_role, names_a_time
from residlife.reading._settings import DELIMITERS, Settings
from residlife.reading._shapes import is_number, is_value

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "UTF-8",
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


def read_text(data: bytes, settings: Settings, notes: list[str]) -> Grid:
    """Decode a text file and split it into cells."""
    text, encoding, assumed = _decode(data, settings.encoding)
    text = text.rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").replace("\u200b", "")
    if "\0" in text:
        raise ReadError(
            "The file is not text or an .xlsx workbook. Save it as CSV, or give its --encoding."
        )
    if re.match(r'\s*(<[?!]|<html|<table|\[?\s*\{\s*")', text[:1000], re.IGNORECASE):
        raise ReadError("The file is HTML, XML or JSON. Save the table as .xlsx or CSV.")
    check_rows(text.count("\n"))

    delimiter = settings.delimiter
    if declared := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        text = text[declared.end() :]
        delimiter = declared[1] if delimiter is None else delimiter
    if delimiter is None:
        lines = (line for line in text[:200_000].split("\n") if line.strip())
        delimiter = _find_delimiter(list(islice(lines, 2 * HEAD)), settings.decimal)

    names = {mark: f"{name}s" for name, mark in DELIMITERS.items()}
    form = f"separated by {names.get(delimiter, quote(delimiter))}" if delimiter else "in one list"
    notes.append(f"The file is {encoding} text with values {form}.")
    if assumed:
        notes.append("The encoding is assumed. If letters look wrong, give --encoding.")
    return make_grid(_records(text, delimiter, notes), delimiter)


def _decode(data: bytes, encoding: str | None) -> tuple[str, str, bool]:
    """The text, the name of its encoding, and whether that is a guess."""
    encoding = encoding or _marked_encoding(data)
    if encoding is None:
        try:
            return data.decode(), "UTF-8", False
        except UnicodeDecodeError:
            return data.decode("cp1252", errors="replace"), "Windows-1252", True
    try:
        return data.decode(encoding), encoding, False
    except LookupError:
        problem = f"{quote(encoding)} is not a known text encoding"
    except UnicodeError:
        problem = f"The file is not valid {encoding} text"
    raise ReadError(f"{problem}. Give another --encoding, such as utf-8 or cp1252.")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, every other byte of digits and Latin letters is zero.
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "UTF-16LE"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "UTF-16BE"
    return None


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip().removeprefix("# ") for line in lines)
    return csv.reader(lines, delimiter=delimiter or "\0", skipinitialspace=True)


def _records(text: str, delimiter: str, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    # A last empty line is swallowed only by a quotation mark that is never closed.
    reader = _reader(io.StringIO(text + "\n\n"), delimiter)
    row, record, long_rows = 1, [], []
    try:
        for record in reader:
            yield row, record
            row += 1
            if reader.line_num >= row:  # type: ignore[attr-defined]
                long_rows.append(row - 1)
                row = reader.line_num + 1  # type: ignore[attr-defined]
    except csv.Error:
        raise ReadError(
            f"Row {row} has a quotation mark that is never closed, or a cell too long to read."
        ) from None
    if record:
        raise ReadError(f"Row {long_rows[-1]} has a quotation mark that is never closed.")
    if long_rows:
        notes.append(f"A quoted cell runs over several lines from {row_numbers(long_rows)}.")


def _split(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(_reader([line[:20_000]], delimiter), [])]


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The delimiter that yields most values and known headers; empty for a plain list."""
    whole = [is_number(line.strip()) for line in lines]
    first = whole.index(True) if any(whole) else len(lines)
    rest = lines[first:]
    if rest and sum(whole) > 0.6 * len(rest) and sum(whole) >= _count_rows(lines[:first]):
        numbers = [line.strip() for line in rest if is_number(line.strip())]
        if not any("\t" in line for line in numbers):
            return _list_or_columns(lines[first - 1] if first else "", numbers, decimal)

    def score(delimiter: str) -> int:
        rows = [cells for line in lines if len(cells := _split(line, delimiter)) > 1]
        if not any(is_value(cell) for cells in rows for cell in cells):
            return 0
        return sum(is_value(cell) or names_a_role(cell) for cells in rows for cell in cells[:50])

    best = max("\t;|,", key=score)
    alone = sum(is_value(cell) for line in lines for cell in _split(line, ""))
    if score(best) > max(alone, len(lines) // 3):
        return best
    if score(" ") > max(alone, score(best)) and alone <= len(lines) // 3:
        return " "
    return (
        best if score(best) >= max(alone, 1) or (lines and best in lines[0] and not alone) else ""
    )


def _count_rows(lines: list[str]) -> int:
    """The lines that have several cells, a value among them."""
    return sum(any(map(is_value, re.split("[\t;|,]", line)[:50])) for line in lines)


def _list_or_columns(above: str, numbers: list[str], decimal: str | None) -> str:
    """Settle lines such as "12,1" or "1 250", which are one number or two."""
    for mark in "\t;|":
        if mark in above.strip():
            return mark
    if all(" " in line for line in numbers) and len(_split(above, " ")) == 2:
        return " " if all(map(names_a_role, _split(above, " "))) else ""
    if not any("," in line for line in numbers):
        return ""
    if len(_split(above, ",")) > 1 and ", " not in above:
        return ","
    if not all("," in line for line in numbers):
        return ""
    if len(_split(above, ",")) > 1:
        return ","
    if decimal == "," or names_a_time(above):
        return ""
    endings = {line.partition(",")[2] for line in numbers}
    if endings <= {"0", "1"} or endings == {"1", "2"}:
        return ","
    if above or any("." in line for line in numbers):
        return ""
    raise ReadError(
        f"A line such as {quote(numbers[0])} may be one number or two columns. "
        "Give --delimiter none for one number, or --delimiter comma for two columns."
    )
