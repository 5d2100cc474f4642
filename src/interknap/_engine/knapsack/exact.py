"""Solve one knapsack within the limits of a run."""

import math
from typing import NamedTuple

import numpy as np

from interknap._engine.knapsack import core as kernels
from interknap._engine.knapsack.ceiling import cardinality_ceilings, linear_ceiling, residue_ceiling
from interknap._engine.knapsack.core import ARCHIVED, BEST, SIZE, STEPS, WORK, Core
from interknap._engine.knapsack.pairing import pair_with_outsiders
from interknap._engine.limits import Limits
from interknap._engine.problem import Mask, Problem

_SLICE = 500_000
_MOST_STATES = 1 << 23  # one step over more would overrun a time limit
_HARD, _HARD_FOR_EACH = 200_000, 400  # work past which pairing, then the dearer bound, pays
_MOST_COUNTED = 30_000  # items; that bound sorts them many times


class Reply(NamedTuple):
    """A packing. Unless it is `exact`, `value` is an upper bound on what any packing earns."""

    value: int
    packed: Mask
    exact: bool


def best_packing(
    problem: Problem, blocked: Mask, limits: Limits, effort: float = math.inf
) -> Reply:
    """The follower's best reply. Costs and budget play no part."""
    core = kernels.new_core(blocked.size)
    at = core.registers
    kernels.begin(problem, blocked, core, -1)
    ceiling = linear_ceiling(problem, blocked, *at[:3].tolist())
    pair_at, count_at = _HARD, _HARD + _HARD_FOR_EACH * blocked.size
    paired, outsiders = -1, None
    while (outcome := kernels.grow(problem, blocked, core, ceiling, _SLICE)) != kernels.DONE:
        if at[WORK] >= _SLICE and (limits.expired() or at[WORK] > effort):
            break
        larger = _enlarged(core, limits) if outcome == kernels.FULL else core
        if at[WORK] >= pair_at or larger is None:
            pair_at = 2 * int(at[WORK])
            better, complete = pair_with_outsiders(problem, blocked, core)
            if better is not None:
                paired, outsiders = int(at[BEST]), better
            ceiling = int(at[BEST]) if complete else ceiling
        if at[WORK] >= count_at and blocked.size <= _MOST_COUNTED:
            count_at = 8 * int(at[WORK])
            profits, weights = problem.profits[~blocked], problem.weights[~blocked]
            for bound in cardinality_ceilings(profits, weights, problem.capacity, int(at[BEST])):
                ceiling = min(ceiling, bound)
                if ceiling <= at[BEST] or limits.expired():
                    break
            ceiling = residue_ceiling(profits, ceiling)
        if larger is None:
            break
        core = larger
    limits.knapsack_work += int(at[WORK])
    packed = np.empty_like(blocked)
    kernels.trace(blocked, core, packed)
    if at[BEST] == paired:
        packed[outsiders] ^= True
    exact = outcome == kernels.DONE or bool(at[BEST] >= ceiling)
    return Reply(int(at[BEST]) if exact else ceiling, packed, exact)


def is_ready() -> bool:
    """Whether `best_packing` would run without waiting for the compiler."""
    return bool(getattr(kernels.trace, "signatures", True))


def _enlarged(core: Core, limits: Limits) -> Core | None:
    side, size, archived = (int(core.registers[index]) for index in (STEPS, SIZE, ARCHIVED))
    states, archive = core.states, core.archive
    if 2 * size > states.shape[1]:
        if size > _MOST_STATES or not limits.fits(states.nbytes + archive.nbytes + 192 * size):
            return None
        states = np.empty((2, 4 * size, 3), np.int64)
        states[side % 2, :size] = core.states[side % 2, :size]
    if archived + size > archive.size:
        if not limits.fits(states.nbytes + archive.nbytes + 16 * (archived + size)):
            return None
        archive = np.empty(2 * (archived + size), np.int64)
        archive[:archived] = core.archive[:archived]
    return core._replace(states=states, archive=archive)
