"""One search for a target, in slices, shared out among threads."""

import numpy as np

from interknap._engine.fill import walk as tree
from interknap._engine.fill.classes import Classes, blocking
from interknap._engine.fill.game import PADDING, SURE, Game
from interknap._engine.fill.walk import BUDGET, CELLS, DEPTH, FLOOR, NODES, Rules, Walk
from interknap._engine.run import Run

_SLICE = 100_000_000  # in table cells: about 10 ms
_LARGEST_GAME = 300_000_000  # cells
_MOST_COVER = 1 << 26  # entries for one walk


class OutOfRoom(Exception):
    """The covers need more memory than there is."""


class Search:
    """Looks for blockings worth less than `target`, lowering it to each better one's value."""

    def __init__(self, run: Run, classes: Classes, target: int) -> None:
        self.target = min(target, run.problem.capacity)
        self._run, self._classes = run, classes
        capacity, weights = run.problem.capacity, classes.weights
        play = classes.items.size * capacity <= _LARGEST_GAME
        self._rules = Rules(capacity, 1 / (weights + 3.0 * weights[-1]), play)
        totals = np.add.reduceat(np.diff(classes.spent), classes.starts)
        self._order = np.argsort(-(totals / classes.sizes / weights), kind="stable")
        self._width = PADDING * int(weights[-1]) + capacity + 1 if play else 1
        self._room = min(_MOST_COVER, (classes.items.size + 1) * (capacity + 1))
        self._idle: list[tuple[Walk, Game]] = []
        self._busy: list[tuple[Walk, Game]] = []
        self._workers = 0
        while not self._hire():
            if self._room <= 4 * int(weights[-1]):
                raise OutOfRoom
            self._room //= 2
        self._busy.append(self._idle.pop())
        self._place(self._busy[0][0], 0)

    def advance(self) -> bool:
        """Do one slice of work. Return whether the search is over, and its target proved."""
        run = self._run
        self._lower_target()
        self._share_out()
        outcomes = run.limits.team.map(self._explore, self._busy)
        for worker, outcome in zip(list(self._busy), outcomes, strict=True):
            walk = worker[0]
            run.nodes += int(walk.registers[NODES])
            run.note_table(walk.registers[CELLS], worker[1].rows.nbytes)
            walk.registers[NODES] = walk.registers[CELLS] = 0
            if outcome == tree.OUT_OF_ROOM:
                raise OutOfRoom
            if outcome == tree.FOUND:
                run.settle(blocking(self._classes, self._classes.sizes - walk.kept))
            if outcome == tree.EXHAUSTED:
                self._idle.append(worker)
                self._busy = [other for other in self._busy if other is not worker]
        if not self._busy:
            run.prove(self.target)
        return not self._busy

    def _explore(self, worker: tuple[Walk, Game]) -> int:
        return tree.explore(self._classes, self._rules, worker[1], worker[0], _SLICE)

    def _hire(self) -> bool:
        """Add an idle worker, if there is memory. Two searches may be open at a time."""
        size = 2 * (self._room + 2 * self._width)
        if not self._run.fits(2 * size * (self._workers + 1)):
            return False
        count, depth = self._classes.weights.size, self._classes.items.size
        registers, undecided, kept, path, blocked, ends = (
            np.zeros(length, np.int64) for length in (6, count, count, depth, depth, depth + 2)
        )
        covers = np.empty(self._room, np.uint16)
        walk = Walk(registers, undecided, kept, path, blocked, covers, ends)
        self._idle.append((walk, Game(self._order, np.zeros((2, self._width), np.uint16))))
        self._workers += 1
        return True

    def _place(self, walk: Walk, depth: int) -> None:
        """Build a walk's state from the first `depth` steps of its path."""
        window = self._rules.capacity - self.target + 1
        if window > walk.covers.size:
            raise OutOfRoom
        walk.registers[[DEPTH, BUDGET, tree.LEVEL]] = 0, self._run.problem.budget, 0
        walk.undecided[:], walk.kept[:] = self._classes.sizes, 0
        walk.covers[:window], walk.ends[1] = SURE, window
        if not tree.retrace(self._classes, walk, depth, self._rules.capacity):
            raise OutOfRoom

    def _lower_target(self) -> None:
        """What was ruled out for a higher target stays ruled out, so the walks go on."""
        if self._run.cutoff < self.target:
            self.target = self._run.cutoff
            for walk, _ in self._busy:
                self._place(walk, int(walk.registers[DEPTH]))

    def _share_out(self) -> None:
        """Hand each idle thread the shallowest branch that a busy one has still to try."""
        for walk, _ in self._busy:  # The list grows, so that the new walks are split too.
            while len(self._busy) < self._run.threads:
                depth = self._open_branch(walk)
                if depth < 0 or not (self._idle or self._hire()):
                    break
                self._busy.append(self._idle.pop())
                helper = self._busy[-1][0]
                helper.path[:], helper.blocked[:] = walk.path, walk.blocked
                helper.blocked[depth] = 1
                helper.registers[FLOOR] = walk.registers[FLOOR] = depth + 1
                self._place(helper, depth + 1)

    def _open_branch(self, walk: Walk) -> int:
        """The least depth at which the walk kept an item and could yet block it, or -1."""
        classes, budget = self._classes, self._run.problem.budget
        undecided = classes.sizes.copy()
        for depth in range(walk.registers[DEPTH]):
            owner = walk.path[depth]
            first = classes.starts[owner]
            price = int(classes.spent[first + undecided[owner]] - classes.spent[first])
            if walk.blocked[depth]:
                budget -= price
            elif depth >= walk.registers[FLOOR] and price <= budget:
                return depth
            undecided[owner] -= 1
        return -1
