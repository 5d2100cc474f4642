"""Depth-first search for a blocking that leaves no sum from the target to the capacity.

Each branch takes a class and either keeps its dearest undecided member or blocks all of its
undecided members. The *cover* marks the capacities that the kept items alone fill to the target.
"""

from math import gcd
from typing import NamedTuple

from interknap._engine.fill.classes import Classes, price_of, weight_left
from interknap._engine.fill.game import Game, Row, clear, leader_loses, raise_to
from interknap._engine.problem import Floats, Ints
from interknap._runtime.kernel import kernel, subkernel

# Why a slice of the search ended.
PAUSED, EXHAUSTED, FOUND, OUT_OF_ROOM = range(4)
# The registers of a walk. It never backtracks above FLOOR.
DEPTH, FLOOR, BUDGET, LEVEL, NODES, CELLS = range(6)


class Walk(NamedTuple):
    """One thread's place in the tree."""

    registers: Ints
    undecided: Ints  # for each class: its cheapest so many members
    kept: Ints  # for each class
    path: Ints  # for each depth: the class
    blocked: Ints  # for each depth: how many were blocked, or 0 if one was kept
    covers: Row  # one after each kept item, end to end
    ends: Ints  # the cover of LEVEL kept items lies from ends[LEVEL] to ends[LEVEL + 1]


class Rules(NamedTuple):
    """What all walks of one search share."""

    capacity: int
    appeal: Floats  # for each class: how useful its weight is to the follower
    play: bool  # whether the game bound is affordable


@subkernel
def _run_fills(classes: Classes, walk: Walk, cover: Row, capacity: int) -> bool:
    """Whether the cover has a run that the undecided items stretch to the capacity."""
    step = heaviest = 0
    for owner in range(walk.undecided.size):
        if walk.undecided[owner]:
            heaviest = classes.weights[owner]
            step = gcd(step, heaviest)
    reach = weight_left(classes, walk.undecided, walk.registers[BUDGET])
    top = cover.size - 1 - (cover.size - 1 - capacity) % step
    while top >= max(capacity - reach, heaviest - step):
        room = top - heaviest + step
        while room <= top and cover[room]:
            room += step
        if room > top:
            return True
        top = room - step
    return False


@subkernel
def _pick(classes: Classes, walk: Walk, appeal: Floats) -> int:
    """The class to branch on, or -1. It is dear, light and seldom kept so far.

    One that the budget cannot clear comes first, as its item joins the cover without a branch.
    """
    best, best_score = -1, -1.0
    for owner in range(walk.undecided.size):
        if walk.undecided[owner]:
            price = price_of(classes, owner, walk.undecided[owner])
            if price > walk.registers[BUDGET] and walk.kept[owner] < 2:
                return owner
            score = price * appeal[owner] / (1 + walk.kept[owner])
            if score > best_score:
                best, best_score = owner, score
    return best


@subkernel
def _keep(walk: Walk, owner: int, weight: int, capacity: int) -> bool:
    """Go down by keeping an item, if there is memory for its cover."""
    level, depth = walk.registers[LEVEL], walk.registers[DEPTH]
    old = walk.covers[walk.ends[level] : walk.ends[level + 1]]
    end = walk.ends[level + 1] + min(capacity + 1, old.size + weight)
    if end > walk.covers.size:
        return False
    new = walk.covers[walk.ends[level + 1] : end]
    # In four stretches, since a loop that reads what it writes would not become vector code.
    low, high = min(weight, old.size), max(weight, old.size)
    raise_to(new[:low], old, old)
    clear(new[low:weight])
    raise_to(new[weight:high], old[weight:], old)
    raise_to(new[high:], old[high - weight :], old[high - weight :])
    walk.ends[level + 2] = end
    walk.path[depth], walk.blocked[depth] = owner, 0
    walk.undecided[owner] -= 1
    walk.kept[owner] += 1
    walk.registers[LEVEL], walk.registers[DEPTH] = level + 1, depth + 1
    return True


@subkernel
def _block(classes: Classes, walk: Walk, owner: int, depth: int) -> None:
    """Go down from `depth` by blocking what is undecided of a class."""
    count = walk.undecided[owner]
    walk.path[depth], walk.blocked[depth], walk.undecided[owner] = owner, count, 0
    walk.registers[BUDGET] -= price_of(classes, owner, count)
    walk.registers[DEPTH] = depth + 1


@subkernel
def _backtrack(classes: Classes, walk: Walk) -> bool:
    """Move to the next blocking branch, if there is one."""
    registers = walk.registers
    for depth in range(registers[DEPTH] - 1, registers[FLOOR] - 1, -1):
        owner = walk.path[depth]
        if walk.blocked[depth]:
            walk.undecided[owner] = walk.blocked[depth]
            registers[BUDGET] += price_of(classes, owner, walk.blocked[depth])
            continue
        walk.undecided[owner] += 1
        walk.kept[owner] -= 1
        registers[LEVEL] -= 1
        if price_of(classes, owner, walk.undecided[owner]) <= registers[BUDGET]:
            _block(classes, walk, owner, depth)
            return True
    return False


@kernel
def retrace(classes: Classes, walk: Walk, depth: int, capacity: int) -> bool:
    """Follow the walk's own path from the root down to `depth`, if there is memory."""
    for step in range(depth):
        owner = walk.path[step]
        if walk.blocked[step]:
            _block(classes, walk, owner, step)
        elif not _keep(walk, owner, classes.weights[owner], capacity):
            return False
    return True


@kernel
def explore(classes: Classes, rules: Rules, game: Game, walk: Walk, work: int) -> int:
    """Go on for about `work` table cells' time. After `FOUND`, the walk stands on the blocking."""
    registers, capacity = walk.registers, rules.capacity
    while work > 0:
        registers[NODES] += 1
        level, budget = registers[LEVEL], registers[BUDGET]
        cover = walk.covers[walk.ends[level] : walk.ends[level + 1]]
        work -= 4 * cover.size + 50 * classes.items.size
        closed = cover.size > capacity and cover[capacity] > 0
        if not closed:
            owner = _pick(classes, walk, rules.appeal)
            if owner < 0:
                return FOUND
            closed = _run_fills(classes, walk, cover, capacity)
            branches = price_of(classes, owner, walk.undecided[owner]) <= budget
            if rules.play and branches and not closed:
                closed, cells = leader_loses(classes, game, walk.undecided, cover, capacity, budget)
                registers[CELLS] += cells
                work -= cells
            if not closed and not _keep(walk, owner, classes.weights[owner], capacity):
                return OUT_OF_ROOM
        if closed and not _backtrack(classes, walk):
            return EXHAUSTED
    return PAUSED
