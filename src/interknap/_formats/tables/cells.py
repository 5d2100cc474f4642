"""Numbers as people write them in cells, and the decimal mark that a table uses."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import filterfalse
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
_SIMPLE = {mark: re.compile(rf"[0-9]+(?:[{mark}][0-9]+)?") for mark in ".,"}
_WITHOUT_GROUPS = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}


class Stored(str):
    """A number that a workbook holds as a number, so that no decimal mark is in doubt."""


def stored_value(cell: str) -> str | int | float:
    """The number that a workbook holds, or else the text."""
    if not isinstance(cell, Stored):
        return cell
    return int(cell) if cell.lstrip("-").isdigit() else float(cell)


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
) -> dict[str, Sequence[Number | float]]:
    """Read every cell under one decimal mark: the given one, or the one that the cells show.

    If none shows it, ``1,234`` is refused, and so is ``1.234`` unless ``presume_point``.
    """
    numbers: dict[str, Sequence[Number | float]] = {}
    readings, simple_marks = {}, {}
    for field, cells in columns.items():
        if wholes := plain_wholes(cells):
            numbers[field] = wholes
        elif simple := _simple_mark(cells):
            simple_marks[field], witness = simple
            readings[field] = {witness: _read(witness)}
        else:
            readings[field] = _read_each(cells)

    def describe(field: str, cell: str) -> str:
        at = next(at for at, c in enumerate(columns[field]) if c == cell and type(c) is str)
        return f"{place(field, at)}: {quote(cell.strip())}"

    _check_readings(readings, describe)
    mark = decimal or _find_mark(readings, describe, presume_point)
    for field, known in readings.items():
        cells = columns[field]
        if simple_marks.get(field) == mark:
            numbers[field] = [float(cell.replace(",", ".")) for cell in cells]
        else:
            known = _read_each(cells) if field in simple_marks else known
            numbers[field] = _apply_mark(cells, known, mark, partial(place, field))
    return numbers


def _read_each(cells: list[str]) -> dict[str, _Reading]:
    typed = dict.fromkeys(cell for cell in cells if not isinstance(cell, Stored))
    return {cell: _read(cell) for cell in typed}


def _simple_mark(cells: list[str]) -> tuple[str, str] | None:
    """The mark of a column of short, bare decimals, and the cell that best shows it.

    A float keeps up to 15 digits exactly, and floats are scaled many times faster.
    """
    if set(map(type, cells)) != {str} or max(map(len, cells)) > 15:
        return None
    for mark, pattern in _SIMPLE.items():
        if all(map(pattern.fullmatch, cells)):
            marked = [cell for cell in cells if mark in cell]
            other_way = _GROUPED["," if mark == "." else "."]
            return mark, next(filterfalse(other_way.fullmatch, marked), marked[0])
    return None


def _apply_mark(
    cells: list[str], known: dict[str, _Reading], mark: str, place: Callable[[int], str]
) -> list[Number]:
    numbers = []
    for at, cell in enumerate(cells):
        if isinstance(cell, Stored):
            number = plain_number(cell)
        else:
            number = known[cell].point if mark == "." else known[cell].comma
        if number is None:
            raise InputError(
                f"{place(at)}: {quote(cell.strip())} is not a number with the decimal mark {mark!r}"
            )
        numbers.append(number)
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
