"""Numbers as people write them in cells, and the decimal mark that a table uses."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import filterfalse
from typing import NamedTuple

from interknap._formats.files.parse_text import plain_number, plain_wholes, quote
from interknap._model.arguments import is_whole
from interknap._model.columns import AS_INFINITE
from interknap._model.errors import InputError
from interknap._model.noise import as_floats
from interknap._model.numbers import INFINITY, is_missing
from interknap._model.result import Number

Place = Callable[[str, int], str]

UNCALCULATED = "=(never calculated)"

_CURRENCY = re.compile(
    # Before the number or after it, and inside or outside its sign or brackets.
    r"(?:^|(?<=^[-(+]))\s*(?:[A-Z]{0,2}\$|[€£¥₹]|USD|EUR|GBP|CHF)|(?:[$€£¥₹]|USD|EUR|GBP|CHF)(?=\)?$)"
)
_BARE_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_BARE_DECIMAL = re.compile(r"(?!-0$)-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]{1,20})?")
_DASHES = ("-", "\u2013", "\u2014")
_NEGATIVE = re.compile(r"\(\s*([\d.,].*?)\s*\)|([\d.,].*?)\s*-|[-\u2013]\s*([\d.,].*)")
_INFINITE = re.compile(r"\+?(?:inf|infinity|infinite|\u221e)|never", re.IGNORECASE)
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
    """A number that a workbook or a frame holds as a number: no decimal mark is in doubt."""


class Doubtful(Stored):
    """A formula's saved value that may not be its result."""


class _Exact(Stored):
    """A Decimal or a Fraction in a frame, which carries no floating-point noise."""


def cell_text(value: object) -> str:
    """The cell for a value of a workbook or a frame."""
    if type(value) is str:
        return value
    if is_missing(value):
        return ""
    if isinstance(value, float):
        return Stored(float.__repr__(value).removesuffix(".0"))
    if is_whole(value):
        return Stored(value)
    if isinstance(value, Decimal | Fraction):
        return _Exact(value) if plain_number(str(value)) is not None else str(value)
    return str(value).removesuffix(" 00:00:00")


def other_values(cells: list[str], has_point: bool) -> tuple[str | int | float | Decimal, ...]:
    """The cells of a column that is no field. Text becomes numbers only if nothing is lost.

    So ``007`` stays text, as does ``1.250`` unless the table surely ``has_point`` for its mark.
    """
    pattern = _BARE_DECIMAL if has_point else _BARE_WHOLE
    if all(pattern.fullmatch(cell) for cell in cells if cell):
        return tuple(Decimal(cell) if "." in cell else int(cell) if cell else "" for cell in cells)
    return tuple(map(_stored_value, cells))


def _stored_value(cell: str) -> str | int | float | Decimal:
    if not isinstance(cell, Stored) or "/" in cell:
        return "" if cell == UNCALCULATED else str(cell)
    if isinstance(cell, _Exact):
        return Decimal(cell)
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
        text, currency = (text[: match.start()] + text[match.end() :]).strip(), match[0].strip()
    if _INFINITE.fullmatch(text):
        return _Reading(INFINITY, INFINITY)
    # Accounts show zero as a dash, and a loss in brackets or with its sign behind.
    if text in _DASHES:
        text = "0"
    elif len(text) < 2000 and (match := _NEGATIVE.fullmatch(text)):
        text = "-" + match[match.lastindex or 0]
    return _Reading(_value(text, "."), _value(text, ","), currency)


def is_number(cell: str) -> bool:
    return _read(cell)[:2] != (None, None)


def is_dash(cell: str) -> bool:
    return cell.strip() in _DASHES


def is_infinite(cell: str) -> bool:
    """Whether the cell says, in a word or with a number, what MIP solvers take as infinite."""
    return (_read(cell).point or 0) >= AS_INFINITE


class NotANumber(InputError):
    """A cell's ``field`` and position ``at``, for the caller to describe."""

    def __init__(self, field: str, at: int) -> None:
        self.field, self.at = field, at


def parse_columns(
    columns: Mapping[str, list[str]],
    place: Place,
    decimal: str | None,
    presume_point: bool,
    is_exact: bool = False,
) -> dict[str, Sequence[Number | float]]:
    """Read every cell under one decimal mark: the given one, or the one that the cells show.

    If none shows it, ``1,234`` is refused, and so is ``1.234`` unless ``presume_point``.
    Long numbers become floats, which may carry noise, unless their text ``is_exact``.
    """
    numbers: dict[str, Sequence[Number | float]] = {}
    readings, simple_marks = {}, {}
    for field, cells in columns.items():
        if wholes := plain_wholes(cells):
            numbers[field] = wholes
        elif set(map(type, cells)) <= {Stored, Doubtful}:
            numbers[field] = [int(x) if x.lstrip("-").isdigit() else float(x) for x in cells]
        elif simple := _simple_mark(cells):
            simple_marks[field], witness = simple
            readings[field] = {witness: _read(witness)}
        else:
            readings[field] = _read_each(cells)

    def describe(field: str, cell: str) -> str:
        at = next(at for at, c in enumerate(columns[field]) if c == cell and type(c) is str)
        return f"{place(field, at)}: {quote(cell.strip())}"

    _check_numbers(columns, readings)
    _check_currencies(readings, describe)
    mark = decimal or _find_mark(readings, describe, presume_point)
    for field, known in readings.items():
        cells = columns[field]
        if simple_marks.get(field) == mark:
            numbers[field] = [float(cell.replace(",", ".")) for cell in cells]
        else:
            known = _read_each(cells) if field in simple_marks else known
            exactly = _apply_mark(cells, known, mark, partial(place, field))
            keep = is_exact or _Exact in map(type, cells)
            numbers[field] = exactly if keep else as_floats(exactly)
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
            number = _read(cell).point
        else:
            number = known[cell].point if mark == "." else known[cell].comma
        if number is None:
            raise InputError(
                f"{place(at)}: {quote(cell.strip())} is not a number with the decimal mark {mark!r}"
            )
        numbers.append(number)
    return numbers


def _check_numbers(
    columns: Mapping[str, list[str]], readings: dict[str, dict[str, _Reading]]
) -> None:
    """Refuse the first cell, row by row, that is no number under either mark."""
    faults = []
    for order, (field, known) in enumerate(readings.items()):
        if cell := [cell for cell, reading in known.items() if reading[:2] == (None, None)][:1]:
            faults.append((columns[field].index(cell[0]), order, field))
    if faults:
        at, _, field = min(faults)
        raise NotANumber(field, at)


def _check_currencies(
    readings: dict[str, dict[str, _Reading]], describe: Callable[[str, str], str]
) -> None:
    for field, known in readings.items():
        currency = ""
        for cell, reading in known.items():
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
