"""Any answer as JSON, and a frontier as CSV."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interknap._formats.output import atomic_write
from interknap._formats.results import FORMAT_VERSION, dumps, result_to_dict
from interknap._formats.tables.render import VERSION_HEADER, escape_name
from interknap._model.errors import InputError
from interknap._model.instance import Instance
from interknap._model.numbers import spell
from interknap._model.result import Result

if TYPE_CHECKING:
    from interknap._questions.frontier import Frontier


def answer_to_dict(answer: Any) -> dict[str, Any]:
    """The fields of any answer, and the format's version."""
    if isinstance(answer, Result):
        return result_to_dict(answer)
    return {"format_version": FORMAT_VERSION} | _fields(answer)


def _fields(record: Any) -> dict[str, Any]:
    found = {field.name: getattr(record, field.name) for field in fields(record)}
    if "points" in found:
        found["points"] = list(map(_fields, found["points"]))
    return found


def render_answer(instance: Instance, answer: object) -> str:
    """The JSON file of an answer, which also has the items' names."""
    return dumps(answer_to_dict(answer) | {"names": instance.names}) + "\n"


def answer_format(path: Path) -> str:
    """The format that this name asks for, where it cannot be a BOBILib solution."""
    name = path.name.lower()
    if not name.endswith((".json", ".csv")) or name.endswith(".res.json"):
        raise InputError(f"{path}: the name must end in .csv or .json (and not in .res.json)")
    return name.rpartition(".")[2]


def write_frontier(path: Path, instance: Instance, frontier: Frontier) -> None:
    """Write JSON, or CSV with a row for each point."""
    with atomic_write(path) as stream:
        if answer_format(path) == "json":
            stream.write(render_answer(instance, frontier))
        else:
            stream.writelines(_frontier_rows(instance, frontier))


def _frontier_rows(instance: Instance, frontier: Frontier) -> Iterator[str]:
    names = instance.names or [f"#{number}" for number in range(1, len(instance) + 1)]
    if not "".join(names).isascii():
        yield "\ufeff"  # for Excel
    yield f"budget,value,bound,blocked,status,{VERSION_HEADER}\n"
    for point in frontier:
        items = "; ".join(
            name if count == 1 else f"{count} x {name}"
            for name, count in zip(names, point.blocked, strict=True)
            if count
        )
        numbers = ",".join(map(spell, (point.budget, point.value, point.bound)))
        cell = escape_name(items).replace('"', '""')
        yield f'{numbers},"{cell}",{frontier.status},{FORMAT_VERSION}\n'
