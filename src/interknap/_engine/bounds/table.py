"""The turn-by-turn bound: the players alternate item by item, which only helps the leader.

A table has a layer for each item, a row for each budget in a range, and an entry for each room
in the row's range. A state outside it counts as `cap`, a value of no interest. Sums saturate
there, so entries need only as many bits as the cap does.

Touching fresh memory costs more than playing a cell, and most searches read few rows. So a
table may keep only every few layers, and play the rows between again when they are asked for.
"""

from typing import NamedTuple

from interknap._engine.bounds.outline import (
    AMPLE,
    FIRST_ROW,
    LEAST_BUDGET,
    LEAST_ROOM,
    OFFSET,
    SHIFT,
    TOP,
)
from interknap._engine.problem import Entries, Ints, Problem
from interknap._runtime.kernel import inlined, kernel, subkernel, wide

RUN = 4096  # the longest stretch of cells played at once
FORGOTTEN = -(1 << 60)  # the shift of a layer that is not kept
# Registers: one thread's scratch entries, the next free one, and the most that one replay needs.
SCRATCH, SCRATCH_END, FREE, HEADROOM = range(4)


class Table(NamedTuple):
    layers: Ints
    rows: Ints
    split: int
    cap: int
    entries: (
        Entries  # a run of zeros, a run of the cap, the kept layers, then each thread's scratch
    )
    moved: Ints  # for a row played again, what to add to its layer's shift
    registers: Ints


@inlined
def _row_number(table: Table, layer: int, budget: int) -> int:
    row = min(budget, table.layers[layer, AMPLE]) - table.layers[layer, LEAST_BUDGET]
    first = table.layers[layer, FIRST_ROW]
    return int(first + row if 0 <= row < table.layers[layer + 1, FIRST_ROW] - first else -1)


@inlined
def find_row(table: Table, layer: int, budget: int) -> tuple[int, int, int]:
    """A row's least room, the room past its last, and the place that room 0 would have."""
    row = _row_number(table, layer, budget)
    if row < 0:
        return 0, 0, 0
    least, offset = table.rows[row, LEAST_ROOM], table.rows[row, OFFSET]
    shift = table.layers[layer, SHIFT]
    if shift == FORGOTTEN:
        shift += table.moved[row]
    return least, least + table.rows[row + 1, OFFSET] - offset, offset + shift - least


@inlined
def play_item(
    out: Entries, blocked: Entries, skipped: Entries, taken: Entries, profit: int, cap: int
) -> None:
    """One turn: the leader blocks the item, or lets the follower choose."""
    kind = out.dtype.type
    gain = kind(min(profit, cap))
    limit = kind(cap - min(profit, cap))
    for room in range(out.size):
        out[room] = min(blocked[room], max(skipped[room], kind(min(taken[room], limit) + gain)))


@inlined
def _stretch(row: tuple[int, int, int], room: int, length: int) -> tuple[int, int]:
    """Where a row's entries from `room` on are, and for how many of `length` rooms."""
    least, end, origin = row
    if least <= room < end:
        return origin + room, min(length, end - room)
    return RUN, min(length, least - room) if room < least else length


@inlined
def _play_row(
    problem: Problem, table: Table, layer: int, budget: int, room: int, out: Entries
) -> None:
    entries, last = table.entries, table.entries[0]
    if layer < problem.profits.size:
        weight, top = problem.weights[layer], table.layers[layer + 1, TOP]
        after_block = find_row(table, layer + 1, budget - problem.costs[layer])
        after_keep = find_row(table, layer + 1, budget)
        room = min(room, top - 1)
        while out.size and room < top:
            blocked, length = _stretch(after_block, room, min(out.size, RUN, top - room))
            skipped, taken, profit = 0, 0, 0
            if room < weight:
                length = min(length, weight - room)
            else:
                taken, length = _stretch(after_keep, room - weight, length)
                profit = problem.profits[layer]
            if room < weight or layer >= table.split:
                skipped, length = _stretch(after_keep, room, length)
            play_item(
                out[:length],
                entries[blocked:],
                entries[skipped:],
                entries[taken:],
                profit,
                table.cap,
            )
            last, out, room = out[length - 1], out[length:], room + length
    for cell in range(out.size):
        out[cell] = last


@kernel
def play_cells(problem: Problem, table: Table, start: int, end: int) -> None:
    """Fill the cells from `start` to `end`, given all those of later layers."""
    row, beyond = 0, table.rows.shape[0] - 1
    while beyond - row > 1:
        middle = (row + beyond) // 2
        row, beyond = (middle, beyond) if table.rows[middle, OFFSET] < end else (row, middle)
    layer = problem.profits.size
    while end > start:
        while table.layers[layer, FIRST_ROW] > row:
            layer -= 1
        first, shift = max(start, table.rows[row, OFFSET]), table.layers[layer, SHIFT]
        if first < end:
            budget = table.layers[layer, LEAST_BUDGET] + row - table.layers[layer, FIRST_ROW]
            room = table.rows[row, LEAST_ROOM] + first - table.rows[row, OFFSET]
            _play_row(
                problem, table, layer, budget, room, table.entries[first + shift : end + shift]
            )
        end, row = first, row - 1


@inlined
def _is_missing(table: Table, layer: int, budget: int) -> bool:
    if table.layers[layer, SHIFT] != FORGOTTEN:
        return False
    row = _row_number(table, layer, budget)
    return bool(
        row >= 0 and not table.moved[row] and table.rows[row + 1, OFFSET] > table.rows[row, OFFSET]
    )


@inlined
def recall(problem: Problem, table: Table, layer: int, budget: int) -> int:
    """Make sure that a row is there. Return the cells played."""
    return _replay(problem, table, layer, budget) if _is_missing(table, layer, budget) else 0


@subkernel
def _replay(problem: Problem, table: Table, layer: int, budget: int) -> int:
    """Play a missing row, after all the missing rows that it rests on."""
    at, cells = table.registers, 0
    while _is_missing(table, layer, budget):
        if cells == 0 and at[FREE] + at[HEADROOM] > at[SCRATCH_END]:
            for row in range(table.moved.size):
                table.moved[row] = 0
            at[FREE] = at[SCRATCH]
        deep, left = layer, budget
        while True:
            left = min(left, table.layers[deep, AMPLE])
            if not _is_missing(table, deep + 1, left):
                if not _is_missing(table, deep + 1, left - problem.costs[deep]):
                    break
                left -= problem.costs[deep]
            deep += 1
        row = _row_number(table, deep, left)
        length = table.rows[row + 1, OFFSET] - table.rows[row, OFFSET]
        _play_row(
            problem,
            table,
            deep,
            left,
            table.rows[row, LEAST_ROOM],
            table.entries[at[FREE] : at[FREE] + length],
        )
        table.moved[row] = at[FREE] - table.rows[row, OFFSET] - FORGOTTEN
        at[FREE] += length
        cells += length
    return cells


@kernel
def look_up(problem: Problem, table: Table, layer: int, budget: int, room: int) -> int:
    recall(problem, table, layer, budget)
    least, end, origin = find_row(table, layer, budget)
    return wide(table.entries[origin + room]) if least <= room < end else table.cap
