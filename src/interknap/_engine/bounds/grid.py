"""A problem with coarser weights and costs, whose table is small and still a lower bound."""

import math
from typing import NamedTuple

from interknap._engine.problem import Problem


class Grid(NamedTuple):
    """Weights round up and costs down: the follower can do no more, and the leader no less."""

    problem: Problem
    cost_unit: int = 1


def useful_cells(problem: Problem, gap: float) -> float:
    """The cells below which rounding would lose half of this relative gap, or more."""
    packed = problem.capacity / (float(problem.weights.mean()) + 1) + 1
    rooms = min(packed / gap, problem.capacity + 1)
    return float(problem.profits.size * rooms * min(rooms / 4, problem.budget + 1))


def coarsen(problem: Problem, cells: float) -> Grid:
    """A grid on which the table of every state has at most about so many cells."""
    profits, weights, costs, capacity, budget = problem
    area = max(1.0, cells / (profits.size + 1))
    # A search looks up its true budget, so only the room's errors add up along a path.
    budgets = min(budget + 1, max(math.sqrt(area / 4), area / (capacity + 1)))
    cost_unit = math.ceil((budget + 1) / max(1.0, budgets))
    weight_unit = math.ceil((capacity + 1) / max(1.0, area / (budget // cost_unit + 1)))
    coarse_costs = costs // cost_unit
    coarse_costs[costs > budget] = budget // cost_unit + 1
    weights = -(-weights // weight_unit)
    return Grid(
        Problem(profits, weights, coarse_costs, capacity // weight_unit, budget // cost_unit),
        cost_unit,
    )
