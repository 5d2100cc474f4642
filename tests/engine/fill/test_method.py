import csv
from contextlib import suppress

import numpy as np
import pytest
from fill_cases import crowded, medium, problem_of, sparse

import interknap
from interknap._engine.fill import method, search
from interknap._engine.fill.method import solve_fill
from interknap._engine.greedy import block_greedily
from interknap._engine.limits import Limits
from interknap._engine.presolve import presolve
from interknap._engine.run import Goal, Run, Stop


def filled(problem, goal=None, **limits):
    run = Run(problem, Limits(threads=1, **limits), goal)
    block_greedily(run)
    with suppress(Stop):
        solve_fill(run)
    return run


@pytest.mark.parametrize("search_first", [True, False])
def test_the_method_agrees_with_exhaustive_search(search_first, monkeypatch):
    if not search_first:
        monkeypatch.setattr(method, "_SMALL_GAME", 0)
    for case in crowded()[:300] + sparse()[:200]:
        run = filled(case.problem)
        assert run.value == run.bound == case.optimum


def test_the_bound_rises_in_steps_during_a_long_search(monkeypatch):
    optimum = filled(medium(2)).value
    monkeypatch.setattr(search, "_SLICE", 20_000)
    run = filled(medium(2))
    assert run.value == run.bound == optimum
    assert len({progress.bound for progress in run.history if progress.phase == "search"}) > 2


def test_a_gap_ends_the_run_with_bounds_around_the_optimum():
    run = filled(medium(2), Goal(gap=0.01))
    assert 0.99 * run.value <= run.bound <= filled(medium(2)).value <= run.value


def test_a_leader_who_can_afford_a_common_divisor_needs_no_search():
    weights = np.random.default_rng(0).integers(1, 30, 600) * 7
    weights[:20] += 3
    run = filled(problem_of(weights, np.ones(600, np.int64), 20_005, 30))
    assert (run.value, run.bound, run.nodes) == (19_999, 19_999, 0)


def test_few_huge_weights_are_left_to_the_general_engine():
    weights = np.random.default_rng(0).integers(10**8, 10**9, 12)
    run = filled(problem_of(weights, np.ones(12, np.int64), 2 * 10**9, 3))
    assert run.nodes == 0 < run.bound < run.value


def test_a_search_that_does_not_fit_in_memory_is_not_begun():
    run = filled(medium(0, size=30, heaviest=20_000), memory_limit=200_000)
    assert run.nodes == 0 < run.bound < run.value


def test_the_published_subset_sum_instances_get_their_optima(public_data):
    folder = public_data / "instances"
    with (folder / "reference.csv").open() as table:
        rows = [
            row
            for row in csv.DictReader(table)
            if row["class"] in ("6", "7", "ss-lp", "ss-all") and row["set"] in ("FMS", "count")
        ]
    assert len(rows) == 220
    for row in rows:
        presolved = presolve(interknap.read(folder / row["file"])._scaled)
        run = filled(presolved.problem)
        assert run.bound == run.value == int(row["optimum"]) // presolved.profit_unit
