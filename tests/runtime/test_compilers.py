"""The change from plain Python to machine code, and the one compile of everything."""

import os
import shutil
import textwrap

import psutil
import pytest
from solve_cases import start_python, words_of
from waiting import has_ended, wait_for

from interknap import InputError
from interknap._runtime import compiler, compilers, compiling
from interknap._runtime.locks import try_lock

pytestmark = pytest.mark.skipif(compiling.mode() == "never", reason="needs kernels to compile")

LONG = "toy.count(np.zeros(1, np.int64), 10**9)"
EVERYTHING = f"""
    print({LONG}, len(messages))
    toy.warm_up()
    print(len(messages))
"""


def start(code, folder, mode="auto"):
    opening = f"""
        import sys
        sys.path.append({os.path.dirname(__file__)!r})
        import numpy as np, toy_kernels as toy
        from interknap._runtime import compilers
        messages = toy.stand_in()
    """
    code = textwrap.dedent(opening) + textwrap.dedent(code)
    return start_python(code, INTERKNAP_COMPILE=mode, INTERKNAP_CACHE_DIR=str(folder))


def kernels_in(folder):
    return sorted(path.name.split("-")[0] for path in folder.glob("*.kernel"))


def leave_compilers(folder, gate):
    """Run a long call to its end, and return the processes that then still compile."""
    code = f"""
        toy.hold_back({str(gate)!r})
        print(toy.halve(6), 'numba' in sys.modules, {LONG}, len(messages), compilers._foreman.pid)
    """
    *words, foreman = words_of(start(code, folder))
    assert words == ["3", "False", "1000000000", "1"]
    foreman = psutil.Process(int(foreman))
    return [foreman, *foreman.children()]


def test_a_long_call_waits_for_its_own_kernel_and_the_rest_follow_after_its_process(tmp_path):
    folder, gate = tmp_path / "kernels", tmp_path / "gate"
    try:
        left = leave_compilers(folder, gate)
        assert "halve" not in kernels_in(folder) and not list(folder.glob("*.wanted"))
    finally:
        gate.touch()
    wait_for(lambda: all(map(has_ended, left)))
    assert kernels_in(folder) == ["count", "count", "halve"]
    assert words_of(start(EVERYTHING, folder)) == ["1000000000", "0", "0"]


def test_a_second_process_waits_for_the_compilers_of_the_first(tmp_path):
    folder, gate = tmp_path / "kernels", tmp_path / "gate"
    try:
        left = leave_compilers(folder, gate)
        second = start("print(toy.halve(6), compilers._foreman)", folder, "always")
        wait_for(lambda: list(folder.glob("halve*.wanted")))
    finally:
        gate.touch()
    assert words_of(second) == ["3", "None"]
    wait_for(lambda: all(map(has_ended, left)))


def test_the_compilers_end_when_their_folder_is_removed(tmp_path):
    folder, gate = tmp_path / "kernels", tmp_path / "gate"
    try:
        left = leave_compilers(folder, gate)
        wait_for(lambda: kernels_in(folder) == ["count", "count"])
        shutil.rmtree(folder)
        wait_for(lambda: all(map(has_ended, left)))
    finally:
        gate.touch()
    assert not folder.exists()


def test_a_process_that_times_its_solves_waits_for_every_kernel(tmp_path):
    code = f"""
        import psutil
        toy.policy.use_compiled()
        print({LONG}, len(psutil.Process().children()))
        toy.warm_up()
        print(len(messages))
    """
    assert words_of(start(code, tmp_path)) == ["1000000000", "0", "1"]


def test_with_nowhere_to_write_it_is_still_one_compile(tmp_path):
    (tmp_path / "file").touch()
    assert words_of(start(EVERYTHING, tmp_path / "file")) == ["1000000000", "1", "1"]


@pytest.mark.parametrize(
    "fault",
    ["sys.executable = ''", "compilers._FOREMAN = '1 / 0'", "compilers._COMPILER = '1 / 0'"],
)
def test_without_compilers_a_kernel_is_compiled_where_it_is_needed(tmp_path, fault):
    assert words_of(start(f"{fault}\nprint({LONG})", tmp_path)) == ["1000000000"]
    assert len(list(tmp_path.glob("*.kernel"))) == 1


def test_without_compilers_a_kernel_is_compiled_with_the_kernels_that_it_calls(tmp_path):
    process = start("sys.executable = ''\nprint(toy.quarter(12))", tmp_path, "always")
    assert words_of(process) == ["3"] and "quarter" in kernels_in(tmp_path)


def test_a_stuck_foreman_is_waited_for_once(tmp_path):
    code = """
        import types
        compilers._LONGEST_WAIT, naps = 3, []
        compilers.time = types.SimpleNamespace(sleep=naps.append, monotonic=lambda: len(naps))
        print(toy.halve(6), toy.count(np.zeros(1, np.int64), 2), len(naps))
    """
    with open(tmp_path / "compiling.lock", "ab") as stream:
        assert try_lock(stream)
        assert words_of(start(code, tmp_path, "always")) == ["3", "2", "3"]


def test_of_processes_that_start_together_one_compiles(tmp_path):
    code = f"""
        print({LONG}, compilers._foreman is not None)
    """
    processes = [start(code, tmp_path, "always") for _ in range(3)]
    words = sorted(word for process in processes for word in words_of(process))
    assert words == ["1000000000"] * 3 + ["False", "False", "True"]


def test_ctrl_c_ends_the_compilers_and_small_work_goes_on_without_them(tmp_path):
    code = f"""
        import psutil, time, types

        def press(_):
            while len(psutil.Process().children(recursive=True)) < 2:
                time.sleep(0.01)
            started.extend(psutil.Process().children(recursive=True))
            raise KeyboardInterrupt

        started, compilers.time = [], types.SimpleNamespace(sleep=press, monotonic=float)
        try:
            {LONG}
        except KeyboardInterrupt:
            print(len(psutil.wait_procs(started, 60)[1]), toy.count(np.zeros(1, np.int64), 5))
    """
    assert words_of(start(code, tmp_path)) == ["0", "5"]
    assert len(kernels_in(tmp_path)) < 3


def test_compilers_share_out_the_jobs_by_demand_size_and_common_parts(tmp_path):
    jobs = [
        compiler.Job("small", 0, {"a": 1, "shared": 1}),
        compiler.Job("middle", 0, {"b": 5}),
        compiler.Job("large", 0, {"c": 9, "shared": 1}),
        compiler.Job("later", 1, {"d": 1}),
        compiler.Job("last", 2, {"e": 1}),
        compiler.Job("beside-last", 2, {"f": 2}),
    ]
    first, second = (
        ((job.name, is_urgent) for job, is_urgent in compiler.claimed(jobs, tmp_path, tmp_path))
        for _ in range(2)
    )
    assert [next(first), next(first)] == [("large", True), ("small", True)]
    (request := tmp_path / f"last{compilers.WANTED}").touch()
    assert [next(second), next(first)] == [("beside-last", True), ("last", True)]
    request.unlink()
    assert list(second) == [("middle", True), ("later", False)] and list(first) == []


def test_an_unknown_setting_is_refused(monkeypatch):
    monkeypatch.setenv("INTERKNAP_COMPILE", "sometimes")
    with pytest.raises(InputError, match="INTERKNAP_COMPILE is 'sometimes'"):
        compiling.mode()
