"""One of the processes that `compilers.py` starts."""

import gc
import os
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from interknap._runtime import native, uncompiled
from interknap._runtime.kernel import KERNELS, Kernel

Call = tuple[Kernel, tuple[Any, ...]]  # a kernel and the types of its arguments

_LONGEST_CALL = 2.0  # seconds; every compiler would compile for itself a kernel that took longer


def compile_share(warm_up: Callable[[], object], claims: str, place: float) -> None:
    """Compile what no other compiler has claimed, beginning at a `place` from 0 to 1."""
    gc.disable()  # nearly all that Numba allocates lives on, so collections only cost time
    calls = list_calls(warm_up)
    for number in _claimed(Path(claims), len(calls), int(place * len(calls))):
        native.compile_for(*calls[number])
        os.write(1, b".")  # this fails, and so ends the process, if nobody is waiting any more
    os._exit(0)  # taking Numba's objects apart would add a second


def list_calls(warm_up: Callable[[], object]) -> list[Call]:
    """Each kernel and signature that `warm_up` reaches, in order. It is run uncompiled."""
    calls: dict[Call, None] = {}

    def note(kernel: Kernel, *arguments: Any) -> Any:
        calls[kernel, native.types_of(kernel, arguments)] = None
        try:
            return uncompiled.attempt(kernel, arguments, _LONGEST_CALL)
        except uncompiled.MustCompile:
            return native.entry(kernel)(*arguments)

    for kernel in KERNELS:
        kernel.call = partial(note, kernel)
    warm_up()
    return list(calls)


def _claimed(folder: Path, count: int, number: int) -> Iterator[int]:
    """Claim numbers until none is free, and as far as possible each next to the last.

    Neighbours in the list share subkernels, which each process has to compile for itself.
    """
    while free := [each for each in range(count) if not (folder / str(each)).exists()]:
        if number not in free:
            runs = [[x for _, x in run] for _, run in groupby(enumerate(free), _offset)]
            longest = max(runs, key=len)
            number = longest[len(longest) // 2]
        try:
            (folder / str(number)).mkdir()
        except FileExistsError:
            continue
        yield number
        number += 1


def _offset(pair: tuple[int, int]) -> int:
    return pair[1] - pair[0]
