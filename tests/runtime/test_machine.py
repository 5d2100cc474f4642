import psutil
import pytest

from interknap._runtime import machine


@pytest.fixture
def container(tmp_path, monkeypatch):
    def create(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(8), raising=False)
    memory = psutil.virtual_memory()._replace(available=5000)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    machine._cpu_quota.cache_clear()
    yield create
    machine._cpu_quota.cache_clear()


def resources():
    return machine.available_memory(), machine.usable_cores()


@pytest.mark.usefixtures("container")
def test_without_control_groups_the_machine_is_the_limit():
    assert resources() == (5000, 8)


def test_the_limits_of_an_enclosing_group_count_and_its_file_cache_does_not(container):
    files = {
        "job/step/memory.max": "max",
        "job/step/memory.current": 100,
        "job/step/cpu.max": "max 100000",
        "job/memory.max": 1000,
        "job/memory.current": 700,
        "job/memory.stat": "anon 500\nactive_anon 500\ninactive_file 100\nactive_file 50",
        "job/cpu.max": "250000 100000",
    }
    container("0::/job/step", files)
    assert resources() == (450, 3)


@pytest.mark.parametrize(("high", "free"), [("max", 900), (600, 500), (50, 0)])
def test_the_limit_past_which_a_group_is_throttled_counts(container, high, free):
    container("0::/", {"memory.max": 1000, "memory.high": high, "memory.current": 100})
    assert resources() == (free, 8)


@pytest.mark.parametrize("mount", ["cpu,cpuacct", "cpuacct,cpu", "cpu"])
@pytest.mark.parametrize("listed", ["cpu,cpuacct", "cpuacct,cpu"])
@pytest.mark.parametrize(("quota", "cores"), [(-1, 8), (50_000, 1)])
def test_the_older_control_groups_are_read_too(container, quota, cores, listed, mount):
    files = {
        "memory/memory.limit_in_bytes": 900,
        "memory/memory.usage_in_bytes": 500,
        "memory/memory.stat": "active_file 1\ntotal_inactive_file 100\ntotal_active_file 200",
        f"{mount}/cpu.cfs_quota_us": quota,
        f"{mount}/cpu.cfs_period_us": 100_000,
    }
    container(f"4:memory:/hidden/path\n3:{listed}:/hidden/path", files)
    assert resources() == (700, cores)
