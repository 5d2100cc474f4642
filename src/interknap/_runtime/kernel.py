"""The decorators that turn Python functions into machine code.

A kernel does a bounded slice of work on arrays that Python allocated, releases the GIL and
returns plain numbers. That is what gives time limits, Ctrl-C, progress and threads. Kernels
cannot allocate: without Numba's reference counting, slices and named tuples of arrays are free.
"""

import os
from collections.abc import Callable
from contextvars import copy_context
from functools import partial
from threading import Thread
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from interknap._runtime.cache import KernelCache
from interknap._runtime.compiling import paused_clock
from interknap._runtime.team import Errand

Function = TypeVar("Function", bound=Callable[..., Any])

#: A signed 64-bit integer. Inside kernels `int` leaves narrow and unsigned types as they are, and
#: a literal argument compiles its callee once more.
wide = cast(Callable[[Any], int], np.int64)

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would wait for that thread's lock for ever.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )


def kernel(function: Function) -> Function:
    """Compile, on first use, a function that Python calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT
        return function
    dispatcher._cache = KernelCache(function)
    dispatcher._compile_for_args = partial(_compile_undisturbed, dispatcher._compile_for_args)
    return cast(Function, dispatcher)


def _compile_undisturbed(compile_for: Callable[..., Any], *arguments: Any) -> Any:
    """Compile or load off the clock, and on a thread that Ctrl-C cannot reach.

    An interrupt inside Numba or LLVM is swallowed, or leaves them broken for later solves. This
    way it only ends the wait, and the kernel is still finished and cached.
    """
    errand = Errand(copy_context().run, _compile_off_the_clock, compile_for, arguments)
    try:
        Thread(target=errand.run, name="interknap-compiler").start()
    except RuntimeError:  # no more threads are allowed
        errand.run()
    return errand.outcome()


def _compile_off_the_clock(compile_for: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    with global_compiler_lock, paused_clock():
        return compile_for(*arguments)


def _callee(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function))


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached as part of its callers."""
    return _callee(function)


def inlined(function: Function) -> Function:
    """A `subkernel` for inner loops, where a call would copy every field of its named tuples."""
    return _callee(function, forceinline=True)


def summing_subkernel(function: Function) -> Function:
    """A `subkernel` whose float sums may be added in any order, and so as vectors."""
    return _callee(function, fastmath={"reassoc", "nsz"})
