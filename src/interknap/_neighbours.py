"""From whole numbers to an answer, for uncertain profits, several rows and protection."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from interknap._engine.limits import Limits
from interknap._engine.neighbours.protection import Offer, Protector
from interknap._engine.neighbours.search import LeaderSearch
from interknap._engine.neighbours.tree import Box
from interknap._engine.neighbours.uncertain import Uncertain
from interknap._engine.run import Goal, Stop
from interknap._model.blocking import least_blocked, most_blocked
from interknap._model.columns import Column
from interknap._model.errors import InputError, Interrupted
from interknap._model.instance import Scaled
from interknap._model.numbers import scale_down, unscale
from interknap._model.protection import Protection
from interknap._model.result import Number, PhaseSeconds, Progress, Result, Stats, Status
from interknap._model.scaled import refuse_more_rows

Searcher = TypeVar("Searcher", LeaderSearch, Protector)

# A bound may move by one unit many thousands of times. The history keeps such moves only as the
# time grows by this factor.
_HISTORY_STEP = 1.05


class _Course(Generic[Searcher]):
    """One search from start to end, under limits, with its progress and Ctrl-C."""

    def __init__(
        self,
        phase: str,
        scale: int,
        limits: Limits,
        on_progress: Callable[[Progress], object] | None,
    ) -> None:
        self._phase, self._scale, self._limits = phase, scale, limits
        self._on_progress = on_progress
        self.history: list[Progress] = []
        self.interrupted = False

    def run(
        self,
        make: Callable[[Callable[[], None] | None], Searcher],
        work: Callable[[Searcher], None],
    ) -> Searcher:
        """`make` builds the search from what it calls when a bound moves."""
        searcher = None
        try:
            self._searcher: Searcher = make(self._record)
            searcher = self._searcher
            self._limits.heartbeat = self._on_progress and (lambda: self._report(self._now()))
            work(searcher)
        except Stop:
            pass
        except MemoryError:
            self._limits.stopped = Status.MEMORY_LIMIT
        except KeyboardInterrupt:
            self.interrupted, self._limits.stopped = True, Status.INTERRUPTED
        finally:
            self._limits.team.close()
            self._limits.heartbeat = self._on_progress = None
        searcher = searcher or make(None)
        searcher.finish()
        return searcher

    def _now(self) -> Progress:
        value, bound = (unscale(whole, self._scale) for whole in self._searcher.standing())
        return Progress(self._limits.seconds(), value, bound, self._searcher.nodes, self._phase)

    def _record(self) -> None:
        now, history = self._now(), self.history
        recent = len(history) > 1 and now.seconds < _HISTORY_STEP * history[-2].seconds
        if recent and history[-2].value == now.value:
            history.pop()
        history.append(now)
        self._report(now)

    def _report(self, progress: Progress) -> None:
        if self._on_progress:
            self._on_progress(progress)


def solve_neighbour(
    scaled: Scaled,
    *,
    method: str,
    gap: float,
    threads: int | None,
    memory_limit: int | None,
    start: list[int] | None,
    time_limit: float | None,
    on_progress: Callable[[Progress], object] | None,
    known_bound: int = 0,
    target: int | None = None,
) -> Result:
    """`solve_scaled`, where some profit may fall or there are several rows."""
    if method != "auto":
        refuse_more_rows(scaled, f"method: {method}", "use auto")
        raise InputError(f"method: {method} cannot take uncertain profits; use auto")
    limits, goal, phase = (
        Limits(time_limit, threads, memory_limit),
        Goal(float(gap), target),
        "search",
    )
    course: _Course[LeaderSearch] = _Course(phase, scaled.profit_scale, limits, on_progress)
    first = None if start is None else np.array(start, np.int64)

    def make(on_change: Callable[[], None] | None) -> LeaderSearch:
        if scaled.has_more_rows:  # imported here, so that other solves start no later for it
            from interknap._engine.neighbours.rows.method import RowSearch
            from interknap._engine.neighbours.rows.reduction import rows_of

            return RowSearch(rows_of(scaled), _blockings(scaled), limits, goal, on_change)
        return LeaderSearch(Uncertain(scaled), _blockings(scaled), limits, goal, on_change)

    search = course.run(make, lambda search: search.solve(first, known_bound))
    best, effort, seconds = search.best, search.effort, limits.seconds()
    result = Result(
        status=search.bracket.status(),
        value=unscale(best.value, scaled.profit_scale),
        bound=unscale(search.bracket.lower, scaled.profit_scale),
        blocked=tuple(best.blocked.tolist()),
        packed=tuple(best.packed.tolist()),
        fallen=scaled.fallen(best.packed),
        value_is_exact=best.earned == best.value,
        method=method,
        seconds=seconds,
        stats=Stats(
            greedy_value=None,
            lp_bound=None,
            root_bound=unscale(search.root[0], scaled.profit_scale) if search.root else None,
            root_seconds=search.root[1] if search.root else None,
            nodes=search.nodes,
            leaves=effort.verdicts,
            table_cells=effort.table_cells,
            table_bytes=effort.table_bytes,
            phase_seconds=PhaseSeconds({phase: seconds}),
            history=tuple(course.history),
        ),
    )
    if course.interrupted:
        raise Interrupted(result)
    return result


def protect_scaled(
    scaled: Scaled,
    costs: Column,
    budget: Number,
    *,
    time_limit: float | None,
    gap: float,
    threads: int | None,
    memory_limit: int | None,
    on_progress: Callable[[Progress], object] | None,
) -> tuple[Protection, bool]:
    """The best protection, and whether Ctrl-C came. A cost that is set aside cannot be paid."""
    limits = Limits(time_limit, threads, memory_limit)
    most = scaled.copies - least_blocked(scaled)
    most[[item for item, _ in costs.aside]] = 0
    offer = Offer(costs.wholes, most, scale_down(budget, costs.scale))
    course: _Course[Protector] = _Course("protection", scaled.profit_scale, limits, on_progress)
    protector = course.run(
        lambda on_change: Protector(
            Uncertain(scaled), _blockings(scaled), offer, limits, float(gap), on_change
        ),
        Protector.solve,
    )
    protected, value, worst = protector.best
    protection = Protection(
        status=protector.bracket.status(),
        value=unscale(value, scaled.profit_scale),
        bound=unscale(protector.bracket.upper, scaled.profit_scale),
        protected=tuple(protected.tolist()),
        cost=unscale(int(costs.wholes @ protected), costs.scale),
        budget=budget,
        blocked=tuple(worst.blocked.tolist()),
        packed=tuple(worst.packed.tolist()),
        fallen=scaled.fallen(worst.packed),
        value_is_exact=worst.earned == worst.value == value,
        seconds=limits.seconds(),
        history=tuple(course.history),
    )
    return protection, course.interrupted


def _blockings(scaled: Scaled) -> Box:
    return Box(least_blocked(scaled), most_blocked(scaled))
