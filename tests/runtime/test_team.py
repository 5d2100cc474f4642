import threading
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
        team.begin(call := Call(go.wait, 60), ended)
        assert team.idle == 1 and ended.empty()
        assert len(set(team.map(lambda _: threading.get_ident(), [1, 2]))) == 1
        go.set()
        assert take(ended) is call and call.outcome() and team.idle == 2


def test_the_caller_works_alone_where_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    with closing(Team(2)) as team:
        assert team.map(abs, [-1, -2]) == [1, 2]
        team.begin(Call(abs, -3), ended := SimpleQueue())
        assert ended.get_nowait().outcome() == 3
