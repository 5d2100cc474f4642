"""The crossings, planes, groups, probes and searches of a tail table, against every blocking."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from engine_cases import Witness, cases, obeys_dominance

from interknap._engine.parts.search.rounds import Round
from interknap._engine.parts.tail import fixing, flips, gathering, heavy, pricing, regions, shape
from interknap._engine.parts.tail.heavy import heavy_cases
from interknap._engine.parts.tail.reserve import Freedom, with_reserve
from interknap._engine.parts.tail.stages import TailStages
from interknap._engine.parts.tail.subproblem import whole_problem


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    """Use on a dozen items what is meant for a thousand."""
    monkeypatch.setattr(regions, "_FEW_HEADS", 1.5)
    monkeypatch.setattr(regions, "_LARGE", 1)
    monkeypatch.setattr(regions, "_SPLITS", [(split, -0.3) for split, _ in regions._SPLITS])
    monkeypatch.setattr(pricing, "_DECISIVE", 0)
    monkeypatch.setattr(pricing, "_MOST_COUNTS", 2)
    monkeypatch.setattr(shape, "_MOST_LATER", 3)
    monkeypatch.setattr(shape, "_SAFE_ITEMS", 2)
    monkeypatch.setattr(fixing, "_FEWEST", 1)
    monkeypatch.setattr(fixing, "_DROPS", 0)
    monkeypatch.setattr(flips, "_OPEN_DROPS", 3)
    monkeypatch.setattr(gathering, "_WORTH_THREADS", 0)
    monkeypatch.setattr(gathering, "STRIDE", 2)
    monkeypatch.setattr(gathering, "_FIRST_CROSSINGS", 2)
    monkeypatch.setattr(gathering, "_FEW_CROSSINGS", 6)
    monkeypatch.setattr(gathering, "_LOSS", 0.5)
    monkeypatch.setattr(heavy, "_HEAVY", 1.2)
    monkeypatch.setattr(heavy, "_MOST_HEAVY", 2)


def subproblems(threads=1):
    """Each with its run, its first stage, and the live blockings that agree with it."""
    for case in cases("pwc"):
        rng = random.Random(case.seed)
        for target in case.targets[-1 - case.seed % 2 :][:1]:
            run = Witness(case.problem, threads, target)
            freedom = Freedom(rng.choice([0, 0, 1]), rng.choice([0, 3]), rng.choice([1.3, 9]), 1, 1)
            parts = heavy_cases(run) if case.seed % 3 == 0 else None
            for part in parts or [whole_problem(case.problem)]:
                part, reserve = with_reserve(run, part, freedom)
                live = [each for each in case.live(target) if agrees(part, each.blocked)]
                yield case, run, part, reserve, TailStages(run, part, reserve), live


def boundary_state(part, reserve, blocked):
    """The boundary item, and the budget, room and number of items packed before it."""
    _, weights, costs, room, budget = part.problem
    count = 0
    for item, block in enumerate(np.array(blocked)[part.items].tolist()):
        if not block and weights[item] and room - weights[item] < reserve.room:
            return item, budget, room, count
        budget, room = (budget - costs[item], room) if block else (budget, room - weights[item])
        count += not block
    raise AssertionError("a live blocking has no boundary item")


def agrees(part, blocked):
    return (np.delete(blocked, part.items) == np.delete(part.blocked, part.items)).all()


def holds(stages, reserve, blocking):
    if not agrees(stages.subproblem, blocking.blocked):
        return False
    item, budget, room, count = boundary_state(stages.subproblem, reserve, blocking.blocked)
    return any(
        group.counts.least <= count <= group.counts.most
        and each["boundary"] == item
        and each["least_budget"] <= budget <= each["most_budget"]
        and each["least_room"] <= room <= each["most_room"]
        and float(each["bound"]) <= blocking.value
        for group in stages.groups
        for each in group.crossings
    )


@pytest.mark.parametrize("threads", [1, 3])
def test_every_live_blocking_keeps_a_crossing_whose_bound_it_reaches(threads):
    seen = Counter()
    for case, run, part, reserve, stages, live in subproblems(threads):
        for size in None, 100, 1000, 100_000:
            before = stages.root
            if size and stages.groups:
                stages.refine(size)
            for each in live:
                assert holds(stages, reserve, each), case.seed
            seen["raised"] += bool(live) and stages.root > before
            seen["split"] += bool(live) and len(stages.groups) > 1
            seen["joined"] += bool(live) and (stages.crossings["slope"] != 0).any()
            seen["coarse"] += bool(live) and bool(stages.table) and not stages.is_exact
        run.limits.team.close()
        seen["closed"] += not stages.groups
        seen["heavy"] += bool(live) and part.earned > 0
        fixed = stages.subproblem
        seen["fixed blocked"] += bool(live) and fixed.blocked.sum() > part.blocked.sum()
        seen["fixed kept"] += bool(live) and fixed.earned > part.earned
        seen["put off"] += bool(live) and reserve.put_off > 0
    assert min(seen.values()) > 5, seen


def test_probing_removes_no_crossing_of_a_live_blocking():
    removed = 0
    for case, run, _, reserve, stages, live in subproblems(threads=2):
        stages.refine(1000)
        before = stages.rooms_to_probe
        stages.probe(math.inf)
        run.limits.team.close()
        removed += stages.rooms_to_probe < before
        for each in live:
            if obeys_dominance(case.problem, each.blocked):
                assert holds(stages, reserve, each), case.seed
    assert removed > 10


@pytest.mark.parametrize(("threads", "size"), [(1, 100), (3, 1000), (2, 100_000)])
def test_each_live_head_is_reached_with_its_best_later_blocks(splits, threads, size):
    reached = outside = 0
    for case, run, part, reserve, stages, live in subproblems(threads):
        stages.refine(size)
        if stages.table is None or not stages.groups:
            assert not live or stages.groups, case.seed
            continue
        run.settled.clear()
        assert Round(run, run.cutoff, stages.searches(run.cutoff)).pursue(math.inf)
        run.limits.team.close()
        values, best = {each.blocked: each.value for each in case.blockings}, {}
        for blocked in run.settled:
            item = boundary_state(part, reserve, blocked)[0]
            head = tuple(np.array(blocked)[part.items[:item]])
            best[head] = min(values[blocked], best.get(head, math.inf))
            later = np.setdiff1d(part.items[item:], stages.table.grid.items)
            outside += np.array(blocked)[later].any()
        for each in live:
            item = boundary_state(part, reserve, each.blocked)[0]
            if obeys_dominance(case.problem, each.blocked):
                assert best[tuple(np.array(each.blocked)[part.items[:item]])] <= each.value, (
                    case.seed
                )
                reached += 1
    assert reached > 300 and outside > 0
    assert len(splits) > 50 if threads > 1 else not splits
