"""Drive depth-first walkers in slices, on all threads."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Self

from interknap._engine.knapsack.core import SIZE, WORK, new_core
from interknap._engine.problem import Ints, Mask
from interknap._engine.run import Run

# What ends a walker's slice.
EXHAUSTED, PAUSED, AT_LEAF = range(3)
# Every walker's first registers.
NODES, LEAVES, SPENT = range(3)

_FIRST_SLICE, _SLICE = 100_000, 5_000_000  # work is in units of about a nanosecond
KNAPSACK_STEP = 8
_MOST_STATES = 1 << 17


class Walker(ABC):
    """A resumable search of some subtrees for blockings worth less than a target."""

    def __init__(self, registers: Ints, blocked: Mask) -> None:
        self._registers = registers
        self.core = new_core(blocked.size, 2048)
        self.setup_work = 0

    @abstractmethod
    def advance(self, target: int, work: int) -> int:
        """Search for a while. It may run on any thread."""

    @abstractmethod
    def settle(self, run: Run) -> None:
        """Have the current leaf evaluated, since a quick search could not dismiss it."""

    @abstractmethod
    def split(self) -> Self | None:
        """Give some open subtrees to a new walker, if there are any."""

    def report(self, run: Run, outcome: int) -> int:
        """Pass a slice's results to the run, and return the work done."""
        nodes, leaves, work = self._registers[: SPENT + 1].tolist()
        self._registers[: SPENT + 1] = 0
        run.nodes += nodes
        run.leaves += leaves
        work, self.setup_work = work + self.setup_work, 0
        if outcome == AT_LEAF:
            before = run.limits.knapsack_work
            self.settle(run)
            steps = run.limits.knapsack_work - before + self.core.registers[WORK]
            work += 30_000 + KNAPSACK_STEP * int(steps)
            states = 4 * self.core.states.shape[1]
            if (
                8 * self.core.registers[SIZE] > states
                and states <= _MOST_STATES
                and run.fits(64 * states * run.threads)
            ):
                self.core = new_core(self.core.flipped.size, states)  # it ran out of states
        return int(work)


class Hunt:
    """One round: find the best blocking worth less than `target`, or prove that there is none."""

    def __init__(self, run: Run, target: int, walkers: Iterator[Walker]) -> None:
        self._run = run
        self._waiting = walkers
        self._active: list[Walker] = []
        self.target = target
        self.work = 0

    def pursue(self, effort: float) -> bool:
        """Go on for about `effort` more work. Return whether the round is over, and proved."""
        run, stop_at = self._run, self.work + effort
        run.enter("search")
        while self._recruit(run.threads if self.work >= _SLICE else 1):
            run.check()
            self.target = min(self.target, run.cutoff)
            if self.target <= run.bound:
                return True
            if self.work >= stop_at:
                return False
            outcomes = run.limits.team.map(self._advance, self._active)
            pairs = list(zip(self._active, outcomes, strict=True))
            self.work += max(walker.report(run, outcome) for walker, outcome in pairs)
            self._active = [walker for walker, outcome in pairs if outcome != EXHAUSTED]
        run.prove(self.target)
        return True

    def _advance(self, walker: Walker) -> int:
        return walker.advance(self.target, min(_SLICE, _FIRST_SLICE + self.work))

    def _recruit(self, wanted: int) -> bool:
        while len(self._active) < wanted and (walker := next(self._waiting, None)):
            self._active.append(walker)
        for walker in list(self._active):
            if len(self._active) < wanted and (helper := walker.split()):
                self._active.append(helper)
        return bool(self._active)
