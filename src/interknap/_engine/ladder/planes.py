"""Planes of rising detail."""

from collections.abc import Iterator

from interknap._engine.bounds.lp import Relaxation, critical_items_below, whole_bound
from interknap._engine.bounds.planes import Detail, game_shape, new_game, sharpen
from interknap._engine.ladder.upgrade import SHORT, Upgrade
from interknap._engine.rounding import round_relaxation
from interknap._engine.run import Run
from interknap._engine.search.hunt import Hunt
from interknap._engine.search.plane_walk import PlaneWalker

_DETAILS = (Detail(20, 128), Detail(80, 512), Detail(400, 2048))
_SLICE = 10_000_000


class Planes:
    def __init__(self, run: Run, relaxation: Relaxation) -> None:
        self._run, self.relaxation = run, relaxation
        shapes = {game_shape(run.problem, detail): detail for detail in _DETAILS}
        coarsest, *self._finer = shapes.values()
        self.game = new_game(run.problem, coarsest)
        self._rounded: set[int] = set()
        #: A difference in profit that is small beside one item's.
        self.grain = max(1, int(relaxation.total_profit / relaxation.profits.size) // 64)

    @property
    def are_finest(self) -> bool:
        return not self._finer

    def sharpen(self, target: int) -> None:
        """Rule out as many critical items below `target` as this detail can."""
        run, most, tolerance = self._run, float(target - 1), self.grain / 20
        run.enter("planes")
        waiting = critical_items_below(self.relaxation, target)
        while waiting.size:
            run.check()
            done = sharpen(
                run.problem, self.relaxation, self.game, waiting, most, tolerance, _SLICE
            )
            waiting = waiting[done:]
        # A blocking with no critical item is only known to be worth the cutoff.
        run.note_root(min(whole_bound(self.relaxation.bounds), run.cutoff))
        run.check()

    def round_down(self, target: int, count: int = 1) -> bool:
        """Round the lowest planes into blockings. Return whether that lowered the value."""
        before = self._run.value
        for critical in critical_items_below(self.relaxation, target)[:count].tolist():
            if critical not in self._rounded:
                self._rounded.add(critical)
                round_relaxation(self._run, self.relaxation, critical)
                self._run.check()
        return self._run.value < before

    def hunt(self, target: int) -> Hunt:
        problem, relaxation, game = self._run.problem, self.relaxation, self.game
        criticals = critical_items_below(relaxation, target).tolist()
        walkers = (
            PlaneWalker.at_root(problem, relaxation, game, each, target) for each in criticals
        )
        return Hunt(self._run, target, walkers)

    def upgrades(self, target: int) -> Iterator[Upgrade]:
        if self._finer:
            turns, cells, _ = game_shape(self._run.problem, self._finer[0])
            count = critical_items_below(self.relaxation, target).size
            yield Upgrade(SHORT + count * (turns * cells // 2 + 50_000), self._refine)

    def _refine(self) -> None:
        detail = self._finer.pop(0)
        turns, cells, _ = game_shape(self._run.problem, detail)
        if self._run.fits(8 * turns * cells):
            self.game = new_game(self._run.problem, detail)
            self._rounded.clear()
