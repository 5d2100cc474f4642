"""Finding the knapsack interdiction problem in a bilevel model, or saying what differs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from interknap._formats.files.parse_text import errors_in, quote
from interknap._formats.instances.record import Record, with_floats
from interknap._formats.mps.auxiliary import Aux, parse_aux
from interknap._formats.mps.model import Model, Row, parse_model
from interknap._formats.mps.row_names import is_ours, row_keys
from interknap._model.errors import InputError
from interknap._model.instance import ModelNames
from interknap._model.notes import note
from interknap._model.result import Number
from interknap._model.rows import MAX_BLOCKED, as_given

_PULP_ERROR = 1e-12  # of a number that is written with 13 digits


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
    if not model.rows:
        _refuse("the follower has no knapsack row")
    columns = range(len(model.columns))
    for column in columns:
        if model.bounds[column].upper >= 2:
            _refuse(
                f"the column {quote(model.columns[column])} may exceed 1, and one block would "
                "remove all of its copies"
            )
    for key, listed in (("IC", aux.costs), ("LO", aux.objective or model.objective)):
        if len(listed) != len(columns):
            raise InputError(f"the aux file has {len(listed)} {key} for {len(columns)} columns")
    profits = [-cost for cost in model.objective]
    _check_objective(model, aux, columns if aux.objective else (), profits)
    weights, capacity = _knapsacks(model.rows, columns, "follower")
    fields: dict[str, Any] = {"profits": profits, "weights": weights, "costs": aux.costs}
    fields = with_floats({**fields, "capacity": capacity, "budget": aux.budget})
    # The file has no columns of the leader. BOBILib's solutions call them so.
    return _record(model, aux, fields, [f"x{at}" for at in columns], columns)


def _from_full_model(model: Model, aux: Aux) -> Record:
    listed = _resolve(aux.columns, model.columns, "column", aux.is_named)
    own_rows = set(_resolve(aux.rows, [row.name for row in model.rows], "row", aux.is_named))
    followers = set(listed)
    leader_rows = [row for at, row in enumerate(model.rows) if at not in own_rows]
    for row in leader_rows:
        if not followers.isdisjoint(row.entries):
            _refuse(f"the leader's row {quote(row.name)} has columns of the follower")
    budgets = _without_bounds(model, leader_rows)
    if not budgets:
        _refuse("the leader has no budget row")
    rows = [model.rows[at] for at in sorted(own_rows)]
    knapsacks = _without_bounds(model, [row for row in rows if row.entries.keys() <= followers])
    if not knapsacks:
        _refuse("the follower has no knapsack row of its own")
    blockers = _pair(model, (row for row in rows if not row.entries.keys() <= followers), followers)
    _check_leader(model, followers, set(blockers.values()), budgets)
    _check_objective(model, aux, listed, model.objective)
    packs = sorted(followers)
    blocks = [blockers.get(at, -1) for at in packs]
    most = None
    if len(budgets) > 1 and budgets[-1].name == MAX_BLOCKED:
        counted, limit = _knapsack(budgets[-1], blocks, "leader")
        if set(counted) == {1} and limit >= 0:
            budgets, most = budgets[:-1], int(limit)
    weights, capacity = _knapsacks(knapsacks, packs, "follower")
    costs, budget = _knapsacks(budgets, blocks, "leader")
    fields = {"profits": [model.objective[at] for at in packs], "weights": weights, "costs": costs}
    limits = {"capacity": capacity, "budget": budget, MAX_BLOCKED: most}
    leader = [
        model.columns[blockers[at]] if at in blockers else f"block_{model.columns[at]}"
        for at in packs
    ]
    return _record(model, aux, fields | limits | _forced(model, packs, blockers), leader, packs)


def _without_bounds(model: Model, rows: list[Row]) -> list[Row]:
    """A player's rows, less those on one column, such as ``x == 0``, which become its bounds."""
    # Pyomo writes 0 <= sum <= limit as two rows.
    rows = [row for row in rows if not _always_holds(model, row)] or rows
    sums = [row for row in rows if len(row.entries) > 1 or (is_ours(row.name) and _at_most(row))]
    sums = sums or [row for row in rows if _at_most(row)][:1] or rows[:1]
    kept = set(map(id, sums))
    for row in rows:
        if id(row) in kept:
            continue
        if not row.entries and not row.lower <= 0 <= row.upper:
            _refuse(f"the row {quote(row.name)} cannot hold")
        for column, factor in row.entries.items():
            model.bounds[column].tighten(*sorted((row.lower / factor, row.upper / factor)))
    return sums


def _always_holds(model: Model, row: Row) -> bool:
    terms = (factor > 0 <= model.bounds[column].lower for column, factor in row.entries.items())
    return row.lower <= 0 and row.upper == math.inf and all(terms)


def _check_leader(
    model: Model, followers: set[int], blockers: set[int], budgets: list[Row]
) -> None:
    priced = set().union(*(row.entries for row in budgets))
    for column, name in enumerate(model.columns):
        if column not in followers and model.objective[column]:
            _refuse(f"the leader's objective has its own column {quote(name)}")
        # PuLP and Pyomo may add a dummy column, which is in no row that matters.
        if column in priced and column not in blockers:
            _refuse(f"the column {quote(name)} is in no row x + y <= 1")


def _forced(model: Model, packs: list[int], blockers: dict[int, int]) -> dict[str, Any]:
    """The items whose leader's column is fixed.

    Pyomo writes no fixed column: what is left of its row says ``y <= 1`` or ``y <= 0``.
    """
    never, always = [], []
    for item, column in enumerate(packs):
        if column in blockers:
            choices = _values(model, blockers[column])
        else:
            choices = [0] if 1 in _values(model, column) else [1]
        if choices == [0]:
            never.append(item)
        elif choices == [1]:
            always.append(item)
        if column not in blockers and model.bounds[column].upper >= 2:
            _refuse(f"the column {quote(model.columns[column])} is in no row x + y <= 1")
    return {"never_block": never, "always_block": always}


def _values(model: Model, column: int) -> list[int]:
    """Which of 0 and 1 a column may take."""
    bounds, name = model.bounds[column], quote(model.columns[column])
    if not bounds.is_integer and bounds.lower != bounds.upper:
        _refuse(f"the column {name} is not an integer")
    values = [value for value in (0, 1) if bounds.lower <= value <= bounds.upper]
    if bounds.lower <= -1 or not values:
        _refuse(
            f"the column {name} has the bounds {bounds.lower:g} and {bounds.upper:g}, not 0 and 1"
        )
    return values


def _record(
    model: Model, aux: Aux, fields: dict[str, Any], leader: list[str], packs: Sequence[int]
) -> Record:
    follower = tuple(model.columns[at] for at in packs)
    blocked = set(fields.get("always_block", ()))
    for item, column in enumerate(packs):
        values = _values(model, column)
        if 0 not in values:
            _refuse(f"the follower must pack {quote(follower[item])}, whose column is fixed at 1")
        if 1 not in values and item not in blocked:
            fields["profits"][item] = 0
            note(f"the column {quote(follower[item])} is fixed at 0, so its profit is taken as 0")

    def locate(field: str, at: int) -> str:
        field, _, row = field.partition("[")
        names = leader if field == "costs" and not aux.is_shortcut else follower
        return f"the {field[:-1]} of column {quote(names[at])}" + (row and f" in row {row[:-1]}")

    name = aux.name or model.name.removesuffix(".mps")
    # A shortcut's MPS objective is the follower's; the leader there minimises the profit.
    negates = model.maximise and not aux.is_shortcut
    names = ModelNames(name, tuple(leader), follower, negates, aux.is_shortcut)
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


def _knapsacks(rows: list[Row], columns: Sequence[int], player: str) -> tuple[Any, Any]:
    """A player's columns and their limits, as `Instance` takes them."""
    amounts, limits = zip(*(_knapsack(row, columns, player) for row in rows), strict=True)
    for row, entries in zip(rows, amounts, strict=True):
        if len(rows) > 1 and min(entries, default=0) < 0:
            _refuse(f"the {player}'s row {quote(row.name)} has a negative entry")
    keys = row_keys([row.name for row in rows], "budget" if player == "leader" else "capacity")
    if keys[0] == 0:
        return list(amounts), list(limits)
    return as_given(keys, amounts), as_given(keys, limits)


def _pair(model: Model, links: Iterable[Row], followers: set[int]) -> dict[int, int]:
    """The leader's column that blocks each of the follower's."""
    blockers, used = {}, set()
    for row in links:
        entries, limit = _at_most(row) or ({}, 0)
        own = [column for column in entries if column in followers]
        if list(entries.values()) != [limit, limit] or limit <= 0 or len(own) != 1:
            _refuse(f"the follower's row {quote(row.name)} is not of the form x + y <= 1")
        for column in entries:
            if column in used:
                _refuse(f"the column {quote(model.columns[column])} is in two rows x + y <= 1")
            used.add(column)
        blockers[own[0]] = sum(entries) - own[0]
    return blockers


def _check_objective(model: Model, aux: Aux, listed: Iterable[int], profits: list[float]) -> None:
    """What the leader minimises must be what the follower maximises."""
    coefficient: Number
    for column, coefficient in zip(listed, aux.objective, strict=True):
        stated = -aux.sense * profits[column]
        if not _agree(stated, coefficient):
            _refuse(
                f"the leader's objective is not the follower's profit: for the column "
                f"{quote(model.columns[column])} the aux file would need {stated:g}, "
                f"but has {str(coefficient)[:40]}"
            )


def _agree(stated: float, coefficient: Number) -> bool:
    """Whether two files give one number, though one may have it to fewer decimals."""
    if Decimal(repr(stated)) == coefficient:
        return True
    is_decimal = not stated.is_integer() or coefficient != int(coefficient)
    return is_decimal and abs(Fraction(stated) - Fraction(coefficient)) < abs(stated) * _PULP_ERROR
