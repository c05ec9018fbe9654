"""Delimited text and plain lists, from bytes to cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from .._errors import ReadError, quote, row_numbers
from .._headers import names_a_role, names_a_time
from .._limits import HEAD
from .._settings import DELIMITERS, Settings
from .._shapes import is_number, is_value
from .grid import Grid, grid_from_records, grid_from_unquoted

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
        raise ReadError("The file is not text or .xlsx. Save it as CSV, or give its --encoding.")
    if re.match(r'\s*(<[?!]|<html|<table|\[?\s*\{\s*")', text[:1000], re.IGNORECASE):
        raise ReadError("The file is HTML, XML or JSON. Save the table as .xlsx or CSV.")

    delimiter = settings.delimiter
    if declared := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        text = text[declared.end() :]
        delimiter = declared[1] if delimiter is None else delimiter
    if delimiter is None:
        lines = (line for line in text[:200_000].split("\n") if line.strip())
        delimiter = _find_delimiter(list(islice(lines, 2 * HEAD)), settings.decimal)

    if delimiter == "," and ("\n(" in text or "\n[" in text):
        # People type intervals such as (0,1] without the quotation marks that they need.
        text = re.sub(r"(?im)^[\[(][\d.]+, ?(?:[\d.]+|inf|∞)[\])](?=,)", r'"\g<0>"', text)

    names = {mark: f"{name}s" for name, mark in DELIMITERS.items()}
    form = f"separated by {names.get(delimiter, quote(delimiter))}" if delimiter else "in one list"
    notes.append(f"The file is {encoding} text with values {form}.")
    if assumed:
        notes.append("The encoding is assumed. If letters look wrong, give --encoding.")
    if delimiter not in ("", " ") and '"' not in text:
        return grid_from_unquoted(text, delimiter)
    return grid_from_records(_records(text, delimiter, notes), delimiter)


def _decode(data: bytes, encoding: str | None) -> tuple[str, str, bool]:
    """The text, the name of its encoding, and whether that is a guess."""
    encoding = encoding or _marked_encoding(data)
    if encoding is None:
        try:
            return data.decode(), "UTF-8", False
        except UnicodeDecodeError as error:
            # Text in a code page is hardly ever valid UTF-8 for most of its accented letters.
            start = data[:1_000_000].decode(errors="replace")
            bad = start.count("\ufffd")
            if len(re.findall(r"[^\0-\x7f]", start)) > 2 * bad:
                row = data.count(b"\n", 0, error.start) + 1
                raise ReadError(
                    f"Row {row} has a character that is not UTF-8, unlike the rest of the file. "
                    "Type it again, or give the file's --encoding."
                ) from None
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


def _reader(lines: Iterable[str], delimiter: str) -> Any:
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
            if reader.line_num > row:
                long_rows.append(row)
            row = reader.line_num + 1
    except csv.Error:
        raise ReadError(f"Row {row} has a quotation mark left open, or a cell too long.") from None
    if record:
        raise ReadError(f"Row {long_rows[-1]} has a quotation mark that is never closed.")
    if long_rows:
        notes.append(f"A quoted cell runs over several lines from {row_numbers(long_rows)}.")


def _split(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(_reader([line[:20_000]], delimiter), [])]


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The delimiter that yields most values and known headers; empty for a plain list."""
    numbers = [line for line in lines if "\t" not in line and is_number(line.strip())]
    titles = lines[: lines.index(numbers[0])] if numbers else lines
    rows = [
        cells
        for line in titles
        if any(map(is_value, cells := re.split(r"\s*[\t;|,]\s*", line.strip()[:2000])))
    ]
    if (
        len(numbers) > 0.6 * (len(lines) - len(titles))
        and len(numbers) >= len(rows)
        and not any(is_value(cells[0]) for cells in rows)
    ):
        return _list_or_columns(titles[-1] if titles else "", numbers, decimal)

    def score(delimiter: str) -> int:
        split = (cells for line in lines if len(cells := _split(line, delimiter)) > 1)
        return sum(is_value(cell) or names_a_role(cell) for cells in split for cell in cells[:50])

    scores = {delimiter: score(delimiter) for delimiter in "\t;|,"}
    best = max(scores, key=scores.__getitem__)
    if scores[best] > len(lines) // 3:
        return best
    undivided = sum(is_value(line.strip()) for line in lines)
    if undivided <= len(lines) // 3 and score(" ") > max(scores[best], len(lines) // 2):
        return " "
    return best if scores[best] else ""


def _list_or_columns(above: str, numbers: list[str], decimal: str | None) -> str:
    """Settle lines such as "12,1" or "1 250", which are one number or two."""
    for mark in "\t;|":
        if mark in re.sub(r"\(.*?\)", "", above).strip():
            return mark
    if all(" " in line.strip() for line in numbers) and len(_split(above, " ")) == 2:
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
    endings = {line.partition(",")[2].strip() for line in numbers}
    if endings <= {"0", "1"} or endings == {"1", "2"}:
        return ","
    if above or any("." in line for line in numbers):
        return ""
    raise ReadError(
        f"A line such as {quote(numbers[0])} may be one number or two columns. "
        "Give --delimiter none for one number, or --delimiter comma for two columns."
    )
