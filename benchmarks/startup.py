"""Time whole processes, with an empty cache of kernels and a full one. Prints Markdown."""

import argparse
import compileall
import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import numpy as np
from common import print_machine, section

import interknap
from interknap._example import BUDGET, CAPACITY, TABLE
from interknap._runtime.locks import try_lock

ROWS = 15
FAMILIES = ("cclw", "denegre", "trs", "fms-3", "fms-6", "fms-9", "stress-concave")


def timed(arguments, cache):
    environment = os.environ | {"INTERKNAP_CACHE_DIR": str(cache), "INTERKNAP_COMPILE": "auto"}
    start = perf_counter()
    subprocess.run(
        [sys.executable, *map(str, arguments)], env=environment, check=True, stdout=subprocess.PIPE
    )
    return perf_counter() - start


def rest_of_the_compile(cache):
    """The seconds until the compilers that a solve has left behind are done."""
    start = perf_counter()
    with open(cache / "compiling.lock", "ab") as stream:
        while not try_lock(stream):
            sleep(0.05)
    return perf_counter() - start


def solve(*arguments):
    return ["-m", "interknap", "solve", *arguments]


def short_tables(folder):
    """Small numbers up to money in cents, with profits that follow weight and that do not."""
    rng = np.random.default_rng(0)
    for most in (20, 100, 1000, 10**6):
        for follows in (False, True, False, True):
            profits, weights, costs = rng.integers(1, most, (3, ROWS))
            profits = weights + profits // 5 if follows else profits
            limits = weights.sum() // rng.integers(2, 5), costs.sum() // rng.integers(3, 6)
            file = folder / f"{len(list(folder.iterdir()))}.csv"
            interknap.write(file, interknap.Instance(profits, weights, costs, *limits))
            yield solve(file)


def solve_many_kinds(folder, cache):
    """Return how many solves there were."""
    solves = 0
    for family in FAMILIES:
        for most in (100, 1000, 10**5, 10**10):
            instance = interknap.generate(family, 60, max_value=most)
            interknap.write(folder / f"{family}-{most}.ki", instance)
            solves += 2
    flags = ["--method", "auto,comb", "--time-limit", 0.3, "--memory-limit", "1GB"]
    timed(["-m", "interknap", "batch", *folder.glob("*.ki"), *flags, "--out", folder / "x"], cache)
    return solves


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="default: 5")
    parser.add_argument(
        "--instance", type=Path, help="such as FMS_300_3/ins3.ki (default: one drawn like it)"
    )
    args = parser.parse_args()
    print_machine()
    compileall.compile_dir(Path(interknap.__file__).parent, quiet=1)  # as pip does on installing
    with TemporaryDirectory() as name:
        folder, cache = Path(name), Path(name, "kernels")
        tables = list(short_tables(folder))
        large = args.instance or folder / "large.json"
        if args.instance is None:
            interknap.write(large, interknap.generate("fms-3", 300, level=3))

        def row(label, commands, target, empty=False):
            caches = (folder / os.urandom(8).hex() if empty else cache for _ in commands)
            seconds = list(map(timed, commands, caches))
            return [label, median(seconds), max(seconds), target]

        example = [solve(TABLE, "--capacity", CAPACITY, "--budget", BUDGET)] * args.repeats
        short, label = f"{len(tables)} tables of {ROWS} rows", "/".join(large.parts[-2:])
        label = label if args.instance else "300 correlated items"
        rows = [
            row("the example's table, empty cache", example, 2.0, empty=True),
            row(f"{short}, empty cache", tables, 2.0, empty=True),
            row(f"{label}, empty cache (one run)", [solve(large)], 15.0),
            [
                "the rest of that compile, in the background",
                *[rest_of_the_compile(cache)] * 2,
                None,
            ],
        ]
        kernels = set(cache.iterdir())
        rows += [
            row("the example's table, later", example, 0.4),
            row(f"{short}, later", tables * args.repeats, 0.4),
            row(f"{label}, later", [solve(large)] * args.repeats, None),
            row("interknap --help", [["-m", "interknap", "--help"]] * args.repeats, 0.3),
            row("import interknap", [["-c", "import interknap"]] * args.repeats, 0.3),
            row("import numpy", [["-c", "import numpy"]] * args.repeats, None),
        ]
        note = f"Seconds for whole processes, over the tables or over {args.repeats} runs."
        section("Start-up", note, ["process", "median", "worst", "target"], rows)
        solves = solve_many_kinds(folder, cache)
        compiled = len(set(cache.iterdir()) - kernels)
    print(f"Kernels compiled by the later runs, and by {solves} more of many kinds: {compiled}.")
    return 1 if compiled else 0


if __name__ == "__main__":
    sys.exit(main())
