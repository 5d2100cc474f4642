import numpy as np
from engine_cases import cases, obeys_dominance, random_problem

from interknap._engine.search.dominance import (
    NEEDS_BLOCKED,
    NEEDS_KEPT,
    STILL_MATTERS,
    mark_dominance,
)


def masks_for(problem, items):
    masks = np.zeros((items.size, 3), np.int64)
    mark_dominance(problem, items, masks)
    return masks.tolist()


def allowed(masks, choices):
    recent = 0
    for mask, block in zip(masks, choices, strict=True):
        if mask[NEEDS_BLOCKED] & ~recent if block else mask[NEEDS_KEPT] & recent:
            return False
        recent = 2 * recent + block
    return True


def test_the_masks_state_the_rule_in_any_order_and_spare_an_optimum():
    optima_cut = 0
    for case in cases():
        order = np.random.default_rng(case.seed).permutation(case.problem.profits.size)
        masks = masks_for(case.problem, order)
        optima = [each.blocked for each in case.live(case.optimum + 1)]
        verdicts = [allowed(masks, [blocked[item] for item in order]) for blocked in optima]
        assert verdicts == [obeys_dominance(case.problem, blocked) for blocked in optima]
        assert any(verdicts), case.seed
        optima_cut += not all(verdicts)
    assert optima_cut > 20


def test_a_choice_matters_for_as_long_as_any_later_level_reads_it():
    problem = random_problem(1, 150)
    masks = masks_for(problem, np.arange(problem.profits.size))
    assert max(mask[NEEDS_BLOCKED] for mask in masks).bit_length() == 62
    for level, mask in enumerate(masks):
        read = 0
        for ahead, later in enumerate(masks[level:]):
            read |= (later[NEEDS_BLOCKED] | later[NEEDS_KEPT]) >> ahead
        assert mask[STILL_MATTERS] == read
