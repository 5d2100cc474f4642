"""Flags that take several values."""

import argparse
from collections.abc import Callable
from typing import Any


def add_list_argument(
    parser: argparse._ActionsContainer, *flags: str, parse: Callable[[str], Any], **options: Any
) -> None:
    """Add a flag whose values are separated by commas, or given by repeating it."""

    def split(text: str) -> list[Any]:
        if len(parts := text.split(",")) > 1 and any(x.startswith("0") for x in parts):
            raise argparse.ArgumentTypeError(f"{text!r}: commas separate values, not thousands")
        return [parse(part.strip()) for part in parts]

    parser.add_argument(*flags, type=split, action="extend", **options)
