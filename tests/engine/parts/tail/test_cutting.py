"""Joined crossings, against the cells of the table that they stand for."""

from collections import Counter
from itertools import product

import numpy as np
from engine_cases import new_run

from interknap._engine.parts.linear.lp import relax
from interknap._engine.parts.table.entries import look_up
from interknap._engine.parts.table.grid import Units, coarsen
from interknap._engine.parts.table.sweep import build_table, every_state
from interknap._engine.parts.tail.crossings import CROSSING
from interknap._engine.parts.tail.cutting import COLUMN, Cut, cut_up
from interknap._engine.problem import Problem

BOUNDARY, EARNED, BUDGET, ROOM = 3, 7, 30, 45


def random_tail(seed):
    """A head, the table after it, an outline, and the value of each state in that outline."""
    rng = np.random.default_rng(seed)
    weights, rate = rng.integers(2, 25, 16), int(rng.integers(1, 9))
    profits = rate * weights + rng.integers(0, rng.choice([1, 4, 30]), 16)
    problem = Problem(profits, weights, rng.integers(1, 15, 16), 60, BUDGET)
    units = Units(*rng.choice([1, 1, 2, 3], 3).tolist())
    grid = coarsen(problem, np.arange(BOUNDARY, 16), units)
    table = build_table(new_run(problem), grid, every_state(grid), 10**4)
    prices = rng.uniform(0, 3), rate * rng.uniform(0.8, 1.3)
    least = rng.integers(0, 9, 2).tolist()
    outline = [(BOUNDARY, least[0], BUDGET, least[1], ROOM, EARNED, 0, 0.0, *prices)]
    values, (profit, weight) = {}, (int(column[0]) for column in grid.problem[:2])
    for budget, room in product(range(least[0], BUDGET + 1), range(least[1], ROOM + 1)):
        row, cell = budget // units.cost, room // units.weight
        taken = look_up(table, 1, row, cell - weight) + profit if weight <= cell else 0
        values[budget, room] = EARNED + units.profit * max(taken, look_up(table, 1, row, cell))
    return problem, table, units, np.array(outline, CROSSING), values


def plane_of(problem, budget_price, weight_price):
    profits, weights, costs = (column[:BOUNDARY] for column in problem[:3])
    least = np.minimum(budget_price * costs, profits - weight_price * weights).sum()
    return least + weight_price * problem.capacity - budget_price * problem.budget


def test_every_live_state_is_in_a_crossing_that_promises_no_more_than_its_cell():
    seen = Counter()
    for seed in range(60):
        problem, table, units, outline, values = random_tail(seed)
        prices = outline[0][["budget_price", "weight_price"]].tolist()
        plane = plane_of(problem, *prices)
        bounds = {(b, r): plane + prices[0] * b - prices[1] * r + x for (b, r), x in values.items()}
        most, sizes = float(np.quantile(list(bounds.values()), 0.6)), []
        for loss in 0.0, 0.1, 0.6:
            out, columns = np.empty(2000, CROSSING), np.empty(61, COLUMN)
            cut = Cut(BOUNDARY, units, most, 0 if loss else out.size, loss, 1e9)
            done, count, _ = cut_up(relax(problem), table, cut, outline, out, columns, 1)
            out, sizes = out[:count], [*sizes, count]
            assert done == 1 and (out["value"] >= EARNED).all(), seed
            for (budget, room), value in values.items():
                own = out[(out["least_budget"] <= budget) & (budget <= out["most_budget"])]
                own = own[(own["least_room"] <= room) & (room <= own["most_room"])]
                promised = own["value"] + own["slope"] * (room - own["least_room"])
                is_valid = (promised <= value) & (own["bound"] <= bounds[budget, room])
                assert is_valid.any() or bounds[budget, room] > most, seed
            seen["rooms"] += loss and (out["most_room"] - out["least_room"] >= units.weight).any()
        seen["fewer"] += sizes[0] > sizes[1] > sizes[2]
    assert min(seen.values()) > 30, seen
