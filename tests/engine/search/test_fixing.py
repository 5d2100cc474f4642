from itertools import product

import numpy as np
from engine_cases import DETAILS, cases, sharp_planes

from interknap._engine.bounds.lp import critical_items_below
from interknap._engine.search.fixing import IF_BLOCKED, IF_KEPT, REMAINDER, plan_search


def plans():
    for case, detail in product(cases(), DETAILS[1::2]):
        relaxation, game = sharp_planes(case.problem, detail)
        for target in case.targets:
            for critical in critical_items_below(relaxation, target).tolist():
                live = [each for each in case.live(target) if each.critical == critical]
                yield case, live, *plan_search(case.problem, relaxation, game, critical, target)


def test_every_live_blocking_agrees_with_the_fixed_items():
    fixed_blocked = fixed_kept = 0
    for case, live, plan, blocked, budget, room in plans():
        problem = case.problem
        fixed = np.setdiff1d(np.arange(plan.critical), plan.items)
        kept = fixed[~blocked[fixed]]
        assert budget == problem.budget - problem.costs[blocked].sum()
        assert room == problem.capacity - problem.weights[kept].sum()
        for each in live:
            assert (np.array(each.blocked)[fixed] == blocked[fixed]).all(), case.seed
        if live:
            fixed_blocked += blocked.sum()
            fixed_kept += (problem.costs[kept] <= problem.budget).sum()
    assert min(fixed_blocked, fixed_kept) > 30


def test_no_level_charges_a_live_blocking_more_than_it_is_worth():
    tight = 0
    for case, live, plan, *_ in plans():
        for each in live:
            charge, leftover = 0.0, each.states[-1][1]
            for item, prices in zip(plan.items, plan.prices.tolist(), strict=False):
                assert charge + prices[REMAINDER] <= each.value, case.seed
                charge += prices[IF_BLOCKED if each.blocked[item] else IF_KEPT]
            bound = float(
                charge + plan.ending[leftover // plan.unit] - plan.weight_price * leftover
            )
            assert bound <= each.value, case.seed
            tight += bound > each.value - 1
    assert tight > 100
