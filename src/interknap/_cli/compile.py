"""``interknap compile``: pay for compiling now, so that no later solve does."""

from __future__ import annotations

import argparse
import os
from pathlib import Path


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    subparsers.add_parser(
        "compile",
        help="compile every kernel ahead of time",
        description="Compile every kernel for this machine and keep it on disk, as when building "
        "an image or preparing a cluster. INTERKNAP_CACHE_DIR chooses the folder.",
    )


def run(args: argparse.Namespace) -> int:
    from interknap._runtime.cache import cache_folders
    from interknap._solve import precompile

    precompile()
    folders = list(cache_folders())
    used = [str(folder) for folder in folders if _has_kernels(folder)]
    if not used:
        raise OSError(
            f"no kernel could be kept in {' or '.join(map(str, folders))}; "
            "set INTERKNAP_CACHE_DIR to a folder that can be written to"
        )
    print(f"The kernels are compiled, and kept in {' and '.join(used)}")
    return 0


def _has_kernels(folder: Path) -> bool:
    return os.path.isdir(folder) and any(folder.glob("*.kernel"))
