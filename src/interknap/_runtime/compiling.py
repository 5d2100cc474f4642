"""A clock that stands still while kernels compile, and a hook that announces compiling."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter

# The seconds spent paused, and when the current pause began. One tuple, so reads are atomic.
_pause: tuple[float, float | None] = (0.0, None)

#: Called before a kernel is compiled (not when one is loaded from the cache).
on_compile: ContextVar[Callable[[], None] | None] = ContextVar("on_compile", default=None)


def clock() -> float:
    """Seconds from an arbitrary start, without the time spent compiling or loading kernels."""
    total, since = _pause
    return (perf_counter() if since is None else since) - total


@contextmanager
def paused_clock() -> Iterator[None]:
    """Stop the clock. The caller holds Numba's compiler lock, so pauses can only nest."""
    global _pause
    total, since = _pause
    if since is not None:
        yield
        return
    since = perf_counter()
    try:
        _pause = (total, since)
        yield
    finally:
        _pause = (total + perf_counter() - since, None)
