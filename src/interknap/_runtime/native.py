"""Turn kernels into machine code, by loading or compiling. Importing this imports Numba."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any, cast

import numba
from numba.core.errors import NumbaError
from numba.extending import intrinsic, typeof_impl

from interknap._runtime import cache
from interknap._runtime.compiling import (
    COMPILING,
    SINGLY,
    InternalsChanged,
    is_timed,
    log,
    mode,
    paused_clock,
)
from interknap._runtime.definition import Definition
from interknap._runtime.kernel import fetch_add
from interknap._runtime.team import undisturbed

OPTIONS = {"nogil": True, "error_model": "numpy"}
# How a private part of Numba fails once it has been moved, renamed or given other arguments.
_CHANGED = (ImportError, AttributeError, LookupError, NameError, TypeError)

_dispatchers: dict[Definition, Any] = {}
_use_internals = True
_compiles_here = False  # while a kernel that no compiler has supplied is compiled, with its callees


class _Missing(Exception):
    """The cache has no file of this name."""


def entry(kernel: Definition) -> Callable[..., Any]:
    """What to call for a kernel. For arguments of new types it first loads or compiles."""
    dispatcher: Callable[..., Any] = _dispatcher(kernel)
    return dispatcher if _use_internals else partial(_call_publicly, kernel)


def types_of(kernel: Definition, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """The signature of a call."""
    missing = kernel.py_func.__code__.co_argcount - len(arguments)
    omitted = (kernel.py_func.__defaults__ or ())[-missing:] if missing else ()
    return (*map(numba.typeof, arguments), *map(numba.types.Omitted, omitted))


def compile_for(kernel: Definition, types: tuple[Any, ...]) -> None:
    """Load or compile one signature, here and now."""
    _dispatcher(kernel).compile(types)


def file_name(kernel: Definition, types: tuple[Any, ...]) -> str:
    """That of one signature in the cache. This needs Numba's private parts."""
    from interknap._runtime import internals

    return internals.file_name(_dispatcher(kernel), types)


def signatures(kernel: Definition) -> list[Any]:
    """Those that have been loaded or compiled."""
    return list(_dispatchers[kernel].signatures) if kernel in _dispatchers else []


@typeof_impl.register(Definition)  # type: ignore[untyped-decorator]
def _type_of_callee(callee: Definition, context: Any) -> Any:
    is_atomic = callee is cast(Definition, fetch_add)
    return numba.typeof(_dispatcher(_atomic_fetch_add if is_atomic else callee))


@intrinsic  # type: ignore[untyped-decorator]
def _add_to_first(_: Any, counts: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(counts)(context, builder, arguments[0])
        return builder.atomic_rmw("add", array.data, arguments[1], "acq_rel")

    return counts.dtype(counts, counts.dtype), generate


@partial(Definition, forceinline=True)
def _atomic_fetch_add(counts: Any, index: int, amount: int) -> Any:
    return _add_to_first(counts[index:], amount)


def _dispatcher(definition: Definition) -> Any:
    if definition not in _dispatchers:
        made = None
        try:
            made = _private_dispatcher(definition) if _use_internals else None
        except _CHANGED as error:
            _give_up_internals(error)
        _dispatchers.setdefault(definition, made or _public_dispatcher(definition))
    return _dispatchers[definition]


def _private_dispatcher(definition: Definition) -> Any:
    from interknap._runtime import internals

    options = OPTIONS | definition.options
    if definition.is_entry:
        return internals.kernel_dispatcher(definition, options, _prepare, _note_miss)
    return internals.subkernel_dispatcher(definition, options)


def _prepare(load_or_compile: Callable[[], Any]) -> Any:
    """Load a signature, off the clock. The first that is missing has them all compiled."""
    global _compiles_here
    with paused_clock():
        try:
            try:
                return undisturbed(load_or_compile)
            except _Missing as missing:
                name = str(missing)
            from interknap._runtime.compilers import wait_for

            log.info(COMPILING)
            wait_for(name, and_the_rest=is_timed())
            _compiles_here = True
            return undisturbed(load_or_compile)
        except _CHANGED as error:
            if isinstance(error, NumbaError):  # the kernel is at fault
                raise
            _give_up_internals(error)
            raise InternalsChanged from error
        finally:
            _compiles_here = False


def _note_miss(name: str) -> None:
    if mode() != SINGLY and not _compiles_here:
        raise _Missing(name)
    log.info(COMPILING)


def _give_up_internals(error: Exception) -> None:
    global _use_internals
    if _use_internals:
        log.info("Numba %s has changed (%r), so kernels will be slower", numba.__version__, error)
        _use_internals = False
        _dispatchers.clear()


def _public_dispatcher(definition: Definition) -> Any:
    """Numba as documented: each kernel is compiled on first use, and kept in Numba's own cache."""
    options, old = OPTIONS | definition.options, definition.py_func
    function = FunctionType(old.__code__, old.__globals__, None, old.__defaults__, old.__closure__)
    # Numba names its files after the function, and would miss a change in another file's callee.
    function.__qualname__ = f"{old.__qualname__}_{definition.fingerprint}"
    if definition.is_entry and _numbas_folder_is_safe():
        with suppress(RuntimeError):  # there is nowhere to write
            return numba.njit(cache=True, **options)(function)
    return numba.njit(**options)(function)


def _numbas_folder_is_safe() -> bool:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return not chosen or cache.is_safe(Path(chosen))


def _call_publicly(kernel: Definition, *arguments: Any) -> Any:
    dispatcher, types = _dispatcher(kernel), types_of(kernel, arguments)
    if types not in dispatcher.signatures:
        with paused_clock():
            log.info(COMPILING)
            undisturbed(partial(dispatcher.compile, types))
    return dispatcher(*arguments)
