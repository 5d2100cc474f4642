"""Depth-first search for one critical item, on its plane alone: no table, any size of number.

The open items before the critical one are enumerated at a few operations a node. Later items
are branched on only when a reply that reaches the target packs them.
"""

from typing import NamedTuple, Self

import numpy as np

from interknap._engine.bounds.lp import Relaxation
from interknap._engine.bounds.planes import Game
from interknap._engine.knapsack.core import WORK, Core, refutes, trace
from interknap._engine.problem import Floats, Ints, Mask, Problem
from interknap._engine.run import Run
from interknap._engine.search.dominance import NEEDS_BLOCKED, NEEDS_KEPT, with_choice
from interknap._engine.search.fixing import IF_KEPT, REMAINDER, Plan, plan_search
from interknap._engine.search.hunt import (
    AT_LEAF,
    EXHAUSTED,
    KNAPSACK_STEP,
    LEAVES,
    NODES,
    PAUSED,
    SPENT,
    Walker,
)
from interknap._runtime.kernel import inlined, kernel, wide

# Columns of `Trail.nodes`. TRIED counts the children visited.
_BUDGET, _ROOM, _RECENT, _TRIED = range(4)
# Registers of our own, after the counters.
_LEVEL, _STEP, _LATER, _LATER_BUDGET = range(3, 7)
# What to do next: decide an earlier item, seek a reply, or branch on that reply.
_DECIDE, _REPLY, _BRANCH = range(3)


class Trail(NamedTuple):
    registers: Ints
    nodes: Ints
    charges: Floats  # what the choices above each level add to the plane
    later: Ints  # a stack of the later items branched on
    pinned: Mask  # later items that are on that stack
    blocked: Mask
    packed: Mask


class PlaneWalker(Walker):
    def __init__(self, problem: Problem, plan: Plan, trail: Trail) -> None:
        super().__init__(trail.registers, trail.blocked)
        self._problem, self._plan, self._trail = problem, plan, trail

    @classmethod
    def at_root(
        cls, problem: Problem, relaxation: Relaxation, game: Game, critical: int, target: int
    ) -> Self:
        plan, blocked, budget, room = plan_search(problem, relaxation, game, critical, target)
        levels = plan.items.size + 1
        trail = Trail(
            np.zeros(7, np.int64),
            np.zeros((levels, 4), np.int64),
            np.zeros(levels),
            np.empty(blocked.size - critical, np.int64),
            np.zeros_like(blocked),
            blocked,
            np.empty_like(blocked),
        )
        trail.nodes[0, _BUDGET], trail.nodes[0, _ROOM] = budget, room
        walker = cls(problem, plan, trail)
        walker.setup_work = 40_000 + 2 * game.gains.size + 20 * blocked.size
        return walker

    def advance(self, target: int, work: int) -> int:
        return _walk(self._problem, self._plan, self._trail, self.core, target, work)

    def settle(self, run: Run) -> None:
        self._trail.packed[:] = run.settle(self._trail.blocked).packed

    def split(self) -> Self | None:
        mine = self._trail
        tried = mine.nodes[: mine.registers[_LEVEL], _TRIED]
        given = np.flatnonzero(tried == 1)[::2]
        if not given.size:
            return None
        theirs = Trail._make(array.copy() for array in mine)
        theirs.nodes[:, _TRIED] = 2
        theirs.nodes[given, _TRIED] = 1
        theirs.registers[_STEP] = theirs.registers[_LATER] = 0
        theirs.pinned[:] = theirs.blocked[self._plan.critical :] = False
        tried[given] = 2
        return type(self)(self._problem, self._plan, theirs)


@inlined
def _decide(problem: Problem, plan: Plan, trail: Trail, most: float, work: int) -> int:
    """Move on to the next complete choice of earlier items whose plane is at most `most`."""
    at, nodes, prices = trail.registers, trail.nodes, plan.prices
    level, visited, heaviest = at[_LEVEL], 0, problem.weights[plan.critical]
    outcome = PAUSED
    while visited * 12 < work:
        if level < 0:
            outcome = EXHAUSTED
            break
        budget, room, tried = nodes[level, _BUDGET], nodes[level, _ROOM], nodes[level, _TRIED]
        if tried == 2:
            level -= 1
            continue
        if level == plan.items.size:
            nodes[level, _TRIED] = 2
            if budget >= 0 and 0 <= room < heaviest:
                remainder = plan.ending[room // plan.unit] - plan.weight_price * room
                if trail.charges[level] + remainder <= most:
                    at[_LATER_BUDGET], outcome = budget, AT_LEAF
                    break
            continue
        nodes[level, _TRIED] = tried + 1
        block = wide(prices[level, IF_KEPT] > 0) ^ tried
        item, recent = plan.items[level], nodes[level, _RECENT]
        charge = trail.charges[level] + prices[level, IF_KEPT - block]
        budget -= block * problem.costs[item]
        room -= (1 - block) * problem.weights[item]
        clash = (
            plan.dominance[level, NEEDS_BLOCKED] & ~recent
            if block
            else plan.dominance[level, NEEDS_KEPT] & recent
        )
        if (
            (charge + prices[level + 1, REMAINDER] <= most)
            & (budget >= 0)
            & (room >= 0)
            & (room - plan.weight_left[level + 1] < heaviest)
            & (clash == 0)
        ):
            trail.blocked[item] = block
            level += 1
            visited += 1
            nodes[level, _BUDGET], nodes[level, _ROOM], nodes[level, _TRIED] = budget, room, 0
            nodes[level, _RECENT], trail.charges[level] = with_choice(recent, block), charge
    at[_LEVEL] = level
    at[NODES] += visited
    at[SPENT] += 12 * visited + 12
    return outcome


@inlined
def _branch(problem: Problem, plan: Plan, trail: Trail) -> bool:
    """Block a later item of the reply, or else spare the last one blocked. False if neither."""
    at = trail.registers
    if at[_LATER_BUDGET] >= plan.cheapest_later:
        for item in range(plan.critical + 1, trail.packed.size):
            if (
                trail.packed[item]
                and not trail.pinned[item]
                and problem.costs[item] <= at[_LATER_BUDGET]
            ):
                trail.blocked[item] = trail.pinned[item] = True
                trail.later[at[_LATER]] = item
                at[_LATER] += 1
                at[_LATER_BUDGET] -= problem.costs[item]
                return True
    while at[_LATER] > 0:
        item = trail.later[at[_LATER] - 1]
        if trail.blocked[item]:
            trail.blocked[item] = False
            at[_LATER_BUDGET] += problem.costs[item]
            return True
        trail.pinned[item] = False
        at[_LATER] -= 1
    return False


@kernel
def _walk(problem: Problem, plan: Plan, trail: Trail, core: Core, target: int, work: int) -> int:
    at = trail.registers
    while at[SPENT] < work:
        if at[_STEP] == _DECIDE:
            outcome = _decide(problem, plan, trail, float(target - 1), work - at[SPENT])
            if outcome != AT_LEAF:
                return outcome
            at[_STEP] = _REPLY
        elif at[_STEP] == _REPLY:
            at[_STEP] = _BRANCH
            if not refutes(problem, trail.blocked, core, target):
                return AT_LEAF
            if at[_LATER_BUDGET] >= plan.cheapest_later:
                trace(trail.blocked, core, trail.packed)
            at[LEAVES] += 1
            at[SPENT] += KNAPSACK_STEP * core.registers[WORK] + 100
        else:
            at[_STEP] = _REPLY if _branch(problem, plan, trail) else _DECIDE
    return PAUSED
