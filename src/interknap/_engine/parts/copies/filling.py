"""How well the copies that are sure to stay can fill what the greedy follower leaves over.

docs/algorithm.md: "Copies".
"""

import numpy as np

from interknap._engine.parts.copies.boxes import LEAST, MOST, CriticalKind
from interknap._engine.parts.copies.kinds import Kinds
from interknap._engine.problem import Floats, Ints, Mask
from interknap._engine.run import Run

_KINDS = 10  # on each side of the critical one; those that lose least nearly always suffice
_MOST_ROOM = 1 << 17  # that swaps may gather; a pass over more would take longer than branching


def _least(losses: Floats, allowed: Mask) -> list[int]:
    kinds = np.flatnonzero(allowed)
    if kinds.size > _KINDS:
        kinds = kinds[losses[kinds] <= np.partition(losses[kinds], _KINDS)[_KINDS]]
    return list(kinds[np.argsort(losses[kinds], kind="stable")[:_KINDS]])


def filling_loss(run: Run, kinds: Kinds, critical: CriticalKind, box: Ints, swaps: int) -> float:
    """A bound, for the blockings of a box, on the shortfall from the linear packing.

    It may gather the room of so many `swaps`.
    """
    profits, weights, _, capacity, _ = kinds.problem
    kind, weight = critical.kind, int(weights[critical.kind])
    sure, possible = kinds.copies - box[MOST], kinds.copies - box[LEAST]
    fewest, most = (
        (capacity - weights[:kind] @ left[:kind]) // weight for left in (possible, sure)
    )
    is_earlier = np.arange(sure.size) < kind
    drops, adds = sure * is_earlier, sure * ~is_earlier
    drops[kind], adds[kind] = max(0, fewest), max(1, sure[kind] - most)

    losses = np.abs(profits - critical.ratio * weights)
    is_useful = (losses < critical.loss) & (weights > 0)
    dropped, added = (_least(losses, is_useful & (counts > 0)) for counts in (drops, adds))
    rooms = min(_MOST_ROOM, swaps * int(weights[[kind, *dropped, *added]].max()))
    if rooms < 2 * weight or not run.fits(16 * rooms):
        return critical.loss

    def useful(counts: Ints, other: int) -> int:
        most = critical.loss / (losses[other] + 1e-9)
        return int(min(counts[other], rooms // weights[other], most))

    # No room above a leftover and all the drops is ever reached.
    rooms = min(rooms, weight + sum(useful(drops, x) * int(weights[x]) for x in dropped))
    gains = np.zeros(rooms, np.int64)  # for each room, from the swaps so far; drops are made first
    for counts, chosen in (adds, added), (drops, dropped):
        for other in chosen:
            left, size = useful(counts, other), 1
            load, gain = int(weights[other]), int(profits[other])
            while left > 0:
                shift, profit = min(size, left) * load, min(size, left) * gain
                more, less = gains[shift:], gains[: rooms - shift]
                if counts is adds:
                    np.maximum(more, less + profit, out=more)
                else:
                    np.maximum(less, more - profit, out=less)
                left, size = left - size, 2 * size
                run.work += 5000 + rooms
    # `shrink` allows for the rounding of this.
    loss = float((critical.ratio * np.arange(weight) - gains[:weight]).max(initial=0))
    return min(critical.loss, loss)
