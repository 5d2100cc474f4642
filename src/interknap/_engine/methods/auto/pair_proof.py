"""The pair proof as a bound, where the best items have nearly one ratio.

docs/exact-fill.md: "Nearly one ratio".
"""

import math
from collections.abc import Iterator

from interknap._engine.methods.auto.family import Candidate
from interknap._engine.parts.fill.classes import group
from interknap._engine.parts.fill.proofs import direct_bound
from interknap._engine.parts.search.rounds import Searches
from interknap._engine.problem import Ints, Problem
from interknap._engine.run import Run

_SHARES = (1 / 2, 1 / 16, 1 / 256, 0)  # of the gap, which a ratio may leave open
_PARTS = (1, 16, 48)  # of the capacity
_WORK = 3_000_000  # for one proof


class PairProof:
    share, can_search = 1.0, False

    def __init__(self, run: Run) -> None:
        self._run = run

    def candidates(self) -> Iterator[Candidate]:
        yield Candidate("pairs", len(_SHARES) * len(_PARTS) * _WORK, self._prove)

    def searches(self, target: int) -> Searches:
        raise AssertionError("the pair proof has no search")

    def _prove(self) -> None:
        """The follower packs only items down to some ratio, and earns at least that on each."""
        run, tried = self._run, set()
        profits, weights, costs, capacity, _ = run.problem
        weights, costs, profits = (column[weights > 0] for column in (weights, costs, profits))
        ratios = profits / weights
        for aim in [run.cutoff - share * (run.cutoff - run.bound) - 1 for share in _SHARES]:
            chosen = ratios * capacity > aim
            if weights @ chosen <= capacity:
                return
            if (count := int(chosen.sum())) not in tried:
                tried.add(count)
                # Each pair may take a heaviest item's room, so try without those too.
                for heaviest in {min(int(weights.max()), capacity // parts) for parts in _PARTS}:
                    light = chosen & (weights <= heaviest)
                    if weights @ light > capacity:
                        self._fill(weights[light], costs[light], float(ratios[light].min()))

    def _fill(self, weights: Ints, costs: Ints, ratio: float) -> None:
        run = self._run
        run.enter("fill")
        run.work += _WORK
        fill = Problem(weights, weights, costs, run.problem.capacity, run.problem.budget)
        filled = direct_bound(fill, group(fill), fill.capacity, run.check)
        run.note_root(math.ceil(ratio * filled * (1 - 1e-15)))  # less its four roundings
