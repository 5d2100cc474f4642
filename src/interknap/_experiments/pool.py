"""Worker processes on this machine."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from itertools import groupby
from tempfile import TemporaryFile
from threading import Lock
from typing import Any

from interknap._experiments.job import CRASHED, Job, failure
from interknap._experiments.records import Record
from interknap._runtime.compiling import on_compile
from interknap._runtime.machine import available_memory, usable_cores

# Unlike multiprocessing's, this start does not run the user's script again in each worker.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from interknap._experiments.worker import serve; serve()"
)
_SAFE_SHARE = 0.7
_ATTEMPTS_TO_START = 3


class _Worker:
    def __init__(self) -> None:
        self._complaints = TemporaryFile()  # noqa: SIM115 (closed by `end`)
        # In a group of its own it misses Ctrl-C, which would record a run as interrupted.
        apart: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._complaints,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            **apart,
        )

    def send(self, request: object) -> None:
        assert self.process.stdin
        with suppress(OSError):  # its death shows in `receive`
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()

    def receive(self, announce: Callable[[], None] | None) -> Any:
        """The next message, or None if the worker is dead."""
        assert self.process.stdout
        try:
            while (message := pickle.load(self.process.stdout)) == "compiling":
                if announce:
                    announce()
        except (EOFError, OSError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(5)  # for its own exit code
            return None
        return message

    def end(self) -> str:
        """Release the process, and say how it ended."""
        self.process.kill()
        with suppress(OSError), self.process:  # closes its pipes
            pass
        code = self.process.wait()
        with self._complaints as complaints:
            complaints.seek(max(0, complaints.seek(0, os.SEEK_END) - 300))
            last_words = complaints.read().decode(errors="replace").strip().splitlines()[-1:]
        how = f"was ended by signal {-code}" if code < 0 else f"exited with code {code}"
        hint = ", as happens when memory runs out" if code == -9 else ""
        return ": ".join([f"the worker {how}{hint}", *last_words])


class Pool:
    """Workers that start when needed and are kept. Each calling thread gets one to itself."""

    def __init__(self) -> None:
        self._announce = on_compile.get()
        self._lock = Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._closed = False

    def run(self, job: Job, memory_share: int | None) -> Record:
        """The record of a job that, unless it has a limit of its own, may use so many bytes."""
        for _ in range(_ATTEMPTS_TO_START):
            worker = self._take()
            worker.send((job, memory_share))
            ready = worker.receive(self._announce)
            outcome = ready and worker.receive(self._announce)
            with self._lock:
                self._busy.remove(worker)
                if outcome and outcome["status"] != CRASHED and not self._closed:
                    self._idle.append(worker)
                    return {**job.header, **outcome}
            ending = worker.end()
            if ready:
                return {**job.header, **(outcome or failure(CRASHED, ending))}
        # This is no fault of the instance, and recording it would keep the run from resuming.
        raise ChildProcessError(f"cannot start a worker: {ending}")

    def _take(self) -> _Worker:
        with self._lock:
            if self._closed:
                raise ChildProcessError("the batch has ended")
            worker = self._idle.pop() if self._idle else _Worker()
            self._busy.add(worker)
            return worker

    def close(self) -> None:
        """End every worker, even in mid-run."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.process.kill()
            while self._idle:
                self._idle.pop().end()


def share_of(memory: int, runs: int) -> int:
    """The memory limit for each of so many runs at once."""
    return int(_SAFE_SHARE * memory / runs)


def run_here(jobs: Sequence[Job], workers: int | None) -> Generator[Record, None, None]:
    """Yield each job's record as it ends. By default as many run at once as the cores allow."""
    pool = Pool()
    try:
        for threads, group in groupby(jobs, lambda job: job.header["threads"]):
            alike = list(group)
            at_once = min(len(alike), workers or max(1, usable_cores() // threads))
            share = share_of(available_memory(), at_once) if at_once > 1 else None
            executor = ThreadPoolExecutor(at_once)
            try:
                for future in as_completed([executor.submit(pool.run, x, share) for x in alike]):
                    yield future.result()
            finally:
                executor.shutdown(wait=False, cancel_futures=True)
    finally:
        pool.close()
