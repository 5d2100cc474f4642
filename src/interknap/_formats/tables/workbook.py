"""The rows of one sheet of an xlsx workbook."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from interknap._formats import limits
from interknap._formats.tables.cells import Stored
from interknap._formats.tables.header import Columns, Row, find_header, fold
from interknap._formats.text import quote
from interknap._model.errors import InputError

UNCALCULATED = "=(no saved value)"


def sheet_rows(data: bytes, sheet: str | None, columns: Columns) -> tuple[str, list[Row]]:
    """The title and the rows of the named sheet, or of the only one that holds a table."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more of a member than the size stated here.
            limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
            return _read(data, sheet, columns)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # openpyxl has no one exception for a damaged file
        raise InputError(
            f"this is not an xlsx workbook, or it is damaged ({str(error)[:100]}); "
            "save it again as .xlsx or CSV"
        ) from None


def _read(data: bytes, sheet: str | None, columns: Columns) -> tuple[str, list[Row]]:
    with closing(_open(data, values=True)) as book:
        chosen = _choose(book.worksheets, sheet, columns)
        blanks: dict[int, list[int]] = {}
        rows = dict(_rows(chosen, blanks))
    if blanks:
        # A formula that was never calculated looks empty, and a row of them would be skipped.
        with closing(_open(data, values=False)) as book:
            for number, cells in _cells(book[chosen.title]):
                for at in blanks.get(number, ()):
                    if cells[at].data_type == "f":
                        rows[number] = row = list(rows.get(number, ()))
                        row.extend([""] * (at + 1 - len(row)))
                        row[at] = UNCALCULATED
    return chosen.title, sorted(rows.items())


def _open(data: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _choose(sheets: list[Any], wanted: str | None, columns: Columns) -> Any:
    if wanted is not None:
        for sheet in sheets:
            if fold(sheet.title) == fold(str(wanted)):
                return sheet
        titles = ", ".join(quote(sheet.title) for sheet in sheets)
        raise InputError(f"there is no sheet {wanted!r}; the workbook has {titles}")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    headers = {sheet: find_header(_rows(sheet, {}), columns) for sheet in visible}
    tables = [sheet for sheet in visible if headers[sheet].is_complete]
    if len(tables) > 1:
        titles = ", ".join(quote(sheet.title) for sheet in tables)
        raise InputError(
            f"the sheets {titles} each hold a table; choose one with --sheet (sheet= in Python)"
        )
    return max(visible, key=lambda sheet: headers[sheet].score)


def _cells(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state too few, which would cut the table short
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        limits.check_item_count(number - 1, "rows")
        limits.check_cell_count(count)
        yield number, cells


def _rows(sheet: Any, blanks: dict[int, list[int]]) -> Iterator[Row]:
    """The rows that are not empty. ``blanks`` gathers the cells that exist without a value."""
    for number, cells in _cells(sheet):
        texts = [_text(cell.value) for cell in cells]
        if "" in texts:
            found = [
                at
                for at, cell in enumerate(cells)
                if cell.value is None and cell.data_type == "n" and hasattr(cell, "row")
            ]
            if found:
                blanks[number] = found
        if "".join(texts).strip():
            yield number, texts


def _text(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest is the noise of its arithmetic, as in =0.1*3.
        return Stored(f"{value:.15g}" if abs(value) < 1e15 else repr(value))
    return "" if value is None else str(value)
