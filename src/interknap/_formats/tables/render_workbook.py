"""Writing a workbook in which text stays text."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from interknap._formats.tables.render import escape_name
from interknap._model.errors import InputError
from interknap._model.numbers import spell

Columns = Mapping[str, Sequence[Any]]

# Excel's limits.
MOST_CHARACTERS = 32_767
_MOST_ROWS = 1_048_575
_EXACT_BELOW = 10**15

_SAMPLED_ROWS = 200  # for the widths of the columns
_WIDEST = 50
# What XML cannot hold is written as _x001B_, so text that already looks so is escaped as well.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def render_workbook(sheets: Mapping[str, Columns]) -> bytes:
    """An xlsx file with a sheet for each table. Their headers stay in view."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for columns in sheets.values():
        _check_size(columns)
    book, bold = Workbook(write_only=True), Font(bold=True)
    for title, columns in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, (header, cells) in enumerate(columns.items(), 1):
            longest = max(len(str(cell)) for cell in (header, *islice(cells, _SAMPLED_ROWS)))
            sheet.column_dimensions[get_column_letter(number)].width = min(longest, _WIDEST) + 3
        headers = [_text_cell(sheet, header) for header in columns]
        for cell in headers:
            cell.font = bold
        sheet.append(headers)
        for row in zip(*columns.values(), strict=True):
            sheet.append([_cell(sheet, value) for value in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _check_size(columns: Columns) -> None:
    for header, cells in columns.items():
        if len(cells) > _MOST_ROWS:
            raise InputError(f"a workbook holds at most {_MOST_ROWS:,} rows; write .csv instead")
        for row, cell in enumerate(cells, 2):
            if isinstance(cell, str) and len(_escaped(cell)) > MOST_CHARACTERS:
                raise InputError(
                    f"row {row}, column {header!r} has more than the {MOST_CHARACTERS:,} "
                    "characters that a workbook's cell holds; write .csv instead"
                )


def _cell(sheet: Any, value: Any) -> Any:
    if value is None or isinstance(value, str):
        return _text_cell(sheet, value) if value else None
    if isinstance(value, float) and math.isfinite(value):
        return value
    if not -_EXACT_BELOW < value < _EXACT_BELOW:
        return _text_cell(sheet, spell(value))  # as a number, it would lose digits
    return value if isinstance(value, int) else float(value)


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _escaped(text))
    cell.data_type = "s"  # openpyxl would take "=1+1" for a formula, and "#N/A" for an error
    if escape_name(text) != text:
        cell.quotePrefix = True  # and so would a spreadsheet, once the cell is edited
    return cell


def _escaped(text: str) -> str:
    return _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
