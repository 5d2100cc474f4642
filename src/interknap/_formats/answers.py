"""Any answer as JSON, and a frontier as a table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interknap._formats.answer_tables import frontier_columns
from interknap._formats.output import atomic_write
from interknap._formats.results import FORMAT_VERSION, NEWEST_VERSION, dumps, result_to_dict
from interknap._formats.spreadsheet import render_workbook
from interknap._formats.tables.render import VERSION_HEADER, escape_name
from interknap._model.blocking import public_uses
from interknap._model.errors import InputError
from interknap._model.instance import Instance
from interknap._model.numbers import spell
from interknap._model.protection import Protection
from interknap._model.result import Result

if TYPE_CHECKING:
    from interknap._questions.explain import Explanation
    from interknap._questions.frontier import Frontier


def answer_to_dict(
    instance: Instance, answer: Any, explanation: Explanation | None = None
) -> dict[str, Any]:
    """The fields of any answer, and the format's version."""
    if isinstance(answer, Result):
        record = result_to_dict(answer)
    else:
        record = {"format_version": FORMAT_VERSION} | _fields(answer)
        if record.get("fallen") is None:
            record.pop("fallen", None)
        if isinstance(answer, Protection):
            record |= {
                "history": [moment._asdict() for moment in answer.history],
                "gap": answer.gap,
            }
        if record.keys() & {"fallen", "protected"}:
            record["format_version"] = NEWEST_VERSION
    record.pop("uses", None)
    if "packed" in record and (uses := public_uses(instance, answer)):
        record |= {"format_version": NEWEST_VERSION, "uses": [use._asdict() for use in uses]}
    return record | {"explanation": _fields(explanation)} if explanation else record


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: _plain(getattr(record, field.name)) for field in fields(record)}


def _plain(value: Any) -> Any:
    if isinstance(value, Result):  # of a what-if
        return {key: getattr(value, key) for key in ("status", "value", "bound", "blocked")}
    if isinstance(value, tuple) and value and is_dataclass(value[0]):
        return list(map(_fields, value))
    return value


def render_answer(
    instance: Instance, answer: object, explanation: Explanation | None = None
) -> str:
    """The JSON file of an answer, which also has the items' names."""
    return dumps(answer_to_dict(instance, answer, explanation) | {"names": instance.names}) + "\n"


def answer_format(path: Path) -> str:
    """The format that this name asks for, where it cannot be a BOBILib solution."""
    name = path.name.lower()
    if not name.endswith((".json", ".csv", ".xlsx")) or name.endswith(".res.json"):
        raise InputError(
            f"{path}: the name must end in .csv, .xlsx or .json (and not in .res.json)"
        )
    return name.rpartition(".")[2]


def write_frontier(path: Path, instance: Instance, frontier: Frontier) -> None:
    """Write JSON, or a table with a row for each point."""
    format = answer_format(path)
    with atomic_write(path, binary=format == "xlsx") as stream:
        if format == "json":
            stream.write(render_answer(instance, frontier))
        elif format == "xlsx":
            columns = frontier_columns(instance, frontier)
            columns[VERSION_HEADER] = [FORMAT_VERSION] * len(frontier)
            stream.write(render_workbook({"Frontier": columns}))
        else:
            stream.writelines(_frontier_rows(instance, frontier))


def _frontier_rows(instance: Instance, frontier: Frontier) -> Iterator[str]:
    columns = frontier_columns(instance, frontier)
    if not "".join(instance.names or ()).isascii():
        yield "\ufeff"  # for Excel
    yield f"{','.join(columns)},{VERSION_HEADER}\n"
    for *numbers, items, status in zip(*columns.values(), strict=True):
        cell = escape_name(items).replace('"', '""')
        yield f'{",".join(map(spell, numbers))},"{cell}",{status},{FORMAT_VERSION}\n'
