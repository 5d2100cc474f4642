"""The greedy leader and the LP test, with which every method but `dcs` starts.

docs/algorithm.md: "The greedy leader" and "The LP test".
"""

import math

from interknap._engine.parts.blockings.greedy import block_greedily
from interknap._engine.parts.linear.lp import Relaxation, lp_test
from interknap._engine.run import Run

_FIRST_EFFORT = 20_000_000  # a hard leader's knapsack is solved to the end only if that matters


def solve_greedy(run: Run, first_effort: int = _FIRST_EFFORT) -> Relaxation:
    """If it returns, no blocking whose leftovers all fit is worth less than the cutoff.

    Every later bound relies on that, and looks only at blockings with a critical item.
    """
    for effort in (first_effort, math.inf):
        left = block_greedily(run, effort)
        relaxation = lp_test(run, left)
        if left >= run.cutoff:
            return relaxation
    run.give_up()
