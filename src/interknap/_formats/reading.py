"""Reading an instance from a file."""

from pathlib import Path

from interknap._formats.output import StrPath
from interknap._model.errors import InputError
from interknap._model.instance import Instance


def read(path: StrPath) -> Instance:
    """Read a ``.ki`` file."""
    lines = [line.split() for line in Path(path).read_text().splitlines()]
    try:
        (_,), (capacity,), (budget,), weights, costs, profits = (
            list(map(int, line)) for line in lines[:6]
        )
        copies = next((list(map(int, line[1:])) for line in lines if line[:1] == ["cnt"]), None)
    except ValueError:
        raise InputError(f"{path} is not a .ki file") from None
    return Instance(profits, weights, costs, capacity, budget, copies)
