"""The most that further protection can gain against one known blocking.

The leader can always keep that blocking, less what has been protected since. A copy that comes back
adds at most its profit to the blocking's value. For any price on weight, it also adds at most its
surplus, the profit less the priced weight, to the follower's linear bound. Either way the gains add
up, so a linear knapsack on the protection's budget bounds them.

docs/neighbours.md: "Protection".
"""

from typing import NamedTuple

import numpy as np

from interknap._engine.neighbours.search import Verdict
from interknap._engine.neighbours.tree import Box
from interknap._engine.problem import Floats, Ints, by_efficiency
from interknap._model.instance import Scaled

_TIE_BREAK = 1e-6  # among items without a surplus, profit decides


class Prospect(NamedTuple):
    """No protection in the box guarantees more than `bound`."""

    bound: int
    items: Ints  # those of which some blocked copy can be protected, the best buy first
    least: Ints  # for each, the copies to protect so that one comes back
    most: Ints  # and the most that the box and the budget allow


class Gains:
    def __init__(self, scaled: Scaled, costs: Ints) -> None:
        self._copies, self._costs = scaled.copies, costs
        self._capacity = min(scaled.capacity, int(scaled.weights @ scaled.copies))
        self._profits = (scaled.profits * (scaled.weights <= self._capacity)).astype(np.float64)
        self._weights = scaled.weights.astype(np.float64)
        self._order = np.argsort(by_efficiency(self._profits, scaled.weights), kind="stable")
        self._loads = self._weights[self._order]
        self._rates = np.append(self._profits[self._order] / np.maximum(self._loads, 1), 0.0)
        self._total = float(self._profits @ scaled.copies)
        self._rounding = (4 * costs.size + 64) * 2.0**-53  # more roundings than any sum here has

    def weight_price(self, left: Floats | Ints) -> float:
        """The critical item's profit per weight, or 0 if all that is left fits."""
        loads = (self._loads * left[self._order]).cumsum()
        return float(self._rates[loads.searchsorted(self._capacity, "right")])

    def surplus(self, weight_price: float) -> Floats:
        return np.maximum(self._profits - weight_price * self._weights, 0.0)

    def prospect(self, box: Box, spare: int, verdict: Verdict) -> Prospect:
        """``box.low`` leaves the budget `spare`, takes all that is free, and is not blocked."""
        left = self._copies - verdict.blocked
        most = np.minimum(box.high, box.low + spare // np.maximum(self._costs, 1))
        items = (most > left).nonzero()[0]
        if not items.size:
            return Prospect(verdict.value, items, items, items)
        # Protection first covers the copies that are not blocked. To spread their cost over all
        # that can come back understates the cost of any part of these.
        returns = (most - left)[items]
        costs = ((most - box.low) * self._costs)[items].astype(np.float64)

        gains = profits = self._profits[items] * returns
        gain, bought = _linear_knapsack(profits, costs, spare)
        bound = verdict.value + int(gain + self._rounding * (gain + profits.sum()))
        for _ in range(2):  # the price suits what is bought, and what is bought suits the price
            after = left.copy()
            after[items[bought]] += returns[bought]
            if not (price := self.weight_price(after)) and verdict.earned >= self._profits @ left:
                break  # it would be the first bound again
            surplus, room = self.surplus(price), price * self._capacity
            gain, bought = _linear_knapsack(surplus[items] * returns, costs, spare)
            linear = int(room + surplus @ left + gain + self._rounding * (room + 3 * self._total))
            if linear < bound:
                bound, gains = linear, surplus[items] * returns + _TIE_BREAK * profits
        items = items[(-gains / costs).argsort(kind="stable")]
        return Prospect(bound, items, left[items] + 1, most[items])


def _linear_knapsack(gains: Floats, costs: Floats, budget: int) -> tuple[float, Ints]:
    """The dual value, which is a bound at any price, and the items that are bought whole."""
    rates = gains / costs
    order = (-rates).argsort(kind="stable")
    whole = int(costs[order].cumsum().searchsorted(budget, "right"))
    price = rates[order[whole]] if whole < order.size else 0.0
    return float(price * budget + np.maximum(gains - price * costs, 0.0).sum()), order[:whole]
