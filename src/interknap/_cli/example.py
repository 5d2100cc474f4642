"""``interknap example``: solve the bundled case, or copy it out."""

from __future__ import annotations

import argparse
import shlex
from pathlib import Path

from interknap._example import BUDGET, CAPACITY, STORY, TABLE
from interknap._model.errors import InputError


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "example",
        help="solve a small bundled case, or copy out its table",
        description="Solve a small invented case that comes with the package.",
    )
    parser.add_argument(
        "--copy", type=Path, metavar="FILE", help="only write its table to this CSV file"
    )


def run(args: argparse.Namespace) -> int:
    if args.copy:
        _copy_to(args.copy / TABLE.name if args.copy.is_dir() else args.copy)
        return 0

    from interknap._cli.idle_blocks import without_idle_blocks
    from interknap._cli.solve import summarise
    from interknap._formats.instances.read import read
    from interknap._solve import solve

    print(STORY, end="\n\n", flush=True)
    instance = read(TABLE, capacity=CAPACITY, budget=BUDGET)
    result, code = without_idle_blocks(instance, solve(instance))
    print(summarise(instance, result))
    print(f"\nFor a table to edit, run: interknap example --copy {TABLE.name}")
    return code


def _copy_to(path: Path) -> None:
    from interknap._formats.files.atomic_write import atomic_write

    table = TABLE.read_bytes()
    if path.is_file() and path.read_bytes() != table:
        raise InputError(f"{path} exists and differs from the example; choose another name")
    with atomic_write(path, binary=True) as stream:
        stream.write(table)
    print(f"Wrote {path}. To solve it, run:")
    print(f"interknap solve {shlex.quote(str(path))} --capacity {CAPACITY} --budget {BUDGET}")
