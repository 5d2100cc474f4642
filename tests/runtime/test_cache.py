import _thread
import os
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

import numba
import pytest
from solve_cases import start_python, words_of

from interknap._runtime import cache, compiling
from interknap._runtime.kernel import kernel

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def double(number):
    return 2 * number


def compiles(announce=lambda: None):
    """Whether a kernel that is new to this process has to be compiled."""
    context, announced = copy_context(), []
    context.run(compiling.on_compile.set, lambda: announced.append(announce()))
    assert context.run(kernel(double), 21) == 42
    return bool(announced)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("INTERKNAP_CACHE_DIR", str(tmp_path / "kernels"))
    return tmp_path / "kernels"


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9] + b"\0" * 9])
def test_a_kernel_is_compiled_once_and_again_if_its_file_is_damaged(folder, damage):
    assert compiles() and not compiles()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert compiles() and not compiles()


def test_with_nowhere_to_write_kernels_still_run(folder):
    folder.touch()
    assert compiles() and compiles()


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")
def test_the_last_resort_is_a_temporary_folder_that_only_we_can_write(tmp_path, monkeypatch):
    (obstacle := tmp_path / "file").touch()
    for variable in ("INTERKNAP_CACHE_DIR", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr(cache, "_PACKAGE", obstacle)
    monkeypatch.setenv("XDG_CACHE_HOME", str(obstacle))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert compiles() and not compiles()
    (tmp_path / f"interknap-{os.getuid()}").chmod(0o777)
    assert compiles()


@pytest.mark.parametrize(
    "line",
    [
        "from interknap.deep.callee import work",
        "from interknap.deep import callee as renamed",
        "from interknap.deep import (\n    other,\n    callee,\n)",
    ],
)
def test_a_change_to_a_callee_in_another_file_is_noticed(tmp_path, monkeypatch, line):
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    (tmp_path / "deep").mkdir()
    (tmp_path / "caller.py").write_text("from interknap.middle import work\n")
    (tmp_path / "middle.py").write_text(line)
    digests = set()
    for text in ("work = 1", "work = 2"):
        (tmp_path / "deep" / "callee.py").write_text(text)
        digests.add(cache.source_digest(tmp_path / "caller.py"))
        cache.source_digest.cache_clear()
        cache._source.cache_clear()
    assert len(digests) == 2


def test_processes_can_fill_a_cold_cache_together_and_still_compile_their_own_code(folder):
    code = """
        import numba, numpy as np
        from interknap._engine.knapsack import core

        packed, state = np.ones(1, np.bool_), core.new_core(1)
        core.trace(~packed, state, packed)
        print(packed[0], numba.njit(lambda: np.ones(3).size)())
    """
    for count in (3, 1):
        for process in [start_python(code) for _ in range(count)]:
            assert words_of(process) == ["False", "3"]
    assert len(list(folder.iterdir())) == 1


def test_the_clock_stands_still_while_compiling(monkeypatch):
    now = [0]
    monkeypatch.setattr(compiling, "_pause", (0.0, None))
    monkeypatch.setattr(compiling, "perf_counter", lambda: now[0])
    assert compiles(lambda: now.insert(0, 100))
    now[0] += 1
    assert compiling.clock() == 1


def test_ctrl_c_does_not_wait_for_the_compiler_or_disturb_it():
    compilers, caught = [], threading.Event()

    def press():
        compilers.append(threading.current_thread())
        _thread.interrupt_main()
        caught.wait(60)

    with pytest.raises(KeyboardInterrupt):
        compiles(press)
    assert compilers[0].is_alive()
    caught.set()
    compilers[0].join()
    assert not compiles()


def test_threads_that_need_one_kernel_compile_it_once():
    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(lambda _: compiles(), range(3))) == 1
