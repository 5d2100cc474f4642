"""Instances as JSON: ours, and that of Beck, Ljubić and Schmidt."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from interknap._formats import limits
from interknap._formats.record import Record
from interknap._formats.results import FORMAT_VERSION, check_version, dumps, loads
from interknap._formats.text import plain_number, quote
from interknap._model.errors import InputError
from interknap._model.instance import Instance

_LISTS = ("profits", "weights", "costs", "copies", "names")
_OUR_KEYS = {field: field for field in ("capacity", "budget", *_LISTS)}
_BECK_KEYS = {
    "profits": "profits",
    "weights": "follower weights",
    "costs": "leader weights",
    "capacity": "follower budget",
    "budget": "leader budget",
}


def parse_json(text: str, format: str | None) -> list[Record]:
    limits.check_cell_count(text.count(","))
    content = loads(text)
    if not isinstance(content, dict):
        raise InputError("the JSON must be one object, with the keys profits, weights and costs")
    check_version(content)
    if own_objective := content.keys() & {"leader costs", "follower costs"}:
        raise InputError(
            f"with {min(own_objective)!r} the leader has an objective of its own, "
            "so this is not knapsack interdiction"
        )
    if "blocked" in content:
        raise InputError("this is a plan or a result, not an instance")
    has_beck_keys = "leader weights" in content or "follower weights" in content
    keys = _BECK_KEYS if format == "beck" or (format is None and has_beck_keys) else _OUR_KEYS
    _check_keys(content, keys)
    fields: dict[str, Any] = {field: content.get(key) for field, key in keys.items()}
    for field in fields.keys() - {"names"}:
        fields[field] = _with_numbers(fields[field])
    size = _with_numbers(content.get("size", len(fields["profits"])))
    if keys is _BECK_KEYS and size != len(fields["profits"]):
        raise InputError(f"size is {quote(str(size))}, but profits has {len(fields['profits'])}")
    return [Record(fields, lambda field, at: f"{keys[field]}[{at}]")]


def _check_keys(content: dict[str, Any], keys: dict[str, str]) -> None:
    for field in filter(keys.__contains__, _LISTS):
        entries = content.get(keys[field])
        if isinstance(entries, list):
            limits.check_item_count(len(entries))
        elif entries is not None or field not in ("copies", "names"):
            raise InputError(f"the JSON needs the key {keys[field]!r}, with a list of the items")
    for key, value in content.items():
        # Such a list may be a misspelt `copies`, or belong to another problem.
        if key not in keys.values() and isinstance(value, list):
            raise InputError(
                f"the JSON has a list under the unknown key {quote(key)}; remove it, or use one "
                f"of the keys {', '.join(keys.values())}"
            )


def _with_numbers(value: Any) -> Any:
    """JSON has no fractions, so they are written as text."""
    if isinstance(value, list) and str in set(map(type, value)):
        return [_with_numbers(entry) if isinstance(entry, str) else entry for entry in value]
    if isinstance(value, str) and (number := plain_number(value.strip())) is not None:
        return number
    return value


def render_json(instance: Instance) -> Iterator[str]:
    yield f'{{\n  "format_version": {FORMAT_VERSION}'
    for field in _OUR_KEYS:
        if (value := getattr(instance, field)) is not None:
            yield f',\n  "{field}": {dumps(value)}'
    yield "\n}\n"
