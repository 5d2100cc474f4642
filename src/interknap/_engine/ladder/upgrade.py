"""A stronger bound that could be built."""

from collections.abc import Callable
from typing import NamedTuple

SHORT = 300_000  # work that is not worth weighing


class Upgrade(NamedTuple):
    """Work is counted, in units of about a nanosecond, and never timed: runs must repeat."""

    work: float  # how much searching without it is worth trying first
    build: Callable[[], object]
