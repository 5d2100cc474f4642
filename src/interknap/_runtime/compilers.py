"""Compile every kernel at once, in a process for each core. Numba itself uses only one."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from interknap._runtime import cache
from interknap._runtime.compiling import SINGLY, log
from interknap._runtime.locks import try_lock, unlock
from interknap._runtime.machine import available_memory, usable_cores
from interknap._runtime.processes import start_python

_PROGRAM = (
    "from interknap._engine.warm_up import warm_up; "
    "from interknap._runtime.compiler import compile_share; "
    "compile_share(warm_up, {claims!r}, {place})"
)
_BYTES_EACH = 400 << 20  # a compiler grows to about 300 MB
_MOST_COMPILERS = 12  # by then the longest single kernel is all that is waited for
_POLL_SECONDS = 0.05  # on Windows, Ctrl-C cannot end a wait
_LONGEST_WAIT = 600.0  # seconds, after which a process that holds the turn is taken to be stuck


@contextmanager
def turn_to_compile() -> Iterator[None]:
    """Wait for any process that is filling the same folder, such as a batch's other workers."""
    with ExitStack() as stack:
        with suppress(OSError):
            if folder := cache.writable_folder():
                stream = stack.enter_context(open(folder / "compiling.lock", "ab"))
                stack.callback(unlock, stream)
                give_up = time.monotonic() + _LONGEST_WAIT
                while not try_lock(stream) and time.monotonic() < give_up:
                    time.sleep(_POLL_SECONDS)
        yield


def compile_everything() -> None:
    """Fill the cache. Whatever this fails to compile is left to be compiled on first use."""
    count = max(1, min(usable_cores(), _MOST_COMPILERS, available_memory() // _BYTES_EACH))
    try:
        with TemporaryDirectory(prefix="interknap-", ignore_cleanup_errors=True) as scratch:
            folder = cache.writable_folder()
            _run_compilers(count, Path(scratch), folder or Path(scratch))
            cache.keep_in_memory(Path(scratch))
    except OSError as error:
        log.debug("no compiler could be started: %s", error)


def _run_compilers(count: int, scratch: Path, folder: Path) -> None:
    variables = {"INTERKNAP_CACHE_DIR": str(folder), "INTERKNAP_COMPILE": SINGLY}
    with ExitStack() as stack:
        complaints = stack.enter_context(open(scratch / "complaints", "a+b"))
        compilers = []
        for number in range(count):
            program = _PROGRAM.format(claims=str(scratch), place=number / count)
            streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": complaints}
            compilers.append(stack.enter_context(start_python(program, variables, **streams)))
            stack.callback(compilers[-1].kill)  # after Ctrl-C, what is finished stays in the cache
        while any(compiler.poll() is None for compiler in compilers):
            time.sleep(_POLL_SECONDS)
        if any(compiler.returncode for compiler in compilers):
            complaints.seek(0)
            log.debug("a compiler failed: %s", complaints.read().decode(errors="replace"))
