"""Numbers as people write them in cells, and the decimal mark that a table uses."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from interknap._formats.text import plain_number, plain_wholes, quote
from interknap._model.errors import InputError
from interknap._model.result import Number

Place = Callable[[str, int], str]

_CURRENCY = re.compile(r"^(?:[A-Z]{0,2}\$|[€£¥₹]|USD|EUR|GBP|CHF)|(?:[$€£¥₹]|USD|EUR|GBP|CHF)$")
_SPACES = " \u00a0\u202f\u2009'\u2019"
_FULL_WIDTH = 0xFEE0
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u200b": None, "\u200e": None, "\u200f": None, "\ufeff": None}
    | {chr(ord(char) + _FULL_WIDTH): char for char in "0123456789.,"}
)


def _grouped(separators: str, mark: str) -> re.Pattern[str]:
    """Groups of three, or the Indian 12,34,567, and then perhaps decimals."""
    whole = rf"[1-9]\d{{0,2}}(?P<gap>[{separators}])(?:\d{{3}}(?P=gap))*\d{{3}}"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(rf"[+-]?(?:{whole}{indian})(?:[{mark}]\d*)?", re.ASCII)


_GROUPED = {".": _grouped("," + _SPACES, "."), ",": _grouped("." + _SPACES, ",")}
_WITHOUT_GROUPS = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}


class Stored(str):
    """A number that a workbook holds as a number, so that no decimal mark is in doubt."""


class _Reading(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma."""

    point: Number | None
    comma: Number | None
    currency: str = ""


def _value(text: str, mark: str) -> Number | None:
    if len(text) < 2000 and _GROUPED[mark].fullmatch(text):
        return plain_number(text.translate(_WITHOUT_GROUPS[mark]))
    if mark == ",":
        return None if "." in text else plain_number(text.replace(",", "."))
    return plain_number(text)


def _read(cell: str) -> _Reading:
    text, currency = cell.strip(), ""
    if not text.isascii():
        text = text.translate(_LOOKALIKES).strip()
    if match := _CURRENCY.search(text):
        text, currency = (text[: match.start()] + text[match.end() :]).strip(), match[0]
    return _Reading(_value(text, "."), _value(text, ","), currency)


def parse_columns(
    columns: Mapping[str, list[str]], place: Place, decimal: str | None, presume_point: bool
) -> dict[str, list[Number]]:
    """Read every cell under one decimal mark: the given one, or the one that the cells show.

    If none shows it, ``1,234`` is refused, and so is ``1.234`` unless ``presume_point``.
    """
    numbers, readings = {}, {}
    for field, cells in columns.items():
        if wholes := plain_wholes(cells):
            numbers[field] = wholes
        else:
            readings[field] = {cell: _read(cell) for cell in cells if not isinstance(cell, Stored)}

    def describe(field: str, cell: str) -> str:
        at = next(at for at, c in enumerate(columns[field]) if c == cell and type(c) is str)
        return f"{place(field, at)}: {quote(cell.strip())}"

    _check_readings(readings, describe)
    mark = decimal or _find_mark(readings, describe, presume_point)
    for field, known in readings.items():
        values = {cell: read.point if mark == "." else read.comma for cell, read in known.items()}
        for cell, value in values.items():
            if value is None:
                raise InputError(
                    f"{describe(field, cell)} is not a number with the decimal mark {mark!r}"
                )
        column = [plain_number(c) if isinstance(c, Stored) else values[c] for c in columns[field]]
        if None in column:
            raise InputError(f"{place(field, column.index(None))} is not a finite number")
        numbers[field] = [value for value in column if value is not None]
    return numbers


def _check_readings(
    readings: dict[str, dict[str, _Reading]], describe: Callable[[str, str], str]
) -> None:
    for field, known in readings.items():
        currency = ""
        for cell, reading in known.items():
            if reading.point is None and reading.comma is None:
                raise InputError(
                    f"{describe(field, cell)} is not a number; write it in digits with no unit, "
                    "or leave the row out with --skip-row (skip_rows= in Python)"
                )
            currency = currency or reading.currency
            if reading.currency not in ("", currency):
                raise InputError(
                    f"{describe(field, cell)} is not in {currency}, as the cells above it are; "
                    "convert the column to one currency"
                )


def _find_mark(
    readings: dict[str, dict[str, _Reading]],
    describe: Callable[[str, str], str],
    presume_point: bool,
) -> str:
    shown: dict[str, tuple[str, str]] = {}
    doubtful = None
    for field, known in readings.items():
        for cell, (point, comma, _) in known.items():
            if point is None or comma is None:
                shown.setdefault("." if comma is None else ",", (field, cell))
            elif point != comma and not doubtful and not (presume_point and "." in cell):
                doubtful = (field, cell)
    if len(shown) > 1:
        raise InputError(
            f"{describe(*shown['.'])} has a decimal point, but {describe(*shown[','])} has a "
            "decimal comma; write all numbers the same way"
        )
    if doubtful and not shown:
        point, comma, _ = readings[doubtful[0]][doubtful[1]]
        raise InputError(
            f"{describe(*doubtful)} is ambiguous: it is {point} with --decimal point, "
            f"and {comma} with --decimal comma (decimal='.' or ',' in Python)"
        )
    return next(iter(shown), ".")
