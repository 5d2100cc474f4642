"""The change from plain Python to machine code, and the one compile of everything."""

import os
import textwrap

import pytest
from solve_cases import start_python, words_of

from interknap import InputError
from interknap._runtime import compiler, compiling

pytestmark = pytest.mark.skipif(compiling.mode() == "never", reason="needs kernels to compile")

LONG = "toy.count(np.zeros(1, np.int64), 10**9)"
EVERYTHING = f"""
    print({LONG}, len(messages))
    toy.warm_up()
    print(len(messages))
"""


def start(code, folder):
    opening = f"""
        import sys
        sys.path.append({os.path.dirname(__file__)!r})
        import numpy as np, toy_kernels as toy
        from interknap._runtime import compilers
        messages = toy.stand_in()
    """
    code = textwrap.dedent(opening) + textwrap.dedent(code)
    return start_python(code, INTERKNAP_COMPILE="auto", INTERKNAP_CACHE_DIR=str(folder))


def test_a_long_call_begins_again_compiled_and_nothing_compiles_after_it(tmp_path):
    code = f"print(toy.halve(6), 'numba' in sys.modules)\n{textwrap.dedent(EVERYTHING)}"
    assert words_of(start(code, tmp_path)) == ["3", "False", "1000000000", "1", "1"]
    assert len(list(tmp_path.glob("*.kernel"))) == 3
    assert words_of(start(EVERYTHING, tmp_path)) == ["1000000000", "0", "0"]


def test_with_nowhere_to_write_it_is_still_one_compile(tmp_path):
    (tmp_path / "file").touch()
    assert words_of(start(EVERYTHING, tmp_path / "file")) == ["1000000000", "1", "1"]


@pytest.mark.parametrize("fault", ["sys.executable = ''", "compilers._PROGRAM = 'exit(1)'"])
def test_without_compilers_a_kernel_is_compiled_where_it_is_needed(tmp_path, fault):
    assert words_of(start(f"{fault}\nprint({LONG})", tmp_path)) == ["1000000000"]
    assert len(list(tmp_path.glob("*.kernel"))) == 1


def test_of_processes_that_start_together_one_compiles(tmp_path):
    code = f"""
        compile_everything = compilers.compile_everything
        compilers.compile_everything = lambda: (print("compiled"), compile_everything())
        print({LONG})
    """
    processes = [start(code, tmp_path) for _ in range(2)]
    words = sorted(word for process in processes for word in words_of(process))
    assert words == ["1000000000", "1000000000", "compiled"]


def test_ctrl_c_ends_the_compilers_and_small_work_goes_on_without_them(tmp_path):
    code = f"""
        import psutil, types

        def press(_):
            print(len(psutil.Process().children()) > 0)
            raise KeyboardInterrupt

        compilers.time = types.SimpleNamespace(sleep=press, monotonic=float)
        try:
            {LONG}
        except KeyboardInterrupt:
            print(len(psutil.Process().children()), toy.count(np.zeros(1, np.int64), 5))
    """
    assert words_of(start(code, tmp_path)) == ["True", "0", "5"]


def test_compilers_share_out_the_list_and_each_keeps_to_neighbours(tmp_path):
    quick, slow = (compiler._claimed(tmp_path, 12, first) for first in (0, 6))
    assert next(slow) == 6
    assert [next(quick) for _ in range(8)] == [0, 1, 2, 3, 4, 5, 9, 10]
    assert list(slow) == [7, 8, 11] and list(quick) == []


def test_an_unknown_setting_is_refused(monkeypatch):
    monkeypatch.setenv("INTERKNAP_COMPILE", "sometimes")
    with pytest.raises(InputError, match="INTERKNAP_COMPILE is 'sometimes'"):
        compiling.mode()
