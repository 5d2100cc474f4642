"""One of the processes that `compilers.py` starts."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from interknap._runtime import cache, native, uncompiled
from interknap._runtime.compilers import WANTED
from interknap._runtime.kernel import KERNELS, Kernel

Call = tuple[Kernel, tuple[Any, ...]]  # a kernel and the types of its arguments
Stages = Sequence[Callable[[], object]]  # each calls kernels that a solve needs together

_LONGEST_CALL = 2.0  # seconds; every compiler would compile for itself a kernel that took longer
_NICENESS = 5  # leaves a running solve three quarters of a core, and still ends on a busy machine
_SHARING = 20  # a shared part outweighs size, except for the helpers that all kernels call


class Job(NamedTuple):
    name: str  # of its file in the cache, without the ending
    stage: int
    parts: Mapping[Any, int]  # the size of the kernel and of each subkernel


def compile_share(stages: Stages, folder: str, claims: str) -> None:
    """Compile what is not in the folder, and what no other compiler has claimed."""
    calls, jobs = {}, []
    for call, stage in list_calls(stages).items():
        if cache.read(name := native.file_name(*call)) is None:
            jobs.append(Job(Path(name).stem, stage, call[0].parts))
            calls[jobs[-1].name] = call
    may_yield = hasattr(os, "nice")
    for job, is_urgent in claimed(jobs, Path(folder), Path(claims)):
        if may_yield and not is_urgent:
            may_yield = False
            os.nice(_NICENESS)
        native.compile_for(*calls[job.name])
        os.write(1, b".")  # this fails, and so ends the process, if the foreman is gone
    os._exit(0)  # taking Numba's objects apart would add a second


def list_calls(stages: Stages) -> dict[Call, int]:
    """Each kernel and signature that is reached, with the first stage to. They run uncompiled."""
    calls: dict[Call, int] = {}

    def note(stage: int, kernel: Kernel, *arguments: Any) -> Any:
        calls.setdefault((kernel, native.types_of(kernel, arguments)), stage)
        try:
            return uncompiled.attempt(kernel, arguments, _LONGEST_CALL)
        except uncompiled.MustCompile:
            return native.entry(kernel)(*arguments)

    for number, stage in enumerate(stages):
        for kernel in KERNELS:
            kernel.call = partial(note, number, kernel)
        stage()
    return calls


def claimed(jobs: list[Job], folder: Path, claims: Path) -> Iterator[tuple[Job, bool]]:
    """Claim jobs until none is free, and say of each whether somebody may be waiting for it.

    The stages that a solve has asked for come first. In a stage, the largest jobs come first, so
    that the compilers finish it together. But each process has to compile subkernels for itself,
    so it prefers the jobs that share those that it has.
    """
    free, asked = list(jobs), {0}
    compiled: set[object] = set()

    def rank(job: Job) -> tuple[int, ...]:
        shared = sum(size for part, size in job.parts.items() if part in compiled)
        size = sum(job.parts.values()) + _SHARING * shared
        return job.stage not in waiting, job.stage not in asked, job.stage, -size

    while free:
        wanted = {path.stem for path in folder.glob(f"*{WANTED}")}
        waiting = {job.stage for job in jobs if job.name in wanted}
        asked |= waiting
        free.remove(job := min(free, key=rank))
        try:
            (claims / job.name).mkdir()
        except FileExistsError:
            continue
        compiled.update(job.parts)
        yield job, bool(waiting) or job.stage in asked
