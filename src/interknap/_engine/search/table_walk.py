"""Depth-first search in item order, bounded by a window and a table."""

from typing import NamedTuple, Self

import numpy as np

from interknap._engine.bounds.grid import Grid
from interknap._engine.bounds.table import Table, recall
from interknap._engine.knapsack.core import WORK, Core, refutes
from interknap._engine.problem import Entries, Ints, Mask, Problem
from interknap._engine.run import Run
from interknap._engine.search.desks import Desks
from interknap._engine.search.dominance import (
    NEEDS_BLOCKED,
    NEEDS_KEPT,
    STILL_MATTERS,
    mark_dominance,
    with_choice,
)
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
from interknap._engine.search.merging import Key, Memo, remember, shape_serial, was_closed
from interknap._engine.search.window import add_item, bound_node
from interknap._runtime.kernel import inlined, kernel, wide

# Columns of `Path.nodes`. IF_KEPT and IF_BLOCKED are the bounds of the children still to visit.
_BUDGET, _ROOM, _WINDOW, _RECENT, _SHAPE, _IF_KEPT, _IF_BLOCKED = range(7)
# Registers of our own, after the counters. Nodes above CLEAN have needed more than bounds.
_DEPTH, _FRESH, _CLEAN, _MERGED = range(3, 7)
_CLOSED = np.iinfo(np.int64).max


class Style(NamedTuple):
    window: int  # entries
    reductions: bool  # dominance and merging
    monotone: bool = False  # the table's entries never rise with the budget
    greedy_follower: bool = False


class Rules(NamedTuple):
    exact: Problem  # which decides costs and leaves; the table's problem may be coarser
    cost_unit: int
    cheapest: Ints  # the least cost from each item on
    dominance: Ints
    merging: bool
    monotone: bool
    greedy_follower: bool  # the decided items are packed greedily, in a window of one entry


class Path(NamedTuple):
    registers: Ints
    nodes: Ints
    windows: Entries  # row i + 1 follows keeping item i; blocking shares the parent's row
    blocked: Mask


class TableWalker(Walker):
    def __init__(self, problem: Problem, rules: Rules, path: Path, desks: Desks) -> None:
        super().__init__(path.registers, path.blocked)
        self._problem, self._rules, self._path = problem, rules, path
        self._desks, self._desk = desks, desks.take()

    @classmethod
    def at_root(cls, problem: Problem, grid: Grid, table: Table, style: Style) -> Self:
        window, reductions, monotone, greedy_follower = style
        size = problem.profits.size
        cheapest = np.append(np.minimum.accumulate(problem.costs[::-1])[::-1], _CLOSED)
        masks = np.zeros((size + 1, 3), np.int64)
        if reductions:
            mark_dominance(problem, np.arange(size), masks)
        path = Path(
            np.zeros(7, np.int64),
            np.zeros((size + 1, 7), np.int64),
            np.zeros((size + 1, window), table.entries.dtype),
            np.zeros(size, np.bool_),
        )
        path.registers[_FRESH] = 1
        path.nodes[0, _BUDGET], path.nodes[0, _ROOM] = problem.budget, grid.problem.capacity
        rules = Rules(
            problem, grid.cost_unit, cheapest, masks, reductions, monotone, greedy_follower
        )
        return cls(grid.problem, rules, path, Desks(table, window if reductions else 1))

    def advance(self, target: int, work: int) -> int:
        table, memo = self._desk.table, self._desk.memo
        return _walk(self._problem, table, self._rules, self._path, memo, self.core, target, work)

    def settle(self, run: Run) -> None:
        run.settle(self._path.blocked)

    def report(self, run: Run, outcome: int) -> int:
        at = self._path.registers
        self._desks.note(run, self._desk, int(at[NODES]) * self._rules.merging, int(at[_MERGED]))
        at[_MERGED] = 0
        if not self._desk.merging_pays:
            self._rules = self._rules._replace(merging=False)
        if outcome == EXHAUSTED:
            self._desks.free.append(self._desk)
        return super().report(run, outcome)

    def split(self) -> Self | None:
        mine = self._path
        bounds = mine.nodes[: mine.registers[_DEPTH], _IF_KEPT:]
        given = np.flatnonzero(bounds.min(axis=1) < _CLOSED)[::2]
        if not given.size:
            return None
        mine.registers[_CLEAN] = max(mine.registers[_CLEAN], given[-1] + 1)
        theirs = Path._make(array.copy() for array in mine)
        theirs.nodes[:, _IF_KEPT:] = _CLOSED
        theirs.nodes[given, _IF_KEPT:] = bounds[given]
        theirs.nodes[:, _SHAPE] = 0  # serials belong to one memo
        theirs.registers[_FRESH], theirs.registers[_CLEAN] = 0, mine.registers[_DEPTH] + 1
        bounds[given] = _CLOSED
        return type(self)(self._problem, self._rules, theirs, self._desks)


@inlined
def _room_after(rules: Rules, room: int, weight: int) -> int:
    return room if rules.greedy_follower and weight > room else max(0, room - weight)


@inlined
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
        rules.exact.costs[depth] <= budget
        and not rules.dominance[depth, NEEDS_BLOCKED] & ~node[_RECENT]
    ):
        left = (budget - rules.exact.costs[depth]) // rules.cost_unit
        path.registers[SPENT] += recall(problem, table, depth + 1, left) // 2
        if_blocked = bound_node(table, depth + 1, left, room, window)
    if not rules.dominance[depth, NEEDS_KEPT] & node[_RECENT]:
        if rules.greedy_follower and weight > room:
            longer[0] = window[0]
        else:
            add_item(longer, window, room, weight, problem.profits[depth], table.cap)
        path.registers[SPENT] += recall(problem, table, depth + 1, budget // rules.cost_unit) // 2
        if_kept = bound_node(table, depth + 1, budget // rules.cost_unit, after, longer)
    node[_IF_KEPT] = if_kept if if_kept < target else _CLOSED
    node[_IF_BLOCKED] = if_blocked if if_blocked < target else _CLOSED
    path.registers[SPENT] += 60 + longer.size * longer.itemsize // 12


@inlined
def _descend(problem: Problem, rules: Rules, path: Path, depth: int) -> None:
    """Move to the open child with the lower bound.

    On a tie, keeping goes first where merging can use that it leaves more budget.
    """
    node, child = path.nodes[depth], path.nodes[depth + 1]
    block = wide(node[_IF_BLOCKED] - (not rules.monotone) < node[_IF_KEPT])
    node[_IF_KEPT + block] = _CLOSED
    path.blocked[depth] = block
    child[_BUDGET] = node[_BUDGET] - block * rules.exact.costs[depth]
    child[_ROOM] = node[_ROOM] if block else _room_after(rules, node[_ROOM], problem.weights[depth])
    child[_WINDOW] = node[_WINDOW] if block else depth + 1
    child[_SHAPE] = node[_SHAPE] if block else 0
    child[_RECENT] = with_choice(node[_RECENT], block)


@inlined
def _key(rules: Rules, path: Path, node: Ints, depth: int) -> Key:
    choices = node[_RECENT] & rules.dominance[depth, STILL_MATTERS]
    profit, budget = (
        wide(path.windows[node[_WINDOW], 0]),
        -1 if rules.monotone else node[_BUDGET],
    )
    return depth, profit, node[_ROOM], choices, node[_SHAPE], budget


@inlined
def _is_known(problem: Problem, rules: Rules, path: Path, memo: Memo, depth: int) -> bool:
    node = path.nodes[depth]
    window = path.windows[node[_WINDOW]][: problem.capacity - node[_ROOM] + 1]
    if not node[_SHAPE]:
        node[_SHAPE] = shape_serial(memo, window)
    path.registers[SPENT] += 100
    return was_closed(memo, _key(rules, path, node, depth), node[_BUDGET])


@kernel
def _walk(
    problem: Problem,
    table: Table,
    rules: Rules,
    path: Path,
    memo: Memo,
    core: Core,
    target: int,
    work: int,
) -> int:
    at = path.registers
    while at[SPENT] < work:
        depth = at[_DEPTH]
        node = path.nodes[depth]
        if at[_FRESH]:
            at[_FRESH] = 0
            at[NODES] += 1
            node[_IF_KEPT] = node[_IF_BLOCKED] = _CLOSED
            if rules.merging and _is_known(problem, rules, path, memo, depth):
                at[_MERGED] += 1
            elif node[_BUDGET] >= rules.cheapest[depth]:
                _expand(problem, table, rules, path, depth, target)
            else:
                at[_CLEAN] = depth + 1
                if not refutes(rules.exact, path.blocked, core, target):
                    return AT_LEAF
                at[LEAVES] += 1
                at[SPENT] += KNAPSACK_STEP * core.registers[WORK]
        elif min(node[_IF_KEPT], node[_IF_BLOCKED]) < target:
            _descend(problem, rules, path, depth)
            at[_DEPTH], at[_FRESH], at[_CLEAN] = depth + 1, 1, min(at[_CLEAN], depth + 1)
        elif depth == 0:
            return EXHAUSTED
        else:
            if rules.merging and depth >= at[_CLEAN]:
                remember(memo, _key(rules, path, node, depth), node[_BUDGET])
            path.blocked[depth - 1] = False
            at[_DEPTH] = depth - 1
    return PAUSED
