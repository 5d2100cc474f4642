"""Depth-first search in item order, bounded by a window and a table."""

from typing import NamedTuple, Self

import numpy as np

from interknap._engine.bounds.table import Table
from interknap._engine.knapsack.core import WORK, Core, new_core, refutes
from interknap._engine.problem import Entries, Ints, Mask, Problem
from interknap._engine.run import Run
from interknap._engine.search.dominance import (
    NEEDS_BLOCKED,
    NEEDS_KEPT,
    mark_dominance,
    with_choice,
)
from interknap._engine.search.hunt import AT_LEAF, EXHAUSTED, PAUSED
from interknap._engine.search.window import add_item, bound_node
from interknap._runtime.kernel import kernel, subkernel

# Columns of `Path.nodes`. IF_KEPT and IF_BLOCKED are the bounds of the children still to visit.
_BUDGET, _ROOM, _WINDOW, _RECENT, _IF_KEPT, _IF_BLOCKED = range(6)
# Registers.
_DEPTH, _FRESH, _NODES, _LEAVES, _WORK = range(5)
_CLOSED = np.iinfo(np.int64).max


class Rules(NamedTuple):
    cheapest: Ints  # the least cost from each item on
    dominance: Ints
    greedy_follower: bool  # the decided items are packed greedily, in a window of one entry


class Path(NamedTuple):
    registers: Ints
    nodes: Ints
    windows: Entries  # row i + 1 follows keeping item i; blocking shares the parent's row
    blocked: Mask


class TableWalker:
    def __init__(self, problem: Problem, table: Table, rules: Rules, path: Path) -> None:
        self._problem, self._table, self._rules, self._path = problem, table, rules, path
        self._core = new_core(path.blocked.size, 4096)

    @classmethod
    def at_root(
        cls,
        problem: Problem,
        table: Table,
        window: int,
        *,
        dominance: bool,
        greedy_follower: bool = False,
    ) -> Self:
        size = problem.profits.size
        cheapest = np.append(np.minimum.accumulate(problem.costs[::-1])[::-1], _CLOSED)
        masks = np.zeros((size + 1, 3), np.int64)
        if dominance:
            mark_dominance(problem, np.arange(size), masks)
        path = Path(
            np.zeros(5, np.int64),
            np.zeros((size + 1, 6), np.int64),
            np.zeros((size + 1, window), table.entries.dtype),
            np.zeros(size, np.bool_),
        )
        path.registers[_FRESH] = 1
        path.nodes[0, _BUDGET], path.nodes[0, _ROOM] = problem.budget, problem.capacity
        return cls(problem, table, Rules(cheapest, masks, greedy_follower), path)

    def advance(self, target: int, work: int) -> int:
        return _walk(self._problem, self._table, self._rules, self._path, self._core, target, work)

    def report(self, run: Run, outcome: int) -> int:
        nodes, leaves, work = self._path.registers[_NODES:].tolist()
        self._path.registers[_NODES:] = 0
        run.nodes += nodes
        run.leaves += leaves
        if outcome == AT_LEAF:
            run.settle(self._path.blocked)
        return int(work)

    def split(self) -> Self | None:
        mine = self._path
        bounds = mine.nodes[: mine.registers[_DEPTH], _IF_KEPT:]
        given = np.flatnonzero(bounds.min(axis=1) < _CLOSED)[::2]
        if not given.size:
            return None
        theirs = Path(*(array.copy() for array in mine))
        theirs.nodes[:, _IF_KEPT:] = _CLOSED
        theirs.nodes[given, _IF_KEPT:] = bounds[given]
        theirs.registers[_FRESH] = 0
        bounds[given] = _CLOSED
        return type(self)(self._problem, self._table, self._rules, theirs)


@subkernel
def _room_after(rules: Rules, room: int, weight: int) -> int:
    return room if rules.greedy_follower and weight > room else max(0, room - weight)


@subkernel
def _expand(
    problem: Problem, table: Table, rules: Rules, path: Path, depth: int, target: int
) -> None:
    """Bound both children of a node."""
    node = path.nodes[depth]
    budget, room, weight = node[_BUDGET], node[_ROOM], problem.weights[depth]
    window = path.windows[node[_WINDOW]][: problem.capacity - room + 1]
    after = _room_after(rules, room, weight)
    longer = path.windows[depth + 1][: problem.capacity - after + 1]
    if_kept, if_blocked = _CLOSED, _CLOSED
    if (
        problem.costs[depth] <= budget
        and not rules.dominance[depth, NEEDS_BLOCKED] & ~node[_RECENT]
    ):
        if_blocked = bound_node(table, depth + 1, budget - problem.costs[depth], room, window)
    if not rules.dominance[depth, NEEDS_KEPT] & node[_RECENT]:
        if rules.greedy_follower and weight > room:
            longer[0] = window[0]
        else:
            add_item(longer, window, room, weight, problem.profits[depth], table.cap)
        if_kept = bound_node(table, depth + 1, budget, after, longer)
    node[_IF_KEPT] = if_kept if if_kept < target else _CLOSED
    node[_IF_BLOCKED] = if_blocked if if_blocked < target else _CLOSED
    path.registers[_WORK] += 60 + longer.size * longer.itemsize // 12


@subkernel
def _descend(problem: Problem, rules: Rules, path: Path, depth: int) -> None:
    """Move to the open child with the lower bound."""
    node, child = path.nodes[depth], path.nodes[depth + 1]
    block = np.int64(node[_IF_BLOCKED] <= node[_IF_KEPT])
    node[_IF_KEPT + block] = _CLOSED
    path.blocked[depth] = block
    child[_BUDGET] = node[_BUDGET] - block * problem.costs[depth]
    child[_ROOM] = node[_ROOM] if block else _room_after(rules, node[_ROOM], problem.weights[depth])
    child[_WINDOW] = node[_WINDOW] if block else depth + 1
    child[_RECENT] = with_choice(node[_RECENT], block)


@kernel
def _walk(
    problem: Problem, table: Table, rules: Rules, path: Path, core: Core, target: int, work: int
) -> int:
    at = path.registers
    while at[_WORK] < work:
        depth = at[_DEPTH]
        node = path.nodes[depth]
        if at[_FRESH]:
            at[_FRESH] = 0
            at[_NODES] += 1
            if node[_BUDGET] >= rules.cheapest[depth]:
                _expand(problem, table, rules, path, depth, target)
                continue
            node[_IF_KEPT] = node[_IF_BLOCKED] = _CLOSED
            if not refutes(problem, path.blocked, core, target):
                return AT_LEAF
            at[_LEAVES] += 1
            at[_WORK] += 4 * core.registers[WORK]
        elif min(node[_IF_KEPT], node[_IF_BLOCKED]) < target:
            _descend(problem, rules, path, depth)
            at[_DEPTH], at[_FRESH] = depth + 1, 1
        elif depth == 0:
            return EXHAUSTED
        else:
            path.blocked[depth - 1] = False
            at[_DEPTH] = depth - 1
    return PAUSED
