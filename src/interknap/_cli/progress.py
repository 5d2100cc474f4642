"""One live line on a terminal's standard error, which a quick run never shows."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from interknap._model.numbers import spell
from interknap._model.result import Progress
from interknap._runtime.compiling import clock

Report = TypeVar("Report")

QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1


@contextmanager
def live_line(describe: Callable[[Report], str]) -> Iterator[Callable[[Report], None] | None]:
    """Give an ``on_progress`` callback, or None where no person is watching."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    line = None
    began = clock()
    due = began + QUIET_SECONDS

    def show(report: Report) -> None:
        nonlocal line, due
        if (now := clock()) < due:
            return
        due = now + _REDRAW_SECONDS
        if line is None:
            from tqdm import tqdm

            line = tqdm(bar_format="{desc}", leave=False, dynamic_ncols=True)
        line.set_description_str(f"{now - began:.1f} s  {describe(report)}")

    try:
        yield show
    finally:
        if line is not None:
            line.close()


def describe_bounds(progress: Progress) -> str:
    bounds = f"value {spell(progress.value)}  bound {spell(progress.bound)}"
    return f"{bounds}  {progress.nodes:,} nodes  {progress.phase}"


def describe_share(share_done: float) -> str:
    return f"{share_done:.0%} done; Ctrl-C keeps what is known"
