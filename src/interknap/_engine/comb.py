"""Weninger and Fukasawa's method, its two weaker variants, and its heuristics."""

import math

import numpy as np

from interknap._engine.bounds.grid import Grid
from interknap._engine.bounds.lp import Relaxation, lp_test
from interknap._engine.bounds.outline import full_outline
from interknap._engine.bounds.sweep import build_table
from interknap._engine.bounds.table import look_up
from interknap._engine.greedy import block_greedily
from interknap._engine.run import Run
from interknap._engine.search.table_hunt import TableHunts
from interknap._engine.search.table_walk import Style

_FIRST_EFFORT = 20_000_000  # a hard leader's knapsack is solved to the end only if that matters


def solve_greedy(run: Run) -> Relaxation:
    """The greedy leader and the LP test, with which every method but the MIP starts."""
    for effort in (_FIRST_EFFORT, math.inf):
        left = block_greedily(run, effort)
        relaxation = lp_test(run, left)
        if left >= run.cutoff:
            return relaxation
    run.give_up()


def solve_comb(run: Run, *, weak_table: bool = False, greedy_follower: bool = False) -> None:
    solve_greedy(run)
    run.enter("table")
    problem = run.problem
    outline = full_outline(run, Grid(problem), problem.profits.size if weak_table else 0)
    window = 1 if greedy_follower else problem.capacity + 1
    style = Style(window, reductions=False, greedy_follower=greedy_follower)
    hunts = (
        None if outline is None else TableHunts.on(run, Grid(problem), outline, run.value, style)
    )
    if hunts is None:
        run.give_up()
    run.note_root(hunts.root)
    hunts.hunt(run.cutoff).pursue(math.inf)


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
