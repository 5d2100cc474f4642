"""The on-disk cache of compiled kernels.

Numba's own cache misses a change to a callee in another file, fails where nothing is writable,
and shares an index file between processes that race. Here each compiled signature is one file,
written atomically and named by a hash of everything that its machine code depends on.
"""

import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from interknap._runtime.compiling import on_compile

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from interknap\.(\S+) import (\([^)]*|.*)", re.MULTILINE)


def cache_folders() -> Iterator[Path]:
    """Where kernels are looked for, in order. The first writable folder takes new ones."""
    if chosen := os.environ.get("INTERKNAP_CACHE_DIR"):
        yield Path(chosen)
        return
    if numba_folder := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(numba_folder, "interknap")
        return
    yield _PACKAGE / "__pycache__" / "kernels"
    with suppress(RuntimeError):  # there is no home folder
        chosen = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        yield Path(chosen or Path.home() / ".cache", "interknap")
    with suppress(OSError):
        yield _private_temporary_folder()


def _private_temporary_folder() -> Path:
    """Cached kernels are code, so a folder that another user could write to is refused."""
    if not hasattr(os, "getuid"):
        return Path(tempfile.gettempdir(), "interknap")  # Windows has one for each user
    folder = Path(tempfile.gettempdir(), f"interknap-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if found.st_uid != os.getuid() or found.st_mode & 0o022:
        raise PermissionError(folder)
    return folder


@cache
def _source(path: Path) -> tuple[bytes, list[Path]]:
    """A module's text, and the modules of this package that it imports from."""
    text = path.read_bytes()
    files = []
    for head, names in _IMPORT.findall(text.decode()):
        source = _PACKAGE.joinpath(*head.split("."))
        if source.is_dir():
            files += [source / f"{name}.py" for name in re.findall(r"\w+", names)]
        else:
            files.append(source.with_suffix(".py"))
    return text, [file for file in files if file.exists()]


@cache
def source_digest(path: Path) -> str:
    """A hash of a module and of all that it imports, directly or not, from this package."""
    reached = [path]
    for module in reached:
        reached.extend(file for file in _source(module)[1] if file not in reached)
    return hashlib.sha256(b"".join(_source(module)[0] for module in reached)).hexdigest()


class KernelCache(NullCache):  # type: ignore[misc]
    """The cache of one kernel, with the interface that Numba's dispatcher calls."""

    def __init__(self, function: Any) -> None:
        self._name = function.__name__
        self._path = Path(function.__code__.co_filename)

    def _file_name(self, signature: Any, context: Any) -> str:
        key = (
            source_digest(self._path),
            str(signature),
            context.codegen().magic_tuple(),  # the processor and its features
            numba.__version__,
            np.__version__,
            numba.config.BOUNDSCHECK,
            int(numba.config.OPT),
            sys.implementation.cache_tag,
        )
        return f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's cache would now import all of its compiler, and SciPy's BLAS. That takes longer
        # than most solves, and kernels, which never allocate, link to none of it.
        name = self._file_name(signature, context)
        for folder in cache_folders():
            with suppress(OSError):
                content = (folder / name).read_bytes()
                if hashlib.sha256(content[32:]).digest() == content[:32]:
                    return CompileResult._rebuild(context, *pickle.loads(content[32:]))
        if announce := on_compile.get():
            announce()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        name = self._file_name(signature, compiled.target_context)
        content = dumps(compiled._reduce())
        for folder in cache_folders():
            draft = folder / f"{name}.{os.urandom(8).hex()}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(folder / name)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()
