"""Blockings with a structure that keeps the follower short of the capacity.

Each comes with an upper bound on its value, so only those that are sure to help are evaluated.
"""

from collections.abc import Iterator

import numpy as np

from interknap._engine.problem import Ints, Mask, Problem

_LARGEST_MODULUS = 64
_MOST_COUNTS = 64


def _affordable(problem: Problem, order: Ints, budget: int) -> Ints:
    """The longest start of `order` that the budget buys."""
    return order[: np.searchsorted(np.cumsum(problem.costs[order]), budget, side="right")]


def by_residue(problem: Problem) -> Iterator[tuple[int, Mask]]:
    """Leave multiples of a modulus, and so few other items that some residues are out of reach."""
    _, weights, costs, capacity, budget = problem
    cheapest = np.argsort(costs, kind="stable")
    for modulus in range(2, min(_LARGEST_MODULUS, int(weights.max())) + 1):
        strays = cheapest[weights[cheapest] % modulus > 0]
        chosen = _affordable(problem, strays, budget)
        if strays.size - chosen.size >= modulus - 1:
            continue
        residues = {0}
        for weight in weights[strays[chosen.size :]].tolist():
            residues |= {(residue + weight) % modulus for residue in residues}
        blocked = np.zeros(weights.size, np.bool_)
        blocked[chosen] = True
        yield capacity - min((capacity - residue) % modulus for residue in residues), blocked


def by_count(problem: Problem) -> Iterator[tuple[int, Mask]]:
    """Block light items until only `count` of the rest fit, then heavy ones so that those are light."""
    _, weights, costs, capacity, budget = problem
    rising = np.lexsort((costs, weights))
    falling = np.lexsort((costs, -weights))
    totals = np.concatenate(([0], np.cumsum(weights[rising])))
    most = _affordable(problem, rising, budget).size
    # How many items fit after each number of the lightest is blocked.
    counts = (
        np.searchsorted(totals, totals[: most + 1] + capacity, "right") - np.arange(most + 1) - 1
    )
    for count, light in list(zip(*np.unique(counts, return_index=True), strict=True))[
        :_MOST_COUNTS
    ]:
        blocked = np.zeros(weights.size, np.bool_)
        blocked[rising[:light]] = True
        left = falling[~blocked[falling]]
        heavy = _affordable(problem, left, budget - int(costs[blocked].sum()))
        blocked[heavy] = True
        yield int(weights[left[heavy.size : heavy.size + count]].sum()), blocked
