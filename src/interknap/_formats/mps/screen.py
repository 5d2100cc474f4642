"""Checking an MPS file before HiGHS reads it.

HiGHS passes over unknown rows, repeated entries and ``OBJSENSE MAXIMIZE`` on one line, takes a
column called ``name`` for a keyword, and rounds to doubles, all without an error. So each line
is checked here and handed on with numbered rows and columns.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import Decimal

from interknap._formats import limits
from interknap._formats.text import numbered_lines, plain_number, quote
from interknap._model.errors import InputError
from interknap._model.result import Number

SMALLEST = 1e-12  # HiGHS drops a coefficient that is no larger

_ORDER = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_VALUED_BOUNDS = ("UP", "LO", "FX", "LI", "UI", "SC", "SI")
_BARE_BOUNDS = ("BV", "FR", "MI", "PL")


def survives_doubles(number: Number) -> bool:
    """Whether the shortest spelling of the nearest double is the number itself."""
    size = abs(float(number)) if -(10**300) < number < 10**300 else 0.0
    return not number or (size > SMALLEST and Decimal(repr(float(number))) == number)


class Screen:
    """Gathers the model's names while `lines` yields the text for HiGHS."""

    def __init__(self) -> None:
        self.name = ""
        self.maximise = False
        self.columns: dict[str, int] = {}
        self.rows: dict[str, int] = {}
        self._labels: dict[str, str | None] = {}
        self._objective: str | None = None
        self._seen: set[str] = set()
        self._set_name: str | None = None

    def lines(self, text: str) -> Iterator[str]:
        handlers: dict[str, Callable[[list[str]], str]] = {
            "OBJSENSE": self._sense,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": self._side,
            "RANGES": self._side,
            "BOUNDS": self._bound,
        }
        section, done = "", set()
        yield "NAME model\n"
        for number, line in numbered_lines(text, "*"):
            words = line.split(maxsplit=6)
            try:
                keyword = words[0].upper()
                if keyword in _ORDER and (len(words) == 1 or section in ("", "NAME")):
                    if keyword in done:
                        raise InputError(f"there is a second {keyword} section")
                    done.add(section := keyword)
                    yield self._start(section, words[1:])
                elif section in handlers and (len(words) > 1 or section == "OBJSENSE"):
                    yield handlers[section](words)
                else:
                    raise InputError(f"{quote(line)} is no part of a linear model in MPS")
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
            if section == "ENDATA":
                return
        raise InputError("the MPS file is truncated: it has no ENDATA line")

    def _start(self, section: str, rest: list[str]) -> str:
        self._seen, self._set_name = set(), None
        if section == "NAME":
            self.name = " ".join(rest)
        elif section == "OBJSENSE":
            return self._sense(rest) if rest else ""
        return "" if section == "NAME" else section + "\n"

    def _sense(self, words: list[str]) -> str:
        if len(words) != 1 or words[0][:3].upper() not in ("MIN", "MAX"):
            raise InputError(f"OBJSENSE must be MIN or MAX, not {quote(' '.join(words))}")
        self.maximise = words[0][:3].upper() == "MAX"
        return ""

    def _row(self, words: list[str]) -> str:
        kind, name = words[0].upper(), words[1]
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise InputError("a row needs a type (N, L, G or E) and a name without spaces")
        if name in self._labels:
            raise InputError(f"there is a second row called {quote(name)}")
        if kind != "N":
            limits.check_item_count(len(self.rows) - 1)
            self._labels[name] = f"r{len(self.rows)}"
            self.rows[name] = len(self.rows)
        elif self._objective is None:
            self._objective, self._labels[name] = name, "objective"
        else:
            self._labels[name] = None  # further free rows constrain nothing
        return f" {kind} {self._labels[name]}\n" if self._labels[name] else ""

    def _column(self, words: list[str]) -> str:
        if len(words) == 3 and words[1].upper() == "'MARKER'":
            if words[2].upper() not in ("'INTORG'", "'INTEND'"):
                raise InputError(f"{quote(words[2])} is not a known marker")
            return f" marker 'MARKER' {words[2].upper()}\n"
        name = words[0]
        if name not in self.columns:
            limits.check_item_count(len(self.columns) // 2 + 1)
            self.columns[name] = len(self.columns)
            self._seen = set()
        elif self.columns[name] != len(self.columns) - 1:
            raise InputError(f"the entries of column {quote(name)} are not together")
        label = f"c{self.columns[name]}"
        return self._entries(label, words[1:]) or f" {label} objective 0\n"

    def _side(self, words: list[str]) -> str:
        if len(words) % 2:
            self._check_set(words[0])
        return self._entries("set", words[len(words) % 2 :])

    def _check_set(self, name: str) -> None:
        if self._set_name not in (None, name):
            raise InputError(f"{quote(name)} starts a second set of values; keep only one")
        self._set_name = name

    def _entries(self, label: str, words: list[str]) -> str:
        if len(words) not in (2, 4):
            raise InputError("expected one or two pairs of a row's name and a number")
        text = ""
        for row, word in zip(words[::2], words[1::2], strict=True):
            if row not in self._labels:
                raise InputError(f"the row {quote(row)} is not in the ROWS section")
            if row in self._seen:
                raise InputError(f"there is a second entry for the row {quote(row)}")
            self._seen.add(row)
            if self._labels[row]:
                text += f" {label} {self._labels[row]} {_checked(word)}\n"
        return text

    def _bound(self, words: list[str]) -> str:
        kind, *rest = words
        kind = kind.upper()
        if kind not in _VALUED_BOUNDS + _BARE_BOUNDS:
            raise InputError(f"{quote(kind)} is not a type of bound")
        value = _bound_value(rest.pop()) if kind in _VALUED_BOUNDS or len(rest) == 3 else ""
        if len(rest) not in (1, 2) or rest[-1] not in self.columns:
            raise InputError(f"the bound {quote(' '.join(words))} names no column of the model")
        if len(rest) == 2:
            self._check_set(rest[0])
        return f" {kind} set c{self.columns[rest[-1]]} {value if kind in _VALUED_BOUNDS else ''}\n"


def _bound_value(word: str) -> str:
    if word.lstrip("+-").lower() in ("inf", "infinity"):
        return "-1e30" if word.startswith("-") else "1e30"
    return _checked(word, must_be_exact=False)


def _checked(word: str, must_be_exact: bool = True) -> str:
    if len(word) <= 15 and word.isascii() and word.isdigit():
        return word
    number = plain_number(word.lower().replace("d", "e"))
    if number is None or "/" in word:
        raise InputError(f"{quote(word)} is not a number such as 1234 or 0.5")
    if must_be_exact and not survives_doubles(meant(number)):
        raise InputError(
            f"{quote(word)} cannot be read exactly from MPS, whose numbers are doubles; "
            "use at most 15 digits, or give the instance as .ki, CSV or JSON"
        )
    return repr(float(Decimal(str(number))))


def meant(number: Number) -> Number:
    """Undo the 17 digits with which programs print a double: 0.10000000000000001 is 0.1."""
    if isinstance(number, Decimal) and abs(number.adjusted()) < 15:
        double = float(number)
        if number in (Decimal(f"{double:.17g}"), Decimal(f"{double:.16g}")):
            return Decimal(repr(double))
    return number
