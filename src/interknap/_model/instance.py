"""The problem that a user poses."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from numbers import Integral
from typing import Any, NamedTuple, NoReturn, Self, SupportsFloat

import numpy as np

from interknap._model.arguments import is_whole
from interknap._model.columns import Column, Wholes, as_sequence, make_column
from interknap._model.errors import InputError
from interknap._model.numbers import exact, is_missing, rounded, scale_down, simplest, spell
from interknap._model.result import Number

Amount = int | float | Decimal | Fraction | SupportsFloat
Locate = Callable[[str, int], str]

_MAX_PLACES = 100
_NOT_TEXT = re.compile("[\x00\ud800-\udfff]")  # no text file can hold these
_FIELDS = ("profits", "weights", "costs", "capacity", "budget", "copies", "names")


class Scaled(NamedTuple):
    """An instance in whole numbers: each is the user's number times its scale.

    The capacity and the budget are then rounded down, which changes nothing that fits in them.
    """

    profits: Wholes
    weights: Wholes
    costs: Wholes
    copies: Wholes
    capacity: int
    budget: int
    profit_scale: int
    weight_scale: int
    cost_scale: int


class ModelNames(NamedTuple):
    """What an MPS model calls itself, and each item's column for either player."""

    model: str
    leader: tuple[str, ...]
    follower: tuple[str, ...]
    negates_profit: bool  # its leader maximises the negative of the profit


class Instance:
    """A knapsack interdiction problem. It is immutable, comparable and picklable.

    The leader blocks items whose costs fit in the budget. The follower then packs the most
    profitable of the others whose weights fit in the capacity. The leader minimises that profit.

    Parameters
    ----------
    profits, weights, costs
        A non-negative number for each item, in a list, a NumPy array or a pandas column.
        Ints, Decimals and Fractions are exact, and a float stands for its shortest spelling.
        Scaled to whole numbers, each column may total at most ``2**61``.
    capacity
        The most weight that the follower may pack.
    budget
        The most that the leader may spend.
    copies
        How many there are of each item; one each by default. Copies are blocked one by one.
    names
        A name for each item.
    round_to
        Round every number to so many decimal places first. By default none is rounded.

    Raises
    ------
    InputError
        If any of these cannot be used. The message names the field and the item.
    """

    _columns: dict[str, Column]
    _scaled: Scaled
    _model_names: ModelNames | None = None
    capacity: Number
    budget: Number
    names: tuple[str, ...] | None

    def __init__(
        self,
        profits: Iterable[Amount],
        weights: Iterable[Amount],
        costs: Iterable[Amount],
        capacity: Amount,
        budget: Amount,
        copies: Iterable[Amount] | None = None,
        names: Iterable[object] | None = None,
        *,
        round_to: int | None = None,
    ) -> None:
        given = (profits, weights, costs, capacity, budget, copies, names)
        self._fill(dict(zip(_FIELDS, given, strict=True)), round_to, _by_index)

    @classmethod
    def _build(
        cls,
        fields: Mapping[str, object],
        round_to: int | None = None,
        locate: Locate | None = None,
        model_names: ModelNames | None = None,
    ) -> Self:
        """As the constructor, with ``locate`` to name an entry by its place in a file."""
        instance = cls.__new__(cls)
        instance._fill(fields, round_to, locate or _by_index)
        instance.__dict__["_model_names"] = model_names
        return instance

    def _fill(self, fields: Mapping[str, object], round_to: int | None, locate: Locate) -> None:
        round_to = check_places(round_to)
        entries = _line_up(fields)
        columns = {}
        counts = np.frombuffer(np.ones(len(entries["profits"]), np.int64).tobytes(), np.int64)
        if "copies" in entries:
            columns["copies"] = _make_copies(entries["copies"], locate)
            counts = columns["copies"].wholes
        for field in ("profits", "weights", "costs"):
            place = partial(locate, field)
            columns[field] = make_column(entries[field], field, place, counts, round_to)
        capacity, budget = (
            simplest(rounded(exact(fields[field], field), round_to))
            for field in ("capacity", "budget")
        )
        profits, weights, costs = columns["profits"], columns["weights"], columns["costs"]
        scaled = Scaled(
            *(profits.wholes, weights.wholes, costs.wholes, counts),
            *(scale_down(capacity, weights.scale), scale_down(budget, costs.scale)),
            *(profits.scale, weights.scale, costs.scale),
        )
        names = _make_names(entries["names"], locate) if "names" in entries else None
        self.__dict__.update(
            _columns=columns, _scaled=scaled, capacity=capacity, budget=budget, names=names
        )

    @cached_property
    def profits(self) -> tuple[Number, ...]:
        """What the follower earns by packing each item."""
        return self._columns["profits"].numbers()

    @cached_property
    def weights(self) -> tuple[Number, ...]:
        """How much of the capacity each item takes."""
        return self._columns["weights"].numbers()

    @cached_property
    def costs(self) -> tuple[Number, ...]:
        """What the leader pays to block each item."""
        return self._columns["costs"].numbers()

    @cached_property
    def copies(self) -> tuple[int, ...] | None:
        """How many there are of each item, or None if no copies were given."""
        return tuple(self._scaled.copies.tolist()) if "copies" in self._columns else None

    def replace(self, **changes: Any) -> Self:
        """Return an instance with other values for the named arguments of the constructor."""
        round_to = changes.pop("round_to", None)
        if unknown := changes.keys() - _FIELDS:
            raise TypeError(f"replace() got an unexpected keyword argument {min(unknown)!r}")
        fields = self._fields() | changes
        same_items = "names" not in changes
        return self._build(fields, round_to, None, self._model_names if same_items else None)

    def _fields(self) -> dict[str, object]:
        return {"capacity": self.capacity, "budget": self.budget, "names": self.names} | dict(
            self._columns
        )

    def _key(self) -> tuple[object, ...]:
        parts = (part.tobytes() if isinstance(part, np.ndarray) else part for part in self._scaled)
        return (*parts, self.capacity, self.budget, self.names)

    def __len__(self) -> int:
        return len(self._scaled.profits)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[object, ...]:
        return self._build, (self._fields(), None, None, self._model_names)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"an Instance is immutable; use instance.replace({name}=...)")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance is immutable")

    def __repr__(self) -> str:
        limits = f"capacity={spell(self.capacity)}, budget={spell(self.budget)}"
        return f"Instance({len(self)} items, {limits})"


def scaled_of(instance: object) -> Scaled:
    """The whole numbers of an argument that must be an `Instance`."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"instance: expected an Instance, not {type(instance).__name__}; "
            "interknap.read makes one from a file"
        )
    return instance._scaled


def check_places(round_to: object) -> int | None:
    if round_to is None:
        return None
    if is_whole(round_to) and 0 <= (places := int(round_to)) <= _MAX_PLACES:
        return places
    raise InputError(
        f"round_to must be a number of decimal places from 0 to {_MAX_PLACES}, not {round_to!r}"
    )


def _by_index(field: str, index: int) -> str:
    return f"{field}[{index}]"


def _line_up(fields: Mapping[str, object]) -> dict[str, Any]:
    """The fields that have an entry for each item, checked to describe the same items."""
    given = {field: fields[field] for field in ("profits", "weights", "costs")}
    given |= {key: fields[key] for key in ("copies", "names") if fields.get(key) is not None}
    entries = {
        field: values if isinstance(values, Column) else as_sequence(values, field)
        for field, values in given.items()
    }
    size = len(entries["profits"])
    for field, values in entries.items():
        if len(values) != size:
            raise InputError(
                f"{field} has {len(values)} entries but profits has {size}; "
                "the lengths must be equal, with one entry for each item"
            )
    _check_labels(given)
    return entries


def _check_labels(given: Mapping[str, object]) -> None:
    """pandas would match columns by label and we by position, so the two must agree."""
    labels: list[tuple[str, Any]] = [
        (field, index)
        for field, values in given.items()
        if hasattr(index := getattr(values, "index", None), "equals")
    ]
    for field, index in labels[1:]:
        first, first_index = labels[0]
        if not index.equals(first_index) and set(index) == set(first_index):
            raise InputError(
                f"{field} and {first} have the same index labels in different orders; "
                "sort them alike, or pass .to_numpy() to match them by position"
            )


def _make_copies(values: Any, locate: Locate) -> Column:
    place = partial(locate, "copies")
    column = make_column(values, "copies", place)
    if column.scale != 1:
        index, number = next((i, x) for i, x in enumerate(column.numbers()) if x != int(x))
        raise InputError(f"{place(index)} is {spell(number)}; copies must be whole numbers")
    return column


def _make_names(values: Any, locate: Locate) -> tuple[str, ...]:
    if set(map(type, values)) <= {str} and not _NOT_TEXT.search("".join(values)):
        return tuple(values)
    for index, name in enumerate(values):
        if is_missing(name):
            raise InputError(f"{locate('names', index)} is missing; give each item a name")
        if not isinstance(name, str | Integral) or _NOT_TEXT.search(str(name)):
            raise InputError(
                f"{locate('names', index)} must be text or a whole number, not {reprlib.repr(name)}"
            )
    return tuple(map(str, values))
