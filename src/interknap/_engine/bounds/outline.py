"""Which rows a table needs: all that can be reached, or those around a corridor."""

from typing import NamedTuple

import numpy as np

from interknap._engine.bounds.corridor import Corridor, budget_ranges, cut_rows, room_ranges
from interknap._engine.bounds.grid import Grid
from interknap._engine.problem import Floats, Ints, Problem
from interknap._engine.run import Run
from interknap._runtime.kernel import kernel, wide

# Columns of `Outline.layers`. A budget above AMPLE, or a room from TOP on, counts as no more
# than that. SHIFT is the table's to set.
FIRST_ROW, LEAST_BUDGET, AMPLE, TOP, SHIFT = range(5)
# Columns of `Outline.rows`: the least room, and the cells in all rows before.
LEAST_ROOM, OFFSET = range(2)

_MOST_ROWS = 12_000_000  # laying out more would overrun a time limit
_ROW_BYTES = 40
_ROW_CELLS = 200  # starting a row costs as much as playing this many cells


class Outline(NamedTuple):
    layers: Ints  # one for each item, one for the end, and one that closes the last
    rows: Ints  # with one more that closes the last
    split: int  # before this layer the follower takes every item that fits

    @property
    def cells(self) -> int:
        return int(self.rows[-1, OFFSET])


class Shape(NamedTuple):
    """How much freedom a corridor's table leaves the follower."""

    lead: int  # the split is this many items before the first critical one
    slack: int  # the most room that the follower may free among the decided items
    box: bool  # each layer is a rectangle, so that more budget never raises an entry


def _blank(
    run: Run, least: Ints | Floats, most: Ints | Floats, tops: Ints | Floats, split: int
) -> Outline | None:
    heights = np.maximum(0, most - least + 1)
    rows = heights.sum(dtype=float)
    if rows > _MOST_ROWS or not run.fits(_ROW_BYTES * rows) or rows * tops.max() > 2.0**50:
        return None
    layers = np.zeros((heights.size + 1, 5), np.int64)
    layers[1:, FIRST_ROW] = np.cumsum(heights)
    layers[:-1, LEAST_BUDGET], layers[:-1, TOP] = least, tops
    layers[:, AMPLE] = run.problem.budget
    return Outline(layers, np.zeros((int(rows) + 1, 2), np.int64), split)


def _lay_boxes(
    outline: Outline, ample: Ints | Floats, starts: Ints | Floats, ends: Ints | Floats
) -> None:
    heights = np.diff(outline.layers[:, FIRST_ROW])
    outline.layers[:-1, AMPLE] = ample
    outline.rows[:-1, LEAST_ROOM] = np.repeat(starts, heights)
    lengths = np.maximum(0, ends - starts).astype(np.int64)
    np.cumsum(np.repeat(lengths, heights), out=outline.rows[1:, OFFSET])


def _spent(problem: Problem) -> Ints:
    """For each layer, the cost of all blockable items before it."""
    return np.concatenate(([0], np.cumsum(problem.costs * (problem.costs <= problem.budget))))


def _reachable(exact: Problem, grid: Grid) -> tuple[Ints, Ints, Ints]:
    """Each layer's least budget, ample budget and least room."""
    _, weights, _, capacity, budget = grid.problem
    spent = _spent(grid.problem)
    # A search looks up its true budget, which can fall faster than the grid's rounded costs.
    least = np.maximum(0, exact.budget - _spent(exact)) // grid.cost_unit
    ample = np.minimum(budget, spent[-1] - spent)
    least_rooms = np.maximum(0, capacity - np.concatenate(([0], np.cumsum(weights))))
    return np.minimum(least, ample), ample, least_rooms


def full_cells(problem: Problem) -> float:
    """The work for the table of every state, in cells."""
    least, ample, least_rooms = _reachable(problem, Grid(problem))
    return float(((ample - least + 1.0) * (problem.capacity + _ROW_CELLS - least_rooms)).sum())


def full_outline(run: Run, grid: Grid, split: int) -> Outline | None:
    """Every state that can be reached, or None if there are far too many."""
    least, ample, least_rooms = _reachable(run.problem, grid)
    outline = _blank(run, least, ample, np.full(least.size, grid.problem.capacity + 1), split)
    if outline is not None:
        _lay_boxes(outline, ample, least_rooms, outline.layers[:-1, TOP])
    return outline


def corridor_outline(run: Run, corridor: Corridor, shape: Shape) -> Outline | None:
    """Every state in which a blocking that stays in the corridor can be looked up.

    Before the split the follower takes everything, so a row is the corridor's interval, widened
    upwards by the slack. From the split on the follower may skip, so a row reaches up to the
    most room there was at the split, and past a critical item down to no room.
    """
    problem = run.problem
    size, last = problem.profits.size, corridor.limits.shape[0] - 1
    split = max(0, corridor.first_critical - shape.lead)
    past = np.full(size + 1, -1.0)
    past[1 : last + 2] = corridor.budgets_past
    past = np.maximum.accumulate(past)
    least, most = np.zeros(size + 1), past.copy()
    least[: last + 1], most[: last + 1] = budget_ranges(corridor, problem.budget)
    least[past >= 0], most = 0, np.maximum(most, past)

    tops = np.full(size + 1, problem.capacity + 1.0)
    low, high = room_ranges(corridor, problem.capacity)
    top = min(problem.capacity, high[split] + shape.slack) + 1
    tops[last + 2 :] = _falling_tops(problem, last + 1, top, past[-1], shape.slack)
    outline = _blank(run, least, most, tops, split)
    if outline is not None and shape.box:
        ends, starts = np.minimum(tops, top), np.zeros(size + 1)
        ends[:split] = np.minimum(tops[:split], high[:split] + shape.slack + 1)
        starts[: last + 1] = low * (past[: last + 1] < 0)
        _lay_boxes(outline, most, starts, ends)
    elif outline is not None:
        scratch = np.empty((3, int(np.diff(outline.layers[:, FIRST_ROW]).max()) + 1))
        layer = 0
        while layer <= size:
            run.check()
            layer = _lay_rows(corridor, past, shape.slack, outline, scratch, layer)
    return outline


def _falling_tops(problem: Problem, first: int, top: float, budget: float, slack: int) -> Floats:
    """Past the last critical item, room that the follower could have used by now is dropped.

    Any tops are valid. They fall only by the weights that the leader would find dear to block,
    or else the table would reward a leader who keeps the room high until it is lost.
    """
    weights, costs = problem.weights[first:].astype(float), problem.costs[first:].astype(float)
    floor = slack + float(problem.weights.max())
    near = int(np.searchsorted(np.cumsum(weights), 3 * top)) + 1
    order = np.argsort(costs[:near] / (weights[:near] + 1))
    weights[order[np.cumsum(costs[order]) - costs[order] < budget]] = 0
    return np.minimum(top, np.maximum(floor, top + slack - np.cumsum(weights)))


@kernel
def _lay_rows(
    corridor: Corridor, past: Floats, slack: int, outline: Outline, scratch: Floats, layer: int
) -> int:
    """Lay out some layers from `layer` on, and return the next."""
    layers, rows, at_split = outline.layers, outline.rows, scratch[2]
    stop = layers[layer, FIRST_ROW] + 1_000_000
    while layer < past.size and layers[layer, FIRST_ROW] < stop:
        first, top = layers[layer, FIRST_ROW], layers[layer, TOP]
        budget, height = layers[layer, LEAST_BUDGET], layers[layer + 1, FIRST_ROW] - first
        least, most = scratch[0][:height], scratch[1][:height]
        in_corridor = layer < corridor.limits.shape[0]
        for row in range(height):
            least[row], most[row] = 0.0, top - 1.0 if in_corridor else -1.0
        if in_corridor:
            cut_rows(corridor, layer, budget, least, most)
        if layer == outline.split:
            highest = -1.0  # the most room with this budget or any higher one
            for row in range(at_split.size - 1, -1, -1):
                if row < height and least[row] <= most[row]:
                    highest = max(highest, most[row])
                at_split[row] = highest
        for row in range(height):
            is_past = budget + row <= past[layer]
            low, high = 0.0 if is_past else np.ceil(least[row]), most[row]
            used = is_past or low <= high
            if layer >= outline.split:
                split_row = budget + row - layers[outline.split, LEAST_BUDGET]
                high = at_split[min(at_split.size - 1, max(0, split_row))]
            length = min(top, wide(high) + 1 + slack) - wide(low) if used and low <= high else 0
            rows[first + row, LEAST_ROOM] = wide(low) if length else 0
            rows[first + row + 1, OFFSET] = rows[first + row, OFFSET] + length
        layer += 1
    return layer
