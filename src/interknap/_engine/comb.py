"""Weninger and Fukasawa's method, its two weaker variants, and its heuristics."""

import math

import numpy as np

from interknap._engine.bounds.lp import Relaxation, lp_test
from interknap._engine.bounds.outline import full_outline
from interknap._engine.bounds.sweep import STRIDE, build_table
from interknap._engine.bounds.table import look_up
from interknap._engine.greedy import block_greedily
from interknap._engine.run import Run
from interknap._engine.search.table_hunt import TableHunt
from interknap._engine.search.table_walk import Style


def solve_greedy(run: Run) -> Relaxation:
    """The greedy leader and the LP test, with which every method but the MIP starts."""
    left = block_greedily(run)
    relaxation = lp_test(run, left)
    if left < run.cutoff or not run.incumbent.reply.exact:
        run.give_up()  # a knapsack was cut short
    return relaxation


def solve_comb(run: Run, *, weak_table: bool = False, greedy_follower: bool = False) -> None:
    solve_greedy(run)
    run.enter("table")
    problem = run.problem
    outline = full_outline(run, problem.profits.size if weak_table else 0)
    style = Style(1 if greedy_follower else problem.capacity + 1, False, greedy_follower)
    hunt = outline and TableHunt.start(run, outline, run.value, style)
    if not hunt:
        run.give_up()
    hunt.pursue(run.value, math.inf)


def solve_approx(run: Run) -> None:
    """The best blocking against the greedy follower: within the largest profit of optimal."""
    solve_greedy(run)
    run.enter("table")
    problem = run.problem
    outline = full_outline(run, problem.profits.size)
    table = outline and build_table(run, outline, run.value, STRIDE)
    if not table:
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
