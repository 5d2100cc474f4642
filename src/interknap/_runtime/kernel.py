"""The decorators that turn Python functions into machine code, and the choice of when.

A kernel does a bounded slice of work on arrays that Python allocated, releases the GIL and
returns plain numbers. That is what gives time limits, Ctrl-C, progress and threads.
docs/architecture.md has the rules that it must follow.

Importing Numba takes longer than solving a small table in plain Python, and compiling far longer.
So a process runs its kernels uncompiled until that has cost a moment, and compiled from then on.
"""

import inspect
import math
from collections.abc import Callable
from functools import cached_property, partial
from importlib import import_module
from time import perf_counter
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from interknap._runtime import cache, uncompiled
from interknap._runtime.compiling import (
    AUTO,
    NEVER,
    InternalsChanged,
    expect_timing,
    lock,
    log,
    mode,
    paused_clock,
)
from interknap._runtime.definition import Definition
from interknap._runtime.team import Team, undisturbed

Function = TypeVar("Function", bound=Callable[..., Any])

#: A signed 64-bit integer. Inside kernels `int` leaves narrow and unsigned types as they are, and
#: a literal argument compiles its callee once more.
wide = cast(Callable[[Any], int], np.int64)

# The seconds that a process may spend in uncompiled kernels, before it loads them and before it
# compiles them. A few items are likely to be done first, and get about what loading costs, or a
# quarter of a compile. Many items get only enough for a problem that is easy.
_SECONDS_FOR_FEW, _SECONDS_FOR_MANY = (0.6, 5.0), (0.15, 0.5)
_FEW_ITEMS = 60  # uncorrelated items then take up to 2 s
# Once Ctrl-C has ended a compile, the result so far is drawn up without one, and on the clock.
_SECONDS_AFTER_CTRL_C = 5.0

KERNELS: list["Kernel"] = []

_native: Any = None  # the module, once Numba is imported
_compiled_only = False
_spent, _hurry_until = 0.0, -math.inf
_items = 0


class Subkernel(Definition):
    """A function that only kernels call. Called from Python, as by a test, it runs uncompiled."""

    def __call__(self, *arguments: Any) -> Any:
        return uncompiled.run(self, arguments)


class Kernel(Definition):
    """A function that Python calls."""

    is_entry = True

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        #: Once the kernel is compiled, this is Numba's dispatcher.
        self.call: Callable[..., Any] = self._call_unready

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named:
            bound = inspect.signature(self.py_func).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        try:
            return self.call(*arguments)
        except InternalsChanged:
            self.call = _native.entry(self)
        return self(*arguments)

    @property
    def signatures(self) -> list[Any]:
        """The types of arguments for which it has machine code in this process."""
        return list(_native.signatures(self)) if _native else []

    def _call_unready(self, *arguments: Any) -> Any:
        global _hurry_until, _native
        if mode() == NEVER:
            Team.solo = True
            return uncompiled.run(self, arguments)
        with lock:
            if mode() == AUTO and not _compiled_only:
                try:
                    return self._call_uncompiled(arguments)
                except uncompiled.MustCompile as reason:
                    log.debug("%s needs machine code: %s", self.__name__, str(reason))
        try:
            with paused_clock():
                _native = undisturbed(partial(import_module, "interknap._runtime.native"))
                entry = _native.entry(self)
            outcome = entry(*arguments)
        except KeyboardInterrupt:
            _hurry_until = perf_counter() + _SECONDS_AFTER_CTRL_C
            raise
        self.call = entry
        _stay_compiled()
        return outcome

    def _call_uncompiled(self, arguments: tuple[Any, ...]) -> Any:
        global _spent
        Team.solo, began = True, perf_counter()
        if began < _hurry_until:
            return uncompiled.attempt(self, arguments, _hurry_until - began)
        try:
            with paused_clock():
                seconds = _allowances()[0] - _spent
                return uncompiled.attempt(self, arguments, seconds, self._extra_seconds)
        finally:
            _spent += perf_counter() - began

    def _extra_seconds(self) -> float:
        before_loading, before_compiling = _allowances()
        return 0.0 if self._seems_cached else before_compiling - before_loading

    @cached_property
    def _seems_cached(self) -> bool:
        """Only Numba could say whether the file is for this processor and these types."""
        return bool(cache.holds(self.file_prefix))


def _allowances() -> tuple[float, float]:
    return _SECONDS_FOR_FEW if _items <= _FEW_ITEMS else _SECONDS_FOR_MANY


def expect_items(count: int) -> None:
    """Say how many items the coming calls are about. It changes only how soon they compile."""
    global _items
    _items = count


def was_wait_interrupted() -> bool:
    """Whether Ctrl-C has just ended a wait for a kernel, which another call would begin again."""
    return perf_counter() < _hurry_until


def use_compiled() -> None:
    """Run no more kernels uncompiled in this process, whose solves are to be timed."""
    expect_timing()
    _stay_compiled()


def _stay_compiled() -> None:
    global _compiled_only
    with lock:
        _compiled_only, Team.solo = True, False


def kernel(function: Function) -> Function:
    """Mark a function that Python calls."""
    KERNELS.append(Kernel(function))
    return cast(Function, KERNELS[-1])


def subkernel(function: Function) -> Function:
    """Mark a function that only kernels call."""
    return cast(Function, Subkernel(function))


def inlined(function: Function) -> Function:
    """A `subkernel` for inner loops, where a call would copy every field of its named tuples."""
    return cast(Function, Subkernel(function, forceinline=True))


def summing_subkernel(function: Function) -> Function:
    """A `subkernel` whose float sums may be added in any order, and so as vectors.

    Sum only whole numbers in one, or uncompiled it would round differently.
    """
    return cast(Function, Subkernel(function, fastmath={"reassoc", "nsz"}))


@inlined
def fetch_add(counts: NDArray[np.int64], index: int, amount: int) -> int:
    """Add to a count that threads share, in one step, and return what it was.

    A thread that sees the sum also sees all that this one wrote before. `native.py` compiles the
    processor's instruction in place of this code, which runs on one thread only.
    """
    counts[index] += amount
    return int(counts[index] - amount)
