"""Finding the knapsack interdiction problem in a bilevel model, or saying what differs."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import NoReturn

from interknap._formats.mps.auxiliary import Aux, parse_aux
from interknap._formats.mps.model import Model, Row, parse_model
from interknap._formats.record import Record
from interknap._formats.text import errors_in, quote
from interknap._model.errors import InputError
from interknap._model.instance import ModelNames
from interknap._model.result import Number


def parse_mps(text: str, aux_text: str, aux_name: str) -> Record:
    with errors_in(aux_name):
        aux = parse_aux(aux_text)
    model = parse_model(text)
    if model.offset:
        _refuse("the leader's objective has a constant term")
    return _from_shortcut(model, aux) if aux.is_shortcut else _from_full_model(model, aux)


def _refuse(reason: str) -> NoReturn:
    raise InputError(f"this model is not knapsack interdiction: {reason}")


def _from_shortcut(model: Model, aux: Aux) -> Record:
    if len(model.rows) != 1:
        _refuse(f"the follower has {len(model.rows)} constraints, not one knapsack row")
    columns = range(len(model.columns))
    _check_binary(model, columns)
    for column in columns:
        if model.upper[column] >= 2:
            _refuse(
                f"the column {quote(model.columns[column])} may exceed 1, and one block would "
                "remove all of its copies"
            )
    for key, listed in (("IC", aux.costs), ("LO", aux.objective or model.objective)):
        if len(listed) != len(columns):
            raise InputError(f"the aux file has {len(listed)} {key} for {len(columns)} columns")
    profits = [-cost for cost in model.objective]
    _check_objective(model, aux, columns if aux.objective else (), profits)
    weights, capacity = _knapsack(model.rows[0], columns, "follower")
    fields = {"profits": profits, "weights": weights, "costs": aux.costs}
    fields_and_limits = {**fields, "capacity": capacity, "budget": aux.budget}
    return _record(model, aux, fields_and_limits, columns, columns)


def _from_full_model(model: Model, aux: Aux) -> Record:
    listed = _resolve(aux.columns, model.columns, "column", aux.is_named)
    own_rows = set(_resolve(aux.rows, [row.name for row in model.rows], "row", aux.is_named))
    followers = set(listed)
    leader_rows = [row for at, row in enumerate(model.rows) if at not in own_rows]
    if len(leader_rows) != 1:
        _refuse(f"the leader has {len(leader_rows)} constraints, not one budget row")
    if not followers.isdisjoint(leader_rows[0].entries):
        _refuse(f"the leader's row {quote(leader_rows[0].name)} has columns of the follower")
    rows = [model.rows[at] for at in sorted(own_rows)]
    knapsacks = [row for row in rows if row.entries.keys() <= followers]
    if len(knapsacks) != 1:
        _refuse(f"the follower has {len(knapsacks)} constraints of its own, not one knapsack row")
    blockers = _pair(model, (row for row in rows if row is not knapsacks[0]), followers)
    _check_binary(model, range(len(model.columns)))
    packs = sorted(followers)
    blocks = [blockers[column] for column in packs]
    for column in blocks:
        if model.objective[column]:
            _refuse(f"the leader's objective has its own column {quote(model.columns[column])}")
    _check_objective(model, aux, listed, model.objective)
    weights, capacity = _knapsack(knapsacks[0], packs, "follower")
    costs, budget = _knapsack(leader_rows[0], blocks, "leader")
    fields = {"profits": [model.objective[at] for at in packs], "weights": weights, "costs": costs}
    return _record(model, aux, {**fields, "capacity": capacity, "budget": budget}, blocks, packs)


def _record(
    model: Model, aux: Aux, fields: dict[str, object], blocks: Iterable[int], packs: Iterable[int]
) -> Record:
    leader, follower = (tuple(model.columns[at] for at in side) for side in (blocks, packs))

    def locate(field: str, at: int) -> str:
        return f"the {field[:-1]} of column {quote((leader if field == 'costs' else follower)[at])}"

    name = aux.name or model.name.removesuffix(".mps")
    # A shortcut's MPS objective is the follower's; the leader there minimises the profit.
    names = ModelNames(name, leader, follower, model.maximise and not aux.is_shortcut)
    return Record(fields | {"names": follower}, locate, names)


def _resolve(words: list[str], names: list[str], kind: str, is_named: bool) -> list[int]:
    """The positions of the columns or rows that the aux file lists."""
    by_index = not is_named and all(w.isascii() and w.isdigit() and len(w) < 19 for w in words)
    known = {name: at for at, name in enumerate(names)}
    found: dict[int, None] = {}
    for word in words:
        at = int(word) if by_index else known.get(word, len(names))
        if at >= len(names):
            raise InputError(f"the aux file lists the {kind} {quote(word)}, which the MPS lacks")
        if at in found:
            raise InputError(f"the aux file lists the {kind} {quote(word)} twice")
        found[at] = None
    return list(found)


def _at_most(row: Row) -> tuple[dict[int, float], float] | None:
    """The row as ``entries <= limit``, if that says all that it does."""
    values = row.entries.values()
    is_slack_below = row.lower == -math.inf or (row.lower <= 0 <= min(values, default=0))
    if row.upper < math.inf and is_slack_below:
        return row.entries, row.upper
    if row.lower > -math.inf and row.upper >= 0 >= max(values, default=0):
        return {column: -value for column, value in row.entries.items()}, -row.lower
    return None


def _knapsack(row: Row, columns: Iterable[int], player: str) -> tuple[list[float], float]:
    form = _at_most(row)
    if form is None:
        _refuse(f"the {player}'s row {quote(row.name)} is not an upper limit on a sum")
    entries, limit = form
    return [entries.get(column, 0.0) for column in columns], limit


def _pair(model: Model, links: Iterable[Row], followers: set[int]) -> dict[int, int]:
    """The leader's column that blocks each of the follower's."""
    blockers, used = {}, set()
    for row in links:
        entries, limit = _at_most(row) or ({}, 0)
        own = [column for column in entries if column in followers]
        if list(entries.values()) != [1, 1] or limit != 1 or len(own) != 1:
            _refuse(f"the follower's row {quote(row.name)} is not of the form x + y <= 1")
        for column in entries:
            if column in used:
                _refuse(f"the column {quote(model.columns[column])} is in two rows x + y <= 1")
            used.add(column)
        blockers[own[0]] = sum(entries) - own[0]
    for column, name in enumerate(model.columns):
        if column not in used:
            _refuse(f"the column {quote(name)} is in no row x + y <= 1")
    return blockers


def _check_binary(model: Model, columns: Iterable[int]) -> None:
    for column in columns:
        name = quote(model.columns[column])
        if not model.is_integer[column]:
            _refuse(f"the column {name} is not an integer")
        if model.lower[column] != 0 or model.upper[column] < 1:
            bounds = f"{model.lower[column]:g} and {model.upper[column]:g}"
            _refuse(f"the column {name} has the bounds {bounds}, not 0 and 1")


def _check_objective(model: Model, aux: Aux, listed: Iterable[int], profits: list[float]) -> None:
    """What the leader minimises must be what the follower maximises."""
    coefficient: Number
    for column, coefficient in zip(listed, aux.objective, strict=True):
        stated = -aux.sense * profits[column]
        if Decimal(repr(stated)) != coefficient:
            _refuse(
                f"the leader's objective is not the follower's profit: for the column "
                f"{quote(model.columns[column])} the aux file would need {stated:g}, "
                f"but has {str(coefficient)[:40]}"
            )
