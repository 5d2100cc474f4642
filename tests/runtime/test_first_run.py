"""The package's own kernels: uncompiled for small work, and all reached by one compile."""

import json
import os

import numpy as np
import pytest
from solve_cases import correlated, start_python, words_of

import interknap
from interknap._runtime.compiling import mode

pytestmark = pytest.mark.skipif(mode() == "never", reason="needs kernels to compile")

HERE = f"import sys; sys.path.append({os.path.dirname(__file__)!r}); import test_first_run as t"


def small_tables():
    """Unrelated, correlated and equal profits and weights, for each width of table entry."""
    for seed, (most, unit) in enumerate([(12, 1), (40, 50), (60, 10**5), (30, 10**8), (10**6, 1)]):
        rng = np.random.default_rng(seed)
        profits, weights, costs = rng.integers(1, most, (3, 13))
        noise = rng.integers(0, unit, 13)
        columns = [profits * unit + noise, (weights + most // 5) * unit + noise]
        for column in [*columns, weights] if most < 100 else columns:
            yield interknap.Instance(column, weights, costs, weights.sum() // 2, costs.sum() // 3)


def answers():
    """All that a solve decides, to the last node."""
    found = []
    for instance in small_tables():
        dense = instance.capacity < 1000
        for method, memory in [("auto", None), ("auto", 0), ("comb", None)][: 3 if dense else 2]:
            result = interknap.solve(instance, method, threads=1, memory_limit=memory)
            stats = result.stats
            found.append([result.status, result.value, result.bound, stats.nodes, stats.leaves])
            found.append([stats.lp_bound, stats.root_bound, *result.blocked, *result.packed])
    return json.dumps(found, separators=(",", ":"))


def test_uncompiled_kernels_give_the_same_answers_without_numba():
    """A failure here names a kernel that breaks a rule of docs/architecture.md."""
    code = f"{HERE}; print(t.answers(), 'numba' in sys.modules)"
    process = start_python(code, INTERKNAP_COMPILE="never")
    expected = json.loads(answers())
    found, imported = words_of(process)
    assert (json.loads(found), imported) == (expected, "False")


def test_the_example_compiles_nothing_and_imports_no_numba(tmp_path):
    code = """
        import sys
        from interknap._cli.main import main
        from interknap._runtime import uncompiled

        uncompiled.perf_counter = lambda: 0.0  # however busy this machine is
        print(main(["example"]), "numba" in sys.modules)
    """
    process = start_python(code, INTERKNAP_COMPILE="auto", INTERKNAP_CACHE_DIR=str(tmp_path))
    words = words_of(process)
    assert "156.9" in words and words[-2:] == ["0", "False"] and not list(tmp_path.iterdir())


def unlisted_calls():
    """The kernels, and the signatures in many kinds of solve, that no stage reaches."""
    import pkgutil

    for module in pkgutil.walk_packages(interknap.__path__, "interknap."):
        __import__(module.name)
    from interknap._engine.warm_up import STAGES
    from interknap._runtime import compiler, native
    from interknap._runtime.kernel import KERNELS

    listed, made = set(compiler.list_calls(STAGES)), set()
    compiled = [each.__name__ for each in KERNELS if each.signatures]

    def note(kernel):
        def call(*arguments):
            made.add((kernel, native.types_of(kernel, arguments)))
            return native.entry(kernel)(*arguments)

        return call

    for kernel in KERNELS:
        kernel.call = note(kernel)
    for most in (20, 1000, 10**6, 10**12):
        instance = correlated(most, 40, most)
        for each in (instance, instance.replace(profits=instance.weights)):
            for method in ("auto", "comb", "comb-weak", "comb-greedy", "approx", "dcs"):
                if method != "dcs" or most == 20:
                    interknap.solve(each, method, time_limit=0.2, memory_limit=10**8, threads=2)
        interknap.solve(instance.replace(max_blocked=3), time_limit=0.2)
    answers()
    assert len(made) > len(KERNELS) / 2
    return {
        "not reached": [x.__name__ for x in set(KERNELS) - {kernel for kernel, _ in listed}],
        "other types": [f"{kernel.__name__}{types}" for kernel, types in made - listed],
        "too slow or unfit to run uncompiled": compiled,
    }


def test_the_full_compile_reaches_every_kernel_and_signature():
    process = start_python(f"{HERE}; print(t.json.dumps(t.unlisted_calls()))")
    faults = json.loads(" ".join(words_of(process)))
    assert not any(faults.values()), faults


def test_loading_needs_no_compiler():
    code = """
        import sys, interknap
        from solve_cases import correlated

        interknap.solve(correlated(1), threads=1)
        print(*(name in sys.modules for name in ("numba", "numba.np.linalg", "highspy")))
    """
    interknap.solve(correlated(1), threads=1)
    assert words_of(start_python(code)) == ["True", "False", "False"]


def test_the_installed_numba_has_the_private_parts_that_make_kernels_fast():
    from interknap._runtime import native

    interknap.solve(correlated(1), threads=1)
    assert native._use_internals
