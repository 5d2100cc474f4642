"""No command recommends a block that changes nothing."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any

from interknap._cli.outputs import INTERRUPTED
from interknap._cli.solve_options import solve_options

if TYPE_CHECKING:
    from interknap._model.instance import Instance
    from interknap._questions.idle import Answer

# What the tests of the blocks get after a search that used all the time. It is too short for a
# person to mind, and enough for ordinary tables of 1,000 rows.
GRACE_SECONDS = 0.25
# A long search leaves them this share of the limit, which its result hardly feels.
_SHARE = 0.02


def search_options(args: argparse.Namespace) -> dict[str, Any]:
    """`solve_options`, less the time that is kept for `without_idle_blocks`."""
    options = solve_options(args)
    if args.time_limit is not None and args.time_limit * _SHARE > GRACE_SECONDS:
        options["time_limit"] = args.time_limit * (1 - _SHARE)
    return options


def without_idle_blocks(
    instance: Instance,
    answer: Answer,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    *,
    is_cheapest: bool = False,
) -> tuple[Answer, int]:
    """The answer to recommend, and the exit code. A note says if a limit left blocks untested."""
    from interknap._cli.progress import describe_share, live_line
    from interknap._cli.summary import STOPS
    from interknap._questions.idle import drop_idle_blocks

    if answer.status == "interrupted":
        time_limit = 0.0
    left = None if time_limit is None else max(time_limit - answer.seconds, GRACE_SECONDS)
    with live_line(describe_share) as show:
        answer, stopped = drop_idle_blocks(
            instance,
            answer,
            is_cheapest=is_cheapest,
            time_limit=left,
            memory_limit=memory_limit,
            on_progress=show,
        )
    if stopped and sys.stderr:
        reason = STOPS.get(stopped, "cut short")
        note = f"some blocks may change nothing: testing them was {reason}"
        print(f"interknap: note: {note}", file=sys.stderr)
    return answer, INTERRUPTED if stopped == "interrupted" else 0
