"""From an instance's whole numbers to a `Problem`, and from its answers back to counts."""

from typing import NamedTuple

import numpy as np

from interknap._engine.problem import Ints, Mask, Problem, by_efficiency
from interknap._model.errors import InputError
from interknap._model.instance import Scaled

MOST_ITEMS = 10_000_000  # after each copy that may be blocked has become an item
_BUNDLE_FROM = 20_000  # copies that cannot be blocked are bundled once there are this many
_HUGE = 1 << 62  # more than any total


class Presolved(NamedTuple):
    """A problem, and how its items map to the instance's."""

    problem: Problem
    origins: Ints  # the instance's item behind each of the problem's
    sizes: Ints  # how many copies of it that item stands for
    free: Ints  # for each of the instance's items, the copies blocked because they cost nothing
    profit_unit: int

    def counts(self, chosen: Mask) -> Ints:
        counts = np.zeros(self.free.size, np.int64)
        np.add.at(counts, self.origins[chosen], self.sizes[chosen])
        return counts

    def blocking(self, counts: list[int]) -> Mask:
        """The problem's form of an affordable blocking, without the blocks that do nothing."""
        blockable = np.flatnonzero(self.problem.costs <= self.problem.budget)
        blockable = blockable[np.argsort(self.origins[blockable], kind="stable")]
        origins = self.origins[blockable]
        rank = np.arange(origins.size) - np.searchsorted(origins, origins)
        blocked = np.zeros(self.origins.size, np.bool_)
        blocked[blockable] = rank < np.array(counts, np.int64)[origins]
        return blocked


def presolve(scaled: Scaled) -> Presolved:
    """Drop what cannot matter, block what is free, split copies, divide and sort."""
    capacity, budget = min(scaled.capacity, _HUGE), min(scaled.budget, _HUGE)
    copies = scaled.copies * ((scaled.profits > 0) & (scaled.weights <= capacity))
    free = copies * (scaled.costs == 0)
    origins, sizes, blockable = _split_copies(scaled, copies - free, capacity, budget)

    profits, profit_unit = _divided(scaled.profits[origins] * sizes)
    weights, weight_unit = _divided(scaled.weights[origins] * sizes)
    costs, cost_unit = _divided(scaled.costs[origins] * blockable)
    capacity = min(capacity // weight_unit, int(weights.sum()))
    budget = min(budget // cost_unit, int(costs.sum()))
    costs[~blockable] = budget + 1

    order = np.lexsort((costs, -profits, by_efficiency(profits, weights)))
    problem = Problem(profits[order], weights[order], costs[order], capacity, budget)
    return Presolved(problem, origins[order], sizes[order], free, profit_unit)


def _divided(column: Ints) -> tuple[Ints, int]:
    divisor = int(np.gcd.reduce(column)) or 1
    return (column // divisor if divisor > 1 else column), divisor


def _split_copies(
    scaled: Scaled, copies: Ints, capacity: int, budget: int
) -> tuple[Ints, Ints, Mask]:
    """Each item's origin and size, and whether the leader may block it."""
    if copies.max(initial=0) <= 1:
        present = np.flatnonzero(copies)
        return present, copies[present], scaled.costs[present] <= budget

    packable = np.where(scaled.weights > 0, capacity // np.maximum(scaled.weights, 1), _HUGE)
    exposed = np.minimum(copies, budget // np.maximum(scaled.costs, 1))
    safe = copies - exposed
    exposed[safe >= packable] = 0  # the follower could not tell that any were missing
    safe = np.minimum(safe, packable)
    if exposed.sum(dtype=float) > MOST_ITEMS:
        raise InputError(
            f"copies: the budget reaches {exposed.sum(dtype=float):,.0f} single copies (most of "
            f"all of item {exposed.argmax()}), and the limit is {MOST_ITEMS:,}; use larger lots"
        )

    items = np.arange(copies.size)
    origins = [np.repeat(items, exposed)]
    sizes = [np.ones(origins[0].size, np.int64)]
    if safe.sum(dtype=float) < _BUNDLE_FROM:
        origins.append(np.repeat(items, safe))
        sizes.append(np.ones(origins[1].size, np.int64))
    else:
        size = 1
        while safe.any():  # bundles of 1, 2, 4, ... and the rest add up to any count
            origins.append(np.flatnonzero(safe))
            sizes.append(np.minimum(safe[origins[-1]], size))
            safe[origins[-1]] -= sizes[-1]
            size *= 2
    joined = np.concatenate(origins)
    return joined, np.concatenate(sizes), np.arange(joined.size) < origins[0].size
