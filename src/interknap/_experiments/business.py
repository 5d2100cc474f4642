"""Families like the tables that analysts have: skewed sizes, and cents that follow them."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from interknap._experiments.families import Draw, Family, share_of
from interknap._model.columns import Wholes

_PRICE, _FEE = 1999, 50_000  # cents for a unit of size, and for each item
_LARGEST = 1e4  # times the median size
# The capacity and the budget at each level, in percent of their totals.
_SHARES = (10, 10), (10, 40), (30, 30), (40, 10)


def _whole(amounts: NDArray[np.float64]) -> Wholes:
    return np.maximum(1, np.rint(amounts)).astype(np.int64)


def _sizes(draw: Draw, parts: int = 1) -> Wholes:
    return _whole(parts * draw.top * np.minimum(_LARGEST, draw.random.lognormal(0, 1, draw.n)))


def _pareto_sizes(draw: Draw) -> Wholes:
    return _whole(draw.top / 7.5 * np.minimum(_LARGEST, 1 + draw.random.pareto(1.2, draw.n)))


def _with_margin(draw: Draw, weights: Wholes, spread: float = 0.25, parts: int = 1) -> Wholes:
    return _whole(_PRICE / parts * weights * draw.random.lognormal(0, spread, draw.n))


def _in_tiers(draw: Draw, weights: Wholes) -> Wholes:
    return _whole(_PRICE * weights * draw.random.choice([1, 1.25, 1.6], draw.n))


def _part_of(draw: Draw, amounts: Wholes) -> Wholes:
    return _whole(amounts * draw.random.uniform(0.3, 0.6, draw.n))


def _limits(draw: Draw, weights: Wholes, costs: Wholes) -> tuple[int, int]:
    capacity, budget = _SHARES[draw.level - 1]
    return share_of(weights, capacity, 100), share_of(costs, budget, 100)


_ACCOUNTS = Family(
    _sizes,
    _with_margin,
    lambda draw, w, p: _part_of(draw, p),
    _limits,
    sizes=(30, 100, 1000),
    tops=(150,),
    levels=len(_SHARES),
    headroom=34,
)

_DIFFERENCES: dict[str, dict[str, Any]] = {
    "accounts": {},
    "cost-is-profit": {"costs": lambda draw, w, p: p},
    "cost-by-size": {"costs": lambda draw, w, p: _part_of(draw, _PRICE * w)},
    "unit-costs": {"costs": lambda draw, w, p: np.ones_like(w)},
    "thin-margins": {"profits": partial(_with_margin, spread=0.03)},
    "price-tiers": {"profits": _in_tiers},
    "fixed-fee": {"profits": lambda draw, w: _PRICE * w + _FEE},
    "volume-discount": {"profits": lambda draw, w: _whole(4999 * w**0.85)},
    "heavy-tail": {"weights": _pareto_sizes},
    "fine-weights": {
        "weights": partial(_sizes, parts=100),
        "profits": partial(_with_margin, parts=100),
    },
    "stock": {"copies": lambda draw: _sizes(draw._replace(top=150)), "sizes": (5, 20, 100)},
}
BUSINESS = {f"business-{name}": _ACCOUNTS._replace(**x) for name, x in _DIFFERENCES.items()}
