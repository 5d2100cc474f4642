from decimal import Decimal
from operator import mul

import numpy as np
import pandas as pd
import pytest

from interknap import InputError, Instance, evaluate

DECIMALS = Instance([0.5, 0.25, 9], [0.1, 0.2, 0.3], [1.5, 0.25, 0], capacity=0.3, budget=1.4)


def test_the_reply_is_the_best_of_exhaustive_search(cases):
    for case in cases:
        instance = case.instance
        copies = instance.copies or [1] * len(instance)
        for blocked in list(case.values)[:: 1 + len(case.values) // 6]:
            found = evaluate(instance, blocked)
            assert (found.blocked, found.value_is_exact) == (blocked, True)
            assert found.value == case.values[blocked]
            assert found.cost == case.cost(blocked)
            assert found.feasible == (found.cost <= instance.budget)
            assert sum(map(mul, instance.profits, found.packed)) == found.value
            assert sum(map(mul, instance.weights, found.packed)) <= instance.capacity
            assert all(np.add(blocked, found.packed) <= copies)


def test_an_item_that_is_free_to_block_is_not_blocked_for_the_user():
    assert evaluate(DECIMALS, [0, 0, 0]).value == 9


def test_a_plan_over_the_budget_still_gets_its_reply():
    found = evaluate(DECIMALS, [1, 0, 1])
    assert (found.feasible, found.cost, found.value) == (False, Decimal("1.5"), Decimal("0.25"))


@pytest.mark.parametrize("container", [tuple, np.array, pd.Series, iter])
def test_truth_values_in_any_container_are_counts(container):
    assert evaluate(DECIMALS, container([False, False, True])).value == Decimal("0.75")


@pytest.mark.parametrize("blocked", [[1], [0, 0, 2], [0, -1, 0], [0, 0.5, 0], ["a", 0, 0], None])
def test_what_is_not_a_blocking_is_refused(blocked):
    with pytest.raises(InputError, match="blocked"):
        evaluate(DECIMALS, blocked)


def test_a_path_is_not_an_instance():
    with pytest.raises(InputError, match="expected an Instance"):
        evaluate("items.csv", [0])
