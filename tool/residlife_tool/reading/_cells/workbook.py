"""Excel workbooks, from bytes to cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import openpyxl
from openpyxl.utils import range_boundaries

from .._errors import ReadError, listing, quote
from .._headers import names_a_time
from .._limits import HEAD, MAX_WORKBOOK_BYTES, check_size
from .._shapes import is_value
from .grid import Cell, Grid, cell_text, grid_from_records, no_saved_value

#: In a sheet's XML, the end of a formula and then of its cell, with no value between.
_BARE_FORMULA = re.compile(
    rb"(f>|<(\w+:)?f [^>]*/>)\s*(<[\w:]*v ?/>|<[\w:]*v></[\w:]*v>)?\s*</[\w:]*c>"
)


def read_workbook(data: bytes, name: str | None, notes: list[str]) -> Grid:
    """The cells of the named sheet, or of the first that looks like a table of lifetimes."""
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            with closing(book):
                sheet = _choose_sheet(book.worksheets, name)
                with sheet._get_source() as source:  # noqa: SLF001 (no public way to its XML)
                    xml = source.read()
                unsaved = _unsaved_formulas(data, sheet) if _BARE_FORMULA.search(xml) else ()
                if unsaved and not any(_records(sheet)):
                    raise ReadError(no_saved_value(unsaved))
                grid = replace(grid_from_records(_records(sheet), delimiter=None), unsaved=unsaved)
                _fill_merged(grid, xml)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in zipfile or openpyxl.
        raise ReadError("The file is damaged, or is not .xlsx. Save it as .xlsx or CSV.") from error
    notes.append(f"The file is an Excel workbook, and sheet {quote(sheet.title)} was read.")
    if others := [quote(other.title) for other in book.worksheets if other is not sheet]:
        notes.append(f"Sheets not read: {listing(others)}. Choose another with --sheet.")
    return grid


def _check_archive(data: bytes) -> None:
    # zipfile never unpacks more of a member than the size that the archive declares.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "content.xml" in archive.namelist():
            raise ReadError("The file is an OpenDocument (.ods) workbook. Save it as .xlsx or CSV.")
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            limit = f"{MAX_WORKBOOK_BYTES // 10**6:,} MB, which is the limit"
            raise ReadError(f"The workbook unpacks to more than {limit}. Save the sheet as CSV.")


def _unsaved_formulas(data: bytes, sheet: Any) -> tuple[Cell, ...]:
    """Formulas that no spreadsheet has calculated, as a program may write them."""
    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as book:
        formulas = book[sheet.title]
        formulas.reset_dimensions()
        sheet.reset_dimensions()
        return tuple(
            Cell(formula.coordinate, formula.row, formula.column)
            for rows in zip(formulas.iter_rows(), sheet.iter_rows(), strict=True)
            for formula, saved in zip(*rows, strict=True)
            # A formula whose result is empty text has the type "str".
            if formula.data_type == "f" and saved.value is None and saved.data_type != "str"
        )


def _fill_merged(grid: Grid, xml: bytes) -> None:
    """Give a cell that is merged down several rows of data to each of them."""
    for name in re.findall(rb'mergeCell ref="(\w+:\w+)"', xml):
        column, top, _, bottom = range_boundaries(name.decode())
        first, end = np.searchsorted(grid.rows, [top, bottom + 1])
        if top in grid.rows[first : first + 1] and column <= grid.cells.shape[1]:
            for row in grid.cells[first + 1 : end]:
                if any(map(is_value, row)):
                    row[column - 1] = grid.cells[first, column - 1]


def _choose_sheet(sheets: list[Any], name: str | None) -> Any:
    if name is None:
        return max(sheets, key=_promise)
    for sheet in sheets:
        if sheet.title.strip().casefold() == name.casefold():
            return sheet
    if name in map(str, range(1, len(sheets) + 1)):
        return sheets[int(name) - 1]
    titles = listing(quote(sheet.title) for sheet in sheets)
    raise ReadError(f"--sheet: the workbook has no sheet {quote(name)}. It has {titles}.")


def _promise(sheet: Any) -> tuple[bool, bool, bool, bool]:
    """Whether a sheet has values, is visible, has a header for time and has several rows."""
    head = [record[:HEAD] for _, record in islice(_records(sheet), HEAD)]
    with_values = [any(map(is_value, record)) for record in head]
    headed = any(
        any(map(names_a_time, record)) and not with_values[i] and any(with_values[i + 1 : i + 3])
        for i, record in enumerate(head)
    )
    return any(with_values), sheet.sheet_state == "visible", headed, sum(with_values) > 2


def _records(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
    for row, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        check_size(row)
        record = [cell_text(value) for value in values]
        while record and not record[-1]:
            record.pop()
        if record:
            yield row, record
