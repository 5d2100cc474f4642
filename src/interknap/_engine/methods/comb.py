"""Weninger and Fukasawa's method, and its two weaker variants.

docs/algorithm.md: "The other methods".
"""

import math

from interknap._engine.methods.greedy import solve_greedy
from interknap._engine.parts.blockings.rounding import round_relaxation
from interknap._engine.parts.linear.lp import Relaxation, critical_items_below
from interknap._engine.parts.search.rounds import Round
from interknap._engine.parts.table.grid import Units, coarsen, exact_grid
from interknap._engine.parts.table.search import Rules, SharedTable
from interknap._engine.parts.table.sweep import (
    exact_work,
    reachable_states,
    root_bound,
)
from interknap._engine.run import Run

_LONG_SEARCH, _ROUNDINGS = 100_000_000, 30  # work, beside which so many roundings cost little
# A few items with huge numbers need no exact table, so one that does not fit is made coarser.
_FEW_ITEMS, _HUGE_TABLE = 30, 2.5e9  # work
_COARSE_BUDGETS, _COARSE_ROOMS = 192, 768  # a table of a few milliseconds


def solve_comb(run: Run, *, weak_table: bool = False, greedy_follower: bool = False) -> None:
    relaxation = solve_greedy(run)
    run.enter("table")
    problem = run.problem
    grids = [exact_grid(problem)]
    if problem.profits.size <= _FEW_ITEMS and exact_work(problem, 0) > _HUGE_TABLE:
        units = Units(problem.budget // _COARSE_BUDGETS + 1, problem.capacity // _COARSE_ROOMS + 1)
        grids.append(coarsen(problem, grids[0].items, units))
    for grid in grids:
        window = 1 if greedy_follower else grid.problem.capacity + 1
        rules = Rules(window, False, weak_table, greedy_follower)
        if search := SharedTable.build(
            run, grid, reachable_states(problem, grid), run.value, rules
        ):
            run.note_root(root_bound(grid, search.table))
            _search(run, Round(run, run.cutoff, iter([search.from_root()])), relaxation)
            return
    run.give_up()


def _search(run: Run, last_round: Round, relaxation: Relaxation) -> None:
    """Depth first can stay long among poor blockings, so a long search is given better ones."""
    if not last_round.pursue(_LONG_SEARCH):
        for critical in critical_items_below(relaxation, run.cutoff)[:_ROUNDINGS].tolist():
            run.check()
            round_relaxation(run, relaxation, critical)
        last_round.pursue(math.inf)
