"""Outline a corridor's table, spending on a narrow corridor in step with what it can save."""

from interknap._engine.bounds.corridor import rough_cells, trace_corridor
from interknap._engine.bounds.lp import Relaxation, critical_items_below
from interknap._engine.bounds.outline import Outline, Shape, corridor_outline
from interknap._engine.bounds.planes import Game
from interknap._engine.run import Run

_MOST_LAYERS = 200_000  # one pass over more would overrun a time limit
_LARGEST = 1 << 50  # budgets and rooms must be exact as floats
_TILTS = ((1.0,), (1.0, 4.0, 16.0))


def survey(
    run: Run, relaxation: Relaxation, game: Game, target: int, shape: Shape
) -> Outline | None:
    """The rows that blockings worth less than `target` need, or None if there are too many."""
    criticals = critical_items_below(relaxation, target)
    if not criticals.size or max(run.problem.budget, run.problem.capacity) > _LARGEST:
        return None
    layers = int(criticals.max())
    if layers > _MOST_LAYERS or not run.fits(600 * layers):
        return None
    run.enter("corridor")
    corridor = trace_corridor(run, relaxation, game, criticals, target, ())
    one_tilt = 4 * criticals.size * (game.gains.size // 2 + 300 * layers + 20_000)
    saving = rough_cells(corridor, run.problem, shape.slack) / 8
    if not run.fits(saving / 16):  # even if tilts were to save most of it
        return None
    if saving > one_tilt:
        tilts = _TILTS[saving > 10 * one_tilt]
        corridor = trace_corridor(run, relaxation, game, criticals, target, tilts)
    return corridor_outline(run, corridor, shape)
