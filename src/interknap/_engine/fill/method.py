"""The method for profits that equal weights: proofs first, then structured blockings, then search."""

from contextlib import suppress
from itertools import chain, count

from interknap._engine.fill.classes import Classes, group
from interknap._engine.fill.leaders import by_count, by_residue
from interknap._engine.fill.pairs import PairProof
from interknap._engine.fill.search import OutOfRoom, Search
from interknap._engine.run import Run

_FEW_ITEMS = 24  # which the general search enumerates faster than long covers are built
_LONG_COVER = 50_000
_HEAVIEST = 1 << 20
_PROBE_EVERY = 8  # slices


def solve_fill(run: Run) -> None:
    """Work until `run.check` raises, or return if the weights are too large for dense rows."""
    run.enter("fill")
    run.check()
    problem = run.problem
    classes = group(problem)
    proof = PairProof(problem, classes, problem.budget + 1, run.check)
    if run.cutoff <= problem.capacity and proof.proves(run.cutoff):
        run.prove(run.cutoff)
    run.check()
    for most, blocked in chain(by_residue(problem), by_count(problem)):
        if most < run.value:
            run.offer(blocked)
        run.check()
    low, high = run.bound, min(run.cutoff, problem.capacity)
    while low < high:
        target = high if high == run.cutoff else (low + high + 1) // 2
        if proof.proves(target):
            low = target
        else:
            high = target - 1
    run.note_root(low)
    run.check()
    few = problem.weights.size <= _FEW_ITEMS and problem.capacity > _LONG_COVER
    if not few and classes.weights[-1] <= _HEAVIEST and run.value <= problem.capacity:
        with suppress(OutOfRoom):
            _search(run, classes)


def _search(run: Run, classes: Classes) -> None:
    """Search for the optimum. Now and then, search for a lower target to raise the bound."""
    run.enter("search")
    main = Search(run, classes, run.cutoff)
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
