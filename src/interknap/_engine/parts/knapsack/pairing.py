"""Meet in the middle: pair the core's states with changes to the items outside it.

When items are too alike for bounds to drop states, this finds an exact fill long before the
core would, and it finishes a knapsack that has few items left.
"""

import numpy as np

from interknap._engine.parts.knapsack.core import Core
from interknap._engine.problem import Ints, Mask, Problem

_MOST_COMBINED = 19  # items whose every subset is listed; more would overrun a time limit
_MOST_SINGLE = 100_000  # items on each side that are tried alone, for the same reason


def pair_with_outsiders(problem: Problem, blocked: Mask, core: Core) -> tuple[Ints | None, bool]:
    """Try to raise the core's best profit with each outsider, and each set of the nearest.

    Return the outsiders to flip in the core's packing, and whether every set of them was tried.
    """
    at = core.progress[0]
    left, right, size = int(at["left"]), int(at["right"]), int(at["size"])
    outsiders = np.r_[
        max(0, left - _MOST_SINGLE) : left + 1, right : min(blocked.size, right + _MOST_SINGLE)
    ]
    outsiders = outsiders[~blocked[outsiders]]
    outsiders = outsiders[np.argsort(np.abs(2 * outsiders - left - right), kind="stable")]
    signs = np.where(outsiders > left, 1, -1)
    combined = min(outsiders.size, _MOST_COMBINED, size.bit_length())
    changes = np.stack([problem.weights[outsiders] * signs, problem.profits[outsiders] * signs])
    sets = np.zeros((2, 1), np.int64)
    for outsider in range(combined):
        sets = np.concatenate([sets, sets + changes[:, outsider, None]], axis=1)
    weights, profits = np.concatenate([sets, changes], axis=1)

    states = core.states[at["steps"] % 2, :size]
    order = np.argsort(-weights)  # sorted keys make the searches quick
    partners = np.searchsorted(states[:, 0], -weights[order], side="right") - 1
    totals = np.where(partners >= 0, states[partners, 1] + profits[order], -1)
    complete = combined == np.count_nonzero(~blocked[: left + 1]) + np.count_nonzero(
        ~blocked[right:]
    )
    best = int(totals.argmax())
    if totals[best] <= at["best"]:
        return None, bool(complete)
    at["best"], at["best_trail"], at["best_steps"] = (
        totals[best],
        states[partners[best], 2],
        at["steps"],
    )
    choice = int(order[best])
    chosen = (
        [bit for bit in range(combined) if choice >> bit & 1]
        if choice < 1 << combined
        else [choice - (1 << combined)]
    )
    return outsiders[chosen], bool(complete)
