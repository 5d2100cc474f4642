"""Find planes for lists of crossings, and apply them."""

from bisect import bisect, bisect_left
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from interknap._engine.parts.linear.lp import NEVER, Relaxation
from interknap._engine.parts.tail.crossings import (
    CountRange,
    Direction,
    Prices,
    best_prices,
    by_boundary,
    cull,
    furthest,
    new_scratch,
    select,
)
from interknap._engine.parts.tail.estimate import bundle_sizes, log_heads
from interknap._engine.problem import Floats, Records
from interknap._engine.run import Run

_CALL_WORK = 15_000  # the Python around one kernel
_MOST_PLANES = 30  # for one purpose; each removes what it can, so few are needed
_DECISIVE = 0.6  # of the gap
_MOST_COUNTS = 6  # on each side of the preferred one; those further out share a group
_ANYWHERE, _MOST_BUDGET = Direction(), Direction(most_budget=1)
_OUTWARDS = Direction(boundary=-1), Direction(boundary=1), Direction(most_room=1), _MOST_BUDGET
_WORTHWHILE = 0.1  # the share of a distance that a plane must gain for another to be tried


@dataclass
class Group:
    """The live crossings of the blockings whose heads have these counts."""

    crossings: Records
    counts: CountRange

    @cached_property
    def bound(self) -> float:
        return float(self.crossings["bound"].min())

    @cached_property
    def by_boundary(self) -> list["Group"]:
        """A group for each boundary item, which shares these crossings."""
        return [Group(own, self.counts) for own in by_boundary(self.crossings)]


def leanings(head: Relaxation, boundary: int, prices: Prices) -> Floats:
    """How much more a plane charges for blocking each head item than for keeping it."""
    keep = head.profits[:boundary] - prices.weight * head.weights[:boundary] - prices.item
    return prices.budget * head.costs[:boundary] + head.bars[:boundary] - keep


def _lowest(crossings: Records, direction: Direction = _ANYWHERE) -> Records:
    """A copy of the crossing of least bound, among those furthest in a direction."""
    index = furthest(crossings, direction)
    return select(crossings, slice(index, index + 1))


class Pricing:
    """Planes for one head and one target. Each method may reorder and overwrite its crossings."""

    def __init__(self, run: Run, head: Relaxation, target: int) -> None:
        self.run, self.head, self.most = run, head, float(target - 1)
        self.any_count = CountRange(0, head.profits.size)
        self._bundles = bundle_sizes(head)
        self._scratch, self._planes = new_scratch(), np.empty(head.profits.size)

    def with_target(self, target: int) -> Self:
        other = copy(self)
        other.most = float(target - 1)
        return other

    def with_fixed(self, item: int, block: bool) -> Self:
        """For the blockings that make this choice. Its lists must have only one boundary item."""
        other, bars = copy(self), self.head.bars.copy()
        bars[item] = -NEVER if block else NEVER
        other.head = self.head._replace(bars=bars)
        return other

    def prices(self, crossings: Records, counts: CountRange, budget_price: float = -1.0) -> Prices:
        """The best for the least of these crossings, which have the same boundary item."""
        self.run.check()
        *prices, work = best_prices(
            self.head, crossings, counts, self.most, budget_price, *self._scratch
        )
        self.run.work += _CALL_WORK + work
        return Prices(*prices)

    def cull(self, crossings: Records, counts: CountRange, prices: Prices) -> tuple[Records, float]:
        """The crossings that a plane leaves, and the least that it is at any of them."""
        kept, least = cull(self.head, crossings, counts, prices, self.most, self._planes)
        self.run.work += _CALL_WORK + 6 * crossings.size
        return crossings[:kept], least

    def log_heads(self, boundary: int, prices: Prices, bound: float) -> float:
        """Roughly, of those that a plane leaves, given the least that it is at any crossing."""
        self.run.work += 2 * _CALL_WORK + 4 * boundary
        return log_heads(self.head, self._bundles[:boundary], prices, self.most - bound)

    def raise_lowest(self, crossings: Records, counts: CountRange) -> Records:
        """Give the lowest crossing a plane of its own, until that gains little."""
        for _ in range(_MOST_PLANES):
            if not crossings.size:
                break
            lowest = _lowest(crossings)
            before, prices = lowest[0]["bound"], self.prices(lowest, counts)
            _, after = self.cull(lowest, counts, prices)
            crossings, _ = self.cull(crossings, counts, prices)
            if after - before <= _WORTHWHILE * (self.most - after):
                break
        return crossings

    def split_by_count(self, crossings: Records) -> list[Group] | None:
        """A group for each number of head items, or None if that would gain little.

        A plane mixes whatever its crossings allow, such as a fraction of one item fewer. Where
        profits follow weights, that fraction is nearly all of the gap.
        """
        lowest = _lowest(crossings)[0]
        prices = Prices(lowest["budget_price"], lowest["weight_price"], 0.0)
        preferred = int(np.count_nonzero(leanings(self.head, lowest["boundary"], prices) >= 0))
        ends = (find(crossings["boundary"], lowest["boundary"]) for find in (bisect_left, bisect))
        own = crossings[slice(*ends)]
        gains = []
        for count in range(max(0, preferred - 1), preferred + 2):
            left = self.raise_lowest(select(own), CountRange(count, count))
            gain = left["bound"].min(initial=self.most + 1) - lowest["bound"]
            gains.append(gain / (self.most - lowest["bound"] + 1))  # a huge `most` would absorb 1
        # If one count gains nothing but the others do, its own group can say more about it.
        if min(gains) < _WORTHWHILE and sorted(gains)[1] < _DECISIVE:
            return None
        groups = []
        for counts in range(preferred, self.any_count.most + 1), range(preferred - 1, -1, -1):
            rest = crossings
            for count in counts[:_MOST_COUNTS]:
                further = CountRange(*sorted((count, counts[-1])))
                rest = self.raise_lowest(select(rest), further)
                if not rest.size:
                    break
                if count == counts[:_MOST_COUNTS][-1]:
                    groups.append(Group(rest, further))
                else:
                    one = CountRange(count, count)
                    groups.append(Group(self.raise_lowest(select(rest), one), one))
        return [group for group in groups if group.crossings.size]

    def narrow(self, crossings: Records) -> Records:
        """Remove what would make a table large: high budgets and rooms, and outlying items."""
        if not (is_live := crossings["bound"] <= self.most).all():
            crossings = select(crossings, is_live)
        for direction in _OUTWARDS:
            for _ in range(_MOST_PLANES):
                if not crossings.size:
                    break
                chosen = _lowest(crossings, direction)
                if direction == _MOST_BUDGET:
                    least, most = chosen["least_budget"], chosen["most_budget"]
                    least[:] = np.maximum(least, most - (most * _WORTHWHILE).astype(np.int64))
                prices = self.prices(chosen, self.any_count)
                crossings, _ = self.cull(crossings, self.any_count, prices)
                if self.cull(chosen, self.any_count, prices)[0].size:
                    break
        return crossings
