"""What one thread of a table search keeps to itself: replayed rows and closed nodes."""

from dataclasses import dataclass

import numpy as np

from interknap._engine.bounds.sweep import reader, touched_bytes
from interknap._engine.bounds.table import Table
from interknap._engine.run import Run
from interknap._engine.search.merging import Memo, new_memo

_FIRST_SLOTS, _GROWTH = 512, 8
_LARGEST_MEMO = 400 << 20
_TOUCH = 8 << 20


@dataclass
class Desk:
    table: Table
    memo: Memo
    nodes: int = 0
    merged: int = 0

    @property
    def merging_pays(self) -> bool:
        return self.nodes < 50_000 or 200 * self.merged > self.nodes


class Desks:
    """The desks of one round. A walker that ends leaves its desk to the next."""

    def __init__(self, table: Table, window: int) -> None:
        self._table, self._window = table, window
        self._all: list[Desk] = []
        self.free: list[Desk] = []

    def take(self) -> Desk:
        if self.free:
            return self.free.pop()
        memo = new_memo(_FIRST_SLOTS, self._window, self._table.entries.dtype)
        self._all.append(Desk(reader(self._table, len(self._all)), memo))
        return self._all[-1]

    def note(self, run: Run, desk: Desk, nodes: int, merged: int) -> None:
        """Record the table's size, and give a desk a larger memo once `nodes` more outgrow it."""
        run.note_table(0, touched_bytes([each.table for each in self._all]))
        desk.nodes += nodes
        desk.merged += merged
        shapes, serials, closed = desk.memo
        size = _GROWTH * (closed.nbytes + shapes.nbytes)
        if (
            desk.nodes > closed.shape[0]
            and desk.merging_pays
            and size * min(run.threads, 4) <= 2 * _LARGEST_MEMO
            and run.fits(size, held=self._table.entries.nbytes + run.threads * size)
        ):
            desk.memo = new_memo(_GROWTH * closed.shape[0], self._window, shapes.dtype, serials[-1])
            # Scattered first touches would all fall in one slice, and could overrun a time limit.
            for store in desk.memo.shapes, desk.memo.closed:
                for part in np.array_split(store, 1 + store.nbytes // _TOUCH):
                    run.check()
                    part.fill(0)
