"""Allocate a table and fill it, from the last layer to the first."""

from typing import Any

import numpy as np

from interknap._engine.bounds.outline import FIRST_ROW, OFFSET, SHIFT, Outline
from interknap._engine.bounds.table import (
    FORGOTTEN,
    FREE,
    RUN,
    SCRATCH,
    SCRATCH_END,
    Table,
    play_cells,
)
from interknap._engine.problem import Problem
from interknap._engine.run import Run

_STRIDE = 8  # a row between kept layers rests on fewer than 2**_STRIDE others
_SMALL = 1 << 20  # cells, below which every layer is kept
_LONGEST_REPLAY = 1 << 26  # cells; more would overrun a time limit
_SLICE = 1 << 24
_WORTH_A_THREAD = 1 << 20


def entry_type(cap: int) -> Any:
    kinds = (np.uint8, np.uint16, np.uint32, np.int64)
    return next(kind for kind in kinds if cap <= np.iinfo(kind).max)


def least_bytes(outline: Outline, cap: int) -> float:
    """Roughly what a large table needs: its kept layers, and a little to replay the rest."""
    return outline.cells / (_STRIDE - 1) * int(np.dtype(entry_type(cap)).itemsize)


def build_table(
    run: Run, problem: Problem, outline: Outline, cap: int, spare_bytes: float = 0
) -> Table | None:
    """The filled table, or None if it would not fit beside `spare_bytes`."""
    layers, rows = outline.layers.copy(), outline.rows
    starts = rows[layers[:, FIRST_ROW], OFFSET]
    sizes = np.diff(starts)
    headroom = int(np.diff(rows[:, OFFSET]).max(initial=0)) << _STRIDE
    thin = outline.cells > max(_SMALL, 4 * headroom * run.threads) and headroom <= _LONGEST_REPLAY
    kept = np.arange(sizes.size) % (_STRIDE if thin else 1) == 0
    kept[-1] = True
    ends = 2 * RUN + np.cumsum(sizes * kept)
    scratch, widest = int(ends[-1]), int(sizes[~kept].max(initial=0))

    kind = np.dtype(entry_type(cap))
    spare_bytes += rows.nbytes * (1 + run.threads / 2)
    share = max(2 * headroom, -(-2 * widest // run.threads)) * thin
    if not run.fits((scratch + run.threads * share) * kind.itemsize + spare_bytes):
        return None
    # Scratch that is never touched costs nothing, so take more while half the memory stays free.
    while (
        thin
        and share * run.threads < outline.cells // 2
        and run.fits((scratch + 4 * run.threads * share) * kind.itemsize + spare_bytes)
    ):
        share *= 2
    entries = np.empty(scratch + run.threads * share, kind)
    entries[:RUN], entries[RUN : 2 * RUN] = 0, cap
    registers = np.array([scratch, scratch + share, scratch, headroom])
    table = Table(
        layers,
        rows,
        outline.split,
        cap,
        entries,
        np.zeros(rows.shape[0] * thin, np.int64),
        registers,
    )
    run.note_table(0, (scratch + 2 * widest) * kind.itemsize + rows.nbytes)

    # During the sweep, the layers that are not kept take turns in two parts of the scratch.
    places = np.where(kept, ends - sizes, scratch + np.arange(sizes.size) % 2 * widest)
    layers[:-1, SHIFT] = places - starts[:-1]
    run.enter("table")
    end = outline.cells
    for layer in np.flatnonzero(sizes >= _WORTH_A_THREAD)[::-1].tolist() if run.threads > 1 else ():
        _sweep(run, problem, table, int(starts[layer + 1]), end, 1)
        end = int(starts[layer])
        _sweep(run, problem, table, end, int(starts[layer + 1]), run.threads)
    _sweep(run, problem, table, 0, end, 1)
    layers[:-1, SHIFT][~kept] = FORGOTTEN
    return table


def reader(table: Table, thread: int) -> Table:
    """The table with one thread's own scratch for replayed rows. Thread 0's is the table's."""
    if thread == 0:
        return table
    registers = table.registers.copy()
    registers[: SCRATCH_END + 1] += thread * (registers[SCRATCH_END] - registers[SCRATCH])
    registers[FREE] = registers[SCRATCH]
    return table._replace(moved=np.zeros(table.moved.size, np.int64), registers=registers)


def touched_bytes(readers: list[Table]) -> int:
    first = readers[0]
    replayed = sum(each.registers[FREE] - each.registers[SCRATCH] for each in readers)
    return int((first.registers[SCRATCH] + replayed) * first.entries.itemsize + first.rows.nbytes)


def _sweep(run: Run, problem: Problem, table: Table, start: int, end: int, threads: int) -> None:
    while end > start:
        run.check()
        cells = min(end - start, threads * _SLICE)
        parts = min(threads, 1 + 2 * cells // _WORTH_A_THREAD)
        cuts = [end - cells * part // parts for part in range(parts + 1)]
        spans = list(zip(cuts[1:], cuts, strict=False))
        run.limits.team.map(lambda span: play_cells(problem, table, *span), spans)
        run.table_cells += cells
        end -= cells
