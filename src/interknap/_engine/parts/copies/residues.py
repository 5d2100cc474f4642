"""A good packing of many copies, found modulo the critical kind's weight (after Gomory).

Changing the count of another kind moves the leftover, and copies of the critical kind make up the
difference at no loss. So only the leftover's residue matters, as long as there are enough of them.

docs/algorithm.md: "Copies".
"""

from interknap._engine.problem import Floats, Ints, Problem
from interknap._runtime.kernel import inlined, subkernel

MOST_RESIDUES = 1 << 17  # a pass over more would take longer than branching does
_MOST_PASSES = 200  # more would overrun a time limit


@inlined
def _lesser(out: Floats, same: Floats, moved: Floats, loss: float) -> None:
    for index in range(out.size):
        other = moved[index] + loss
        out[index] = other if other < same[index] else same[index]


@subkernel
def reaches(kinds: Problem, counts: Ints, losses: Floats, target: int) -> tuple[bool, int]:
    """Whether a packing of these copies worth `target` is found, and the work done.

    `losses` is scratch of two rows.
    """
    profits, weights, _, room, _ = kinds
    critical, earned = 0, 0
    while critical < counts.size and counts[critical] * weights[critical] <= room:
        room -= counts[critical] * weights[critical]
        earned += counts[critical] * profits[critical]
        critical += 1
    if critical == counts.size or weights[critical] > losses.shape[1]:
        return earned >= target, 0
    modulus, ratio = weights[critical], profits[critical] / weights[critical]
    # The weight that other kinds may add, and free, before the critical kind's copies run out.
    may_add, may_free = room, counts[critical] * modulus - room
    size = earned + ratio * room
    spare = size - target + 1 - 1e-12 * (size + ratio * may_free)  # losses are rounded far less
    row, out, passes, copies, more = losses[0][:modulus], losses[1][:modulus], 0, 1, True
    for leftover in range(modulus):
        row[leftover] = ratio * leftover
    while more and row[room % modulus] >= spare:
        more = False
        for kind in range(counts.size):
            if kind == critical or 2 * copies - 1 > counts[kind] or passes == _MOST_PASSES:
                continue
            weight = copies * weights[kind]
            loss = (ratio * weight - copies * profits[kind]) * (1 if kind > critical else -1)
            if loss >= spare or weight > (may_add if kind > critical else may_free):
                continue
            may_add, may_free = (
                (may_add - weight, may_free) if kind > critical else (may_add, may_free - weight)
            )
            shift = (-weight if kind > critical else weight) % modulus
            _lesser(out[: modulus - shift], row, row[shift:], loss)
            _lesser(out[modulus - shift :], row[modulus - shift :], row, loss)
            row, out, passes, more = out, row, passes + 1, True
        copies *= 2
    return bool(row[room % modulus] < spare), (passes + 1) * (modulus // 3 + 30)
