"""Reach every kernel, with every type that it is called with."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from interknap._engine.limits import Limits
from interknap._engine.methods.auto.counts import CountBoxes
from interknap._engine.methods.auto.planes import Planes
from interknap._engine.neighbours.rows.warm_up import warm_up_rows
from interknap._engine.parts.blockings.rounding import least_linear
from interknap._engine.parts.blockings.walk import WalkSearch
from interknap._engine.parts.fill.cases import fills
from interknap._engine.parts.fill.proofs import reaches
from interknap._engine.parts.fill.search import SharedFill
from interknap._engine.parts.knapsack.backtracking import backtrack
from interknap._engine.parts.knapsack.exact import best_packing
from interknap._engine.parts.knapsack.pairing import best_set
from interknap._engine.parts.linear.lp import lp_test, relax
from interknap._engine.parts.search.rounds import Searches
from interknap._engine.parts.table.sweep import root_bound
from interknap._engine.parts.tail.reserve import Reserve
from interknap._engine.parts.tail.stages import TailStages
from interknap._engine.parts.tail.subproblem import whole_problem
from interknap._engine.problem import Problem
from interknap._engine.run import Run, Stop

_PROFITS, _WEIGHTS, _COSTS = np.array([[9, 8, 7, 7, 5, 4], [3, 4, 5, 7, 6, 7], [5, 4, 4, 3, 2, 1]])
_SMALL = Problem(_PROFITS, _WEIGHTS, _COSTS, 9, 6)
_FALLING = np.arange(40, 0, -1)


def _attempt(problem: Problem, *methods: Callable[[Run], object]) -> None:
    for method in methods:
        with suppress(Stop):
            method(Run(problem, Limits(threads=1)))


def _take_a_step(run: Run, searches: Searches) -> None:
    next(filter(None, searches)).advance(run.cutoff)


def _tables(run: Run) -> None:
    stages = TailStages(run, whole_problem(run.problem), Reserve(2, 0, 6))
    stages.refine(1e4)
    _take_a_step(run, stages.searches(run.cutoff))
    if stages.table:
        root_bound(stages.table.grid, stages.table.table)


def _planes(run: Run) -> None:
    _take_a_step(run, Planes(run, relax(run.problem)).searches(run.cutoff + 1))
    least_linear(run, run.problem, 1.0)
    lp_test(run, 0)
    best_set(np.zeros((1, 3), np.int64), _COSTS[:1], _COSTS[:1], np.empty((2, 2, 3), np.int64))


def _walk(run: Run) -> None:
    WalkSearch(run, 1, 0).advance(0)


def _counts(run: Run) -> None:
    counts = CountBoxes(run, relax(run.problem))
    next(counts.candidates()).build()
    _take_a_step(run, counts.searches(run.cutoff))
    copies = np.ones(200, np.int64)  # enough for the knapsack to bundle them
    best_packing(Problem(copies, copies, copies, 1, 0), copies == 0, run.limits)
    backtrack(run.problem, _COSTS, _COSTS.copy(), _COSTS.copy(), 1, 1)


def _exact_fill(run: Run) -> None:
    reaches(run.problem, run.problem.capacity, run.check)
    SharedFill(run, fills(run.problem)[0]).search().advance(run.problem.capacity)


#: Each reaches kernels that a solve needs together. They are compiled in this order, the most
#: often needed first, unless a solve is waiting for a later one.
STAGES = (
    partial(_attempt, _SMALL, _planes, _tables),
    partial(_attempt, _SMALL, _walk),
    partial(_attempt, _SMALL._replace(profits=_PROFITS << 16), _tables),  # with wider entries
    partial(_attempt, _SMALL, _counts),
    partial(_attempt, Problem(_FALLING, _FALLING, _FALLING, 200, 100), _exact_fill),
    partial(_attempt, _SMALL._replace(profits=_PROFITS << 32), _tables),
    warm_up_rows,
)
