"""Weninger and Fukasawa's method, its two weaker variants, and its heuristics."""

import math

import numpy as np

from interknap._engine.bounds.grid import Grid, coarsen
from interknap._engine.bounds.lp import Relaxation, critical_items_below, lp_test
from interknap._engine.bounds.outline import full_cells, full_outline
from interknap._engine.bounds.sweep import build_table
from interknap._engine.bounds.table import look_up
from interknap._engine.greedy import block_greedily
from interknap._engine.rounding import round_relaxation
from interknap._engine.run import Run
from interknap._engine.search.hunt import Hunt
from interknap._engine.search.table_hunt import TableHunts
from interknap._engine.search.table_walk import Style

_FIRST_EFFORT = 20_000_000  # a hard leader's knapsack is solved to the end only if that matters
_LONG_SEARCH, _ROUNDINGS = 100_000_000, 30
# A few items with huge numbers need no exact table, so one that does not fit is made coarser.
_FEW_ITEMS, _HUGE_TABLE, _COARSE_CELLS = 30, 1e10, 1 << 22


def solve_greedy(run: Run) -> Relaxation:
    """The greedy leader and the LP test, with which every method but the MIP starts."""
    for effort in (_FIRST_EFFORT, math.inf):
        left = block_greedily(run, effort)
        relaxation = lp_test(run, left)
        if left >= run.cutoff:
            return relaxation
    run.give_up()


def solve_comb(run: Run, *, weak_table: bool = False, greedy_follower: bool = False) -> None:
    relaxation = solve_greedy(run)
    run.enter("table")
    problem = run.problem
    grids = [Grid(problem)]
    if problem.profits.size <= _FEW_ITEMS and full_cells(problem) > _HUGE_TABLE:
        grids.append(coarsen(problem, _COARSE_CELLS))
    for grid in grids:
        outline = full_outline(run, grid, problem.profits.size if weak_table else 0)
        window = 1 if greedy_follower else grid.problem.capacity + 1
        style = Style(window, reductions=False, greedy_follower=greedy_follower)
        if outline is not None and (hunts := TableHunts.on(run, grid, outline, run.value, style)):
            run.note_root(hunts.root)
            _search(run, hunts.hunt(run.cutoff), relaxation)
            return
    run.give_up()


def _search(run: Run, hunt: Hunt, relaxation: Relaxation) -> None:
    """Depth first can stay long among poor blockings, so a long search is given better ones."""
    if not hunt.pursue(_LONG_SEARCH):
        for critical in critical_items_below(relaxation, run.cutoff)[:_ROUNDINGS].tolist():
            run.check()
            round_relaxation(run, relaxation, critical)
        hunt.pursue(math.inf)


def solve_approx(run: Run) -> None:
    """The best blocking against the greedy follower: within the largest profit of optimal."""
    solve_greedy(run)
    run.enter("table")
    problem = run.problem
    outline = full_outline(run, Grid(problem), problem.profits.size)
    table = None if outline is None else build_table(run, problem, outline, run.value)
    if table is None:
        run.give_up()
    _, weights, costs, room, budget = problem
    run.note_root(look_up(problem, table, 0, budget, room))
    blocked = np.zeros(costs.size, np.bool_)
    for item, (weight, cost) in enumerate(zip(weights.tolist(), costs.tolist(), strict=True)):
        run.check()
        value = look_up(problem, table, item, budget, room)
        if cost <= budget and look_up(problem, table, item + 1, budget - cost, room) == value:
            blocked[item] = True
            budget -= cost
        elif weight <= room:
            room -= weight
    run.offer(blocked)
