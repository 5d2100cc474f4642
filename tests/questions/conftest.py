import random
from dataclasses import replace
from itertools import count

import pytest
from exhaustive import blockings

import interknap
from interknap._questions import budgets


class Case:
    """A small random instance, with the cost and value of every blocking there is."""

    def __init__(self, seed):
        rng = random.Random(seed)
        size, top = rng.randint(1, 7), rng.choice([3, 20, 10**9])
        profits, weights, costs = ([rng.randint(0, top) for _ in range(size)] for _ in range(3))
        copies = [rng.randint(0, 2) for _ in range(size)] if seed % 3 == 0 else None
        capacity, budget = rng.randint(0, sum(weights)), rng.randint(0, sum(costs) + 2)
        self.instance = interknap.Instance(profits, weights, costs, capacity, budget, copies)
        self.values = dict(blockings(profits, weights, costs, capacity, 2 * sum(costs), copies))

    def cost(self, blocked):
        return sum(cost * n for cost, n in zip(self.instance.costs, blocked, strict=True))

    def optimum(self, budget):
        return min(value for plan, value in self.values.items() if self.cost(plan) <= budget)

    def least_cost(self, profit):
        return min(self.cost(plan) for plan, value in self.values.items() if value <= profit)


@pytest.fixture(scope="session")
def cases():
    return [Case(seed) for seed in range(150)]


@pytest.fixture
def without_proofs(monkeypatch):
    """Every solve ends as one that runs out of memory does: with a blocking and a bound."""
    solve_scaled = budgets.solve_scaled

    def stop_early(scaled, **options):
        result = solve_scaled(scaled, method="greedy", **options)
        if result.status == "feasible":
            return replace(result, status=interknap.Status.MEMORY_LIMIT)
        return result

    monkeypatch.setattr(budgets, "solve_scaled", stop_early)


@pytest.fixture
def ctrl_c():
    """Makes a progress callback that raises what Ctrl-C raises, at a chosen call."""

    def at_call(number):
        calls = count(1)

        def callback(_):
            if next(calls) == number:
                raise KeyboardInterrupt

        return callback

    return at_call
