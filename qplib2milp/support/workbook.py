"""Writes tables as an .xlsx workbook in which text stays text and numbers keep every digit."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import isfinite
from typing import Any

from qplib2milp.support.errors import OutputError, printable
from qplib2milp.support.files import PathLike, whole_file

_MOST_ROWS, _MOST_COLUMNS, _MOST_LETTERS = 1_048_576, 16_384, 32_767
_WIDEST = 70
_EPOCH = (2000, 1, 1, 0, 0, 0)  # in place of the time, so that the same tables give the same bytes


@dataclass(frozen=True)
class Styled:
    value: str | float
    number_format: str = "General"
    bold: bool = False


Entry = Styled | str | float | None  # nothing is written for None and for what is not finite
SheetRows = Sequence[Sequence[Entry]]


def write_workbook(path: PathLike, sheets: Mapping[str, SheetRows]) -> None:
    """The first row of each sheet holds its headings."""
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "qplib2milp"
    book.properties.created = book.properties.modified = datetime(*_EPOCH)
    for title, rows in sheets.items():
        longest = max((len(e) for row in rows for e in row if isinstance(e, str)), default=0)
        if len(rows) > _MOST_ROWS or len(rows[0]) > _MOST_COLUMNS or longest > _MOST_LETTERS:
            raise OutputError(f"{path}: the table of {title} is too large for a workbook")
        _fill(book.create_sheet(title), rows)
    draft, final = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(draft, "w")).save()
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(final, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name, _EPOCH), source.read(name), zipfile.ZIP_DEFLATED)
    with whole_file(path) as file:
        file.write(final.getvalue())


def _fill(sheet: Any, rows: SheetRows) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    bold = Font(name="Calibri", size=11, bold=True)
    left = Alignment(horizontal="left", indent=1)  # clear of a number in the cell before
    wrapped = Alignment(horizontal="left", indent=1, wrap_text=True)
    widths: dict[int, int] = {}
    textual = set()
    for r, row in enumerate(rows, 1):
        for c, entry in enumerate(row, 1):
            value = entry.value if isinstance(entry, Styled) else entry
            if value is None or value == "" or not (isinstance(value, str) or isfinite(value)):
                continue
            cell = sheet.cell(r, c)
            if isinstance(value, str):
                shown = cell.value = printable(value)
                cell.data_type = "s"
                if value.startswith(("=", "+", "-", "@")):
                    cell.quotePrefix = True  # or else editing the cell would make it a formula
                cell.alignment = left
                if len(shown) > _WIDEST:  # not every program fits the row by itself
                    cell.alignment, lines = wrapped, 1 + len(shown) // _WIDEST
                    sheet.row_dimensions[r].height = min(15 * lines, 400)
                if r > 1:
                    textual.add(c)
            else:  # as text, since openpyxl would drop a float's 17th digit
                shown, cell.value = f"{value:,.4f}", repr(float(value) + 0.0).removesuffix(".0")
                cell.data_type = "n"
            if isinstance(entry, Styled):
                cell.number_format = entry.number_format
                if entry.bold:
                    cell.font = bold
            widths[c] = max(widths.get(c, 8), min(len(shown), _WIDEST))
    for c, width in widths.items():
        sheet.column_dimensions[get_column_letter(c)].width = width + 4
        top = sheet.cell(1, c)
        top.font, top.fill = bold, PatternFill("solid", fgColor="DDE6F0")
        top.alignment = left if c in textual else Alignment(horizontal="right")
    sheet.freeze_panes = "A2"
    sheet.oddHeader.left.text = "&A"  # the sheet's title, on paper
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
