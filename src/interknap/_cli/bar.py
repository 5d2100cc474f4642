"""A progress bar for work that comes in a known number of pieces."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function of the number done and the total. It draws only on a terminal."""
    with ExitStack() as stack:
        bar: Any = None

        def advance(done: int, total: int) -> None:
            nonlocal bar
            if bar is not None:
                bar.update(done - bar.n)
            elif sys.stderr and sys.stderr.isatty():
                from tqdm import tqdm

                bar = stack.enter_context(tqdm(total=total, initial=done, unit=unit, leave=False))

        yield advance
