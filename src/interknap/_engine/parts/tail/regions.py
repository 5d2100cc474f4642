"""Split one boundary item's crossings until each region has a plane with few heads below it.

docs/algorithm.md: "Regions".
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from interknap._engine.parts.tail.crossings import CountRange, Prices, select
from interknap._engine.parts.tail.pricing import Group, Pricing, leanings
from interknap._engine.problem import Records

_FEW_HEADS = np.log(3e5)  # which take about as long to enumerate as a split does
_GAIN = np.log(3)  # a split must divide the heads by this much
_SPLIT_FIELDS = "least_budget", "least_room"
_STRETCHES = (2.0, 8.0, 32.0, 128.0)
_COLDNESS = np.array([[1.0], [3], [6], [12], [24], [48]])
_ESTIMATE_WORK = 60_000


class Region(NamedTuple):
    crossings: Records
    counts: CountRange
    prices: Prices
    bound: float  # the plane, at the least of the crossings
    log_heads: float  # roughly, of those that the plane leaves


def regions(pricing: Pricing, group: Group, may_split: bool) -> Iterator[Region | None]:
    """Regions that hold every live blocking of a group that has one boundary item, overwriting it.

    None stands for the work of a split.
    """
    waiting = [whole] if (whole := _region(pricing, *group)) else []
    while waiting:
        region = waiting.pop()
        for field in _SPLIT_FIELDS if may_split and region.log_heads > _FEW_HEADS else ():
            halves = _halves(pricing, region, field)
            yield None
            if halves is not None and _log_heads(halves) < region.log_heads - _GAIN:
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
    regrets = np.abs(leanings(pricing.head, int(crossings[0]["boundary"]), prices))
    shares = regrets[regrets <= pricing.most - bound] / (pricing.most - bound + 1e-9)
    estimates = _COLDNESS[:, 0] + np.log1p(np.exp(-_COLDNESS * shares)).sum(axis=1)
    pricing.run.work += _ESTIMATE_WORK + 60 * shares.size
    return Region(crossings, counts, prices, bound, float(estimates.min()))


def _region(pricing: Pricing, crossings: Records, counts: CountRange) -> Region | None:
    """The region of these crossings, which it overwrites, or None if nothing in it is live."""
    region = _priced(pricing, crossings, counts, pricing.prices(crossings, counts))
    if region is None or region.log_heads <= _FEW_HEADS:
        return region
    crossings = pricing.raise_lowest(region.crossings, counts)
    if not crossings.size:
        return None
    region = _priced(pricing, crossings, counts, pricing.prices(crossings, counts))
    if region is None or region.log_heads <= _FEW_HEADS or counts == pricing.any_count:
        return region
    return _stretched(pricing, region)


def _stretched(pricing: Pricing, region: Region) -> Region | None:
    """If all heads of one count earn the same, its best plane has no regrets to prune by.

    At a far higher price on budget, the plane says which heads are feasible at all.
    """
    usual = max(region.prices.budget, pricing.prices(region.crossings, pricing.any_count).budget)
    for stretch in _STRETCHES:
        if region.log_heads <= _FEW_HEADS:
            break
        prices = pricing.prices(region.crossings, region.counts, stretch * usual)
        other = _priced(pricing, select(region.crossings), region.counts, prices)
        if other is None:
            return None
        if other.log_heads >= region.log_heads:
            break
        region = other
    return region


def _halves(pricing: Pricing, region: Region, field: str) -> list[Region] | None:
    values = region.crossings[field]
    is_low = values <= values.min() // 2 + values.max() // 2
    if is_low.all() or not is_low.any():
        return None
    halves = (
        _region(pricing, select(region.crossings, half), region.counts)
        for half in (is_low, ~is_low)
    )
    return [half for half in halves if half]
