"""The game bound: the least budget that keeps the follower from the target, class by class.

The undecided classes are played one at a time, and the follower finishes with the items that are
known to stay. The leader sees the room that is left before each choice, which only helps it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from interknap._engine.fill.classes import Classes
from interknap._engine.problem import Ints
from interknap._runtime.kernel import subkernel

Row = NDArray[np.uint16]  # a price for each room

#: The price of a room from which the follower is sure to reach the target.
SURE = 2**15 - 1


class Game(NamedTuple):
    """The classes in the reverse order of play, and three rows to work in."""

    order: Ints
    rows: Row


@subkernel
def raise_to(out: Row, first: Row, second: Row) -> None:
    for room in range(out.size):
        out[room] = max(first[room], second[room])


@subkernel
def clear(out: Row) -> None:
    for room in range(out.size):
        out[room] = 0


@subkernel
def _choose(out: Row, reply: Row, fewer: Row, price: int, more: int) -> None:
    """Pay `price` and face `reply`, or pay `more` and face `fewer`."""
    for room in range(out.size):
        out[room] = min(np.uint16(reply[room] + price), np.uint16(fewer[room] + more))


@subkernel
def _play_one(out: Row, skipped: Row, taken: Row, price: int) -> None:
    for room in range(out.size):
        out[room] = min(np.uint16(skipped[room] + price), max(skipped[room], taken[room]))


@subkernel
def leader_loses(
    classes: Classes, game: Game, undecided: Ints, cover: Row, capacity: int, budget: int
) -> tuple[bool, int]:
    """Whether the budget is too small, and the cells filled. `cover` holds `SURE` and 0."""
    pad = classes.weights[-1]  # rooms below 0 have the price 0
    unit = budget // SURE + 1  # prices are rounded down to multiples of it
    ahead = cells = 0
    for owner in range(undecided.size):
        ahead += undecided[owner] * classes.weights[owner]
    row, out, reply = game.rows[0], game.rows[1], game.rows[2]
    end = pad + cover.size
    raise_to(row[pad:end], cover, cover)
    for owner in game.order:
        count, weight, first = undecided[owner], classes.weights[owner], classes.starts[owner]
        if count == 0:
            continue
        ahead -= count * weight
        start, stop = pad + max(0, capacity - ahead), min(pad + capacity + 1, end + count * weight)
        if start >= stop:
            return False, cells
        clear(row[end:stop])
        end = stop
        cells += count * (end - start)
        spent = classes.spent[first : first + count + 1]
        price = min(SURE, (spent[count] - spent[0]) // unit)
        if count == 1:
            _play_one(out[start:end], row[start:end], row[start - weight : end], price)
        else:
            best = row
            for left in range(1, count + 1):
                low = min(end, max(start, left * weight))
                if left == 1:
                    raise_to(reply[start:end], row[start:end], row[start - weight : end])
                elif low < end:
                    raise_to(reply[low:end], reply[low:end], row[low - left * weight : end])
                less = min(SURE, (spent[count - left] - spent[0]) // unit)
                _choose(out[start:end], reply[start:end], best[start:end], less, price)
                best, price = out, 0
        row, out = out, row
    return pad + capacity < end and row[pad + capacity] > budget // unit, cells
