"""The problem that a user poses."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple, NoReturn, Self, SupportsFloat

import numpy as np

from interknap._model.amounts import limit_amount
from interknap._model.arguments import is_whole
from interknap._model.columns import Column, Wholes, make_column, total
from interknap._model.display import instance_html
from interknap._model.entries import FORCED, line_up, make_copies, make_names
from interknap._model.entries import Locate as Locate
from interknap._model.errors import InputError
from interknap._model.naming import Finder, item_label
from interknap._model.numbers import rounded, scale_down, simplest, spell, unscale
from interknap._model.result import Number
from interknap._model.uncertainty import check_gamma, fallen_counts, make_uncertainty, share_of

Amount = int | float | Decimal | Fraction | SupportsFloat
Items = Iterable[str | int] | str | int

_MAX_PLACES = 100
_FIELDS = (
    *("profits", "weights", "costs", "capacity", "budget", "copies", "names"),
    *(*FORCED, "deviations", "gamma"),
)
_LIMITED = {"capacity": "weights", "budget": "costs"}


class Scaled(NamedTuple):
    """An instance in whole numbers: each is the user's number times its scale.

    The capacity and the budget are then rounded down, which changes nothing that fits in them.
    ``never`` and ``always`` are the positions of the items of which no copy, or every copy, is
    blocked. A loss counts as a profit of 0, and an infinite cost, which is among ``never``, as 0.
    The ``deviations`` share the scale of the profits.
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
    never: tuple[int, ...] = ()
    always: tuple[int, ...] = ()
    deviations: Wholes | None = None
    gamma: int = 0

    def fallen(self, packed: Sequence[int] | Wholes) -> tuple[int, ...] | None:
        """The copies that fall in a packing's worst case, or None if the profits are certain."""
        if self.deviations is None:
            return None
        counts = fallen_counts(self.deviations, self.gamma, np.asarray(packed, np.int64))
        return tuple(counts.tolist())


class ModelNames(NamedTuple):
    """What an MPS model calls itself, and each item's column for either player."""

    model: str
    leader: tuple[str, ...]
    follower: tuple[str, ...]
    negates_profit: bool  # its leader maximises the negative of the profit
    is_shortcut: bool = False  # the file has only the follower's columns


class OtherColumn(NamedTuple):
    """A column of the user's table that is no field. An empty cell is empty text."""

    header: str
    cells: tuple[str | int | float | Decimal, ...]


class Instance:
    """A knapsack interdiction problem. It is immutable, comparable and picklable.

    The leader blocks items whose costs fit in the budget. The follower then packs the most
    profitable of the others whose weights fit in the capacity. The leader minimises that profit.

    Parameters
    ----------
    profits, weights, costs
        A number for each item, in a list, a NumPy array or a pandas column. Only a profit may be
        negative. ``costs`` may be one number for all, and an infinite cost cannot be paid.
        Ints, Decimals and Fractions are exact. A float stands for its shortest spelling, less
        any floating-point noise: ``0.1 * 3`` is 0.3, and other computed floats keep 12 digits.
        Scaled to whole numbers, each column may total at most ``2**61``.
    capacity
        The most weight that the follower may pack, or a share of the total such as ``"25%"``.
    budget
        The most that the leader may spend, or a share of the total of the finite costs.
    copies
        How many there are of each item; one each by default. Copies are blocked one by one.
    names
        A name for each item.
    round_to
        Round every number to so many decimal places first, with ties to even.
    never_block, always_block
        Items that the leader may not block, and items that it must block and pay for, with all
        their copies. Give names, positions from 0, or a truth value for each item. The attributes
        are sorted positions, and ``never_block`` includes the items of infinite cost.
    deviations, gamma
        Uncertain profits: up to ``gamma`` of the packed copies earn less by their deviation, and
        the follower plans for the worst such case. ``deviations`` is a number for each item, or a
        share of each profit such as ``"10%"``. Give both or neither.

    Warns
    -----
    UserWarning
        For each column in which floats were rounded.

    Raises
    ------
    InputError
        If any of these cannot be used. The message names the field and the item.
    """

    _columns: dict[str, Column]
    _scaled: Scaled
    _forced: dict[str, tuple[int, ...]]  # as stated, without what the costs imply
    _model_names: ModelNames | None = None
    _other_columns: tuple[OtherColumn, ...] = ()
    capacity: Number
    budget: Number
    names: tuple[str, ...] | None
    gamma: int | None

    def __init__(
        self,
        profits: Iterable[Amount],
        weights: Iterable[Amount],
        costs: Iterable[Amount] | Amount,
        capacity: Amount | str,
        budget: Amount | str,
        copies: Iterable[Amount] | None = None,
        names: Iterable[object] | None = None,
        *,
        round_to: int | None = None,
        never_block: Items | None = None,
        always_block: Items | None = None,
        deviations: Iterable[Amount] | str | None = None,
        gamma: int | None = None,
    ) -> None:
        given = (
            *(profits, weights, costs, capacity, budget, copies, names),
            *(never_block, always_block, deviations, gamma),
        )
        self._fill(dict(zip(_FIELDS, given, strict=True)), round_to, _by_index)
        self._note_numeric_names({"never_block": never_block, "always_block": always_block})

    @classmethod
    def _build(
        cls,
        fields: Mapping[str, object],
        round_to: int | None = None,
        locate: Locate | None = None,
        model_names: ModelNames | None = None,
        other_columns: tuple[OtherColumn, ...] = (),
    ) -> Self:
        """As the constructor, with ``locate`` to name an entry by its place in a file."""
        instance = cls.__new__(cls)
        instance.__dict__.update(_model_names=model_names, _other_columns=other_columns)
        instance._fill(fields, round_to, locate or _by_index)
        return instance

    def _fill(self, fields: Mapping[str, object], round_to: int | None, locate: Locate) -> None:
        round_to = check_places(round_to)
        entries = line_up(fields)
        columns = {}
        counts = np.frombuffer(np.ones(len(entries["profits"]), np.int64).tobytes(), np.int64)
        if "copies" in entries:
            columns["copies"] = make_copies(entries["copies"], locate)
            counts = columns["copies"].wholes
        for field in ("profits", "weights", "costs"):
            place = partial(locate, field)
            columns[field] = make_column(entries[field], field, place, counts, round_to)
        capacity, budget = (
            simplest(rounded(limit_amount(fields[field], field, columns[of], counts), round_to))
            for field, of in _LIMITED.items()
        )
        names = make_names(entries["names"], locate) if "names" in entries else None
        finder = _finder(len(counts), names, self._model_names)
        forced = {key: tuple(sorted(set(finder.positions(fields.get(key), key)))) for key in FORCED}
        profits, weights, costs = columns["profits"], columns["weights"], columns["costs"]
        scaled = Scaled(
            *(profits.wholes, weights.wholes, costs.wholes, counts),
            *(scale_down(capacity, weights.scale), scale_down(budget, costs.scale)),
            *(profits.scale, weights.scale, costs.scale),
            never=tuple(sorted({*forced["never_block"], *dict(costs.aside)})),
            always=forced["always_block"],
        )
        gamma = check_gamma(fields.get("gamma"), fields.get("deviations") is not None)
        if gamma is not None:
            given = (
                entries["deviations"] if "deviations" in entries else share_of(fields["deviations"])
            )
            place = partial(locate if "deviations" in entries else _by_index, "deviations")
            found = make_uncertainty(given, profits, place, counts, round_to)
            columns["deviations"] = found.column
            scaled = scaled._replace(
                profits=found.wholes(profits),
                profit_scale=found.scale,
                deviations=found.wholes(found.column),
                gamma=gamma,
            )
        self.__dict__.update(_columns=columns, _scaled=scaled, _forced=forced)
        self.__dict__.update(capacity=capacity, budget=budget, names=names, gamma=gamma)
        self._check_forced(locate)

    def _check_forced(self, locate: Locate) -> None:
        scaled, unpaid = self._scaled, dict(self._columns["costs"].aside)
        for at, cost in unpaid.items():
            if cost <= self.budget:
                raise InputError(
                    "the total of costs, counting copies, passes the limit of 2**61 "
                    f"(about 2.3e18) at {locate('costs', at)}; use a larger unit"
                )
        for at in sorted({*scaled.never} & {*scaled.always}):
            reason = "its cost is beyond any budget" if at in unpaid else "also never to be blocked"
            raise InputError(
                f"the item {item_label(self.names, at)} is always to be blocked, but {reason}"
            )
        always = list(scaled.always)
        if (spent := total(scaled.costs[always], scaled.copies[always])) > scaled.budget:
            shown = [item_label(self.names, at) for at in always[:5]] + ["..."] * (len(always) > 5)
            raise InputError(
                f"the items that are always to be blocked ({', '.join(shown)}) cost "
                f"{spell(unscale(spent, scaled.cost_scale))}, which is more than the budget of "
                f"{spell(self.budget)}"
            )

    @property
    def never_block(self) -> tuple[int, ...]:
        """The positions of the items that the leader may not block."""
        return self._scaled.never

    @property
    def always_block(self) -> tuple[int, ...]:
        """The positions of the items that the leader must block."""
        return self._scaled.always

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

    @cached_property
    def deviations(self) -> tuple[Number, ...] | None:
        """By how much each profit may fall, or None if the profits are certain."""
        return self._columns["deviations"].numbers() if "deviations" in self._columns else None

    def replace(self, **changes: Any) -> Self:
        """Return an instance with other values for the named arguments of the constructor."""
        round_to = changes.pop("round_to", None)
        if unknown := changes.keys() - _FIELDS:
            raise TypeError(f"replace() got an unexpected keyword argument {min(unknown)!r}")
        fields = self._fields() | changes
        model_names = None if "names" in changes else self._model_names
        changed = self._build(fields, round_to, None, model_names, self._other_columns)
        if len(changed) != len(self):
            changed.__dict__["_other_columns"] = ()
            for key in FORCED:
                if self._forced[key] and key not in changes:
                    raise InputError(f"the number of items changes, so give {key} again")
        changed._note_numeric_names(changes)
        return changed

    def _note_numeric_names(self, given: Mapping[str, object]) -> None:
        for key in filter(given.__contains__, FORCED):
            finder_of(self).note_numeric_names(given[key], key)

    def _fields(self) -> dict[str, object]:
        limits = {"capacity": self.capacity, "budget": self.budget, "gamma": self.gamma}
        return {**limits, "names": self.names, **self._columns, **self._forced}

    def _key(self) -> tuple[object, ...]:
        parts = (part.tobytes() if isinstance(part, np.ndarray) else part for part in self._scaled)
        aside = (self._columns[field].aside for field in ("profits", "costs"))
        return (*parts, *aside, self.capacity, self.budget, self.names)

    def __len__(self) -> int:
        return len(self._scaled.profits)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[object, ...]:
        return self._build, (self._fields(), None, None, self._model_names, self._other_columns)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"an Instance is immutable; use instance.replace({name}=...)")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance is immutable")

    def __repr__(self) -> str:
        limits = f"capacity={spell(self.capacity)}, budget={spell(self.budget)}"
        counts = {key: len(getattr(self, key)) for key in FORCED}
        forced = "".join(f", {count} in {key}" for key, count in counts.items() if count)
        gamma = "" if self.gamma is None else f", gamma={self.gamma}"
        return f"Instance({len(self)} items, {limits}{forced}{gamma})"

    def _repr_html_(self) -> str:
        return instance_html(self)


def scaled_of(instance: object) -> Scaled:
    """The whole numbers of an argument that must be an `Instance`."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"instance: expected an Instance, not {type(instance).__name__}; "
            "interknap.read makes one from a file"
        )
    return instance._scaled


def amount_of(instance: Instance, value: object, field: str, argument: str = "") -> Number:
    """A ``"budget"`` or ``"capacity"`` for this instance, from a number or text such as 25%."""
    column = instance._columns[_LIMITED[field]]
    return simplest(limit_amount(value, argument or field, column, instance._scaled.copies))


def finder_of(instance: Instance) -> Finder:
    """What turns names and positions of this instance's items into positions."""
    return _finder(len(instance), instance.names, instance._model_names)


def _finder(size: int, names: tuple[str, ...] | None, model: ModelNames | None) -> Finder:
    # A model's items are named after the follower's columns, but the leader's do the blocking.
    return Finder(size, names, model.leader if model else ())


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
