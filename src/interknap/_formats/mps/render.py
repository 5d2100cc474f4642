"""Writing an instance as a full bilevel model, with a named aux file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from interknap._formats import limits
from interknap._formats.mps.screen import survives_doubles
from interknap._model.errors import InputError
from interknap._model.instance import Instance
from interknap._model.numbers import spell, unscale
from interknap._model.result import Number

_SAFE_NAME = re.compile(r"[A-Za-z0-9_][!-~]{0,200}")

# Other programs take a column with such a name for the start of a section.
_KEYWORD = re.compile(
    "NAME|OBJSENSE|ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA|SOS|SETS|QUADOBJ|QMATRIX|INDICATORS",
    re.IGNORECASE,
)


class Pair(NamedTuple):
    """The two columns of one copy of an item."""

    item: int
    leader: str
    follower: str


def column_pairs(instance: Instance) -> list[Pair]:
    """The columns that we write: the model's own, else named after the items, else numbered."""
    copies = instance._scaled.copies.tolist()
    limits.check_item_count(sum(copies), "copies, each with columns of its own,")
    choices = []
    if model := instance._model_names:
        choices.append((model.leader, model.follower))
    if names := instance.names:
        choices.append((tuple(f"block_{name}" for name in names), names))
    for leader, follower in choices:
        pairs = _expand(leader, follower, copies)
        columns = {name for pair in pairs for name in (pair.leader, pair.follower)}
        is_safe = all(_SAFE_NAME.fullmatch(c) and not _KEYWORD.fullmatch(c) for c in columns)
        if is_safe and len(columns) == 2 * len(pairs):
            return pairs
    items = range(len(instance))
    return _expand(tuple(f"x{at}" for at in items), tuple(f"y{at}" for at in items), copies)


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
        yield "the items' names are lost: MPS needs distinct names of ASCII without spaces"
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


def render_mps(instance: Instance, name: str) -> Iterator[str]:
    """Check the numbers at once, so that nothing is written if one of them is refused."""
    profits, weights, costs = (
        [_spell_exactly(number, field) for number in getattr(instance, field)]
        for field in ("profits", "weights", "costs")
    )
    capacity, budget = (_spell_exactly(_limit(instance, f), f) for f in ("capacity", "budget"))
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
        yield from (f" UP BOUNDS {pair.leader} 1\n" for pair in pairs)
        yield from (f" UP BOUNDS {pair.follower} 1\n" for pair in pairs)
        yield "ENDATA\n"

    return lines()


def render_aux(instance: Instance, name: str, mps_file: str) -> Iterator[str]:
    pairs, profits = column_pairs(instance), instance.profits
    yield f"@NUMVARS\n{len(pairs)}\n@NUMCONSTRS\n{len(pairs) + 1}\n@VARSBEGIN\n"
    for item, _, column in pairs:
        yield f"{column} {'-' if profits[item] else ''}{spell(profits[item])}\n"
    yield "@VARSEND\n@CONSTRSBEGIN\ncapacity\n"
    yield from (f"link{at}\n" for at in range(len(pairs)))
    yield f"@CONSTRSEND\n@NAME\n{_one_word(name)}\n@MPS\n{mps_file}\n"


def _one_word(name: str) -> str:
    return "_".join(name.split()) or "model"
