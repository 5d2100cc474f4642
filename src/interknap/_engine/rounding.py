"""Good blockings from the planes' prices."""

import numpy as np

from interknap._engine.bounds.lp import Relaxation
from interknap._engine.run import Run


def round_relaxation(run: Run, relaxation: Relaxation, critical: int) -> None:
    """Block by falling surplus per cost, where surplus is profit less priced weight."""
    run.enter("rounding")
    _, _, costs, _, budget = run.problem
    surplus = relaxation.profits - relaxation.prices[critical, 1] * relaxation.weights
    surplus[critical:] = np.minimum(surplus[critical:], 0)
    order = np.argsort(-surplus / relaxation.costs, kind="stable")
    blocked = np.zeros(costs.size, np.bool_)
    for _ in range(8):  # each pass goes on with the items that are still affordable
        order = order[costs[order] <= budget]
        count = int(np.searchsorted(np.cumsum(costs[order]), budget, side="right"))
        if not count:
            break
        blocked[order[:count]] = True
        budget -= int(costs[order[:count]].sum())
        order = order[count:]
    run.offer(blocked)
