import pytest

import interknap


@pytest.fixture
def folder(tmp_path):
    """Six small instances."""
    (tmp_path / "set").mkdir()
    for seed in range(6):
        interknap.write(
            tmp_path / "set" / f"{seed}.ki", interknap.generate("cclw", 8, seed=seed, level=3)
        )
    return tmp_path / "set"


@pytest.fixture
def add_endless(folder):
    """Adds an instance that dcs works on until its time limit, sorted after 2.ki."""

    def add():
        interknap.write(folder / "2z.ki", interknap.generate("fms-3", 500, level=3))
        return folder / "2z.ki"

    return add


@pytest.fixture
def out(tmp_path):
    return tmp_path / "runs.jsonl"
