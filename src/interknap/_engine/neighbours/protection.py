"""Which copies should the follower protect, so that the worst blocking hurts least?

A node is a box of protections, with a blocking that avoids its least one. `Gains` bounds the node
by that blocking, and the branch is on whether to protect one of its items. Most nodes get their
blocking from a heuristic. A `LeaderSearch` runs only where that beats the best guarantee.

docs/neighbours.md: "Protection".
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from interknap._engine.limits import Limits
from interknap._engine.neighbours.bracket import Bracket
from interknap._engine.neighbours.gains import Gains, Prospect
from interknap._engine.neighbours.packing import pack
from interknap._engine.neighbours.search import Effort, LeaderSearch, Variant, Verdict
from interknap._engine.neighbours.tree import Box, OpenNodes
from interknap._engine.problem import Ints
from interknap._engine.run import Goal

# The first protection is bought in at most so many parts, and the leader answers each. More parts
# choose better, but each costs some knapsacks before there is any guarantee.
_PARTS = 16


class Offer(NamedTuple):
    """What protection is to be had."""

    costs: Ints
    most: Ints  # copies of each item. It leaves out those that must be blocked
    budget: int


class Guarantee(NamedTuple):
    """No blocking of the other copies leaves less than `value`."""

    protected: Ints
    value: int
    worst: Verdict  # the best such blocking that is known


class _Node(NamedTuple):
    box: Box
    verdict: Verdict  # its parent's


class Protector:
    """It may be stopped at any point, and still has a guarantee and a true bracket."""

    def __init__(
        self,
        variant: Variant,
        blockings: Box,
        offer: Offer,
        limits: Limits,
        gap: float = 0.0,
        on_change: Callable[[], object] | None = None,
    ) -> None:
        costs, most, budget = offer
        scaled = self._scaled = variant.scaled
        self._variant, self._blockings, self._limits = variant, blockings, limits
        at_risk = (blockings.high > blockings.low) & (scaled.costs <= scaled.budget)
        useful = at_risk & (scaled.profits > 0) & (scaled.weights <= scaled.capacity)
        high = most * useful
        self._root = Box(high * (costs == 0), high)
        self._costs, self._budget = costs, min(budget, int(costs @ high))
        self._gains = Gains(scaled, costs)
        unjudged = LeaderSearch(variant, blockings, limits).best
        self.best = Guarantee(self._root.low, 0, unjudged)
        self.bracket = Bracket(unjudged.value, limits, gap, on_change)
        self.effort = Effort()
        self.nodes = 0

    def standing(self) -> tuple[int, int]:
        """The value and the bound."""
        return self.bracket.lower, self.bracket.upper

    def finish(self) -> None:
        """Ctrl-C may have come between a better guarantee and its record in the bracket."""
        self.bracket.narrow(self.best.value, self.bracket.upper)

    def solve(self) -> None:
        """Return once the bracket is within the gap. Raise `Stop` at a limit."""
        # Nothing is guaranteed that the follower does not earn in peace.
        peace = self._variant.judge(self._blockings.low, self._limits)
        self.best = Guarantee(self._root.low, 0, peace)
        self.bracket.narrow(0, peace.value)
        verdict = self._answer(self._root.low, peace)
        self.bracket.narrow(0, self._prospect(self._root, verdict).bound)
        self._attack(*self._first_protection(verdict), first=True)
        self._branch(verdict)
        self._drop_idle()

    def _first_protection(self, verdict: Verdict) -> tuple[Ints, Verdict]:
        protected = self._root.low
        for parts in range(_PARTS, 0, -1):
            prospect = self._prospect(Box(protected, self._root.high), verdict)
            if not prospect.items.size or verdict.value >= self.bracket.upper:
                break
            protected, spare = protected.copy(), self._spare(protected)
            hurry = self._limits.expired()
            keep = 0 if hurry else spare - max(1, spare // parts)
            for item, least, most in zip(*(part.tolist() for part in prospect[1:]), strict=True):
                have, cost = int(protected[item]), int(self._costs[item])
                count = max(least, min(most, have + (spare - keep) // cost))
                if spare > keep and (count - have) * cost <= spare:
                    protected[item], spare = count, spare - (count - have) * cost
            verdict = self._answer(protected, verdict)
            if hurry:
                break
        return protected, verdict

    def _branch(self, verdict: Verdict) -> None:
        nodes: OpenNodes[_Node] = OpenNodes(self._limits)  # their keys are bounds, negated
        size = 3 * verdict.blocked.nbytes + verdict.floors.nbytes
        nodes.push(-self.bracket.upper, [_Node(self._root, verdict)], size)
        closed = 0
        while nodes:
            key, node = nodes.pop()
            self.bracket.narrow(0, max(-nodes.least(key), closed, self.best.value))
            if self._settles(self.bracket.upper):
                return
            self.bracket.check_limits()
            bound, children = (-key, []) if self._settles(-key) else self._expand(node, -key)
            if not children:
                closed = max(closed, bound)
            nodes.push(-bound, children, size)
        self.bracket.narrow(0, max(closed, self.best.value))

    def _expand(self, node: _Node, bound: int) -> tuple[int, list[_Node]]:
        self.nodes += 1
        box, verdict = node
        if (verdict.blocked + box.low > self._scaled.copies).any():
            verdict = self._answer(box.low, verdict)
        if not self._settles(verdict.value):
            verdict = self._attack(box.low, verdict)
        prospect = self._prospect(box, verdict)
        bound = min(bound, prospect.bound)
        if self._settles(bound):  # as it does if nothing touches the blocking
            return bound, []
        halves = box.split(int(prospect.items[0]), int(prospect.least[0] + prospect.most[0]) // 2)
        return bound, [_Node(half, verdict) for half in halves]

    def _drop_idle(self) -> None:
        """Protect no copy that the guarantee does not need. A needed one stays needed."""
        protected, _, worst = self.best
        unpacked = (self._costs > 0) & (worst.packed == 0)
        if np.count_nonzero(protected * unpacked) > 1:  # as when the budget is ample
            self._try_less(protected * ~unpacked)
        paid = np.flatnonzero(self.best.protected * self._costs)
        for item in paid[np.argsort(-self._costs[paid], kind="stable")].tolist():
            too_few = -1
            count = int(self.best.protected[item]) - 1  # most are needed, as one trial then shows
            while count > too_few:
                protected = self.best.protected.copy()
                protected[item] = count
                too_few = too_few if self._try_less(protected) else count
                count = (too_few + int(self.best.protected[item])) // 2

    def _try_less(self, protected: Ints) -> bool:
        """Take this part of the best protection in its place, if it guarantees as much."""
        self.bracket.check_limits()
        search = self._search(protected, Goal(target=self.best.value - 1))
        search.solve(self._answer(protected, self.best.worst))
        if suffices := search.bracket.lower >= self.best.value:
            self.best = self.best._replace(protected=protected)
        return suffices

    def _answer(self, protected: Ints, verdict: Verdict) -> Verdict:
        """A good blocking of the other copies, found from an earlier one without a search.

        The leader blocks the most surplus that its budget buys. If that leaves more than the best
        guarantee, it also tries what remains of the earlier blocking, topped up in the same way.
        """
        scaled, (low, high) = self._scaled, self._allowed(protected)
        kept = np.minimum(verdict.blocked, high)
        surplus = self._gains.surplus(self._gains.weight_price(scaled.copies - kept))
        gains = np.minimum(np.ceil(surplus).astype(np.int64), scaled.profits)

        def topped_up(blocked: Ints) -> Verdict:
            spare = scaled.budget - int(scaled.costs @ blocked)
            more = pack(gains, scaled.costs, high - blocked, spare, self._limits, effort=0).counts
            return self._variant.judge(blocked + more, self._limits)

        fresh = topped_up(low)
        if fresh.value < self.best.value:
            return fresh
        return min(fresh, topped_up(kept), key=lambda each: each.value)

    def _attack(self, protected: Ints, start: Verdict, *, first: bool = False) -> Verdict:
        """Find a blocking that leaves no more than the best guarantee, or raise that guarantee."""

        def note() -> None:
            proved = search.bracket.lower
            if first or proved > to_beat:
                self.best = Guarantee(protected, proved, search.best)
                self.bracket.narrow(proved, self.bracket.upper)

        to_beat = self.best.value
        search = self._search(protected, Goal(self.bracket.gap), note, enough=to_beat)
        search.solve(start)
        note()
        return search.best

    def _search(
        self,
        protected: Ints,
        goal: Goal,
        on_change: Callable[[], object] | None = None,
        enough: int = -1,
    ) -> LeaderSearch:
        box, limits, effort = self._allowed(protected), self._limits, self.effort
        return LeaderSearch(
            self._variant, box, limits, goal, on_change, enough=enough, effort=effort
        )

    def _allowed(self, protected: Ints) -> Box:
        low, high = self._blockings
        return Box(low, np.minimum(high, self._scaled.copies - protected))

    def _prospect(self, box: Box, verdict: Verdict) -> Prospect:
        return self._gains.prospect(box, self._spare(box.low), verdict)

    def _spare(self, protected: Ints) -> int:
        return self._budget - int(self._costs @ protected)

    def _settles(self, bound: int) -> bool:
        return self.bracket.near(bound) <= self.best.value
