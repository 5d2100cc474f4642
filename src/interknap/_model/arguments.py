"""Checks of the arguments that the public functions share."""

from collections.abc import Collection, Iterable
from numbers import Integral
from os import PathLike
from typing import Any, TypeGuard

from interknap._model.errors import InputError


def is_whole(value: object) -> TypeGuard[Integral]:
    """Whether this is an integer of Python's or NumPy's, and not a truth value."""
    return isinstance(value, Integral) and not isinstance(value, bool)


def whole(value: object, name: str, low: int, high: int | None = None) -> int:
    """``value`` as an int, if it is a whole number within the limits."""
    if is_whole(value):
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


def check_callback(on_progress: object) -> None:
    """Refuse an ``on_progress`` that would fail only once the work has begun."""
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress: expected a function, not {on_progress!r}")


def several(values: object, name: str) -> list[Any]:
    """One value or many, as a list without repeats."""
    if isinstance(values, str | PathLike) or not isinstance(values, Iterable):
        return [values]
    if listed := list(dict.fromkeys(values)):
        return listed
    raise InputError(f"{name} is empty; give at least one")
