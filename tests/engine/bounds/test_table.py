import random
from functools import cache

import exhaustive
import pytest
from engine_cases import Witness, cases, corridor_outlines, new_run, random_problem

from interknap._engine.bounds import sweep
from interknap._engine.bounds.grid import Grid, coarsen
from interknap._engine.bounds.outline import SHIFT, TOP, full_outline
from interknap._engine.bounds.sweep import build_table, reader
from interknap._engine.bounds.table import FORGOTTEN, FREE, HEADROOM, SCRATCH, SCRATCH_END, look_up


def turn_by_turn(problem, split=0):
    """The recurrence, as it is written."""
    profits, weights, costs = (column.tolist() for column in problem[:3])

    @cache
    def value(item, budget, room):
        if item == len(profits):
            return 0
        kept = value(item + 1, budget, room)
        if weights[item] <= room:
            taken = value(item + 1, budget, room - weights[item]) + profits[item]
            kept = taken if item < split else max(kept, taken)
        if costs[item] > budget:
            return kept
        return min(kept, value(item + 1, budget - costs[item], room))

    return value


def full_table(problem, cap, grid=None, split=0, threads=1):
    run, grid = new_run(problem, threads), grid or Grid(problem)
    table = build_table(run, grid.problem, full_outline(run, grid, split), cap)
    run.limits.team.close()
    return table


def random_states(problem, rng, count):
    """States along random plays."""
    for _ in range(count):
        budget, room = problem.budget, problem.capacity
        for item, (weight, cost) in enumerate(zip(problem.weights, problem.costs, strict=True)):
            yield item, budget, room
            if cost <= budget and rng.random() < 0.3:
                budget -= int(cost)
            elif weight <= room and rng.random() < 0.6:
                room -= int(weight)


def rest_value(problem, blocked, layer, room):
    counts = [1 - block for block in blocked[layer:]]
    profits, weights = problem.profits[layer:].tolist(), problem.weights[layer:].tolist()
    return exhaustive.best_reply(profits, weights, counts, room)


@pytest.mark.parametrize("bits", [8, 16, 32, 61])
def test_entries_of_every_width_follow_the_recurrence_and_saturate(bits):
    cap, saturated = (1 << bits) - 1, 0
    for seed in range(20):
        problem = random_problem(seed, 14)
        scale = max(1, 4 * cap // int(problem.profits.sum()))
        problem = problem._replace(profits=problem.profits * scale)
        split = seed % 2 * seed // 2
        table, expected = full_table(problem, cap, split=split), turn_by_turn(problem, split)
        assert table.entries.itemsize == -(-bits // 8)
        for state in random_states(problem, random.Random(seed), 5):
            assert look_up(problem, table, *state) == min(cap, expected(*state)), seed
            saturated += expected(*state) > cap
    assert saturated


def test_the_root_of_a_full_or_coarse_table_is_a_lower_bound():
    tight = free = too_heavy = 0
    for case in cases():
        for cells in (30, 300, 3000, 30_000):
            grid = coarsen(case.problem, cells)
            coarse, cap = grid.problem, 256 + int(case.problem.profits.sum())
            table = full_table(case.problem, cap, grid)
            root = look_up(coarse, table, 0, coarse.budget, coarse.capacity)
            assert root == turn_by_turn(coarse)(0, coarse.budget, coarse.capacity), case.seed
            assert root <= case.optimum, case.seed
            tight += root == case.optimum > 0
            free += (coarse.costs == 0).any()
            too_heavy += (coarse.weights > coarse.capacity).any()
    assert min(tight, free, too_heavy) > 20


@pytest.mark.parametrize("box", [False, True])
def test_a_corridors_table_bounds_every_state_that_a_live_blocking_looks_up(box):
    looked_up = cut = falling = 0
    for case in cases("p"):
        problem = case.problem
        for target, shape, outline in corridor_outlines(case, box):
            table = build_table(Witness(problem), problem, outline, max(target, 256))
            falling += outline.layers[-2, TOP] <= problem.capacity
            cut += 2 * outline.cells < full_outline(Witness(problem), Grid(problem), 0).cells
            for each in case.live(target)[:8]:
                for layer, (budget, room) in enumerate(each.states):
                    more = min(problem.capacity, room + shape.slack)
                    for tried in {room, more}:
                        entry = look_up(problem, table, layer, budget, tried)
                        assert entry <= rest_value(problem, each.blocked, layer, tried), case.seed
                        looked_up += 1
    assert looked_up > 5000 and cut > 10 and falling > 20


def test_more_budget_never_raises_an_entry_of_a_box():
    lowered = 0
    for case in cases(""):
        problem = case.problem
        for _, _, outline in corridor_outlines(case, box=True):
            table = build_table(Witness(problem), problem, outline, 1000)
            for layer, budget, room in random_states(problem, random.Random(case.seed), 4):
                less, more = (look_up(problem, table, layer, budget + x, room) for x in (0, 1))
                assert more <= less, case.seed
                lowered += more < less
    assert lowered > 100


@pytest.mark.parametrize("threads", [1, 2])
def test_a_thin_table_plays_its_rows_again_even_when_the_scratch_is_full(monkeypatch, threads):
    flushes = 0
    for seed in range(12):
        problem = random_problem(seed, 30)
        grid = coarsen(problem, 40_000) if seed % 2 else Grid(problem)
        whole = full_table(problem, 1000, grid)
        with monkeypatch.context() as patch:
            for name, value in {"_SMALL": 0, "_STRIDE": 4, "_WORTH_A_THREAD": 300}.items():
                patch.setattr(sweep, name, value)
            patch.setattr(sweep, "_SLICE", 7001)
            thin = full_table(problem, 1000, grid, threads=threads)
        assert (thin.layers[:, SHIFT] == FORGOTTEN).any()
        readers = [reader(thin, thread) for thread in range(threads)]
        for at in (each.registers for each in readers):
            at[SCRATCH_END] = at[SCRATCH] + 2 * at[HEADROOM]
        for state in random_states(grid.problem, random.Random(seed), 10):
            for each in readers:
                before = each.registers[FREE]
                assert look_up(grid.problem, each, *state) == look_up(grid.problem, whole, *state)
                assert each.registers[FREE] <= each.registers[SCRATCH_END]
                flushes += each.registers[FREE] < before
    assert flushes > 50
