"""Dynamic programming over a core that grows from the critical item (Pisinger's minknap).

The states are the undominated (weight, profit) pairs reached by flipping core items in the
greedy packing. A state is dropped once its linear bound cannot beat the best profit, so the work
depends on neither the number of items nor the size of the numbers, only on how alike they are.
"""

from typing import NamedTuple

import numpy as np

from interknap._engine.problem import Ints, Mask, Problem
from interknap._runtime.kernel import inlined, kernel, subkernel, wide

DONE, PAUSED, FULL = range(3)

# Registers.
CRITICAL, GREEDY_ROOM, GREEDY_PROFIT, LEFT, RIGHT, SIZE, STEPS, ARCHIVED = range(8)
BEST, BEST_TRAIL, BEST_STEPS, WORK = range(8, 12)

# A state's trail holds its last flips as bits, below the place of its earlier ones in the archive.
_BLOCK = 24
# Relative. It covers the few roundings in one bound, and items whose ratios are so close that
# they were sorted the wrong way round: those can add a rounding error of the whole profit.
_MARGIN = 1e-14


class Core(NamedTuple):
    registers: Ints
    states: Ints  # [steps % 2, state, (weight less capacity, profit, trail)], by rising weight
    archive: Ints
    flipped: Ints  # the item of each step


def new_core(items: int, states: int = 1024) -> Core:
    return Core(
        np.zeros(WORK + 1, np.int64),
        np.empty((2, states, 3), np.int64),
        np.empty(2 * states, np.int64),
        np.empty(items, np.int64),
    )


@kernel
def begin(problem: Problem, blocked: Mask, core: Core, to_beat: int) -> None:
    """Start from the items before the critical one. Only profits above `to_beat` are sought."""
    room, profit, critical = problem.capacity, 0, 0
    while critical < blocked.size:
        present = 1 - wide(blocked[critical])
        if problem.weights[critical] * present > room:
            break
        room -= problem.weights[critical] * present
        profit += problem.profits[critical] * present
        critical += 1
    at = core.registers
    at[CRITICAL], at[GREEDY_ROOM], at[GREEDY_PROFIT] = critical, room, profit
    at[LEFT], at[RIGHT], at[STEPS], at[ARCHIVED] = critical - 1, critical, 0, 0
    at[SIZE] = 1 if critical < blocked.size else 0
    at[BEST], at[BEST_TRAIL], at[BEST_STEPS] = max(profit, to_beat), 0, 0
    at[WORK] = critical // 4
    core.states[0, 0, 0], core.states[0, 0, 1], core.states[0, 0, 2] = -room, profit, 0


@subkernel
def _may_gain(earned: int, best: int, change: float) -> bool:
    lead = float(earned - best - 1)
    return lead + change + _MARGIN * (abs(lead) + abs(change) + best) >= 0


@inlined
def _rate(problem: Problem, item: int) -> float:
    if item >= problem.profits.size:
        return 0.0
    if item < 0 or problem.weights[item] == 0:
        return 1e100
    return float(problem.profits[item] / problem.weights[item])


@kernel
def grow(problem: Problem, blocked: Mask, core: Core, enough: int, work: int) -> int:
    """Add items to the core until the best profit is proved or reaches `enough`."""
    at = core.registers
    work += at[WORK]
    rate = _rate(problem, at[CRITICAL])
    while at[SIZE] > 0 and at[BEST] < enough and (at[LEFT] >= 0 or at[RIGHT] < blocked.size):
        if 2 * at[SIZE] > core.states.shape[1] or at[ARCHIVED] + at[SIZE] > core.archive.size:
            return FULL
        if at[WORK] > work:
            return PAUSED
        at[WORK] += 1
        if at[RIGHT] < blocked.size and (at[LEFT] < 0 or (at[LEFT] + at[RIGHT]) % 2):
            item, sign = at[RIGHT], 1
            at[RIGHT] += 1
        else:
            item, sign = at[LEFT], -1
            at[LEFT] -= 1
        weight, profit = sign * problem.weights[item], sign * problem.profits[item]
        change = rate * (at[GREEDY_ROOM] - weight)
        if not blocked[item] and _may_gain(at[GREEDY_PROFIT] + profit, at[BEST], change):
            core.flipped[at[STEPS]] = item
            _flip(core, weight, profit, _rate(problem, at[RIGHT]), _rate(problem, at[LEFT]))
    return DONE


@inlined
def _flip(core: Core, weight: int, profit: int, add_rate: float, drop_rate: float) -> None:
    """Merge the states with their copies that flip one more item."""
    at = core.registers
    steps, size, best = at[STEPS], at[SIZE], at[BEST]
    old, new = core.states[steps % 2], core.states[1 - steps % 2]
    if steps > 0 and steps % _BLOCK == 0:
        for state in range(size):
            core.archive[at[ARCHIVED]] = old[state, 2]
            old[state, 2] = at[ARCHIVED] << _BLOCK
            at[ARCHIVED] += 1
    plain, moved, kept, highest = 0, 0, 0, -1
    while plain < size or moved < size:
        if moved == size or (plain < size and old[plain, 0] <= old[moved, 0] + weight):
            excess, earned, trail = old[plain, 0], old[plain, 1], old[plain, 2]
            plain += 1
        else:
            excess, earned = old[moved, 0] + weight, old[moved, 1] + profit
            trail = old[moved, 2] | 1 << steps % _BLOCK
            moved += 1
        if earned <= highest:
            continue
        highest = earned
        if excess <= 0 and earned > best:
            best, at[BEST_TRAIL], at[BEST_STEPS] = earned, trail, steps + 1
        if _may_gain(earned, best, -excess * (add_rate if excess <= 0 else drop_rate)):
            if kept > 0 and new[kept - 1, 0] == excess:
                kept -= 1
            new[kept, 0], new[kept, 1], new[kept, 2] = excess, earned, trail
            kept += 1
    at[STEPS], at[SIZE], at[BEST] = steps + 1, kept, best
    at[WORK] += 2 * size + 4


@kernel
def trace(blocked: Mask, core: Core, packed: Mask) -> None:
    """Write the best packing."""
    at = core.registers
    critical = at[CRITICAL]
    for item in range(blocked.size):
        packed[item] = (item < critical) & (not blocked[item])
    trail = at[BEST_TRAIL]
    for step in range(at[BEST_STEPS] - 1, -1, -1):
        if trail >> step % _BLOCK & 1:
            packed[core.flipped[step]] = core.flipped[step] >= critical
        if step > 0 and step % _BLOCK == 0:
            trail = core.archive[trail >> _BLOCK]


@subkernel
def refutes(problem: Problem, blocked: Mask, core: Core, target: int) -> bool:
    """Whether a quick search finds a packing worth `target`. False proves nothing."""
    begin(problem, blocked, core, target - 1)
    grow(problem, blocked, core, target, wide(1_000_000))
    return bool(core.registers[BEST] >= target)
