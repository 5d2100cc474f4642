"""A capacity or a budget, from a number or from a share of a column's total."""

from __future__ import annotations

import reprlib
from fractions import Fraction

from interknap._model.columns import Column, Wholes, total
from interknap._model.errors import InputError
from interknap._model.noise import as_floats, denoised_limit
from interknap._model.notes import note
from interknap._model.numbers import exact, plain_number, spell, unscale
from interknap._model.result import Number

_DWARFS = 10**4  # times the total of all ordinary costs: no table of real costs is so skewed


def limit_amount(value: object, argument: str, column: Column, copies: Wholes) -> Number:
    """The limit on a sum of ``column`` that ``value`` states: ``12``, ``"12"`` or ``"25%"``."""
    is_share = False
    if isinstance(value, str):
        word = value.strip()
        number, is_share = plain_number(word.removesuffix("%").rstrip()), word.endswith("%")
        if number is None:
            raise InputError(
                f"{argument}: {reprlib.repr(value)} is not a number such as 1234 or 0.5, "
                "or a percentage such as 25%"
            )
        [value] = as_floats([number])
    if isinstance(value, float):
        value = denoised_limit(value, argument, 0 if is_share else column.scale)
    amount = exact(value, argument)
    if not is_share:
        return amount
    _check_share(argument, column)
    return Fraction(amount) * total(column.wholes, copies) / (100 * column.scale)


def _check_share(argument: str, column: Column) -> None:
    """A cost such as 999999999, meant as "never", would make any share buy all other blocks."""
    wholes = column.wholes
    if not argument.startswith("capacity") and (largest := int(wholes.max(initial=0))) >= _DWARFS:
        rest = wholes[wholes < largest // 10]
        if rest.any() and int(rest.sum()) * _DWARFS <= largest:
            note(
                f"a cost of {spell(unscale(largest, column.scale))} makes up nearly all of the "
                f"total of which the {argument} is a share; if it stands for an item that cannot "
                "be blocked, write inf instead"
            )
