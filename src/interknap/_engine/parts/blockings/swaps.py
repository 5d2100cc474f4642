"""Local search: block an item of the follower's reply, and give up others to pay for it.

It only proposes blockings, which the run then evaluates. So nothing here can affect a proof.

docs/algorithm.md: "Better blockings".
"""

from typing import NamedTuple

import numpy as np

from interknap._engine.parts.blockings.rounding import critical_ratio
from interknap._engine.parts.knapsack.core import (
    DONE,
    STEP_WORK,
    Core,
    begin,
    grow,
    new_core,
    trace,
)
from interknap._engine.problem import Floats, Ints, Mask, Problem, Records, record_type
from interknap._engine.run import Incumbent
from interknap._runtime.kernel import inlined, kernel, subkernel, wide

# A swap that costs the leader less than a random share of `tolerance` is made all the same.
_STATE = record_type("value", "best_value", "tolerance", "random")
_MODULUS, _MULTIPLIER = 2**31 - 1, 48271  # Park and Miller's random numbers
_STATES, _MOST_STEPS = 4096, 20_000  # of one knapsack; a swap that needs more is passed over
_SWAP_WORK, _ITEM_WORK = 500, 15


class Walk(NamedTuple):
    state: Records
    appeal: Floats  # of blocking each item: its surplus per cost
    blocked: Mask
    packed: Mask  # the reply to that
    trial: Mask
    best: Mask
    items: Ints  # scratch
    core: Core


def new_walk(problem: Problem, start: Incumbent, tolerance: int, seed: int) -> Walk:
    profits, weights, costs, _, _ = problem
    blocked, (value, packed, _) = start
    random = np.random.default_rng(seed).integers(1, _MODULUS)
    return Walk(
        np.array([(value, value, max(1, tolerance), random)], _STATE),
        (profits - critical_ratio(problem, blocked) * weights) / costs,
        *(blocked.copy(), packed.copy(), blocked.copy(), blocked.copy()),
        np.empty(profits.size, np.int64),
        new_core(profits.size, _STATES),
    )


@inlined
def _below(state: Records, limit: int) -> int:
    state[0]["random"] = state[0]["random"] * _MULTIPLIER % _MODULUS
    return int(state[0]["random"] % limit)


@subkernel
def _draw(state: Records, appeal: Floats, items: Ints, rivals: int, sign: float) -> int:
    """The place of a random item, or of the most appealing of up to so many more."""
    chosen = _below(state, items.size)
    for _ in range(_below(state, rivals + 1)):
        other = _below(state, items.size)
        chosen = other if sign * (appeal[items[other]] - appeal[items[chosen]]) > 0 else chosen
    return chosen


@inlined
def _swap(problem: Problem, walk: Walk) -> bool:
    """Write a trial, unless the leader can block nothing of the reply."""
    state, appeal, blocked, packed, trial, _, items, _ = walk
    costs, count, left = problem.costs, 0, problem.budget
    for item in range(costs.size):
        items[count] = item
        count += packed[item] and costs[item] <= problem.budget
    if count == 0:
        return False
    new, count = items[_draw(state, appeal, items[:count], wide(3), 1.0)], 0
    for item in range(costs.size):
        trial[item], items[count] = blocked[item] or item == new, item
        left -= costs[item] * trial[item]
        count += blocked[item]
    while left < 0:
        place = _draw(state, appeal, items[:count], 1 + count // 4, -1.0)
        trial[items[place]] = False
        left, count = left + costs[items[place]], count - 1
        items[place] = items[count]
    while new >= 0:  # spend what is left, on the reply first
        new = -1
        for item in range(costs.size):
            if trial[item] or costs[item] > left:
                continue
            if new < 0 or (
                appeal[item] > appeal[new] if packed[item] == packed[new] else packed[item]
            ):
                new = item
        if new >= 0:
            trial[new] = True
            left -= costs[new]
    return True


@kernel
def wander(problem: Problem, walk: Walk, work: int) -> None:
    """Try swaps for about so much work, and keep the best blocking that they lead to."""
    at, trial, progress = walk.state[0], walk.trial, walk.core.progress[0]
    while work > 0 and _swap(problem, walk):
        share = _below(walk.state, wide(_MODULUS)) / _MODULUS
        too_much = at["value"] + 1 + int(share * at["tolerance"])
        begin(problem, trial, walk.core, wide(-1))
        is_solved = grow(problem, trial, walk.core, too_much, wide(_MOST_STEPS)) == DONE
        work -= _SWAP_WORK + _ITEM_WORK * trial.size + STEP_WORK * progress["work"]
        if is_solved and progress["best"] < too_much:
            at["value"] = progress["best"]
            trace(trial, walk.core, walk.packed)
            is_best = at["value"] < at["best_value"]
            at["best_value"] = min(at["best_value"], at["value"])
            for item in range(trial.size):
                walk.blocked[item] = trial[item]
                walk.best[item] = trial[item] if is_best else walk.best[item]
