import pytest

from interknap._engine.parts.copies.search import CountSearch
from interknap._engine.parts.fill.search import FillSearch
from interknap._engine.parts.planes.search import PlaneSearch
from interknap._engine.parts.search import rounds
from interknap._engine.parts.table.search import TableSearch


@pytest.fixture
def splits(monkeypatch):
    """Make slices a node or two long, and list the searches that are split off."""
    monkeypatch.setattr(rounds, "_SLICE", 130)
    helpers = []

    def watch(split):
        def watched(search, target):
            helper = split(search, target)
            helpers.extend([type(helper)] * (helper is not None))
            return helper

        return watched

    for kind in CountSearch, FillSearch, PlaneSearch, TableSearch:
        monkeypatch.setattr(kind, "split", watch(kind.split))
    return helpers
