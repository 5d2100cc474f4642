import _thread
import logging
import os
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import pytest
from solve_cases import start_python, words_of

from interknap._runtime import cache, compiling
from interknap._runtime.kernel import Kernel

pytestmark = pytest.mark.skipif(compiling.mode() != "singly", reason="needs kernels to compile")
posix = pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")


def double(number):
    return 2 * number


@pytest.fixture
def compiles(caplog):
    """Says whether a kernel that is new to this process has to be compiled."""
    caplog.set_level(logging.INFO, "interknap")

    def call():
        before = len(caplog.records)
        assert Kernel(double)(21) == 42
        return len(caplog.records) > before

    return call


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("INTERKNAP_CACHE_DIR", str(tmp_path / "kernels"))
    return tmp_path / "kernels"


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9] + b"\0" * 9])
def test_a_kernel_is_compiled_once_and_again_if_its_file_is_damaged(compiles, folder, damage):
    assert compiles() and not compiles()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert compiles() and not compiles()


def test_a_file_holds_only_under_its_own_name(folder):
    cache.write("first", b"code")
    assert cache.read("first") == b"code"
    (folder / "first").rename(folder / "second")
    assert cache.read("second") is None


def test_with_nowhere_to_write_kernels_still_run(compiles, folder):
    folder.touch()
    assert compiles() and compiles()


@posix
def test_the_last_resort_is_a_temporary_folder(compiles, tmp_path, monkeypatch):
    (obstacle := tmp_path / "file").touch()
    for variable in ("INTERKNAP_CACHE_DIR", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr(cache, "_PACKAGE", obstacle)
    monkeypatch.setenv("XDG_CACHE_HOME", str(obstacle))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert compiles() and not compiles()
    assert cache.holds() == [tmp_path / f"interknap-{os.getuid()}"]


@posix
@pytest.mark.parametrize("variable", ["INTERKNAP_CACHE_DIR", "NUMBA_CACHE_DIR"])
@pytest.mark.parametrize("permissions", [0o777, 0o1777, 0o775])
def test_a_folder_that_others_can_write_to_gives_way_to_our_own_in_it(
    folder, monkeypatch, variable, permissions
):
    monkeypatch.delenv("INTERKNAP_CACHE_DIR")
    monkeypatch.setenv(variable, str(folder))
    cache.write("name", b"old")
    (shared := cache.writable_folder()).chmod(permissions)
    assert cache.read("name") is None
    cache.write("name", b"new")
    assert cache.read("name") == b"new"
    (own := shared / f"user-{os.getuid()}").chmod(permissions)
    assert (own / "name").exists() and cache.read("name") is cache.writable_folder() is None


@posix
def test_a_file_that_others_can_write_to_is_not_read_and_ours_never_are(folder):
    previous = os.umask(0)
    try:
        cache.write("name", b"code")
    finally:
        os.umask(previous)
    assert cache.read("name") == b"code" and cache.writable_folder() == folder
    (folder / "name").chmod(0o666)
    assert cache.read("name") is None


@pytest.mark.skipif(not hasattr(os, "getuid") or os.getuid(), reason="gives a file away")
def test_another_users_file_is_not_read(folder):
    cache.write("name", b"code")
    os.chown(folder / "name", 54321, -1)
    assert cache.read("name") is None


def first_of(pair):
    return pair.first


def test_a_named_tuple_whose_fields_have_moved_is_another_signature():
    global Pair  # so that it can be pickled
    for fields, expected in (("first", "second"), 1), (("second", "first"), 2):
        Pair = NamedTuple("Pair", [(name, int) for name in fields])
        assert Kernel(first_of)(Pair(1, 2)) == expected


def test_an_upgrade_under_a_live_process_leaves_no_old_code_for_the_new(tmp_path):
    source = "from interknap._runtime.kernel import kernel\n@kernel\ndef version():\n    return {}"
    (module := tmp_path / "upgraded.py").write_text(source.format(1))
    code = f"""
        import pathlib, sys
        sys.path.append({str(tmp_path)!r})
        sys.dont_write_bytecode = True
        import upgraded
        pathlib.Path({str(module)!r}).write_text({source.format(2)!r})
        print(upgraded.version())
    """
    assert [words_of(start_python(code)) for _ in range(2)] == [["1"], ["2"]]


def test_processes_can_fill_a_cold_cache_together_and_still_compile_their_own_code(folder):
    code = """
        import numba, numpy as np
        from interknap._engine.parts.knapsack import core

        packed, state = np.ones(1, np.bool_), core.new_core(1)
        core.trace(~packed, state, packed)
        print(packed[0], numba.njit(lambda: np.ones(3).size)())
    """
    for count in (3, 1):
        for process in [start_python(code) for _ in range(count)]:
            assert words_of(process) == ["False", "3"]
    assert len(list(folder.iterdir())) == 1


@pytest.mark.parametrize(
    "change",
    [
        "numba.njit(lambda: 0)(); del numba.core.caching.NullCache",
        "del numba.core.compiler.CompileResult._reduce",
        "numba.core.compiler.CompileResult._rebuild = lambda: None",
    ],
)
def test_public_numba_takes_over_when_a_private_part_has_changed(tmp_path, change):
    code = """
        import numba, numpy as np
        from interknap._engine.parts.knapsack import core
        from interknap._runtime import native

        {}
        packed, state = np.ones(1, np.bool_), core.new_core(1)
        core.trace(~packed, state, packed)
        print(packed[0], len(core.trace.signatures), native._use_internals)
    """
    if "_rebuild" in change:
        assert words_of(start_python(code.format(""))) == ["False", "1", "True"]
    # Numba's own cache uses the same parts, and is left out where others could write to it.
    (shared := tmp_path / "shared").mkdir()
    shared.chmod(0o777)
    process = start_python(code.format(change), NUMBA_CACHE_DIR=str(shared))
    assert words_of(process) == ["False", "1", "False"]
    assert not list(shared.iterdir())


def test_without_the_private_parts_kernels_are_kept_by_numba_under_their_fingerprint(tmp_path):
    code = """
        import sys
        sys.modules["interknap._runtime.internals"] = None
        import interknap
        from interknap._engine.parts.knapsack.core import grow

        instance = interknap.Instance([7, 5, 9], [6, 5, 7], [1, 1, 1], 11, 0)
        print(interknap.evaluate(instance, [0, 0, 0]).value, grow.fingerprint)
    """
    value, fingerprint = words_of(start_python(code, NUMBA_CACHE_DIR=str(tmp_path)))
    assert value == "12" and list(tmp_path.rglob(f"*grow_{fingerprint}*.nbi"))


def on_announcement(monkeypatch, react):
    monkeypatch.setattr(compiling.log, "info", lambda message: react())


def test_the_clock_stands_still_while_compiling(monkeypatch):
    now = [0]
    monkeypatch.setattr(compiling, "_pause", (0.0, None))
    monkeypatch.setattr(compiling, "perf_counter", lambda: now[0])
    on_announcement(monkeypatch, lambda: now.insert(0, 100))
    Kernel(double)(21)
    now[0] += 1
    assert (now[0], compiling.clock()) == (101, 1)


def test_ctrl_c_does_not_wait_for_the_compiler_or_disturb_it(compiles, monkeypatch):
    compilers, caught = [], threading.Event()

    def press():
        compilers.append(threading.current_thread())
        _thread.interrupt_main()
        caught.wait(60)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        on_announcement(patch, press)
        Kernel(double)(21)
    assert compilers[0].is_alive()
    caught.set()
    compilers[0].join()
    assert not compiles()


def test_threads_that_need_one_kernel_compile_it_once(caplog):
    caplog.set_level(logging.INFO, "interknap")
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: Kernel(double)(21), range(3))) == [42] * 3
    assert caplog.messages == [compiling.COMPILING]
