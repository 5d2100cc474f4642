import math
from collections import Counter
from functools import cache

import numpy as np
import pytest
from engine_cases import cases, finished, new_run, random_problem

from interknap._engine import auto
from interknap._engine.bounds import sweep
from interknap._engine.bounds.planes import Detail
from interknap._engine.comb import solve_comb
from interknap._engine.ladder import planes, tables
from interknap._engine.presolve import presolve
from interknap._engine.run import Goal
from interknap._engine.search import hunt
from interknap._model.instance import Scaled


@cache
def medium(seed):
    problem = random_problem(seed, 14 + seed % 11, "p" * (seed % 7 == 0 and seed % 11 < 4))
    return problem, finished(solve_comb, new_run(problem)).value


def assert_proves(run, optimum, seed):
    finished(auto.solve_auto, run)
    assert (run.finish(), run.bound, run.value) == ("optimal", optimum, optimum), seed


@pytest.fixture
def no_full_table(monkeypatch):
    monkeypatch.setattr(tables, "full_cells", lambda problem: math.inf)


@pytest.fixture
def built(monkeypatch, no_full_table):
    """Take every upgrade almost at once, and count the kinds of table that are tried."""
    race, install, kinds = auto._race, tables.Tables._install, Counter()

    def hasty(hunts, effort):
        kinds["races"] += 1
        return race(hunts, 1 if effort < math.inf else effort)

    def watched(self, grid, outline, target, style):
        exact = grid.problem is self._run.problem
        kinds["coarse" if not exact else "box" if style.monotone else "corridor"] += 1
        return install(self, grid, outline, target, style)

    def coarsen_twice(self, cells, build=tables.Tables._build_coarse):
        build(self, cells)
        self._grid_cells = math.inf if self._grid_cells > 30_000 else self._grid_cells

    monkeypatch.setattr(auto, "_race", hasty)
    monkeypatch.setattr(tables.Tables, "_install", watched)
    monkeypatch.setattr(tables.Tables, "_build_coarse", coarsen_twice)
    monkeypatch.setattr(tables, "_FIRST_GRID", 2000)
    monkeypatch.setattr(tables, "useful_cells", lambda problem, gap: 0)
    monkeypatch.setattr(tables, "SHORT", 0)
    monkeypatch.setattr(planes, "_DETAILS", (Detail(1, 4), Detail(4, 32)))
    monkeypatch.setattr(hunt, "_FIRST_SLICE", 200)
    monkeypatch.setattr(hunt, "_SLICE", 20_000)
    monkeypatch.setattr(sweep, "_SMALL", 0)
    return kinds


def test_auto_agrees_with_exhaustive_search_on_numbers_of_any_size():
    for case in cases():
        assert_proves(new_run(case.problem), case.optimum, case.seed)


def test_every_upgrade_agrees_with_exhaustive_search_on_numbers_of_any_size(built):
    for case in cases():
        assert_proves(new_run(case.problem, memory_limit=1 << 22), case.optimum, case.seed)
    assert built["coarse"] and built["corridor"]


def test_auto_agrees_with_comb():
    for seed in range(2000):
        problem, optimum = medium(seed)
        assert_proves(new_run(problem), optimum, seed)


def test_auto_agrees_with_comb_without_the_full_table(no_full_table):
    for seed in range(1000):
        problem, optimum = medium(seed)
        assert_proves(new_run(problem), optimum, seed)


def test_auto_agrees_with_comb_when_it_takes_every_upgrade(built):
    for seed in range(300):
        problem, optimum = medium(seed)
        assert_proves(new_run(problem, 1 + seed % 2), optimum, seed)
    assert min(built["coarse"], built["corridor"], built["box"]) > 5


def magnified(problem, seed):
    """The same choices in huge numbers with no common divisor, and the profits' scale."""
    rng = np.random.default_rng(seed)
    scales = [(1 << int(rng.choice([30, 49, 61]))) // int(x.sum() + 1) for x in problem[:3]]
    size = problem.profits.size
    columns = (
        column * scale + rng.integers(0, rng.choice([2, scale // size]), size)
        for column, scale in zip(problem[:3], scales, strict=True)
    )
    limits = ((x + 1) * scale - 1 for x, scale in zip(problem[3:], scales[1:], strict=True))
    return presolve(Scaled(*columns, np.ones(size, np.int64), *limits, 1, 1, 1)).problem, scales[0]


def test_huge_numbers_leave_the_answer_of_a_medium_problem_unchanged(built):
    for seed in range(1, 700, 7):
        problem, optimum = medium(seed)
        huge, scale = magnified(problem, seed)
        run = finished(auto.solve_auto, new_run(huge, memory_limit=1 << 22))
        assert (run.finish(), run.value // scale) == ("optimal", optimum), seed
    assert built["coarse"] > 10


@pytest.mark.parametrize("memory", [0, 20_000])
def test_upgrades_that_do_not_fit_are_not_tried_for_ever(built, memory):
    for seed in range(0, 1000, 25):
        problem, optimum = medium(seed)
        run = new_run(problem)
        built["races"] = 0

        def fits(size, held=0):
            assert built["races"] < 500
            return size + held <= memory

        run.fits = fits
        assert_proves(run, optimum, seed)
        assert memory or not run.table_cells


@pytest.mark.parametrize("gap", [0.02, 0.2])
def test_a_gap_leaves_true_bounds(built, gap):
    short = 0
    for seed in range(100):
        problem, optimum = medium(seed)
        run = finished(auto.solve_auto, new_run(problem, goal=Goal(gap)))
        assert run.cutoff <= run.bound <= optimum <= run.value, seed
        short += run.bound < run.value
    assert short > 10
