import numpy as np
import pytest
from engine_cases import DETAILS, Witness, cases, sharp_planes

from interknap._engine.bounds.corridor import budget_ranges, room_ranges, trace_corridor
from interknap._engine.bounds.lp import critical_items_below


def corridors(case, tilts):
    relaxation, game = sharp_planes(case.problem, DETAILS[case.seed % 3 + 1])
    for target in case.targets:
        criticals = critical_items_below(relaxation, target)
        if criticals.size and max(case.problem[3:]) < 1 << 50:
            run = Witness(case.problem)
            yield target, trace_corridor(run, relaxation, game, criticals, target, tilts)


def holds(corridor, blocking):
    last = len(blocking.states) - 1
    return (
        blocking.critical is not None
        and corridor.first_critical <= last < len(corridor.limits)
        and blocking.states[-1][0] <= corridor.budgets_past[last]
        and (np.array(blocking.states) @ corridor.fan <= corridor.limits[: last + 1]).all()
    )


@pytest.mark.parametrize("tilts", [(), (1.0, 4.0, 16.0)])
def test_the_corridor_holds_the_greedy_path_of_every_live_blocking(tilts):
    inside = outside = 0
    for case in cases():
        for target, corridor in corridors(case, tilts):
            least, most = budget_ranges(corridor, case.problem.budget)
            low, high = room_ranges(corridor, case.problem.capacity)
            for each in case.live(target):
                assert holds(corridor, each), case.seed
                for layer, (budget, room) in enumerate(each.states):
                    assert least[layer] <= budget <= most[layer], case.seed
                    assert low[layer] <= room <= high[layer], case.seed
                inside += 1
            outside += sum(not holds(corridor, each) for each in case.blockings[:20])
    assert inside > 1000 and outside > 1000


def test_tilted_planes_only_narrow_the_corridor():
    narrowed = 0
    for case in cases(""):
        for (_, plain), (_, tilted) in zip(
            corridors(case, ()), corridors(case, (1.0,)), strict=True
        ):
            assert (tilted.limits <= plain.limits).all()
            narrowed += (tilted.limits < plain.limits - 0.1).any()
    assert narrowed > 50
