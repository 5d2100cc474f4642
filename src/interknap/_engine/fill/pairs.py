"""The pair proof: whatever is blocked, pairs of close weights let the follower fill up.

The follower packs one item of each pair, so a pair adds its lighter half for certain and its
difference at will. A sum *covers* the capacities that it fills to the target or better. Once the
pairs cover a run as long as the heaviest weight, every other item only makes that run longer.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from interknap._engine.fill.classes import Classes, weight_left
from interknap._engine.fill.gaps import keep_clusters, keep_neighbours
from interknap._engine.problem import Problem

_WIDEST_CASE = 128  # the largest difference on which the proof splits into cases
_MOST_PAIRS = 14  # that the cases may collect
_MOST_CASES = 3000


class Case(NamedTuple):
    """Blockings that leave disjoint pairs with known `differences`, and none with `banned` ones."""

    cover: int  # bit set, counted from the sum of the lighter halves
    differences: tuple[int, ...]
    banned: frozenset[int]


def longest_run(bits: int) -> tuple[int, int]:
    """The start and the length of the first longest run of ones."""
    runs = f"{bits:b}"[::-1]
    length = max(map(len, runs.split("0")))
    return runs.index("1" * length), length


class PairProof:
    """Lower bounds on the optimum. Costs count only up to `ceiling`, which favours the leader.

    Items that are already paired are credited to the leader at the highest costs, so a few very
    dear items spoil the proof unless the ceiling is low.
    """

    def __init__(
        self, problem: Problem, classes: Classes, ceiling: int, check: Callable[[], None]
    ) -> None:
        costs = np.minimum(np.diff(classes.spent), ceiling)
        total = int(costs.sum())
        self._check = check
        self._capacity = problem.capacity
        self._heaviest = int(classes.weights[-1])
        self._left = weight_left(classes, classes.sizes, problem.budget)
        # A weight of 0 that is worth more than all others lets a single item count as a pair.
        self._weights = np.concatenate(([0], classes.weights))
        self._worth = np.concatenate(([total + 1], np.add.reduceat(costs, classes.starts)))
        self._work = np.empty((3, self._weights.size + 1), np.int64)
        self._unblocked = 2 * total + 1 - problem.budget
        self._dearest = np.concatenate(([0], np.cumsum(np.sort(costs)[::-1])))

    def proves(self, target: int) -> bool:
        """Whether every blocking is shown to leave a sum from `target` to the capacity."""
        window = self._capacity - target + 1
        if self._completes((), 0, window):
            return True
        if window > _WIDEST_CASE:
            return False
        cases = [Case((1 << window) - 1, (), frozenset())]
        for _ in range(_MOST_CASES):
            cover, differences, banned = case = cases.pop()
            difference = self._next_difference(case)
            if difference is None:
                return False
            absent = Case(cover, differences, banned | {difference})
            present = Case(cover | cover << difference, (*differences, difference), banned)
            if not self._impossible(absent):
                cases.append(absent)
            if not self._completes(present.differences, *longest_run(present.cover)):
                cases.append(present)
            if not cases:
                return True
        return False

    def _next_difference(self, case: Case) -> int | None:
        """The difference that would help the follower most. Any choice is valid."""
        cover = case.cover
        if len(case.differences) >= _MOST_PAIRS:
            return None
        choices = [d for d in range(1, _WIDEST_CASE + 1) if d not in case.banned]
        near = [d for d in choices if d <= cover.bit_length()] or choices[:1]

        def merit(difference: int) -> tuple[int, int]:
            wider = cover | cover << difference
            return (wider & wider >> 1).bit_count(), wider.bit_count()

        return max(near, key=merit, default=None)

    def _least_kept(self, pairs: int) -> int:
        """The worth that must stay unblocked outside the first `pairs` pairs."""
        return self._unblocked - int(self._dearest[min(2 * pairs, self._dearest.size - 1)])

    def _impossible(self, case: Case) -> bool:
        banned = np.zeros(max(case.banned) + 1, np.bool_)
        banned[list(case.banned)] = True
        kept = keep_neighbours(self._weights, self._worth, banned, self._work)
        return kept < self._least_kept(len(case.differences))

    def _completes(self, differences: tuple[int, ...], start: int, run: int) -> bool:
        """Whether pairs that the leader cannot remove stretch a covered run to the capacity."""
        pairs = len(differences)
        halves = pairs * self._heaviest - sum(differences)  # at least the lighter halves' sum
        unused = sum(differences) - (start + run - 1)  # from the run's end to the heavier halves
        most_halves = min(self._capacity - start, self._left - unused - self._capacity)
        while halves <= most_halves:
            self._check()
            if run >= self._heaviest:
                return True
            step = self._sure_step(run, pairs)
            if step == 0:
                break
            run, pairs, halves = run + step, pairs + 1, halves + self._heaviest - step
        return False

    def _sure_step(self, run: int, pairs: int) -> int:
        """The largest `step` for which one more pair must differ by `step` to `run`, or 0."""
        needed = self._least_kept(pairs)

        def avoidable(step: int) -> bool:
            return keep_clusters(self._weights, self._worth, step, run, self._work) >= needed

        widest = run // 2 + 1
        return bisect_left(range(1, widest), True, key=avoidable) if avoidable(widest) else widest
