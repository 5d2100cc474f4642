"""Item dominance: some optimum blocks an item only if it blocks all that dominate it.

An item dominates a later one that is no cheaper, no lighter and no more profitable. A search
keeps its last 62 choices as bits, so that the rule costs two masks for each level.
"""

from interknap._engine.problem import Ints, Problem
from interknap._runtime.kernel import inlined, kernel, subkernel

# Columns of a table of masks. Bit 0 is the level just above.
NEEDS_BLOCKED, NEEDS_KEPT, STILL_MATTERS = range(3)
_SPAN = 62


@inlined
def _dominates(problem: Problem, first: int, second: int) -> bool:
    return bool(
        (first < second)
        & (problem.costs[first] <= problem.costs[second])
        & (problem.weights[first] <= problem.weights[second])
        & (problem.profits[first] >= problem.profits[second])
    )


@kernel
def mark_dominance(problem: Problem, items: Ints, masks: Ints) -> None:
    """For each level: the choices above that blocking needs, that keeping needs, that matter."""
    later = 0
    for level in range(items.size - 1, -1, -1):
        stronger, weaker = 0, 0
        for back in range(min(level, _SPAN)):
            stronger |= _dominates(problem, items[level - 1 - back], items[level]) << back
            weaker |= _dominates(problem, items[level], items[level - 1 - back]) << back
        later = later >> 1 | stronger | weaker
        masks[level, NEEDS_BLOCKED], masks[level, NEEDS_KEPT] = stronger, weaker
        masks[level, STILL_MATTERS] = later


@subkernel
def with_choice(recent: int, block: int) -> int:
    return (recent << 1 | block) & ((1 << _SPAN) - 1)
