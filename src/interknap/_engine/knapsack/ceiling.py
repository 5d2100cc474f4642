"""Upper bounds on a knapsack's profit."""

import math

import numpy as np

from interknap._engine.problem import Floats, Ints, by_efficiency


def cardinality_ceiling(profits: Ints, weights: Ints, capacity: int, best: int) -> int:
    """The linear bound given how many items a packing worth more than `best` can hold.

    It is what closes knapsacks whose profits are their weights plus or minus a constant
    (Martello and Toth). For a bonus ``t`` on each item and any price ``m >= 0`` on weight, a
    packing of ``c`` items earns at most ``m * capacity - t * c + sum(max(0, p + t - m * w))``.
    """
    most = int(np.searchsorted(np.cumsum(np.sort(weights)), capacity, side="right"))
    least = int(np.searchsorted(np.cumsum(np.sort(profits)[::-1]), best, side="right")) + 1
    if least > most:
        return best
    low, high = (
        -float(profits.max()),
        float(weights.max()) * float(np.median(profits / (weights + 1))),
    )
    ceiling = math.inf
    for _ in range(64):
        bonus = (low + high) / 2
        count = least if bonus > 0 else most
        price, packed = _linear_packing(np.maximum(profits + bonus, 0), weights, capacity)
        gains = np.maximum(0, profits + bonus - price * weights)
        near = profits + bonus > price * weights * (1 - 1e-9) - 1e-9 * (profits + abs(bonus))
        size = price * capacity + abs(bonus) * count + (profits[near] + abs(bonus)).sum()
        ceiling = min(ceiling, price * capacity - bonus * count + math.fsum(gains) + 1e-14 * size)
        low, high = (bonus, high) if packed < count else (low, bonus)
    return max(best, math.floor(ceiling))


def _linear_packing(profits: Floats, weights: Ints, capacity: int) -> tuple[float, float]:
    """The critical item's profit per weight, and the fractional number of items packed."""
    order = np.argsort(by_efficiency(profits, weights))[: np.count_nonzero(profits)]
    loads = np.cumsum(weights[order])
    whole = int(np.searchsorted(loads, capacity, side="right"))
    if whole == order.size:
        return 0.0, whole
    item = order[whole]
    return profits[item] / weights[item], whole + 1 - (loads[whole] - capacity) / weights[item]


def residue_ceiling(profits: Ints, ceiling: int) -> int:
    """Lower a bound to a residue that a sum can have, if nearly all profits share a divisor."""
    for modulus in {int(np.gcd.reduce(profits)) or 1, *range(2, 33)}:
        strays = profits[profits % modulus > 0]
        if strays.size < modulus - 1:
            residues = {0}
            for profit in strays.tolist():
                residues |= {(residue + profit) % modulus for residue in residues}
            ceiling -= min((ceiling - residue) % modulus for residue in residues)
    return ceiling
