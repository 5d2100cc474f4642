"""Which items a tail table has, and on what grid. Any choice is valid, given a layer for each
boundary item, in order, and rows and rooms for all of its crossings."""

import math

import numpy as np

from interknap._engine.parts.table.grid import Grid, Losses, Units, choose_units, coarsen
from interknap._engine.parts.tail.reserve import Reserve
from interknap._engine.problem import Ints, Problem, Records
from interknap._engine.sorting import median, rising_order

# Blockable items after the last boundary item, beside twice those that the budget buys. More
# give exact fills that the leader cannot spoil, but exact rooms matter more.
_MOST_LATER = 600
_FILLINGS = 3  # times the room, which the later items should weigh
_SAFE_ITEMS = 400  # unblockable ones, each of which takes a single row
_NEAR = 20  # items after the last boundary item that count as usual
_ROWS_FOR_A_BLOCK = 3  # with fewer, most items would be free to block
_TAIL_PRICE = 0.1  # budget is worth far less in the tail than in the head
_LEAST_PRICE = 0.01  # of the usual one, so that budget never counts as free
_STRETCH_FOR_EXACT = 3  # exact rooms are worth a table so many times the size
_WINDOW = 0.25  # room for dropping head items, as a share of the reserve


def tail_grid(
    problem: Problem, reserve: Reserve, outlines: Records, size: float
) -> tuple[Grid, int, float]:
    """A grid of about `size` bytes, the highest entry that it can hold, and its rounding loss."""
    profits, weights, costs, capacity, _ = problem
    first, last = outlines["boundary"][[0, -1]].tolist()
    budget, room = int(outlines["most_budget"].max()), int(outlines["most_room"].max())
    capacity = min(capacity, room + int(_WINDOW * reserve.room))
    later = np.arange(last + 1, weights.size)
    later, put_off = np.split(later, [max(0, later.size - reserve.put_off)])
    later = later[weights[later] <= capacity]
    blockable, safe = later[costs[later] <= budget], later[costs[later] > budget]
    bought = int(np.searchsorted(np.cumsum(costs[blockable], dtype=float), 2.0 * budget))
    fixed = last + 1 - first + put_off.size + bought

    # Rounding loses about half a unit for each item blocked or packed.
    near = slice(first, last + _NEAR)
    usual_cost, rate = median(costs[near]), profits[last] / weights[last]
    packs = 2 + reserve.put_off / 2 + reserve.room / (median(weights[near]) + 1)
    usual_price = rate * capacity / (budget + 1)
    price = max(median(outlines["budget_price"]), _LEAST_PRICE * usual_price)
    losses = Losses(
        _TAIL_PRICE * price * (1 + budget / usual_cost) / 2, rate * packs / 2, packs / 2
    )
    # An entry must hold what the tail can earn, at about the best rate among its items.
    rates = profits[[first, *put_off]] / np.maximum(1, weights[[first, *put_off]])
    top = min(int(profits.sum()), int(room * (rates[0] + median(rates)) / 2) + 1)

    # Where most items are far lighter than the room, it takes many of them to fill it.
    fillers = _FILLINGS * room / (median(weights[later]) + 1) if later.size else 0
    fewest = max(reserve.later_items, min(_MOST_LATER, int(fillers)))
    coarsest = max(1.0, usual_cost / _ROWS_FOR_A_BLOCK)
    row_size = (capacity + 1) * (2 if top < 1 << 16 else 4 if top < 1 << 32 else 8)
    layers = size / row_size / (budget // coarsest + 1)  # that exact rooms would allow
    count = min(blockable.size - bought, max(fewest, min(_MOST_LATER, int(layers) - fixed)))
    if _STRETCH_FOR_EXACT * layers >= fixed + count:
        rows = size / row_size / (fixed + count)
        units = Units(cost=int(min(coarsest, math.ceil((budget + 1) / rows))))
    else:
        units = choose_units(size / (fixed + count), budget, capacity, top, losses, coarsest)
    # The leader could spoil a room kept for the items put off, so others must come after them.
    blockable = least_losing(problem, blockable, last, bought + count)
    items = [
        np.arange(first, last + 1),
        put_off,
        blockable,
        least_losing(problem, safe, last, _SAFE_ITEMS),
    ]
    grid = coarsen(problem._replace(capacity=capacity, budget=budget), np.concatenate(items), units)
    highest = next((most for most in (2**16 - 1, 2**32 - 1) if grid.cap(top) <= most), 2**62)
    loss = math.inf if units.cost > 1.5 * coarsest else losses.of(units) * (units.weight > 1)
    return grid, highest * units.profit, loss


def least_losing(problem: Problem, items: Ints, near: int, count: int) -> Ints:
    """So many of the items, in order: mostly those that lose least at the rate of item `near`.

    A third are spread over the rest. Where profits follow weights, those that lose least have
    nearly the same weight, and swapping them could not fill a large room.
    """
    if items.size <= count:
        return items
    rate = problem.profits[near] / problem.weights[near]
    order = rising_order(np.abs(problem.profits[items] - rate * problem.weights[items]))
    best, rest = order[: count - count // 3], order[count - count // 3 :]
    spread = rest[np.arange(count // 3) * rest.size // max(1, count // 3)]
    return items[np.sort(np.concatenate([best, spread]))]
