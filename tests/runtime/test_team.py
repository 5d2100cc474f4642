import threading
from contextlib import closing

import pytest

from interknap._runtime.team import Team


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


def test_the_caller_works_alone_where_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with closing(Team(2)) as team:
        assert team.map(abs, [-1, -2]) == [1, 2]
