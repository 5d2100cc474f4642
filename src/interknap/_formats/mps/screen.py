"""Checking an MPS file before HiGHS reads it.

HiGHS passes over unknown rows, repeated entries and ``OBJSENSE MAXIMIZE`` on one line, takes a
column called ``name`` for a keyword, and rounds to doubles, all without an error. So each line
is checked here and handed on with numbered rows and columns. The bounds are kept back, since
versions of HiGHS differ on a column that has several.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal

from interknap._formats.files import size_limits
from interknap._formats.files.parse_text import numbered_lines, plain_number, quote
from interknap._formats.mps.bounds import BARE_KINDS, VALUED_KINDS, Bounds
from interknap._model.errors import InputError
from interknap._model.noise import rounded_fraction, spells_a_double
from interknap._model.result import Number

SMALLEST = 1e-12  # HiGHS drops a coefficient that is no larger

_HEADINGS = ("NAME", "OBJSENSE", "OBJNAME")
_SECTIONS = (*_HEADINGS, "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
# Some programs write these with nothing in them.
_EXTENSIONS = ("SOS", "SETS", "QUADOBJ", "QMATRIX", "INDICATORS")

_PULP_SENSE = re.compile(r"^\*\s*SENSE:\s*Maximi[sz]e", re.MULTILINE | re.IGNORECASE)
_PULP_NUMBER = re.compile(r"-?\d\.\d{12}e[+-]\d\d")
# The six fields of fixed MPS, in which a name may have spaces.
_FIXED = re.compile(r" (.{2}) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})")
_FIXED_WIDTH = 61


def survives_doubles(number: Number) -> bool:
    """Whether the shortest spelling of the nearest double is the number itself."""
    size = abs(float(number)) if -(10**300) < number < 10**300 else 0.0
    return not number or (size > SMALLEST and Decimal(repr(float(number))) == number)


class Screen:
    """Gathers the model's names while `lines` yields the text for HiGHS."""

    def __init__(self, is_fixed: bool = False) -> None:
        self._is_fixed = is_fixed
        self.bounds: list[Bounds] = []
        self._in_marker = False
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
            "OBJNAME": self._name_objective,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": self._side,
            "RANGES": self._side,
            "BOUNDS": self._bound,
        }
        section, done = "", set()
        # PuLP's only word on the sense may be a comment. An OBJSENSE section overrules it.
        self.maximise = bool(_PULP_SENSE.search(text[:4096]))
        yield "NAME model\n"
        for number, line in numbered_lines(text, "*"):
            words = line.split(maxsplit=6)
            try:
                if heading := _heading(line, words, section):
                    section, rest = heading
                    if section in done:
                        raise InputError(f"there is a second {section} section")
                    done.add(section)
                    yield self._start(section, rest)
                elif section in handlers and (len(words) > 1 or section in _HEADINGS):
                    is_split = (
                        self._is_fixed and section not in _HEADINGS and "'MARKER'" not in line
                    )
                    yield handlers[section](_fixed_fields(line) if is_split else words)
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
        elif rest:
            (self._sense if section == "OBJSENSE" else self._name_objective)(rest)
        if section == "COLUMNS" and self._objective and self._objective not in self._labels:
            raise InputError(f"the objective {quote(self._objective)} is not in the ROWS section")
        return "" if section in (*_HEADINGS, *_EXTENSIONS, "BOUNDS") else section + "\n"

    def _name_objective(self, words: list[str]) -> str:
        if self._labels:
            raise InputError("OBJNAME must come before the rows")
        self._objective = " ".join(words)
        return ""

    def _sense(self, words: list[str]) -> str:
        if len(words) != 1 or words[0][:3].upper() not in ("MIN", "MAX"):
            raise InputError(f"OBJSENSE must be MIN or MAX, not {quote(' '.join(words))}")
        self.maximise = words[0][:3].upper() == "MAX"
        return ""

    def _row(self, words: list[str]) -> str:
        kind, name = words[0].upper(), words[-1]
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise InputError("a row needs a type (N, L, G or E) and one name")
        if name in self._labels:
            raise InputError(f"there is a second row called {quote(name)}")
        if kind != "N":
            size_limits.check_item_count(len(self.rows) - 1)
            self._labels[name] = f"r{len(self.rows)}"
            self.rows[name] = len(self.rows)
        elif self._objective in (None, name):
            self._objective, self._labels[name] = name, "objective"
        else:
            self._labels[name] = None  # further free rows constrain nothing
        return f" {kind} {self._labels[name]}\n" if self._labels[name] else ""

    def _column(self, words: list[str]) -> str:
        if len(words) == 3 and words[1].upper() == "'MARKER'":
            if words[2].upper() not in ("'INTORG'", "'INTEND'"):
                raise InputError(f"{quote(words[2])} is not a known marker")
            self._in_marker = words[2].upper() == "'INTORG'"
            return ""
        name = words[0]
        if name not in self.columns:
            size_limits.check_item_count(len(self.columns) // 2 + 1)
            self.columns[name] = len(self.columns)
            self.bounds.append(Bounds(self._in_marker))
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
            raise InputError(
                f"{quote(name)} starts a second set of values; keep the one that is meant"
            )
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
        if kind not in VALUED_KINDS + BARE_KINDS:
            raise InputError(f"{quote(kind)} is not a type of bound")
        value = _bound_value(rest.pop()) if self._has_value(kind, rest) else 0.0
        if len(rest) not in (1, 2) or rest[-1] not in self.columns:
            raise InputError(f"the bound {quote(' '.join(words))} names no column of the model")
        if len(rest) == 2:
            self._check_set(rest[0])
        self.bounds[self.columns[rest[-1]]].apply(kind, value, rest[-1])
        return ""

    def _has_value(self, kind: str, words: list[str]) -> bool:
        """Some programs give a value even to a bound that needs none, such as BV."""
        if len(words) == 2 and kind in BARE_KINDS:
            return words[0] in self.columns and words[1] not in self.columns
        return len(words) > 1


def _heading(line: str, words: list[str], section: str) -> tuple[str, list[str]] | None:
    """The section that this line starts, if any, and the rest of the line."""
    keyword = words[0].upper()
    if section in ("", *_HEADINGS):
        keyword, _, name = keyword.partition(":")
        if keyword in _HEADINGS:
            return keyword, line.strip()[len(keyword) :].lstrip(" \t:").split()
        keyword += name
    if keyword in _SECTIONS + _EXTENSIONS and len(words) == 1:
        return keyword, []
    is_sense = keyword == "OBJSENSE" and len(words) == 2 and not line[0].isspace()
    return (keyword, words[1:]) if is_sense else None


def _fixed_fields(line: str) -> list[str]:
    match = _FIXED.fullmatch(line.ljust(_FIXED_WIDTH))
    if match is None:
        raise InputError(f"{quote(line)} does not keep to the columns of fixed MPS")
    return [field for field in map(str.strip, match.groups()) if field]


def _bound_value(word: str) -> float:
    if word.lstrip("+-").lower() in ("inf", "infinity"):
        return -math.inf if word.startswith("-") else math.inf
    return float(_checked(word, must_be_exact=False))


def _checked(word: str, must_be_exact: bool = True) -> str:
    if len(word) <= 15 and word.isascii() and word.isdigit():
        return word
    number = plain_number(word.lower().replace("d", "e"))
    if number is None or "/" in word:
        raise InputError(f"{quote(word)} is not a number such as 1234 or 0.5")
    if must_be_exact and not survives_doubles(meant(number)):
        raise InputError(
            f"{quote(word)} cannot be read exactly from MPS, whose numbers are doubles; "
            "give the instance as .ki, CSV or JSON"
        )
    # PuLP keeps 13 digits, with which three of 2/3 would not fit in 2.
    if _PULP_NUMBER.fullmatch(word) and (near := rounded_fraction(Decimal(word), 13)):
        return repr(float(near))
    return repr(float(Decimal(str(number))))


def meant(number: Number) -> Number:
    """Undo the many digits with which programs print a double: 0.10000000000000001 is 0.1."""
    if isinstance(number, Decimal) and abs(number.adjusted()) < 15 and spells_a_double(number):
        return Decimal(repr(float(number)))
    return number
