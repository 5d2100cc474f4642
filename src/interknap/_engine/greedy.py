"""The greedy leader, who blocks the most profit that the budget buys."""

import math

import numpy as np

from interknap._engine.knapsack.exact import best_packing
from interknap._engine.problem import Problem, by_efficiency
from interknap._engine.run import Run


def block_greedily(run: Run, effort: float = math.inf) -> int:
    """Offer that blocking. Return a lower bound on the profit that any blocking leaves.

    Unless a limit or `effort` cut the leader's knapsack short, that is at least the value offered.
    So no blocking whose leftovers all fit can do better, and later steps assume a critical item.
    """
    run.enter("greedy")
    profits, _, costs, _, budget = run.problem
    order = np.argsort(by_efficiency(profits, costs))
    costs = costs[order]
    knapsack = Problem(profits[order], costs, costs, budget, 0)
    choice = best_packing(knapsack, costs > budget, run.limits, effort)
    blocked = np.empty_like(choice.packed)
    blocked[order] = choice.packed
    run.greedy_value = run.offer(blocked).value
    if not budget and run.incumbent.reply.exact:
        run.prove(run.value)  # the leader has no choice
    return int(profits.sum()) - choice.value
