"""Compile every kernel once, in a process for each core. Numba itself uses only one.

A solve that misses a kernel starts a *foreman*, unless the cache's folder already has one. The
foreman runs the compilers of `compiler.py` until all kernels are there. The solve asks for each
kernel that it misses, and goes on as soon as that one is ready. So the foreman may outlive it.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from interknap._runtime import cache
from interknap._runtime.compiling import SINGLY, log
from interknap._runtime.locks import try_lock, unlock
from interknap._runtime.machine import available_memory, usable_cores
from interknap._runtime.processes import start_python

#: The ending of an empty file that asks for the kernel of the same name.
WANTED = ".wanted"

_FOREMAN = "from interknap._runtime.compilers import oversee; oversee({folder!r}, {program!r})"
_COMPILER = (
    "import gc; gc.disable(); "  # nearly all that Numba allocates lives on
    "from interknap._engine.warm_up import STAGES; "
    "from interknap._runtime.compiler import compile_share; "
    "compile_share(STAGES, {folder!r}, {claims!r})"
)
# The first is held by the foreman, and the second by whoever looks for one or is starting one.
_AT_WORK, _LOOKING = "compiling.lock", "starting.lock"
_BYTES_EACH = 400 << 20  # a compiler grows to about 300 MB
_MOST_COMPILERS = 12  # by then the longest single kernel is all that is waited for
_POLL_SECONDS = 0.02  # a solve waits for a dozen kernels in turn
_LONGEST_WAIT = 600.0  # seconds in all, after which the compilers are taken to be stuck

_has_tried = False  # a process starts compilers once, since what failed would fail again
_seconds_waited = 0.0
_foreman: subprocess.Popen[bytes] | None = None


def wait_for(name: str, and_the_rest: bool) -> None:
    """Return once the cache has this file, or once nobody is going to compile it."""
    try:
        if folder := cache.writable_folder():
            _wait_in(folder, name, and_the_rest)
        else:
            _compile_into_memory(name)
    except OSError as error:
        log.debug("no compiler could be started: %s", error)
    except KeyboardInterrupt:
        _dismiss_foreman()
        raise


def _wait_in(folder: Path, name: str, and_the_rest: bool) -> None:
    global _seconds_waited
    request, began = (folder / name).with_suffix(WANTED), time.monotonic()
    try:
        while _seconds_waited + time.monotonic() - began < _LONGEST_WAIT:
            request.touch()  # again, as another process that wanted it may have given up
            with _held(folder / _LOOKING) as is_my_turn:
                is_at_work = not is_my_turn or _has_foreman(folder)
                if not (and_the_rest and is_at_work) and cache.read(name) is not None:
                    return
                if not is_at_work and not _start_foreman(folder):
                    return
            time.sleep(_POLL_SECONDS)
    finally:
        _seconds_waited += time.monotonic() - began
        request.unlink(missing_ok=True)


@contextmanager
def _held(path: Path) -> Iterator[bool]:
    """Take a lock if it is free, and say whether it was."""
    with open(path, "ab") as stream:
        is_held = try_lock(stream)
        try:
            yield is_held
        finally:
            if is_held:
                unlock(stream)


def _has_foreman(folder: Path) -> bool:
    if _foreman and _foreman.returncode is None:  # which also tells where locks do not work
        return True
    with _held(folder / _AT_WORK) as is_free:
        return not is_free


def _start_foreman(folder: Path) -> bool:
    global _foreman, _has_tried
    if _has_tried:
        return False
    _has_tried = True
    # It gets none of our streams, or whoever reads them would wait for it too.
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    foreman = start_python(_FOREMAN.format(folder=str(folder), program=_COMPILER), {}, **streams)
    try:
        Thread(target=foreman.wait, name="interknap-foreman", daemon=True).start()
    except RuntimeError as error:  # no more threads are allowed
        with foreman:
            foreman.kill()
        raise OSError(error) from error
    _foreman = foreman
    assert foreman.stdout
    with foreman.stdout:
        foreman.stdout.read(1)  # it has the lock now, or has failed
    return True


def _dismiss_foreman() -> None:
    """What is finished stays in the cache, and a later solve may take up the rest."""
    global _has_tried
    _has_tried = False
    if _foreman:
        _foreman.terminate()
        _foreman.wait()


def _disown_foreman() -> None:
    global _foreman
    _foreman = None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_foreman)  # a child would never see it end


def _compile_into_memory(name: str) -> None:
    global _has_tried
    if not _has_tried:
        with TemporaryDirectory(prefix="interknap-", ignore_cleanup_errors=True) as scratch:
            Path(scratch, name).with_suffix(WANTED).touch()
            _run_compilers(Path(scratch), _COMPILER)
            cache.keep_in_memory(Path(scratch))
        _has_tried = True


def oversee(folder: str, program: str) -> None:
    """The foreman's program."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with _held(Path(folder, _AT_WORK)) as is_held:
        if is_held:
            os.write(1, b".")
            _run_compilers(Path(folder), program)


def _run_compilers(folder: Path, program: str) -> None:
    """Until they are done or stuck, or the folder is removed."""
    count = max(1, min(usable_cores(), _MOST_COMPILERS, available_memory() // _BYTES_EACH))
    variables = {"INTERKNAP_CACHE_DIR": str(folder), "INTERKNAP_COMPILE": SINGLY}
    give_up = time.monotonic() + _LONGEST_WAIT
    with ExitStack() as stack:
        complaints = stack.enter_context(open(folder / "compiling.log", "wb"))
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": complaints}
        scratch = TemporaryDirectory(prefix="interknap-", ignore_cleanup_errors=True)
        claims, compilers = stack.enter_context(scratch), []
        program = program.format(folder=str(folder), claims=claims)
        for _ in range(count):
            compilers.append(stack.enter_context(start_python(program, variables, **streams)))
            stack.callback(compilers[-1].kill)
        while any(compiler.poll() is None for compiler in compilers):
            if not folder.is_dir() or time.monotonic() > give_up:
                return
            time.sleep(_POLL_SECONDS)
