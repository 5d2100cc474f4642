"""The table kernel's speed beside a memory copy, and its vector code. Prints Markdown."""

import re
import sys
from time import perf_counter

import numpy as np
from common import print_machine, section

import interknap
from interknap._engine.parts.table.filling import play_pieces
from interknap._runtime import internals, native
from interknap._runtime.kernel import use_compiled
from interknap._runtime.team import Team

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


def measure(instance, threads):
    """Billions of 16-bit cells a second: the whole table of `comb`, and a copy of 256 MB."""
    runs = [interknap.solve(instance, "comb", threads=threads).stats for _ in range(REPEATS)]
    cells = runs[0].table_cells
    table = cells / min(stats.phase_seconds["table"] for stats in runs)
    source, copy = np.ones((2, threads, (1 << 27) // threads), np.uint16)
    halves, team = list(zip(copy, source, strict=True)), Team(threads)
    plain = source.size / best_seconds(lambda: team.map(lambda x: np.copyto(*x), halves))
    team.close()
    return [cells // 10**6, threads, table / 1e9, plain / 1e9]


def vector_instructions():
    """Compile the kernel again, since cached code keeps no assembly."""
    (signature,) = play_pieces.signatures
    fresh = internals.dispatcher(play_pieces, native.OPTIONS)
    fresh.compile(signature)
    return VECTOR_CODE.findall(fresh.inspect_asm(signature))


def main():
    print_machine()
    use_compiled()
    instances = [interknap.generate("dcs", n, level=3) for n in (100, 300)]
    section(
        "The table kernel",
        f"Billions of 16-bit cells a second, best of {REPEATS}, with allocation.",
        ["million cells", "threads", "table", "memory copy"],
        [measure(instance, threads) for instance in instances for threads in (1, 2)],
    )
    found = vector_instructions()
    kinds = sorted({f"{text.split()[0]} on {text[-3:]}" for text in found})
    print(f"Vector instructions in the inner loop: {', '.join(kinds) or 'none'}.")
    return 0 if found else 1


if __name__ == "__main__":
    sys.exit(main())
