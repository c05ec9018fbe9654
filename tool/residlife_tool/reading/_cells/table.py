"""Finding the table among titles, totals and footnotes, and cutting it into columns."""

import re

import numpy as np
from numpy.typing import NDArray

from .._errors import ReadError, listing, quote, row_numbers
from .._headers import is_unit
from .._limits import HEAD, check_size
from .._settings import Settings
from .._shapes import is_number, is_value
from .._words import plain, vocabulary
from .columns import Column, Table
from .grid import Grid
from .header import find_header

_TOTALS = vocabulary(
    """total, totals, grand total, sum, mean, average, median, summe, gesamt, mittelwert, somme,
    moyenne, suma, promedio"""
)
_STATISTICS = vocabulary("sd, std, stdev, std dev, standard deviation, min, max, minimum, maximum")


def find_table(grid: Grid, settings: Settings, notes: list[str]) -> Table:
    """Separate the headers and the data from whatever surrounds them."""
    header, first = find_header(grid, settings)
    if top := (first if header is None else header):
        titles = listing((quote(" ".join(filter(None, row))) for row in grid.cells[:top]), limit=3)
        notes.append(f"Skipped {row_numbers(grid.rows[:top])} above the table: {titles}.")
    headers = [""] * grid.cells.shape[1] if header is None else list(grid.cells[header])
    if header is None:
        notes.append("The file has no header row.")
    elif first < len(grid.rows) and _holds_units(grid.cells[first]):
        notes.append(f"Row {grid.rows[first]} is read as part of the header.")
        units = zip(headers, grid.cells[first], strict=True)
        headers = [f"{name} {unit}".strip() if plain(unit) else name for name, unit in units]
        first += 1

    body = _data_rows(grid, header, first, notes)
    check_size(body.size)
    if not body.size:
        raise ReadError("The file has no rows of data. Check --header-row and --delimiter.")
    cells, rows = grid.cells[body], grid.rows[body]
    if header is not None and _has_row_names(grid, header, body):
        headers = ["", *headers[:-1]]
    elif header is not None:
        _check_widths(grid, header, body)
    spanned = np.arange(grid.rows[top], grid.rows[-1])
    if cells.shape[1] == 1 and len(gaps := np.setdiff1d(spanned, grid.rows, assume_unique=True)):
        notes.append(f"Skipped the empty {row_numbers(gaps)}.")  # They may be missing times.
    line = list(filter(None, cells[0]))
    if len(rows) == 1 and not any(headers[1:]) and len(line) > 2 and all(map(is_number, line)):
        notes.append(f"The values in row {rows[0]} are read as a list of lifetimes.")
        cells = cells[cells != ""][:, None]
        rows, headers = rows.repeat(len(cells)), headers[:1]
    columns = [
        Column(name, i + 1, cells[:, i], rows)
        for i, name in enumerate(headers)
        if name or any(cells[:, i])
    ]
    return Table(columns, grid.delimiter, settings, notes, grid.unsaved)


def _holds_units(row: NDArray[np.object_]) -> bool:
    """Whether the row under a header gives units, or underlines it."""
    dashes = [cell for cell in row if cell]
    if len(dashes) > 1 and not "".join(dashes).strip("-=:"):
        return True
    # A lone F or S beside a missing time is a status, not Fahrenheit or seconds.
    units = [cell for cell in row if is_unit(cell) and cell.upper() not in ("F", "S", "C", "D")]
    others = [cell for cell in row if plain(cell) and not is_unit(cell)]
    return bool(units) and all(cell[0] in "([" and not is_value(cell) for cell in others)


def _data_rows(grid: Grid, header: int | None, first: int, notes: list[str]) -> NDArray[np.intp]:
    """The positions of the rows of data."""
    last = len(grid.rows)
    while last > first + 1 and _is_footer(grid, last - 1):
        last -= 1
    if last < len(grid.rows):
        text = listing((quote(" ".join(filter(None, row))) for row in grid.cells[last:]), limit=3)
        notes.append(f"Skipped {row_numbers(grid.rows[last:])} below the table: {text}.")
    body = np.arange(first, last)
    hashed = np.flatnonzero(grid.cells[first:last, 0].astype("U2") == "# ")
    if comments := [i for i in hashed if not any(map(is_value, grid.cells[first + i]))]:
        notes.append(f"Skipped the comments in {row_numbers(grid.rows[body[comments]])}.")
        body = np.delete(body, comments)
    if header is not None:
        alike = body[grid.cells[body, 0] == grid.cells[header, 0]]
        repeats = alike[(grid.cells[alike] == grid.cells[header]).all(axis=1)]
        if repeats.size:
            notes.append(f"Skipped the repeated header in {row_numbers(grid.rows[repeats])}.")
            body = np.setdiff1d(body, repeats)
    return body


def _is_footer(grid: Grid, position: int) -> bool:
    """Whether a row at the end of the file is a total or a remark."""
    row = grid.cells[position]
    text, *others = filter(None, row)
    if plain(text) in _TOTALS:
        # A group may be called "Average", and then it has more rows than this one.
        return (grid.cells[:, list(row).index(text)] == text).sum() == 1
    if plain(text) in _STATISTICS:
        return any(plain(cell) in _TOTALS for above in grid.cells[:position][-8:] for cell in above)
    if any(map(is_value, [text, *others])) or re.match(r"[-+>]?\d", text):
        return False
    remark = re.match(r"[#*] |\*\w|\(\d+ \w+|[^\W\d]+ ?:|[-=_]{3}", text) is not None
    apart = grid.rows[position] > grid.rows[position - 1] + 1
    return remark or (not others and len(text.split()) > (1 if apart else 4))


def _has_row_names(grid: Grid, header: int, body: NDArray[np.intp]) -> bool:
    """Whether the rows start with a number that has no header, as R's write.table saves them."""
    return (
        grid.delimiter in (" ", "\t")
        and grid.cells.shape[1] == grid.widths[header] + 1
        and bool((grid.widths[body] == grid.cells.shape[1]).all())
        and list(grid.cells[body[:HEAD], 0]) == [str(i + 1) for i in range(len(body[:HEAD]))]
        and any(grid.cells[body, -1])
    )


def _check_widths(grid: Grid, header: int, body: NDArray[np.intp]) -> None:
    """Refuse rows whose cells may have slipped out from under their headers."""
    width = grid.widths[header]
    if grid.delimiter is None or (width == 1 and len(body) == 1):
        return
    slipped = (grid.cells[body, width:] != "").any(axis=1)
    if grid.delimiter == " ":
        slipped |= grid.widths[body] < width
    if slipped.any():
        row = body[slipped.argmax()]
        raise ReadError(
            f"Row {grid.rows[row]} has {grid.widths[row]} cells, but the header in row "
            f"{grid.rows[header]} has {width}. Put quotation marks around a value that contains "
            "the delimiter, give every column a header, or check --delimiter and --header-row."
        )
