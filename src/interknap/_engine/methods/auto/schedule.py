"""Rounds of rising targets, with the work shared between several families of bounds.

Each pass either builds a candidate that was never tried, or advances a search. Names are finite,
a search is restarted only by a build or by the end of a round, and a round ends only when the
bound has risen. So the schedule ends, whatever memory refuses.

docs/algorithm.md: "Choosing".
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from interknap._engine.methods.auto.family import BoundFamily, Candidate
from interknap._engine.methods.auto.targets import Targets
from interknap._engine.parts.search.rounds import Round
from interknap._engine.run import Run

_SHORT = 300_000  # work that is not worth weighing
_PASS_WORK = 20_000  # so that even a pass with nothing to do brings candidates nearer
# The leading family is the last to have raised the lower bound. It searches for as long as its next
# candidate would take. The others get less work, and build a little sooner.
_OTHERS_SHARE = 0.3
_PATIENCE, _OTHERS_PATIENCE = 1.0, 0.7
_TURN = 0.1  # of the work so far; switching more often would only cost overhead
_STALE = 1.5  # candidates are listed again once the work has grown by this factor


@dataclass(eq=False)
class _Account:
    family: BoundFamily
    tried: set[Hashable] = field(default_factory=set)
    charge: float = 0  # its work, over its share at the time
    searched: float = 0  # since its last build
    round: Round | None = None
    candidate: Candidate | None = None  # the first that was not tried
    listed_at: float = -math.inf


class _Move(NamedTuple):
    due: float  # the move with the least is made
    account: _Account
    share: float
    effort: float  # for a search; without any, the account's candidate is built


class Schedule:
    def __init__(self, run: Run, families: list[BoundFamily]) -> None:
        self._run, self._accounts = run, [_Account(family) for family in families]
        self._leading: _Account | None = None
        self._targets = Targets(run)

    def play(self) -> NoReturn:
        """Work until `Run.check` raises."""
        run = self._run
        while True:
            run.check()
            self._targets.review()
            if self._targets.current <= run.bound:
                self._targets.begin_round()
                for account in self._accounts:
                    account.round = None
            moves = filter(None, map(self._move, self._accounts))
            move, *later = sorted(moves, key=lambda move: move.due)
            self._make_beside(move, later)

    def _move(self, account: _Account) -> _Move | None:
        work, family = self._run.work, account.family
        if work > _STALE * (account.listed_at + 3 * _SHORT):
            untried = (each for each in family.candidates() if each.name not in account.tried)
            account.candidate, account.listed_at = next(untried, None), work
        candidate, leads = account.candidate, self._leading in (account, None)
        share = family.share * (1.0 if leads else _OTHERS_SHARE)
        patience = _PATIENCE if leads else _OTHERS_PATIENCE
        if candidate is None:
            share, wait = share * patience, math.inf
        else:
            wait = 0 if candidate.is_overdue else patience * candidate.work - account.searched
        if family.can_search and wait > 0:
            return _Move(account.charge, account, share, min(wait, share * (_SHORT + _TURN * work)))
        return candidate and _Move(
            account.charge + (candidate.work - _SHORT) / share, account, share, 0
        )

    def _make_beside(self, move: _Move, later: list[_Move]) -> None:
        """Much of a build needs only one thread, so a search that is due soon goes on beside it.

        So does the leading search beside the others, which saves splitting both.
        """
        run, leads = self._run, move.account is self._leading
        for other in later:
            account = other.account
            is_wanted = not move.effort if leads else account is self._leading
            if is_wanted and other.effort and account.round:
                with account.round.meanwhile(other.effort):
                    self._make(move)
                    work = run.work
                account.searched += run.work - work
                account.charge += (run.work - work) / other.share
                return
        self._make(move)

    def _make(self, move: _Move) -> None:
        run, account = self._run, move.account
        work, bound = run.work, run.bound
        if move.effort:
            target = self._targets.current
            account.round = account.round or Round(run, target, account.family.searches(target))
            account.round.target = target
            if account.round.pursue(move.effort):
                self._targets.note(account.round.work, is_comparable=account is self._leading)
            account.searched += run.work - work
        elif account.candidate:
            account.tried.add(account.candidate.name)
            account.round, account.searched, account.listed_at = None, 0, -math.inf
            account.candidate.build()
            if run.bound > bound:
                self._targets.restart()
        run.work += _PASS_WORK
        account.charge += (run.work - work) / move.share
        if run.bound > bound and account.family.can_search:
            self._leading = account
