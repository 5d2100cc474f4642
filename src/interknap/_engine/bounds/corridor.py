"""The corridor: the states that a blocking worth less than the target can pass through.

A plane prefers one choice for each item, and charges a regret for the other. The regrets of such
a blocking's first choices add up to at most the plane's distance from the target, which limits
how far its budget and room can stray from the preferred path. The limit is worked out in a fan
of directions, by pricing regret. Each layer is the polygon around all critical items' limits.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from interknap._engine.bounds.lp import NEVER, Relaxation, lean, margin, priced_head
from interknap._engine.bounds.planes import Game, choose_swaps, play, worst_leftover
from interknap._engine.problem import Floats, Ints, Problem
from interknap._engine.run import Run
from interknap._runtime.kernel import inlined, kernel, subkernel, wide

_DIRECTIONS = 32
_RUNGS, _RUNG = 12, 1.7  # prices of regret: none, then each this much dearer than the last
_ANGLES = np.arange(_DIRECTIONS) * (2 * math.pi / _DIRECTIONS)
_FAN = np.round([np.cos(_ANGLES), np.sin(_ANGLES)], 12)
_MORE_BUDGET, _MORE_ROOM, _LESS_BUDGET = 0, _DIRECTIONS // 4, _DIRECTIONS // 2


class Corridor(NamedTuple):
    fan: Floats  # [(budget, room), direction]
    limits: Floats  # [layer, direction]: the most that direction . state can be
    budgets_past: Floats  # [layer]: the most budget left if that layer's item is critical
    first_critical: int


class _Tube(NamedTuple):
    """The limits for one critical item."""

    fan: Floats
    limits: Floats
    strays: Floats  # scratch, [price of regret, direction]


def trace_corridor(
    run: Run,
    relaxation: Relaxation,
    game: Game,
    criticals: Ints,
    target: int,
    tilts: tuple[float, ...],
) -> Corridor:
    """For each tilt, planes at four nearby pairs of prices cut each tube further."""
    layers = int(criticals.max()) + 1
    costs = relaxation.costs[:layers] * (relaxation.bars[:layers] == 0)
    fan = _FAN / [[costs.mean() + 1], [relaxation.weights[:layers].mean() + 1]]
    limits, past = np.full((layers, _DIRECTIONS), -NEVER), np.full(layers, -1.0)
    tube = _Tube(fan, np.empty_like(limits), np.empty((_RUNGS, _DIRECTIONS)))
    for critical in criticals.tolist():
        own = tube.limits[: critical + 1]
        own[:] = NEVER
        x, y = relaxation.prices[critical].tolist()
        run.check()
        spare = _narrow(run.problem, relaxation, game, critical, x, y, float(target - 1), tube)
        widths = np.maximum(own[-1, :_LESS_BUDGET] + own[-1, _LESS_BUDGET:], 1.0)
        for tilt, direction in product(tilts, range(0, _DIRECTIONS, _MORE_ROOM)):
            run.check()
            along, up = (
                fan[:, direction] * tilt * spare / widths[direction % _LESS_BUDGET]
            ).tolist()
            prices = max(x / 2, x - along), y + up
            _narrow(run.problem, relaxation, game, critical, *prices, float(target - 1), tube)
        np.maximum(limits[: critical + 1], own, out=limits[: critical + 1])
        ahead = fan[0] > 0
        leftover = np.where(fan[1] > 0, 0, relaxation.weights[critical])
        past[critical] = ((own[-1] - fan[1] * leftover)[ahead] / fan[0, ahead]).min()
    return Corridor(
        fan, limits, np.clip(np.floor(past), -1, run.problem.budget), int(criticals.min())
    )


def budget_ranges(corridor: Corridor, budget: int) -> tuple[Floats, Floats]:
    """The least and the most budget in each layer."""
    return _ranges(corridor, _MORE_BUDGET, corridor.fan[0, _MORE_BUDGET], budget)


def room_ranges(corridor: Corridor, capacity: int) -> tuple[Floats, Floats]:
    """The least and the most room in each layer."""
    return _ranges(corridor, _MORE_ROOM, corridor.fan[1, _MORE_ROOM], capacity)


def _ranges(corridor: Corridor, more: int, scale: float, most: int) -> tuple[Floats, Floats]:
    below, above = corridor.limits[:, more + _LESS_BUDGET], corridor.limits[:, more]
    return np.clip(np.ceil(-below / scale), 0, most + 1), np.clip(np.floor(above / scale), -1, most)


def rough_cells(corridor: Corridor, problem: Problem, slack: int) -> float:
    least, most = budget_ranges(corridor, problem.budget)
    low, high = room_ranges(corridor, problem.capacity)
    later = (problem.profits.size - least.size) * corridor.budgets_past.max() * 2 * slack
    return float(((most - least + 1) * ((high - low) / 2 + slack)).sum() + later)


@subkernel
def cut_rows(corridor: Corridor, layer: int, budget: int, least: Floats, most: Floats) -> None:
    """Narrow the rooms of consecutive budgets to the layer's polygon."""
    for direction in range(_DIRECTIONS):
        along, up = corridor.fan[0, direction], corridor.fan[1, direction]
        if up == 0:
            continue
        start, slope = (corridor.limits[layer, direction] - along * budget) / up, -along / up
        side, sign = (most, 1.0) if up > 0 else (least, -1.0)
        for row in range(side.size):
            edge = start + slope * np.int32(row)
            side[row] = edge if sign * edge < sign * side[row] else side[row]


@inlined
def _stray(tube: _Tube, budget: float, room: float, regret: float, unit: float) -> None:
    """Allow one more change of choice, which moves the state by (budget, room)."""
    price = 0.0
    for rung in range(_RUNGS):
        strays = tube.strays[rung]
        for direction in range(strays.size):
            gain = tube.fan[0, direction] * budget + tube.fan[1, direction] * room - price * regret
            strays[direction] += gain if gain > 0 else 0.0
        price = price * _RUNG if rung else unit


@inlined
def _spend(tube: _Tube, spare: float, unit: float) -> None:
    """Use that the regrets so far are at most `spare`: a dearer price bounds each cheaper one."""
    price = unit * _RUNG ** (_RUNGS - 2)
    for rung in range(_RUNGS - 2, -1, -1):
        cheaper = price / _RUNG if rung else 0.0
        strays, dearer = tube.strays[rung], tube.strays[rung + 1]
        for direction in range(strays.size):
            bound = dearer[direction] + (price - cheaper) * spare
            strays[direction] = bound if bound < strays[direction] else strays[direction]
        price = cheaper


@kernel
def _narrow(
    problem: Problem,
    relaxation: Relaxation,
    game: Game,
    critical: int,
    x: float,
    y: float,
    most: float,
    tube: _Tube,
) -> float:
    """Cut a tube by the plane at prices (x, y). Return the regret that its last layer allows."""
    play(problem, relaxation, game, choose_swaps(relaxation, game, critical), critical, x, y)
    most += 2 * margin(relaxation, x, y) - priced_head(relaxation, critical, x, y)[0]
    turn, budget, room, fan = wide(0), problem.budget, problem.capacity, tube.fan
    spare = most - worst_leftover(problem, game, turn, critical, y)[0]
    unit = 0.5 / (abs(spare) + 0.25)
    # The fan's scale keeps every sum below `size`, so this is far above their rounding errors.
    size = 2 * tube.limits.shape[0] + fan[0, _MORE_BUDGET] * budget + fan[1, _MORE_ROOM] * room
    fuzz = 1e-13 * size * (critical + 100)
    for rung in range(_RUNGS):
        for direction in range(_DIRECTIONS):
            tube.strays[rung, direction] = fuzz
    strays = tube.strays[0]
    for item in range(critical + 1):
        for direction in range(_DIRECTIONS):
            limit = fan[0, direction] * budget + fan[1, direction] * room + strays[direction]
            tube.limits[item, direction] = min(tube.limits[item, direction], limit)
        if item == critical:
            break
        if game.items[turn] == item:
            turn += 1
            spare = most - worst_leftover(problem, game, turn, critical, y)[0]
        regret, cost, weight = (
            lean(relaxation, item, x, y),
            problem.costs[item],
            problem.weights[item],
        )
        sign = 1.0 if regret < 0 else -1.0
        budget, room = (budget - cost, room) if regret < 0 else (budget, room - weight)
        if abs(regret) <= spare:
            _stray(tube, sign * cost, -sign * weight, abs(regret), unit)
            _spend(tube, spare, unit)
    return spare
