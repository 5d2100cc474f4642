"""Allocate a table and fill it, from the last layer to the first."""

from typing import Any

import numpy as np

from interknap._engine.bounds.outline import FIRST_ROW, OFFSET, SHIFT, Outline
from interknap._engine.bounds.table import FORGOTTEN, RUN, Table, play_cells
from interknap._engine.run import Run

STRIDE = 8  # a row between kept layers rests on fewer than 2**STRIDE others
_SMALL = 1 << 20  # cells, below which every layer is kept
_LONGEST_RECALL = 1 << 26  # cells; more would overrun a time limit
_SLICE = 1 << 24
_WORTH_A_THREAD = 1 << 19


def entry_type(cap: int) -> Any:
    kinds = (np.uint8, np.uint16, np.uint32, np.int64)
    return next(kind for kind in kinds if cap <= np.iinfo(kind).max)


def build_table(run: Run, outline: Outline, cap: int, stride: int, spare_bytes: float = 0) -> Table | None:
    """The filled table with every `stride`-th layer kept, or None if that would not fit."""
    layers, rows, split = outline.layers.copy(), outline.rows, outline.split
    starts = rows[layers[:, FIRST_ROW], OFFSET]
    sizes = np.diff(starts)
    headroom = int(np.diff(rows[:, OFFSET]).max(initial=0)) << stride
    if outline.cells < max(_SMALL, 4 * headroom) or headroom > _LONGEST_RECALL:
        stride = 1
    kept = np.arange(sizes.size) % stride == 0
    kept[-1] = True
    ends = 2 * RUN + np.cumsum(sizes * kept)
    scratch, widest = int(ends[-1]), int(sizes[~kept].max(initial=0))
    length = scratch + (max(2 * widest, 2 * headroom, outline.cells // 8) if stride > 1 else 0)
    kind = entry_type(cap)
    size = length * np.dtype(kind).itemsize + 3 * rows.nbytes // 2
    if not run.fits(size + spare_bytes):
        return None

    # While sweeping, the layers that are not kept take turns in two parts of the scratch.
    places = np.where(kept, ends - sizes, scratch + np.arange(sizes.size) % 2 * widest)
    layers[:-1, SHIFT] = places - starts[:-1]
    entries = np.empty(length, kind)
    entries[:RUN], entries[RUN : 2 * RUN] = 0, cap
    moved = np.zeros(rows.shape[0] if stride > 1 else 0, np.int64)
    table = Table(layers, rows, split, cap, entries, moved, np.array([scratch, scratch, headroom]))
    run.note_table(0, size)
    run.enter("table")
    end = outline.cells
    for layer in np.flatnonzero(sizes >= _WORTH_A_THREAD)[::-1].tolist() if run.threads > 1 else ():
        _sweep(run, table, int(starts[layer + 1]), end, 1)
        end = int(starts[layer])
        _sweep(run, table, end, int(starts[layer + 1]), run.threads)
    _sweep(run, table, 0, end, 1)
    layers[:-1, SHIFT][~kept] = FORGOTTEN
    return table


def is_whole(table: Table) -> bool:
    """Whether every layer is kept. Only then may several threads read the table."""
    return not table.moved.size


def _sweep(run: Run, table: Table, start: int, end: int, threads: int) -> None:
    while end > start:
        run.check()
        cells = min(end - start, threads * _SLICE)
        parts = min(threads, 1 + 2 * cells // _WORTH_A_THREAD)
        cuts = [end - cells * part // parts for part in range(parts + 1)]
        spans = list(zip(cuts[1:], cuts, strict=False))
        run.limits.team.map(lambda span: play_cells(run.problem, table, *span), spans)
        run.table_cells += cells
        end -= cells
