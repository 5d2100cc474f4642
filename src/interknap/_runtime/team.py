"""Plain threads over kernels. Unlike Numba's own, they survive forks and concurrent callers."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


class Team:
    """The threads of one solve. None starts until there is work for two."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._pool: ThreadPoolExecutor | None = None

    def map(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        """Do short tasks at once, the first on the calling thread."""
        if len(tasks) < 2 or self._threads < 2:
            return [work(task) for task in tasks]
        if self._pool is None:
            self._pool = ThreadPoolExecutor(self._threads - 1, "interknap")
        others = [self._pool.submit(work, task) for task in tasks[1:]]
        return [work(tasks[0]), *(other.result() for other in others)]

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown()
            self._pool = None
