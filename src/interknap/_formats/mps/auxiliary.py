"""The aux file, which says what part of an MPS model is the follower's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from interknap._formats.files import size_limits
from interknap._formats.files.parse_text import numbered_lines, parse_count, parse_number, quote
from interknap._formats.mps.screen import meant
from interknap._model.errors import InputError
from interknap._model.result import Number

_KEYS = {
    **{key: key for key in ("N", "M", "LC", "LR", "LO", "OS", "IC", "IB", "@NAME", "@MPS", "@LP")},
    **dict.fromkeys(("@NUMCONSTRS", "@NUMCONSTR", "@NUMCONSTS"), "M"),
    "@NUMVARS": "N",
    "@OBJSENSE": "OS",
}
_ROW_BLOCKS = ("@CONSTRSBEGIN", "@CONSTRBEGIN", "@CONSTSBEGIN")
_BLOCK_ENDS = ("@VARSEND", "@CONSTRSEND", "@CONSTREND", "@CONSTSEND")
_SENSES = {"1": 1, "+1": 1, "-1": -1, "MIN": 1, "MINIMIZE": 1, "MAX": -1, "MAXIMIZE": -1}


@dataclass
class Aux:
    """``columns`` and ``rows`` hold names or, unless ``is_named``, perhaps indices."""

    columns: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    objective: list[Number] = field(default_factory=list)
    costs: list[Number] = field(default_factory=list)
    budget: Number | None = None
    sense: int = 1
    name: str = ""
    is_named: bool = False
    counts: dict[str, int] = field(default_factory=dict)

    @property
    def is_shortcut(self) -> bool:
        return self.budget is not None or bool(self.costs)


def parse_aux(text: str) -> Aux:
    aux, seen = Aux(), set()
    for number, key, value in _pairs(text, aux):
        place = f"line {number} ({key})"
        if key == "LC":
            aux.columns.append(value)
        elif key == "LR":
            aux.rows.append(value)
        elif key in ("LO", "IC"):
            (aux.objective if key == "LO" else aux.costs).append(meant(parse_number(value, place)))
        elif key in seen:
            raise InputError(f"{place}: this is given twice")
        else:
            seen.add(key)
            _set_once(aux, key, value, place)
    if not (seen or aux.columns or aux.costs):
        raise InputError("the aux file is empty")
    _check_counts(aux)
    return aux


def _set_once(aux: Aux, key: str, value: str, place: str) -> None:
    if key in ("N", "M"):
        aux.counts[key] = parse_count(value, place)
        size_limits.check_item_count(aux.counts[key] - (key == "M"))
    elif key == "IB":
        aux.budget = meant(parse_number(value, place))
    elif key == "@NAME":
        aux.name = value
    elif key == "OS":
        sense = _SENSES.get(value.upper().removesuffix(".0").removesuffix("."))
        if sense is None:
            raise InputError(f"{place}: expected 1, -1, MIN or MAX, not {quote(value)}")
        aux.sense = sense


def _pairs(text: str, aux: Aux) -> Iterator[tuple[int, str, str]]:
    """The file as the keys and values of an indexed aux, whichever kind it is."""
    block, waiting = "", ""
    for number, line in numbered_lines(text, None):
        words = line.split()
        first = words[0].upper()
        if waiting in ("@NAME", "@MPS", "@LP"):
            yield number, waiting, line.strip()
            waiting = ""
        elif first == "@VARSBEGIN" or first in _ROW_BLOCKS or first in _BLOCK_ENDS:
            block, aux.is_named = ("" if first in _BLOCK_ENDS else first), True
        elif block and _belongs(block, words, aux):
            yield number, ("LR" if block in _ROW_BLOCKS else "LC"), words[0]
            yield from ((number, "LO", word) for word in words[1:])
        elif waiting or not first.startswith("#"):
            block = ""
            for word in words:
                if waiting:
                    yield number, waiting, word
                    waiting = ""
                elif not (waiting := _KEYS.get(word.upper(), "")):
                    raise InputError(f"line {number}: {quote(word)} is not a key of an aux file")
    if waiting:
        raise InputError(f"the file is truncated: {waiting} has no value")


def _belongs(block: str, words: list[str], aux: Aux) -> bool:
    """Whether a line is an entry of the open block, which may have no end marker."""
    if words[0].startswith("@"):
        return False
    if block in _ROW_BLOCKS:
        return len(words) == 1
    is_full = len(aux.columns) >= aux.counts.get("N", 0)
    return len(words) == 2 and not (words[0] in ("N", "M", "OS") and is_full)


def _check_counts(aux: Aux) -> None:
    if aux.is_shortcut:
        if aux.budget is None:
            raise InputError("there are costs (IC) but no budget (IB); is the file truncated?")
        return
    for key, what, listed in (("N", "columns", aux.columns), ("M", "rows", aux.rows)):
        if aux.counts.get(key, len(listed)) != len(listed):
            raise InputError(
                f"the follower is said to have {aux.counts[key]} {what}, "
                f"but {len(listed)} are listed"
            )
    if len(aux.objective) != len(aux.columns):
        raise InputError(
            f"the follower has {len(aux.columns)} columns, "
            f"but {len(aux.objective)} objective coefficients (LO)"
        )
