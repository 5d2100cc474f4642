import pytest

from interknap._engine.search import hunt


@pytest.fixture
def splits(monkeypatch):
    """Make slices a node or two long, and list the walkers that are split off."""
    monkeypatch.setattr(hunt, "_SLICE", 130)
    helpers = []

    def watch(split):
        def watched(walker):
            helper = split(walker)
            helpers.extend([type(helper)] * (helper is not None))
            return helper

        return watched

    for kind in hunt.Walker.__subclasses__():
        monkeypatch.setattr(kind, "split", watch(kind.split))
    return helpers
