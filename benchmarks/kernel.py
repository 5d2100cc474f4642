"""The table kernel's speed beside a memory copy, and its vector code. Prints Markdown."""

import re
import sys
from time import perf_counter

import numba
import numpy as np
from common import print_machine, section

import interknap
from interknap._engine.bounds.grid import Grid
from interknap._engine.bounds.outline import full_outline
from interknap._engine.bounds.sweep import build_table
from interknap._engine.bounds.table import play_cells
from interknap._engine.limits import Limits
from interknap._engine.presolve import presolve
from interknap._engine.run import Run

REPEATS = 5
# Packed 16-bit minimum and maximum on x86 and on ARM.
VECTOR_CODE = re.compile(r"\b(v?p(?:min|max)[us]w\s.*?%[xyz]mm|u(?:min|max)(?:\.8h|\s+v\d+\.8h))")


def best_seconds(work):
    seconds = []
    for _ in range(REPEATS):
        start = perf_counter()
        work()
        seconds.append(perf_counter() - start)
    return min(seconds)


def measure(problem, threads):
    """Billions of 16-bit cells a second: a whole table, and a copy of 256 MB."""
    run = Run(problem, Limits(threads=threads))
    outline = full_outline(run, Grid(problem), 0)
    table = outline.cells / best_seconds(lambda: build_table(run, problem, outline, 60_000))
    source, copy = np.ones((2, threads, (1 << 27) // threads), np.uint16)
    halves = list(zip(copy, source, strict=True))
    plain = source.size / best_seconds(lambda: run.limits.team.map(lambda x: np.copyto(*x), halves))
    run.limits.team.close()
    return [outline.cells // 10**6, threads, table / 1e9, plain / 1e9]


def vector_instructions(problem):
    """Compile the kernel again, since cached code keeps no assembly."""
    run = Run(problem, Limits(threads=1))
    table = build_table(run, problem, full_outline(run, Grid(problem), 0), 60_000)
    fresh = numba.jit(**play_cells.targetoptions)(play_cells.py_func)
    fresh(problem, table, 0, 0)
    return VECTOR_CODE.findall(fresh.inspect_asm(fresh.signatures[0]))


def main():
    print_machine()
    problems = [presolve(interknap.generate("dcs", n, level=3)._scaled).problem for n in (100, 300)]
    section(
        "The table kernel",
        f"Billions of 16-bit cells a second, best of {REPEATS}, with allocation.",
        ["million cells", "threads", "table", "memory copy"],
        [measure(problem, threads) for problem in problems for threads in (1, 2)],
    )
    found = vector_instructions(problems[0])
    kinds = sorted({f"{text.split()[0]} on {text[-3:]}" for text in found})
    print(f"Vector instructions in the inner loop: {', '.join(kinds) or 'none'}.")
    return 0 if found else 1


if __name__ == "__main__":
    sys.exit(main())
