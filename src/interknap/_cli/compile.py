"""``interknap compile``: pay for compiling now, so that no later solve does."""

from __future__ import annotations

import argparse


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    subparsers.add_parser(
        "compile",
        help="compile every kernel ahead of time",
        description="Compile every kernel for this machine and keep it on disk, as when building "
        "an image or preparing a cluster. INTERKNAP_CACHE_DIR chooses the folder.",
    )


def run(args: argparse.Namespace) -> int:
    from interknap._runtime.cache import cache_folders, holds
    from interknap._runtime.kernel import use_compiled
    from interknap._solve import precompile

    use_compiled()
    precompile()
    if not (used := holds()):
        raise OSError(
            f"no kernel could be kept in {' or '.join(map(str, cache_folders())) or 'the cache'}; "
            "set INTERKNAP_CACHE_DIR to a folder that you, and no others, can write to"
        )
    print(f"The kernels are compiled, and kept in {' and '.join(map(str, used))}")
    return 0
