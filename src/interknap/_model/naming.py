"""Finding the items that a user gives by name or by position."""

from __future__ import annotations

import difflib
import re
import reprlib
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from interknap._model.arguments import is_whole
from interknap._model.errors import InputError
from interknap._model.notes import note

_NUMBERED = re.compile(r"#([1-9][0-9]{0,9})")
_MOST_COMPARED = 10_000  # names in which to look for a misspelling: about a tenth of a second


class Finder:
    """Looks items up. ``aliases`` are second names, such as those of a model's leader columns."""

    def __init__(self, size: int, names: Sequence[str] | None, aliases: Sequence[str] = ()) -> None:
        self._size, self._names, self._aliases = size, names or (), aliases

    @cached_property
    def _exact(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for at, name in enumerate(self._names):
            found.setdefault(name, []).append(at)
        return {name: [at] for at, name in enumerate(self._aliases)} | found

    @cached_property
    def _loose(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for name in self._exact:
            groups.setdefault(_loosely(name), []).append(name)
        return groups

    def matches(self, name: str) -> list[int]:
        """The items of this name. Case and spacing matter only where they tell two apart."""
        if name not in self._exact and len(alike := self._loose.get(_loosely(name), [])) == 1:
            name = alike[0]
        if name in self._exact:
            return self._exact[name]
        # Summaries call an item by its number, from 1, where it has no name.
        match = _NUMBERED.fullmatch(name.strip())
        return [int(match[1]) - 1] if match and int(match[1]) <= self._size else []

    def position(self, name: str) -> int:
        """The one item of this name."""
        found = self.matches(name)
        if len(found) > 1:
            raise InputError(
                f"{len(found)} items are called {reprlib.repr(name)}; tell them apart by "
                f"their numbers, such as #{found[0] + 1} and #{found[1] + 1}"
            )
        if not found:
            raise InputError(
                f"the instance has no item called {reprlib.repr(name)}{self._hint(name)}"
            )
        return found[0]

    def _hint(self, name: str) -> str:
        if name.strip().isdecimal() and 0 < len(name) < 10 and 1 <= int(name) <= self._size:
            return f"; for the item of that number, counted from 1, give '#{int(name)}'"
        if not self._names:
            return f"; its items are called #1 to #{self._size}"
        near = difflib.get_close_matches(name[:100], self._names[:_MOST_COMPARED], 1)
        return f"; did you mean {near[0]!r}?" if near else ""

    def positions(self, items: object, argument: str) -> tuple[int, ...]:
        """The position of each of ``items``, in their order and with their repeats.

        They are names, or positions from 0, or one of either, or a truth value for each item.
        """
        if isinstance(items, Mapping):
            raise InputError(f"{argument} must be a list of names or positions, not a mapping")
        is_many = isinstance(items, Iterable) and not isinstance(items, str | bytes)
        listed: list[Any] = [] if items is None else list(items) if is_many else [items]  # type: ignore[call-overload]
        if listed and all(isinstance(item, bool | np.bool_) for item in listed):
            if len(listed) != self._size:
                raise InputError(
                    f"{argument} has {len(listed)} truth values, but there are {self._size} items"
                )
            return tuple(at for at, chosen in enumerate(listed) if chosen)
        try:
            return tuple(map(self._one, listed))
        except InputError as error:
            raise InputError(f"{argument}: {error}") from None

    def note_numeric_names(self, items: object, argument: str) -> None:
        """Where items are called 1, 2, 3, whoever gives the number 2 may not mean a position."""
        listed = [items] if is_whole(items) else items if isinstance(items, Collection) else ()
        for item in filter(is_whole, listed):
            if self._exact.get(str(item), [item]) != [item]:
                note(
                    f"{argument}: {item} is taken as a position, counted from 0; "
                    f"for the item of that name, give '{item}'"
                )
                return

    def _one(self, item: object) -> int:
        if isinstance(item, str):
            return self.position(item)
        if isinstance(item, float | Decimal) and float(item).is_integer():
            item = int(item)
        if not is_whole(item):
            raise InputError(f"expected a name or a position from 0, not {reprlib.repr(item)}")
        if not 0 <= int(item) < self._size:
            hint = f"; for the item of that name, give '{item}'" if str(item) in self._exact else ""
            raise InputError(f"there is no position {item} among {self._size} items{hint}")
        return int(item)


def _loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def item_label(names: Sequence[str] | None, at: int) -> str:
    """An item's name in quotation marks, or else its number, for a message."""
    return reprlib.repr(names[at]) if names and names[at].strip() else f"#{at + 1}"
