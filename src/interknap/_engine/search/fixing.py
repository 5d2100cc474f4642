"""For one critical item: which earlier items are still open, and the bounds for deciding them."""

from typing import NamedTuple

import numpy as np

from interknap._engine.bounds.lp import NEVER, Relaxation, lean, margin, priced_head
from interknap._engine.bounds.planes import Game, choose_swaps, play, worst_leftover
from interknap._engine.problem import Floats, Ints, Mask, Problem
from interknap._engine.search.dominance import mark_dominance
from interknap._runtime.kernel import kernel, wide

_GROUPS = 4

# Columns of `Plan.prices`: what blocking and keeping add to the plane, and the plane's remainder.
IF_BLOCKED, IF_KEPT, REMAINDER = range(3)


class Plan(NamedTuple):
    """A level for each open item, dearest choice first, and one for the end."""

    critical: int
    items: Ints
    prices: Floats
    weight_left: Ints  # of the open items from each level on
    dominance: Ints
    ending: Floats  # the plane's remainder for each cell of leftover room
    unit: int
    budget_price: float
    weight_price: float
    cheapest_later: int  # the least cost after the critical item


def plan_search(
    problem: Problem, relaxation: Relaxation, game: Game, critical: int, target: int
) -> tuple[Plan, Mask, int, int]:
    """The plan, the items that are surely blocked, and the budget and room left by sure items."""
    x, y = relaxation.prices[critical].tolist()
    own = relaxation._replace(bars=relaxation.bars.copy())
    blocked = np.zeros(problem.profits.size, np.bool_)
    regrets = np.empty(critical)
    turns, budget, room = _fix(
        problem, own, game, critical, x, y, float(target - 1), regrets, blocked
    )
    items = np.flatnonzero(regrets >= 0)
    items = items[np.argsort(-regrets[items], kind="stable")]
    levels = items.size + 1
    plan = Plan(
        critical,
        items,
        np.empty((levels, 3)),
        np.empty(levels, np.int64),
        np.empty((levels, 3), np.int64),
        np.empty(game.gains.shape[1]),
        game.unit,
        x,
        y,
        int(problem.costs[critical + 1 :].min(initial=problem.budget + 1)),
    )
    _price_levels(problem, own, game, turns, regrets, plan)
    mark_dominance(problem, items, plan.dominance)
    return plan, blocked, budget, room


@kernel
def _fix(
    problem: Problem,
    own: Relaxation,
    game: Game,
    critical: int,
    x: float,
    y: float,
    most: float,
    regrets: Floats,
    blocked: Mask,
) -> tuple[int, int, int]:
    """Fix each item whose other choice lifts the plane above `most`, and set its regret to -1.

    Blocking an item also takes its swap from the follower. So an item that may be swapped is
    judged by a plane in which it is not, a group of them at a time.
    """
    most += 2 * margin(own, x, y) - priced_head(own, critical, x, y)[0]
    turns = choose_swaps(own, game, critical)
    chosen = game.spare
    for turn in range(turns):
        chosen[turn] = game.items[turn]
    for item in range(critical):
        regrets[item] = abs(lean(own, item, x, y))
    spare = most
    for group in range(_GROUPS + 1):  # the last leaves nothing out
        count = 0
        for turn in range(turns):
            item = chosen[turn]
            if turn % _GROUPS != group or item >= critical or own.bars[item] > 0:
                game.items[count] = item
                count += 1
        if count == turns and group < _GROUPS:
            continue
        play(problem, own, game, count, critical, x, y)
        spare = most - worst_leftover(problem, game, wide(0), critical, y)[0]
        for turn in range(group, turns if group < _GROUPS else 0, _GROUPS):
            if chosen[turn] < critical and lean(own, chosen[turn], x, y) > max(spare, 0.0):
                own.bars[chosen[turn]] = NEVER

    budget, room, turn = problem.budget, problem.capacity, 0
    for item in range(critical):
        swapped = chosen[turn] == item
        turn += swapped
        regret = lean(own, item, x, y)
        if -regret > max(spare, 0.0):
            blocked[item], regrets[item] = True, -1.0
            budget -= problem.costs[item]
        elif own.bars[item] > 0 or (regret > max(spare, 0.0) and not swapped):
            regrets[item] = -1.0
            room -= problem.weights[item]
    return turns, budget, room


@kernel
def _price_levels(
    problem: Problem, own: Relaxation, game: Game, turns: int, regrets: Floats, plan: Plan
) -> None:
    """Play the open swaps in the search's order, then the rest, and keep each level's plane."""
    critical, x, y = plan.critical, plan.budget_price, plan.weight_price
    chosen, is_swap, count = game.spare, game.losses, 0
    for item in plan.items:
        is_swap[item] = 0
    for item in chosen[:turns]:
        is_swap[item] = 1
    for item in plan.items:
        if is_swap[item]:
            game.items[count] = item
            count += 1
    turn = count
    for item in chosen[:turns]:
        if item >= critical or regrets[item] < 0:
            game.items[count] = item
            count += 1
    play(problem, own, game, count, critical, x, y)

    base = priced_head(own, critical, x, y)[0] - 2 * margin(own, x, y)
    for cell in range(plan.ending.size):
        plan.ending[cell] = base + game.gains[turn, cell]
    remainder, weight = base + worst_leftover(problem, game, turn, critical, y)[0], 0
    for level in range(plan.items.size, -1, -1):
        if level < plan.items.size:
            item = plan.items[level]
            regret = lean(own, item, x, y)
            plan.prices[level, IF_BLOCKED], plan.prices[level, IF_KEPT] = (
                max(regret, 0.0),
                max(-regret, 0.0),
            )
            weight += problem.weights[item]
            if is_swap[item]:
                turn -= 1
                remainder = base + worst_leftover(problem, game, turn, critical, y)[0]
        plan.prices[level, REMAINDER], plan.weight_left[level] = remainder, weight
