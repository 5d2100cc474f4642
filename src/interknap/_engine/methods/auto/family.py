"""What the schedule needs to know of a family of bounds. A new one is listed in `method.py`."""

from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple, Protocol

from interknap._engine.parts.search.rounds import Searches


class Candidate(NamedTuple):
    """A stronger form of a bound, which could be built."""

    name: Hashable  # from a finite set, since the schedule tries each name at most once
    work: float  # estimated, as in `Run.work`
    build: Callable[[], object]  # which may find that it does not fit in memory, and do nothing
    is_overdue: bool = False  # build it next, without first searching on what is built now


class BoundFamily(Protocol):
    @property
    def share(self) -> float:
        """How much work it deserves now, beside the 1 of a family that may well be best; not 0."""

    def candidates(self) -> Iterator[Candidate]:
        """In the order in which to try them. Those that were tried may be listed again."""

    @property
    def can_search(self) -> bool:
        """Whether `searches` may be called now. For one family at least, this must always hold."""

    def searches(self, target: int) -> Searches:
        """Those of a round. Calling this, or building a candidate, ends the last round's.

        **When they run out, `target` counts as proved.** So together they must reach every blocking
        that is worth less, has a critical item and obeys dominance.
        """
