import io
from decimal import Decimal

import pytest

from interknap import Instance, Progress, Result, Stats, Status, read


@pytest.fixture
def parse():
    """`read`, for text or bytes in memory."""

    def parse(content, aux=None, **options):
        data = content.encode() if isinstance(content, str) else content
        return read(io.BytesIO(data), aux=None if aux is None else io.StringIO(aux), **options)

    return parse


@pytest.fixture
def depot():
    names = ["pump", "=1+1", "gate"]
    return Instance([6, 2.5, 4], [3, 1, 2], [2, 1, 1], 4, 3, copies=[1, 2, 1], names=names)


@pytest.fixture
def depot_result():
    stats = Stats(
        greedy_value=Decimal(5),
        lp_bound=Decimal("4.5"),
        root_bound=None,
        root_seconds=None,
        nodes=3,
        leaves=1,
        table_cells=0,
        table_bytes=0,
        phase_seconds={"search": 0.25},
        history=(Progress(0.25, Decimal(5), Decimal(5), 3, "search"),),
    )
    return Result(
        status=Status.OPTIMAL,
        value=Decimal(5),
        bound=Decimal(5),
        blocked=(1, 0, 1),
        packed=(0, 2, 0),
        value_is_exact=True,
        method="auto",
        seconds=0.5,
        stats=stats,
    )
