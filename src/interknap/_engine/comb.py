"""Weninger and Fukasawa's method, its two weaker variants, and its heuristics."""

import math

import numpy as np

from interknap._engine.bounds.lp import Relaxation, lp_test
from interknap._engine.bounds.table import Table, entry_type, fill, full_table, look_up
from interknap._engine.greedy import block_greedily
from interknap._engine.run import Run
from interknap._engine.search.hunt import Hunt
from interknap._engine.search.table_walk import TableWalker


def solve_greedy(run: Run) -> Relaxation:
    """The greedy leader and the LP test, with which every method but the MIP starts."""
    left = block_greedily(run)
    relaxation = lp_test(run, left)
    if left < run.cutoff or not run.incumbent.reply.exact:
        run.give_up()  # a knapsack was cut short
    return relaxation


def solve_comb(run: Run, *, weak_table: bool = False, greedy_follower: bool = False) -> None:
    solve_greedy(run)
    problem = run.problem
    window = 1 if greedy_follower else problem.capacity + 1
    entries = run.threads * (problem.profits.size + 1) * window
    table = _filled_table(run, weak_table, entries * np.dtype(entry_type(run.value)).itemsize)
    run.enter("search")
    walker = TableWalker.at_root(
        problem, table, window, dominance=False, greedy_follower=greedy_follower
    )
    Hunt(run, run.cutoff, iter([walker])).pursue(math.inf)


def solve_approx(run: Run) -> None:
    """The best blocking against the greedy follower: within the largest profit of optimal."""
    solve_greedy(run)
    table = _filled_table(run, True, 0)
    _, weights, costs, room, budget = run.problem
    blocked = np.zeros(costs.size, np.bool_)
    for item, (weight, cost) in enumerate(zip(weights.tolist(), costs.tolist(), strict=True)):
        if look_up(table, item + 1, budget - cost, room) == look_up(table, item, budget, room):
            blocked[item] = True
            budget -= cost
        elif weight <= room:
            room -= weight
    run.offer(blocked)


def _filled_table(run: Run, weak: bool, spare_bytes: int) -> Table:
    run.enter("table")
    problem = run.problem
    table = full_table(run, problem.profits.size if weak else 0, spare_bytes)
    if table is None:
        run.give_up()
    fill(run, table)
    run.note_root(look_up(table, 0, problem.budget, problem.capacity))
    run.check()
    return table
