"""A marked function, and the fingerprint of everything that its machine code is made from."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import numpy as np


class Definition:
    """A function for Numba to compile, with options of its own."""

    is_entry = False  # whether Python calls it

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.py_func = cast(FunctionType, function)
        self.options = options
        # Read while the module is being imported. Later, an upgrade may have replaced the file.
        self.module_lines = _lines(function.__code__.co_filename, id(function.__globals__))
        self.__name__, self.__doc__ = function.__name__, function.__doc__

    @property
    def file_prefix(self) -> str:
        """How the names of its files in the cache begin."""
        return f"{self.py_func.__name__}-{self.fingerprint}-"

    @property
    def parts(self) -> dict["Definition", int]:
        """Itself and all that it calls, with the bytes of code that each has to compile."""
        reached: list[Definition] = []
        for _ in _describe(self, reached):
            pass
        return {each: len(each.py_func.__code__.co_code) for each in reached}

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the function's code, and of the functions and constants that it reaches.

        It is taken from the objects in memory, as Numba's input is, and never from files. So it
        is true of the compiled code whatever has happened to the files since they were imported.
        """
        return hashlib.sha256("\n".join(_describe(self, [])).encode()).hexdigest()[:16]


@cache
def _lines(file: str, namespace: int) -> list[str]:
    """A module's source, if there is one. A module that is imported afresh is read afresh."""
    with suppress(OSError, ValueError):
        return Path(file).read_text(encoding="utf-8").split("\n")
    return []


def _describe(value: Any, seen: list[Definition]) -> Iterator[str]:
    if isinstance(value, Definition):
        function = value.py_func
        yield f"{function.__module__}.{function.__qualname__}"
        if value in seen:
            yield f"number {seen.index(value)} again"
            return
        seen.append(value)
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        reached = list(_reached(_names(function.__code__), function.__globals__))
        parts = (
            sorted(value.options.items()),
            function.__code__,
            function.__defaults__,
            cells,
            reached,
        )
        yield from _describe(parts, seen)
    elif isinstance(value, FunctionType):  # a kernel cannot call it, but may share a word with it
        yield value.__qualname__
    elif isinstance(value, CodeType):
        shape = value.co_argcount, value.co_names, value.co_exceptiontable
        yield from _describe((value.co_code, shape, value.co_consts), seen)
    elif isinstance(value, tuple | list):
        yield f"{len(value)} of {getattr(value, '_fields', '')}"
        for part in value:
            yield from _describe(part, seen)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, type):
        yield repr((value, getattr(value, "_fields", ""), dict(getattr(value, "__members__", {}))))
    else:
        yield repr(value)


def _names(code: CodeType) -> list[str]:
    inner = [each for each in code.co_consts if isinstance(each, CodeType)]
    return [*code.co_names, *(name for each in inner for name in _names(each))]


def _reached(names: list[str], namespace: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """What these names may stand for: globals, and attributes of this package's modules."""
    namespaces = [namespace]
    for each in namespaces:
        for name in filter(each.__contains__, names):
            yield name, (value := each[name])
            if _is_ours(value) and not any(vars(value) is other for other in namespaces):
                namespaces.append(vars(value))


def _is_ours(value: object) -> bool:
    if not isinstance(value, ModuleType):
        return False
    return value.__name__.partition(".")[0] not in {"numpy", "numba", *sys.stdlib_module_names}
