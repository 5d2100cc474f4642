"""What the schedule keeps for one family of bounds: its work, its candidates and its round."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from interknap._engine.methods.auto.family import BoundFamily, Candidate
from interknap._engine.parts.search.rounds import Round
from interknap._engine.run import Run

SHORT = 300_000  # work that is not worth weighing
_STALE = 1.5  # candidates are listed again once the work has grown by this factor


@dataclass(eq=False)
class Account:
    run: Run
    family: BoundFamily
    charge: float = 0  # its work, over its share at the time
    searched: float = 0  # since its last build
    ahead: int = 0  # searched beside other moves, and counted only when its own turn comes
    round: Round | None = None
    candidate: Candidate | None = None  # the first that was not tried
    _tried: set[Hashable] = field(default_factory=set)
    _listed_at: float = -math.inf
    _is_quick: bool = True  # to prepare a search, as far as is known

    def next_candidate(self) -> Candidate | None:
        if self.run.work > _STALE * (self._listed_at + 3 * SHORT):
            untried = (each for each in self.family.candidates() if each.name not in self._tried)
            self.candidate, self._listed_at = next(untried, None), self.run.work
        return self.candidate

    def build(self, candidate: Candidate) -> None:
        self._tried.add(candidate.name)
        self.round, self.searched, self._listed_at = None, 0, -math.inf
        candidate.build()

    def round_for(self, target: int) -> Round:
        """The round that is under way, whose target this may only lower, or else a new one."""
        self.round = self.round or Round(self.run, target, self.family.searches(target))
        self.round.target = target
        return self.round

    def ready_round(self, target: int) -> Round | None:
        """Its round, if that has a search or is given one at next to no cost."""
        if not self.family.can_search or not (self.round or self._is_quick):
            return None
        if not (own := self.round_for(target)).has_search and self._is_quick:
            work = own.work
            own.prepare()
            self._is_quick = own.work - work < SHORT and (own.has_search or own.is_over)
        return own if own.has_search else None
