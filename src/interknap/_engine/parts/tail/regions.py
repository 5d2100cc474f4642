"""Split one boundary item's crossings until each region has a plane with few heads below it.

docs/algorithm.md: "Regions".
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from interknap._engine.parts.tail.crossings import CountRange, Prices, select
from interknap._engine.parts.tail.pricing import Group, Pricing, leanings
from interknap._engine.problem import Floats, Records

_FEW_HEADS = math.log(3e6)  # which take about as long to enumerate as trying the splits does
_USUAL_HEAD = 1000  # items; the planes of a longer head cost more, in proportion
_LARGE = 3  # times the usual item that may be flipped
_STRETCHES = (2.0, 8.0, 32.0, 128.0)  # of the price on budget
_COLDNESS = np.array([1.0, 3, 6, 12, 24, 48])  # exponents for the estimate
_BINS = 512  # for regrets; even the coldest term then errs by only a few hundredths
_TERMS = np.log1p(np.exp(-np.outer(_COLDNESS, np.linspace(0, 1, _BINS + 1))))
_ESTIMATE_WORK = 60_000


class Region(NamedTuple):
    pricing: Pricing  # whose head has the items fixed that splits have decided
    crossings: Records
    counts: CountRange
    prices: Prices
    bound: float  # the plane, at the least of the crossings
    log_heads: float  # roughly, of those that the plane leaves

    @property
    def has_few_heads(self) -> bool:
        length = int(self.crossings[0]["boundary"])
        return self.log_heads <= _FEW_HEADS + math.log(max(1, length / _USUAL_HEAD))


def regions(pricing: Pricing, group: Group, may_split: bool) -> Iterator[Region | None]:
    """Regions that hold every live blocking of a group with one boundary item, overwriting it.

    None stands for the work of a split.
    """
    waiting = [whole] if (whole := _region(pricing, group.crossings, group.counts)) else []
    while waiting:
        region = waiting.pop()
        for split, gain in _SPLITS if may_split and not region.has_few_heads else ():
            if (halves := split(region)) is None:
                continue
            yield None
            if _log_heads(halves) < region.log_heads - gain:
                waiting += sorted(halves, key=lambda half: -half.bound)
                break
        else:
            yield region


def _log_heads(groups: list[Region]) -> float:
    return float(np.logaddexp.reduce([group.log_heads for group in groups], initial=-np.inf))


def _priced(
    pricing: Pricing, crossings: Records, counts: CountRange, prices: Prices
) -> Region | None:
    """Chernoff's bound on the number of sets of flips serves as the estimate."""
    crossings, bound = pricing.cull(crossings, counts, prices)
    if not crossings.size:
        return None
    boundary = int(crossings[0]["boundary"])
    regrets = (np.abs(leanings(pricing.head, boundary, prices)) + 1e-9) * pricing.bundles[:boundary]
    shares = regrets[regrets <= pricing.most - bound] / (pricing.most - bound + 1e-9)
    counted = np.bincount((_BINS * shares + 0.5).astype(np.intp), minlength=_BINS + 1)
    estimates = _COLDNESS + np.einsum("ij,j", _TERMS, counted.astype(float))
    pricing.run.work += _ESTIMATE_WORK + 10 * regrets.size
    return Region(pricing, crossings, counts, prices, bound, float(estimates.min()))


def _region(pricing: Pricing, crossings: Records, counts: CountRange) -> Region | None:
    """The region of these crossings, which it overwrites, or None if nothing in it is live."""
    region = _priced(pricing, crossings, counts, pricing.prices(crossings, counts))
    if region is None or region.has_few_heads:
        return region
    crossings = pricing.raise_lowest(region.crossings, counts)
    if not crossings.size:
        return None
    region = _priced(pricing, crossings, counts, pricing.prices(crossings, counts))
    if region is None or region.has_few_heads:
        return region
    return _stretched(pricing, region)


def _stretched(pricing: Pricing, region: Region) -> Region | None:
    """If all heads of a region earn the same, its best plane has no regrets to prune by.

    At a far higher price on budget, the plane says which heads are feasible at all.
    """
    usual = max(region.prices.budget, pricing.prices(region.crossings, pricing.any_count).budget)
    for stretch in _STRETCHES:
        if region.has_few_heads:
            break
        prices = pricing.prices(region.crossings, region.counts, stretch * usual)
        other = _priced(pricing, select(region.crossings), region.counts, prices)
        if other is None:
            return None
        if other.log_heads >= region.log_heads:
            break
        region = other
    return region


def _by_field(field: str, region: Region) -> list[Region] | None:
    values = region.crossings[field]
    is_low = values <= values.min() // 2 + values.max() // 2
    if is_low.all() or not is_low.any():
        return None
    halves = (select(region.crossings, half) for half in (is_low, ~is_low))
    return list(filter(None, (_region(region.pricing, half, region.counts) for half in halves)))


def _middle(values: Floats) -> float:
    """A median, in a tenth of the time that NumPy's takes on a short list."""
    return float(np.sort(values)[values.size // 2])


def _by_large_item(region: Region) -> list[Region] | None:
    """A plane may take a fraction of a large item, which many small flips must then make up for."""
    pricing, boundary = region.pricing, int(region.crossings[0]["boundary"])
    shares = np.abs(leanings(pricing.head, boundary, region.prices)) / (
        pricing.most - region.bound + 1e-9
    )
    if not (items := np.flatnonzero(shares < 1)).size:
        return None
    weights, costs = pricing.head.weights[items] + 1, pricing.head.costs[items]
    sizes = (weights / _middle(weights) + costs / _middle(costs)) / 2 * (1 - shares[items])
    if sizes.max() < _LARGE:
        return None
    halves = (pricing.with_fixed(int(items[sizes.argmax()]), block) for block in (False, True))
    return list(filter(None, (_region(x, select(region.crossings), region.counts) for x in halves)))


# Each with the logarithm of the factor by which it must divide the heads. An item's split also
# makes more heads reach the boundary item, which their number does not show.
_SPLITS = (
    (_by_large_item, 0.0),
    (partial(_by_field, "least_budget"), np.log(3)),
    (partial(_by_field, "least_room"), np.log(3)),
)
