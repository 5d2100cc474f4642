"""Search on one table: a thin one at first, and a whole one for all threads if that runs long."""

import math
from typing import Self

import numpy as np

from interknap._engine.bounds.outline import Outline
from interknap._engine.bounds.sweep import STRIDE, build_table, entry_type, is_whole
from interknap._engine.bounds.table import Table, look_up
from interknap._engine.run import Run
from interknap._engine.search.hunt import Hunt
from interknap._engine.search.table_walk import Style, TableWalker


class TableHunt:
    def __init__(self, run: Run, outline: Outline, table: Table, style: Style, spare: float) -> None:
        self._run, self._outline, self._table, self._style = run, outline, table, style
        self._spare_bytes = spare
        self._patience = math.inf if is_whole(table) else 5_000_000 + 2 * outline.cells
        self._hunt: Hunt | None = None
        self._target = -1
        self.work = 0

    @classmethod
    def start(cls, run: Run, outline: Outline, cap: int, style: Style) -> Self | None:
        """Build the table, unless it would not fit. It must hold for all values below `cap`."""
        entries = (run.threads + 1) * outline.layers.shape[0] * style.window
        spare = entries * np.dtype(entry_type(cap)).itemsize
        table = build_table(run, outline, cap, STRIDE, spare)
        return table and cls(run, outline, table, style, spare)

    def root(self) -> int:
        problem = self._run.problem
        return look_up(problem, self._table, 0, problem.budget, problem.capacity)

    def pursue(self, target: int, effort: float) -> bool:
        """Like `Hunt.pursue`. The round goes on for as long as the target stays the same."""
        run, stop_at = self._run, self.work + effort
        run.note_root(min(self.root(), target))
        while self.work < stop_at:
            if self._hunt is None or target != self._target:
                walker = TableWalker.at_root(run.problem, self._table, self._style)
                self._hunt, self._target = Hunt(run, target, iter([walker])), target
            run.enter("search")
            before = self._hunt.work
            over = self._hunt.pursue(min(stop_at, self._patience) - self.work)
            self.work += self._hunt.work - before
            if over:
                return True
            if self.work >= self._patience:
                self._patience = math.inf
                spare = self._spare_bytes + self._table.entries.nbytes
                if whole := build_table(run, self._outline, self._table.cap, 1, spare):
                    self._table, self._hunt = whole, None
        return False
