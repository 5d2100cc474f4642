"""The leader's problem for one critical item, as an integer program.

Here an item is critical if it is the first unblocked one that reaches the capacity, so the room
left before it is ``1..weight``. The paper has a binary for each amount of room. This model has
one for "at least h" for each h that a swap needs: the same relaxation, with short rows.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from interknap._engine.methods.dcs.program import Program
from interknap._engine.methods.dcs.swaps import Swap
from interknap._engine.problem import Problem


class Cover(NamedTuple):
    """At least one of these items is ``blocked`` (or, if that is false, is not)."""

    items: list[int]
    blocked: bool


def can_be_critical(problem: Problem) -> list[int]:
    """The items, and ``n`` for "all fit", that weight and budget alone do not rule out."""
    weights, costs = problem.weights, problem.costs
    reach = np.cumsum(weights)
    # The leader removes at most the heaviest items, as many as there are affordable cheap ones.
    most = np.searchsorted(np.cumsum(np.sort(costs)), problem.budget, side="right")
    removable = np.sort(weights)[::-1][:most].sum()
    possible = (weights > 0) & (reach >= problem.capacity)
    possible &= reach - weights - removable < problem.capacity
    return [*np.flatnonzero(possible).tolist(), weights.size]


def build(
    problem: Problem, critical: int, swaps: Sequence[Swap] = (), covers: Sequence[Cover] = ()
) -> Program:
    """The variables: one for blocking each item, the gain by swaps, one for each threshold."""
    n = problem.profits.size
    has_critical = critical < n
    most_room = int(problem.weights[critical]) if has_critical else 0
    if has_critical:
        swaps = [Swap((critical,), int(problem.profits[critical]), most_room), *swaps]
    thresholds = sorted({1, *(max(1, swap.room) for swap in swaps)})
    column = {room: n + 1 + index for index, room in enumerate(thresholds)}

    costs, upper = np.zeros(n + 1 + len(thresholds)), np.ones(n + 1 + len(thresholds))
    costs[:critical], costs[n] = -problem.profits[:critical], 1
    upper[:n] = (problem.costs <= problem.budget) & (np.arange(n) != critical)
    upper[n] = max((swap.gain for swap in swaps), default=0)
    program = Program(costs, upper, int(problem.profits[:critical].sum()))

    free = np.flatnonzero(upper[:n])
    budget = min(problem.budget, int(problem.costs[free].sum()))
    program.require(free.tolist(), (-problem.costs[free]).tolist(), -budget)

    # The room left is `spare` plus the blocked weight before the critical item.
    spare = problem.capacity - int(problem.weights[:critical].sum())
    early = free[(free < critical) & (problem.weights[free] > 0)]
    items, weights = early.tolist(), problem.weights[early]
    program.require(items, weights.tolist(), max(0, has_critical - spare))
    if has_critical:
        program.lower[column[1]] = 1
        steps = np.diff([*thresholds, most_room + 1]).tolist()
        program.require([*items, *column.values()], [*(-weights).tolist(), *steps], spare)
    for less, more in pairwise(column.values()):
        program.require((less, more), (1, -1), 0)

    for members, gain, room in swaps:
        row = (n, column[max(1, room)], *members)
        program.require(row, (1, -gain, *[gain] * len(members)), 0)
    for items, blocked in covers:
        program.require(
            items, [1 if blocked else -1] * len(items), 1 if blocked else 1 - len(items)
        )
    return program
