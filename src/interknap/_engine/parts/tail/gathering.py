"""From the crossings of one stage to those of the next, which follow the cells of a finer table."""

from functools import partial
from operator import attrgetter

import numpy as np

from interknap._engine.parts.linear.lp import Relaxation
from interknap._engine.parts.table.entries import Table, recall
from interknap._engine.parts.table.grid import Units
from interknap._engine.parts.table.heads import kept_value
from interknap._engine.parts.table.search import SharedTable
from interknap._engine.parts.table.sweep import STRIDE, reader
from interknap._engine.parts.tail.crossings import (
    CROSSING,
    CountRange,
    Prices,
    by_boundary,
    ending,
    joined,
    plane_at,
    select,
)
from interknap._engine.problem import Ints, Records
from interknap._engine.run import Run
from interknap._runtime.kernel import kernel, subkernel

_FIRST_CROSSINGS, _GROWTH = 1 << 10, 8  # room for those of one outline, which is redone if short
_COPIES = 3  # of a list, that splitting it by counts may make
_SLICE = 5_000_000  # work between checks of the limits
_WORTH_THREADS = 16 << 20  # bytes of a table; a smaller one is read in a few milliseconds
_CALL_WORK, _CROSSING_WORK = 20_000, 150  # the latter is mostly the first touch of its memory


def outlines_of(crossings: Records, earned: int) -> Records:
    """For each boundary item, one crossing around all of its own, with the lowest one's plane."""
    starts = np.flatnonzero(np.diff(crossings["boundary"], prepend=-1))
    lowest = np.array([each["bound"].argmin() for each in by_boundary(crossings)], np.int64)
    outlines: Records = crossings[starts + lowest]
    for field in "least_budget", "least_room":
        outlines[field] = np.minimum.reduceat(crossings[field], starts)
    for field in "most_budget", "most_room":
        outlines[field] = np.maximum.reduceat(crossings[field], starts)
    outlines["value"], outlines["slope"] = earned, 0
    return outlines


class _Share:
    """One thread's outlines, and the crossings that each has given so far."""

    def __init__(self, table: Table, outlines: Records, first: int) -> None:
        self._table, self._first, self._outlines = table, first, outlines
        self._last = np.empty(2 * table.problem.capacity + 2, np.int64)
        self.out, self.is_full = np.empty(_FIRST_CROSSINGS, CROSSING), False
        self.pieces: list[Records] = []

    @property
    def is_done(self) -> bool:
        return len(self.pieces) == self._outlines.size

    def advance(self, head: Relaxation, units: Units, most: float) -> int:
        total, self.is_full = 0, False
        while not self.is_done and not self.is_full and total < _SLICE:
            outline = self._outlines[len(self.pieces) :]
            layer = int(outline[0]["boundary"]) - self._first
            count, work = _cut_up(
                head, self._table, outline, layer, units, most, self.out, self._last
            )
            total, self.is_full = total + work + _CALL_WORK, count < 0
            if not self.is_full:
                self.pieces.append(select(self.out, slice(count)))
        return total


def gather(
    run: Run, head: Relaxation, shared: SharedTable, outlines: Records, target: int
) -> Records | None:
    """The live crossings of a table made for these outlines, or None if they do not fit.

    This uses each thread's scratch, so no search may have used the table yet.
    """
    threads = run.threads if shared.bytes >= _WORTH_THREADS else 1
    first = int(outlines[0]["boundary"])
    # The layers between two that are kept rest on the same replayed rows, so they go together.
    owners = (outlines["boundary"] - first) // STRIDE % threads
    shares = [
        _Share(reader(shared.table, thread), outlines[owners == thread], first)
        for thread in range(threads)
    ]
    advance = partial(_Share.advance, head=head, units=shared.grid.units, most=float(target - 1))
    run.enter("planes")
    while busy := [share for share in shares if not share.is_done]:
        run.check()
        run.work += sum(run.limits.team.map(advance, busy))
        found = sum(piece.nbytes for share in shares for piece in share.pieces)
        room = sum(share.out.nbytes * (_GROWTH if share.is_full else 1) for share in shares)
        if not run.fits(_COPIES * found + 2 * room):
            return None
        for share in filter(attrgetter("is_full"), shares):
            share.out = np.empty(_GROWTH * share.out.size, CROSSING)
    pieces = [iter(share.pieces) for share in shares]
    return run.limits.hold(joined(run.limits.team, [next(pieces[each]) for each in owners]))


@kernel
def _cut_up(
    head: Relaxation,
    table: Table,
    outline: Records,
    layer: int,
    units: Units,
    most: float,
    out: Records,
    last: Ints,
) -> tuple[int, int]:
    """Cut one wide crossing into the table's cells, and keep those that its plane leaves.

    Budgets with equal entries stay together. `last` is scratch for two numbers a room. Return how
    many crossings there are, or -1 if `out` is too short, and the work done.
    """
    whole, count, work = outline[0], 0, 0
    prices = Prices(whole["budget_price"], whole["weight_price"], 0.0)
    plane = plane_at(head, whole["boundary"], CountRange(0, whole["boundary"]), prices)[0]
    rooms = range(whole["least_room"] // units.weight, whole["most_room"] // units.weight + 1)
    for room in rooms:
        last[2 * room] = -1
    for row in range(whole["least_budget"] // units.cost, whole["most_budget"] // units.cost + 1):
        if count + rooms.stop - rooms.start > out.size:
            return -1, work
        work += recall(table, layer + 1, row) // 2 + 3 * (rooms.stop - rooms.start)
        most_budget = min(whole["most_budget"], (row + 1) * units.cost - 1)
        for room in rooms:
            value = kept_value(table, layer, row, room)
            if value != last[2 * room]:
                new = out[count]
                new["boundary"], new["value"] = (
                    whole["boundary"],
                    whole["value"] + units.profit * value,
                )
                new["least_budget"] = max(whole["least_budget"], row * units.cost)
                new["least_room"] = max(whole["least_room"], room * units.weight)
                new["most_room"] = min(whole["most_room"], (room + 1) * units.weight - 1)
                new["slope"] = 0
                new["bound"] = plane + ending(out, count, prices)
                new["budget_price"], new["weight_price"] = prices.budget, prices.weight
                last[2 * room], last[2 * room + 1] = value, count if new["bound"] <= most else -1
                count += new["bound"] <= most
            if last[2 * room + 1] >= 0:
                out[last[2 * room + 1]]["most_budget"] = most_budget
    return _join_rooms(out[:count]), work + _CROSSING_WORK * count


@subkernel
def _join_rooms(crossings: Records) -> int:
    """Join runs of single rooms along which the value is linear, as it is in an exact fill."""
    kept, slope = 0, 0
    for index in range(crossings.size):
        at, run = crossings[index], crossings[max(0, kept - 1)]
        length, rise = at["least_room"] - run["least_room"], at["value"] - run["value"]
        if (
            at["least_room"] == at["most_room"] == run["most_room"] + 1
            and at["least_budget"] == run["least_budget"]
            and at["most_budget"] == run["most_budget"]
            and rise % length == 0
            and rise // length == (run["slope"] if length > 1 else slope)
        ):
            run["most_room"], run["slope"] = at["most_room"], rise // length
            run["bound"] = min(run["bound"], at["bound"])
        else:
            slope = rise  # a run begins only where the same rise comes twice
            crossings[kept] = crossings[index]
            kept += 1
    return kept
