"""Checks of the arguments that the experiment functions share."""

from collections.abc import Collection, Iterable
from numbers import Integral
from os import PathLike
from typing import Any

from interknap._model.errors import InputError


def whole(value: object, name: str, low: int, high: int | None = None) -> int:
    """``value`` as an int, if it is a whole number within the limits."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= low and (high is None or number <= high):
            return number
    limits = f"of at least {low}" if high is None else f"from {low} to {high:,}"
    raise InputError(f"{name} must be a whole number {limits}, not {value!r}")


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    """``value``, if it is among the choices."""
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(choices)}; not {value!r}")


def several(values: object, name: str) -> list[Any]:
    """One value or many, as a list without repeats."""
    if isinstance(values, str | PathLike) or not isinstance(values, Iterable):
        return [values]
    if listed := list(dict.fromkeys(values)):
        return listed
    raise InputError(f"{name} is empty; give at least one")
