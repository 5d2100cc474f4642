"""All that the package takes from Numba's private parts. `native.py` can do without it."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps

from interknap._runtime import cache
from interknap._runtime.compiling import lock
from interknap._runtime.definition import Definition

#: Raise it with any change here that alters machine code, so that older files are not loaded.
_REVISION = 1


def _hold_compiler() -> None:
    with lock:  # which is always taken first
        global_compiler_lock.acquire()


if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would wait for that thread's lock for ever.
    os.register_at_fork(
        before=_hold_compiler,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )


def subkernel_dispatcher(definition: Definition, options: dict[str, Any]) -> Any:
    """Numba's object for a function that only kernels call. It is cached as part of them."""
    own = {"no_cpython_wrapper": True, "pipeline_class": _SubkernelCompiler}
    return dispatcher(definition, options | own)


class _SubkernelCompiler(Compiler):  # type: ignore[misc]
    """Stops short of machine code, since each caller gets a copy and makes its own.

    That saves a tenth of the compile, and changes no kernel.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.targetctx = copy(self.state.targetctx)
        self.state.targetctx.get_executable = _finish_for_linking


def _finish_for_linking(library: Any, descriptor: Any, environment: Any) -> object:
    library._finalize_final_module = partial(setattr, library, "_finalized", True)
    library.finalize()
    return object().__sizeof__  # for an entry point: any built-in will do, as it is only a key


def kernel_dispatcher(
    definition: Definition,
    options: dict[str, Any],
    on_new_types: Callable[..., Any],
    on_miss: Callable[[], None],
) -> Any:
    """Numba's object for a kernel.

    For arguments of new types it calls `on_new_types` with a function that loads or compiles,
    and that function calls `on_miss` before it compiles.
    """
    made = dispatcher(definition, options)
    load_or_compile = made._compile_for_args
    made._cache = KernelCache(definition, options, on_miss)
    made._compile_for_args = lambda *values: on_new_types(partial(load_or_compile, *values))
    return made


def dispatcher(definition: Definition, options: dict[str, Any]) -> Any:
    """With no cache, and no reference counts, so that slices and tuples of arrays are free."""
    return numba.njit(_nrt=False, no_cfunc_wrapper=True, **options)(definition.py_func)


class KernelCache(NullCache):  # type: ignore[misc]
    """The cache of one kernel, with the interface that Numba's dispatcher calls."""

    def __init__(
        self, definition: Definition, options: dict[str, Any], on_miss: Callable[[], None]
    ) -> None:
        self._definition, self._options, self._on_miss = definition, options, on_miss

    def _file_name(self, signature: Any, context: Any) -> str:
        key = (
            _REVISION,
            [each for each in self._options.items() if each[0] not in self._definition.options],
            [_spelled(each) for each in signature],
            context.codegen().magic_tuple(),  # the processor and its features
            numba.__version__,
            np.__version__,
            numba.config.BOUNDSCHECK,
            int(numba.config.OPT),
            sys.implementation.cache_tag,
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return f"{self._definition.file_prefix}{digest}{cache.SUFFIX}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's cache would now import all of its compiler, and SciPy's BLAS. That takes longer
        # than most solves, and kernels, which never allocate, link to none of it.
        if (content := cache.read(self._file_name(signature, context))) is not None:
            return CompileResult._rebuild(context, *pickle.loads(content))
        self._on_miss()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        cache.write(self._file_name(signature, compiled.target_context), dumps(compiled._reduce()))


def _spelled(kind: Any) -> object:
    """A type in full. Numba's name for a named tuple leaves out its module and its fields."""
    if isinstance(kind, numba.types.BaseTuple):
        named = getattr(kind, "instance_class", tuple)
        return named, getattr(named, "_fields", ()), [_spelled(each) for each in kind]
    return str(kind)
