"""Plain threads over kernels. Unlike Numba's own, they survive forks and concurrent callers.

They talk through `SimpleQueue` alone. Ctrl-C can leave the lock of a `Future` held for ever.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_POLL_SECONDS = 0.1  # on Windows, Ctrl-C cannot end a wait


class Errand:
    """A call that one thread makes and another waits for."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._function, self._arguments = function, arguments
        self._done: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()

    def run(self) -> None:
        try:
            self._done.put((self._function(*self._arguments), None))
        except BaseException as error:
            self._done.put((None, error))

    def outcome(self) -> Any:
        while True:
            try:
                outcome, error = self._done.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if error is not None:
                raise error
            return outcome


class Team:
    """The threads of one solve. None starts until there is work for two."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._helpers: list[Thread] = []
        self._errands: SimpleQueue[Errand | None] = SimpleQueue()

    def map(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        """Do short tasks at once, the first on the calling thread."""
        if len(tasks) < 2 or not self._hire(min(len(tasks), self._threads) - 1):
            return [work(task) for task in tasks]
        others = [Errand(work, task) for task in tasks[1:]]
        for errand in others:
            self._errands.put(errand)
        return [work(tasks[0]), *(errand.outcome() for errand in others)]

    def close(self) -> None:
        self._errands.put(None)
        while self._helpers:
            self._helpers.pop().join()
        self._errands = SimpleQueue()

    def _hire(self, count: int) -> bool:
        with suppress(RuntimeError):  # no more threads are allowed
            while len(self._helpers) < count:
                helper = Thread(target=_serve, args=[self._errands], name="interknap", daemon=True)
                helper.start()
                self._helpers.append(helper)
        return bool(self._helpers)


def _serve(errands: SimpleQueue[Errand | None]) -> None:
    while errand := errands.get():
        errand.run()
        del errand  # it may be all that holds a table
    errands.put(None)  # for the next helper
