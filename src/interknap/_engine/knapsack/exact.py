"""Solve one knapsack within the limits of a run."""

from typing import NamedTuple

import numpy as np

from interknap._engine.knapsack import core as kernels
from interknap._engine.knapsack.ceiling import cardinality_ceiling
from interknap._engine.knapsack.core import ARCHIVED, BEST, SIZE, STEPS, WORK, Core
from interknap._engine.limits import Limits
from interknap._engine.problem import Mask, Problem

_SLICE = 2_000_000
_MOST_STATES = 1 << 25  # one step over more would overrun a time limit
_HARD_FROM = 400  # work for each item, past which the dearer bound pays


class Reply(NamedTuple):
    """A packing. Unless it is `exact`, `value` is an upper bound on what any packing earns."""

    value: int
    packed: Mask
    exact: bool


def best_packing(problem: Problem, blocked: Mask, limits: Limits) -> Reply:
    """The follower's best reply. Costs and budget play no part."""
    core = kernels.new_core(blocked.size)
    at = core.registers
    kernels.begin(problem, blocked, core, -1)
    ceiling = _linear_ceiling(problem, core)
    next_pairing, tightened, work = 1_000_000, False, _SLICE // 4
    while (outcome := kernels.grow(problem, blocked, core, ceiling, work)) != kernels.DONE:
        if outcome == kernels.FULL:
            if (larger := _enlarged(core, limits)) is None:
                break
            core = larger
        if at[WORK] >= next_pairing:
            kernels.pair_with_outsiders(problem, blocked, core)
            next_pairing = 2 * int(at[WORK])
        if at[WORK] >= _SLICE // 4 and limits.expired():
            break
        if (
            not tightened
            and at[WORK] >= 1_000_000 + _HARD_FROM * blocked.size
            and blocked.size < 50_000
        ):
            profits, weights = problem.profits[~blocked], problem.weights[~blocked]
            ceiling = min(
                ceiling, cardinality_ceiling(profits, weights, problem.capacity, int(at[BEST]))
            )
            tightened = True
    packed = np.empty_like(blocked)
    kernels.trace(blocked, core, packed)
    exact = outcome == kernels.DONE or bool(at[BEST] >= ceiling)
    return Reply(int(at[BEST]) if exact else ceiling, packed, exact)


def _linear_ceiling(problem: Problem, core: Core) -> int:
    critical, room, profit = core.registers[:3].tolist()
    if critical < problem.profits.size:
        profit += room * int(problem.profits[critical]) // int(problem.weights[critical])
    return int(profit)


def _enlarged(core: Core, limits: Limits) -> Core | None:
    side, size, archived = (int(core.registers[index]) for index in (STEPS, SIZE, ARCHIVED))
    states, archive = core.states, core.archive
    if 2 * size > states.shape[1]:
        if size > _MOST_STATES // 4 or not limits.fits(states.nbytes + archive.nbytes + 192 * size):
            return None
        states = np.empty((2, 4 * size, 3), np.int64)
        states[side % 2, :size] = core.states[side % 2, :size]
    if archived + size > archive.size:
        if not limits.fits(states.nbytes + archive.nbytes + 16 * (archived + size)):
            return None
        archive = np.empty(2 * (archived + size), np.int64)
        archive[:archived] = core.archive[:archived]
    return core._replace(states=states, archive=archive)
