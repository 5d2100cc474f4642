"""How many cores and how much memory this process may use, container limits included."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
# The files with a control group's limit and use, and how its statistics are named: v2, then v1.
# Past `memory.high` a group is not killed, but is slowed almost to a stop.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.high", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)
# Cached files count as used, but are dropped when the memory is wanted.
_RECLAIMABLE = ("inactive_file", "active_file")


def available_memory() -> int:
    """The bytes that can be allocated now without swapping or passing a limit."""
    import psutil

    amounts = [psutil.virtual_memory().available]
    for group in _control_groups("memory"):
        for limit, usage, prefix in _MEMORY_FILES:
            with suppress(OSError, ValueError):  # no such file, or "max"
                free = int((group / limit).read_text()) - int((group / usage).read_text())
                amounts.append(free + sum(_statistic(group, prefix + x) for x in _RECLAIMABLE))
    with suppress(ImportError):
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            amounts.append(address_space - psutil.Process().memory_info().vms)
    return max(0, int(min(amounts)))


def usable_cores() -> int:
    """The cores that this process may run on."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, _cpu_quota())))


@cache
def _cpu_quota() -> float:
    quotas = [math.inf]
    for group in _control_groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                words = " ".join((group / name).read_text() for name in names).split()
                quota, period = map(int, words)
                quotas.append(quota / period if quota > 0 else math.inf)
    return min(quotas)


def _statistic(group: Path, key: str) -> int:
    with suppress(OSError, ValueError):
        words = (group / "memory.stat").read_text().split()
        return int(words[words.index(key) + 1])
    return 0


def _control_groups(controller: str) -> Iterator[Path]:
    """This process's groups and their ancestors, any of which may set a limit."""
    try:
        lines = _MEMBERSHIP.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            for mount in _mounts(controller) if controllers else [_GROUPS]:
                yield from (mount / part for part in (group, *group.parents))


def _mounts(controller: str) -> list[Path]:
    """Version 1 names a folder after its controllers, in an order of its own."""
    with suppress(OSError):
        return [each for each in _GROUPS.iterdir() if controller in each.name.split(",")]
    return []
