"""How well the copies that are sure to stay can fill what the greedy follower leaves over.

docs/algorithm.md: "Copies".
"""

import numpy as np

from interknap._engine.parts.copies.boxes import LEAST, MOST, CriticalKind
from interknap._engine.parts.copies.kinds import Kinds
from interknap._engine.problem import Ints
from interknap._engine.run import Run

_KINDS = 10  # on each side of the critical one; those that lose least nearly always suffice
_MOST_ROOM = 1 << 17  # that swaps may gather; a pass over more would take longer than branching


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
    order = np.argsort(losses, kind="stable")
    order = order[(losses[order] < critical.loss) & (weights[order] > 0)]
    dropped, added = (order[counts[order] > 0][:_KINDS] for counts in (drops, adds))
    rooms = min(_MOST_ROOM, swaps * int(weights[[kind, *dropped, *added]].max()))
    if rooms < 2 * weight or not run.fits(16 * rooms):
        return critical.loss
    gains = np.zeros(rooms, np.int64)  # for each room, from the swaps so far; drops are made first
    for counts, chosen in (adds, added), (drops, dropped):
        for other in chosen.tolist():
            useful = min(
                counts[other], rooms // weights[other], critical.loss / (losses[other] + 1e-9)
            )
            left, size = int(useful), 1
            while left > 0:
                shift, profit = (min(size, left) * column[other] for column in (weights, profits))
                if counts is adds:
                    np.maximum(gains[shift:], gains[: rooms - shift] + profit, out=gains[shift:])
                else:
                    np.maximum(
                        gains[: rooms - shift], gains[shift:] - profit, out=gains[: rooms - shift]
                    )
                left, size = left - size, 2 * size
                run.work += 5000 + rooms
    # `shrink` allows for the rounding of this.
    loss = float((critical.ratio * np.arange(weight) - gains[:weight]).max(initial=0))
    return min(critical.loss, loss)
