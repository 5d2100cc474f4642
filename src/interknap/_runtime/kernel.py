"""The decorators that turn Python functions into machine code, and the choice of when.

A kernel does a bounded slice of work on arrays that Python allocated, releases the GIL and
returns plain numbers. That is what gives time limits, Ctrl-C, progress and threads.
docs/architecture.md has the rules that it must follow.

Importing Numba takes longer than solving a small table in plain Python, and compiling far longer.
So a process runs its kernels uncompiled until that has cost a moment, and compiled from then on.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from importlib import import_module
from time import perf_counter
from typing import Any, TypeVar, cast

import numpy as np

from interknap._runtime import cache, uncompiled
from interknap._runtime.compiling import AUTO, NEVER, InternalsChanged, mode, paused_clock
from interknap._runtime.definition import Definition
from interknap._runtime.team import Team, undisturbed

Function = TypeVar("Function", bound=Callable[..., Any])

#: A signed 64-bit integer. Inside kernels `int` leaves narrow and unsigned types as they are, and
#: a literal argument compiles its callee once more.
wide = cast(Callable[[Any], int], np.int64)

# The seconds that a process may spend in uncompiled kernels: about what it costs to import
# Numba and load. If it would have to compile, it may spend more, above all on a table so short
# that it is likely to end first.
_SECONDS_BEFORE_LOADING = 0.3
_SECONDS_BEFORE_COMPILING, _SECONDS_FOR_FEW_ITEMS = 0.5, 5.0
_FEW_ITEMS = 60  # uncorrelated items then take up to 2 s

KERNELS: list["Kernel"] = []

_native: Any = None  # the module, once Numba is imported
_compiled_only = False
_spent = 0.0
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
        global _compiled_only, _native, _spent
        if mode() == NEVER:
            return uncompiled.run(self, arguments)
        with paused_clock():
            if mode() == AUTO and not _compiled_only:
                Team.solo, began = True, perf_counter()
                with suppress(uncompiled.MustCompile):
                    seconds = _SECONDS_BEFORE_LOADING - _spent
                    outcome = uncompiled.attempt(self, arguments, seconds, self._extra_seconds)
                    _spent += perf_counter() - began
                    return outcome
                _spent = 0.0  # if Ctrl-C ends the compile, a result can still be drawn up
            _native = undisturbed(partial(import_module, "interknap._runtime.native"))
            self.call = entry = _native.entry(self)
        try:
            outcome = entry(*arguments)
        except KeyboardInterrupt:
            self.call = self._call_unready
            raise
        use_compiled()
        return outcome

    def _extra_seconds(self) -> float:
        if self._seems_cached:
            return 0.0
        most = _SECONDS_FOR_FEW_ITEMS if _items <= _FEW_ITEMS else _SECONDS_BEFORE_COMPILING
        return most - _SECONDS_BEFORE_LOADING

    @cached_property
    def _seems_cached(self) -> bool:
        """Only Numba could say whether the file is for this processor and these types."""
        return bool(cache.holds(self.file_prefix))


def expect_items(count: int) -> None:
    """Say how many items the coming calls are about. It changes only how soon they compile."""
    global _items
    _items = count


def use_compiled() -> None:
    """Run no more kernels uncompiled in this process, as when solves are to be timed."""
    global _compiled_only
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
