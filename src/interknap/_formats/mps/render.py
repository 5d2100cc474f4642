"""Writing an instance as a full bilevel model, with a named aux file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from interknap._formats import limits
from interknap._formats.mps.screen import survives_doubles
from interknap._formats.versions import refuse_uncertainty
from interknap._model.columns import Column
from interknap._model.errors import InputError
from interknap._model.instance import Instance
from interknap._model.noise import Denoised
from interknap._model.numbers import decimal_places, spell, unscale
from interknap._model.result import Number

# COIN-OR's reader, which CBC and MibS use, overruns its buffers on a name of 160 characters.
_LONGEST_NAME = 150
_SAFE_NAME = re.compile(rf"[A-Za-z0-9_][!-~]{{0,{_LONGEST_NAME - 1}}}")

# Other programs take a column with such a name for the start of a section.
_KEYWORD = re.compile(
    "NAME|OBJSENSE|ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA|SOS|SETS|QUADOBJ|QMATRIX|INDICATORS",
    re.IGNORECASE,
)

_MAY_RECUR = ("weights", "costs")


class Pair(NamedTuple):
    """The two columns of one copy of an item."""

    item: int
    leader: str
    follower: str


def namings(instance: Instance) -> Iterator[list[Pair]]:
    """The ways to name the columns: as the model does, after the items, and by number."""
    copies = instance._scaled.copies.tolist()
    limits.check_item_count(sum(copies), "copies, each with columns of its own,")
    if model := instance._model_names:
        yield _expand(model.leader, model.follower, copies)
    if names := instance.names:
        yield _expand(tuple(f"block_{name}" for name in names), names, copies)
    items = range(len(instance))
    yield _expand(tuple(f"x{at}" for at in items), tuple(f"y{at}" for at in items), copies)


def column_pairs(instance: Instance) -> list[Pair]:
    """The columns that we write: the first naming that other programs can read."""
    return next(filter(_is_safe, namings(instance)))


def _is_safe(pairs: list[Pair]) -> bool:
    columns = {name for pair in pairs for name in (pair.leader, pair.follower)}
    is_plain = all(_SAFE_NAME.fullmatch(c) and not _KEYWORD.fullmatch(c) for c in columns)
    return is_plain and len(columns) == 2 * len(pairs)


def model_pairs(instance: Instance) -> list[Pair]:
    """The columns of the model that the instance came from, or else of the one that we write."""
    model = instance._model_names
    if model is None or instance.copies is not None:
        return column_pairs(instance)
    return _expand(model.leader, model.follower, [1] * len(instance))


def _expand(leader: tuple[str, ...], follower: tuple[str, ...], copies: list[int]) -> list[Pair]:
    return [
        Pair(item, leader[item] + suffix, follower[item] + suffix)
        for item, count in enumerate(copies)
        for suffix in ([""] if count == 1 else [f"_{copy + 1}" for copy in range(count)])
    ]


def _limit(instance: Instance, field: str) -> Number:
    """The capacity or budget or, if a double cannot hold it, the least that is as good."""
    amount: Number = getattr(instance, field)
    scale = instance._columns["weights" if field == "capacity" else "costs"].scale
    return amount if survives_doubles(amount) else unscale(getattr(instance._scaled, field), scale)


def mps_losses(instance: Instance) -> Iterator[str]:
    names, pairs = instance.names, column_pairs(instance)
    if any(count != 1 for count in instance.copies or ()):
        yield "MPS has no copies, so each copy becomes an item of its own; the optimum is the same"
    if names and not all(pair.follower.startswith(names[pair.item]) for pair in pairs):
        yield "the items' names are lost: MPS needs short, distinct names of ASCII without spaces"
    if instance._columns["costs"].aside:
        yield "an infinite or huge cost becomes a cost of 0, with the leader's column fixed at 0"
    for field in _MAY_RECUR:
        if decimal_places(instance._columns[field].scale) is None:
            yield (
                f"MPS has no fractions, so the {field} are written as the nearest doubles; "
                "interknap undoes this on reading, but other solvers do not"
            )
    for field in ("capacity", "budget"):
        if (kept := _limit(instance, field)) != getattr(instance, field):
            yield f"the {field} is rounded down to {spell(kept)}, in which the same items fit"


def _spell_exactly(number: Number, field: str) -> str:
    if not survives_doubles(number):
        raise InputError(
            f"MPS holds doubles, which would lose digits of {spell(number)[:40]} in the {field}; "
            "write .ki, CSV or JSON instead"
        )
    return spell(number)


def _spell_column(instance: Instance, field: str, limit: str) -> tuple[list[str], str]:
    """The weights or costs, and their limit. Fractions pass if reading will find them again."""
    column = instance._columns[field]
    numbers = [*Column(column.wholes, column.scale).numbers(), _limit(instance, limit)]
    if decimal_places(column.scale) is None and max(numbers) < 2**53:
        doubles = [float(number) for number in numbers]
        if Denoised(doubles, allow_fractions=True).numbers() == numbers:
            numbers = [Decimal(repr(double)) for double in doubles]
    *words, last = (_spell_exactly(number, f"{field} or the {limit}") for number in numbers)
    return words, last


def render_mps(instance: Instance, name: str) -> Iterator[str]:
    """Check the numbers at once, so that nothing is written if one of them is refused."""
    refuse_uncertainty(instance, "MPS")
    profits = [_spell_exactly(number, "profits") for number in instance.profits]
    weights, capacity = _spell_column(instance, "weights", "capacity")
    costs, budget = _spell_column(instance, "costs", "budget")
    fixed = dict.fromkeys(instance.never_block, 0) | dict.fromkeys(instance.always_block, 1)
    pairs = column_pairs(instance)

    def lines() -> Iterator[str]:
        yield f"NAME {_one_word(name)}\nROWS\n N profit\n L budget\n L capacity\n"
        yield from (f" L link{at}\n" for at in range(len(pairs)))
        yield "COLUMNS\n MARKER 'MARKER' 'INTORG'\n"
        for at, (item, column, _) in enumerate(pairs):
            yield f" {column} budget {costs[item]} link{at} 1\n"
        for at, (item, _, column) in enumerate(pairs):
            yield f" {column} profit {profits[item]} capacity {weights[item]}\n"
            yield f" {column} link{at} 1\n"
        yield f" MARKER 'MARKER' 'INTEND'\nRHS\n RHS budget {budget} capacity {capacity}\n"
        yield from (f" RHS link{at} 1\n" for at in range(len(pairs)))
        yield "BOUNDS\n"
        for item, column, _ in pairs:
            yield f" {'FX' if item in fixed else 'UP'} BOUNDS {column} {fixed.get(item, 1)}\n"
        yield from (f" UP BOUNDS {pair.follower} 1\n" for pair in pairs)
        yield "ENDATA\n"

    return lines()


def render_aux(instance: Instance, name: str, mps_file: str) -> Iterator[str]:
    pairs, profits = column_pairs(instance), instance.profits
    yield f"@NUMVARS\n{len(pairs)}\n@NUMCONSTRS\n{len(pairs) + 1}\n@VARSBEGIN\n"
    for item, _, column in pairs:
        negated = f"-{spell(profits[item])}".removeprefix("--") if profits[item] else "0"
        yield f"{column} {negated}\n"
    yield "@VARSEND\n@CONSTRSBEGIN\ncapacity\n"
    yield from (f"link{at}\n" for at in range(len(pairs)))
    yield f"@CONSTRSEND\n@NAME\n{_one_word(name)}\n@MPS\n{mps_file}\n"


def _one_word(name: str) -> str:
    return "_".join(name.split()).encode()[:_LONGEST_NAME].decode(errors="ignore") or "model"
