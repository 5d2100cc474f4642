"""The same runs on a Dask cluster. Files travel with their jobs, so none need be shared."""

from collections.abc import Generator, Sequence
from itertools import islice
from threading import Lock
from typing import Any

from interknap import __version__
from interknap._experiments.job import CRASHED, ERROR, Job, failure
from interknap._experiments.pool import Pool, share_of
from interknap._experiments.records import Record
from interknap._model.errors import InputError
from interknap._model.extras import import_extra
from interknap._runtime.machine import available_memory

_CONNECT_SECONDS = 10
_pools: list[Pool] = []
_pools_lock = Lock()


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[Record, None, None]:
    """Yield each job's record as it ends. Dask gives a lost worker's jobs to the others."""
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        waiting, sent = iter(jobs), dict[Any, Job]()
        ending = distributed.as_completed(loop=client.loop)
        while True:
            # A few jobs ahead of the workers, rather than every file in memory at once.
            room = 4 * sum(client.nthreads().values()) + 16 - len(sent)
            for job in islice(waiting, max(0, room)):
                future = client.submit(_run_there, _with_contents(job), pure=False)
                sent[future] = job
                ending.add(future)
            if not sent:
                return
            for future in ending.next_batch():
                yield _collect(future, sent.pop(future), distributed)


def _with_contents(job: Job) -> Job | Record:
    """The job with its files, or its finished record if they cannot be read."""
    try:
        return job._replace(source=job.fetch())
    except (InputError, OSError) as error:
        return job.header | failure(ERROR, str(error))


def _collect(future: Any, job: Job, distributed: Any) -> Record:
    try:
        return dict(future.result())
    except distributed.KilledWorker:
        return job.header | failure(CRASHED, "each Dask worker that was given this run died")
    except Exception as error:
        raise ConnectionError(
            f"the cluster failed, and the same command will resume: {error}"
        ) from error


def _run_there(job: Job | Record) -> Record:
    """On a Dask worker. The run has a process of its own there too, so a crash spares Dask."""
    if isinstance(job, dict):
        return job
    if job.header["version"] != __version__:
        raise RuntimeError(f"a worker has interknap {__version__}, not {job.header['version']}")
    with _pools_lock:
        if not _pools:
            _pools.append(Pool())
    worker = import_extra("distributed", "cluster").get_worker()
    memory = worker.memory_manager.memory_limit or available_memory()
    return _pools[0].run(job, share_of(memory, worker.state.nthreads))
