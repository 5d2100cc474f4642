"""Both bounds on an optimum, for searches that are made of many runs."""

from collections.abc import Callable
from typing import NoReturn

from interknap._engine.limits import Limits
from interknap._engine.run import Stop
from interknap._model.result import Status


class Bracket:
    """``lower <= optimum <= upper``, whichever player's optimum it is."""

    def __init__(
        self, upper: int, limits: Limits, gap: float, on_change: Callable[[], object] | None
    ) -> None:
        self.lower, self.upper = 0, upper
        self.limits = limits
        self.gap = gap
        self._share = gap.as_integer_ratio()
        self._on_change = on_change

    def narrow(self, lower: int, upper: int) -> None:
        lower, upper = max(lower, self.lower), min(upper, self.upper)
        if lower > upper:
            raise AssertionError(f"the lower bound {lower} passed the upper bound {upper}")
        if (lower, upper) != (self.lower, self.upper):
            self.lower, self.upper = lower, upper
            if self._on_change:
                self._on_change()

    def near(self, upper: int) -> int:
        """The least lower bound that is within the gap of `upper`."""
        return upper - upper * self._share[0] // self._share[1]

    def check_limits(self) -> None:
        if self.limits.expired():
            raise Stop

    def give_up(self) -> NoReturn:
        """End the search because a step could not be finished."""
        self.check_limits()
        self.limits.stopped = Status.MEMORY_LIMIT
        raise Stop

    def status(self) -> Status:
        if self.lower == self.upper:
            return Status.OPTIMAL
        if self.lower >= self.near(self.upper):
            return Status.GAP_LIMIT
        return self.limits.stopped or Status.FEASIBLE
