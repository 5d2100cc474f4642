import random
from dataclasses import replace
from itertools import count

import pytest
from exhaustive import blockings

import interknap
from interknap._questions import budgets

RULES = ("never", "always")


class Case:
    """A small random instance, with the cost and value of every blocking there is."""

    def __init__(self, seed, forced=False):
        rng = random.Random(seed)
        size, top = rng.randint(1, 7), rng.choice([3, 20, 10**9])
        profits, weights, costs = ([rng.randint(0, top) for _ in range(size)] for _ in range(3))
        copies = [rng.randint(0, 2) for _ in range(size)] if seed % 3 == 0 else None
        capacity, budget = rng.randint(0, sum(weights)), rng.randint(0, sum(costs) + 2)
        rules = rng.choices(["never", "always", None], [1, 1, 3], k=size) if forced else []
        never, always = ([i for i, x in enumerate(rules) if x == rule] for rule in RULES)
        counts = copies or [1] * size
        self.forced_cost = sum(costs[i] * counts[i] for i in always)
        numbers = (profits, weights, costs, capacity, max(budget, self.forced_cost), copies)
        self.instance = interknap.Instance(*numbers, never_block=never, always_block=always)
        self.any_values = dict(blockings(profits, weights, costs, capacity, 2 * sum(costs), copies))
        #: Of the blockings that keep to the forced items.
        self.values = {
            plan: value
            for plan, value in self.any_values.items()
            if not any(plan[i] for i in never) and all(plan[i] == counts[i] for i in always)
        }

    def cost(self, blocked):
        return sum(cost * n for cost, n in zip(self.instance.costs, blocked, strict=True))

    def optimum(self, budget):
        return min(value for plan, value in self.values.items() if self.cost(plan) <= budget)

    def least_cost(self, profit):
        return min(self.cost(plan) for plan, value in self.values.items() if value <= profit)


@pytest.fixture(scope="session")
def cases():
    return [Case(seed, forced=seed >= 150) for seed in range(250)]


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
