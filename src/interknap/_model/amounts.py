"""A capacity or a budget, from a number or from a share of a column's total."""

from __future__ import annotations

import reprlib
from fractions import Fraction

from interknap._model.columns import Column, Wholes, total
from interknap._model.errors import InputError
from interknap._model.numbers import exact, plain_number
from interknap._model.result import Number


def limit_amount(value: object, argument: str, column: Column, copies: Wholes) -> Number:
    """The limit on a sum of ``column`` that ``value`` states: ``12``, ``"12"`` or ``"25%"``."""
    if not isinstance(value, str):
        return exact(value, argument)
    word = value.strip()
    number = plain_number(word.removesuffix("%").rstrip())
    if number is None:
        raise InputError(
            f"{argument}: {reprlib.repr(value)} is not a number such as 1234 or 0.5, "
            "or a percentage such as 25%"
        )
    number = exact(number, argument)
    if not word.endswith("%"):
        return number
    return Fraction(number) * total(column.wholes, copies) / (100 * column.scale)
