"""Writing tables whose names stay text in a spreadsheet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import repeat

from interknap._formats.results import FORMAT_VERSION
from interknap._model.instance import Instance
from interknap._model.numbers import spell
from interknap._model.result import Number

VERSION_HEADER = "format_version"

# A spreadsheet runs a cell that starts with one of these. The apostrophe is the escape itself.
_ESCAPED = ("=", "+", "-", "@", "'", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def _needs_escape(name: str) -> bool:
    return name.lstrip().startswith(_ESCAPED) or name.startswith(("\t", "\r"))


def escape_name(name: str) -> str:
    """The name as a cell that no spreadsheet takes for a formula."""
    return "'" + name if _needs_escape(name) else name


def unescape_name(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _needs_escape(cell[1:]) else cell


def render_items(instance: Instance, extra: Mapping[str, Iterable[Number]]) -> Iterator[str]:
    """A row for each item, with further columns and the format's version."""
    numbers: dict[str, Iterable[Number]] = {
        "profit": instance.profits,
        "weight": instance.weights,
        "cost": instance.costs,
        **({} if instance.copies is None else {"copies": instance.copies}),
        **extra,
        VERSION_HEADER: repeat(FORMAT_VERSION),
    }
    columns: dict[str, Iterable[str]] = {}
    if instance.names is not None:
        quoted = (escape_name(name).replace('"', '""') for name in instance.names)
        columns["name"] = (f'"{name}"' for name in quoted)
    columns |= {header: map(spell, column) for header, column in numbers.items()}
    if not "".join(instance.names or ()).isascii():
        yield "\ufeff"  # without the mark, Excel reads UTF-8 in the local code page
    yield ",".join(columns) + "\n"
    for cells in zip(*columns.values(), strict=False):
        yield ",".join(cells) + "\n"


def render_csv(instance: Instance) -> Iterator[str]:
    """The capacity and budget stand in each row, so that sorting and deleting rows keep them."""
    amounts = {"capacity": repeat(instance.capacity), "budget": repeat(instance.budget)}
    return render_items(instance, amounts)
