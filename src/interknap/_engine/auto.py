"""The default method: rounds of rising targets, each won with the cheapest bound that will do.

A round finds the best blocking worth less than its target, or proves that there is none. When
its search has cost about as much as the next stronger bound would, that bound is built and the
round starts again.
"""

import math

from interknap._engine.bounds.lp import Relaxation
from interknap._engine.comb import solve_greedy
from interknap._engine.fill.method import solve_fill
from interknap._engine.ladder.planes import Planes
from interknap._engine.ladder.tables import Tables
from interknap._engine.ladder.upgrade import SHORT, Upgrade
from interknap._engine.run import Run
from interknap._engine.search.hunt import Hunt

_TURN = 200_000_000  # work, after which the other bound's search has a go
_NO_UPGRADE = Upgrade(math.inf, lambda: None)


def solve_auto(run: Run) -> None:
    relaxation = solve_greedy(run)
    if (run.problem.profits == run.problem.weights).all():
        solve_fill(run)
    climb(run, relaxation)


def climb(run: Run, relaxation: Relaxation) -> None:
    """Play rounds until `Run.check` raises."""
    planes = Planes(run, relaxation)
    tables = Tables(run, planes)
    step, last_work = planes.grain, 0
    while True:
        run.check()
        if (full := tables.full_upgrade()).work <= 0:
            full.build()
            continue
        before = run.bound
        target = run.cutoff if run.cutoff - before <= 2 * step else before + step
        planes.sharpen(target)
        if run.bound > before:
            step = 4 * step if run.bound >= target else 2 * planes.grain
            continue
        if planes.round_down(target):
            continue
        upgrade = min(
            [*planes.upgrades(target), *tables.upgrades(target)],
            key=lambda each: each.work,
            default=_NO_UPGRADE,
        )
        hunts = [(planes.hunt(target), 1.0), *tables.hunts(target)]
        won = _race(hunts, upgrade.work)
        work = sum(hunt.work for hunt, _ in hunts)
        tables.work += work + SHORT
        if won:
            # Work grows steeply with the target, so the step grows only while rounds stay cheap.
            step *= 4 if work < SHORT else 2 if work < 4 * last_work or len(hunts) > 1 else 1
            last_work = work
        else:
            del hunts  # and with them a table that the upgrade replaces
            tables.work += work  # an upgrade costs about as much as the wait for it
            upgrade.build()
            step = max(step, 2 * planes.grain)


def _race(hunts: list[tuple[Hunt, float]], effort: float) -> bool:
    """Share the effort between hunts in proportion. Return whether one of them won."""
    hunts = sorted(hunts, key=lambda pair: -pair[1])
    total = sum(share for _, share in hunts)
    while (left := effort - sum(hunt.work for hunt, _ in hunts)) > 0:
        if any(hunt.pursue(min(left, _TURN) * share / total) for hunt, share in hunts):
            return True
    return False
