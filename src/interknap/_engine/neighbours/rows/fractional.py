"""A bound from a follower who may pack fractions, which is the best one on long tables.

Against any blocking, that follower earns the priced capacities, plus each item's profit above its
priced weight, at its own optimal prices. It has fractions of at most one item for each capacity,
each with a profit equal to its priced weight, and the real follower can take all the rest.

The prices are searched in boxes. In a box, count only the items that gain at its centre. The least
that the leader can leave is then concave in the prices, and so is least at a corner.

docs/neighbours.md: "Several budgets and capacities".
"""

import heapq
from itertools import count, product

import numpy as np

from interknap._engine.neighbours.rows.items import Items, priced
from interknap._engine.problem import Floats, Mask

MOST_CAPACITIES = 5  # with more, the boxes are too many and have too many corners
_ROUNDING = 2.0**-51  # four times the relative error of one operation
_NEAR = 1e-9  # more than the relative error of a priced weight
_MOST_BOXES = 100_000  # some tens of megabytes
_TINY = 1e-3  # of the cutoff: a box whose priced capacities vary less has little left to gain


class PriceBoxes:
    """The boxes cover the prices of every blocking that is worth less than `cutoff`."""

    def __init__(self, items: Items, blockable: Mask, budget_prices: Floats, cutoff: int) -> None:
        """Any `budget_prices` will do. They only weigh the budgets against each other."""
        self._items, self._blockable = items, blockable
        self._costs = priced(budget_prices, items.costs)
        self._budget = float((budget_prices * items.budgets).sum())
        size = items.capacities.size
        self._corners = np.array(list(product((False, True), repeat=size)))
        self._heap: list[tuple[float, int, float, Floats, Floats]] = []
        self._arrivals = count()
        most = (1 + _NEAR) * (cutoff + size * float(items.profits.max()))
        self._push(np.zeros(size), most / items.capacities, 0.0)
        #: What one `split` costs, in the units of the kernel's work.
        self.work = 200_000 + 100 * len(self._corners) * items.profits.size

    def bound(self, cutoff: int) -> int:
        return min(int(self._heap[0][0]), cutoff)

    def is_settled(self, known_bound: int, cutoff: int) -> bool:
        """Whether no splitting could take the bound much above what is known."""
        _, _, at_centre, low, high = self._heap[0]
        is_tiny = ((high - low) * self._items.capacities).max() < _TINY * cutoff
        return bool(is_tiny) or at_centre <= known_bound or len(self._heap) > _MOST_BOXES

    def split(self) -> None:
        bound, _, _, low, high = heapq.heappop(self._heap)
        row = ((high - low) * self._items.capacities).argmax()
        middle_low, middle_high = low.copy(), high.copy()
        middle_low[row] = middle_high[row] = (low[row] + high[row]) / 2
        self._push(low, middle_high, bound)
        self._push(middle_low, high, bound)

    def _push(self, low: Floats, high: Floats, known: float) -> None:
        items = self._items
        prices = np.vstack((np.where(self._corners, high, low), (low + high) / 2))
        loads = (prices[:, :, None] * items.weights).sum(axis=1)
        gains = (items.profits - loads) * (items.profits > loads[-1])
        rents = (prices * items.capacities).sum(axis=1)
        price = self._budget_prices(gains)
        blocks = price[:, None] * self._costs
        left = np.where(self._blockable, np.minimum(blocks, gains), gains).sum(axis=1)
        totals = rents + left - price * self._budget
        magnitude = rents + (blocks + loads + items.profits).sum(axis=1) + price * self._budget
        totals -= _ROUNDING * (items.profits.size + items.budgets.size + 16) * magnitude

        may_tie = (loads[0] * (1 - _NEAR) <= items.profits) & (
            items.profits <= loads[-2] * (1 + _NEAR)
        )
        loss = int(np.sort(items.profits[may_tie])[-items.capacities.size :].sum())
        bound = max(known, float(totals[:-1].min()) - loss * (1 + _NEAR))
        heapq.heappush(self._heap, (bound, next(self._arrivals), float(totals[-1]), low, high))

    def _budget_prices(self, gains: Floats) -> Floats:
        """For each row of gains, the ratio at which the leader's linear knapsack is full."""
        costs = self._costs * self._blockable
        ratios = np.maximum(gains, 0) / np.where(costs > 0, costs, np.inf)
        order = np.argsort(-ratios, axis=1, kind="stable")
        beyond = costs[order].cumsum(axis=1) > self._budget
        rows = np.arange(len(gains))
        prices: Floats = ratios[rows, order[rows, beyond.argmax(axis=1)]] * beyond[:, -1]
        return prices
