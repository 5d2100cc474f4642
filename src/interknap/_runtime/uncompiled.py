"""Run a kernel as plain Python, or find that it must be compiled and leave no trace."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from time import perf_counter
from types import FunctionType
from typing import Any

import numpy as np

from interknap._runtime.definition import Definition
from interknap._runtime.lanes import Lanes
from interknap._runtime.loops import vectorised

# Every array is copied before each call, and work on more than this is not small.
_MOST_BYTES = 16 << 20

_deadline = math.inf
_extend: Callable[[], float] = float  # the seconds to add, once, when the deadline comes


class MustCompile(BaseException):
    """The call was too long, or needs Numba's arithmetic. Its arrays are as they were."""


def attempt(
    definition: Definition,
    arguments: tuple[Any, ...],
    seconds: float,
    extend: Callable[[], float] = float,
) -> Any:
    """Run a kernel for some seconds, and as many more as `extend` then grants.

    The caller holds the lock of `compiling`, and no other thread may be writing to the arrays.
    """
    global _deadline, _extend
    arrays = [array for array in _arrays(arguments) if array.flags.writeable]
    if sum(array.nbytes for array in arrays) > _MOST_BYTES:
        raise MustCompile("its arrays are large")
    before = [array.copy() for array in arrays]
    _deadline, _extend = perf_counter() + seconds, extend
    try:
        _check_time()
        return run(definition, arguments)
    except (Exception, MustCompile) as cause:
        for array, old in zip(arrays, before, strict=True):
            array[...] = old
        raise MustCompile(repr(cause)) from cause
    finally:
        _deadline = math.inf


def run(definition: Definition, arguments: tuple[Any, ...]) -> Any:
    """Run a kernel however long it takes, and let its errors show."""
    # NumPy wraps a narrow integer that Numba would widen. That must not pass in silence.
    with np.errstate(all="raise", under="ignore"):
        return _as_numba_returns(_plain(definition)(*arguments))


def _check_time() -> None:
    global _deadline, _extend
    if perf_counter() > _deadline:
        _deadline, _extend = _deadline + _extend(), float
        if perf_counter() > _deadline:
            raise MustCompile("its time is up")


def _timed_range(*limits: int) -> range:
    if perf_counter() > _deadline:
        _check_time()
    return range(*limits)


def _timed(callee: Definition) -> Callable[..., Any]:
    function = None

    def call(*arguments: Any, **named: Any) -> Any:
        nonlocal function
        if perf_counter() > _deadline:
            _check_time()
        function = function or _plain(callee)
        return function(*arguments, **named)

    return call


@cache
def _plain(definition: Definition) -> Callable[..., Any]:
    """A copy of the function that looks at the time at each `range`, and each call of another."""
    function = definition.py_func
    namespace = function.__globals__ | {"range": _timed_range, "_Lanes": Lanes}
    for name in function.__code__.co_names:
        if isinstance(callee := namespace.get(name), Definition):
            namespace[name] = _timed(callee)
    code = vectorised(definition)
    return FunctionType(code, namespace, None, function.__defaults__, function.__closure__)


def _arrays(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple):
        for part in value:
            yield from _arrays(part)
    elif isinstance(value, np.ndarray | np.void):
        yield np.asarray(value)  # a record's is a view of it


def _as_numba_returns(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_as_numba_returns, value))
    return value.item() if isinstance(value, np.number | np.bool_) else value
