"""Drive depth-first searches in slices, on all threads.

Helper threads only advance searches. The caller's thread prepares, splits and settles them
meanwhile, and it alone touches the `Run`. A round never has more searches than the run has threads,
which a table's scratch relies on, and none is running between two calls.

docs/algorithm.md: "Threads".
"""

from collections.abc import Iterator
from contextlib import contextmanager

from interknap._engine.parts.search.searches import EXHAUSTED, Running, Search
from interknap._engine.run import Run

_FIRST_SLICE, _SLICE = 100_000, 5_000_000  # work; short at first, as most rounds are
_WORTH_SHARING = 1_000_000  # work; handing a slice to a helper and back costs a tenth of it
_SOLO = 10  # slices; a run that is shorter than these loses more to starting threads than it gains
_FIRST_PAUSE = 250_000  # work until a search stops to be split; it doubles while that fails
_SHARED_SLICES = 4  # a helper's slice can be cut short, so it may be so many times as long

#: Searches that together cover a round. None stands for a stretch of preparing them.
Searches = Iterator[Search | None]


class Round:
    """One round: find the best blocking worth less than `target`, or prove that there is none."""

    def __init__(self, run: Run, target: int, searches: Searches) -> None:
        self._run = run
        self._waiting: Searches | None = searches
        self._paused: list[Search] = []
        self._pause = _FIRST_PAUSE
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
        while self._waiting or self._paused:
            if self._is_proved():
                return True
            if self.work >= stop_at:
                return False
            if self._is_worth_sharing():
                self._share(stop_at)
            elif self._paused:
                search = self._paused.pop()
                search.tally["allowed"] = min(_SLICE, _FIRST_SLICE + self.work)
                self._take_back(search, search.advance(self.target))
            else:
                self._prepare()
        return True

    @contextmanager
    def meanwhile(self, effort: float) -> Iterator[None]:
        """Keep one search going for up to `effort`, while the caller works on something else."""
        with Running(self._run.limits.team) as running:
            if self._paused and self._is_worth_sharing():
                running.begin(self._paused.pop(0), self.target, effort)
            yield
            running.cut_short()
            while running:
                if ended := running.collect():
                    self._take_back(*ended)

    def _is_worth_sharing(self) -> bool:
        is_long = self.work >= min(_WORTH_SHARING, _SLICE) and self._run.work >= _SOLO * _SLICE
        return is_long and self._run.limits.team.idle > 1

    def _is_proved(self) -> bool:
        self._run.check()
        self.target = min(self.target, self._run.cutoff)
        return self.target <= self._run.bound

    def _prepare(self) -> None:
        before = self._run.work
        for search in self._waiting or ():
            self._paused += [search] if search else []
            break
        else:
            self._waiting = None
        self.work += self._run.work - before
        if self._paused and self._is_worth_sharing():
            # An empty slice. If its kernel must be waited for, Ctrl-C can end the wait only here.
            search = self._paused.pop()
            self._take_back(search, search.advance(self.target))

    def _take_back(self, search: Search, outcome: int) -> None:
        run, before = self._run, self._run.work
        work = search.report(run, outcome)
        run.work += work
        self.work += run.work - before
        self._paused += [search] if outcome != EXHAUSTED else []

    def _share(self, stop_at: float) -> None:
        """Keep every idle thread searching until then."""
        threads = self._run.limits.team.idle
        with Running(self._run.limits.team) as running:
            while running or self._waiting or self._paused:
                target = self.target
                is_over = self._is_proved() or self.work >= stop_at
                if is_over and not running:
                    return
                if is_over or self.target < target:
                    running.cut_short()
                if not is_over:
                    self._hand_out(running, threads, stop_at)
                has_idle = not is_over and len(running) < threads
                if has_idle and not self._waiting:
                    running.cut_short(1, self._pause)
                may_prepare = has_idle and self._waiting is not None
                if ended := running.collect(wait=not may_prepare):
                    self._take_back(*ended)
                elif may_prepare:
                    self._prepare()

    def _hand_out(self, running: Running, threads: int, stop_at: float) -> None:
        for search in [] if self._waiting else self._paused:  # the new ones may be split again
            if len(running) + len(self._paused) < threads:
                helper = search.split(self.target)
                self._paused += [helper] if helper else []
                self._pause = _FIRST_PAUSE if helper else min(_SLICE, 2 * self._pause)
        due = max(_WORTH_SHARING, (stop_at - self.work) / threads)
        work = min(due, _SHARED_SLICES * _SLICE, _FIRST_SLICE + self.work)
        while self._paused and len(running) < threads:
            running.begin(self._paused.pop(), self.target, work)
