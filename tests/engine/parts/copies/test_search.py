"""The bounds on counts and the search on them, against every blocking."""

import math
import random
from functools import cache

import exhaustive
import numpy as np
import pytest
from engine_cases import finished, new_run

from interknap._engine.methods.auto.counts import CountBoxes
from interknap._engine.methods.greedy import solve_greedy
from interknap._engine.parts.copies import search
from interknap._engine.parts.copies.boxes import LEAST, MOST, critical_kind, shrink
from interknap._engine.parts.copies.filling import filling_loss
from interknap._engine.parts.copies.kinds import count_kinds
from interknap._engine.parts.search.rounds import Round
from interknap._engine.presolve import presolve
from interknap._model.instance import Scaled


@cache
def stock(seed):
    """A few kinds with a few copies each, and each affordable vector of counts with its value."""
    rng = random.Random(seed)
    weights = [rng.randint(seed % 7 > 0, 25) for _ in range(rng.randint(2, 4))]
    noise, scale = rng.choice([0, 2, 12]), 1 << 52 * (seed % 5 == 0)
    profits = [max(1, x + rng.randint(-noise, noise)) * scale + rng.randint(0, 1) for x in weights]
    costs = [rng.randint(1, 6) for _ in weights]
    copies = [rng.randint(1, 24 // len(weights)) for _ in weights]
    limits = (int(np.dot(x, copies) * rng.uniform(0.15, 0.5)) for x in (weights, costs))
    columns = (np.array(x, np.int64) for x in (profits, weights, costs, copies))
    problem = presolve(Scaled(*columns, *limits, 1, 1, 1)).problem
    if not problem.profits.size:
        return stock(seed + 1000)
    kinds = count_kinds(problem)
    outcomes = exhaustive.blockings(*kinds.problem, kinds.copies.tolist())
    return (
        problem,
        kinds,
        [(np.array(x), value) for x, value in outcomes if (x <= kinds.blockable).all()],
    )


def critical_of(kinds, counts):
    loads = np.cumsum(kinds.problem.weights * (kinds.copies - counts))
    return int(np.searchsorted(loads, kinds.problem.capacity, side="right"))


def test_a_box_keeps_every_live_blocking_of_its_critical_kind():
    shrunk = filled = 0
    for seed in range(300):
        problem, kinds, outcomes = stock(seed)
        target = sorted(value for _, value in outcomes)[len(outcomes) // 6] + 1
        for kind in np.flatnonzero(kinds.problem.weights).tolist():
            live = [(x, v) for x, v in outcomes if v < target and critical_of(kinds, x) == kind]
            critical, box = (
                critical_kind(kinds, kind),
                np.stack([0 * kinds.copies, kinds.blockable]),
            )
            for _ in range(3 * bool(live)):
                bound, _ = shrink(kinds, critical, box, float(target - 1))
                for counts, value in live:
                    assert bound <= value and (box[LEAST] <= counts).all(), seed
                    assert (counts <= box[MOST]).all(), seed
                loss = filling_loss(new_run(problem), kinds, critical, box, [16, 1000][seed % 2])
                filled += loss < critical.loss
                critical = critical._replace(loss=loss)
            shrunk += box[LEAST].any()
    assert min(shrunk, filled) > 30


@pytest.mark.parametrize(
    ("threads", "reach", "steps"), [(1, 7, 0), (3, 0, 0), (1, 7, 1), (2, 7, 30)]
)
def test_the_search_on_counts_proves_the_optimum(splits, monkeypatch, threads, reach, steps):
    monkeypatch.setattr(search.CountSearch.__init__, "__defaults__", (reach,))
    monkeypatch.setattr(search, "_STEPS_FOR_A_UNIT", steps)

    def method(run):
        boxes = CountBoxes(run, solve_greedy(run))
        next(boxes.candidates()).build()
        Round(run, run.cutoff, boxes.searches(run.cutoff)).pursue(math.inf)

    searched = 0
    for seed in range(600):
        problem, _, outcomes = stock(seed)
        run = finished(method, new_run(problem, threads))
        assert run.bound == run.value == min(value for _, value in outcomes), seed
        searched += run.nodes > 0
    assert searched > 100 and bool(splits) == (threads > 1)
