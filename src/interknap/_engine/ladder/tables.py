"""Tables of rising strength: on a coarse grid, on the corridor, on a box, on every state."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from interknap._engine.bounds.grid import Grid, coarsen, useful_cells
from interknap._engine.bounds.lp import critical_items_below
from interknap._engine.bounds.outline import Outline, Shape, full_cells, full_outline
from interknap._engine.bounds.survey import survey
from interknap._engine.bounds.sweep import least_bytes
from interknap._engine.ladder.planes import Planes
from interknap._engine.ladder.upgrade import SHORT, Upgrade
from interknap._engine.problem import Problem
from interknap._engine.run import Run
from interknap._engine.search.hunt import Hunt
from interknap._engine.search.table_hunt import TableHunts
from interknap._engine.search.table_walk import Style

_DEAR = 2_000_000_000  # cells, past which a table for the round's target alone is considered
_FIRST_GRID, _GRID_GROWTH = 1 << 24, 12


class _Plan(NamedTuple):
    outline: Outline
    target: int  # the table holds for all targets up to this
    shape: Shape


class _Built(NamedTuple):
    hunts: TableHunts
    target: int
    cells: int
    share: float  # of the work, for each share of the planes'
    exact: bool


def _window(problem: Problem, items: int) -> int:
    """Entries for about so many of the heaviest items: whole vectors, unless it is short."""
    entries = items * int(problem.weights.max()) + 1
    return min(problem.capacity + 1, entries if entries < 128 else 64 * round(entries / 64))


class Tables:
    def __init__(self, run: Run, planes: Planes) -> None:
        self._run, self._planes = run, planes
        self._full_cells = full_cells(run.problem)
        self._grid_cells: float = _FIRST_GRID
        self._built: _Built | None = None
        self._plan: _Plan | None = None
        self._box = False  # whether a table on the corridor has proved too weak
        self._too_high = math.inf  # a target for which no corridor fits
        self.work = 0.0  # on all bounds and searches so far

    def _built_for(self, target: int) -> _Built | None:
        return self._built if self._built and target <= self._built.target else None

    def hunts(self, target: int) -> Iterator[tuple[Hunt, float]]:
        if built := self._built_for(target):
            yield built.hunts.hunt(target), built.share

    def full_upgrade(self) -> Upgrade:
        """The table of every state is due once all else has cost half as much, or if it is tiny."""
        return Upgrade(self._full_cells / 10 - self.work - 2 * SHORT, self._build_full)

    def upgrades(self, target: int) -> Iterator[Upgrade]:
        built = self._built_for(target)
        plan = self._plan if self._plan and target <= self._plan.target else None
        if self._full_cells < math.inf:
            yield self.full_upgrade()
        if plan:
            cells = plan.outline.cells
            yield Upgrade(cells / (20 if cells < _DEAR else 8), lambda: self._build(plan))
        elif built and built.exact:
            if not self._box:
                yield Upgrade(30 * SHORT + built.cells / 4, lambda: self._survey(target, True))
        elif self._planes.are_finest and target < self._too_high:
            criticals = critical_items_below(self._planes.relaxation, target)
            work = 300 * int(criticals.sum()) + criticals.size * self._planes.game.gains.size
            yield Upgrade(4 * SHORT + work, lambda: self._survey(target, self._box))
        if self._planes.are_finest and not (built and built.exact):
            run = self._run
            gap = (run.value - run.bound) / run.value
            coarse = max(self._grid_cells, useful_cells(run.problem, gap))
            if coarse < self._full_cells / 4:
                yield Upgrade(coarse, lambda: self._build_coarse(coarse))

    def _survey(self, target: int, box: bool) -> None:
        """Outline a corridor. Cells grow slowly with the target, so it serves several rounds."""
        run, planes = self._run, self._planes
        if planes.round_down(target, 6):
            return
        self._box = box
        slack = _window(run.problem, 3 if box else 2) - 1
        lead = max(10, run.problem.profits.size // 50)
        shape = Shape(4 * lead if box else lead, slack, box)
        reach = max(16 * planes.grain, 2 * (target - run.bound))
        far = run.cutoff if run.cutoff - run.bound <= 3 * reach else run.bound + reach
        plan = self._outline(far, shape)
        if far > target and (plan is None or plan.outline.cells > _DEAR):
            near = self._outline(target, shape)
            if plan is None or (near and 5 * near.outline.cells < plan.outline.cells):
                plan = near
        self._plan = plan
        if plan is None and run.bound < target:
            self._refuse(target)

    def _outline(self, target: int, shape: Shape) -> _Plan | None:
        run, planes = self._run, self._planes
        planes.sharpen(target)
        outline = survey(run, planes.relaxation, planes.game, target, shape)
        if outline is None or not run.fits(least_bytes(outline, target)):
            return None
        return _Plan(outline, target, shape)

    def _refuse(self, target: int) -> None:
        if not self._box:
            self._too_high = target
        elif not self._built_for(target):
            self._box = False

    def _build(self, plan: _Plan) -> None:
        self._plan = None
        if plan.outline.cells > self._full_cells / 2:
            self._build_full()
            return
        style = Style(plan.shape.slack + 1, reductions=True, monotone=plan.shape.box)
        if not self._install(Grid(self._run.problem), plan.outline, plan.target, style):
            self._refuse(self._run.bound)

    def _build_full(self) -> None:
        self._full_cells = math.inf
        if self._build_on(Grid(self._run.problem)):
            self._box, self._plan = True, None

    def _build_coarse(self, cells: float) -> None:
        self._grid_cells = cells * _GRID_GROWTH
        if not self._build_on(coarsen(self._run.problem, cells)):
            self._grid_cells = math.inf

    def _build_on(self, grid: Grid) -> bool:
        outline = full_outline(self._run, grid, 0)
        window = _window(grid.problem, 6)
        style = Style(window, reductions=True, monotone=True)
        return outline is not None and self._install(grid, outline, self._run.cutoff, style)

    def _install(self, grid: Grid, outline: Outline, target: int, style: Style) -> bool:
        run, exact = self._run, grid.problem is self._run.problem
        # Compiling the 8-bit kernels is not worth it for a small table.
        cap = target if outline.cells > 4 * _FIRST_GRID else max(target, 256)
        hunts = TableHunts.on(run, grid, outline, cap, style, run.table_bytes if self._built else 0)
        if hunts is None:
            return False
        planes_bound = self._planes.relaxation.bounds.min()
        weak = hunts.root < min(planes_bound, target) - (self._planes.grain if exact else 0)
        share = (3 if weak else 30) if exact else 0.1 if weak else 4
        if weak and not exact:
            self._grid_cells *= _GRID_GROWTH  # this grid is far too coarse
        self._built = _Built(hunts, target, outline.cells, share, exact)
        self.work += outline.cells / 5
        run.note_root(min(hunts.root, target))
        # A first dive often finds the best blocking.
        hunts.hunt(target).pursue(3 * SHORT + outline.cells / 30)
        return True
