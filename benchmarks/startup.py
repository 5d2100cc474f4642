"""Time whole processes: help, import, a small solve, and the first solve. Prints Markdown."""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from common import print_machine, section

import interknap


def timed(arguments, cache):
    environment = os.environ | {"INTERKNAP_CACHE_DIR": str(cache)}
    start = perf_counter()
    subprocess.run(
        [sys.executable, *arguments], env=environment, check=True, stdout=subprocess.PIPE
    )
    return perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="default: 5")
    parser.add_argument("--instance", type=Path, help="default: 35 generated items")
    args = parser.parse_args()
    print_machine()
    with TemporaryDirectory() as folder:
        file, cache = args.instance or Path(folder, "small.ki"), Path(folder, "kernels")
        if args.instance is None:
            # At a low level the quick tests do not settle it, so the search compiles too.
            interknap.write(file, interknap.generate("cclw", 35, level=2))
        solve = ["-m", "interknap", "solve", str(file)]
        rows = [["the first solve, which compiles", timed(solve, cache), 25.0]]
        for name, arguments, target in (
            ("a small solve", solve, 1.0),
            ("interknap --help", ["-m", "interknap", "--help"], 0.3),
            ("import interknap", ["-c", "import interknap"], 0.3),
            ("Python alone", ["-c", "pass"], None),
        ):
            rows.append(
                [name, median(timed(arguments, cache) for _ in range(args.repeats)), target]
            )
    note = f"Whole processes; medians of {args.repeats}, but for the first."
    section("Start-up", note, ["process", "seconds", "target"], rows)


if __name__ == "__main__":
    main()
