"""The rules by which the families with uniform numbers are drawn."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from interknap._model.columns import Wholes


class Draw(NamedTuple):
    """What a rule draws from. NumPy keeps ``RandomState``'s stream the same in every release."""

    random: np.random.RandomState
    n: int
    top: int
    level: int

    def column(self, low: int = 1, high: int | None = None) -> Wholes:
        high = self.top if high is None else high
        return self.random.randint(low, high + 1, self.n, dtype=np.int64)

    def evens(self) -> Wholes:
        return 2 * self.column(1, max(1, self.top // 2))

    def near(self, centres: Wholes, reach: int) -> Wholes:
        """Within ``reach`` of each centre, and at least 1."""
        low = np.maximum(1, centres - reach)
        return self.random.randint(low, centres + reach + 1, dtype=np.int64)

    def between(self, low: int, high: int) -> int:
        return int(self.random.randint(low, high + 1, dtype=np.int64))


def share_of(column: Wholes, parts: int, whole: int) -> int:
    """``parts / whole`` of a column's total, rounded up."""
    return -(-int(column.sum()) * parts // whole)


def _by_level(draw: Draw, weights: Wholes, costs: Wholes, levels: int = 11) -> tuple[int, int]:
    capacity = share_of(weights, draw.level, levels)
    return capacity, max(0, capacity + draw.between(-10, 10))


def _by_half_level(draw: Draw, weights: Wholes, costs: Wholes) -> tuple[int, int]:
    capacity, budget = _by_level(draw, weights, costs, 22)
    return max(capacity, int(weights.max())), max(budget, int(costs.max()))


def _halves(draw: Draw, weights: Wholes, costs: Wholes) -> tuple[int, int]:
    return share_of(weights, 1, 2), share_of(costs, 1, 2)


def _quarters(draw: Draw, weights: Wholes, costs: Wholes) -> tuple[int, int]:
    """The follower has room for half of the weight that the leader leaves on average."""
    budget = share_of(costs, draw.level, 4)
    return share_of(weights, draw.n - budget, 2 * draw.n), budget


def _same_shares(draw: Draw, weights: Wholes, costs: Wholes) -> tuple[int, int]:
    return share_of(weights, draw.level, 22), share_of(costs, draw.level, 22)


def _unrelated(draw: Draw, weights: Wholes, costs: Wholes) -> tuple[int, int]:
    return share_of(weights, draw.level, 22), share_of(costs, draw.between(1, 60), 100)


class Family(NamedTuple):
    """Weights are drawn first, then profits from weights, then costs from both."""

    weights: Callable[[Draw], Wholes] = lambda draw: draw.column()
    profits: Callable[[Draw, Wholes], Wholes] = lambda draw, w: draw.column()
    costs: Callable[[Draw, Wholes, Wholes], Wholes] = lambda draw, w, p: draw.column()
    limits: Callable[[Draw, Wholes, Wholes], tuple[int, int]] = _by_level
    sizes: tuple[int, ...] = (100, 200, 300, 400, 500)
    tops: tuple[int, ...] = (100,)
    levels: int = 10
    repeats: int = 1
    copies: Callable[[Draw], Wholes] | None = None
    headroom: int = 7  # bits by which its numbers may pass the range


def _equal(draw: Draw, weights: Wholes) -> Wholes:
    return weights


def _tenth_more(draw: Draw, weights: Wholes) -> Wholes:
    return weights + draw.top // 10


def _concave(draw: Draw, weights: Wholes) -> Wholes:
    return np.array(np.sqrt(weights * float(draw.top)), np.int64)


def _stepped(draw: Draw, weights: Wholes) -> Wholes:
    step = max(1, draw.top // 10)
    return -(-weights // step) * step


_FMS = Family(costs=lambda draw, w, p: draw.column(0))
_NEW = Family(
    limits=_by_half_level, sizes=(10, 25, 50, 100, 1000, 10000), tops=(10, 25, 50, 100, 1000)
)
_STRESS = Family(limits=_same_shares, sizes=(50, 200), tops=(100, 1000))
_UNIT_COSTS = _STRESS._replace(costs=lambda draw, w, p: np.ones_like(w))

UNIFORM = {
    "cclw": Family(sizes=(35, 40, 45, 50, 55)),
    "dcs": Family(repeats=10),
    "denegre": Family(
        limits=_halves, sizes=(10, 20, 30, 40, 50), tops=(1000,), levels=1, repeats=20
    ),
    "trs": _UNIT_COSTS._replace(
        limits=_quarters, sizes=(15, 18, 20, 22, 25, 30), tops=(100,), levels=3, repeats=10
    ),
    "fms-1": _FMS,
    "fms-2": _FMS._replace(profits=lambda draw, w: draw.near(w, draw.top // 10)),
    "fms-3": _FMS._replace(profits=_tenth_more),
    "fms-4": _FMS._replace(
        weights=lambda draw: draw.column() + draw.top // 10,
        profits=lambda draw, w: w - draw.top // 10,
    ),
    "fms-5": _FMS._replace(
        profits=lambda draw, w: draw.near(_tenth_more(draw, w), draw.top // 500)
    ),
    "fms-6": _FMS._replace(profits=_equal),
    "fms-7": _FMS._replace(weights=Draw.evens, profits=_equal),
    "fms-8": _FMS._replace(weights=Draw.evens, profits=_tenth_more),
    "fms-9": _FMS._replace(weights=lambda draw: 100 * draw.top + draw.column(0, draw.top // 10)),
    "new-uc": _NEW,
    "new-ss-lp": _NEW._replace(profits=_equal),
    "new-ss-up": _NEW._replace(costs=lambda draw, w, p: p),
    "new-ss-ul": _NEW._replace(costs=lambda draw, w, p: w),
    "new-ss-all": _NEW._replace(profits=_equal, costs=lambda draw, w, p: w),
    "stress-unit-costs": _UNIT_COSTS,
    "stress-near-costs": _STRESS._replace(costs=lambda draw, w, p: draw.near(p, draw.top // 10)),
    "stress-any-budget": _STRESS._replace(limits=_unrelated),
    "stress-concave": _STRESS._replace(profits=_concave),
    "stress-step": _STRESS._replace(profits=_stepped),
}
