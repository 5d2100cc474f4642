"""Plain threads over kernels. Unlike Numba's own, they survive forks and concurrent callers.

They talk through `SimpleQueue` alone. Ctrl-C can leave the lock of a `Future` held for ever.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, TypeVar, cast

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_POLL_SECONDS = 0.1  # on Windows, Ctrl-C cannot end a wait


class Call:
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
        outcome, error = take(self._done)
        if error is not None:
            raise error
        return outcome


def take(queue: SimpleQueue[Outcome]) -> Outcome:
    """Wait for the next entry, in a way that Ctrl-C ends on every system."""
    while True:
        try:
            return queue.get(timeout=_POLL_SECONDS)
        except Empty:
            continue


def undisturbed(work: Callable[[], Outcome]) -> Outcome:
    """Work on a thread that Ctrl-C cannot reach.

    An interrupt inside Numba or LLVM is swallowed, or leaves them broken for later solves. This
    way it only ends the wait.
    """
    call = Call(work)
    try:
        Thread(target=call.run, name="interknap-compiler").start()
    except RuntimeError:  # no more threads are allowed
        call.run()
    return cast(Outcome, call.outcome())


class Team:
    """The threads of one solve. None starts until there is work for two."""

    #: Set while kernels run uncompiled. Threads would gain nothing then, a call that is given up
    #: must undo only its own writes, and a compile must be waited for where Ctrl-C can end it.
    solo = False

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._helpers: list[Thread] = []
        self._calls: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._begun: set[Call] = set()  # and not yet ended

    @property
    def idle(self) -> int:
        """The threads that are free for work, with the caller's."""
        return 1 if self.solo else max(1, self.threads - len(self._begun))

    def map(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        """Do short tasks at once, the first on the calling thread."""
        helpers = min(len(tasks), self.idle) - 1
        if helpers < 1 or not self._hire(helpers + len(self._begun)):
            return [work(task) for task in tasks]
        others = [Call(work, task) for task in tasks[1:]]
        for call in others:
            self._calls.put(call.run)
        return [work(tasks[0]), *(call.outcome() for call in others)]

    def drain(self, jobs: Sequence[Iterator[object]], check: Callable[[], None]) -> None:
        """Take every step of each job, as in `map`. An error ends them all at their next step.

        Only the first job is checked, so none may have much left to do when that ends.
        """
        failed = False

        def work(index: int) -> None:
            nonlocal failed
            try:
                if index == 0:
                    check()
                for _ in jobs[index]:
                    if failed:
                        return
                    if index == 0:
                        check()
            except BaseException:
                failed = True
                raise

        self.map(work, range(len(jobs)))

    def begin(self, call: Call, ended: SimpleQueue[Call]) -> None:
        """Have a helper make a call, and then put it in `ended`. With no helper, make it now."""

        def run() -> None:
            call.run()
            self._begun.discard(call)
            ended.put(call)

        if self._hire(len(self._begun) + 1):
            self._begun.add(call)
            self._calls.put(run)
        else:
            run()

    def close(self) -> None:
        """Wait for every call."""
        self._calls.put(None)
        while self._helpers:
            self._helpers.pop().join()
        self._calls, self._begun = SimpleQueue(), set()

    def _hire(self, count: int) -> bool:
        with suppress(RuntimeError):  # no more threads are allowed
            while len(self._helpers) < count:
                helper = Thread(target=_serve, args=[self._calls], name="interknap", daemon=True)
                helper.start()
                self._helpers.append(helper)
        return bool(self._helpers)


def _serve(calls: SimpleQueue[Callable[[], None] | None]) -> None:
    while call := calls.get():
        call()
        del call  # it may be all that holds a table
    calls.put(None)  # for the next helper
