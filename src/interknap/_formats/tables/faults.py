"""Cells that hold no number, or that may not hold the number which was meant.

No advice here may change the problem. Leaving out an item's row would take the item from the
follower as well, so that is offered only for a row without numbers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from interknap._formats.files.parse_text import quote
from interknap._formats.tables.cells import UNCALCULATED, Doubtful, Place, is_dash, is_number
from interknap._formats.tables.rows import base_field
from interknap._model.errors import InputError
from interknap._model.noise import rounded_fraction
from interknap._model.notes import note

_RECALCULATE = (
    "open the workbook in a spreadsheet program, calculate it in full (Ctrl+Shift+F9 in "
    "LibreOffice, Ctrl+Alt+F9 in Excel) and save it"
)
_NEVER = "inf if the item cannot be blocked"

# Excel saves 0.666666667 in CSV. With fewer places, a person may well mean what they typed.
_SHOWN_PLACES = 7
_SAMPLE = 1000  # rows in which to look for such numbers


def check_calculated(columns: Mapping[str, list[str]], place: Place) -> None:
    for field, cells in columns.items():
        if UNCALCULATED in cells:
            raise InputError(
                f"{place(field, cells.index(UNCALCULATED))} has a formula that was never "
                f"calculated; {_RECALCULATE}, or write values in place of the formulas"
            )
        if Doubtful in (kinds := list(map(type, cells))):
            note(
                f"{place(field, kinds.index(Doubtful))} has a formula whose saved value is 0, and "
                f"which may never have been calculated; if 0 is wrong, {_RECALCULATE}"
            )


def no_number(columns: Mapping[str, list[str]], field: str, at: int, row: int) -> str:
    """What is wrong with a cell that should hold a number, and the way out."""
    cell = columns[field][at].strip()
    fault = f": {quote(cell)} is not a number" if cell else " is empty"
    others = [cells[at] for cells in columns.values() if not is_dash(cells[at])]
    if len(columns) > 1 and not any(map(is_number, others)):
        return (
            f"{fault}, and the row has no numbers; fill them in or, if it is no item, leave it out "
            f"with --skip-row {row} (skip_rows= in Python)"
        )
    advice = "write it in digits with no unit" if cell else "fill it in"
    if field == "deviation":  # to drop a percent sign would change the problem
        advice = "write the amount by which the profit may fall, which is 0 if it is certain"
    return f"{fault}; {advice}" + (f", or write {_NEVER}" if base_field(field) == "cost" else "")


def note_doubts(
    cells: Mapping[str, list[str]], numbers: Mapping[str, Sequence[Any]], place: Place
) -> None:
    """Point out what was read as it stands, but often means something else."""
    for field, column in numbers.items():
        if field != "copies" and len(column) > 2 and not any(column):
            note(f"{place(field, 0)} is 0, and so is the whole column; is that meant?")
    for field, column in numbers.items():
        if base_field(field) == "cost" and 0 in column:
            at = next((at for at, cell in enumerate(cells[field]) if is_dash(cell)), None)
            if at is not None:
                note(f"{place(field, at)} is a dash, taken as a cost of 0; write {_NEVER}")
        if base_field(field) in ("weight", "cost"):
            _note_rounded_fractions(column, field, place)


def _note_rounded_fractions(numbers: Sequence[Any], field: str, place: Place) -> None:
    decimals = {
        at: Decimal(str(x))
        for at, x in enumerate(numbers[:_SAMPLE])
        if isinstance(x, float | Decimal)
    }
    long = {
        at: (x, rounded_fraction(x, len(x.as_tuple().digits)))
        for at, x in decimals.items()
        if x.is_finite() and _SHOWN_PLACES <= -int(x.as_tuple().exponent) < 30
    }
    if all(near and len(x.as_tuple().digits) < 15 for x, near in long.values()):
        for at, (number, near) in list(long.items())[:1]:
            note(
                f"{place(field, at)} is {number}, taken exactly as written; if {near} is meant, "
                "write that, or read the workbook itself and not a CSV file saved from it"
            )
