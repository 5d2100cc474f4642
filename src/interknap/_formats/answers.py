"""The answers to questions other than a solve, as JSON and CSV, and what a plan claims."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from interknap._formats.output import atomic_write
from interknap._formats.results import FORMAT_VERSION, dumps, loads
from interknap._formats.source import unpack
from interknap._formats.tables.render import VERSION_HEADER, escape_name, render_items
from interknap._formats.text import decode
from interknap._model.errors import InputError
from interknap._model.instance import Instance
from interknap._model.numbers import exact, spell
from interknap._model.result import Number

if TYPE_CHECKING:
    from interknap._questions.cheapest import Cheapest
    from interknap._questions.frontier import Frontier


def answer_to_dict(answer: Any) -> dict[str, Any]:
    """The fields of a `Frontier`, `Cheapest` or `Evaluation`, and the format's version."""
    return {"format_version": FORMAT_VERSION} | _fields(answer)


def _fields(record: Any) -> dict[str, Any]:
    found = {field.name: getattr(record, field.name) for field in fields(record)}
    if "points" in found:
        found["points"] = list(map(_fields, found["points"]))
    return found


def answer_format(path: Path) -> str:
    """The format that `write_answer` would use."""
    name = path.name.lower()
    if not name.endswith((".json", ".csv")) or name.endswith(".res.json"):
        raise InputError(f"{path}: the name must end in .csv or .json (and not in .res.json)")
    return name.rpartition(".")[2]


def write_answer(path: Path, instance: Instance, answer: Frontier | Cheapest) -> None:
    """Write JSON, or CSV with a row for each point of a frontier or each item of a plan."""
    with atomic_write(path) as stream:
        if answer_format(path) == "json":
            stream.write(dumps(answer_to_dict(answer) | {"names": instance.names}) + "\n")
        elif isinstance(answer, Sequence):
            stream.writelines(_frontier_rows(instance, answer))
        else:
            numbers = range(1, len(instance) + 1)
            counts = {"item_number": numbers, "blocked": answer.blocked, "packed": answer.packed}
            stream.writelines(render_items(instance, counts))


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


def claimed_value(plan: bytes) -> Number | None:
    """The follower's exact profit according to a plan in JSON, if it states one."""
    with suppress(InputError, ValueError, ZeroDivisionError):
        content = loads(decode(unpack(plan))[0])
        if isinstance(content, dict) and content.get("value_is_exact", True):
            claim = content.get("value", content.get("objective_value"))
            if isinstance(claim, str) and "/" in claim:
                claim = Fraction(claim)
            if isinstance(claim, int | Decimal | Fraction):
                # A model may state the profit as a negative objective.
                return exact(
                    claim.copy_abs() if isinstance(claim, Decimal) else abs(claim), "value"
                )
    return None
