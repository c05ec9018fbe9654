"""Tables as one workbook, which a spreadsheet opens with no doubt about its encoding."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.writer.excel import ExcelWriter

#: More rows would take longer to write than all the rest of a report.
MOST_ROWS = 10_000
#: Every part carries this date, so that a second run gives the same bytes.
_DATE = 2000, 1, 1, 0, 0, 0
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """A sheet for each table. A long one ends with a line that points to its CSV."""
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.created = book.properties.modified = dt.datetime(*_DATE)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        for row in (table.columns, *table.head(MOST_ROWS).itertuples(index=False)):
            sheet.append(list(map(_value, row)))
        if len(table) > MOST_ROWS:
            sheet.append([f"These are the first {MOST_ROWS:,} rows. {name}.csv has all."])
        for cell in (cell for row in sheet for cell in row if isinstance(cell.value, str)):
            cell.data_type = "s"  # never a formula
        sheet.freeze_panes = "A2"
    ExcelWriter(book, zipfile.ZipFile(stamped := io.BytesIO(), "w")).save()
    with zipfile.ZipFile(stamped) as parts, zipfile.ZipFile(path, "w") as archive:
        for name in parts.namelist():
            archive.writestr(zipfile.ZipInfo(name, _DATE), parts.read(name), zipfile.ZIP_DEFLATED)


def _value(value: Any) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, float):
        text = f"{value:.12g}"
        return text if np.isinf(value) else float(text)
    if isinstance(value, str):
        return _NOT_IN_XML.sub("\ufffd", value)
    return value
