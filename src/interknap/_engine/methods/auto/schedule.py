"""Rounds of rising targets, with the work shared between several families of bounds.

Each pass either builds a candidate that was never tried, or advances a search. Names are finite,
a search is restarted only by a build or by the end of a round, and a round ends only when the
bound has risen. So the schedule ends, whatever memory refuses.

docs/algorithm.md: "Choosing".
"""

import math
from typing import NamedTuple, NoReturn

from interknap._engine.methods.auto.account import SHORT, Account
from interknap._engine.methods.auto.family import BoundFamily
from interknap._engine.methods.auto.targets import Targets
from interknap._engine.parts.search.rounds import searchers
from interknap._engine.run import Run

_PASS_WORK = 20_000  # so that even a pass with nothing to do brings candidates nearer
# The leading family is the last to have raised the lower bound. It searches for as long as its next
# candidate would take. The others get less work, and build a little sooner.
_OTHERS_SHARE = 0.3
_PATIENCE, _OTHERS_PATIENCE = 1.0, 0.7
_TURN = 0.1  # of the work so far; switching more often would only cost overhead
_SHARED_TURN = 6e6  # the least on several threads, where a switch takes half a millisecond
# On several threads the others search while the leader needs only one, up to so many times their
# share. Those that seldom win wait for such times, until they are behind by the second factor.
_AHEAD, _BEHIND = 1.5, 2.0


class _Move(NamedTuple):
    due: float  # the move with the least is made
    account: Account
    share: float
    effort: float  # for a search; without any, the account's candidate is built


class Schedule:
    def __init__(self, run: Run, families: list[BoundFamily]) -> None:
        self._run, self._accounts = run, [Account(run, family) for family in families]
        self._leading: Account | None = None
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

    def _move(self, account: Account) -> _Move | None:
        work, family = self._run.work, account.family
        candidate, leads = account.next_candidate(), self._leading in (account, None)
        share = family.share * (1.0 if leads else _OTHERS_SHARE)
        patience = _PATIENCE if leads else _OTHERS_PATIENCE
        if candidate is None:
            share, wait = share * patience, math.inf
        else:
            wait = 0 if candidate.is_overdue else patience * candidate.work - account.searched
        if family.can_search and wait > 0:
            is_shared = searchers(self._run) > 1
            turn = max(share * (SHORT + _TURN * work), _SHARED_TURN * is_shared)
            lag = _BEHIND if is_shared and not leads and family.share < 1 else 1.0
            return _Move(lag * account.charge, account, share, min(wait, turn))
        return candidate and _Move(
            account.charge + (candidate.work - SHORT) / share, account, share, 0
        )

    def _make_beside(self, move: _Move, later: list[_Move]) -> None:
        """Much of a move needs only one thread, so another family searches ahead beside it.

        The leading search keeps its thread, which saves splitting both. Any other only fills the
        time that the move leaves.
        """
        run, is_done = self._run, 0 < move.effort <= move.account.ahead
        for other in sorted(later, key=self._order) if searchers(run) > 1 and not is_done else ():
            account, leads = other.account, self._is_leading_search(other)
            effort = math.inf if leads else _AHEAD * move.due * other.share - account.ahead
            if effort > SHORT and (beside := account.ready_round(self._targets.current)):
                with beside.meanwhile(effort, yields=not leads):
                    self._make(move)
                    work = run.work
                account.ahead, run.work = account.ahead + run.work - work, work
                account.ready_round(self._targets.current)  # which may find the round over
                if beside.is_over and self._targets.current > run.bound:
                    self._end_round_ahead(account, other.share, move.account.charge)
                return
        self._make(move)

    def _end_round_ahead(self, account: Account, share: float, now: float) -> None:
        """A family that won only through the idle time that it was given does not take the lead."""
        self._pursue(account, 0)
        if account.charge + account.ahead / share <= now:
            self._leading = account

    def _pursue(self, account: Account, effort: float) -> None:
        if (own := account.round_for(self._targets.current)).pursue(effort):
            self._targets.note(own.work, is_comparable=account is self._leading)

    def _is_leading_search(self, move: _Move) -> bool:
        return move.account is self._leading and move.effort > 0

    def _order(self, move: _Move) -> float:
        account = move.account
        return -1 if self._is_leading_search(move) else account.charge + account.ahead / move.share

    def _make(self, move: _Move) -> None:
        run, account = self._run, move.account
        work, bound = run.work, run.bound
        if move.effort:
            done = int(min(account.ahead, move.effort + 1))
            run.work, account.ahead = run.work + done, account.ahead - done
            if done < move.effort:
                self._pursue(account, move.effort - done)
            account.searched += run.work - work
        elif account.candidate:
            account.ahead = 0 if account is self._leading else account.ahead
            account.build(account.candidate)
            if run.bound > bound:
                self._targets.restart()
        run.work += _PASS_WORK
        share = move.share
        if run.bound > bound and account.family.can_search:
            # The move that takes the lead is charged as a leading one, or the others would go next.
            share /= 1.0 if self._leading in (account, None) else _OTHERS_SHARE
            self._leading = account
        account.charge += (run.work - work) / share
