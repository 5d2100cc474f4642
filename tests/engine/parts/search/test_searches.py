"""Searches on other threads."""

import numpy as np
from engine_cases import new_run

from interknap._engine.methods.auto.planes import Planes
from interknap._engine.methods.greedy import solve_greedy
from interknap._engine.parts.search.searches import AT_LEAF, PAUSED, Running
from interknap._engine.parts.table.grid import Units, coarsen
from interknap._engine.parts.table.search import Rules, SharedTable
from interknap._engine.parts.table.sweep import reachable_states
from interknap._engine.presolve import presolve
from interknap._model.instance import Scaled


def cut_after_a_while(run, search, target):
    with Running(run.limits.team) as running:
        running.begin(search, target, 2**62)
        for _ in range(6000):
            if search.tally[0]["work"] > 10**5:
                running.cut_short()
            if ended := running.collect():
                return ended[1]
    raise AssertionError("the slice went on")


def test_a_slice_without_end_stops_when_another_thread_cuts_it_short():
    """Compiled code must keep reading what it is allowed, or a time limit would wait for it."""
    weights, costs = np.random.default_rng(0).integers(500, 1000, (2, 200))
    columns = weights + 100, weights, costs, np.ones(200, np.int64)
    run = new_run(problem := presolve(Scaled(*columns, 40_000, 50_000, 1, 1, 1)).problem, 2)
    relaxation = solve_greedy(run)
    target = run.bound + (run.value - run.bound) // 2
    grid = coarsen(problem, np.arange(200), Units(5000, 5000, 1))
    table = SharedTable.build(run, grid, reachable_states(problem, grid), target, Rules(1))
    for search in table.from_root(), next(filter(None, Planes(run, relaxation).searches(target))):
        while (outcome := cut_after_a_while(run, search, target)) == AT_LEAF:
            search.report(run, outcome)
        assert outcome == PAUSED
    run.limits.team.close()
