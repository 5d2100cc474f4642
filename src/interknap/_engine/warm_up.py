"""Reach every kernel, with every type that it is called with."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from interknap._engine.bounds.lp import relax
from interknap._engine.bounds.outline import Shape
from interknap._engine.bounds.survey import survey
from interknap._engine.comb import solve_comb
from interknap._engine.fill.classes import group
from interknap._engine.fill.proofs import reaches
from interknap._engine.fill.search import Search
from interknap._engine.ladder.planes import Planes
from interknap._engine.limits import Limits
from interknap._engine.problem import Problem
from interknap._engine.run import Run, Stop

# The greedy leader is wrong here, so no method ends before its search.
_PROFITS, _WEIGHTS, _COSTS = np.array([[9, 8, 7, 7, 5, 4], [3, 4, 5, 7, 6, 7], [5, 4, 4, 3, 2, 1]])


def warm_up() -> None:
    for bits in (0, 8, 16, 32):  # one for each width of table entry
        _attempt(solve_comb, Problem(_PROFITS << bits, _WEIGHTS, _COSTS, 9, 6))
    _attempt(_planes_and_corridor, Problem(_PROFITS, _WEIGHTS, _COSTS, 9, 6))
    weights = np.arange(40, 0, -1)
    _attempt(_exact_fill, Problem(weights, weights, weights, 200, 100))


def _attempt(method: Callable[[Run], object], problem: Problem) -> None:
    with suppress(Stop):
        method(Run(problem, Limits(threads=1)))


def _planes_and_corridor(run: Run) -> None:
    planes = Planes(run, relax(run.problem))
    planes.sharpen(run.cutoff)
    survey(run, planes.relaxation, planes.game, run.cutoff, Shape(1, 1, box=False))
    planes.hunt(run.cutoff).pursue(1)


def _exact_fill(run: Run) -> None:
    reaches(run.problem, run.problem.capacity, run.check)
    Search(run, group(run.problem), run.problem.capacity).advance()
