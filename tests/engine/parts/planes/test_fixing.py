from itertools import product

import numpy as np
from engine_cases import DETAILS, cases, sharp_planes

from interknap._engine.parts.linear.lp import critical_items_below
from interknap._engine.parts.planes.fixing import open_head


def heads():
    for case, detail in product(cases(), DETAILS[1::2]):
        relaxation, game = sharp_planes(case.problem, detail)
        for target in case.targets:
            for critical in critical_items_below(relaxation, target).tolist():
                live = [each for each in case.live(target) if each.critical == critical]
                yield case, live, open_head(case.problem, relaxation, game, critical, target)


def test_every_live_blocking_agrees_with_the_fixed_items():
    fixed_blocked = fixed_kept = 0
    for case, live, head in heads():
        problem, blocked, budget, room = case.problem, head.blocked, head.budget, head.room
        fixed = np.setdiff1d(np.arange(head.critical), head.items)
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
    for case, live, head in heads():
        for each in live:
            charge, leftover = 0.0, each.states[-1][1]
            for item, level in zip(head.items, head.levels, strict=False):
                assert charge + float(level["remainder"]) <= each.value, case.seed
                charge += float(level["if_blocked" if each.blocked[item] else "if_kept"])
            bound = float(
                charge + head.ending[leftover // head.unit] - head.weight_price * leftover
            )
            assert bound <= each.value, case.seed
            tight += bound > each.value - 1
    assert tight > 100
