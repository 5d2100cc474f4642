"""All that the package takes from Numba's private parts. `native.py` can do without it."""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

import llvmlite.binding as llvm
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
_REVISION = 2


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


class _KernelCompiler(Compiler):  # type: ignore[misc]
    """Optimises a kernel once, when all of its subkernels have been linked in.

    Numba would also optimise each function alone and again in each caller, and then the wrapper
    that unpacks Python's arguments. That is a quarter of the compile, and makes no kernel faster.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # Before llvmlite 0.45 there is no such pass, and Numba keeps its own ways.
        if hasattr(llvm.create_new_module_pass_manager(), "add_sroa_pass"):
            library = self.state.library = self.state.targetctx.codegen().create_library("kernel")
            library.enable_object_caching()
            library._optimize_functions = partial(_tidy, library._codegen)
            library._optimize_final_module = partial(self._optimise, library)

    @staticmethod
    def _optimise(library: Any) -> None:
        for function in library._final_module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
        builder = library._codegen._pass_builder()
        builder.getModulePassManager().run(library._final_module, builder)


def _tidy(codegen: Any, module: Any) -> None:
    """Move variables from the stack to registers, which makes the code far shorter to copy."""
    module.data_layout = codegen._data_layout
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_aggressive_dce_pass()
    passes.run(module, codegen._pass_builder())


class _SubkernelCompiler(_KernelCompiler):
    """Stops short of machine code, since each caller gets a copy and makes its own."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.targetctx = copy(self.state.targetctx)
        self.state.targetctx.get_executable = _finish_for_linking

    @staticmethod
    def _optimise(library: Any) -> None:
        """Its callers will."""


def _finish_for_linking(library: Any, descriptor: Any, environment: Any) -> object:
    library._finalize_final_module = partial(setattr, library, "_finalized", True)
    library.finalize()
    return object().__sizeof__  # for an entry point: any built-in will do, as it is only a key


def kernel_dispatcher(
    definition: Definition,
    options: dict[str, Any],
    on_new_types: Callable[..., Any],
    on_miss: Callable[[str], None],
) -> Any:
    """Numba's object for a kernel.

    For arguments of new types it calls `on_new_types` with a function that loads or compiles,
    and that function calls `on_miss` with the name of the missing file before it compiles.
    """
    made = dispatcher(definition, options | {"pipeline_class": _KernelCompiler})
    load_or_compile = made._compile_for_args
    made._cache = KernelCache(definition, options, on_miss)
    made._compile_for_args = lambda *values: on_new_types(partial(load_or_compile, *values))
    return made


def file_name(made: Any, signature: Any) -> str:
    """That of one signature of a `kernel_dispatcher`."""
    return str(made._cache.file_name(signature, made.targetctx))


def dispatcher(definition: Definition, options: dict[str, Any]) -> Any:
    """With no cache, and no reference counts, so that slices and tuples of arrays are free."""
    return numba.njit(_nrt=False, no_cfunc_wrapper=True, **options)(definition.py_func)


class KernelCache(NullCache):  # type: ignore[misc]
    """The cache of one kernel, with the interface that Numba's dispatcher calls."""

    def __init__(
        self, definition: Definition, options: dict[str, Any], on_miss: Callable[[str], None]
    ) -> None:
        self._definition, self._options, self._on_miss = definition, options, on_miss

    def file_name(self, signature: Any, context: Any) -> str:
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
        if (content := cache.read(name := self.file_name(signature, context))) is not None:
            return CompileResult._rebuild(context, *pickle.loads(content))
        self._on_miss(name)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        cache.write(self.file_name(signature, compiled.target_context), dumps(compiled._reduce()))


def _spelled(kind: Any) -> object:
    """A type in full. Numba's name for a named tuple leaves out its module and its fields."""
    if isinstance(kind, numba.types.BaseTuple):
        named = getattr(kind, "instance_class", tuple)
        return named, getattr(named, "_fields", ()), [_spelled(each) for each in kind]
    return str(kind)
