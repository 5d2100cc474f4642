"""Plain threads over kernels. Unlike Numba's own, they survive forks and concurrent callers.

They talk through `SimpleQueue` alone. Ctrl-C can leave the lock of a `Future` held for ever.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, Protocol, TypeVar, cast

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


class Chore(Protocol):
    """Work for a helper that would otherwise be idle."""

    def allow(self, is_allowed: bool) -> None:
        """Let `step` go on, or have it return soon. Any thread may call this."""

    def step(self) -> bool:
        """Work for as long as that is allowed, and return whether there is more to do."""


class Team:
    """The threads of one solve. None starts until there is work for two."""

    #: Set while kernels run uncompiled. Threads would gain nothing then, a call that is given up
    #: must undo only its own writes, and a compile must be waited for where Ctrl-C can end it.
    solo = False

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._helpers: list[Thread] = []
        self._calls: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._busy: set[object] = set()  # what keeps a helper until it ends
        self._yielding: Chore | None = None

    @property
    def idle(self) -> int:
        """The threads that are free for work, with the caller's."""
        return 1 if self.solo else max(1, self.threads - len(self._busy))

    def map(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        """Do short tasks at once, the first on the calling thread."""
        helpers = min(len(tasks), self.idle) - 1
        if helpers < 1 or not self._hire(helpers):
            return [work(task) for task in tasks]
        others = [Call(work, task) for task in tasks[1:]]
        for call in others:
            self._queue(call.run)
        return [work(tasks[0]), *(call.outcome() for call in others)]

    def drain(self, jobs: Sequence[Iterator[object]], check: Callable[[], None]) -> None:
        """Take every step of each job, as in `map`. An error ends them all at their next step.

        Only the first job is checked, so none may have much left to do when that ends.
        """
        has_failed = False

        def work(index: int) -> None:
            nonlocal has_failed
            try:
                for _ in chain([None], jobs[index]):
                    if has_failed:
                        return
                    if index == 0:
                        check()
            except BaseException:
                has_failed = True
                raise

        self.map(work, range(len(jobs)))

    def begin(self, call: Call, on_end: Callable[[Call], None]) -> None:
        """Have a helper make a call, and then pass it to `on_end`. With no helper, do both now."""

        def run() -> None:
            call.run()
            self._busy.discard(call)
            on_end(call)

        if self._hire(1):
            self._busy.add(call)
            self._queue(run)
        else:
            run()

    @contextmanager
    def meanwhile(self, chore: Chore, yields: bool) -> Iterator[None]:
        """Have a helper work on a chore. If it `yields`, that helper puts all other work first."""
        ended: SimpleQueue[BaseException | None] = SimpleQueue()
        is_over = False

        def resume() -> None:
            error = None
            try:
                chore.allow(True)  # before looking, so that whoever comes later stops it again
                if not is_over and ((yields and not self._calls.empty()) or chore.step()):
                    self._calls.put(resume)
                    return
            except BaseException as raised:
                error = raised
            self._busy.discard(chore)
            ended.put(error)

        if self.idle < 2 or not self._hire(1):
            yield
            return
        self._yielding = chore if yields else None
        self._busy.update([] if yields else [chore])
        self._calls.put(resume)
        try:
            yield
        finally:
            is_over, self._yielding = True, None
            chore.allow(False)
        if error := take(ended):
            raise error

    def close(self) -> None:
        """Wait for every call."""
        self._calls.put(None)
        while self._helpers:
            self._helpers.pop().join()
        self._calls, self._busy = SimpleQueue(), set()

    def _queue(self, call: Callable[[], None]) -> None:
        self._calls.put(call)
        if self._yielding:
            self._yielding.allow(False)

    def _hire(self, more: int) -> bool:
        """Have so many helpers beside the busy ones, if possible. Return whether there is any."""
        with suppress(RuntimeError):  # no more threads are allowed
            while len(self._helpers) < min(
                self.threads - 1, len(self._busy) + more + bool(self._yielding)
            ):
                helper = Thread(target=_serve, args=[self._calls], name="interknap", daemon=True)
                helper.start()
                self._helpers.append(helper)
        return len(self._helpers) > len(self._busy)


def _serve(calls: SimpleQueue[Callable[[], None] | None]) -> None:
    while call := calls.get():
        call()
        del call  # it may be all that holds a table
    calls.put(None)  # for the next helper
