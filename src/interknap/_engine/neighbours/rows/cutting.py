"""Branch and cut for several rows, as strands of work that take turns.

What a blocking leaves either all fits, which is the leader's own knapsack, or has a critical item.
Those two strands prove the optimum together. A third proves it alone, by cuts and no cases, which
is faster when the follower packs few items. A fourth only raises the bound, on long tables, and
a fifth only looks for good blockings.

docs/neighbours.md: "Several budgets and capacities".
"""

from collections.abc import Generator, Iterator
from typing import Protocol

import numpy as np

from interknap._engine.limits import Limits
from interknap._engine.neighbours.bracket import Bracket
from interknap._engine.neighbours.rows.critical import Cases
from interknap._engine.neighbours.rows.fractional import MOST_CAPACITIES, PriceBoxes
from interknap._engine.neighbours.rows.items import priced
from interknap._engine.neighbours.rows.knapsack import Knapsack
from interknap._engine.neighbours.rows.open_nodes import SLICE, OpenNodes, root
from interknap._engine.neighbours.rows.reduction import Singles
from interknap._engine.neighbours.rows.simplex import KEPT, OPEN
from interknap._engine.neighbours.search import Verdict
from interknap._engine.problem import Floats, Ints, Mask
from interknap._engine.run import Stop

Strand = Iterator[int]  # yields the work that it has done since it last did

_CUTS_IN_A_CASE, _CUTS_WITHOUT = 1, 2  # at each node; more cost more than they save
_FEW_NODES = 16  # fewer would leave a slice part empty, so further cases are opened
_ORDERS = 8  # tried for the follower, if there are several capacities; later ones gain little
_GOOD_ORDER = 0.9  # with a bound this near the cutoff, searching is cheaper than trying more
_STARTS, _DESCENT_STEPS = 12, 4  # in the search for blockings, where most descents end by then
_BEHIND = 6  # the proof with the lower bound pays so many times over for its work
_GRACE = 4  # slices for which a reply is worked on when the search no longer needs it
_PRICING_WORK = 300_000  # what it costs to try one case's prices on all the others


class Owner(Protocol):
    """The search that keeps the best blocking and the bound."""

    best: Verdict
    bracket: Bracket
    root: tuple[int, float] | None

    def cutoff(self) -> int: ...
    def offer(self, verdict: Verdict) -> None: ...
    def prove_everywhere(self, bound: int) -> None: ...


class BranchAndCut:
    def __init__(self, singles: Singles, limits: Limits, owner: Owner) -> None:
        self._singles, self._items = singles, singles.items
        self._limits, self._owner = limits, owner
        self._fitting_bound = self._cases_bound = self._cuts_bound = self._fractions_bound = 0
        self._strands: dict[str, Strand] = {}
        self._charged: dict[str, int] = {}
        self._reply: tuple[Mask, Knapsack] | None = None  # to the best blocking judged here
        self.work = self.nodes = 0

    @property
    def has_cases(self) -> bool:
        """Whether a better blocking may still leave more than fits."""
        return self._cases_bound < self._owner.cutoff()

    def begin(self, start: Ints | None) -> None:
        """Judge a first blocking, whatever the limits."""
        if start is not None:
            self._glance(self._singles.blocking(start))
        greedy = self._leaders_knapsack(self._items.profits)
        greedy.advance()
        self._glance(greedy.chosen)
        if self._singles.blockable.any():
            self._strands = {"fitting": self._fitting(greedy), "blockings": self._blockings()}
            self._strands |= {"cases": self._cases(), "cuts": self._cuts()}
            if 1 < self._items.capacities.size <= MOST_CAPACITIES:
                self._strands["fractions"] = self._fractions()
        else:
            self._strands = {"blockings": self._settle()}
        self._charged = dict.fromkeys(self._strands, 0)
        self._prove()

    def work_until(self, work: float) -> None:
        """Return at that much work in all, or once the goal is met. Raise `Stop` at a limit."""
        while self._owner.bracket.lower < self._owner.cutoff():
            if self._limits.expired():
                raise Stop
            if self.work >= work:
                return
            if not self.has_cases and "fitting" in self._strands:
                name = "fitting"
            else:
                name = min(self._strands, key=self._charged.__getitem__)
            done = next(self._strands[name], None)
            if done is None:
                del self._strands[name]
            else:
                self.work += done
                self._charged[name] += done * (_BEHIND if self._is_behind(name) else 1)
            self._prove()
        value, bound = self._owner.best.value, self._owner.bracket.lower
        for step, _ in enumerate(self._settle()):
            if self._limits.expired() or (bound < value and step >= _GRACE):
                break

    def _is_behind(self, name: str) -> bool:
        if name == "cuts":
            return self._cuts_bound < self._cases_bound
        if name == "cases":
            return self._cases_bound < self._cuts_bound
        return name == "fitting" and self._fitting_bound > self._cases_bound

    def _prove(self) -> None:
        bound = max(min(self._fitting_bound, self._cases_bound), self._cuts_bound)
        bound = max(bound, self._fractions_bound)
        if self._reply and not self._singles.blockable.any():
            bound = self._reply[1].earned
        self._owner.prove_everywhere(bound)

    def _fitting(self, greedy: Knapsack) -> Strand:
        """A blocking whose rest all fits is worth that rest, and no blocking is worth more."""
        total, judged = int(self._items.profits.sum()), greedy.earned
        while True:
            self._fitting_bound = total - greedy.ceiling
            if self._fitting_bound >= self._owner.cutoff():
                return
            work = self._advance(greedy, total - self._owner.cutoff())
            if greedy.earned > judged:
                judged = greedy.earned
                work += self._glance(greedy.chosen).work
            yield work

    def _cases(self) -> Strand:
        cases, order = yield from self._best_order()
        open_nodes, cutoff = cases.open_nodes, self._owner.cutoff
        self._prove()
        self._owner.root = (self._owner.bracket.lower, self._limits.seconds())
        while self.has_cases:
            while cases.bound(cutoff()) < cutoff() and (
                len(open_nodes) < _FEW_NODES or cases.bound(cutoff()) <= open_nodes.bound(cutoff())
            ):
                if cases.is_priced(cutoff()):
                    cases.open_least()
                else:
                    cases.price_least()
                    yield _PRICING_WORK
            yield from self._slice(open_nodes, order)
            self._cases_bound = max(self._cases_bound, open_nodes.bound(cases.bound(cutoff())))
            yield 0

    def _best_order(self) -> Generator[int, None, tuple[Cases, Ints]]:
        """Order by profit for priced weight, and raise the prices of the rows that bound least."""
        items, cutoff = self._items, self._owner.cutoff
        parts = (items.weights.sum(axis=1) / items.capacities) ** 2
        parts /= parts.sum()
        if self._reply and (shares := self._reply[1].prices * items.capacities).any():
            parts = (parts + 3 * shares / shares.sum()) / 4
        tried: list[tuple[int, Cases, Ints]] = []
        for turn in range(_ORDERS if parts.size > 1 else 1):
            keys = priced(parts / items.capacities, items.weights) / items.profits
            order = np.argsort(keys, kind="stable")
            open_nodes = OpenNodes(items.taken(order), self._limits, _CUTS_IN_A_CASE)
            cases = Cases(open_nodes, self._singles.blockable[order])
            while not cases.is_priced(cutoff()):
                before = open_nodes.work
                cases.price_least()
                yield open_nodes.work - before + _PRICING_WORK
            tried = [max([*tried, (cases.bound(cutoff()), cases, order)], key=lambda x: x[0])]
            self._cases_bound = tried[0][0]
            if self._cases_bound >= _GOOD_ORDER * cutoff():
                break
            step = 1 / (turn + 3)
            parts = (1 - step) * parts + step * cases.weakness(cutoff())
        return tried[0][1:]

    def _cuts(self) -> Strand:
        open_nodes = OpenNodes(self._items, self._limits, _CUTS_WITHOUT)
        open_nodes.push([root(np.where(self._singles.blockable, OPEN, KEPT).astype(np.int8), 0)])
        while open_nodes:
            yield from self._slice(open_nodes, np.arange(self._items.profits.size))
            self._cuts_bound = open_nodes.bound(self._owner.cutoff())
            yield 0

    def _fractions(self) -> Strand:
        assert self._reply is not None
        items, owner = self._items, self._owner
        prices = self._leaders_knapsack(self._gains(self._reply[1].prices)).prices
        boxes = PriceBoxes(items, self._singles.blockable, prices, owner.cutoff())
        while not boxes.is_settled(owner.bracket.lower, owner.cutoff()):
            boxes.split()
            self._fractions_bound = boxes.bound(owner.cutoff())
            yield boxes.work

    def _slice(self, open_nodes: OpenNodes, order: Ints) -> Strand:
        """Search, and judge what that finds. Only then does the open nodes' bound hold again."""
        work, nodes = open_nodes.work, open_nodes.nodes
        found = open_nodes.advance(self._owner.cutoff())
        self.nodes += open_nodes.nodes - nodes
        work = open_nodes.work - work
        for permuted in found:
            blocking = np.zeros_like(permuted)
            blocking[order] = permuted
            reply = self._glance(blocking)
            work += reply.work
            while reply.earned < self._owner.cutoff():
                yield work
                work = self._advance(reply)
                self._offer(blocking, reply)
            open_nodes.remember(reply.chosen[order])
        yield work

    def _blockings(self) -> Strand:
        """From several prices on the capacities, let the players answer each other in turn.

        At fixed prices the follower earns at most the priced capacities, and each item's profit
        above its priced weight. The leader lowers that by a knapsack, and the follower's linear
        relaxation then gives better prices. Neither step raises that ceiling.
        """
        assert self._reply is not None
        items, random = self._items, np.random.default_rng(0)
        seen: set[bytes] = set()
        for start in range(_STARTS):
            prices: Floats = self._reply[1].prices
            if start:
                parts = random.dirichlet(np.full(prices.size, 0.5)) * random.uniform(0.3, 2)
                worth = max(float((prices * items.capacities).sum()), self._owner.best.value / 4)
                prices = (prices + parts * worth / items.capacities) / 2
            for _ in range(_DESCENT_STEPS):
                leader = self._leaders_knapsack(self._gains(prices))
                yield self._advance(leader)
                if leader.chosen.tobytes() in seen:
                    break
                seen.add(leader.chosen.tobytes())
                reply = self._glance(leader.chosen)
                prices = reply.prices
                yield reply.work
        yield from self._settle()

    def _settle(self) -> Strand:
        """Work on the reply to the best blocking until it is exact."""
        while self._reply and not self._reply[1].is_solved:
            blocking, reply = self._reply
            if reply.ceiling > self._owner.best.value:
                return
            work = self._advance(reply)
            self._offer(blocking, reply)
            yield work

    def _gains(self, prices: Floats) -> Ints:
        """Each profit above its priced weight. At least 1, so that no budget is left unspent."""
        gains = self._items.profits - priced(prices, self._items.weights)
        return np.maximum(gains, 0).astype(np.int64) + 1

    def _leaders_knapsack(self, gains: Ints) -> Knapsack:
        items = self._items
        gains = gains * self._singles.blockable
        return Knapsack(gains, items.costs, items.budgets, items.kinds, self._limits)

    def _glance(self, blocking: Mask) -> Knapsack:
        """Give the follower's reply one slice, which solves most."""
        items = self._items
        profits = items.profits * ~blocking
        reply = Knapsack(profits, items.weights, items.capacities, items.kinds, self._limits)
        if not self._reply or reply.earned < self._owner.best.value:
            self._advance(reply)
        self._offer(blocking, reply)
        return reply

    def _advance(self, knapsack: Knapsack, wanted_above: int = 0) -> int:
        work, nodes = knapsack.work, knapsack.nodes
        knapsack.advance(wanted_above)
        self.nodes += knapsack.nodes - nodes
        return knapsack.work - work + SLICE // 100

    def _offer(self, blocking: Mask, reply: Knapsack) -> None:
        kept = self._reply and self._reply[1]
        if not kept or (reply.ceiling, -reply.earned) < (kept.ceiling, -kept.earned):
            self._reply = blocking, reply
        blocked, packed = self._singles.blocked(blocking), self._singles.counts(reply.chosen)
        floors = np.array([reply.earned])
        self._owner.offer(Verdict(blocked, packed, reply.earned, reply.ceiling, floors))
