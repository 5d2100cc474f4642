"""The default method: rounds of rising targets, each won with the cheapest bound that will do.

A round finds the best blocking worth less than its target, or proves that there is none. It
starts on coarse planes. When a search has cost about as much as the next stronger bound would,
that bound is built: finer planes, then a table on the corridor, then a table on a box around it.
"""

import math
from typing import NamedTuple

from interknap._engine.bounds.lp import Relaxation, critical_items_below, whole_bound
from interknap._engine.bounds.outline import Outline, Shape
from interknap._engine.bounds.planes import Detail, Game, game_shape, new_game, sharpen
from interknap._engine.bounds.survey import survey
from interknap._engine.comb import solve_greedy
from interknap._engine.fill.method import solve_fill
from interknap._engine.rounding import round_relaxation
from interknap._engine.run import Run
from interknap._engine.search.hunt import Hunt
from interknap._engine.search.plane_walk import PlaneWalker
from interknap._engine.search.table_hunt import TableHunts
from interknap._engine.search.table_walk import Style

_DETAILS = (Detail(20, 128), Detail(80, 512), Detail(400, 2048))
_SLICE = 10_000_000
_SHORT = 300_000  # work, about a nanosecond each, that is not worth weighing
_DEAR_TABLE = 2_000_000_000  # cells, past which a table is made for the round's target alone
_NARROWEST_CAP = 256  # so that all small instances share the 16-bit kernels


class _Stage(NamedTuple):
    lead: int
    slack: int  # in largest weights
    box: bool


_STAGES = (_Stage(10, 2, False), _Stage(40, 3, True))


class _Built(NamedTuple):
    hunts: TableHunts
    target: int
    cells: int


def solve_auto(run: Run) -> None:
    relaxation = solve_greedy(run)
    if (run.problem.profits == run.problem.weights).all():
        solve_fill(run)
    Rounds(run, relaxation).climb()


class Rounds:
    def __init__(self, run: Run, relaxation: Relaxation) -> None:
        self._run, self._relaxation = run, relaxation
        self._details = list(_DETAILS)
        self._game: Game = new_game(run.problem, self._details.pop(0))
        self._grain = max(1, int(relaxation.total_profit / relaxation.profits.size) // 64)
        self._step = self._grain
        self._stages = list(_STAGES)
        self._table: _Built | None = None
        self._rounded: set[tuple[int, int]] = set()

    def climb(self) -> None:
        """Work until `Run.check` raises."""
        run, last_work = self._run, 0
        while True:
            run.check()
            target, before = self._target(), run.bound
            self._sharpen(target)
            if run.bound > before:
                self._step = 4 * self._step if run.bound >= target else 2 * self._grain
                continue
            if self._round_down(target, 1):
                continue
            if work := self._play_round(target):
                self._step *= (
                    4 if work < _SHORT else 2 if work < 4 * last_work or self._table else 1
                )
                last_work = work

    def _target(self) -> int:
        run = self._run
        return run.cutoff if run.cutoff - run.bound <= 2 * self._step else run.bound + self._step

    def _sharpen(self, target: int) -> None:
        run = self._run
        run.enter("planes")
        waiting, tolerance = critical_items_below(self._relaxation, target), self._grain / 20
        while waiting.size:
            run.check()
            most = float(target - 1)
            done = sharpen(
                run.problem, self._relaxation, self._game, waiting, most, tolerance, _SLICE
            )
            waiting = waiting[done:]
        run.note_root(whole_bound(self._relaxation.bounds))
        run.check()

    def _round_down(self, target: int, count: int) -> bool:
        """Round the best planes that have not been yet. Return whether that lowered the value."""
        before = self._run.value
        for critical in critical_items_below(self._relaxation, target)[:count].tolist():
            if (key := (critical, len(self._details))) not in self._rounded:
                self._rounded.add(key)
                round_relaxation(self._run, self._relaxation, critical)
                self._run.check()
        return self._run.value < before

    def _play_round(self, target: int) -> int:
        """Return the work that won the round, or 0 if a stronger bound was built instead."""
        run, relaxation, game = self._run, self._relaxation, self._game
        criticals = critical_items_below(relaxation, target).tolist()
        walkers = (
            PlaneWalker.at_root(run.problem, relaxation, game, each, target) for each in criticals
        )
        hunt = Hunt(run, target, walkers)
        if self._table and target <= self._table.target:
            return self._hunt_on_table(self._table, hunt)
        while self._details:
            turns, cells, _ = game_shape(run.problem, self._details[0])
            if (turns, cells) != (game.items.size, game.gains.shape[1]) and run.fits(
                8 * turns * cells
            ):
                if hunt.pursue(_SHORT + len(criticals) * (turns * cells // 2 + 50_000)):
                    return hunt.work + 1
                self._game = new_game(run.problem, self._details.pop(0))
                return 0
            self._details.pop(0)
        if not self._table and hunt.pursue(4 * _SHORT + 300 * sum(criticals)):
            return hunt.work + 1
        if self._round_down(target, 6):
            return 0
        if self._stages and self._build_table(hunt):
            return 0
        hunt.pursue(math.inf)
        return hunt.work + 1

    def _hunt_on_table(self, table: _Built, on_planes: Hunt) -> int:
        """Search on the table, with a small share for the planes in case they win."""
        hunt = table.hunts.hunt(on_planes.target)
        if len(self._stages) > 1:
            if hunt.pursue(_SLICE + table.cells // 4):
                return hunt.work + 1
            stage = self._stages.pop(0)
            if self._build_table(hunt):
                return 0
            self._stages = [stage]
        while not hunt.pursue(50 * _SLICE) and not on_planes.pursue(2 * _SLICE):
            pass
        return hunt.work + 1

    def _build_table(self, rival: Hunt) -> bool:
        """Build the current stage's table, unless `rival` ends first. False if none fits."""
        run, stage = self._run, self._stages[0]
        slack = min(run.problem.capacity, stage.slack * int(run.problem.weights.max()))
        shape = Shape(stage.lead, slack, stage.box)
        # Cells grow more slowly than the target, so one table had better serve several rounds.
        reach = max(16 * self._grain, 2 * self._step)
        far = run.cutoff if run.cutoff - run.bound <= 3 * reach else run.bound + reach
        outline = self._outline(far, shape)
        if far > rival.target and (outline is None or outline.cells > _DEAR_TABLE):
            far, outline = rival.target, self._outline(rival.target, shape)
        if outline is None:
            return False
        if rival.pursue(outline.cells / (20 if outline.cells < _DEAR_TABLE else 4)):
            self._step *= 2
            return True
        style = Style(slack + 1, reductions=True, monotone=stage.box)
        hunts = TableHunts.on(run, outline, max(far, _NARROWEST_CAP), style)
        if hunts is None:
            return False
        self._table = _Built(hunts, far, outline.cells)
        run.note_root(min(hunts.root, far))
        self._step = max(self._step, 2 * self._grain)
        return True

    def _outline(self, target: int, shape: Shape) -> Outline | None:
        self._sharpen(target)
        return survey(self._run, self._relaxation, self._game, target, shape)
