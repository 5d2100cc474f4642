"""The turn-by-turn bound: the players alternate item by item, which only helps the leader.

A table has a layer for each item, a row for each budget in a range, and an entry for each room
in the row's range. A state outside it counts as `cap`, the value of no interest. Sums saturate
there, so entries need only as many bits as the cap does.
"""

from typing import Any, NamedTuple

import numpy as np

from interknap._engine.problem import Entries, Ints, Problem
from interknap._engine.run import Run
from interknap._runtime.kernel import kernel, subkernel

# Columns of `Table.layers`. A budget above AMPLE is as good as AMPLE.
FIRST_ROW, LEAST_BUDGET, AMPLE = range(3)
# Columns of `Table.rows`: the least room, and where its entry is.
LEAST_ROOM, OFFSET = range(2)

_RUN = 4096  # the longest stretch of cells played at once
_SLICE = 1 << 24
_WORTH_A_THREAD = 1 << 19


class Table(NamedTuple):
    layers: Ints  # one for each item, one for the end, and one that closes the last
    rows: Ints  # with one more that closes the last
    entries: Entries  # a run of zeros, a run of the cap, then the rows
    cap: int
    split: int  # before this layer the follower takes every item that fits


def entry_type(cap: int) -> Any:
    return next(
        kind for kind in (np.uint8, np.uint16, np.uint32, np.int64) if cap <= np.iinfo(kind).max
    )


def new_table(layers: Ints, least_rooms: Ints, lengths: Ints, split: int, cap: int) -> Table:
    rows = np.zeros((lengths.size + 1, 2), np.int64)
    rows[:-1, LEAST_ROOM] = least_rooms
    np.cumsum(lengths, out=rows[1:, OFFSET])
    rows[:, OFFSET] += 2 * _RUN
    entries = np.empty(rows[-1, OFFSET], entry_type(cap))
    entries[:_RUN], entries[_RUN : 2 * _RUN] = 0, cap
    return Table(layers, rows, entries, cap, split)


def full_table(run: Run, split: int, spare_bytes: float = 0) -> Table | None:
    """An empty table of every state that can be reached, or None if it would not fit."""
    _, weights, costs, capacity, budget = run.problem
    spent = np.concatenate(([0], np.cumsum(costs * (costs <= budget))))
    ample = np.minimum(budget, spent[-1] - spent)
    least_budgets = np.minimum(np.maximum(0, budget - spent), ample)
    least_rooms = np.maximum(0, capacity - np.concatenate(([0], np.cumsum(weights))))
    heights, lengths = ample - least_budgets + 1, capacity - least_rooms + 1
    row_bytes = lengths * float(np.dtype(entry_type(run.value)).itemsize) + 32
    if not run.fits(float((heights * row_bytes).sum()) + spare_bytes):
        return None
    layers = np.zeros((heights.size + 1, 3), np.int64)
    np.cumsum(heights, out=layers[1:, FIRST_ROW])
    layers[:-1, LEAST_BUDGET], layers[:-1, AMPLE] = least_budgets, ample
    return new_table(
        layers, np.repeat(least_rooms, heights), np.repeat(lengths, heights), split, run.value
    )


def fill(run: Run, table: Table) -> None:
    """Fill the layers from last to first: small ones many at a time, large ones on all threads."""
    run.note_table(0, table.entries.nbytes + table.rows.nbytes)
    starts = table.rows[table.layers[:, FIRST_ROW], OFFSET]
    large = np.flatnonzero(np.diff(starts) >= _WORTH_A_THREAD) if run.threads > 1 else starts[:0]
    end = table.entries.size
    for layer in large[::-1].tolist():
        _fill_cells(run, table, int(starts[layer + 1]), end, 1)
        end = int(starts[layer])
        _fill_cells(run, table, end, int(starts[layer + 1]), run.threads)
    _fill_cells(run, table, 2 * _RUN, end, 1)


def _fill_cells(run: Run, table: Table, start: int, end: int, threads: int) -> None:
    while end > start:
        run.check()
        cells = min(end - start, threads * _SLICE)
        parts = min(threads, 1 + 2 * cells // _WORTH_A_THREAD)
        spans = [
            (end - cells * (part + 1) // parts, end - cells * part // parts)
            for part in range(parts)
        ]
        run.limits.team.map(lambda span: play_cells(run.problem, table, *span), spans)
        run.table_cells += cells
        end -= cells


@kernel
def find_row(table: Table, layer: int, budget: int) -> tuple[int, int, int]:
    """A row's least room, the room past its last, and the place that room 0 would have."""
    row = min(budget, table.layers[layer, AMPLE]) - table.layers[layer, LEAST_BUDGET]
    first = table.layers[layer, FIRST_ROW]
    if row < 0 or first + row >= table.layers[layer + 1, FIRST_ROW]:
        return 0, 0, 0
    least, offset = table.rows[first + row, LEAST_ROOM], table.rows[first + row, OFFSET]
    return least, least + table.rows[first + row + 1, OFFSET] - offset, offset - least


def look_up(table: Table, layer: int, budget: int, room: int) -> int:
    least, end, origin = find_row(table, layer, budget)
    return int(table.entries[origin + room] if least <= room < end else table.cap)


@kernel
def play_item(
    out: Entries, blocked: Entries, skipped: Entries, taken: Entries, profit: int, cap: int
) -> None:
    """One turn: the leader blocks the item, or lets the follower choose."""
    kind = out.dtype.type
    gain = kind(min(profit, cap))
    limit = kind(cap - min(profit, cap))
    for room in range(out.size):
        out[room] = min(blocked[room], max(skipped[room], kind(min(taken[room], limit) + gain)))


@subkernel
def _stretch(row: tuple[int, int, int], room: int, length: int) -> tuple[int, int]:
    """Where a row's entries from `room` on are, and for how many of `length` rooms."""
    least, end, origin = row
    if least <= room < end:
        return origin + room, min(length, end - room)
    return _RUN, min(length, least - room) if room < least else length


@subkernel
def _play_row(
    problem: Problem, table: Table, layer: int, budget: int, room: int, out: Entries
) -> None:
    weight, entries = problem.weights[layer], table.entries
    after_block = find_row(table, layer + 1, budget - problem.costs[layer])
    after_keep = find_row(table, layer + 1, budget)
    while out.size:
        blocked, length = _stretch(after_block, room, min(out.size, _RUN))
        skipped, taken, profit = 0, 0, 0
        if room < weight:
            length = min(length, weight - room)
        else:
            taken, length = _stretch(after_keep, room - weight, length)
            profit = problem.profits[layer]
        if room < weight or layer >= table.split:
            skipped, length = _stretch(after_keep, room, length)
        play_item(
            out[:length], entries[blocked:], entries[skipped:], entries[taken:], profit, table.cap
        )
        out = out[length:]
        room += length


@kernel
def play_cells(problem: Problem, table: Table, start: int, end: int) -> None:
    """Fill the entries from `start` to `end`, given all those of later layers."""
    row, beyond = 0, table.rows.shape[0] - 1
    while beyond - row > 1:
        middle = (row + beyond) // 2
        row, beyond = (middle, beyond) if table.rows[middle, OFFSET] < end else (row, middle)
    layer = problem.profits.size
    while end > start:
        while table.layers[layer, FIRST_ROW] > row:
            layer -= 1
        first = max(start, table.rows[row, OFFSET])
        out = table.entries[first:end]
        if layer == problem.profits.size:
            for cell in range(out.size):
                out[cell] = 0
        else:
            budget = table.layers[layer, LEAST_BUDGET] + row - table.layers[layer, FIRST_ROW]
            room = table.rows[row, LEAST_ROOM] + first - table.rows[row, OFFSET]
            _play_row(problem, table, layer, budget, room, out)
        end, row = first, row - 1
