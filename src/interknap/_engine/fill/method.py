"""The method for profits that equal weights: a quick proof, blockings, more proofs, a search."""

from contextlib import suppress
from itertools import count

from interknap._engine.fill.classes import Classes, group
from interknap._engine.fill.leaders import by_count, by_residue, moduli
from interknap._engine.fill.proofs import direct_bound, multiples, reaches
from interknap._engine.fill.search import OutOfRoom, Search
from interknap._engine.run import Run

_FEW_ITEMS = 24  # which the general search enumerates faster than long covers are built
_LONG_COVER = 50_000
_SMALL_GAME = 2_000_000  # cells: one slice of search is then likely to beat the dearer proofs
_HEAVIEST = 1 << 20
_PROBE_EVERY = 8  # slices


def solve_fill(run: Run) -> None:
    """Work until `run.check` raises, or return if the weights are too large for dense rows."""
    run.enter("fill")
    run.check()
    problem = run.problem
    classes = group(problem)
    run.note_root(direct_bound(problem, classes, run.cutoff, run.check))
    run.check()
    few = problem.weights.size <= _FEW_ITEMS and problem.capacity > _LONG_COVER
    searchable = not few and classes.weights[-1] <= _HEAVIEST
    main = None
    if searchable and problem.weights.size * problem.capacity <= _SMALL_GAME:
        with suppress(OutOfRoom):
            begun = Search(run, classes, run.cutoff)
            begun.advance()
            main = begun
        run.check()
    _try_structures(run)
    if reaches(problem, run.cutoff, run.check):
        run.prove(run.cutoff)
    run.check()
    if searchable:
        with suppress(OutOfRoom):
            _search(run, classes, main or Search(run, classes, run.cutoff))


def _try_structures(run: Run) -> None:
    """Offer the structured blockings that are sure to help, with the bounds that match them."""
    problem = run.problem
    for most, blocked in by_count(problem):
        if most < run.value:
            run.offer(blocked)
        run.check()
    for modulus in moduli(problem, run.check):
        most, blocked = by_residue(problem, modulus)
        if most < run.value:
            run.offer(blocked)
        target = min(-(-run.cutoff // modulus), problem.capacity // modulus)
        if target * modulus > run.bound and reaches(multiples(problem, modulus), target, run.check):
            run.prove(target * modulus)


def _search(run: Run, classes: Classes, main: Search) -> None:
    """Search for the optimum. Now and then, search for a lower target to raise the bound."""
    run.enter("search")
    probe = None
    for turn in count(1):
        halfway = (run.bound + run.cutoff + 1) // 2
        if turn % _PROBE_EVERY or halfway == run.cutoff:
            main.advance()
        else:
            probe = probe or Search(run, classes, halfway)
            if probe.advance():
                probe = None
        run.check()
