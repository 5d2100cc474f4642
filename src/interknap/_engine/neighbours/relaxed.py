"""The plain problem as a relaxation: one run of `auto` on the blockings of a box."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, Protocol

import numpy as np

from interknap._engine.forced import restrict
from interknap._engine.limits import Limits
from interknap._engine.methods import METHODS
from interknap._engine.neighbours.tree import Box
from interknap._engine.presolve import presolve
from interknap._engine.problem import Ints
from interknap._engine.run import Run, Stop
from interknap._model.instance import Scaled
from interknap._model.result import Progress


class PlainRelaxation(NamedTuple):
    """Each real blocking is affordable in `plain`, and worth at most its value plus `offset`."""

    plain: Scaled
    offset: int


class Listener(Protocol):
    """What a `RelaxedRun` works for. Its values are the real problem's."""

    def cutoff(self) -> int: ...
    def prove(self, bound: int) -> None: ...


class RelaxedRun(Run):
    """Finds the relaxation's best blocking in a box, or proves that none is below the cutoff.

    Huge costs may have been rounded down, so a blocking that it finds need not be affordable.
    """

    def __init__(
        self,
        relaxation: PlainRelaxation,
        box: Box,
        limits: Limits,
        listener: Listener,
        on_blocking: Callable[[Ints], bool],
    ) -> None:
        """`on_blocking` gets each better blocking, and says whether the run should give way."""
        self._restriction = restrict(relaxation.plain, *box, round_up=False)
        self._presolved = presolve(self._restriction.plain)
        self._box, self._offset = box, relaxation.offset
        self._listener, self._on_blocking = listener, on_blocking
        self._passed_on: object = None
        self._gives_way = False
        heartbeat = limits.heartbeat  # it stays the whole search's
        super().__init__(self._presolved.problem, limits, on_progress=self._pass_on)
        limits.heartbeat = heartbeat

    @property
    def cutoff(self) -> int:
        real = self._listener.cutoff()
        return real and min(self.value, -(-(real + self._offset) // self._presolved.profit_unit))

    @property
    def is_spoiled(self) -> bool:
        """Whether it has a blocking below the cutoff, and so cannot prune the box."""
        return self._real(self.value) < self._listener.cutoff()

    def solve(self, start: Ints) -> None:
        """Work until the cutoff or a limit, or until it gives way. `start` is in the box."""
        with suppress(Stop):
            self.offer(self._presolved.blocking(self._restriction.inward(start.tolist())))
            METHODS["auto"](self)

    def counts(self) -> Ints:
        """The best blocking, as a count for each of the box's items."""
        low = self._box.low
        return low + (self._presolved.counts(self.blocked) + self._presolved.free)[: low.size]

    def split_rounding(self) -> tuple[int, int]:
        """Halve the range of the item that gains most by rounding in the best blocking."""
        low, high = self._box
        item = int(np.argmax((self.counts() - low) * self._restriction.rounding))
        return item, (int(low[item]) + int(high[item]) + 1) // 2

    def _real(self, value: int) -> int:
        return value * self._presolved.profit_unit - self._offset

    def _pass_on(self, progress: Progress) -> None:
        if self._passed_on is not self.incumbent:
            self._passed_on = self.incumbent
            self._gives_way = self._on_blocking(self.counts())
        self._listener.prove(self._real(self.bound))
        if self._gives_way and self.bound:  # the first bound is cheap, and a limit may be near
            raise Stop
