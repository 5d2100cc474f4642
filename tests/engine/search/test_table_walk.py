import math
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from engine_cases import (
    Witness,
    cases,
    corridor_outlines,
    finished,
    new_run,
    obeys_dominance,
)

from interknap._engine.bounds.grid import Grid, coarsen
from interknap._engine.bounds.outline import full_outline
from interknap._engine.bounds.sweep import build_table
from interknap._engine.comb import solve_comb
from interknap._engine.presolve import presolve
from interknap._engine.search import desks, hunt
from interknap._engine.search.table_hunt import TableHunts
from interknap._engine.search.table_walk import Style, TableWalker
from interknap._model.instance import Scaled

KINDS = ["full", "coarse", "corridor", "box"]


def tables(case, kind):
    """For some targets: a grid, an outline and a style."""
    problem = case.problem
    if kind in ("corridor", "box"):
        for target, shape, outline in corridor_outlines(case, kind == "box"):
            yield target, Grid(problem), outline, Style(shape.slack + 1, True, shape.box)
        return
    grid = Grid(problem) if kind == "full" else coarsen(problem, 50 * 4 ** (case.seed % 5))
    window = min(grid.problem.capacity + 1, (1, 4, 1000)[case.seed % 3])
    for target in case.targets[-2:]:
        yield target, grid, full_outline(Witness(problem), grid, 0), Style(window, True, True)


def play_round(run, target, grid, outline, style):
    assert TableHunts.on(run, grid, outline, max(target, 256), style).hunt(target).pursue(math.inf)
    return run


@pytest.fixture
def merges(monkeypatch):
    """The nodes merged in each slice."""
    counts, note = [], desks.Desks.note

    def watched(self, run, desk, nodes, merged):
        counts.append(merged)
        note(self, run, desk, nodes, merged)

    monkeypatch.setattr(desks.Desks, "note", watched)
    monkeypatch.setattr(desks, "_FIRST_SLOTS", 64)  # so that slots collide, and memos grow
    return counts


@pytest.mark.parametrize("kind", KINDS)
def test_a_round_reaches_every_live_blocking_that_obeys_dominance_once(splits, kind):
    reached = dominated = 0
    for case in cases("pwc" if kind == "coarse" else "p"):
        for target, *table in tables(case, kind):
            run = play_round(Witness(case.problem, 1 + case.seed // 8 % 3), target, *table)
            live = [each.blocked for each in case.live(target)]
            wanted = [blocked for blocked in live if obeys_dominance(case.problem, blocked)]
            assert sorted(run.settled) == wanted, case.seed
            reached += len(wanted)
            dominated += len(live) - len(wanted)
    assert min(reached, dominated, len(splits)) > 100


@pytest.mark.parametrize("kind", KINDS)
def test_a_round_with_a_falling_target_finds_the_optimum(splits, kind):
    for case in cases("pwc" if kind == "coarse" else "p"):
        for table in list(tables(case, kind))[-1:]:
            run = new_run(case.problem, 1 + case.seed // 8 % 2)
            finished(lambda run, table=table: play_round(run, *table), run)
            assert run.bound == min(table[0], case.optimum), case.seed
            assert run.value == case.optimum or table[0] <= case.optimum, case.seed
    assert TableWalker in splits


@pytest.mark.parametrize("kind", ["corridor", "box"])
@pytest.mark.parametrize("more_budget", [0, 1])
def test_what_one_walker_remembers_hides_nothing_live_from_the_next(merges, kind, more_budget):
    """The first either gives away subtrees that nobody searches, or has more budget."""
    shared = 0
    for case in cases(""):
        problem, richer = (
            case.problem,
            case.problem._replace(budget=case.problem.budget + more_budget),
        )
        for target, grid, outline, style in tables(case, kind):
            run = Witness(problem)
            table = build_table(run, problem, outline, max(target, 256))
            first, second = (TableWalker.at_root(x, grid, table, style) for x in (richer, problem))
            while (outcome := first.advance(target, 1)) != hunt.EXHAUSTED:
                first.report(run, outcome)
                shared += not more_budget and first.split() is not None
            run.settled.clear()
            second._desk = first._desk
            hunt.Hunt(run, target, iter([second])).pursue(math.inf)
            live = [each.blocked for each in case.live(target)]
            assert sorted(run.settled) == [x for x in live if obeys_dominance(problem, x)], (
                case.seed
            )
    assert (sum(merges) > 10) == (kind == "box" or not more_budget)
    assert more_budget or shared > 100


@cache
def larger(seed):
    """Too large to enumerate, and with many subsets of equal sums, so that nodes meet."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(3, 15, 28)
    costs = weights + rng.integers(0, 5, 28)
    scaled = Scaled(weights + 3, weights, costs, np.ones(28, np.int64), 70, 85, 1, 1, 1)
    problem = presolve(scaled).problem
    optimum = finished(solve_comb, new_run(problem)).value
    return SimpleNamespace(seed=seed, problem=problem, targets=[optimum + 1])


def weak_tables(case, kind):
    """A table of every state leaves too little to merge, unless its follower is greedy."""
    if kind in ("corridor", "box"):
        return tables(case, kind)
    grid = Grid(case.problem) if kind == "full" else coarsen(case.problem, 100_000)
    outline = full_outline(Witness(case.problem), grid, case.problem.profits.size)
    return [(case.targets[0], grid, outline, Style(1 + case.seed % 8, True, True))]


@pytest.mark.parametrize("kind", KINDS)
def test_merging_loses_no_live_blocking(monkeypatch, splits, merges, kind):
    monkeypatch.setattr(hunt, "_SLICE", 20_000)
    for seed in range(30):
        problem = larger(seed).problem
        for target, grid, outline, style in weak_tables(larger(seed), kind):
            merged = play_round(Witness(problem, 1 + seed // 3 % 3), target, grid, outline, style)
            plain = Witness(problem)
            table = build_table(plain, grid.problem, outline, 256)
            walker = TableWalker.at_root(problem, grid, table, style)
            walker._rules = walker._rules._replace(merging=False)
            hunt.Hunt(plain, target, iter([walker])).pursue(math.inf)
            assert plain.settled and sorted(merged.settled) == sorted(plain.settled), seed
    assert sum(merges) > 30 and splits
