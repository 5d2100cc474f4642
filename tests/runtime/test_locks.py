import errno
import os
import sys
import types

import pytest

from interknap._runtime import locks


@pytest.fixture(params=["this system", "as on Windows"])
def system(request, monkeypatch):
    """Elsewhere, Windows' locks are played by a stand-in that follows their documentation."""
    if request.param == "this system":
        return
    holders = {}

    def locking(descriptor, mode, count):
        place = os.lseek(descriptor, 0, os.SEEK_CUR)
        assert place > 1 << 32, "readers would be barred from the file's own bytes"
        if holders.get(place) != (None if mode == "lock" else descriptor):
            raise PermissionError(errno.EACCES, "Permission denied")
        holders[place] = descriptor if mode == "lock" else None

    stand_in = types.SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
    monkeypatch.setitem(sys.modules, "msvcrt", stand_in)
    monkeypatch.setattr(locks, "sys", types.SimpleNamespace(platform="win32"))


@pytest.mark.usefixtures("system")
def test_one_opener_has_the_lock_at_a_time_and_keeps_its_place(tmp_path):
    (path := tmp_path / "runs").write_bytes(b"line\n")
    with open(path, "ab", buffering=0) as first, open(path, "ab", buffering=0) as second:
        assert locks.try_lock(first) and not locks.try_lock(second)
        assert first.tell() == second.tell() == 5
        locks.unlock(first)
        assert locks.try_lock(second)


def test_where_there_are_no_locks_everyone_may_go_on(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locks, "_set_lock", refuse)
    with open(tmp_path / "runs", "ab") as stream:
        assert locks.try_lock(stream)
        locks.unlock(stream)
