"""A blocking as a count for each item: how users give one, and what the rules allow."""

from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any

import numpy as np

from interknap._model.columns import Wholes
from interknap._model.errors import InputError
from interknap._model.instance import Instance, Scaled, finder_of, scaled_of
from interknap._model.naming import item_label
from interknap._model.numbers import INFINITY, simplest, spell, unscale
from interknap._model.result import Number

Blocking = Iterable[int] | Iterable[str] | Mapping[str, int]


def least_blocked(scaled: Scaled) -> Wholes:
    """The copies of each item that the leader must block."""
    counts, always = np.zeros_like(scaled.copies), list(scaled.always)
    counts[always] = scaled.copies[always]
    return counts


def most_blocked(scaled: Scaled) -> Wholes:
    """The copies of each item that the leader may block."""
    counts = scaled.copies.copy()
    counts[list(scaled.never)] = 0
    return counts


def forced_cost(scaled: Scaled) -> int:
    """What the blocks that the leader must make cost, scaled."""
    return int(scaled.costs @ least_blocked(scaled))


def is_feasible(scaled: Scaled, counts: Sequence[int]) -> bool:
    """Whether a blocking keeps to the budget and to the forced items."""
    blocked = np.array(counts, np.int64)
    allowed = (least_blocked(scaled) <= blocked) & (blocked <= most_blocked(scaled))
    return bool(allowed.all()) and int(scaled.costs @ blocked) <= scaled.budget


def cost_of(instance: Instance, counts: Sequence[int]) -> Number:
    """What a blocking costs in the user's units, even if it takes an item of infinite cost."""
    scaled = scaled_of(instance)
    cost = unscale(int(scaled.costs @ np.array(counts, np.int64)), scaled.cost_scale)
    beyond = [price(instance, item, counts[item]) for item in unpayable(instance) if counts[item]]
    if INFINITY in beyond:
        return INFINITY
    return simplest(sum((Fraction(x) for x in beyond), Fraction(cost))) if beyond else cost


def price(instance: Instance, item: int, count: int) -> Number:
    """What so many copies of one item cost, one or more."""
    each = instance.costs[item]
    return each if each == INFINITY else simplest(Fraction(each) * count)


def unpayable(instance: Instance) -> list[int]:
    """The items whose cost is infinite or huge. `Scaled` has 0 in its place."""
    return [item for item, _ in instance._columns["costs"].aside]


def broken_rules(instance: Instance, counts: Sequence[int]) -> list[str]:
    """A phrase for each item that is blocked though it may not be, or left though it must be."""
    scaled, names = scaled_of(instance), instance.names
    barred = (item for item in scaled.never if counts[item])
    missed = (item for item in scaled.always if counts[item] < scaled.copies[item])
    return [
        *(f"it blocks {item_label(names, item)}, which may not be blocked" for item in barred),
        *(f"it leaves {item_label(names, item)}, which must be blocked" for item in missed),
    ]


def start_counts(instance: Instance, start: Blocking) -> list[int]:
    """A feasible blocking from the user's own, which need not repeat the forced blocks."""
    scaled, given = scaled_of(instance), counts_of(instance, start, "start")
    counts: list[int] = np.maximum(np.array(given, np.int64), least_blocked(scaled)).tolist()
    if broken := broken_rules(instance, counts):
        raise InputError(f"start: {broken[0]}")
    if (cost := cost_of(instance, counts)) > instance.budget:
        raise InputError(
            f"start: {'' if counts == given else 'with the forced blocks, '}it costs "
            f"{spell(cost)}, which is more than the budget of {spell(instance.budget)}"
        )
    return counts


def counts_of(instance: Instance, blocking: Blocking, argument: str) -> list[int]:
    """From a count for each item, names (once for each copy), or a mapping of names to counts."""
    copies = scaled_of(instance).copies.tolist()
    listed: list[Any] | None = None
    if isinstance(blocking, Iterable) and not isinstance(blocking, bytes):
        listed = [blocking] if isinstance(blocking, str) else list(blocking)
        if all(isinstance(entry, str) for entry in listed):
            repeats = blocking.values() if isinstance(blocking, Mapping) else [1] * len(listed)
            counts = [0] * len(copies)
            items = finder_of(instance).positions(listed, argument)
            for item, count in zip(items, repeats, strict=True):
                place = f"{argument}: {item_label(instance.names, item)}"
                more = _count(count, copies[item], place)
                counts[item] = _count(counts[item] + more, copies[item], place)
            return counts
    if listed is None or isinstance(blocking, Set | Mapping):
        raise InputError(
            f"{argument}: expected a count for each item in input order, or the names to block"
        )
    if len(listed) != len(copies):
        raise InputError(
            f"{argument}: has {len(listed)} counts for {len(copies)} items; give a count for "
            "each item, or the names to block as text"
        )
    pairs = enumerate(zip(listed, copies, strict=True))
    return [_count(count, most, f"{argument}[{item}]") for item, (count, most) in pairs]


def _count(count: Any, most: int, place: str) -> int:
    try:
        if count == int(count) and 0 <= count <= most:
            return int(count)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{place}: expected a count from 0 to {most}, not {count!r}")
