import gc
import itertools
import threading
import weakref
from contextlib import closing
from queue import SimpleQueue

import pytest

from interknap._runtime.team import Call, Team, take


def test_tasks_run_at_once_and_answer_in_order():
    barrier = threading.Barrier(3)

    def work(task):
        barrier.wait(60)
        return task * task

    with closing(Team(3)) as team:
        assert team.map(work, [1, 2, 3]) == [1, 4, 9]


def test_a_helpers_exception_reaches_the_caller_and_the_team_goes_on():
    with closing(Team(2)) as team:
        with pytest.raises(ZeroDivisionError):
            team.map(lambda task: 1 / task, [1, 0])
        assert team.map(abs, [-1, -2, -3]) == [1, 2, 3]


def test_a_call_that_was_begun_keeps_its_thread_until_it_ends():
    go, ended = threading.Event(), SimpleQueue()
    with closing(Team(2)) as team:
        team.begin(call := Call(go.wait, 60), ended.put)
        assert team.idle == 1 and ended.empty()
        assert len(set(team.map(lambda _: threading.get_ident(), [1, 2]))) == 1
        go.set()
        assert take(ended) is call and call.outcome() and team.idle == 2


def test_jobs_are_drained_at_once_and_only_the_caller_checks():
    barrier, checkers, steps = threading.Barrier(2), set(), []

    def job(name):
        for step in range(3):
            barrier.wait(60)
            yield steps.append((name, step))

    with closing(Team(2)) as team:
        team.drain([job("a"), job("b")], lambda: checkers.add(threading.get_ident()))
    assert len(set(steps)) == 6 and checkers == {threading.get_ident()}


class Endless:
    """A chore whose step lasts for as long as it is allowed."""

    def __init__(self):
        self.is_stopped, self.steps = threading.Event(), SimpleQueue()

    def allow(self, is_allowed):
        self.is_stopped.clear() if is_allowed else self.is_stopped.set()

    def step(self):
        self.steps.put(threading.get_ident())
        return self.is_stopped.wait(60) or 1 / 0


def test_a_chore_that_yields_lends_its_thread_and_then_goes_on():
    with closing(Team(2)) as team, team.meanwhile(chore := Endless(), yields=True):
        for _ in range(3):
            helper = chore.steps.get(timeout=60)
            assert team.idle == 2
            assert team.map(lambda _: threading.get_ident(), [1, 2])[1] == helper


def test_any_other_chore_keeps_its_thread():
    with closing(Team(2)) as team:
        with team.meanwhile(chore := Endless(), yields=False):
            assert chore.steps.get(timeout=60) != threading.get_ident() and team.idle == 1
            assert len(set(team.map(lambda _: threading.get_ident(), [1, 2]))) == 1
        assert team.idle == 2 and chore.steps.empty()


def test_a_chore_is_freed_without_the_garbage_collector():
    gc.disable()
    try:
        with closing(Team(2)) as team, team.meanwhile(chore := Endless(), yields=True):
            chore.steps.get(timeout=60)
        left = weakref.ref(chore)
        del chore
        assert left() is None
    finally:
        gc.enable()


def test_closing_ends_a_chore_that_an_interrupt_left_behind():
    team, chore = Team(2), Endless()
    (abandoned := team.meanwhile(chore, yields=False)).__enter__()
    chore.steps.get(timeout=60)
    team.close()
    assert chore.is_stopped.is_set() and abandoned


def test_the_caller_checks_while_a_helpers_job_goes_on_and_an_error_ends_that():
    with closing(Team(2)) as team, pytest.raises(IndexError):
        team.drain([iter(()), itertools.count()], [1, 2].pop)


def test_an_error_on_either_side_of_a_chore_reaches_the_caller():
    with closing(Team(2)) as team:
        with pytest.raises(KeyError), team.meanwhile(chore := Endless(), yields=True):
            raise KeyError(chore.steps.get(timeout=60))
        (failing := Endless()).step = lambda: failing.steps.put(0) or 1 / 0
        with pytest.raises(ZeroDivisionError), team.meanwhile(failing, yields=True):
            failing.steps.get(timeout=60)


def test_the_caller_works_alone_where_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with closing(Team(2)) as team:
        assert team.map(abs, [-1, -2]) == [1, 2]
        team.begin(Call(abs, -3), (ended := SimpleQueue()).put)
        assert ended.get_nowait().outcome() == 3
