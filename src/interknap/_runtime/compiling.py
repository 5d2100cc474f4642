"""What the rest of the package sees of compiling: a setting, a message and a clock that stops."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock
from time import perf_counter

from interknap._model.errors import InputError

#: The values of ``INTERKNAP_COMPILE``, which docs/architecture.md describes.
AUTO, ALWAYS, SINGLY, NEVER = "auto", "always", "singly", "never"

COMPILING = "compiling for this machine, which happens once and is not counted in time limits"

#: It says, at the level INFO, why the package is waiting.
log = logging.getLogger("interknap")

#: Held while a kernel is compiled, loaded or run uncompiled.
lock = RLock()

# The seconds spent paused, and when the current pause began. One tuple, so reads are atomic.
_pause: tuple[float, float | None] = (0.0, None)

_is_timed = False

if hasattr(os, "register_at_fork"):
    # A child forked while another thread holds the lock would wait for it for ever.
    os.register_at_fork(
        before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
    )


class InternalsChanged(Exception):
    """A private part of Numba has failed before a kernel began, and public Numba takes over."""


def mode() -> str:
    """When kernels are compiled."""
    if os.environ.get("NUMBA_DISABLE_JIT", "") not in ("", "0"):
        return NEVER
    chosen = os.environ.get("INTERKNAP_COMPILE", "").strip().lower() or AUTO
    if chosen not in (AUTO, ALWAYS, SINGLY, NEVER):
        raise InputError(f"INTERKNAP_COMPILE is {chosen!r}; use auto, always, singly or never")
    return chosen


def expect_timing() -> None:
    """Say that this process times its solves."""
    global _is_timed
    _is_timed = True


def is_timed() -> bool:
    """Then no kernel runs uncompiled, and a wait for one lasts until all are compiled."""
    return _is_timed or mode() == ALWAYS


def clock() -> float:
    """Seconds from an arbitrary start, without those spent on kernels that were not ready.

    Time limits use it, so that a run gets as far on its first day as on any other.
    """
    total, since = _pause
    return (perf_counter() if since is None else since) - total


@contextmanager
def paused_clock() -> Iterator[None]:
    """Stop the clock. This takes the lock, so pauses can only nest."""
    global _pause
    with lock:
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
