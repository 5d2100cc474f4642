"""Drive depth-first searches in slices, on all threads."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from interknap._engine.parts.knapsack.core import STEP_WORK, new_core
from interknap._engine.problem import record_type
from interknap._engine.run import Run

# What ends a search's slice.
EXHAUSTED, PAUSED, AT_LEAF = range(3)
#: What a search did in one slice, which lasts until its `work` reaches `allowed`. Another thread
#: may lower that at any time. Whether and when a kernel sees this changes only where it pauses.
TALLY = record_type("nodes", "leaves", "memo_look_ups", "merged", "work", "allowed")

_FIRST_SLICE, _SLICE = 100_000, 5_000_000  # work; short at first, as most rounds are
_LEAST_SLICE = 500_000  # a few times what it costs to start and end one on two threads
_SLICE_WORK = 20_000  # the Python around one slice
_FIRST_STATES, _MOST_STATES = 2048, 1 << 17  # for the quick knapsack at a leaf


class Search(ABC):
    """A resumable search of some subtrees for blockings worth less than a target."""

    def __init__(self, items: int) -> None:
        self.tally = np.zeros(1, TALLY)
        self.core = new_core(items, _FIRST_STATES)

    @abstractmethod
    def advance(self, target: int) -> int:
        """Search for as long as the tally allows. It may run on any thread."""

    @abstractmethod
    def settle(self, run: Run) -> None:
        """Have the current leaf evaluated, since a quick search could not dismiss it."""

    @abstractmethod
    def split(self, target: int) -> "Search | None":
        """Give some open subtrees to a new search, if there are any."""

    def report(self, run: Run, outcome: int) -> int:
        """Pass a slice's results to the run, and return the work that it did."""
        nodes, leaves, _, _, work, _ = self.tally[0].tolist()
        self.tally.fill(0)
        run.nodes += nodes
        run.leaves += leaves
        if outcome == AT_LEAF:
            self.settle(run)
            work += STEP_WORK * self.core.progress[0]["work"]
            states = 4 * self.core.states.shape[1]
            if (
                8 * self.core.progress[0]["size"] > states
                and states <= _MOST_STATES
                and run.fits(64 * states * run.threads)
            ):
                self.core = new_core(self.core.flipped.size, states)  # it ran out of states
        return int(work) + _SLICE_WORK


#: Searches that together cover a round. None stands for a stretch of preparing them.
Searches = Iterator[Search | None]


class Round:
    """One round: find the best blocking worth less than `target`, or prove that there is none."""

    def __init__(self, run: Run, target: int, searches: Searches) -> None:
        self._run = run
        self._waiting: Searches | None = searches
        self._active: list[Search] = []
        self.target = target
        self.work = 0

    def pursue(self, effort: float) -> bool:
        """Go on for about `effort` more work. Return whether the round is over, and proved."""
        if over := self.dive(effort):
            self._run.prove(self.target)
        return over

    def dive(self, effort: float) -> bool:
        """`pursue`, for searches that may cover only part of the round."""
        run, stop_at = self._run, self.work + effort
        run.enter("search")
        while self._waiting or self._active:
            run.check()
            self.target = min(self.target, run.cutoff)
            if self.target <= run.bound:
                return True
            if self.work >= stop_at:
                return False
            before = run.work
            if self._recruit(run.threads if self.work >= _SLICE else 1):
                self._search()
            self.work += run.work - before
        return True

    def _search(self) -> None:
        run = self._run
        for search in self._active:
            search.tally["allowed"] = min(_SLICE, _FIRST_SLICE + self.work)
        outcomes = run.limits.team.map(self._advance, self._active)
        pairs = list(zip(self._active, outcomes, strict=True))
        for search, outcome in pairs:
            work = search.report(run, outcome)
            run.work += work
        self._active = [search for search, outcome in pairs if outcome != EXHAUSTED]

    def _advance(self, search: Search) -> int:
        """The first search to stop ends the slice for all, so that no thread waits for long."""
        outcome = search.advance(self.target)
        for each in self._active:
            each.tally["allowed"] = min(_LEAST_SLICE, each.tally["allowed"][0])
        return outcome

    def _recruit(self, wanted: int) -> bool:
        """Return whether a slice of search is next."""
        if self._waiting and len(self._active) < wanted:
            for search in self._waiting:
                self._active.extend([search] if search else [])
                return len(self._active) >= wanted
            self._waiting = None
        for search in list(self._active):
            if len(self._active) < wanted and (helper := search.split(self.target)):
                self._active.append(helper)
        return bool(self._active)
