"""Rounds of search on one table."""

from typing import Self

import numpy as np

from interknap._engine.bounds.grid import Grid
from interknap._engine.bounds.outline import Outline
from interknap._engine.bounds.sweep import build_table, entry_type
from interknap._engine.bounds.table import Table, look_up
from interknap._engine.run import Run
from interknap._engine.search.hunt import Hunt
from interknap._engine.search.table_walk import Style, TableWalker


class TableHunts:
    def __init__(self, run: Run, grid: Grid, table: Table, style: Style) -> None:
        self._run, self._grid, self._table, self._style = run, grid, table, style
        self.root = look_up(grid.problem, table, 0, grid.problem.budget, grid.problem.capacity)

    @classmethod
    def on(
        cls, run: Run, grid: Grid, outline: Outline, cap: int, style: Style, held: int = 0
    ) -> Self | None:
        """Build the table, unless it would not fit together with the windows and `held` bytes."""
        entries = run.threads * (outline.layers.shape[0] + 16) * style.window
        table = build_table(
            run, grid.problem, outline, cap, entries * np.dtype(entry_type(cap)).itemsize + held
        )
        return None if table is None else cls(run, grid, table, style)

    def hunt(self, target: int) -> Hunt:
        """A round, for a target no higher than the one that the outline was made for."""
        walker = TableWalker.at_root(self._run.problem, self._grid, self._table, self._style)
        return Hunt(self._run, target, iter([walker]))
