"""A good packing for a knapsack that runs long, against which its states are pruned."""

import numpy as np

from interknap._engine.problem import Mask, Problem

_FILLS = 4  # runs of items, each of which ends at one that does not fit; more add next to nothing


def around_critical(problem: Problem, blocked: Mask, critical: int) -> Mask:
    """The better of the greedy packings that pass over the critical item, and that take it first.

    If it is very heavy, these differ from the core's start by hundreds of items.
    """
    profits, weights, _, capacity, _ = problem
    packings = []
    for takes in False, True:
        packed, others = np.zeros_like(blocked), ~blocked
        packed[critical], others[critical] = takes and weights[critical] <= capacity, False
        for _ in range(_FILLS):
            room = capacity - int(weights @ packed)
            others &= ~packed & (weights <= room)
            packed |= others & (np.cumsum(weights * others) <= room)
        packings.append(packed)
    return max(packings, key=lambda packed: int(profits @ packed))
